"""Load reports, held against the ones before them (5.11.1, 5.11.3)."""

from collections.abc import Iterator

from ledger.calendar import add_months, year_span
from ledger.exact import ONE, ZERO, Q, total
from ledger.facts.load import OTHERS, LoadShift, LseLoad
from ledger.grouping import grouped
from projections.checks.finding import Found, check
from projections.checks.load_steps import (
    JUMP,
    LEAST_MW,
    SLACK,
    LoadStep,
    about_report,
    gain,
    is_small,
    is_small_growth,
    load_steps,
    reports_this_year,
    shifts_named,
)
from projections.checks.stakes import in_mw
from projections.load.accounts import Place
from projections.settlement import Settlement

# Each Capability Year's loads are measured anew, so only a far greater change is remarked on.
YEARLY_JUMP = 3


@check("load_jump", "warning", "5.11.1, 5.11.3", personal=True)
def load_jumps(s: Settlement) -> Iterator[Found]:
    for place, steps in load_steps(s.month):
        left = total(step.expected_mw for step in steps)
        departed = -total(m.mw for step in steps for m in step.held if m.shift.to_lse is None)
        # 5.11.1: a report may also hold its share of the departures there.
        spread = (left + departed) / left if left > 0 else ONE
        for step in steps:
            reported, expected = step.report.load_mw, step.expected_mw
            if abs(reported - expected) >= LEAST_MW and abs(reported - expected * spread) >= LEAST_MW:
                yield from _jump(s, place, step)
    yield from _yearly_jumps(s)


def _jump(s: Settlement, place: Place, step: LoadStep) -> Iterator[Found]:
    report, before = step.report, step.before
    # Like the settlement, which knows only some of the shifts of `others`.
    expected = max(ZERO, step.expected_mw) if report.lse == OTHERS else step.expected_mw
    gap = report.load_mw - expected
    early, lacked = step.shifts_making(gap)
    if not (early or lacked or abs(gap) > JUMP * expected):
        return
    start = f"its {before.month} report of {in_mw(before.load_mw)}" if before else "no earlier report there"
    what = (
        f"{report.lse} reports {in_mw(report.load_mw)} in {place} for {report.month}, but with {start} and "
        f"the shifts that it is taken to hold, {in_mw(expected)} are expected"
    )
    if early:
        what += f"; it seems to hold {shifts_named(early)} already, which then counts twice"
    if lacked:
        what += f"; it seems to lack {shifts_named(lacked)}, which then drops out"
    if early or lacked:
        advice = "give the report the day on which it was filed, as filed, or correct its load_mw"
    else:
        what += _scale_hint(report.load_mw, expected)
        advice = "correct its load_mw, or record the load_shift that explains it"
    facts = [report, *filter(None, [before]), *(early + lacked or [move.shift for move in step.held])]
    found = about_report(s, report, what, advice, facts, gap)
    grown = not (early or lacked) and is_small_growth(s, expected, report.load_mw)
    yield found._replace(severity="note") if grown else found


def _yearly_jumps(s: Settlement) -> Iterator[Found]:
    month, may = s.month, year_span(s.month.year)[0]
    accounts = grouped(reports_this_year(month), lambda r: (r.lse, r.district, r.zone))
    if not (firsts := {key: found[0] for key, found in accounts.items() if found[-1].month == may}):
        return
    for back in range(1, 13):
        if last := month.facts.about(LseLoad, add_months(may, -back)):
            break
    for before in last:
        report = firsts.get((before.lse, before.district, before.zone))
        if report and _far_apart(report.load_mw, before.load_mw):
            shifts = month.facts.about(LoadShift, (before.month, add_months(may, -1)))
            expected = before.load_mw + total(gain(s, shift, report) for shift in shifts)
            if _far_apart(report.load_mw, expected):
                yield _yearly_jump(s, report, before, expected)


def _yearly_jump(s: Settlement, report: LseLoad, before: LseLoad, expected: Q) -> Found:
    hint = _scale_hint(report.load_mw, expected)
    what = (
        f"{report.lse} reports {in_mw(report.load_mw)} in {Place(report.district, report.zone)} "
        f"for {report.month}, but ended the last Capability Year with about {in_mw(expected)}{hint}"
    )
    gap = report.load_mw - expected
    found = about_report(s, report, what, "check its load_mw", [report, before], gap)
    # The last report may be a year old, so any growth will do that does not look like a slip of scale.
    grown = gap > 0 and not hint and is_small(s, report.load_mw)
    return found._replace(severity="note") if grown else found


def _far_apart(one: Q, other: Q) -> bool:
    return 0 < YEARLY_JUMP * min(one, other) < max(one, other)


def _scale_hint(reported: Q, expected: Q) -> str:
    if expected > 0 and 500 < reported / expected < 2000:
        return "; that looks like kW typed as MW"
    shifted = any(abs(reported - expected * Q(10) ** n) < 20 * SLACK * reported for n in (-3, -2, -1, 1, 2))
    return "; that looks like a shifted decimal point" if shifted else ""
