"""Load that drops out of later reports, or is shifted from an LSE that lacks it (5.11.1, 5.11.3)."""

from collections.abc import Iterator

from ledger.calendar import days_from, days_in
from ledger.exact import ZERO, total
from ledger.facts.load import LseLoad
from ledger.grouping import grouped
from projections.checks.finding import Observation, check, note_if, sole_participant
from projections.checks.load_steps import LEAST_MW, about_report, name_shifts
from projections.checks.rows import zone_location
from projections.checks.stakes import in_mw, load_cost
from projections.load.accounts import LoadAccount, Place
from projections.load.customers import ListedReport, recorded_facts
from projections.settlement import Settlement


@check("load_missing", "warning", "5.11.1", quick=True)
def missing_from_later_reports(settlement: Settlement) -> Iterator[Observation]:
    """Find the LSEs, zones and districts whose old reports still count, though others filed since."""
    loads = settlement.loads()
    district_months = {report.district: report.month for report in loads.reports}
    latest = max(district_months.values(), default="")
    for place, accounts in loads.accounts.items():
        by_report = {}
        for account in accounts.values():
            # A list of customers keeps its load up to date with no later report.
            if account.report and not isinstance(account.report, ListedReport):
                by_report[account.report] = account
        latest_here = max((report.month for report in by_report), default="")
        left_behind = []
        for report, account in by_report.items():
            if report.month >= latest or not report.load_mw or not account.net_mw:
                continue
            if report.month < latest_here:
                yield _lse_missing(settlement, place, report, latest_here, by_report)
            else:
                left_behind.append(report)
        if left_behind:
            yield _place_missing(settlement, place, left_behind, district_months)


def _place_missing(
    settlement: Settlement, place: Place, reports: list[LseLoad], district_months: dict[str, str]
) -> Observation:
    """Make the finding for a zone that its district left out, or a district that has not filed."""
    month = settlement.month
    last_filed = reports[0].month
    if last_filed < district_months[place.district]:
        missing_from = f"the {district_months[place.district]} load report for {place.district}"
        is_overdue = True
    else:
        missing_from = f"the {max(district_months.values())} load reports"
        is_overdue = month.own is not None or _most_have_filed(list(district_months.values()))
    billed_mw = total(report.load_mw for report in reports if month.gets_lines(report.lse))
    return Observation(
        f"{place} is missing from {missing_from}; its report of {last_filed} still counts",
        "import the later report, with zero for load that is gone",
        facts=reports,
        amount=load_cost(settlement, place.zone, billed_mw),
        participant=sole_participant([report.lse for report in reports]),
        location=zone_location(settlement, place.zone),
        ref=f"{place.district} {place.zone}",
        severity=note_if(not is_overdue),
    )


def _most_have_filed(months: list[str]) -> bool:
    """Say whether at least half of the districts have filed for the latest of these months.

    Each district files on its own, so a few later reports do not make the rest overdue.
    """
    return 2 * months.count(max(months)) >= len(months)


def _lse_missing(
    settlement: Settlement, place: Place, report: LseLoad, latest: str, accounts: dict[LseLoad, LoadAccount]
) -> Observation:
    what = (
        f"{report.lse} is missing from the {latest} load report for {place}; "
        f"its report of {report.month} still counts"
    )
    advice = f"record its load for {latest}, zero if it has none"
    departures = [shift for shift in accounts[report].losses if shift.to_lse is None]
    if not departures:
        return about_report(settlement, report, what, advice, facts=[report], mw=report.load_mw)
    later_reports = [other for other in accounts if other.month == latest]
    loads = settlement.loads().by_place[place]
    spread = ZERO
    for other in later_reports:
        if settlement.month.gets_lines(other.lse):
            spread += loads[other.lse].value - accounts[other].net_mw
    what += (
        f", so {name_shifts(departures)}, a departure, adds {in_mw(spread)} to the later reports, "
        "which may hold their share already"
    )
    facts = [report, *departures, *later_reports]
    found = about_report(settlement, report, what, advice, facts=facts, mw=ZERO)
    return found._replace(amount=load_cost(settlement, place.zone, spread))


@check("shift_unbacked", "warning", "5.11.3")
def shifts_of_no_load(settlement: Settlement) -> Iterator[Observation]:
    """Find shifts that take more load from an LSE than it has.

    Next month, when the shifts are reflected, that load is below zero and nothing settles.
    """
    loads = settlement.loads()
    month = settlement.month
    gains = grouped(loads.pending, lambda shift: (shift.to_lse, shift.district, shift.zone))
    losses = grouped(loads.pending, lambda shift: (shift.from_lse, shift.district, shift.zone))
    for (lse, district, zone), shifts in losses.items():
        place = Place(district, zone)
        available_mw = total(shift.load_mw for shift in gains.get((lse, district, zone), ()))
        load = loads.by_place.get(place, {}).get(lse)
        if load:
            available_mw += load.value
        lost_mw = total(shift.load_mw for shift in shifts)
        if lost_mw - available_mw < LEAST_MW or not month.buys_spot(lse):
            continue
        days = max(days_from(shift.effective, month.name) for shift in shifts)
        average_mw = (lost_mw - available_mw) * days / days_in(month.name)
        yield Observation(
            f"{lse} loses {in_mw(lost_mw)} in {place} by {name_shifts(shifts)}, but has only "
            f"{in_mw(available_mw)} there",
            "check each shift's load_mw, district, zone and direction",
            facts=recorded_facts(shifts),
            amount=load_cost(settlement, zone, average_mw),
            participant=lse,
            location=zone_location(settlement, zone),
            ref=f"{district} {zone}",
        )
