"""An invoice as the ISO words it, read into the ledger's participants and charges."""

import re
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from functools import lru_cache

from commands.readers.company import UNNAMED
from commands.readers.values.billed_days import Stretch
from commands.readers.values.locations import OtherSort, place
from commands.reports.common.participants import Registry
from ledger import forms as f
from ledger.calendar import DAY, last_day, month_of
from ledger.charges import CHARGES
from ledger.errors import InputError, Problem
from ledger.exact import Q
from ledger.facts.books import ChargeName
from ledger.facts.load import Participant
from ledger.kinds import Fact, column, fact
from ledger.messages import Argument, Give, Message
from projections.lines import LineKey
from projections.month import Month

_RATE = f.number("rate", "$/kW-month, a number", unit="$/kW-month")
AUCTIONS = {"strip": "strip", "capability": "strip", "monthly": "monthly", "spot": "spot"}
_ENDING = re.compile(r"(.+?)(?: [-\u2013] |[,:] | \()([^,:()]{2,30})\)?")
_SOLD = {"sale", "sales", "sold", "sell", "credit", "payment"}
_BOUGHT = {"purchase", "purchases", "purchased", "bought", "buy"}
_MARKET = {"icap", "ucap", "installed", "capacity", "auction", "market", "mkt"}
_IDLE = _MARKET | {"nyiso", "charge", "charges", "period", "award", "awards", "settlement"}
_CAPACITY = {"icap", "ucap", "capacity"}
_LONGEST_STRETCH = 366 * DAY
_WORDED = {
    frozenset(wording.split()) - _IDLE: charge.name
    for charge in CHARGES.values()
    for wording in charge.invoice_wordings
}


@fact("invoice", "")
class InvoiceLine(Fact):
    """A line of the ISO's invoice. Read by `reconcile`, and never recorded."""

    month: str | None = column(f.MONTH, "2021-06")
    participant: str = column(f.PARTICIPANT, "CITY")
    charge: str = column(f.ID, "spot_purchase")
    location: str | None = column(f.LOCATION, "NYC")
    ref: str | None = column(f.ID, "")
    mw: Q | None = column(f.SIGNED_MW, "110")
    price: Q | None = column(_RATE, "20")
    amount: Q = column(f.CASH, "2200000", "Positive: the participant pays")
    start: date | None = column(f.DATE, "", "The first day that the line is for")
    end: date | None = column(f.DATE, "", "The last day that the line is for")
    invoice_start: date | None = column(f.DATE, "", "The first day of the whole invoice, as in its title")
    invoice_end: date | None = column(f.DATE, "", "The last day of the whole invoice")
    section: str | None = column(f.TEXT, "", "What the line is listed under, like True-up or Energy")
    version: str | None = column(f.ID, "", "On the ledger's own invoices, the version that it bills")
    before: Q | None = column(f.CASH, "", "What was billed before, where the amount is a change to that")
    under_total: bool | None = column(f.YES_NO, "", "Whether a total of charges stands above the line")

    def faults(self) -> Iterator[tuple[str, str]]:
        for name, days in (("end", self.own_days), ("invoice_end", self.period)):
            if days and days.last < days.first:
                yield name, f"comes before the first day, {days.first}"
            elif days and days.last - days.first > _LONGEST_STRETCH:
                yield name, f"is over a year after the first day, {days.first}"

    @property
    def own_days(self) -> Stretch | None:
        """The days that the line's own dates give."""
        return _stretch(self.start, self.end)

    @property
    def period(self) -> Stretch | None:
        """The days of the whole invoice."""
        return _stretch(self.invoice_start, self.invoice_end)


def _stretch(first: date | None, last: date | None) -> Stretch | None:
    """Join two days. A first day alone runs to the end of its month, and a last day alone ends a week."""
    if first:
        return Stretch.as_written(first, last or last_day(month_of(first)))
    if last:
        return Stretch(last - 6 * DAY, last)
    return None


@lru_cache(maxsize=1024)
def simplified(name: str) -> str:
    return re.sub(r"[\W_]+", "_", name.casefold()).strip("_")


def auction_named(name: str) -> str:
    """Find the auction in a charge's name. It is blank where the name has none, or several."""
    named = {AUCTIONS[word] for word in simplified(name).split("_") if word in AUCTIONS}
    return named.pop() if len(named) == 1 else ""


