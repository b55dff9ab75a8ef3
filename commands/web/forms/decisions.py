"""The forms written by hand for resettling, raising a dispute and withdrawing a proposal."""

from dataclasses import replace

from commands.actions.tokens import PARTICIPANT
from commands.operations.api import Ledger
from commands.operations.declaring import operation_of
from commands.operations.doors import OpenLedger
from commands.reports.common.months import months_with_facts
from commands.reports.disputes.own_words import own_id, own_reason
from commands.reports.disputes.record import disputes_in
from commands.reports.statements.versions import closed_months
from commands.web.forms.declared import carry_out, form_for
from commands.web.forms.inputs import MONTH, NEEDED_REASON, Given, Input, input_for
from commands.web.forms.operation import operation
from commands.web.refusals import Refusal
from commands.writers.report import Field, Report
from ledger.errors import LedgerError, UsageError
from ledger.messages import Message
from ledger.store.batches import Stamp
from ledger.store.store import Store


@form_for(Ledger.resettle, Input("all", "Every closed month that has changed", "flag"))
def resettle(store: Store, given: Given, stamp: Stamp) -> Report:
    """Resettle one month or all. A month that is left blank must not be taken for every month."""
    if bool(given.text("month")) == given.flag("all"):
        raise UsageError(Message("conflicting_arguments", "name a month, or choose all, and not both"))
    return carry_out(operation_of(Ledger.resettle), store, given, stamp)


# A participant's own dispute tells it nothing of the rest of the ledger.
@operation(
    "dispute/raise",
    "Dispute your bill",
    "Raise the dispute",
    Input("participant", "Participant", help="It can be left out where the token is for only one."),
    MONTH,
    Input("reason", "What is wrong", "long", "Name the line, and the figure that you expect.", required=True),
    role=PARTICIPANT,
)
def raise_(store: Store, given: Given, stamp: Stamp) -> Report:
    """Say what is wrong with your bill for a month. Whoever keeps the ledger then adds the corrected facts,
    and you can follow it under Disputes."""
    month = given.month()
    participant = _own_participant(given)
    _require_bill(store, month)
    reason = own_reason(month, given["reason"])
    name = own_id(participant, month, reason)
    try:
        report = OpenLedger(store, replace(stamp, reason=reason)).open_dispute(name, by=participant)
    except LedgerError as error:
        if type(error) is not LedgerError or name not in disputes_in(store.snapshot()):
            raise
        cause = f"you have raised this dispute already, as {name}"
        raise Refusal(409, Message("already_exists", cause)) from None
    # The action's own report may be a proposal's, which tells of the whole ledger.
    state = "waiting" if "state" in report.columns else "pending"
    fields = (Field("id"), Field("participant"), Field("month", "month"), Field("state"))
    return Report(f"Dispute {name}", fields, [(name, participant, month, state)], report.batch)


def _own_participant(given: Given) -> str:
    own = sorted(given.viewer.participants or ())
    wanted = given["participant"].casefold()
    named = [each for each in own if not wanted or each.casefold() == wanted]
    if len(named) != 1:
        raise Refusal(400, Message("bad_argument", f"participant is one of this token's: {', '.join(own)}"))
    return named[0]


def _require_bill(store: Store, month: str) -> None:
    snapshot = store.snapshot()
    closed = frozenset(closed_months(snapshot))
    if month not in closed and month not in months_with_facts(snapshot, closed, published=False):
        cause = f"there is no bill for {month}: name a month that is listed under Months"
        raise Refusal(400, Message("not_found", cause))


_NUMBER = input_for(operation_of(Ledger.reject).parameters["id"])


# Unlike rejecting a proposal, withdrawing one needs no approver.
@operation("withdraw", "Withdraw proposal {proposal}", "Withdraw", _NUMBER, NEEDED_REASON)
def withdraw(store: Store, given: Given, stamp: Stamp) -> Report:
    """A proposal of your own ends, and no figure changes."""
    return OpenLedger(store, stamp).reject(given["proposal"], withdraw=True)
