"""The bridge from last month's amount to this month's, as a table."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from commands.reports.bridge.ends import End, end_at
from commands.reports.bridge.steps import Account, Steps, steps_between
from commands.reports.statements.statement import known_as
from commands.writers.report import Cell, Field, Report, money, named_row
from ledger.calendar import add_months
from ledger.errors import SettlementError
from ledger.exact import total
from ledger.grouping import grouped
from ledger.messages import Message, Using, phrase
from ledger.store.snapshot import Snapshot

_PARTS = ("from_price", "from_mw", "from_corrections", "rest")
_STEPS = ("before", *_PARTS, "after")
FIELDS = (
    Field("month", "month"),
    Field("participant"),
    Field("charge"),
    *(Field(name, "money", summed=True) for name in (*_STEPS, "change")),
)
_MOST_ROWS_FOR_PEOPLE = 40
_EVERYONE = "All participants"
_SHORTENED = Message(
    "see_also",
    "The table is shortened to totals by charge. A file has every row, and ",
    Using(by="participant"),
    " gives each participant's total.",
)


def bridge(snapshot: Snapshot, month: str, by: str | None, participants: Collection[str]) -> Report:
    """Give a row for each participant and charge, or their totals `by` one column."""
    end = end_at(snapshot, month, participants)
    start = _start(snapshot, add_months(month, -1), participants)
    steps = steps_between(start, end)
    kept = {by} if by else {"participant", "charge"}
    if participants:
        kept.add("participant")  # a row that named nobody would be taken for another's
    title = f"Bridge for {end.label} from {start.label}, {known_as(snapshot)}"
    report = Report(
        title,
        FIELDS,
        _rows(month, steps, kept),
        snapshot.batch,
        notes=[start.note, end.note],
        warnings=[*start.warnings, *end.warnings],
    )
    if by or participants or len(report) <= _MOST_ROWS_FOR_PEOPLE:
        return replace(report, for_people=_for_people(report, is_grouped=not by))
    totals = replace(report, rows=_rows(month, steps, {"charge"}))
    return replace(report, for_people=_for_people(totals, is_grouped=True), notes=[*report.notes, _SHORTENED])


def _start(snapshot: Snapshot, month: str, participants: Collection[str]) -> End:
    try:
        return end_at(snapshot, month, participants)
    except SettlementError as error:
        causes = [phrase(f"a bridge cannot start from {month}: ", cause) for cause in error.causes]
        raise SettlementError(*causes) from None


def _rows(month: str, steps: Mapping[Account, Steps], kept: Collection[str]) -> list[tuple[Cell, ...]]:
    """Add up the accounts that agree in the `kept` columns, and leave the other columns blank."""

    def group_of(account: Account) -> Account:
        participant = account.participant if "participant" in kept else ""
        charge = account.charge if "charge" in kept else ""
        return Account(participant, charge)

    rows = []
    for group, accounts in sorted(grouped(steps, group_of).items()):
        rows.append(_row(month, group, [steps[account] for account in accounts]))
    return rows


def _row(month: str, group: Account, steps: Sequence[Steps]) -> tuple[Cell, ...]:
    sums = {name: total(getattr(each, name) for each in steps) for name in _STEPS}
    sums["change"] = sums["after"] - sums["before"]
    amounts = {name: money(amount) for name, amount in sums.items()}
    return named_row(FIELDS, month=month, participant=group.participant, charge=group.charge, **amounts)


def _for_people(report: Report, *, is_grouped: bool) -> Report:
    """Narrow the table: it has no `change`, and a part that is zero is blank."""
    rows = []
    for row in report:
        for name in _PARTS:
            row[name] = row[name] or None
        if is_grouped:
            row["participant"] = row["participant"] or _EVERYONE
        rows.append(tuple(row.values()))
    group = "participant" if is_grouped else None
    return Report(report.title, FIELDS, rows, group=group, implied=["change"])