def located(name: str, given: str) -> tuple[str, str]:
    """Part a name like `ICAP Spot Auction - NYC` from its location, unless the line gives another."""
    found = _ENDING.fullmatch(name)
    if not found:
        return name, given
    try:
        location = place(f.LOCATION, found[2])
    except OtherSort as area:
        location = area.counterpart
    if not location or given not in ("", location):
        return name, given
    return found[1], location


def is_all_capacity(name: str) -> bool:
    """Say whether a name, like `Installed Capacity`, speaks of capacity and of no one charge."""
    words = set(simplified(name).split("_"))
    return bool(words & _CAPACITY) and words <= {*_IDLE, *_SOLD, *_BOUGHT, "net", "weekly"}


def merged(pairs: Sequence[ChargeName]) -> dict[str, str]:
    """Map any name to the charge it is compared under: `a+b` where one name covers both."""
    groups = {charge: {charge} for charge in CHARGES}
    for pair in pairs:
        name = simplified(pair.invoice_charge)
        joined = groups[pair.charge] | groups.get(name, {name})
        groups |= dict.fromkeys(joined, joined)
    return {name: "+".join(sorted(group & CHARGES.keys())) for name, group in groups.items()}


def plain_meaning(written: LineKey, amount: Q, ours: Collection[LineKey]) -> str | None:
    """Find the charge of a name like `ICAP Spot Auction`. One word that we do not know leaves it unread."""
    words = set(simplified(written.charge).split("_"))
    charge = _WORDED.get(frozenset(words - _IDLE))
    if charge:
        return charge
    auction = auction_named(written.charge)
    if not auction or words - {*AUCTIONS, *_SOLD, *_BOUGHT, *_IDLE}:
        return None
    if auction != "spot" and not words & _MARKET:
        return None
    purchase = "spot_purchase" if auction == "spot" else "auction_purchase"
    if words & _BOUGHT or amount >= 0:
        return purchase
    # A spot purchase is negative where its layer is, so there the sign alone does not make a sale.
    if auction == "spot" and _only_buys_there(written.participant, written.location, ours):
        return purchase
    return "auction_sale"


def _only_buys_there(participant: str, location: str, ours: Collection[LineKey]) -> bool:
    """Say whether we have a spot purchase for the participant at a location, and no sale."""
    own = [key for key in ours if key.participant == participant]
    charges = {key.charge for key in own if location in ("", key.location)}
    return "spot_purchase" in charges and "auction_sale" not in charges


def participants_of(
    month: Month, lines: Sequence[InvoiceLine], warnings: list[str]
) -> dict[InvoiceLine, str]:
    """Find each line's participant.

    An invoice that names nobody is the company's own, in the ledger of just one.
    """
    registry = Registry(month.facts)
    sole = None
    if month.own and len(month.own) == 1:
        (sole,) = month.own
    if sole and _may_be_its_name(month, sole, lines, registry):
        name = _customer(lines[0])
        warnings.append(
            f"the invoice is for '{name}', which is taken to be {sole}, whose name is not recorded"
        )
        return dict.fromkeys(lines, sole)
    found = {}
    problems = []
    strangers = set()
    for line in lines:
        name = _customer(line)
        is_title = name != line.participant
        participant = registry.find(name)
        if not participant and is_title and not name:
            participant = sole
        if participant:
            found[line] = participant
        elif is_title:
            whose = "does not say whose it is"
            if name:
                whose = f"is for {name}, which {registry.unknown(name)}"
            cause = Message(
                "company_needed", f"{whose}; give ", Argument("company"), " with the company's id"
            )
            problems.append(Problem(line.source.file, cause))
        elif name not in strangers:
            strangers.add(name)
            cause = Message("unknown_participant", registry.unknown(name))
            if sole:
                way = Give(company=sole)
                cause = Message(cause.code, cause, f", or if a title calls {sole} so, ", way)
            problems.append(Problem(line.source.file, cause, row=line.row, column="participant", value=name))
    if problems:
        raise InputError(problems)
    return found


def _customer(line: InvoiceLine) -> str:
    return line.participant.removeprefix(UNNAMED.strip()).strip()


def _may_be_its_name(month: Month, company: str, lines: Sequence[InvoiceLine], registry: Registry) -> bool:
    """Say whether an invoice is all for one stranger, while the ledger knows its company only by an id."""
    names = set(map(_customer, lines))
    if len(names) != 1 or "" in names or registry.find(min(names)):
        return False
    parties = month.facts.about(Participant)
    return not any(party.name for party in parties if party.participant == company)
