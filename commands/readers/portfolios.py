"""A RIP's list of its SCRs, which is recorded as their enrollments, sales and sites."""

from collections.abc import Iterator, Sequence
from math import ceil
from typing import Any

from commands.readers.remarks import Remarks
from ledger import forms as f
from ledger.exact import Q
from ledger.facts.scr import ScrEnrollment, ScrSale, ScrSite
from ledger.kinds import Fact, Kind, as_text, column, fact
from ledger.sheets import Sheet
from ledger.validation import validate

FACTOR_PLACES = 12


@fact("portfolio", "")
class Portfolio(Fact):
    """One SCR as its RIP lists it, for a Capability Period."""

    period: str = column(f.PERIOD, "2021-summer", key=True)
    scr: str = column(f.ID, "SCR-1", key=True)
    month: str | None = column(f.MONTH, "", "Of the sale; blank: all six", key=True)
    rip: str = column(f.PARTICIPANT, "FLEX")
    zone: str = column(f.ZONE, "J")
    acl_kw: Q = column(f.KW, "2000")
    icap_kw: Q | None = column(f.KW, "1500", "Declared, and sold in all six months")
    ucap_kw: Q | None = column(f.KW, "1350")
    ucap_factor: Q | None = column(f.FACTOR, "", "Blank: ucap_kw / icap_kw")
    provisional: bool | None = column(f.YES_NO, "")
    incremental_kw: Q | None = column(f.KW, "")
    name: str | None = column(f.ID, "")
    accounts: str | None = column(f.TEXT, "")

    def faults(self) -> Iterator[tuple[str, str]]:
        if self.ucap_factor is None and (self.ucap_kw is None or self.icap_kw is None):
            lacking = "ucap_kw" if self.ucap_kw is None else "icap_kw"
            yield lacking, f"is blank; expected {f.KW.expected}"
        elif self.ucap_kw and not self.icap_kw:
            yield "icap_kw", "has UCAP sold, but no ICAP behind it"

    def factor(self) -> Q:
        """Give its UCAP for each kW of ICAP."""
        if self.ucap_kw is None or self.icap_kw is None:
            return self.ucap_factor or Q(0)
        exact = self.ucap_kw / self.icap_kw if self.icap_kw else self.ucap_kw
        # Rounded up, so that a shortfall of just 0.1 MW is not stepped down to none.
        scale = 10**FACTOR_PLACES
        return Q(ceil(exact * scale), scale)

    def is_sale(self) -> bool:
        """Say whether it gives a sale. Zero is one for a whole period, but none for a single month."""
        if self.icap_kw is None:
            return False
        return self.icap_kw != 0 or not self.month


def recorded_as(sheet: Sheet, remarks: Remarks) -> list[Sheet]:
    """Give each row's enrollment, its sale in every month of the period, and its site."""
    scrs: list[Portfolio] = sheet.facts()
    sold = [scr for scr in scrs if scr.is_sale()]
    enrolled = {(scr.period, scr.scr): scr for scr in scrs}
    sites = {scr.scr: scr for scr in scrs if scr.name or scr.accounts}
    if sold and not sold[0].month:
        ground = ", with UCAP sold / ICAP as its ucap_factor" if sold[0].ucap_kw is not None else ""
        remarks.warn(
            sheet.file,
            f"each SCR is read as sold in all six months{ground}, unless its zone is sold as a whole",
        )
    sheets = [_sheet(ScrEnrollment.kind, sheet.file, list(enrolled.values()), remarks)]
    if sold or not scrs:
        sheets.append(_sheet(ScrSale.kind, sheet.file, sold, remarks))
    if sites:
        sheets.append(_sheet(ScrSite.kind, sheet.file, list(sites.values()), remarks))
    return sheets


def _sheet(kind: Kind, file: str, scrs: list[Portfolio], remarks: Remarks) -> Sheet:
    """Make a sheet of one of the kinds that a portfolio is recorded as."""
    return sheet_from(kind, file, scrs, [_record(kind, scr) for scr in scrs], remarks)


def sheet_from(
    kind: Kind, file: str, listed: Sequence[Fact], records: Sequence[dict[str, Any]], remarks: Remarks
) -> Sheet:
    """Check the records that some rows of a RIP's list give, one for each, as a sheet of their kind."""
    cells = {name: [as_text(record.get(name)) for record in records] for name in kind.names}
    sheet, problems = validate(kind, file, [each.row for each in listed], cells)
    remarks.problems += problems
    return sheet


def _record(kind: Kind, scr: Portfolio) -> dict[str, Any]:
    record = {name: getattr(scr, name) for name in Portfolio.kind.names}
    record["ucap_factor"] = scr.factor()
    record["name"] = scr.name or scr.scr
    if kind is ScrSale.kind:
        record["month"] = scr.month or scr.period
    else:
        record["month"] = None
    return record
