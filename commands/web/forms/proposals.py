"""Deciding a proposal."""

from commands.actions import approvals
from commands.actions.tokens import APPROVER
from commands.web.forms.inputs import NEEDED_REASON, REASON, Given, Input
from commands.web.forms.operation import operation
from commands.writers.report import Report
from ledger.store.batches import Stamp
from ledger.store.store import Store

_NUMBER = Input("proposal", "Proposal", help="Its number.", required=True, place="link")


@operation("approve", "Approve proposal {proposal}", "Approve", _NUMBER, REASON, role=APPROVER)
def approve(store: Store, given: Given, stamp: Stamp) -> Report:
    """The work is done afresh, and refused if its effect is no longer what its proposer was shown."""
    return approvals.approve(store, given["proposal"], stamp)


@operation("reject", "Reject proposal {proposal}", "Reject", _NUMBER, NEEDED_REASON, role=APPROVER)
def reject(store: Store, given: Given, stamp: Stamp) -> Report:
    """Someone else's proposal ends, and no figure changes."""
    return approvals.reject(store, given["proposal"], stamp)


@operation("withdraw", "Withdraw proposal {proposal}", "Withdraw", _NUMBER, NEEDED_REASON)
def withdraw(store: Store, given: Given, stamp: Stamp) -> Report:
    """A proposal of your own ends, and no figure changes."""
    return approvals.reject(store, given["proposal"], stamp, withdraw=True)


OPERATIONS = (approve, reject, withdraw)
