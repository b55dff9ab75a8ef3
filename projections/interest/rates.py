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
                quarters.append(self._in_quarter(quarter, days, f"{months[0]}..{months[-1]}"))
        missing.check()
        label, setting = f"interest on $1 from {start} to {end}", self.month.setting("interest_method")
        if not quarters:
            return passed_on("5.14.3.2", "", "no days")(label, self.audience, setting, figure=0)
        terms = {f"quarter_{number}": step for number, step in enumerate(quarters)}
        compounded = rule("5.14.3.2", "", " x ".join(f"(1 + {{{name}}})" for name in terms) + " - 1")
        return compounded(label, self.audience, setting, **terms)

    def _in_quarter(self, quarter: str, days: dict[str, int], span: str) -> Step:
        rates = self.month.facts.about(InterestRate, min(days))
        if not rates:
            raise not_recorded(
                f"no interest_rate is recorded for {quarter}", InterestRate, min(days), asked=span
            )
        label, audience = f"interest in {quarter}", self.audience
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
            parts.append(
                BY_PRINTED_FACTOR(
                    f"interest in {month}", audience, factor=factor, days=counted, days_in_month=whole
                )
            )
        return summed(label, parts, "", audience, FERC)


def _days_in_year(month_or_quarter: str) -> int:
    return 366 if isleap(int(month_or_quarter[:4])) else 365
