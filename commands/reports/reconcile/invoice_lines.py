"""An invoice as the ISO words it, read into the ledger's participants and charges."""

import re
from collections.abc import Collection, Sequence
from copy import copy

from commands.readers.company import UNNAMED
from commands.readers.values.locations import OtherSort, place
from commands.reports.common.participants import Registry
from ledger import forms as f
from ledger.charges import CHARGES
from ledger.errors import InputError, Problem
from ledger.exact import Q
from ledger.facts.books import ChargeName
from ledger.kinds import Fact, column, fact
from ledger.messages import Argument, Message
from projections.lines import LineKey
from projections.month import Month

_RATE = f.number("rate", "$/kW-month, a number", unit="$/kW-month")
AUCTIONS = {"strip": "strip", "capability": "strip", "monthly": "monthly", "spot": "spot"}
_ENDING = re.compile(r"(.+?)(?: [-\u2013] |[,:] | \()([^,:()]{2,30})\)?")
_SOLD = {"sale", "sales", "sold", "sell", "credit", "payment"}
_BOUGHT = {"purchase", "purchases", "purchased", "bought", "buy"}
_MARKET = {"icap", "ucap", "installed", "capacity", "auction", "market", "mkt"}
_IDLE = _MARKET | {"nyiso", "charge", "charges", "period", "award", "awards", "settlement"}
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


def simplified(name: str) -> str:
    return re.sub(r"[\W_]+", "_", name.casefold()).strip("_")


def auction_named(name: str) -> str:
    """Find the auction in a charge's name. It is blank where the name has none, or several."""
    named = {AUCTIONS[word] for word in simplified(name).split("_") if word in AUCTIONS}
    return named.pop() if len(named) == 1 else ""


def located(line: InvoiceLine) -> InvoiceLine:
    """Move the location that ends a name like `ICAP Spot Auction - NYC` into its own column."""
    found = _ENDING.fullmatch(line.charge)
    if not found:
        return line
    try:
        location = place(f.LOCATION, found[2])
    except OtherSort as area:
        location = area.counterpart
    if not location or line.location not in (None, location):
        return line
    line = copy(line)
    line.charge = found[1]
    line.location = location
    return line


def merged(pairs: Sequence[ChargeName]) -> dict[str, str]:
    """Map any name to the charge it is compared under: `a+b` where one name covers both."""
    groups = {charge: {charge} for charge in CHARGES}
    for pair in pairs:
        name = simplified(pair.invoice_charge)
        joined = groups[pair.charge] | groups.get(name, {name})
        groups |= dict.fromkeys(joined, joined)
    return {name: "+".join(sorted(group & CHARGES.keys())) for name, group in groups.items()}


def plain_meaning(line: InvoiceLine, participant: str, ours: Collection[LineKey]) -> str | None:
    """Find the charge of a name like `ICAP Spot Auction`. One word that we do not know leaves it unread."""
    words = set(simplified(line.charge).split("_"))
    charge = _WORDED.get(frozenset(words - _IDLE))
    if charge:
        return charge
    auction = auction_named(line.charge)
    if not auction or words - {*AUCTIONS, *_SOLD, *_BOUGHT, *_IDLE}:
        return None
    if auction != "spot" and not words & _MARKET:
        return None
    purchase = "spot_purchase" if auction == "spot" else "auction_purchase"
    if words & _BOUGHT or line.amount >= 0:
        return purchase
    # A spot purchase is negative where its layer is, so there the sign alone does not make a sale.
    if auction == "spot" and _only_buys_there(participant, line.location, ours):
        return purchase
    return "auction_sale"


def _only_buys_there(participant: str, location: str | None, ours: Collection[LineKey]) -> bool:
    """Say whether we have a spot purchase for the participant at a location, and no sale."""
    own = [key for key in ours if key.participant == participant]
    charges = {key.charge for key in own if location in (None, key.location)}
    return "spot_purchase" in charges and "auction_sale" not in charges


def participants_of(month: Month, lines: Sequence[InvoiceLine]) -> dict[InvoiceLine, str]:
    """Find each line's participant.

    An invoice that names nobody is the company's own, in the ledger of just one.
    """
    registry = Registry(month.facts)
    sole = None
    if month.own and len(month.own) == 1:
        (sole,) = month.own
    found = {}
    problems = []
    for line in lines:
        name = line.participant.removeprefix(UNNAMED.strip()).strip()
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
        else:
            cause = Message("unknown_participant", registry.unknown(name))
            problems.append(Problem(line.source.file, cause, row=line.row, column="participant", value=name))
    if problems:
        raise InputError(problems)
    return found
