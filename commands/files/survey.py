"""The tables in one file, each with its kind."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import PurePosixPath
from typing import NamedTuple

from commands.files import profiles
from commands.files.company import company_given
from commands.files.deals import Deal
from commands.files.grids.formats import grids_of
from commands.files.grids.grid import Grid
from commands.files.layouts import (
    across,
    auction_pages,
    market_report,
    month_headings,
    price_check,
    price_tables,
)
from commands.files.options import Layout, ReadOptions
from commands.files.own_sheets import TOTALS_MARK
from commands.files.profiles import Understood
from commands.files.remarks import Remarks, Unreadable
from commands.files.sources.paths import File
from commands.files.tables.captions import Caption
from commands.files.tables.detection import NoTable, detect, header_of, headers, kinds_named, likeliest_header
from commands.files.tables.headings import FIGURES, Header
from commands.files.tables.rip_sheets import rip_tables
from commands.files.tables.table import Table, cut_table
from commands.files.tables.two_rows import join_header_rows
from commands.files.tables.vocabulary import vocabulary
from commands.files.understanding import understood
from commands.files.words import key
from ledger.catalog import all_kinds
from ledger.facts.trading import Award, Certification
from ledger.kinds import Kind


class Found(NamedTuple):
    table: Table
    options: ReadOptions  # with those of its profile
    caption: Caption


def _holds_no_rows(grid: Grid) -> bool:
    """A workbook's notes, or the totals that a statement's gets."""
    return key(grid.sheet or "") == "notes" or (grid.sheet is not None and grid.line(0)[0] == TOTALS_MARK)


@dataclass
class Survey:
    kinds: Sequence[Kind]
    options: ReadOptions
    remarks: Remarks
    understood: list[Understood] = field(default_factory=list)

    @cached_property
    def takes_deals(self) -> bool:
        return Certification.kind in self.kinds or Award.kind in self.kinds

    @cached_property
    def _layouts(self) -> dict[frozenset[str], tuple[str | None, Layout]]:
        kept = profiles.saved(self.remarks) if self.options.profiles else {}
        named = [(name, layout) for name in kept for layout in kept[name]]
        given = [(None, layout) for layout in self.options.layouts]
        wanted = {None, *(kind.name for kind in self.kinds), *[Deal.kind.name] * self.takes_deals}
        return {profiles.signature(x.headings): (name, x) for name, x in [*named, *given] if x.kind in wanted}

    @cached_property
    def _known(self) -> set[str]:
        mapped = [*self.options.renames, *(h for _, x in self._layouts.values() for h in x.renames)]
        kinds = [*self.kinds, *[Deal.kind] * self.takes_deals]
        return {*map(key, mapped), *(word for kind in kinds for word in vocabulary(kind))} - {""}

    def _recognised(self, line: Sequence[str]) -> int:
        return len(self._known.intersection(map(key, line)))

    def tables(self, file: File) -> list[Found]:
        """Raises NoTable where nothing in the file suggests facts."""
        faults = len(self.remarks.problems)
        grids = grids_of(file, self.options, self._recognised, self.remarks)
        filled = [grid for grid in grids if not grid.is_empty()]
        # An empty JSON list is a table with no rows.
        if not filled and (any(grid.keyed for grid in grids) or len(self.remarks.problems) > faults):
            return []
        if len(filled) > 1:
            filled = [grid for grid in filled if not _holds_no_rows(grid)]
        stem = PurePosixPath(file.name).stem
        if not filled:
            named = len(self.kinds) == 1 or kinds_named(stem, self.kinds)[0]
            raise (Unreadable if named else NoTable)("is empty; expected at least a header")
        is_report = any(key(grid.sheet or "") == market_report.PRICES for grid in filled)
        found, unused = list[Found](), list[tuple[str, NoTable]]()
        for grid in filled:
            name = file.name if grid.sheet is None else f"{file.name}[{grid.sheet}]"
            with self.remarks.about(name):
                try:
                    # The Market Report's other sheets have the shape of price tables, and hold MW.
                    ours = key(grid.sheet or "") in (market_report.PRICES, market_report.SUMMARY)
                    if is_report and not ours and not kinds_named(grid.sheet or "", self.kinds)[0]:
                        raise NoTable("of a Market Report, only MCP Table and Summary Table are read")
                    found += self._tables_of(name, grid, Caption(stem, grid.sheet), alone=len(filled) == 1)
                except NoTable as error:
                    unused.append((name, error))
        if not found and faults == len(self.remarks.problems):
            first = unused[0][1].cause
            cause = first if len(unused) == 1 else f"no sheet holds facts; the first: {first}"
            raise NoTable(cause, has_figures=any(error.has_figures for _, error in unused))
        for name, reason in unused:
            self.remarks.warn(name, f"not used: {reason.cause}")
        return found

    def _tables_of(self, name: str, grid: Grid, caption: Caption, alone: bool) -> list[Found]:
        if published := self._published(name, grid):
            self.understood += [Understood(name, t.kind.name, {}, Layout(())) for t in published]
            return [Found(table, ReadOptions(), caption) for table in published]
        if kept_by_a_rip := self._of_a_rip(name, grid, caption):
            return kept_by_a_rip
        if layout := month_headings.find_across(grid, caption, self._known, self.options):
            grid, notes = across.by_month(name, grid, layout, self.remarks)
            caption = replace(caption, notes=notes)
        elif not grid.keyed and not price_tables.find_layout(grid, self.options):
            join_header_rows(grid, self._known)
        profile, kept = self._layout_of(grid)
        options = profiles.with_layout(self.options, kept) if kept else self.options
        kinds = [kind for kind in (*self.kinds, Deal.kind) if kept and kind.name == kept.kind][
            :1
        ] or self.kinds
        try:
            header, table = self._header(name, grid, caption, kinds, options, alone)
        except Unreadable:
            self.understood.append(understood(name, likeliest_header(grid), None, options, profile))
            raise
        self.understood.append(understood(name, header.headings, header, options, profile))
        if profile and kept:
            self.remarks.warn(name, f"read by the profile {profile}{kept.summary()}")
        if not table and header.kind is price_tables.KIND and FIGURES in header.headings:
            price_check.check_prices(
                header.caption, price_check.labels_in(grid, header.unused, header.index + 1)
            )
        table = table or cut_table(name, grid, header, self.remarks)
        return [Found(table, options, header.caption)] if table else []

    def _published(self, name: str, grid: Grid) -> list[Table]:
        if auction_pages.is_page(grid):
            tables = auction_pages.page_tables(name, grid, self.remarks)
        else:
            tables = market_report.summary_tables(name, grid, self.remarks)
        wanted = [table for table in tables if table.kind in self.kinds]
        if tables and not wanted:
            raise NoTable(f"holds NYISO's results, and not {self.kinds[0].name}")
        return wanted

    def _of_a_rip(self, name: str, grid: Grid, caption: Caption) -> list[Found]:
        company = company_given(self.options)
        options = replace(
            self.options, constants={**({"rip": company} if company else {}), **self.options.constants}
        )
        tables = rip_tables(name, grid, caption.file, self.kinds, options, self.remarks) or []
        for table in tables:
            whose = company if "rip" in table.constants and "rip" not in table.cells else None
            table.lacks_company = whose and "rip"
            columns = dict.fromkeys(filter(None, likeliest_header(grid)), "")
            self.understood.append(Understood(name, table.kind.name, columns, Layout((), company=whose)))
        return [Found(table, self.options, caption) for table in tables]

    def _layout_of(self, grid: Grid) -> tuple[str | None, Layout | None]:
        lines = (profiles.signature(line) for _, line in grid.head()) if self._layouts else ()
        return next((self._layouts[line] for line in lines if line in self._layouts), (None, None))

    def _header(
        self,
        name: str,
        grid: Grid,
        caption: Caption,
        kinds: Sequence[Kind],
        options: ReadOptions,
        alone: bool,
    ) -> tuple[Header, Table | None]:
        """With the table, where its layout is not that of a header over rows."""
        found = headers(grid, [*kinds, *[Deal.kind] * self.takes_deals], options, caption)
        deal = None if Deal.kind in kinds else found.pop(Deal.kind, None)
        fitting = [h for h in found.values() if h.convinces]
        names_parties = any(header.headed.intersection(header.kind.parties) for header in fitting)
        if deal and "counterparty" in deal.headed and len(deal.matches) > 2 and not names_parties:
            return deal, None
        titled = kinds_named(grid.sheet or caption.file, kinds)[0]
        may_be_prices = price_tables.KIND in kinds and titled in (None, price_tables.KIND) and not fitting
        if may_be_prices and (layout := price_tables.find_layout(grid, options)):
            return price_tables.price_table(name, grid, layout, caption, options, self.remarks)
        if len(kinds) == 1:
            kind = kinds[0]
            if not alone:
                named = kinds_named(grid.sheet or "", [*all_kinds().values(), kind])[0]
                fits = kind in found and len(found[kind].missing) < len(found[kind].matches) - 1
                if named is not kind and (named or not (fits or (kind in found and found[kind].convinces))):
                    raise NoTable(f"it does not hold {kind.name}")
            return header_of(kind, grid, found), None
        by_sheet = grid.sheet is not None and (not alone or bool(kinds_named(grid.sheet, kinds)[1]))
        header, warning = detect(
            grid, (grid.sheet or "") if by_sheet else caption.file, caption.file, kinds, found
        )
        if warning:
            self.remarks.warn(name, warning)
        return header, None
