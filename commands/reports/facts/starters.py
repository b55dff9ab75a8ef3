"""A starter workbook for each kind of user: only its sheets, each with where its figures come from."""

from typing import Literal

from commands.readers.company import SUBJECTS
from commands.readers.importable import importable_kinds
from commands.reports.facts.templates import template_workbook
from commands.writers.shell import for_a_shell
from ledger.facts.our_company import OurCompany
from ledger.messages import Call

User = Literal["lse", "rip", "supplier", "iso"]

SHEETS: dict[User, str] = {
    "lse": "our_company lse_load deal requirement auction_result load_shift participant",
    "rip": "our_company scr_enrollment scr_sale deal scr_event scr_peak_hour scr_performance "
    "scr_verification scr_status_change scr_deadline auction_result",
    "supplier": "our_company resource_rating deal shortfall auction_result requirement",
    "iso": "participant requirement district_forecast resource_rating lse_load load_shift certification "
    "offer auction_result award shortfall payment interest_rate",
}
_POSTED = (
    f"`{for_a_shell(Call('record_published', 'MONTHS'))}` records those that ship, so type only the rest"
)
SOURCES = {
    "our_company": "The customer's name at the head of the ISO's invoice.",
    "participant": "The ISO's list of customers. A company lists only the LSEs that its load shifts name.",
    "lse_load": "The sum of the customers' ICAP tags, as each utility reports it for the month. Tags are "
    "in kW: divide by 1,000. A sheet of your own, in kW and with a column for each month, can be imported.",
    "load_shift": "The utilities' notices of customers who switch in the course of a month.",
    "deal": "Your contracts, and the ISO's notices of your auction awards. The type is bilateral, strip, "
    "monthly or spot; an auction needs no counterparty. A bilateral's price stays off the ISO's statement.",
    "requirement": "NYISO's Installed Capacity Market pages, for NYCA and each Locality where you have "
    f"load or a shortfall. An LSE needs peak_load_mw or coincident_load_mw. {_POSTED}.",
    "auction_result": f"NYISO's ICAP auction pages, which can be saved and imported. {_POSTED}.",
    "district_forecast": "Each Transmission Owner's Adjusted Actual Load and growth factor, for the year.",
    "resource_rating": "The ICAP and UCAP that the ISO has qualified each resource to sell in the period.",
    "certification": "The bilateral sales and self-supply that were certified before the spot auction.",
    "offer": "Suppliers' offers into the spot auction.",
    "award": "The awards of the strip and Monthly Auctions. "
    f"`{for_a_shell(Call('record_auction', ...))}` adds the spot auction's.",
    "shortfall": "The ISO's notice that a supplier sold more than it was qualified to.",
    "payment": "The fees and deficiency charges that have been collected.",
    "interest_rate": f"FERC's quarterly rates for refunds. {_POSTED}.",
    "scr_enrollment": "Your SCRs' enrollments with the ISO for the period.",
    "scr_sale": "The kW that you sold from each SCR in each month.",
    "scr_event": "The ISO's notices of events and tests.",
    "scr_peak_hour": "The 40 peak hours that the ISO posts for each Capability Period.",
    "scr_performance": "Reductions in event and test hours. "
    f"`{for_a_shell(Call('record_meter', ...))}` works them out.",
    "scr_verification": "The ACLs verified from the period's peak hours. `meter` works them out too.",
    "scr_status_change": "Your own reports to the ISO of a lasting fall in an SCR's load.",
    "scr_deadline": "The ISO's calendar, once a deadline for data has passed.",
}


def starter_workbook(user: User) -> bytes:
    named = importable_kinds() | {OurCompany.kind.name: OurCompany.kind}
    kinds = [named[name] for name in SHEETS[user].split()]
    # A company's own sheets need no column to say whose they are.
    return template_workbook(kinds, SOURCES, {} if user == "iso" else SUBJECTS)
