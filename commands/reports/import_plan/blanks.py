"""Facts that arrive in parts: a blank may be filled later, and a file need not repeat what it lacks."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ledger import origins
from ledger.calendar import period_span
from ledger.errors import some
from ledger.facts.customers import Customer
from ledger.facts.load import LoadShift, Requirement
from ledger.facts.scr import ScrDeadline
from ledger.facts.trading import AuctionResult
from ledger.kinds import Kind, Values
from ledger.messages import Call, Message
from ledger.sheets import Sheet
from ledger.store.snapshot import Entry, Snapshot

# These blanks are statements, of a departure, a waiver or service that goes on, so filling one corrects it.
_MEANT = {(LoadShift.kind, "to_lse"), (ScrDeadline.kind, "passed"), (Customer.kind, "end")}
Row = dict[str, str | None]


def only_fills(kind: Kind, old: Entry, new: Entry) -> bool:
    columns = zip(kind.names, old.values, new.values, strict=True)
    return all(was == now or (was is None and (kind, name) not in _MEANT) for name, was, now in columns)


def absent_columns(sheet: Sheet) -> set[str]:
    return {name for name, texts in sheet.cells.items() if not any(texts)}


def keeping_recorded(sheet: Sheet, recorded: Mapping[Values, Entry]) -> Sheet:
    """A row that comes to fill a blank leaves standing the columns that its file lacks. So does any row of
    auction results, whose price, MW and day are posted apart."""
    kind, absent = sheet.kind, absent_columns(sheet)
    places = [kind.names.index(name) for name in absent]
    if not any(entry.values[at] for at in places for entry in recorded.values()):
        return sheet
    rows = []
    for key, number, new in zip(sheet.keys(), sheet.rows, sheet.values(), strict=True):
        if (old := recorded.get(key)) and not origins.is_only_published(old.file):
            kept = tuple(old.values[at] if at in places else now for at, now in enumerate(new))
            if only_fills(kind, old, old._replace(values=kept)) and (
                kept != old.values or kind is AuctionResult.kind
            ):
                new = kept
        rows.append((number, new))
    return replace(sheet, cells=Sheet.of(kind, sheet.file, rows).cells)


def completed(snapshot: Snapshot, kind: Kind, sheets: list[Sheet], warnings: list[str]) -> list[Sheet]:
    """NYISO's tables each give some columns of a fact. The rest come from its others, or the ledger."""
    if not any(sheet.silent for sheet in sheets) and (kind is not AuctionResult.kind or len(sheets) < 2):
        return sheets
    if kind is Requirement.kind:
        return _with_posted_requirements(snapshot, sheets, warnings)
    lacking = [{*sheet.silent, *(absent_columns(sheet) - set(kind.key))} for sheet in sheets]
    given: dict[Values, Row] = {}
    for sheet, absent in zip(sheets, lacking, strict=True):
        for key, row in zip(sheet.keys(), _rows(sheet), strict=True):
            given.setdefault(key, {}).update({n: v for n, v in row.items() if n not in absent})
    wanted = {key for sheet in sheets if sheet.silent for key in sheet.keys()}  # noqa: SIM118
    spoken = {key for sheet in sheets if not sheet.silent for key in sheet.keys()}  # noqa: SIM118
    for key, entry in (snapshot.entries_near(kind, wanted) if wanted else {}).items():
        if key in wanted and key not in spoken:
            given[key] = dict(zip(kind.names, entry.values, strict=True)) | given[key]
    whole = []
    for sheet, absent in zip(sheets, lacking, strict=True):
        cells = sheet.cells | {name: [given[key].get(name) for key in sheet.keys()] for name in absent}  # noqa: SIM118
        unpriced = {index for index, price in enumerate(cells.get("price", ())) if price is None}
        if unpriced and "price" in sheet.silent:
            months = some(sorted({cells["month"][index] or "" for index in unpriced}))
            warnings.append(f"{sheet.file}: MW not used where no spot price is recorded or given: {months}")
            whole.append(replace(sheet, cells=cells, silent=()).without(unpriced))
        else:
            whole.append(replace(sheet, cells=cells, silent=()))
    return whole


def _rows(sheet: Sheet) -> Iterator[Row]:
    return (dict(zip(sheet.kind.names, values, strict=True)) for values in sheet.values())


def _with_posted_requirements(
    snapshot: Snapshot, sheets: Sequence[Sheet], warnings: list[str]
) -> list[Sheet]:
    """The Market Report gives only each month's UCAP requirement, which joins the row that is in force."""
    kind = Requirement.kind
    entries = snapshot.entries(kind, snapshot.streams(kind.name))
    standing = {key: dict(zip(kind.names, entry.values, strict=True)) for key, entry in entries.items()}
    whole = [sheet for sheet in sheets if not sheet.silent]
    for sheet in whole:
        standing |= dict(zip(sheet.keys(), _rows(sheet), strict=True))
    given = {key for sheet in whole for key in sheet.keys()}  # noqa: SIM118
    for sheet in (sheet for sheet in sheets if sheet.silent):
        rows, unplaced = [], set()
        for key, number, posted in sorted(zip(sheet.keys(), sheet.rows, sheet.cells["ucap_mw"], strict=True)):
            period, area, month = key
            of_period = (period, area, None)
            if (base := standing.get(key) or standing.get(of_period)) is None:
                unplaced.add(period or "")
                continue
            opens = (
                month == period_span(period or "")[0] and base["ucap_mw"] is None and of_period not in given
            )
            if base["ucap_mw"] != posted or (base["month"] and key not in given):
                row = base | {"ucap_mw": posted, "month": None if opens and key not in standing else month}
                standing[period, area, row["month"]] = row
                rows.append((number, tuple(row.values())))
        if unplaced:
            warnings.append(
                Message(
                    "not_used",
                    f"{sheet.file}: requirements not used for {some(sorted(unplaced, reverse=True))}, since "
                    "the report lacks the IRM and LCRs; record those with ",
                    Call("record_published"),
                    ", and import it again",
                )
            )
        whole.append(Sheet.of(kind, sheet.file, rows))
    return whole
