"""Interest at FERC's quarterly refund rates (18 CFR 35.19a), which the tariff's rebates carry (5.14.3.2)."""

from calendar import isleap
from datetime import date

from ledger.calendar import DAY, days_in, first_day, last_day, month_of, months_from, quarter_of
from ledger.facts.money import InterestRate
from ledger.grouping import grouped
from ledger.published.hints import not_recorded
from projections.missing import MissingInputs
from projections.month import Month
from projections.once import once
from projections.trace import CONFIDENTIAL, Audience, Step, Term, cell, passed_on, rule, summed

FERC = "18 CFR 35.19a"
DAILY = rule(FERC, "", "{annual_pct} / 100 x {days} days / {days_in_year}")
# The monthly rate as FERC prints it: a fraction to four decimals.
PRINTED_FACTOR = rule(FERC, "", "four_places({annual_pct} / 100 x {days_in_month} / {days_in_year})")
BY_PRINTED_FACTOR = rule(FERC, "", "printed factor {factor} x {days} days / {days_in_month}")
NO_DAYS = passed_on("5.14.3.2", "", "no days")


class Interest:
    """Interest rates, by the method in force for the statement's month."""

    def __init__(self, month: Month, audience: Audience = CONFIDENTIAL) -> None:
        self.month = month
        self.audience = audience

    @once
    def on_one_dollar(self, start: date, end: date) -> Step:
        """Give the interest on $1 for each day after `start` through `end`.

        It is compounded at each calendar quarter's end.
        """
        quarters = self._by_quarter(start + DAY, end)
        label = f"interest on $1 from {start} to {end}"
        setting = self.month.setting("interest_method")
        if not quarters:
            return NO_DAYS(label, self.audience, setting, figure=0)
        terms = {f"quarter_{number}": step for number, step in enumerate(quarters)}
        growth = " x ".join(f"(1 + {{{name}}})" for name in terms)
        compounded = rule("5.14.3.2", "", f"{growth} - 1")
        return compounded(label, self.audience, setting, **terms)

    def _by_quarter(self, first: date, last: date) -> list[Step]:
        """List the simple interest on $1 in each quarter, from one day through another."""
        if first > last:
            return []
        months = months_from(month_of(first), month_of(last))
        span = f"{months[0]}..{months[-1]}"
        missing = MissingInputs()
        quarters = []
        for quarter, its_months in grouped(months, quarter_of).items():
            days = {month: _days_within(month, first, last) for month in its_months}
            with missing:
                quarters.append(self._in_quarter(quarter, days, span))
        missing.check()
        return quarters

    def _in_quarter(self, quarter: str, days: dict[str, int], span: str) -> Step:
        rates = self.month.facts.about(InterestRate, min(days))
        if not rates:
            cause = f"no interest_rate is recorded for {quarter}"
            raise not_recorded(cause, InterestRate, min(days), asked=span)
        label = f"interest in {quarter}"
        audience = self.audience
        rate: dict[str, Term] = {
            "annual_pct": cell(rates[0], "annual_pct"),
            "days_in_year": _days_in_year(quarter),
        }
        if self.month.reading("interest_method") == "daily":
            return DAILY(label, audience, rates, days=sum(days.values()), **rate)
        parts = []
        for month, counted in days.items():
            whole = days_in(month)
            factor = PRINTED_FACTOR(f"factor for {month}", audience, rates, days_in_month=whole, **rate)
            part = BY_PRINTED_FACTOR(
                f"interest in {month}", audience, factor=factor, days=counted, days_in_month=whole
            )
            parts.append(part)
        return summed(label, parts, "", audience, FERC)


def _days_within(month: str, first: date, last: date) -> int:
    """Count the days of a month that lie from one day through another."""
    return (min(last, last_day(month)) - max(first, first_day(month))).days + 1


def _days_in_year(month_or_quarter: str) -> int:
    return 366 if isleap(int(month_or_quarter[:4])) else 365
