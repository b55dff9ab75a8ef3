"""Load reports, held against those that follow them and those of other LSEs (5.11.1)."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ledger.calendar import add_months, year_span
from ledger.exact import ZERO, Q, total
from ledger.facts.load import OTHERS, LoadShift, LseLoad
from ledger.grouping import grouped
from projections.checks.finding import Observation, check, note_if
from projections.checks.load_steps import (
    JUMP,
    LEAST_MW,
    AccountKey,
    LoadStep,
    Move,
    about_report,
    account_key,
    all_load_steps,
    describe_report,
    is_small_growth,
    load_steps,
    mw_gained,
)
from projections.checks.series import swapped_pairs
from projections.checks.stakes import in_mw
from projections.load.accounts import Place
from projections.load.customers import books_in
from projections.settlement import Settlement

# Rounded loads that are closer than this may well change places.
LEAST_SWAP = Q(5, 100)
SLIPPED = {Q(-1): "ran the other way", Q(10): "were ten times that", Q(1, 10): "were a tenth of that"}


class Side(NamedTuple):
    """One party's report, how far it is from the load expected, and a shift that it holds."""

    step: LoadStep
    gap: Q
    move: Move

    def fits(self, times: Q) -> bool:
        """Say whether the report is off, and would not be if the shift were so many times its size."""
        explained = self.move.mw * (times - 1)
        return abs(self.gap) >= LEAST_MW and abs(self.gap - explained) < LEAST_MW


@check("load_swapped", "warning", "5.11.1")
def swapped_loads(settlement: Settlement) -> Iterator[Observation]:
    """Find swapped loads of like size, neither of which jumps far enough for `load_jump`."""
    steps = all_load_steps(settlement.month)
    figures = [(step, step.report.load_mw, step.expected_mw) for step in steps]
    for one, other in swapped_pairs(figures):
        gap = one.report.load_mw - one.expected_mw
        smaller = min(one.expected_mw, other.expected_mw)
        if LEAST_SWAP * smaller < abs(gap) <= JUMP * smaller and not any(one.shifts_making(gap)):
            what = (
                f"{describe_report(one.report)}, and {describe_report(other.report)}: "
                "each is just what is expected of the other"
            )
            advice = "check whether the two are swapped"
            facts = [one.report, other.report, *filter(None, [one.before, other.before])]
            yield about_report(settlement, one.report, what, advice, facts=facts, mw=gap)


@check("shift_mistyped", "warning", "5.11.3")
def shifts_that_the_reports_belie(settlement: Settlement) -> Iterator[Observation]:
    """Find a shift whose direction or decimal point the reports contradict.

    Every report that holds the shift must be off by just what the slip would put it off.
    """
    for _, steps in load_steps(settlement.month):
        for shift, sides in _sides_by_shift(steps).items():
            first = sides[0]
            for times, slip in SLIPPED.items():
                all_fit = all(side.fits(times) for side in sides)
                if all_fit and not any(first.step.shifts_making(first.gap)):
                    yield _mistyped_shift(settlement, shift, sides, slip)


def _sides_by_shift(steps: list[LoadStep]) -> dict[LoadShift, list[Side]]:
    """Give the sides of each shift between LSEs in a place, unless all its reports are as expected."""
    gaps = [step.report.load_mw - step.expected_mw for step in steps]
    if all(abs(gap) < LEAST_MW for gap in gaps):
        return {}
    sides = []
    for step, gap in zip(steps, gaps, strict=True):
        sides += [Side(step, gap, move) for move in step.held if move.shift.to_lse]
    return grouped(sides, lambda side: side.move.shift)


def _mistyped_shift(settlement: Settlement, shift: LoadShift, sides: list[Side], slip: str) -> Observation:
    reports = [side.step.report for side in sides]
    earlier = [side.step.before for side in sides if side.step.before]
    lses = " and ".join(report.lse for report in reports)
    what = (
        f"{shift} moves {in_mw(shift.load_mw)} from {shift.from_lse} to {shift.to_lse}, but "
        f"the {reports[0].month} load of {lses} is just as if it {slip}"
    )
    advice = "check the shift's direction and load_mw, and then the reports"
    facts = [shift, *reports, *earlier]
    found = about_report(settlement, reports[0], what, advice, facts=facts, mw=sides[0].gap)
    return found._replace(participant=shift.from_lse, ref=shift.id)


@check("load_first", "warning", "5.11.1", personal=True)
def first_reports_against_later_ones(settlement: Settlement) -> Iterator[Observation]:
    """Hold May's reports, which follow none, against the next two.

    Where June's and July's agree with each other, May's is the odd one out.
    """
    month = settlement.month
    may = year_span(month.year)[0]
    if month.name != may:
        return
    in_may = _by_account(month.facts.about(LseLoad, may))
    if not in_may:
        return
    june = add_months(may, 1)
    may_mw = {key: report.load_mw for key, report in in_may.items()}
    jumped = {}
    for key, report in _by_account(month.facts.about(LseLoad, june)).items():
        if key not in books_in(month) and _is_jump(may_mw.get(key, ZERO), report.load_mw):
            jumped[key] = report
    if not jumped:
        return
    in_july = _by_account(month.facts.about(LseLoad, add_months(may, 2)))
    shifts = month.facts.about(LoadShift, (add_months(may, -1), june))
    by_place = grouped(shifts, lambda shift: (shift.district, shift.zone))
    for key, report in jumped.items():
        if key not in in_july or _is_jump(report.load_mw, in_july[key].load_mw):
            continue
        there = by_place.get((report.district, report.zone), [])
        reachable = _nearest_reachable(settlement, may_mw.get(key, ZERO), there, report)
        if _is_jump(reachable, report.load_mw):
            yield _odd_first_report(settlement, in_may.get(key), report, in_july[key], reachable)


def _by_account(reports: Sequence[LseLoad]) -> dict[AccountKey, LseLoad]:
    return {account_key(report): report for report in reports if report.lse != OTHERS}


def _is_jump(expected: Q, reported: Q) -> bool:
    return abs(reported - expected) > JUMP * expected


def _nearest_reachable(settlement: Settlement, start_mw: Q, shifts: list[LoadShift], report: LseLoad) -> Q:
    """Give the load nearest to a report that these shifts allow, whichever of them it holds."""
    gains = [mw_gained(settlement, shift, report) for shift in shifts]
    least = start_mw + total(gain for gain in gains if gain < 0)
    most = start_mw + total(gain for gain in gains if gain > 0)
    return min(max(report.load_mw, least), most)


def _odd_first_report(
    settlement: Settlement, may: LseLoad | None, june: LseLoad, july: LseLoad, reachable: Q
) -> Observation:
    month = settlement.month.name
    may_load = in_mw(may.load_mw) if may else "no load"
    what = (
        f"{june.lse} reports {may_load} in {Place(june.district, june.zone)} for {month}, but "
        f"{in_mw(june.load_mw)} for {june.month} and {in_mw(july.load_mw)} for {july.month}, "
        "and no shifts make up the difference"
    )
    advice = f"correct its load for {month}, or record the load_shift that explains it"
    facts = list(filter(None, [may, june, july]))
    found = about_report(settlement, june, what, advice, facts=facts, mw=june.load_mw - reachable)
    has_grown = is_small_growth(settlement, reachable, june.load_mw)
    return found._replace(severity=note_if(has_grown))
