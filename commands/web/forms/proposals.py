"""Withdrawing a proposal, which unlike rejecting one needs no approver."""

from commands.operations.api import Ledger
from commands.operations.declaring import operation_of
from commands.operations.doors import OpenLedger
from commands.web.forms.inputs import NEEDED_REASON, Given, input_for
from commands.web.forms.operation import operation
from commands.writers.report import Report
from ledger.store.batches import Stamp
from ledger.store.store import Store

_NUMBER = input_for(operation_of(Ledger.reject).parameters["id"])


@operation("withdraw", "Withdraw proposal {proposal}", "Withdraw", _NUMBER, NEEDED_REASON)
def withdraw(store: Store, given: Given, stamp: Stamp) -> Report:
    """A proposal of your own ends, and no figure changes."""
    return OpenLedger(store, stamp).reject(given["proposal"], withdraw=True)
