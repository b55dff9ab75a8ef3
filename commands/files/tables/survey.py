"""The tables in one file, each with its kind."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePosixPath

from commands.files.grids.formats import grids_of
from commands.files.grids.grid import Grid
from commands.files.options import ReadOptions
from commands.files.remarks import Remarks, Unreadable
from commands.files.sources.paths import File
from commands.files.tables import price_tables
from commands.files.tables.detection import NoTable, detect, header_of, headers, kinds_named
from commands.files.tables.headings import lift_units, vocabulary
from commands.files.tables.table import Table, cut_table
from commands.files.words import key
from ledger.catalog import all_kinds
from ledger.kinds import Kind


@dataclass
class Survey:
    kinds: Sequence[Kind]
    options: ReadOptions
    remarks: Remarks
    headings_met: set[str] = field(default_factory=set)

    @cached_property
    def _known(self) -> set[str]:
        return {*map(key, self.options.renames), *(word for kind in self.kinds for word in vocabulary(kind))}

    def _recognised(self, line: Sequence[str]) -> int:
        return len(self._known.intersection(map(key, line)))

    def tables(self, file: File) -> list[Table]:
        """Raises NoTable where nothing in the file suggests facts."""
        faults = len(self.remarks.problems)
        grids = grids_of(file, self.options, self._recognised, self.remarks)
        filled = [grid for grid in grids if not grid.is_empty()]
        # An empty JSON list is a table with no rows.
        if not filled and (any(grid.keyed for grid in grids) or len(self.remarks.problems) > faults):
            return []
        if len(filled) > 1:
            filled = [grid for grid in filled if key(grid.sheet or "") != "notes"]
        stem = PurePosixPath(file.name).stem
        if not filled:
            named = len(self.kinds) == 1 or kinds_named(stem, self.kinds)[0]
            raise (Unreadable if named else NoTable)("is empty; expected at least a header")
        is_report = any(key(grid.sheet or "") == price_tables.MARKET_REPORT_SHEET for grid in filled)
        tables, unused = [], []
        for grid in filled:
            name = file.name if grid.sheet is None else f"{file.name}[{grid.sheet}]"
            with self.remarks.about(name):
                try:
                    # The Market Report's other sheets have the shape of price tables, and hold MW.
                    if (
                        is_report
                        and key(grid.sheet or "") != price_tables.MARKET_REPORT_SHEET
                        and not self._names_kind(grid)
                    ):
                        raise NoTable("of a Market Report, only the sheet MCP Table is read")
                    if table := self._table(name, grid, stem, alone=len(filled) == 1):
                        tables.append(table)
                except NoTable as error:
                    unused.append((name, error.cause))
        if not tables and faults == len(self.remarks.problems):
            raise NoTable(
                unused[0][1] if len(unused) == 1 else f"no sheet holds facts; the first: {unused[0][1]}"
            )
        for name, cause in unused:
            self.remarks.warn(name, f"not used: {cause}")
        return tables

    def _names_kind(self, grid: Grid) -> bool:
        return kinds_named(grid.sheet or "", self.kinds)[0] is not None

    def _table(self, name: str, grid: Grid, stem: str, alone: bool) -> Table | None:
        lift_units(grid)
        found = headers(grid, self.kinds, self.options)
        if price_tables.KIND in self.kinds and not any(header.convinces for header in found.values()):
            title = grid.sheet or stem
            layout = price_tables.find_layout(grid, self.options)
            if layout and (
                len(self.kinds) == 1 or kinds_named(title, self.kinds)[0] in (None, price_tables.KIND)
            ):
                self.headings_met.update(key(text) for _, line in grid.head() for text in line)
                return price_tables.price_table(name, grid, layout, self.options, self.remarks)
        if len(self.kinds) == 1:
            kind = self.kinds[0]
            if not alone:
                named = kinds_named(grid.sheet or "", [*all_kinds().values(), kind])[0]
                fits = kind in found and len(found[kind].missing) < len(found[kind].matches) - 1
                if named is not kind and (named or not (fits or (kind in found and found[kind].convinces))):
                    raise NoTable(f"it does not hold {kind.name}")
            header = header_of(kind, grid, found)
        else:
            by_sheet = grid.sheet is not None and (not alone or bool(kinds_named(grid.sheet, self.kinds)[1]))
            header, warning = detect(grid, (grid.sheet or "") if by_sheet else stem, stem, self.kinds, found)
            if warning:
                self.remarks.warn(name, warning)
        self.headings_met.update(map(key, header.headings))
        return cut_table(name, grid, header, self.remarks)
