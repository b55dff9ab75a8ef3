"""The report of `balance`, and the finding for what it cannot explain."""

from commands.reports.balance.items import Item
from commands.reports.balance.proof import Proof, prove
from commands.reports.statements.statement import known_as
from commands.reports.statements.waivers import standing_note
from commands.writers.report import Field, Report, money
from ledger.errors import some
from ledger.exact import dollars
from ledger.messages import Call, Message, phrase
from ledger.store.snapshot import Snapshot
from projections.checks.finding import Finding, Observation, Subject, note_if
from projections.checks.stakes import if_known
from projections.settlement import Settlement

FIELDS = (Field("month", "month"), Field("item"), Field("amount", "money"))
# A warning, since no fact's correction alone may clear it, and it must not stop the version that does.
UNEXPLAINED = Subject("unexplained", "warning", "")


def balance(snapshot: Snapshot, month: str) -> Report:
    """Give the last version's money in less money out, and then the items that add up to it."""
    proof = prove(snapshot, Settlement(snapshot, month))
    rows = [(month, "money_in_less_out", money(proof.net))]
    rows += [(month, item.value, money(proof.explained.amounts[item])) for item in Item]
    rows.append((month, UNEXPLAINED.name, money(proof.unexplained)))
    notes = []
    warnings: list[str] = []
    resettlement = proof.resettlement
    if resettlement.standing_waiver:
        notes.append(standing_note(resettlement.standing_waiver))
    if resettlement.unbilled:
        notes.append(
            f"{month} is stale: the items follow the facts, and not_yet_resettled is the difference."
        )
    if proof.unexplained or proof.explained.gaps:
        warnings.append(Message("unexplained", f"{_what(proof)}."))
    title = f"Balance for {month}, {known_as(snapshot)}"
    return Report(title, FIELDS, rows, snapshot.batch, notes=notes, warnings=warnings)


def unexplained_money(snapshot: Snapshot, settlement: Settlement) -> list[Finding]:
    """Find the money of a whole market's closed month that lies nowhere."""
    proof = if_known(prove, snapshot, settlement)
    if proof is None or not proof.unexplained:
        return []
    month = settlement.month.name
    charges = {line.key.charge for line in settlement.parts().lines}
    is_buyers_only = "spot_purchase" in charges and "auction_sale" not in charges
    found = Observation(
        _what(proof),
        phrase("see ", Call("balance", month), ", mend the cause, and resettle the month"),
        amount=proof.unexplained,
        # A ledger that records no seller never set out to balance.
        severity=note_if(is_buyers_only and len(proof.explained.gaps) == 1),
    )
    return [UNEXPLAINED.finding(month, found)]


def _what(proof: Proof) -> str:
    what = f"{dollars(proof.unexplained)} of {proof.resettlement.month.name}'s money is unexplained"
    if not proof.explained.gaps:
        return what
    return f"{what}: {some(proof.explained.gaps, 6, '; ')}"
