"""What SCRs' interval data come to in a Capability Period."""

from collections.abc import Collection
from dataclasses import replace

from commands.readers.meter.hourly_loads import MeterFiles, MeterOptions, read_loads
from commands.readers.meter.sites import Site
from commands.readers.options import Paths
from commands.reports.common import arguments
from commands.reports.common.confirm_recipes import require_confirmed
from commands.reports.explain.explain import Detail, explain_steps
from commands.reports.import_plan.plan import plan_changes
from commands.reports.market.outcome import Outcome
from commands.reports.meter.recorded import results_as_facts
from commands.reports.meter.remarks import gap_warnings, money_notes, money_warnings
from commands.reports.meter.sites import for_people
from commands.reports.meter.tables import TABLES, By, MeterResults
from commands.reports.statements.statement import known_as
from commands.writers.report import Report
from ledger import forms
from ledger.errors import UsageError
from ledger.facts.scr import ScrSite
from ledger.messages import Message
from ledger.store.snapshot import Snapshot
from projections.meter.enrolled import scrs_to_meter
from projections.meter.loads import PeriodHours
from projections.meter.money import money_of
from projections.meter.results import Meter
from projections.trace import Step


class Metering:
    """Reads the files once for each set of SCRs, so that they can be read before the ledger is locked."""

    def __init__(
        self,
        period: str,
        paths: Paths,
        options: MeterOptions,
        by: By = "scr",
        detail: Detail | None = None,
    ) -> None:
        if by not in TABLES:
            raise UsageError(Message("bad_argument", f"by '{by}': expected one of {', '.join(TABLES)}"))
        self.hours = PeriodHours(arguments.value(forms.PERIOD, period))
        self.paths = paths
        self.options = options
        self.by = by
        self.detail = detail
        self._read: dict[tuple[tuple[str, Site], ...], MeterFiles] = {}

    def load(self, snapshot: Snapshot) -> MeterFiles:
        sites = _sites(snapshot, self.hours)
        wanted = tuple(sites.items())
        if wanted not in self._read:
            options = replace(self.options, known=_imported_files(snapshot))
            self._read[wanted] = read_loads(self.paths, list(sites), self.hours, options, sites)
        require_confirmed(snapshot, self._read[wanted].unconfirmed)
        return self._read[wanted]

    def run(self, snapshot: Snapshot, participants: Collection[str] = ()) -> Outcome:
        files = self.load(snapshot)
        period = self.hours.period
        metered = Meter(snapshot, self.hours).results(files.loads)
        recorded = results_as_facts(snapshot, self.hours, metered, files.reach)
        title = f"Meter data of {period}, {known_as(snapshot)}"
        outcome = Outcome(Report(title, (), ()), lambda: recorded.sheets, recorded.replaced, files.files)
        after = snapshot.overlaid(plan_changes(snapshot, recorded.sheets, outcome.voids()).events)
        names = {site.scr: site.name for site in snapshot.about(ScrSite)}
        money = money_of(after, period, self.hours.months)
        results = MeterResults(self.hours, metered, money, names)
        if self.detail is None:
            table = TABLES[self.by]
            report = Report(
                title=title,
                fields=table.fields,
                rows=list(table.rows(results)),
                batch=snapshot.batch,
                implied=("auction", "best_hour"),  # the notes give them
                parties=("rip",),
            )
            if self.by == "scr":
                # Only people get the worst first: a program may rely on the order of ids.
                report = replace(report, for_people=for_people(title, results.sites))
        else:
            report = explain_steps(title, _steps(results, participants), snapshot, self.detail)
        warnings = [*files.warnings, *gap_warnings(results), *recorded.warnings, *money_warnings(money)]
        all_notes = [*money_notes(money, participants), *files.notes]
        return replace(outcome, report=replace(report, notes=all_notes, warnings=warnings))


def _imported_files(snapshot: Snapshot) -> frozenset[str]:
    """Give the hashes of the files that were imported as facts."""
    imports = [batch for batch, _ in snapshot.batches() if batch.action != "meter"]
    return frozenset(digest for batch in imports for _, digest in batch.files)


def _sites(snapshot: Snapshot, hours: PeriodHours) -> dict[str, Site]:
    """Gather what the reader needs of each SCR: its accounts, and what to hold its loads against."""
    accounts = {site.scr: tuple(site.account_numbers()) for site in snapshot.about(ScrSite)}
    meter = Meter(snapshot, hours)
    enrollments = scrs_to_meter(snapshot, hours.period)
    zones = {enrollment.zone for enrollment in enrollments.values()}
    called = {}
    for zone in zones:
        called[zone] = tuple(hour for hour, *_ in meter.event_hours(zone))
    sites = {}
    for scr, enrollment in enrollments.items():
        acl_kw = enrollment.acl_kw + (enrollment.incremental_kw or 0)
        sites[scr] = Site(accounts.get(scr, ()), acl_kw, called[enrollment.zone])
    return sites


def _steps(results: MeterResults, participants: Collection[str]) -> list[Step]:
    """Give each charge, and then each SCR's reductions and ACL."""
    steps = []
    for zone in results.money.zones:
        for line in zone.lines:
            label = f"{line.key.charge} of {zone.rip} in zone {zone.zone}, {zone.month}"
            steps.append((zone.rip, replace(line.why, label=label)))
    for metered in results.metered.values():
        for event in metered.event_hours:
            if event.reduction:
                steps.append((event.enrollment.rip, event.reduction))
        if metered.acl:
            steps.append((metered.enrollment.rip, metered.acl))
    return [step for rip, step in steps if not participants or rip in participants]
