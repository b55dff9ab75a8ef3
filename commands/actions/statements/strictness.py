"""Checking a month as a version is issued: what stands, what is accepted, and when that refuses it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date

from commands.actions.pipeline.writes import require_reason
from commands.reports.checks.history import OF_HISTORY, History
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
    """`strict` None follows the setting. Each of `accept` is a finding's id, or a name for all so named."""

    strict: bool | None = None
    accept: Collection[str] = ()

    def require_sound(self, stamp: Stamp) -> None:
        names = [subject.name for subject in (*every_check(), *OF_HISTORY)]
        for given in self.accept:
            name = given.partition(":")[0]
            if name not in names:
                raise UsageError(
                    Message(
                        "bad_argument",
                        Argument("accept"),
                        f" '{given}': there is no such finding{did_you_mean(name, names)}",
                    )
                )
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
        month = reworked.settlement.month
        grave = possible_errors(settlement)
        reads = reworked.reads
        errors = sum(finding.severity == "error" for finding in grave)
        history = History(snapshot, settlement).on_issuing(reworked, version, self._today)
        findings = largest_first([*grave, *milder_findings(settlement), *history])
        strict = self._strictness.strict
        if strict is None:
            strict = any(setting.value == "yes" for setting in month.setting(STRICT))
        kept = [self._kept(finding, strict) for finding in findings]
        event = FindingsKept(
            month.name, version.version, strict, [k.stored() for k in kept], REVISION, errors, reads
        )
        return event, _summary(month.name, findings, sum(bool(k.accepted_by) for k in kept))

    def finish(self) -> list[str]:
        """Refuse if an error stands under strict closing, and otherwise give the warnings."""
        idle = [
            Message("unused_argument", Argument("accept"), f" {given} matches no finding that stands")
            for given in self._unused
        ]
        errors = largest_first(self._refusing)
        if errors:
            listed = [phrase(f"{error.id}: ", sentence(error)) for error in errors[:MOST_ERRORS_LISTED]]
            heading = f"{count(len(errors), 'error')} standing, so nothing was issued"
            accept = Message(
                "accept_findings",
                "give each id or name to ",
                Argument("accept"),
                ", with ",
                Using(reason="TEXT"),
            )
            way_out = phrase("correct the facts, or ", accept)
            raise LedgerError(Message("errors_stand", join("\n  ", [heading, *listed, *idle, way_out])))
        return [*as_warnings(largest_first(self._open)), *idle]

    def _kept(self, finding: Finding, strict: bool) -> KeptFinding:
        matches = {finding.id, finding.name}.intersection(self._strictness.accept)
        if matches:
            self._unused = {given: None for given in self._unused if given not in matches}
            return KeptFinding.of(finding)._replace(accepted_by=self._actor, reason=self._reason)
        (self._refusing if strict and finding.severity == "error" else self._open).append(finding)
        return KeptFinding.of(finding)


def _summary(month: str, findings: Sequence[Finding], accepted: int) -> list[str]:
    if not findings:
        return []
    largest = findings[0]
    stake = f", {dollars(largest.amount)}" if largest.amount else ""
    counts = tally(finding.severity for finding in findings) + (
        f"; {accepted:,} accepted" if accepted else ""
    )
    more = Message("see_also", " See ", Call("check", month), ".")
    return [Message("findings", f"Findings: {counts}. The largest is {largest.id}{stake}.", more)]
