"""How a user's own requirement takes the place of what `published` recorded for want of it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from commands.reports.common.sheets import keys_in
from ledger import origins
from ledger.areas import AREA_NAMED
from ledger.calendar import period_span
from ledger.facts.load import DistrictForecast
from ledger.grouping import grouped
from ledger.kinds import Kind, Values
from ledger.published.stand_ins import KIND, PEAKS, period_key, published_in, stand_ins_in
from ledger.sheets import Sheet
from ledger.store.snapshot import Entry, Snapshot

if TYPE_CHECKING:
    from ledger.published.figures import PublishedFigure

Row = dict[str, str | None]


class MonthRows(NamedTuple):
    """What becomes of months' own rows when their period's row changes."""

    changed: list[Sheet]
    voided: list[Sheet]


def without_stand_ins(kind: Kind, entry: Entry) -> Entry:
    """Give a recorded row with blanks for its stand-ins, which any figure may then fill.

    What a month's copy repeats of a user's row for the period only stands in for the month's own figures.
    """
    if kind is not KIND:
        return entry
    row = _named(entry.values) | dict.fromkeys(stand_ins_in(entry.values, entry.file))
    if origins.is_month_copy(entry.file):
        kept = {*KIND.key, "price_factor", *_months_own(entry)}
        row = {column: text if column in kept else None for column, text in row.items()}
    return entry._replace(values=tuple(row.values()))


def _months_own(month_row: Entry) -> dict[str, "PublishedFigure"]:
    """Give, by column, the figures in a month's row that are published for that month alone."""
    published = published_in(month_row.values, month_row.file)
    return {column: figure for column, figure in published.items() if figure.named["month"]}


def sources_kept(kind: Kind, old: Entry, kept: Values) -> str:
    """Name the sources of the published figures that a new row keeps. A replaced stand-in's is left out."""
    if kind is not KIND or not stand_ins_in(old.values, old.file):
        return origins.published_sources(old.file)
    figures = published_in(kept, old.file).values()
    sources = dict.fromkeys(str(figure.source) for figure in figures if not figure.source.stands_in)
    return "; ".join(sources) or origins.published_sources(old.file)


def keeping_stand_ins(snapshot: Snapshot, sheets: list[Sheet]) -> list[Sheet]:
    """Leave the stand-ins in the rows that give nothing in their place, and name them in the origin."""
    recorded = snapshot.entries_near(KIND, keys_in(sheets))
    parts = []
    for sheet in sheets:
        entries = []
        for key, new in _entries(sheet):
            old = recorded.get(key)
            entries.append(_with_stand_ins(snapshot, old, new) if old else new)
        for part in _sheets(entries):
            parts.append(replace(sheet, file=part.file, rows=part.rows, cells=part.cells))
    return parts


def _with_stand_ins(snapshot: Snapshot, old: Entry, new: Entry) -> Entry:
    stand_ins = stand_ins_in(old.values, old.file)
    if not stand_ins or origins.command_of(new.file):
        return new
    was = _named(old.values)
    row = _named(new.values)
    for column in _still_needed(snapshot, row):
        if column in stand_ins and row[column] is None:
            row[column] = was[column]
    kept = [figure for column, figure in stand_ins.items() if row[column] == was[column]]
    unnamed = {str(figure.source) for figure in kept if figure.source.name not in new.file}
    origin = new.file
    if unnamed:
        origin = origins.of_published("; ".join(sorted(unnamed)), new.file)
    return new._replace(values=tuple(row.values()), file=origin)


def _still_needed(snapshot: Snapshot, row: Row) -> Iterator[str]:
    """Name the columns for which a user's row has no figure, and nothing to work one out from."""
    is_root = AREA_NAMED[row["area"] or ""].inside is None
    has_forecasts = is_root and snapshot.about(DistrictForecast, period_span(row["period"] or ""))
    if row["peak_load_mw"] is None and not has_forecasts:
        yield from PEAKS
    if not _gives_ucap(row):
        yield "ucap_mw"


def month_rows_following(snapshot: Snapshot, sheets: Sequence[Sheet], voids: Sequence[Sheet]) -> MonthRows:
    """Pass the periods' new and retracted rows on to the months' rows that would hide the change."""
    given = _requirements_in(sheets)
    retracted = _requirements_in(voids)
    if not given and not retracted:
        return MonthRows([], [])
    recorded = snapshot.entries_near(KIND, {*given, *retracted})
    changed = []
    voided = []
    for key, month_row in recorded.items():
        old = recorded.get(period_key(key))
        new = given.get(period_key(key))
        if key in given:
            continue
        if new is None:
            if period_key(key) in retracted and origins.is_month_copy(month_row.file):
                voided.append(month_row._replace(file=retracted[period_key(key)].file))
            continue
        following: Entry | None = month_row
        if origins.is_only_published(month_row.file) or origins.is_month_copy(month_row.file):
            following = _copied_again(month_row, old, new)
        elif old and not origins.command_of(month_row.file):
            following = _with_new_peaks(month_row, old, new)
        if following is None:
            voided.append(month_row._replace(file=new.file))
        elif following.values != month_row.values:
            changed.append(following)
    return MonthRows(_sheets(changed), _sheets(voided))


def _requirements_in(sheets: Sequence[Sheet]) -> dict[Values, Entry]:
    entries: dict[Values, Entry] = {}
    for sheet in sheets:
        if sheet.kind is KIND:
            entries.update(_entries(sheet))
    return entries


def _copied_again(copy: Entry, old: Entry | None, new: Entry) -> Entry | None:
    """Copy the period's new row, with the month's published figures. With none left, no copy is needed."""
    row = _named(new.values)
    was = _named(copy.values)
    own = {}
    for column, figure in _months_own(copy).items():
        if not _outranks(column, old, new):
            own[column] = figure
    if not own:
        return None
    for column in ("month", *own):
        row[column] = was[column]
    sources = dict.fromkeys(str(figure.source) for figure in own.values())
    origin = origins.of_published("; ".join(sources), origins.of_month_copy(new.file))
    return new._replace(values=tuple(row.values()), file=origin)


def _outranks(column: str, old: Entry | None, new: Entry) -> bool:
    """Say whether the period's new row is to hold in a month that had its own published figure."""
    row = _named(new.values)
    if column != "price_factor" and _gives_ucap(row):
        return True
    before = _named(old.values)[column] if old else None
    return before is not None and row[column] not in (None, before)


def _with_new_peaks(month_row: Entry, old: Entry, new: Entry) -> Entry:
    """Replace the stand-in peaks that a month's row repeats from its period's."""
    row = _named(month_row.values)
    was = _named(old.values)
    now = _named(new.values)
    for column in stand_ins_in(old.values, old.file):
        if column in PEAKS and row[column] == was[column]:
            row[column] = now[column]
    return month_row._replace(values=tuple(row.values()))


def _gives_ucap(row: Row) -> bool:
    return row["ucap_mw"] is not None or row["derating_factor"] is not None


def _named(values: Values) -> Row:
    return dict(zip(KIND.names, values, strict=True))


def _entries(sheet: Sheet) -> Iterator[tuple[Values, Entry]]:
    for key, number, values in zip(sheet.keys(), sheet.rows, sheet.values(), strict=True):
        yield key, Entry(values, None, sheet.file, number)


def _sheets(entries: Sequence[Entry]) -> list[Sheet]:
    """Make a sheet for each origin."""
    sheets = []
    for origin, alike in grouped(entries, lambda entry: entry.file).items():
        sheets.append(Sheet.of(KIND, origin, [(entry.row, entry.values) for entry in alike]))
    return sheets
