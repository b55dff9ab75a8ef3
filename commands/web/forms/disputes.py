"""A dispute's steps, from raising it to the ruling."""

import shlex
from dataclasses import replace
from hashlib import sha256

from commands.actions.disputes import deciding, raising
from commands.actions.disputes.claiming import Corrections
from commands.actions.tokens import PARTICIPANT
from commands.readers.options import ReadOptions
from commands.reports.common.months import months_with_facts
from commands.reports.disputes.record import disputes_in
from commands.reports.statements.versions import closed_months
from commands.web.forms.inputs import CARRY, INTEREST, INVOICE_DATE, MONTH, REASON, Given, Input
from commands.web.forms.operation import operation
from commands.web.forms.reading import KIND, file_inputs, options_of, read_files
from commands.web.refusals import Refusal
from commands.writers.report import Field, Report
from ledger.errors import LedgerError, UsageError
from ledger.messages import Message
from ledger.store.batches import Stamp, storable
from ledger.store.store import Store

_ID = Input("id", "Dispute", required=True, place="link")
_ON = Input("on", "Day", "date", "The day that it happened. Today, if left blank.", place="more")
_PARTY = Input("party", "Other parties", "list", "They can see the dispute too.")
_FACTS = (
    *file_inputs("Corrected facts, if there are any yet", required=False),
    Input("void", "Retract a fact", "list", "Its kind and key.", place="more", example="load_shift LS-1"),
    Input("auction", "Clear a spot auction again", "list", "Its month.", place="more", example=MONTH.example),
    *(CARRY, KIND),
)
_RULING = (
    Input("reason", "The ruling", "long"),
    Input("by", "Ruled by", help="You, if left blank.", place="more"),
    _ON,
)


@operation(
    "dispute/open",
    "Raise a dispute",
    "Raise the dispute",
    Input("id", "Its id", help="Any short name.", required=True, example="D-1"),
    Input("by", "Raised by", help="A participant named here can see the dispute."),
    Input("reason", "What is disputed", "long", required=True),
    *(_PARTY, *_FACTS, _ON),
)
def open_(store: Store, given: Given, stamp: Stamp) -> Report:
    """Months settle as reported until a dispute is upheld. Its facts can be given now or later."""
    who = (given.text("by"), given.many("party"))
    return raising.open_dispute(store, given["id"], _corrections(given), stamp, *who, given.day("on"))


@operation("dispute/amend", "Amend dispute {id}", "Amend it", _ID, *_FACTS, _PARTY, REASON)
def amend(store: Store, given: Given, stamp: Stamp) -> Report:
    """Facts given here take the place of all that the dispute proposed. Parties join those that it has."""
    return raising.amend(store, given["id"], _corrections(given), stamp, given.many("party"))


@operation(
    "dispute/reply",
    "Record a reply to dispute {id}",
    "Record the reply",
    _ID,
    Input("by", "Who replied", required=True),
    Input("reason", "The reply", "long", required=True),
    _ON,
)
def reply(store: Store, given: Given, stamp: Stamp) -> Report:
    """Whoever replies becomes a party, and the dispute then waits for a ruling."""
    return raising.reply(store, given["id"], stamp, given["by"], given.day("on"))


@operation("dispute/uphold", "Uphold dispute {id}", "Uphold it", _ID, *_RULING, INVOICE_DATE, INTEREST)
def uphold(store: Store, given: Given, stamp: Stamp) -> Report:
    """Its facts are recorded, and every closed month that they change is resettled, in one batch."""
    dated = (given.day("date"), given.flag("interest"))
    return deciding.uphold(store, given["id"], _corrections(given), stamp, *dated, _ruled(given))


@operation("dispute/deny", "Deny dispute {id}", "Deny it", _ID, *_RULING)
def deny(store: Store, given: Given, stamp: Stamp) -> Report:
    """The dispute ends, and no fact changes."""
    return deciding.deny(store, given["id"], stamp, _ruled(given))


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
    month, own = given.month(), sorted(given.viewer.participants or ())
    named = [p for p in own if p.casefold() == given["participant"].casefold() or not given["participant"]]
    if len(named) != 1:
        raise Refusal(400, Message("bad_argument", f"participant is one of this token's: {', '.join(own)}"))
    snapshot = store.snapshot()
    closed = frozenset(closed_months(snapshot))
    if month not in closed and month not in months_with_facts(snapshot, closed, published=False):
        raise Refusal(
            400,
            Message("not_found", f"there is no bill for {month}: name a month that is listed under Months"),
        )
    reason = storable(f"About the bill for {month}: {given['reason']}")
    # Made of its own words: an id that it chose, or the next free one, would tell it of others' disputes.
    name = f"{named[0][:40]}-{month}-{sha256(f'{named[0]} {reason}'.encode()).hexdigest()[:6]}"
    no_facts = Corrections([], [], [], ReadOptions())
    try:
        report = raising.open_dispute(store, name, no_facts, replace(stamp, reason=reason), named[0])
    except LedgerError as error:
        if type(error) is not LedgerError or name not in disputes_in(store.snapshot()):
            raise
        raise Refusal(
            409, Message("already_exists", f"you have raised this dispute already, as {name}")
        ) from None
    # The action's own report may be a proposal's, which tells of the whole ledger.
    state = "waiting" if "state" in report.columns else "pending"
    fields = (Field("id"), Field("participant"), Field("month", "month"), Field("state"))
    return Report(f"Dispute {name}", fields, [(name, named[0], month, state)], report.batch)


def _corrections(given: Given) -> Corrections:
    try:
        voids = [shlex.split(void) for void in given.many("void")]
    except ValueError as error:
        raise UsageError(Message("bad_argument", f"void: {error}")) from None
    if given.files:
        read_files(given)
    return Corrections(given.files, voids, given.many("auction"), options_of(given), given.flag("carry"))


def _ruled(given: Given) -> deciding.Ruled:
    return deciding.Ruled(given.text("by"), given.day("on"))


OPERATIONS = (open_, amend, reply, uphold, deny, raise_)
