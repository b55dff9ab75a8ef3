"""The facts of a file's tables, once each has its recipe."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from commands.readers import portfolios, zone_sales
from commands.readers.company import UNNAMED, Company, company_given, is_all_of
from commands.readers.deals import Deal, read_deals
from commands.readers.options import ReadOptions
from commands.readers.ratings import read_ratings
from commands.readers.remarks import Remarks
from commands.readers.run_date import run_date, with_run_date
from commands.readers.survey import FoundTable, Survey
from commands.readers.tables.adding import joined
from commands.readers.tables.checking import sheet_of
from commands.readers.tables.executor import Run
from commands.readers.tables.styles import style_of
from commands.readers.tables.sums import Checker
from commands.readers.tables.table import Table
from commands.readers.values.spelling import Style
from ledger.facts.load import Participant, ResourceRating
from ledger.facts.our_company import OurCompany, as_facts
from ledger.grouping import grouped
from ledger.kinds import Kind
from ledger.sheets import Sheet


@dataclass
class TableFacts:
    """One table's facts."""

    found: FoundTable | None  # None: NYISO published it
    table: Table
    own: Sheet  # of the table's own kind, which may be one that is never recorded
    sheets: list[Sheet]

    @property
    def is_new(self) -> bool:
        """It was read by a guess that nobody has confirmed."""
        return self.found is not None and self.found.is_new


def read_tables(
    chosen: Sequence[FoundTable], survey: Survey, remarks: Remarks, published: Sequence[Table] = ()
) -> list[TableFacts]:
    """Read some tables of one file. They share its way of writing dates and decimals, and its company."""
    tables: list[tuple[FoundTable | None, Table]] = [(None, table) for table in published]
    checkers = {found.name: Checker(remarks) for found in chosen}
    for found in chosen:
        with remarks.about(found.name):
            tables.append((found, _run(found, checkers[found.name], remarks)))
    dates = next((found.options.dates for found in chosen if found.options.dates), None)
    decimal = next((found.options.decimal for found in chosen if found.options.decimal), None)
    options = replace(survey.options, dates=dates, decimal=decimal)
    style = style_of([table for _, table in tables], options, remarks)
    company_name = next((table.company_name for _, table in tables if table.company_name), "")
    return [_read(found, table, style, company_name, survey.kinds, remarks) for found, table in tables]


def _run(found: FoundTable, checker: Checker, remarks: Remarks) -> Table:
    assert found.recipe and found.kind
    for note in found.notes:
        remarks.warn(found.name, note)
    run = Run(found.name, found.block, found.recipe, found.kind, remarks, found.options.decimal)
    return run.table(checker, found.options.dates)


def _read(
    found: FoundTable | None,
    table: Table,
    style: Style,
    company_name: str,
    kinds: Sequence[Kind],
    remarks: Remarks,
) -> TableFacts:
    """Check a table's cells, and make the sheets that it is recorded as."""
    options = found.options if found else ReadOptions()
    company = company_given(options)
    if table.lacks_company:
        table.constants[table.lacks_company] = company or UNNAMED + company_name
    if table.kind is Deal.kind:
        own, sheets = read_deals(table, style, kinds, remarks)
    elif table.kind is ResourceRating.kind:
        own = read_ratings(table, style, remarks)
        sheets = [own]
    else:
        own = sheet_of(table, style, remarks)
        sheets = _recorded_as(own, kinds, remarks)
    if company and table.rows:
        is_the_companys = table.lacks_company or (options.company and is_all_of(own, company))
        if is_the_companys:
            participant = (company, company_name or None)
            sheets.insert(0, Company.of(Participant.kind, table.name, [(table.rows[0], participant)]))
    if found:
        caption = found.block.caption
        day = run_date(caption.titles, caption.file, style.dates or "month-first")
        sheets = with_run_date(sheets, day)
    return TableFacts(found, table, own, sheets)


def _recorded_as(sheet: Sheet, kinds: Sequence[Kind], remarks: Remarks) -> list[Sheet]:
    """Turn a sheet of a kind that is never recorded into those that are."""
    if sheet.kind is OurCompany.kind:
        return as_facts(sheet)
    if sheet.kind is portfolios.Portfolio.kind:
        sheets = portfolios.recorded_as(sheet, remarks)
    elif sheet.kind is zone_sales.ZoneSale.kind:
        sheets = zone_sales.recorded_as(sheet, remarks)
    else:
        return [sheet]
    if sheet.kind in kinds:
        return sheets
    return [each for each in sheets if each.kind in kinds]


def add_up_parts(reads: list[TableFacts]) -> None:
    """Add up the tables that are parts of the same figures."""
    adding = [read for read in reads if read.table.adds_up]
    for parts in grouped(adding, lambda read: read.own.kind).values():
        if len(parts) == 1:
            continue
        wholes = joined([part.own for part in parts])
        for part, whole in zip(parts, wholes, strict=True):
            part.sheets = [whole if sheet is part.own else sheet for sheet in part.sheets]
            part.own = whole
