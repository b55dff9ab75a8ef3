"""Load reports, held against the ones before them (5.11.1, 5.11.3)."""

from collections.abc import Iterator, Sequence

from ledger.calendar import add_months, days_from, days_in, year_span
from ledger.errors import some
from ledger.exact import ONE, ZERO, Q, total
from ledger.facts.load import OTHERS, LoadShift, LseLoad
from ledger.grouping import grouped
from ledger.kinds import Fact
from projections.checks.finding import Found, check
from projections.checks.load_steps import SLACK, LoadStep, load_steps, reports_this_year
from projections.checks.stakes import in_mw, of_load
from projections.load.accounts import Account, Place
from projections.settlement import Settlement

JUMP = Q(1, 4)
# Each Capability Year's loads are measured anew, so only a far greater change is remarked on.
YEARLY_JUMP = 3
LEAST_MW = Q(1, 1000)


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
        what += f"; it seems to hold {_named(early)} already, which then counts twice"
    if lacked:
        what += f"; it seems to lack {_named(lacked)}, which then drops out"
    if early or lacked:
        advice = "give the report the day on which it was filed, as filed, or correct its load_mw"
    else:
        what += _scale_hint(report.load_mw, expected)
        advice = "correct its load_mw, or record the load_shift that explains it"
    facts = [report, *filter(None, [before]), *(early + lacked or [move.shift for move in step.held])]
    yield _of_report(s, report, what, advice, facts, gap)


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
            expected = before.load_mw + total(_gain(s, shift, report) for shift in shifts)
            if _far_apart(report.load_mw, expected):
                what = (
                    f"{report.lse} reports {in_mw(report.load_mw)} in {Place(report.district, report.zone)} "
                    f"for {may}, but ended the last Capability Year with about {in_mw(expected)}"
                    + _scale_hint(report.load_mw, expected)
                )
                gap = report.load_mw - expected
                yield _of_report(s, report, what, "check its load_mw", [report, before], gap)


def _far_apart(one: Q, other: Q) -> bool:
    return 0 < YEARLY_JUMP * min(one, other) < max(one, other)


def _gain(s: Settlement, shift: LoadShift, report: LseLoad) -> Q:
    if (shift.district, shift.zone) != (report.district, report.zone):
        return ZERO
    gains = shift.to_lse is not None and s.month.load_holder(shift.to_lse) == report.lse
    return shift.load_mw * (gains - (s.month.load_holder(shift.from_lse) == report.lse))


def _scale_hint(reported: Q, expected: Q) -> str:
    if expected > 0 and 500 < reported / expected < 2000:
        return "; that looks like kW typed as MW"
    shifted = any(abs(reported - expected * Q(10) ** n) < 20 * SLACK * reported for n in (-3, -2, -1, 1, 2))
    return "; that looks like a shifted decimal point" if shifted else ""


def _named(shifts: list[LoadShift]) -> str:
    return f"load_shift {some(sorted(shift.id for shift in shifts))}"


def _of_report(s: Settlement, report: LseLoad, what: str, advice: str, facts: Sequence[Fact], mw: Q) -> Found:
    # In one company's ledger the load of `others` is billed to nobody.
    amount = of_load(s, report.zone, mw) if s.month.gets_lines(report.lse) else None
    location = s.month.areas.of_zone(report.zone).location
    return Found(what, advice, facts, amount, report.lse, location, f"{report.district} {report.zone}")


@check("load_missing", "warning", "5.11.1", quick=True)
def missing_from_later_reports(s: Settlement) -> Iterator[Found]:
    standing = {
        place: {account.report: account for account in accounts.values() if account.report}
        for place, accounts in s.loads().accounts.items()
    }
    reports = s.loads().reports
    in_district = {report.district: report.month for report in reports}
    latest = max(in_district.values(), default="")
    # Each district files on its own, so a few later reports do not make the rest overdue.
    expected = s.month.own is not None or 2 * list(in_district.values()).count(latest) >= len(in_district)
    for place, accounts in standing.items():
        here = max((report.month for report in accounts), default="")
        serving = [r for r, account in accounts.items() if r.month < latest and r.load_mw and account.net_mw]
        for report in (r for r in serving if r.month < here):
            yield _lse_missing(s, place, report, here, accounts)
        if left := [report for report in serving if report.month == here]:
            zone_only = here < in_district[place.district]
            yield Found(
                f"{place} is missing from the {in_district[place.district] if zone_only else latest} load "
                f"report{f' for {place.district}' if zone_only else 's'}; its report of {here} still counts",
                "import the later report, with zero for load that is gone",
                left,
                of_load(s, place.zone, total(r.load_mw for r in left if s.month.gets_lines(r.lse))),
                left[0].lse if len(left) == 1 else "",
                s.month.areas.of_zone(place.zone).location,
                f"{place.district} {place.zone}",
                None if zone_only or expected else "note",
            )


def _lse_missing(
    s: Settlement, place: Place, report: LseLoad, latest: str, accounts: dict[LseLoad, Account]
) -> Found:
    what = (
        f"{report.lse} is missing from the {latest} load report for {place}; "
        f"its report of {report.month} still counts"
    )
    advice = f"record its load for {latest}, zero if it has none"
    later = {r: account for r, account in accounts.items() if r.month == latest}
    if not (departures := [shift for shift in accounts[report].losses if shift.to_lse is None]):
        return _of_report(s, report, what, advice, [report], report.load_mw)
    loads = s.loads().by_place[place]
    spread = total(loads[r.lse].value - a.net_mw for r, a in later.items() if s.month.gets_lines(r.lse))
    what += (
        f", so {_named(departures)}, a departure, adds {in_mw(spread)} to the later reports, which may hold "
        "their share already"
    )
    found = _of_report(s, report, what, advice, [report, *departures, *later], ZERO)
    return found._replace(amount=of_load(s, place.zone, spread))


@check("shift_unbacked", "warning", "5.11.3")
def shifts_of_no_load(s: Settlement) -> Iterator[Found]:
    """Next month, when the shifts are reflected, that load is below zero and nothing settles."""
    loads, month = s.loads(), s.month.name
    gained = grouped(loads.pending, lambda shift: (shift.to_lse, shift.district, shift.zone))
    for key, lost in grouped(loads.pending, lambda t: (t.from_lse, t.district, t.zone)).items():
        lse, place = key[0], Place(*key[1:])
        load = loads.by_place.get(place, {}).get(lse)
        has = (load.value if load else ZERO) + total(shift.load_mw for shift in gained.get(key, ()))
        if s.month.buys_spot(lse) and (over := total(shift.load_mw for shift in lost) - has) >= LEAST_MW:
            days = max(days_from(shift.effective, month) for shift in lost)
            yield Found(
                f"{lse} loses {in_mw(has + over)} in {place} by {_named(lost)}, but has only "
                f"{in_mw(has)} there",
                "check each shift's load_mw, district, zone and direction",
                lost,
                of_load(s, place.zone, over * days / days_in(month)),
                lse,
                s.month.areas.of_zone(place.zone).location,
                f"{place.district} {place.zone}",
            )
