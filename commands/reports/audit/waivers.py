"""Checking that each waiver holds the difference that its month then had."""

from commands.reports.audit.controls import AuditRow
from commands.reports.statements.resettlement import Reworked
from commands.reports.statements.waivers import in_words, waived_changes
from ledger.aggregates.waiver import Waiver
from ledger.errors import SettlementError, count
from ledger.messages import phrase
from ledger.store.snapshot import Snapshot


def waiver_checks(snapshot: Snapshot) -> list[AuditRow]:
    """Work every waiver out again. Give a summary, and then each that differs."""
    waivers = snapshot.aggregates(Waiver)
    if not waivers:
        return []
    faults = []
    for waiver in waivers:
        fault = _fault_in(waiver, snapshot.at(waiver.batch - 1))
        if fault:
            detail = phrase(f"the waiver of {waiver.month} (batch {waiver.batch}): ", fault)
            faults.append(AuditRow("waiver", waiver.batch, "differs", detail))
    result = "differ" if faults else "ok"
    return [
        AuditRow("waivers", snapshot.batch, result, f"{count(len(waivers), 'waiver')} recomputed"),
        *faults,
    ]


def _fault_in(waiver: Waiver, before: Snapshot) -> str | None:
    try:
        resettlement = Reworked(before, waiver.month).resettlement
        difference = resettlement.difference
    except SettlementError as error:
        return error.causes[0]
    if waiver.version != len(resettlement.issued):
        return f"version {waiver.version} was not the last"
    waived = waived_changes(waiver.lines)
    if waived != difference:
        return f"it holds {in_words(waived)}, but the facts give other lines: {in_words(difference)}"
    return None
