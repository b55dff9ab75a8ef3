"""Each load report in force, beside the one before it and the shifts in between (5.11.3)."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache, partial
from itertools import accumulate, combinations
from operator import attrgetter
from typing import NamedTuple

from ledger.calendar import add_months, last_day, year_span
from ledger.errors import some
from ledger.exact import ZERO, Q, total
from ledger.facts.load import LoadShift, LseLoad
from ledger.grouping import grouped
from ledger.kinds import Fact
from projections.checks.finding import Observation
from projections.checks.rows import zone_location
from projections.checks.stakes import if_known, in_mw, load_cost
from projections.load.accounts import Place
from projections.load.customers import books_in
from projections.load.reflection import Cutoff
from projections.month import Month
from projections.once import once
from projections.settlement import Settlement

# Reports are rounded, so a sum of shifts matches within this part of itself.
SLACK = Q(1, 200)
JUMP = Q(1, 4)
MOST_COMBINED = 12
LEAST_MW = Q(1, 1000)
# A load is small up to so many MW, or up to this part of NYCA's peak, which is about 80 MW in New York.
SMALL_MW = Q(10)
SMALL_SHARE = Q(1, 400)
# A few new customers can multiply a small load, but not as much as a shifted decimal point does.
MOST_GROWTH = 7


# The LSE, district and zone that a load report is about.
AccountKey = tuple[str, str, str]
account_key: Callable[[LseLoad], AccountKey] = attrgetter("lse", "district", "zone")


class Move(NamedTuple):
    """A shift, as one of its two LSEs sees it."""

    shift: LoadShift
    mw: Q  # what it adds to the LSE's load


@dataclass
class LoadStep:
    """An account's report in force, the one before it, and the shifts in between."""

    report: LseLoad
    before: LseLoad | None
    since: str  # the month of the report before, or May if there is none
    held: list[Move] = field(default_factory=list)  # by this report, and not by the one before
    not_held: list[Move] = field(default_factory=list)  # by either, though effective by the month's end

    @property
    def expected_mw(self) -> Q:
        before_mw = self.before.load_mw if self.before else ZERO
        return before_mw + total(move.mw for move in self.held)

    def shifts_making(self, gap: Q) -> tuple[list[LoadShift], list[LoadShift]]:
        """Give the shifts that the report seems to hold early, and those that it seems to lack."""
        undone = [Move(shift, -mw) for shift, mw in self.held]
        chosen = {move.shift for move in _moves_adding_up(self.not_held, undone, gap)}
        early = [move.shift for move in self.not_held if move.shift in chosen]
        lacked = [move.shift for move in undone if move.shift in chosen]
        return early, lacked


def _moves_adding_up(early: list[Move], lacked: list[Move], gap: Q) -> list[Move]:
    """Find moves that add up to a gap.

    One shift, or a run that another filing day would explain, need only come close. Any other
    set must match exactly.
    """
    moves = early + lacked
    slack = abs(gap) * SLACK
    close = [move for move in moves if abs(move.mw - gap) <= slack]
    if close:
        return [min(close, key=lambda move: abs(move.mw - gap))]
    earliest_first = sorted(early, key=_day_reported)
    latest_first = sorted(lacked, key=_day_reported, reverse=True)
    for run in (earliest_first, latest_first):
        for size, mw in enumerate(accumulate(move.mw for move in run), 1):
            if abs(mw - gap) <= slack:
                return run[:size]
    return _exact_combination(moves, gap)


def _day_reported(move: Move) -> date:
    return move.shift.reported or move.shift.effective


def _exact_combination(moves: list[Move], gap: Q) -> list[Move]:
    if len(moves) > MOST_COMBINED:
        return []
    for size in (2, 3):
        for chosen in combinations(moves, size):
            if total(move.mw for move in chosen) == gap:
                return list(chosen)
    return []


def reports_this_year(month: Month) -> list[LseLoad]:
    reports = month.facts.about(LseLoad, (year_span(month.year)[0], month.name))
    return sorted(reports, key=lambda report: report.month)


@once
def load_steps(month: Month) -> list[tuple[Place, list[LoadStep]]]:
    """Give the steps of each place.

    A district's first reports of the Capability Year follow none, and are left out.
    """
    steps = _latest_steps(month)
    if not steps:
        return []
    _add_shifts(month, steps)
    by_place: dict[Place, list[LoadStep]] = defaultdict(list)
    for (_, district, zone), step in steps.items():
        by_place[Place(district, zone)].append(step)
    return list(by_place.items())


