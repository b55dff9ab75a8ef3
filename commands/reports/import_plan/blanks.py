"""Facts that arrive in parts.

A blank may be filled later, a file need not repeat what it lacks, and a published figure stands in the blank
of a user's row.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from commands.reports.common.sheets import keys_in
from commands.reports.import_plan.stand_ins import sources_kept, without_stand_ins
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
_MEANINGFUL_BLANKS = {(LoadShift.kind, "to_lse"), (ScrDeadline.kind, "passed"), (Customer.kind, "end")}
Row = dict[str, str | None]
_PUBLISHED_KINDS = ("requirement", "auction_result")
# A blank peak load, derating factor or UCAP requirement says "work it out". These blanks say nothing.
_SILENT_BLANKS = ("price_factor", "excess_mw", "held")


def only_fills(kind: Kind, old: Entry, new: Entry) -> bool:
    """Say whether the new row differs from the old only by filling blanks that state nothing."""
    for name, was, now in zip(kind.names, old.values, new.values, strict=True):
        if was == now:
            continue
        if was is not None or (kind, name) in _MEANINGFUL_BLANKS:
            return False
    return True


def _blank_columns(sheet: Sheet) -> set[str]:
    return {name for name, texts in sheet.cells.items() if not any(texts)}


def keeping_recorded(sheet: Sheet, recorded: Mapping[Values, Entry]) -> Sheet:
    """Give a row that comes to fill a blank the recorded values of the columns that its file lacks.

    Any row of auction results gets them too, since its price, MW and day are posted apart.
    """
    kind = sheet.kind
    places = [kind.names.index(name) for name in _blank_columns(sheet)]
    if not any(entry.values[at] for at in places for entry in recorded.values()):
        return sheet
    rows = []
    for key, number, values in zip(sheet.keys(), sheet.rows, sheet.values(), strict=True):
        old = recorded.get(key)
        if old and not origins.is_only_published(old.file) and not origins.is_award_price(old.file):
            values = _filling(kind, without_stand_ins(kind, old), values, places)
        rows.append((number, values))
    return replace(sheet, cells=Sheet.of(kind, sheet.file, rows).cells)


def _filling(kind: Kind, old: Entry, new: Values, lacking: Sequence[int]) -> Values:
    """Give the new row with the old one's values where it lacks a column, if it then only fills blanks."""
    joined = list(new)
    for at in lacking:
        joined[at] = old.values[at]
    kept = tuple(joined)
    if not only_fills(kind, old, old._replace(values=kept)):
        return new
    if kept != old.values or kind is AuctionResult.kind:
        return kept
    return new


def completed(snapshot: Snapshot, kind: Kind, sheets: list[Sheet], warnings: list[str]) -> list[Sheet]:
    """Complete NYISO's tables, which each give some columns of a fact, from each other and the ledger."""
    are_results_in_parts = kind is AuctionResult.kind and len(sheets) > 1
    if not are_results_in_parts and not any(sheet.silent for sheet in sheets):
        return sheets
    if kind is Requirement.kind:
        return _with_posted_requirements(snapshot, sheets, warnings)
    given = _joined_rows(snapshot, kind, sheets)
    return [_completed_sheet(sheet, given, warnings) for sheet in sheets]


def _lacking_columns(sheet: Sheet) -> set[str]:
    return {*sheet.silent, *(_blank_columns(sheet) - set(sheet.kind.key))}


def _joined_rows(snapshot: Snapshot, kind: Kind, sheets: Sequence[Sheet]) -> dict[Values, Row]:
    """Join the columns that the sheets give. The ledger adds the rest where only partial tables do."""
    given: dict[Values, Row] = {}
    in_partial_tables: set[Values] = set()
    in_whole_tables: set[Values] = set()
    for sheet in sheets:
        absent = _lacking_columns(sheet)
        for key, row in zip(sheet.keys(), _named_rows(sheet), strict=True):
            present = {name: text for name, text in row.items() if name not in absent}
            given.setdefault(key, {}).update(present)
        if sheet.silent:
            in_partial_tables.update(sheet.keys())
        else:
            in_whole_tables.update(sheet.keys())
    if in_partial_tables:
        for key, entry in snapshot.entries_near(kind, in_partial_tables).items():
            is_posted = not origins.is_award_price(entry.file)
            if is_posted and key in in_partial_tables and key not in in_whole_tables:
                given[key] = dict(zip(kind.names, entry.values, strict=True)) | given[key]
    return given


def _completed_sheet(sheet: Sheet, given: Mapping[Values, Row], warnings: list[str]) -> Sheet:
    """Fill in the columns that a sheet lacks. MW that still have no price are left out."""
    keys = list(sheet.keys())
    cells = dict(sheet.cells)
    for name in _lacking_columns(sheet):
        cells[name] = [given[key].get(name) for key in keys]
    whole = replace(sheet, cells=cells, silent=())
    if "price" not in sheet.silent:
        return whole
    unpriced = {index for index, price in enumerate(cells["price"]) if price is None}
    if unpriced:
        months = some(sorted({cells["month"][index] or "" for index in unpriced}))
        warnings.append(f"{sheet.file}: MW not used where no spot price is recorded or given: {months}")
    return whole.without(unpriced)


def _named_rows(sheet: Sheet) -> Iterator[Row]:
    return (dict(zip(sheet.kind.names, values, strict=True)) for values in sheet.values())


