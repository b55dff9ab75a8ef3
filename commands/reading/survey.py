"""The tables in one file, each with its kind."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePosixPath

from commands.reading import prices
from commands.reading.detection import NoTable, detect, header_of, headers, kinds_named
from commands.reading.files import File
from commands.reading.findings import Findings, Unreadable
from commands.reading.formats import grids_of
from commands.reading.grids import Grid
from commands.reading.headings import key, lift_units, vocabulary
from commands.reading.options import ReadOptions
from commands.reading.tables import Table, cut_table
from ledger.catalog import all_kinds
from ledger.kinds import Kind


@dataclass
class Survey:
    kinds: Sequence[Kind]
    options: ReadOptions
    findings: Findings
    headings_met: set[str] = field(default_factory=set)

    @cached_property
    def _known(self) -> set[str]:
        return {*map(key, self.options.renames), *(word for kind in self.kinds for word in vocabulary(kind))}

    def _recognised(self, line: Sequence[str]) -> int:
        return len(self._known.intersection(map(key, line)))

    def tables(self, file: File) -> list[Table]:
        """Raises NoTable where nothing in the file suggests facts."""
        faults = len(self.findings.problems)
        grids = grids_of(file, self.options, self._recognised, self.findings)
        filled = [grid for grid in grids if not grid.is_empty()]
        # An empty JSON list is a table with no rows.
        if not filled and (any(grid.keyed for grid in grids) or len(self.findings.problems) > faults):
            return []
        if len(filled) > 1:
            filled = [grid for grid in filled if key(grid.sheet or "") != "notes"]
        stem = PurePosixPath(file.name).stem
        if not filled:
            named = len(self.kinds) == 1 or kinds_named(stem, self.kinds)[0]
            raise (Unreadable if named else NoTable)("is empty; expected at least a header")
        is_report = any(key(grid.sheet or "") == prices.MARKET_REPORT_SHEET for grid in filled)
        tables, unused = [], []
        for grid in filled:
            name = file.name if grid.sheet is None else f"{file.name}[{grid.sheet}]"
            with self.findings.about(name):
                try:
                    # The Market Report's other sheets have the shape of price tables, and hold MW.
                    if (
                        is_report
                        and key(grid.sheet or "") != prices.MARKET_REPORT_SHEET
                        and not self._names_kind(grid)
                    ):
                        raise NoTable("of a Market Report, only the sheet MCP Table is read")
                    if table := self._table(name, grid, stem, alone=len(filled) == 1):
                        tables.append(table)
                except NoTable as error:
                    unused.append((name, error.cause))
        if not tables and faults == len(self.findings.problems):
            raise NoTable(
                unused[0][1] if len(unused) == 1 else f"no sheet holds facts; the first: {unused[0][1]}"
            )
        for name, cause in unused:
            self.findings.warn(name, f"not used: {cause}")
        return tables

    def _names_kind(self, grid: Grid) -> bool:
        return kinds_named(grid.sheet or "", self.kinds)[0] is not None

    def _table(self, name: str, grid: Grid, stem: str, alone: bool) -> Table | None:
        lift_units(grid)
        found = headers(grid, self.kinds, self.options)
        if prices.KIND in self.kinds and not any(header.convinces for header in found.values()):
            title = grid.sheet or stem
            layout = prices.find_layout(grid, self.options)
            if layout and (len(self.kinds) == 1 or kinds_named(title, self.kinds)[0] in (None, prices.KIND)):
                self.headings_met.update(key(text) for _, line in grid.head() for text in line)
                return prices.price_table(name, grid, layout, self.options, self.findings)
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
                self.findings.warn(name, warning)
        self.headings_met.update(map(key, header.headings))
        return cut_table(name, grid, header, self.findings)
