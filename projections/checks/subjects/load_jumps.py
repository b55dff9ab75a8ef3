"""Load reports, held against the ones before them (5.11.1, 5.11.3)."""

from collections.abc import Iterator, Sequence

from ledger.calendar import add_months, year_span
from ledger.exact import ONE, ZERO, Q, total
from ledger.facts.load import OTHERS, LoadShift, LseLoad
from ledger.grouping import grouped
from projections.checks.finding import Observation, check, note_if
from projections.checks.load_steps import (
    JUMP,
    LEAST_MW,
    SLACK,
    LoadStep,
    about_report,
    account_key,
    describe_report,
    is_small,
    is_small_growth,
    load_steps,
    mw_gained,
    name_shifts,
    reports_this_year,
)
from projections.checks.stakes import in_mw
from projections.month import Month
from projections.settlement import Settlement

# Each Capability Year's loads are measured anew, so only a far greater change is remarked on.
YEARLY_JUMP = 3


@check("load_jump", "warning", "5.11.1, 5.11.3", personal=True)
def load_jumps(settlement: Settlement) -> Iterator[Observation]:
    for _, steps in load_steps(settlement.month):
        scale = _scale_for_departures(steps)
        for step in steps:
            reported = step.report.load_mw
            expected = step.expected_mw
            if abs(reported - expected) >= LEAST_MW and abs(reported - expected * scale) >= LEAST_MW:
                yield from _jump(settlement, step)
    yield from _yearly_jumps(settlement)


def _scale_for_departures(steps: list[LoadStep]) -> Q:
    """Give what a place's loads grow by, if each holds its share of the departures there (5.11.1)."""
    remaining = total(step.expected_mw for step in steps)
    if remaining <= 0:
        return ONE
    departed = ZERO
    for step in steps:
        for move in step.held:
            if move.shift.to_lse is None:
                departed -= move.mw
    return (remaining + departed) / remaining


def _jump(settlement: Settlement, step: LoadStep) -> Iterator[Observation]:
    """Make the finding for a report that is off by just some shifts, or else far off."""
    report = step.report
    expected = step.expected_mw
    if report.lse == OTHERS:
        # Like the settlement, which knows only some of the shifts of `others`.
        expected = max(ZERO, expected)
    gap = report.load_mw - expected
    early, lacked = step.shifts_making(gap)
    reports = list(filter(None, [report, step.before]))
    if early or lacked:
        what = _describe_gap(step, expected)
        if early:
            what += f"; it seems to hold {name_shifts(early)} already, which then counts twice"
        if lacked:
            what += f"; it seems to lack {name_shifts(lacked)}, which then drops out"
        advice = "give the report the day on which it was filed, as filed, or correct its load_mw"
        yield about_report(settlement, report, what, advice, facts=[*reports, *early, *lacked], mw=gap)
    elif abs(gap) > JUMP * expected:
        what = _describe_gap(step, expected) + _scale_hint(report.load_mw, expected)
        advice = "correct its load_mw, or record the load_shift that explains it"
        shifts = [move.shift for move in step.held]
        found = about_report(settlement, report, what, advice, facts=[*reports, *shifts], mw=gap)
        has_grown = is_small_growth(settlement, expected, report.load_mw)
        yield found._replace(severity=note_if(has_grown))


def _describe_gap(step: LoadStep, expected: Q) -> str:
    start = "no earlier report there"
    if step.before:
        start = f"its {step.before.month} report of {in_mw(step.before.load_mw)}"
    return (
        f"{describe_report(step.report)}, but with {start} and the shifts that it is taken to hold, "
        f"{in_mw(expected)} are expected"
    )


def _yearly_jumps(settlement: Settlement) -> Iterator[Observation]:
    """Hold May's reports, where they are still in force, against the last of the year before."""
    month = settlement.month
    may = year_span(month.year)[0]
    accounts = grouped(reports_this_year(month), account_key)
    from_may = {key: reports[0] for key, reports in accounts.items() if reports[-1].month == may}
    if not from_may:
        return
    for before in _last_reports_before(month, may):
        report = from_may.get(account_key(before))
        if report and _far_apart(report.load_mw, before.load_mw):
            shifts = month.facts.about(LoadShift, (before.month, add_months(may, -1)))
            gained = total(mw_gained(settlement, shift, report) for shift in shifts)
            expected = before.load_mw + gained
            if _far_apart(report.load_mw, expected):
                yield _yearly_jump(settlement, report, before, expected)


def _last_reports_before(month: Month, may: str) -> Sequence[LseLoad]:
    for back in range(1, 13):
        reports = month.facts.about(LseLoad, add_months(may, -back))
        if reports:
            return reports
    return []


def _yearly_jump(settlement: Settlement, report: LseLoad, before: LseLoad, expected: Q) -> Observation:
    hint = _scale_hint(report.load_mw, expected)
    what = f"{describe_report(report)}, but ended the last Capability Year with about {in_mw(expected)}{hint}"
    advice = "check its load_mw"
    gap = report.load_mw - expected
    found = about_report(settlement, report, what, advice, facts=[report, before], mw=gap)
    # The last report may be a year old, so any growth will do that does not look like a slip of scale.
    has_grown = gap > 0 and not hint and is_small(settlement, report.load_mw)
    return found._replace(severity=note_if(has_grown))


def _far_apart(one: Q, other: Q) -> bool:
    return 0 < YEARLY_JUMP * min(one, other) < max(one, other)


def _scale_hint(reported: Q, expected: Q) -> str:
    if expected > 0 and 500 < reported / expected < 2000:
        return "; that looks like kW typed as MW"
    for places in (-3, -2, -1, 1, 2):
        if abs(reported - expected * Q(10) ** places) < 20 * SLACK * reported:
            return "; that looks like a shifted decimal point"
    return ""