def _with_posted_requirements(
    snapshot: Snapshot, sheets: Sequence[Sheet], warnings: list[str]
) -> list[Sheet]:
    """Join each month's UCAP requirement, which is all that the Market Report gives, to the row in force."""
    kind = Requirement.kind
    entries = snapshot.entries(kind, snapshot.streams(kind.name))
    standing = {}
    for key, entry in entries.items():
        standing[key] = dict(zip(kind.names, entry.values, strict=True))
    whole = [sheet for sheet in sheets if not sheet.silent]
    given: set[Values] = set()
    for sheet in whole:
        standing |= dict(zip(sheet.keys(), _named_rows(sheet), strict=True))
        given.update(sheet.keys())
    for sheet in sheets:
        if sheet.silent:
            whole.append(_posted_requirements(sheet, standing, given, warnings))
    return whole


def _posted_requirements(
    sheet: Sheet, standing: dict[Values, Row], given: set[Values], warnings: list[str]
) -> Sheet:
    """Make whole rows of one report's figures, and add them to those that stand."""
    rows = []
    unplaced = set()
    figures = zip(sheet.keys(), sheet.rows, sheet.cells["ucap_mw"], strict=True)
    for key, number, posted in sorted(figures):
        period, area, month = key
        of_period = (period, area, None)
        base = standing.get(key) or standing.get(of_period)
        if base is None:
            unplaced.add(period or "")
            continue
        is_first_month = month == period_span(period or "")[0]
        if base["ucap_mw"] == posted and (not base["month"] or key in given):
            continue
        row = base | {"ucap_mw": posted, "month": month}
        # The first month's figure fills the blank in the period's own row.
        if is_first_month and base["ucap_mw"] is None and of_period not in given and key not in standing:
            row["month"] = None
        standing[period, area, row["month"]] = row
        rows.append((number, tuple(row.values())))
    if unplaced:
        cause = (
            f"{sheet.file}: requirements not used for {some(sorted(unplaced, reverse=True))}, since "
            "the report lacks the IRM and LCRs; record those with "
        )
        warnings.append(Message("not_used", cause, Call("record_published"), ", and import it again"))
    return Sheet.of(Requirement.kind, sheet.file, rows)


def gives_way(kind: Kind, old: Entry, new: Entry) -> bool:
    """Say whether the new row needs no `correct`, since the user never recorded the old one.

    The old is then an award's own price, an auction's copy of a shipped curve, or published figures that the
    new one does not contradict. Any figure may replace a stand-in.
    """
    if origins.is_award_price(old.file):
        return True
    first_month = dict(zip(kind.names, old.values, strict=True)).get("first_month")
    if origins.is_curve_copy(kind.name, old.file, first_month):
        return True
    firm = without_stand_ins(kind, old)
    if origins.is_only_published(old.file):
        return _agree(firm.values, new.values)
    return only_fills(kind, firm, new)


def keeping_published(snapshot: Snapshot, sheets: list[Sheet], *, correct: bool) -> list[Sheet]:
    """Give the sheets, with published figures left standing in their blanks."""
    if not sheets or sheets[0].kind.name not in _PUBLISHED_KINDS:
        return sheets
    recorded = snapshot.entries_near(sheets[0].kind, keys_in(sheets))
    # With `correct`, a blank over a row that was the user's own is meant.
    is_published = origins.is_only_published if correct else origins.published_sources
    published = {key: entry for key, entry in recorded.items() if is_published(entry.file)}
    if not published:
        return sheets
    parts: list[Sheet] = []
    for sheet in sheets:
        parts += _split_by_origin(sheet, published)
    return parts


def _split_by_origin(sheet: Sheet, published: dict[Values, Entry]) -> Iterator[Sheet]:
    """Split a sheet by its rows' origins. A row that keeps a published figure says so in its origin."""
    rows_by_origin: dict[str, list[tuple[int, Values]]] = {}
    for key, number, values in zip(sheet.keys(), sheet.rows, sheet.values(), strict=True):
        origin = sheet.file
        old = published.get(key)
        if old:
            filled = _with_published_figures(sheet.kind, without_stand_ins(sheet.kind, old), values)
            if filled != values:
                origin = origins.of_published(sources_kept(sheet.kind, old, filled), sheet.file)
                values = filled
        rows_by_origin.setdefault(origin, []).append((number, values))
    for origin, rows in rows_by_origin.items():
        part = Sheet.of(sheet.kind, origin, rows)
        yield replace(sheet, file=origin, rows=part.rows, cells=part.cells)


def _with_published_figures(kind: Kind, old: Entry, new: Values) -> Values:
    """Fill the blanks of a new row that say nothing from the published row, if the two agree."""
    if not _agree(old.values, new):
        return new
    columns = list(zip(kind.names, old.values, new, strict=True))
    if not origins.is_only_published(old.file) and all(now in (None, was) for _, was, now in columns):
        return old.values  # the user's own file again, whose blanks have since been filled
    row = dict(zip(kind.names, new, strict=True))
    fillable = set(_SILENT_BLANKS)
    if row.get("cleared_mw"):
        fillable.remove("excess_mw")  # cleared_mw outranks it
    for name, was, now in columns:
        if now is None and name in fillable:
            row[name] = was
    return tuple(row.values())


def _agree(old: Values, new: Values) -> bool:
    """Say whether two rows are the same wherever both have a value."""
    return all(None in pair or pair[0] == pair[1] for pair in zip(old, new, strict=True))
