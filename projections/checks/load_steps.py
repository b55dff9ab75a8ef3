"""Each load report in force, beside the one before it and the shifts in between (5.11.3)."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache, partial
from itertools import accumulate, combinations
from typing import NamedTuple

from ledger.calendar import add_months, last_day, year_span
from ledger.errors import some
from ledger.exact import ZERO, Q, total
from ledger.facts.load import LoadShift, LseLoad
from ledger.grouping import grouped
from ledger.kinds import Fact
from projections.checks.finding import Found
from projections.checks.stakes import if_known, of_load
from projections.load.accounts import Place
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


class Move(NamedTuple):
    shift: LoadShift
    mw: Q  # what it adds to the LSE's load


@dataclass
class LoadStep:
    report: LseLoad
    before: LseLoad | None
    held: list[Move] = field(default_factory=list)  # by this report, and not by the one before
    not_held: list[Move] = field(default_factory=list)  # by either, though effective by the month's end

    @property
    def expected_mw(self) -> Q:
        return (self.before.load_mw if self.before else ZERO) + total(move.mw for move in self.held)

    def shifts_making(self, gap: Q) -> tuple[list[LoadShift], list[LoadShift]]:
        """The shifts that the report seems to hold early, and those that it seems to lack."""
        lacked = [Move(shift, -mw) for shift, mw in self.held]
        chosen = {move.shift for move in _adding_up(self.not_held, lacked, gap)}
        early, late = ([m.shift for m in moves if m.shift in chosen] for moves in (self.not_held, lacked))
        return early, late


def _adding_up(early: list[Move], lacked: list[Move], gap: Q) -> list[Move]:
    """One shift, or a run that another filing day would explain; any other set must match exactly."""

    def reported(move: Move) -> date:
        return move.shift.reported or move.shift.effective

    every, slack = early + lacked, abs(gap) * SLACK
    if nearest := [move for move in every if abs(move.mw - gap) <= slack]:
        return [min(nearest, key=lambda move: abs(move.mw - gap))]
    for run in (sorted(early, key=reported), sorted(lacked, key=reported, reverse=True)):
        for size, mw in enumerate(accumulate(move.mw for move in run), 1):
            if abs(mw - gap) <= slack:
                return run[:size]
    for size in (2, 3) if len(every) <= MOST_COMBINED else ():
        for moves in combinations(every, size):
            if total(move.mw for move in moves) == gap:
                return list(moves)
    return []


def reports_this_year(month: Month) -> list[LseLoad]:
    reports = month.facts.about(LseLoad, (year_span(month.year)[0], month.name))
    return sorted(reports, key=lambda report: report.month)


@once
def load_steps(month: Month) -> list[tuple[Place, list[LoadStep]]]:
    """A district's first reports of the Capability Year follow none, and are left out."""
    reports, steps = reports_this_year(month), dict[tuple[str, str, str], LoadStep]()
    first = {report.district: report.month for report in reversed(reports)}
    for key, found in grouped(reports, lambda r: (r.lse, r.district, r.zone)).items():
        if found[-1].month > first[found[-1].district]:
            steps[key] = LoadStep(found[-1], found[-2] if len(found) > 1 else None)
    if not steps:
        return []
    may, cutoff = year_span(month.year)[0], cache(partial(Cutoff.of, month.facts))
    start = min(step.before.month if step.before else may for step in steps.values())
    filed = [s.before.filed for s in steps.values() if s.before and s.before.filed]
    start = min(add_months(start, -1), f"{min([cutoff(start).day, *filed]):%Y-%m}")
    for shift in month.facts.about(LoadShift, (start, month.name)):
        for name, mw in ((shift.from_lse, -shift.load_mw), (shift.to_lse, shift.load_mw)):
            step = name and mw and steps.get((month.load_holder(name), shift.district, shift.zone))
            if not step:
                continue
            then = cutoff(step.before.month if step.before else may).holds(step.before, shift)
            if cutoff(step.report.month).holds(step.report, shift) != then:
                step.held.append(Move(shift, -mw if then else mw))
            elif not then and shift.effective <= last_day(step.report.month):
                step.not_held.append(Move(shift, mw))
    by_place: dict[Place, list[LoadStep]] = defaultdict(list)
    for (_, district, zone), step in steps.items():
        by_place[Place(district, zone)].append(step)
    return list(by_place.items())


def gain(s: Settlement, shift: LoadShift, report: LseLoad) -> Q:
    """What the shift adds to the load that the report is about."""
    if (shift.district, shift.zone) != (report.district, report.zone):
        return ZERO
    gains = shift.to_lse is not None and s.month.load_holder(shift.to_lse) == report.lse
    return shift.load_mw * (gains - (s.month.load_holder(shift.from_lse) == report.lse))


def is_small(s: Settlement, load_mw: Q) -> bool:
    peak = if_known(s.requirements.peak_load, s.month.areas.root)
    return load_mw <= SMALL_MW or (peak is not None and load_mw <= SMALL_SHARE * peak.value)


def is_small_growth(s: Settlement, expected: Q, reported: Q) -> bool:
    """Tell whether a report is that of a small LSE which has won customers, or its first ones there."""
    if not expected:
        return reported <= SMALL_MW
    return expected < reported <= MOST_GROWTH * expected and is_small(s, reported)


def shifts_named(shifts: list[LoadShift]) -> str:
    return f"load_shift {some(sorted(shift.id for shift in shifts))}"


def about_report(
    s: Settlement, report: LseLoad, what: str, advice: str, facts: Sequence[Fact], mw: Q
) -> Found:
    # In one company's ledger the load of `others` is billed to nobody.
    amount = of_load(s, report.zone, mw) if s.month.gets_lines(report.lse) else None
    location = s.month.areas.of_zone(report.zone).location
    return Found(what, advice, facts, amount, report.lse, location, f"{report.district} {report.zone}")
