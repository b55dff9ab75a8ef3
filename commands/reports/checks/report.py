"""The list of findings: as the facts stand, or as a version kept them."""

from collections import Counter
from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal

from commands.process.progress import track
from commands.reports.checks.standing import month_findings
from commands.reports.common.finding_text import split_detail, tally
from commands.reports.common.kept_findings import KeptFinding, acceptances, kept_event, kept_findings_in
from commands.reports.statements.statement import known_as, refuse_what_if
from commands.reports.statements.versions import version_of
from commands.writers.report import Cell, Field, Report
from commands.writers.tables.table import for_people
from ledger.calendar import Span, months_from
from ledger.errors import LedgerError, UsageError
from ledger.messages import Argument, Call, Message, Using, phrase
from ledger.store.snapshot import Snapshot
from projections.checks.finding import Finding, largest_first

FIELDS = (
    Field("month", "month"),
    *map(Field, ("finding", "severity", "participant", "location", "ref")),
    Field("amount", "money"),
    *map(Field, ("detail", "section", "id", "accepted_by", "reason")),
)
MOST_MONTHS = 600
# A table for people gives so many notes of one name; the other formats give all.
MOST_NOTES_ALIKE = 10

Listed = tuple[str, KeptFinding]  # a month, and one of its findings


def check(
    snapshot: Snapshot,
    months: Span,
    version: int | None = None,
    participants: Collection[str] = (),
    today: date | None = None,
) -> Report:
    """List the months' findings. The report's `ok` is False if any is an error.

    With `participants`, it lists theirs, and those that name nobody.
    """
    name = "..".join(dict.fromkeys(months))
    names = months_from(*months)
    if len(names) > MOST_MONTHS:
        raise UsageError(Message("over_limit", f"check takes at most {MOST_MONTHS} months at a time"))
    if version is not None:
        if len(names) > 1:
            raise UsageError(Message("conflicting_arguments", Argument("version"), " goes with one month"))
        title = f"Findings for {name} when version {version} was issued"
        listed = _as_issued(snapshot, name, version)
    else:
        findings = []
        for month in track(names, "Checking months", len(names)):
            findings += month_findings(snapshot, month, today)
        title = f"Findings for {name}, {known_as(snapshot)}"
        listed = listed_now(snapshot, largest_first(findings))
    if participants:
        listed = [(month, kept) for month, kept in listed if kept.participant in ("", *participants)]
    return findings_report(title, listed, snapshot.batch)


def findings_report(title: str, listed: Sequence[Listed], batch: int) -> Report:
    severities = [kept.severity for _, kept in listed]
    return Report(
        title=title,
        fields=FIELDS,
        rows=[_row(month, kept) for month, kept in listed],
        batch=batch,
        notes=[f"Findings: {tally(severities)}."],
        ok="error" not in severities,
        for_people=_text(title, listed),
        parties=(),
    )


def listed_now(snapshot: Snapshot, findings: Sequence[Finding]) -> list[Listed]:
    """List the findings, each with its acceptance by the month's last version, if it has one."""
    months = {finding.month for finding in findings}
    accepted = {month: acceptances(snapshot, month) for month in months}
    listed = []
    for finding in findings:
        kept = KeptFinding.of(finding)
        was = accepted[finding.month].get(kept.as_accepted)
        if was:
            kept = kept._replace(accepted_by=was.accepted_by, reason=was.reason)
        listed.append((finding.month, kept))
    return listed


def _as_issued(snapshot: Snapshot, month: str, version: int) -> list[Listed]:
    refuse_what_if(snapshot)
    issued = version_of(snapshot, month, version)
    event = kept_event(snapshot, month, version)
    if event is None:
        raise LedgerError(
            Message(
                "not_found",
                f"version {version} of {month} was issued by a release that kept no findings; ",
                Call("check", month, as_of=issued.read_batch),
                " looks at the facts that it read",
            )
        )
    return [(month, kept) for kept in kept_findings_in(event)]


def _row(month: str, kept: KeptFinding) -> tuple[Cell, ...]:
    cells: dict[str, Cell] = kept._asdict()
    cells["month"] = month
    if kept.amount:
        cells["amount"] = Decimal(kept.amount)
    return tuple(cells[field.name] for field in FIELDS)


def _text(title: str, listed: Sequence[Listed]) -> list[str]:
    lines = [title]
    notes: Counter[str] = Counter()
    for month, kept in listed:
        if kept.severity == "note":
            notes[kept.finding] += 1
            if notes[kept.finding] > MOST_NOTES_ALIKE:
                continue
        lines += ["", *_finding_lines(month, kept)]
    for name, number in notes.items():
        if number > MOST_NOTES_ALIKE:
            more = f"... and {number - MOST_NOTES_ALIKE:,} smaller {name} notes, which "
            lines += ["", phrase(more, Using(format="csv"), " lists")]
    return lines


def _finding_lines(month: str, kept: KeptFinding) -> list[str]:
    heading = f"{kept.severity.upper()}  {month}  {kept.id}"
    if kept.amount:
        heading += f"  ${for_people(Decimal(kept.amount), 'money')}"
    lines = [heading]
    lines += [phrase("  ", part) for part in split_detail(kept.detail) if part]
    if kept.accepted_by:
        lines.append(f"  Accepted by {kept.accepted_by}: {kept.reason}")
    return lines
