"""Checking a month as a version is issued: what stands, what is accepted, and when that refuses it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date

from commands.actions.pipeline.writes import require_reason
from commands.reports.checks.history import OF_HISTORY, WAIVER_LAPSED, History
from commands.reports.checks.standing import milder_findings, possible_errors
from commands.reports.common.finding_text import as_warnings, sentence, tally
from commands.reports.common.kept_findings import KeptFinding
from commands.reports.statements.resettlement import Reworked
from ledger.errors import LedgerError, UsageError, count, did_you_mean
from ledger.events import FindingsKept, VersionIssued
from ledger.exact import dollars
from ledger.facts.settings import STRICT
from ledger.messages import Argument, Call, Message, Using, join, phrase
from ledger.store.batches import Stamp
from ledger.store.snapshot import Snapshot
from projections.checks.finding import Finding, largest_first
from projections.checks.registry import REVISION, every_check

MOST_ERRORS_LISTED = 20


@dataclass(frozen=True)
class Strictness:
    """Whether an error stops a version from being issued, and which findings are accepted.

    `strict` None follows the setting. Each of `accept` is a finding's id, or a name for all so named.
    """

    strict: bool | None = None
    accept: Collection[str] = ()

    def require_sound(self, stamp: Stamp) -> None:
        """Refuse to accept a finding that no check gives, or to accept any without a reason."""
        names = [subject.name for subject in (*every_check(), *OF_HISTORY)]
        for given in self.accept:
            name = given.partition(":")[0]
            if name not in names:
                cause = f" '{given}': there is no such finding{did_you_mean(name, names)}"
                raise UsageError(Message("bad_argument", Argument("accept"), cause))
        if self.accept:
            require_reason(stamp, Argument("accept"))


AS_SET = Strictness()


class Vetting:
    """The checks of one write, which may issue several versions."""

    def __init__(self, strictness: Strictness, actor: str, reason: str, today: date) -> None:
        self._strictness = strictness
        self._actor = actor
        self._reason = reason
        self._today = today
        self._unused = dict.fromkeys(strictness.accept)
        self._refusing: list[Finding] = []
        self._open: list[Finding] = []

    def vet(
        self, snapshot: Snapshot, reworked: Reworked, version: VersionIssued
    ) -> tuple[FindingsKept, list[str]]:
        """Give the event that keeps the month's findings, and the notes that sum them up."""
        settlement = reworked.settlement
        month = settlement.month
        grave = possible_errors(settlement)
        reads = reworked.reads  # taken now, before the milder checks read more
        errors = [finding for finding in grave if finding.severity == "error"]
        history = History(snapshot, settlement).on_issuing(reworked, version, self._today)
        findings = largest_first([*grave, *milder_findings(settlement), *history])
        strict = self._strictness.strict
        if strict is None:
            strict = any(setting.value == "yes" for setting in month.setting(STRICT))
        kept = [self._judge(finding, strict) for finding in findings]
        event = FindingsKept(
            month=month.name,
            version=version.version,
            strict=strict,
            findings=[finding.stored() for finding in kept],
            revision=REVISION,
            errors=len(errors),
            reads=reads,
        )
        accepted = [finding for finding in kept if finding.accepted_by]
        return event, _summary(month.name, findings, len(accepted))

    def finish(self) -> list[str]:
        """Refuse if an error stands under strict closing, and otherwise give the warnings."""
        unused = [
            Message("unused_argument", Argument("accept"), f" {given} matches no finding that stands")
            for given in self._unused
        ]
        errors = largest_first(self._refusing)
        if errors:
            raise LedgerError(_refusal(errors, unused))
        return [*as_warnings(largest_first(self._open)), *unused]

    def _judge(self, finding: Finding, strict: bool) -> KeptFinding:
        """Count a finding as accepted, as refusing the write, or as open. Gives it as the log keeps it."""
        kept = KeptFinding.of(finding)
        matches = {finding.id, finding.name}.intersection(self._strictness.accept)
        if matches:
            for given in matches:
                self._unused.pop(given, None)
            return kept._replace(accepted_by=self._actor, reason=self._reason)
        # To bill what was waived undoes a decision, which takes another even where closing is not strict.
        if finding.name == WAIVER_LAPSED.name or (strict and finding.severity == "error"):
            self._refusing.append(finding)
        else:
            self._open.append(finding)
        return kept


def _refusal(errors: Sequence[Finding], unused: Sequence[str]) -> Message:
    """List the errors that stand, and say how to get past them."""
    heading = f"{count(len(errors), 'error')} standing, so nothing was issued"
    listed = [phrase(f"{error.id}: ", sentence(error)) for error in errors[:MOST_ERRORS_LISTED]]
    accept = Message(
        "accept_findings", "give each id or name to ", Argument("accept"), ", with ", Using(reason="TEXT")
    )
    way_out = phrase("correct the facts, or ", accept)
    return Message("errors_stand", join("\n  ", [heading, *listed, *unused, way_out]))


def _summary(month: str, findings: Sequence[Finding], accepted: int) -> list[str]:
    if not findings:
        return []
    largest = findings[0]
    stake = f", {dollars(largest.amount)}" if largest.amount else ""
    counts = tally(finding.severity for finding in findings)
    if accepted:
        counts += f"; {accepted:,} accepted"
    more = Message("see_also", " See ", Call("check", month), ".")
    return [Message("findings", f"Findings: {counts}. The largest is {largest.id}{stake}.", more)]
