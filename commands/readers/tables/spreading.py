"""Making records of a table: one of each row, or one of each figure where they run across."""

from collections.abc import Sequence

from commands.readers import limits
from commands.readers.formats.grid import Cell, text_of
from commands.readers.tables.arithmetic import suffixed
from commands.readers.tables.figure_units import FigureUnits
from commands.readers.tables.fitting import Figures, Fitting
from commands.readers.tables.measures import SHOWN
from commands.readers.tables.records import Records
from commands.readers.tables.sources import FILLED_LATER
from commands.readers.values.sorts import figure_of
from ledger.errors import count, some
from ledger.facts.trading import SPOT

# Every field's cells, as they are for one of the columns that run across.
Group = dict[str, Sequence[Cell]]
# The number of a group, and the index of a row. A plain tuple, since there is one for every figure.
Spot = tuple[int, int]


def records_of(fitting: Fitting, units: FigureUnits) -> Records:
    """Make the records of a table's kept rows."""
    if fitting.uses.spread:
        return _one_for_each_figure(fitting, units)
    return _one_for_each_row(fitting)


def _single_fields(fitting: Fitting) -> list[str]:
    """List the fields that do not run across, and whose values the table itself gives."""
    single = []
    for field, sources in fitting.recipe.fields.items():
        is_in_table = any(source.place not in FILLED_LATER for source in sources)
        if is_in_table and field not in fitting.uses.spread:
            single.append(field)
    return single


def _one_for_each_row(fitting: Fitting) -> Records:
    kept = fitting.kept
    figure_at = fitting.figures[0].at if fitting.figures else None
    cells = {}
    for field in _single_fields(fitting):
        every = fitting.cells(field, figure_at)
        cells[field] = every if len(kept) == len(every) else list(map(every.__getitem__, kept))
    rows = fitting.block.rows
    if len(kept) != len(rows):
        rows = [rows[index] for index in kept]
    return Records(rows, cells)


def _one_for_each_figure(fitting: Fitting, units: FigureUnits) -> Records:
    """Make a record of each cell that has a figure, in the columns that run across."""
    spread = list(fitting.uses.spread)
    # Each column of the first such field gives facts of its own.
    leaders = [each for each in fitting.figures if each.field == spread[0]]
    groups = [_group(fitting, units, leader) for leader in leaders]
    limits.check_extent(len(fitting.kept) * len(groups), len(fitting.recipe.fields))
    spots = _spots(fitting, len(groups))
    # A position of zero is no deal.
    skips_zeros = fitting.kind.name == "deal"
    filled = []
    for number, index in spots:
        if any(_has_figure(groups[number][field][index], skips_zeros=skips_zeros) for field in spread):
            filled.append((number, index))
    if not skips_zeros and fitting.is_across("month"):
        _name_blanks(fitting, leaders, spots, filled, "months")
    elif fitting.kind.name == "resource_rating":
        _name_blanks(fitting, leaders, spots, filled, "seasons")
    cells: dict[str, Sequence[Cell]] = {}
    for field in groups[0]:
        cells[field] = [groups[number][field][index] for number, index in filled]
    rows = fitting.block.rows
    return Records([rows[index] for _, index in filled], cells)


def _spots(fitting: Fitting, groups: int) -> list[Spot]:
    """List where a figure may stand: month by month if those run across, and otherwise row by row."""
    if fitting.is_across("month") or fitting.is_across("period"):
        return [(number, index) for number in range(groups) for index in fitting.kept]
    return [(number, index) for index in fitting.kept for number in range(groups)]


def _has_figure(cell: Cell, *, skips_zeros: bool) -> bool:
    if skips_zeros and figure_of(cell) == 0:
        return False
    return bool(text_of(cell))


def _group(fitting: Fitting, units: FigureUnits, leader: Figures) -> Group:
    """Give every field's cells for one leading column. Other figures go with it by their headings."""
    group = {field: fitting.cells(field, leader.at) for field in _single_fields(fitting)}
    for field in fitting.uses.spread:
        group[field] = [""] * len(fitting.block)
    group[leader.field] = _with_unit(leader, units)
    for each in fitting.figures:
        is_follower = each.field != leader.field and each.field in fitting.uses.spread
        if is_follower and _named_by_headings(fitting, each) == _named_by_headings(fitting, leader):
            group[each.field] = _with_unit(each, units)
    return group


def _named_by_headings(fitting: Fitting, figures: Figures) -> dict[str, str]:
    """Give the values that a column's headings name, by field."""
    named = {}
    for field, source in fitting.recipe.sources():
        if source.place == "heading":
            named[field] = fitting.sources.of_heading(field, source, figures.at)
    # MW cleared and the excess are the spot auction's, where their headings name none.
    if named.get("auction") == "" and figures.field != "price":
        named["auction"] = SPOT
    return named


def _with_unit(figures: Figures, units: FigureUnits) -> Sequence[Cell]:
    """Write its unit after each figure, where the columns of its field differ in that."""
    unit = SHOWN.get(units.of(figures))
    if not unit or units.is_shared(figures.field):
        return figures.cells
    return [suffixed(cell, unit) for cell in figures.cells]


def _name_blanks(
    fitting: Fitting, leaders: list[Figures], spots: list[Spot], filled: list[Spot], across: str
) -> None:
    """Warn of the blank cells under those months or seasons that have any figure."""
    block = fitting.block
    rows = block.rows
    begun = {number for number, _ in filled}
    blanks = []
    for number, index in sorted(set(spots) - set(filled)):
        at = leaders[number].at
        if number in begun and at is not None:
            blanks.append(f"{block.letter(at)}{rows[index]}")
    if blanks:
        cells = count(len(blanks), "blank cell")
        fitting.remarks.warn(fitting.name, f"{cells} under the {across} made no fact: {some(blanks)}")
