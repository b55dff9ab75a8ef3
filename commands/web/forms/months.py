"""A month's way from its auction to its invoices."""

from commands.actions import billing
from commands.actions.results import record_outcome
from commands.actions.statements import closing, upgrading
from commands.actions.statements.strictness import Strictness
from commands.reports.common import arguments
from commands.reports.market.auction import auction as cleared
from commands.web.forms.inputs import INTEREST, INVOICE_DATE, MONTH, REASON, Given, Input
from commands.web.forms.operation import operation
from commands.writers.report import Report
from ledger.errors import UsageError
from ledger.messages import Message
from ledger.store.batches import Stamp
from ledger.store.store import Store

_VETTING = (
    Input(
        "accept", "Let these findings stand", "list", "This needs a reason, which is kept with the version."
    ),
    Input(
        "strict", "Refuse while an error stands", "flag", "The setting strict may ask for this.", place="more"
    ),
)


@operation(
    "auction",
    "Record the spot auction of {month}",
    "Record",
    MONTH,
    Input("held", "The auction's day", "date", "If left blank: as recorded, else the eve of the month."),
    Input("correct", "Let the result replace a recorded one", "flag", "This needs a reason."),
    REASON,
)
def auction(store: Store, given: Given, stamp: Stamp) -> Report:
    """The offers are cleared against the demand curves, and the prices and awards are recorded."""
    month, held = given.month(), given.day("held")
    return record_outcome(
        store, "auction", lambda snapshot: cleared(snapshot, month, held), stamp, given.flag("correct")
    )


@operation("close", "Close {month}", "Close the month", MONTH, INVOICE_DATE, *_VETTING, REASON)
def close(store: Store, given: Given, stamp: Stamp) -> Report:
    """Closing issues version 1 of the month's statement, which then never changes."""
    return closing.close(store, given.month(), stamp, given.day("date"), _strictness(given))


@operation(
    "resettle",
    "Resettle {month}",
    "Resettle",
    Input("month", "Month", example=MONTH.example),
    Input("all", "Every closed month that has changed", "flag"),
    *(INVOICE_DATE, INTEREST, *_VETTING, REASON),
)
def resettle(store: Store, given: Given, stamp: Stamp) -> Report:
    """Resettling issues a closed month's next version, from the facts as they now stand."""
    if bool(given.text("month")) == given.flag("all"):
        raise UsageError(Message("conflicting_arguments", "name a month, or choose all, and not both"))
    month, interest = None if given.flag("all") else given.month(), given.flag("interest")
    return closing.resettle(
        store, month, stamp, given.day("date"), interest=interest, strictness=_strictness(given)
    )


@operation(
    "bill",
    "Issue invoices",
    "Issue the invoices",
    INVOICE_DATE,
    Input("due", "Due date", "date", "If left blank: by the setting payment_days, else in 30 days."),
    Input("issuer", "From", help="Who issues them. If left blank: the setting issuer."),
    REASON,
)
def bill(store: Store, given: Given, stamp: Stamp) -> Report:
    """Each participant gets one numbered invoice, for every issued version that is not yet billed."""
    return billing.bill(store, stamp, given.day("date"), given.day("due"), given.text("issuer"))


@operation(
    "upgrade",
    "Move to the latest rules",
    "Upgrade",
    Input("from", "From", help="If left blank: the month after the last closed one.", example=MONTH.example),
    REASON,
)
def upgrade(store: Store, given: Given, stamp: Stamp) -> Report:
    """The latest edition of the rules holds from the month that you choose. Issued versions keep their own
    edition until you resettle them."""
    return upgrading.upgrade(store, arguments.month(given["from"]) if given["from"] else None, stamp)


def _strictness(given: Given) -> Strictness:
    """A request can ask for more than the setting does, and never for less."""
    return Strictness(given.flag("strict") or None, given.many("accept"))


OPERATIONS = (auction, close, resettle, bill, upgrade)
