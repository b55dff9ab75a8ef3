"""Load that drops out of later reports, or is shifted from an LSE that lacks it (5.11.1, 5.11.3)."""

from collections.abc import Iterator

from ledger.calendar import days_from, days_in
from ledger.exact import ZERO, total
from ledger.facts.load import LseLoad
from ledger.grouping import grouped
from projections.checks.finding import Found, check
from projections.checks.load_steps import LEAST_MW, about_report, shifts_named
from projections.checks.stakes import in_mw, of_load
from projections.load.accounts import Account, Place
from projections.settlement import Settlement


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
        return about_report(s, report, what, advice, [report], report.load_mw)
    loads = s.loads().by_place[place]
    spread = total(loads[r.lse].value - a.net_mw for r, a in later.items() if s.month.gets_lines(r.lse))
    what += (
        f", so {shifts_named(departures)}, a departure, adds {in_mw(spread)} to the later reports, "
        "which may hold "
        "their share already"
    )
    found = about_report(s, report, what, advice, [report, *departures, *later], ZERO)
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
                f"{lse} loses {in_mw(has + over)} in {place} by {shifts_named(lost)}, but has only "
                f"{in_mw(has)} there",
                "check each shift's load_mw, district, zone and direction",
                lost,
                of_load(s, place.zone, over * days / days_in(month)),
                lse,
                s.month.areas.of_zone(place.zone).location,
                f"{place.district} {place.zone}",
            )
