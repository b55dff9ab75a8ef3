"""Unrecorded facts against the ledger as it stands: every line that moves, and an estimate."""

from collections.abc import Collection
from dataclasses import replace

from commands.readers.reader import Reading
from commands.reports.estimates.outlook import Outlook, months_in
from commands.reports.estimates.tables import RANGE_FIELDS, costs
from commands.reports.impact.writes import WriteImpact
from commands.reports.import_plan.plan import plan_files
from commands.reports.statements.errors import error_warnings
from commands.reports.statements.statement import KEY_FIELDS, known_as
from commands.writers.report import Field, Report, exact_sum, money, named_row
from ledger.calendar import Span
from ledger.store.snapshot import Snapshot

LINE_FIELDS = (*KEY_FIELDS, Field("basis"), Field("change", "money", summed=True))
AGAINST_FIELDS = (Field("before", "money", summed=True), Field("change", "money", summed=True))


def lines_moved(snapshot: Snapshot, reading: Reading) -> Report:
    """List every line that recording these files would change."""
    plan = plan_files(snapshot, reading)
    moved = WriteImpact(snapshot, plan.events)
    rows = [(line.month, *line.key, line.basis, money(line.change)) for line in moved.lines]
    notes = list(moved.remarks)
    if not plan.events:
        notes.append("These facts are already recorded.")
    warnings = [*reading.warnings, *plan.warnings, *plan.notes, *moved.warnings()]
    warnings += error_warnings(snapshot.overlaid(plan.events), [line.month for line in moved.lines])
    title = f"Lines that would change, {known_as(snapshot)}"
    return Report(
        title, LINE_FIELDS, rows, batch=snapshot.batch, notes=notes, warnings=warnings, group="participant"
    )


def estimate_against(
    snapshot: Snapshot, assumed: Snapshot, months: Span, participants: Collection[str]
) -> Report:
    """Give the costs with `assumed`, each beside the usual estimate, where there is one."""
    wanted = months_in(months)
    report = costs(Outlook(assumed, wanted), participants)
    usual = Outlook(snapshot, wanted, partial=True)
    before = {(row["month"], row["participant"]): row["amount"] for row in costs(usual, participants)}
    # Programs may read `before` and `change` by their places, which are ahead of the range's.
    leading = [field for field in report.fields if field not in RANGE_FIELDS]
    fields = (*leading, *AGAINST_FIELDS, *RANGE_FIELDS)
    rows = []
    for row in report:
        old = before.get((row["month"], row["participant"]))
        change = None
        if old is not None:
            change = exact_sum([row["amount"], old.copy_negate()])
        rows.append(named_row(fields, **row, before=old, change=change))
    return replace(report, fields=fields, rows=rows, implied=[field.name for field in RANGE_FIELDS])
