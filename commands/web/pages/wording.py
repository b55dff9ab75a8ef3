"""Remedies as the labels of a page's controls."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from commands.web.api.wording import NOT_ON_THE_WEB, ROUTES, field_of, for_the_api
from commands.web.forms.catalog import OPERATIONS
from commands.web.forms.operation import WebForm
from commands.web.forms.questions import estimate
from ledger.messages import Argument, Message, Wording, code_of, remedies_in

# By their names in Python: the arguments that no one labelled field stands for, and each operation's
# button or tab.
_DESCRIBED = {
    "answers": "the answers",
    "as_of": '"As known at"',
    "constants": "the value for every row",
    "from_day": '"Whole list as of"',
    "from_month": '"From"',
    "kind": '"Kind"',
    "reason": "a reason",
    "renames": "the menu of each column",
    "version": '"Version"',
    "what_if": f'"{estimate.title}"',
}
CONTROLS = {
    "amend_dispute": "Amend it",
    "approve": "Approve",
    "bill": "Issue invoices",
    "check": "Findings",
    "dispute": "Disputes",
    "estimate": "Estimate",
    "import_files": "Add files",
    "invoices": "Invoices",
    "log": "Log",
    "open_dispute": "Raise a dispute",
    "post_journal": "Post the journal",
    "proposal": "Proposals",
    "reconcile": "Reconcile an invoice",
    "record_auction": "Clear the spot auction",
    "record_published": "Record published figures",
    "reject": "Reject",
    "reply_to_dispute": "Record a reply",
    "resettle": "Resettle",
    "statement": "Statement",
    "status": "Months",
    "upgrade": "Move to the latest rules",
    "void": "Void it",
}
# What a page shows by its layout, a link or a control.
_LEFT_OUT = (
    "day_needed",
    "dry_run",
    "figures_withheld",
    "nothing_changed",
    "proposals_waiting",
    "proposed",
    "recorded",
    "see_also",
    "would_wait",
)
_ANY_HEADING = ("HEADING", "$LETTER")
_ANY_VALUE = ("DATE", "DAY", "ID", "MONTH", "MONTHS", "NAME", "PATH", "TEXT")

_form: ContextVar[WebForm | None] = ContextVar("form", default=None)


class _PageWording(Wording):
    instead = dict.fromkeys(_LEFT_OUT, "") | {
        "accept_findings": "tick those that may stand, and give a reason",
        "first_company": "give your company's name",
        "name_charges": "record a charge_name for each",
        "withdraw_instead": "you may withdraw it",
    }

    def argument(self, name: str) -> str:
        return _control(name) or for_the_api.argument(name)

    def using(self, verb: str, values: Mapping[str, Any]) -> str:
        if not all(map(_control, values)):
            return for_the_api.using(verb, values)
        if verb:
            return ", and ".join(_to_do(name, value) for name, value in values.items())
        return " and ".join(_done(name, value) for name, value in values.items())

    def call(self, operation: str, positional: Sequence[Any], values: Mapping[str, Any]) -> str:
        form = _form_of(operation)
        if operation in CONTROLS:
            words = f'"{CONTROLS[operation]}"'
        elif form:
            words = f"the form at /do/{form.name}"
        else:
            return for_the_api.call(operation, positional, values)
        subject = [str(value) for value in positional if value is not ... and value not in _ANY_VALUE]
        if subject:
            words += f" for {' '.join(subject)}"
        # Every form shows a preview first.
        chosen = {name: value for name, value in values.items() if name != "dry_run"}
        if chosen:
            with on_form(form):
                words += f" with {self.using('', chosen)}"
        return words


for_a_page = _PageWording()


@contextmanager
def on_form(operation: WebForm | None) -> Iterator[None]:
    """Prefer one form's labels, since two forms may label the same argument differently."""
    token = _form.set(operation)
    try:
        yield
    finally:
        _form.reset(token)


def is_left_out(note: str) -> bool:
    return code_of(note) in _LEFT_OUT


def fields_named(message: Message) -> set[str]:
    """Give the fields that a message's remedies name."""
    names: list[str] = []
    for remedy in remedies_in(message):
        if isinstance(remedy, Argument):
            names.append(remedy.name)
        else:
            names += getattr(remedy, "values", ())
    return set(map(field_of, names))


def _form_of(operation: str) -> WebForm | None:
    route = ROUTES.get(operation)
    if route is None or route.method != "POST":
        return None
    return OPERATIONS[route.path.removeprefix("/")]


def _control(name: str) -> str | None:
    """Name the control that gives an argument, if a page has one."""
    form = _form.get()
    if name == "what_if" and form is estimate:
        return _control("files")
    if name in NOT_ON_THE_WEB:
        return None
    own = _label(name, [form]) if form and name not in ("reason", "what_if") else None
    return own or _DESCRIBED.get(name) or _label(name, OPERATIONS.values())


def _label(name: str, operations: Iterable[WebForm]) -> str | None:
    """Find the label of an argument's field. A field that only the API has is a menu on pages, or absent."""
    for operation in operations:
        for each in operation.inputs:
            if each.name == field_of(name) and each.place != "api":
                return f'"{each.label}"'
    return None


def _to_do(name: str, value: Any) -> str:
    """Tell the user to give one argument."""
    if isinstance(value, bool):
        return f"tick {_control(name)}"
    if name == "renames":
        return f"choose {_done(name, value)}"
    return f"give {_done(name, value)}"


def _done(name: str, value: Any) -> str:
    """Describe one argument as it is given."""
    if isinstance(value, bool):
        return f"{_control(name)} ticked"
    if name == "renames":
        return " and ".join(_menu_choice(heading, column) for heading, column in value.items())
    if name == "constants":
        return " and ".join(_constant(column, each) for column, each in value.items())
    if name == "answers":
        return " and ".join(f'the answer "{answer}"' for answer in value.values())
    given = value if isinstance(value, list) else [value]
    texts = [str(each) for each in given if isinstance(each, str | int) and each not in _ANY_VALUE]
    return " ".join([str(_control(name)), *texts])


def _menu_choice(heading: str, column: str) -> str:
    menu = "its column's menu" if heading in _ANY_HEADING else f'the menu of "{heading}"'
    return f'"{column or "not used"}" in {menu}'


def _constant(column: str, value: Any) -> str:
    return f"a value of {column}" if value in (..., "VALUE") else f"the value {value} for {column}"
