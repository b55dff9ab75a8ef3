"""A company's own tables seldom have a column for the company."""

from commands.readers.options import ReadOptions
from commands.readers.words import key
from ledger.catalog import all_kinds
from ledger.sheets import Sheet

# The column that says whose rows they are.
SUBJECTS = {name: kind.company for name, kind in all_kinds().items() if kind.company}
# These are read and never recorded, and their modules import this one.
SUBJECTS |= {"portfolio": "rip", "scr_zone_sale": "rip", "deal": "company", "invoice": "participant"}
NAMING = {*SUBJECTS.values(), "buyer", "seller"}
# In place of an id, until the ledger is at hand. The name in the file's title follows it, if there is one.
UNNAMED = "(the company) "


class Company(Sheet):
    """The id that was given, and the name in the file's title. A ledger with no participants registers it."""


class Counterparties(Sheet):
    """The other parties to a company's deals. The ledger registers those that it does not know."""


def company_given(options: ReadOptions) -> str | None:
    named = {value.strip() for name, value in options.constants.items() if key(name) in NAMING}
    company = (options.company or "").strip()
    if company:
        return company
    return named.pop() if len(named) == 1 else None


def is_all_of(sheet: Sheet, company: str) -> bool:
    """Say whether a table that does have a column for the company names no other there."""
    names = sheet.cells.get(SUBJECTS.get(sheet.kind.name, ""), ())
    return {(name or "").casefold() for name in names} == {company.casefold()}
