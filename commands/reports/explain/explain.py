"""Why a line is what it is: the calculation's own steps, down to the facts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, NamedTuple

from commands.reports.common.finding_text import as_warnings, tally
from commands.reports.common.kept_findings import kept_notes
from commands.reports.common.participants import Registry
from commands.reports.explain.tree import ROW_FIELDS, Trees, tree_lines, tree_rows
from commands.reports.explain.withholding import Hides
from commands.reports.statements.errors import concerning, error_warnings
from commands.reports.statements.interest import Replay
from commands.reports.statements.statement import KEY_FIELDS, known_as, refuse_what_if
from commands.reports.statements.versions import amounts_in, issued_rows, version_of
from commands.writers.report import Cell, Report
from commands.writers.tables.terminal import PAGE_WIDTH
from ledger.charges import CHARGES
from ledger.errors import LedgerError, UsageError, did_you_mean, some
from ledger.exact import plain
from ledger.messages import Call, Message
from ledger.store.snapshot import Snapshot
from projections.checks.finding import Finding
from projections.checks.registry import run_checks
from projections.interest.resettlement import amounts_of, changes_between
from projections.lines import Line, LineKey
from projections.settlement import Settlement
from projections.trace import Step, facts_behind


@dataclass(frozen=True)
class Detail:
    """How much of a tree to give."""

    fold: bool = False
    depth: int | None = None
    width: int = PAGE_WIDTH
    hides: Hides | None = None


class ExplainedLines(NamedTuple):
    """A month's lines with their steps, which serve every explanation of that month."""

    lines: list[Line]
    when: str
    warnings: list[str]
    findings: Callable[[], list[Finding]] = list  # worked out only if asked for


def work_out(snapshot: Snapshot, month: str, version: int | None) -> ExplainedLines:
    if version is None:
        settlement = Settlement(snapshot, month)
        findings = cache(partial(run_checks, settlement))
        return ExplainedLines(settlement.lines(), known_as(snapshot), warnings=[], findings=findings)
    refuse_what_if(snapshot)
    issued = version_of(snapshot, month, version)
    warnings: list[str] = []
    lines = Replay(snapshot, month).lines(issued)
    if changes_between(amounts_in(issued_rows(snapshot, month, version)), amounts_of(lines)):
        warnings.append(
            Message(
                "replay_differs",
                f"version {version} does not replay to the amounts that were issued, so these steps do not "
                "explain it: run ",
                Call("audit"),
            )
        )
    return ExplainedLines(lines, f"version {version}", warnings)


def explain(
    snapshot: Snapshot,
    month: str,
    participant: str,
    *,
    charge: str | None = None,
    location: str | None = None,
    ref: str | None = None,
    version: int | None = None,
    detail: Detail = Detail(),
    worked: ExplainedLines | None = None,
) -> Report:
    """Explain a participant's lines: all of them, or those of one charge, location or ref."""
    participant = Registry(snapshot).named(participant)
    if charge is not None and charge not in CHARGES:
        cause = f"'{charge}' is not a charge{did_you_mean(charge, CHARGES)}"
        raise UsageError(Message("bad_argument", cause))
    worked = worked or work_out(snapshot, month, version)
    own = [line for line in worked.lines if line.key.participant == participant]
    if not own:
        raise LedgerError(Message("not_found", f"{participant} has no line in {month}, {worked.when}"))
    chosen = [line for line in own if _matches(line.key, charge, location, ref)]
    if not chosen:
        charges = some(sorted({line.key.charge for line in own}), 20)
        cause = f"{participant} has no such line in {month}, {worked.when}; it has {charges}"
        raise LedgerError(Message("not_found", cause))
    title = f"Explanation of {participant} for {month}, {worked.when}"
    report = replace(_report(title, month, chosen, detail, snapshot), warnings=worked.warnings)
    if detail.hides:
        return report
    if version is None:
        return _with_findings(report, worked.findings(), month, participant, chosen)
    warnings = [*worked.warnings, *error_warnings(snapshot, [month], [participant])]
    return replace(report, notes=kept_notes(snapshot, month, version), warnings=warnings)


def _matches(key: LineKey, charge: str | None, location: str | None, ref: str | None) -> bool:
    return charge in (None, key.charge) and location in (None, key.location) and ref in (None, key.ref)


def _with_findings(
    report: Report, findings: list[Finding], month: str, participant: str, lines: list[Line]
) -> Report:
    """Add the findings that bear on these lines, and the other errors that concern the participant."""
    bearing = _bearing_on(findings, participant, lines)
    notes = []
    if bearing:
        severities = tally(finding.severity for finding in bearing)
        see_also = Message("see_also", " See ", Call("check", month), ".")
        notes.append(Message("findings", f"Findings that bear on this: {severities}.", see_also))
    shown = list(bearing)
    for finding in concerning(findings, [participant]):
        if finding.severity == "error" and finding not in bearing:
            shown.append(finding)
    return replace(report, notes=notes, warnings=[*report.warnings, *as_warnings(shown)])


def _bearing_on(findings: list[Finding], participant: str, lines: list[Line]) -> list[Finding]:
    """Give the participant's own findings, and those about a fact that the lines rest on."""
    facts = {str(fact) for fact in facts_behind(line.why for line in lines)} if findings else set()
    return [f for f in findings if f.participant == participant or not facts.isdisjoint(map(str, f.facts))]


def explain_steps(title: str, steps: Sequence[Step], snapshot: Snapshot, detail: Detail) -> Report:
    """Explain figures that are not statement lines, in the same way."""
    trees = Trees(fold=detail.fold, depth=detail.depth, hides=detail.hides)
    nodes = [trees.node(step) for step in steps]
    text = [title]
    rows: list[tuple[Cell, ...]] = []
    for node in nodes:
        text += ["", *tree_lines(node, detail.width)]
        rows += tree_rows(node)
    return Report(title, ROW_FIELDS, rows, snapshot.batch, for_people=text, document=nodes)


def _report(title: str, month: str, lines: list[Line], detail: Detail, snapshot: Snapshot) -> Report:
    trees = Trees(fold=detail.fold, depth=detail.depth, hides=detail.hides)
    text = [title]
    rows: list[tuple[Cell, ...]] = []
    document: list[dict[str, Any]] = []
    for line in lines:
        node = trees.node(line.why)
        key = {"month": month, **line.key._asdict()}
        document.append(key | {"amount": plain(line.amount, 2, 2), "explanation": node})
        rows += ((month, *line.key, *row) for row in tree_rows(node))
        label = " ".join(filter(None, line.key.item))
        text += ["", *tree_lines(node | {"label": label}, detail.width)]

    def workings(book: Any) -> None:
        from commands.reports.explain.workings.building import workings_of
        from commands.reports.explain.workings.sheets import add_workings

        add_workings(book, workings_of(lines, detail.hides), [title])

    fields = (*KEY_FIELDS, *ROW_FIELDS)
    return Report(
        title, fields, rows, snapshot.batch, for_people=text, document=document, more_sheets=workings
    )
