"""Interest at FERC's quarterly refund rates (18 CFR 35.19a), which the tariff's rebates carry (5.14.3.2)."""

from calendar import isleap
from datetime import date

from ledger.calendar import DAY, days_in, first_day, last_day, month_of, months_from, quarter_of
from ledger.errors import SettlementError
from ledger.exact import ONE, Q, rounded
from ledger.facts.money import InterestRate
from ledger.grouping import grouped
from projections.missing import MissingInputs
from projections.month import Month
from projections.once import once
from projections.trace import CONFIDENTIAL, Audience, Step, summed


def printed_factor(annual_pct: Q, month: str) -> Q:
    """The monthly rate as FERC prints it: a fraction to four decimals."""
    return rounded(annual_pct / 100 * days_in(month) / _days_in_year(month), 4)


class Interest:
    """By the method in force for the statement's month."""

    def __init__(self, month: Month, audience: Audience = CONFIDENTIAL) -> None:
        self.month = month
        self.audience = audience

    @once
    def on_one_dollar(self, start: date, end: date) -> Step:
        """For each day after `start` through `end`, compounded at each calendar quarter's end."""
        first, missing, quarters = start + DAY, MissingInputs(), []
        months = months_from(month_of(first), month_of(end)) if first <= end else []
        for quarter, names in grouped(months, quarter_of).items():
            days = {m: (min(end, last_day(m)) - max(first, first_day(m))).days + 1 for m in names}
            with missing:
                quarters.append(self._in_quarter(quarter, days))
        missing.check()
        growth = ONE
        for step in quarters:
            growth *= 1 + step.value
        formula = " x ".join(["(1 + {})"] * len(quarters)) + " - 1" if quarters else "no days"
        label, setting = f"interest on $1 from {start} to {end}", self.month.setting("interest_method")
        return Step(label, growth - 1, "", self.audience, "5.14.3.2", formula, tuple(quarters), setting)

    def _in_quarter(self, quarter: str, days: dict[str, int]) -> Step:
        rates = self.month.facts.about(InterestRate, min(days))
        if not rates:
            raise SettlementError(f"no interest_rate is recorded for {quarter}")
        annual, label, section = rates[0].annual_pct, f"interest in {quarter}", "18 CFR 35.19a"
        if self.month.reading("interest_method") == "daily":
            counted, year = sum(days.values()), _days_in_year(quarter)
            value, formula = annual / 100 * counted / year, "{} / 100 x {} days / {}"
            return Step(label, value, "", self.audience, section, formula, (annual, counted, year), rates)
        parts = []
        for month, counted in days.items():
            factor = printed_factor(annual, month)
            value, terms = factor * counted / days_in(month), (factor, counted, days_in(month))
            formula = "printed factor {} x {} days / {}"
            parts.append(
                Step(f"interest in {month}", value, "", self.audience, section, formula, terms, rates)
            )
        return summed(label, parts, "", self.audience, section)


def _days_in_year(month_or_quarter: str) -> int:
    return 366 if isleap(int(month_or_quarter[:4])) else 365
