"""What SCRs expose and earn in some months of a period, with what those figures lack."""

from collections.abc import Sequence
from typing import NamedTuple

from ledger.lookup import Facts
from projections.meter.exposure import ZoneExposure, exposures
from projections.meter.revenue import Revenue, revenue_of
from projections.missing import MissingInputs


class ScrMoney(NamedTuple):
    period: str
    zones: list[ZoneExposure]
    revenue: Revenue
    exposure_lacks: MissingInputs
    revenue_lacks: MissingInputs


def money_of(facts: Facts, period: str, months: Sequence[str]) -> ScrMoney:
    exposure_lacks = MissingInputs()
    revenue_lacks = MissingInputs()
    return ScrMoney(
        period=period,
        zones=exposures(facts, period, months, exposure_lacks),
        revenue=revenue_of(facts, period, months, revenue_lacks),
        exposure_lacks=exposure_lacks,
        revenue_lacks=revenue_lacks,
    )
