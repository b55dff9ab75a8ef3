"""Resettling, where leaving the month blank must not be taken for every month."""

from commands.operations.api import Ledger
from commands.operations.declaring import operation_of
from commands.web.forms.declared import carry_out, form_for
from commands.web.forms.inputs import Given, Input
from commands.writers.report import Report
from ledger.errors import UsageError
from ledger.messages import Message
from ledger.store.batches import Stamp
from ledger.store.store import Store


@form_for(Ledger.resettle, Input("all", "Every closed month that has changed", "flag"))
def resettle(store: Store, given: Given, stamp: Stamp) -> Report:
    if bool(given.text("month")) == given.flag("all"):
        raise UsageError(Message("conflicting_arguments", "name a month, or choose all, and not both"))
    return carry_out(operation_of(Ledger.resettle), store, given, stamp)
