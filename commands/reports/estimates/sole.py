"""One participant's estimate in all its tables, with nothing in them of any other participant's."""

from dataclasses import dataclass, replace

from commands.reports.estimates.outlook import Outlook, months_in
from commands.reports.estimates.tables import TABLES
from commands.reports.statements.errors import concerning
from commands.reports.statements.statement import AMOUNT
from commands.writers.report import Field, Report, money
from ledger.calendar import Span
from ledger.store.snapshot import Snapshot
from projections.checks.finding import Finding
from projections.estimates.bilateral import bilateral_lines
from projections.month import Month


@dataclass(frozen=True)
class Tables:
    tables: dict[str, Report]
    errors: list[Finding]  # apart from the tables' warnings, since they may tell of others' facts

    def __len__(self) -> int:
        return sum(map(len, self.tables.values()))


def estimate_of(snapshot: Snapshot, participant: str, span: Span) -> Tables:
    """Make one participant's estimate.

    A month that cannot be estimated is left out, with a warning that gives no cause.
    """
    outlook = Outlook(snapshot, months_in(span), partial=True)
    doubts = outlook.doubts([participant])
    tables = {}
    for name, table in TABLES.items():
        tables[name] = replace(table(outlook, [participant]), warnings=doubts)
    return Tables(tables, concerning(outlook.errors, [participant]))


def bilaterals(snapshot: Snapshot, month: str) -> Report:
    lines = bilateral_lines(Month(snapshot, month))
    rows = [(line.key.participant, money(line.amount)) for line in lines]
    return Report(f"Bilateral deals in {month}", (Field("participant"), AMOUNT), rows, snapshot.batch)
