"""Which reader knows the inputs of each kind of result."""

from typing import Any

from ledger import origins
from ledger.facts.curve_update import NetRevenue
from ledger.facts.load import LseLoad, Requirement
from ledger.facts.offers import DemandCurve
from ledger.facts.scr import ScrMetering, ScrPerformance, ScrVerification
from ledger.facts.trading import AuctionResult
from ledger.kinds import Fact
from projections.outdated import market, meter
from projections.outdated.carry import CarryReader
from projections.outdated.inputs import Reader

# By kind and command.
READERS: dict[tuple[type[Fact], str], type[Reader[Any]]] = {
    (NetRevenue, origins.REVENUE): market.RevenueReader,
    (DemandCurve, origins.UPDATE): market.CurveReader,
    (Requirement, origins.LCR): market.LcrReader,
    (Requirement, origins.EXCHANGE): market.ExchangeReader,
    (AuctionResult, origins.AUCTION): market.AuctionReader,
    (LseLoad, origins.CARRIED): CarryReader,
    (ScrPerformance, origins.METER): meter.ReductionReader,
    (ScrMetering, origins.METER): meter.GreatestLoadReader,
    (ScrVerification, origins.METER): meter.AclReader,
}
