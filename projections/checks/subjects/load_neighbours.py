"""Load reports, held against those that follow them and those of other LSEs (5.11.1)."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ledger.calendar import add_months, year_span
from ledger.exact import ZERO, Q, total
from ledger.facts.load import OTHERS, LoadShift, LseLoad
from ledger.grouping import grouped
from projections.checks.finding import Found, check
from projections.checks.load_steps import (
    JUMP,
    LEAST_MW,
    LoadStep,
    Move,
    about_report,
    gain,
    is_small_growth,
    load_steps,
)
from projections.checks.series import crosswise
from projections.checks.stakes import in_mw
from projections.load.accounts import Place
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
        return abs(self.gap) >= LEAST_MW > abs(self.gap - self.move.mw * (times - 1))


@check("load_swapped", "warning", "5.11.1")
def swapped_loads(s: Settlement) -> Iterator[Found]:
    """Two LSEs of like size, neither of which jumps far enough for `load_jump`."""
    steps = [step for _, found in load_steps(s.month) for step in found]
    for a, b in crosswise([(step, step.report.load_mw, step.expected_mw) for step in steps]):
        gap, smaller = a.report.load_mw - a.expected_mw, min(a.expected_mw, b.expected_mw)
        if LEAST_SWAP * smaller < abs(gap) <= JUMP * smaller and not any(a.shifts_making(gap)):
            what = f"{_told(a.report)}, and {_told(b.report)}: each is just what is expected of the other"
            facts = [a.report, b.report, *filter(None, [a.before, b.before])]
            yield about_report(s, a.report, what, "check whether the two are swapped", facts, gap)


def _told(r: LseLoad) -> str:
    return f"{r.lse} reports {in_mw(r.load_mw)} in {Place(r.district, r.zone)} for {r.month}"


@check("shift_mistyped", "warning", "5.11.3")
def shifts_that_the_reports_belie(s: Settlement) -> Iterator[Found]:
    """Every report that holds the shift must be off by just what the slip would put it off."""
    for _, steps in load_steps(s.month):
        gaps = [(step, step.report.load_mw - step.expected_mw) for step in steps]
        if all(abs(gap) < LEAST_MW for _, gap in gaps):
            continue
        sides = [Side(step, gap, move) for step, gap in gaps for move in step.held if move.shift.to_lse]
        for shift, found in grouped(sides, lambda side: side.move.shift).items():
            for times, slip in SLIPPED.items():
                if all(side.fits(times) for side in found) and not any(
                    found[0].step.shifts_making(found[0].gap)
                ):
                    reports = [side.step.report for side in found]
                    what = (
                        f"{shift} moves {in_mw(shift.load_mw)} from {shift.from_lse} to {shift.to_lse}, but "
                        f"the {reports[0].month} load of {' and '.join(r.lse for r in reports)} is just as "
                        f"if it {slip}"
                    )
                    advice = "check the shift's direction and load_mw, and then the reports"
                    facts = [shift, *reports, *filter(None, (side.step.before for side in found))]
                    told = about_report(s, reports[0], what, advice, facts, found[0].gap)
                    yield told._replace(participant=shift.from_lse, ref=shift.id)


def _by_account(reports: Sequence[LseLoad]) -> dict[tuple[str, str, str], LseLoad]:
    return {(r.lse, r.district, r.zone): r for r in reports if r.lse != OTHERS}


@check("load_first", "warning", "5.11.1", personal=True)
def first_reports_against_later_ones(s: Settlement) -> Iterator[Found]:
    """May's reports follow none. Where June's and July's agree with each other, May's is the odd one out."""
    facts, may = s.month.facts, year_span(s.month.year)[0]
    if s.month.name != may or not (first := _by_account(facts.about(LseLoad, may))):
        return
    june, july = add_months(may, 1), add_months(may, 2)
    loads = {key: report.load_mw for key, report in first.items()}
    second = _by_account(facts.about(LseLoad, june))
    if not (odd := {key: r for key, r in second.items() if _apart(loads.get(key, ZERO), r.load_mw)}):
        return
    third = _by_account(facts.about(LseLoad, july))
    shifts = grouped(facts.about(LoadShift, (add_months(may, -1), june)), lambda t: (t.district, t.zone))
    for key, report in odd.items():
        gains = [gain(s, shift, report) for shift in shifts.get((report.district, report.zone), ())]
        mw = loads.get(key, ZERO)
        # Whichever of the shifts each report holds, June's load lies between these.
        least, most = (mw + total(pick(ZERO, g) for g in gains) for pick in (min, max))
        reached = min(max(report.load_mw, least), most)
        if (
            key in third
            and not _apart(report.load_mw, third[key].load_mw)
            and _apart(reached, report.load_mw)
        ):
            what = (
                f"{report.lse} reports {in_mw(mw) if key in first else 'no load'} in "
                f"{Place(report.district, report.zone)} for {may}, but {in_mw(report.load_mw)} for {june} "
                f"and {in_mw(third[key].load_mw)} for {july}, and no shifts make up the difference"
            )
            advice = f"correct its load for {may}, or record the load_shift that explains it"
            rows = [*filter(None, [first.get(key)]), report, third[key]]
            found = about_report(s, report, what, advice, rows, report.load_mw - reached)
            yield found._replace(severity="note") if is_small_growth(s, reached, report.load_mw) else found


def _apart(expected: Q, reported: Q) -> bool:
    return abs(reported - expected) > JUMP * expected