def all_load_steps(month: Month) -> list[LoadStep]:
    return [step for _, steps in load_steps(month) for step in steps]


def _latest_steps(month: Month) -> dict[AccountKey, LoadStep]:
    """Pair each account's latest report with the one before it.

    One with a list of customers is left to `customers_gap`, since the list holds its shifts.
    """
    listed = books_in(month)
    may = year_span(month.year)[0]
    reports = reports_this_year(month)
    first_months = {report.district: report.month for report in reversed(reports)}
    steps = {}
    for key, history in grouped(reports, account_key).items():
        latest = history[-1]
        if latest.month == first_months[latest.district] or key in listed:
            continue
        if len(history) > 1:
            before = history[-2]
            steps[key] = LoadStep(latest, before, since=before.month)
        else:
            steps[key] = LoadStep(latest, None, since=may)
    return steps


def _add_shifts(month: Month, steps: dict[AccountKey, LoadStep]) -> None:
    """Note each shift in the steps of the LSE that loses the load and the one that gains it."""
    cutoff = cache(partial(Cutoff.of, month.facts))
    start = _first_month_of_shifts(steps.values(), cutoff)
    for shift in month.facts.about(LoadShift, (start, month.name)):
        for lse, mw in ((shift.from_lse, -shift.load_mw), (shift.to_lse, shift.load_mw)):
            if not lse or not mw:
                continue
            step = steps.get((month.load_holder(lse), shift.district, shift.zone))
            if step is None:
                continue
            held_before = cutoff(step.since).holds(step.before, shift)
            held_now = cutoff(step.report.month).holds(step.report, shift)
            if held_before:
                if not held_now:
                    step.held.append(Move(shift, -mw))
            elif held_now:
                step.held.append(Move(shift, mw))
            elif shift.effective <= last_day(step.report.month):
                step.not_held.append(Move(shift, mw))


def _first_month_of_shifts(steps: Collection[LoadStep], cutoff: Callable[[str], Cutoff]) -> str:
    """Give the earliest month with shifts that one of the earlier reports may lack."""
    since = min(step.since for step in steps)
    filed = [step.before.filed for step in steps if step.before and step.before.filed]
    earliest_day = min([cutoff(since).day, *filed])
    return min(add_months(since, -1), f"{earliest_day:%Y-%m}")


def mw_gained(settlement: Settlement, shift: LoadShift, report: LseLoad) -> Q:
    """Give what a shift adds to the load that a report is about."""
    if (shift.district, shift.zone) != (report.district, report.zone):
        return ZERO
    month = settlement.month
    mw = ZERO
    if shift.to_lse is not None and month.load_holder(shift.to_lse) == report.lse:
        mw += shift.load_mw
    if month.load_holder(shift.from_lse) == report.lse:
        mw -= shift.load_mw
    return mw


def is_small(settlement: Settlement, load_mw: Q) -> bool:
    peak = if_known(settlement.requirements.peak_load, settlement.month.areas.root)
    if load_mw <= SMALL_MW:
        return True
    return peak is not None and load_mw <= SMALL_SHARE * peak.value


def is_small_growth(settlement: Settlement, expected: Q, reported: Q) -> bool:
    """Say whether a report is that of a small LSE which has won customers, or its first there."""
    if not expected:
        return reported <= SMALL_MW
    return expected < reported <= MOST_GROWTH * expected and is_small(settlement, reported)


def name_shifts(shifts: list[LoadShift]) -> str:
    return f"load_shift {some(sorted(shift.id for shift in shifts))}"


def describe_report(report: LseLoad) -> str:
    place = Place(report.district, report.zone)
    return f"{report.lse} reports {in_mw(report.load_mw)} in {place} for {report.month}"


def about_report(
    settlement: Settlement, report: LseLoad, what: str, advice: str, *, facts: Sequence[Fact], mw: Q
) -> Observation:
    """Make a finding about a load report that is so many MW off."""
    # In one company's ledger the load of `others` is billed to nobody.
    amount = None
    if settlement.month.gets_lines(report.lse):
        amount = load_cost(settlement, report.zone, mw)
    return Observation(
        what,
        advice,
        facts=facts,
        amount=amount,
        participant=report.lse,
        location=zone_location(settlement, report.zone),
        ref=f"{report.district} {report.zone}",
    )
