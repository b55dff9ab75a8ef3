"""The form, and so the POST route, of each operation that declares one."""

import re
from collections.abc import Callable
from functools import partial
from inspect import cleandoc
from typing import Any

from commands.actions.tokens import READER
from commands.operations import declaring
from commands.operations.api import View
from commands.operations.catalog import is_report, label_for, shared_parameter
from commands.operations.declaring import Form, Parameter, operation_of
from commands.operations.doors import OpenLedger
from commands.reports.common import arguments
from commands.web.forms.inputs import REASON, Given, Input, Type, input_for
from commands.web.forms.operation import WebForm, Work
from commands.web.forms.reading import KIND, PROFILE, file_inputs, options_of, read_files
from commands.writers.report import Report
from ledger import forms
from ledger.store.batches import Stamp
from ledger.store.store import Store

_WHOLE_NUMBER = forms.number("number", "a whole number", at_least=0, places=0)
_TYPES: dict[str, Type] = {"switch": "flag", "choice": "choice", "date": "date"}


def form_of(declared: declaring.Operation, work: Work | None = None, *more: Input) -> WebForm:
    """Make an operation's form. Each of `more` joins its inputs, or replaces the one of its name."""
    form = _form(declared)
    inputs = {each.name: each for each in (*_inputs_of(declared), *more)}
    leading = [inputs.pop(name) for name in form.first]
    return WebForm(
        name=path_of(declared),
        title=form.title,
        verb=form.verb,
        about=form.about or _docstring_for_a_page(declared),
        inputs=[*leading, *inputs.values()],
        work=work or partial(carry_out, declared),
        role=READER if is_report(declared) else form.role,
        starts=form.starts,
    )


def form_for(method: Callable[..., Any], *more: Input) -> Callable[[Work], WebForm]:
    """Give a declared form some work that is written by hand, and perhaps more inputs."""
    return lambda work: form_of(operation_of(method), work, *more)


def path_of(declared: declaring.Operation) -> str:
    return _form(declared).path or declared.words.replace(" ", "/")


def carry_out(declared: declaring.Operation, store: Store, given: Given, stamp: Stamp) -> Report:
    """Do an operation with what a request gave."""
    if is_report(declared):
        owner: object = View(store, None, given.many("participant"), ())
    else:
        owner = OpenLedger(store, stamp)
        if given.files:
            read_files(given)  # so that the answer can say what was understood of them
    report: Report = declared.run(owner, _arguments_of(declared, given))
    return report


def _form(declared: declaring.Operation) -> Form:
    assert declared.form, f"{declared.name} declares no form"
    return declared.form


def _parameters_taken(declared: declaring.Operation) -> list[Parameter]:
    """List the parameters that a form takes. No request may name a file of the server's.

    Uploads stand for the files that the operation takes by position.
    """
    taken = []
    for parameter in declared.parameters.values():
        is_servers_path = parameter.shape == "path" and not (parameter.is_positional and declared.reads_files)
        if not is_servers_path and parameter.name not in _form(declared).without:
            taken.append(parameter)
    return taken


def _inputs_of(declared: declaring.Operation) -> list[Input]:
    inputs: list[Input] = []
    for parameter in _parameters_taken(declared):
        if parameter.shape == "path":
            inputs += file_inputs(
                parameter.label, required=parameter.is_required, place=parameter.about.place
            )
        elif parameter.shape != "reading":
            inputs.append(_input_of(parameter))
    if not is_report(declared):
        inputs.append(_reason_of(_form(declared)))
    elif "participant" not in declared.parameters:
        inputs.append(input_for(shared_parameter("participant"), place="more"))
    if declared.reads_files:
        inputs += [PROFILE, KIND]
    return inputs


def _input_of(parameter: Parameter) -> Input:
    type = "list" if parameter.is_list else _TYPES.get(parameter.shape, "text")
    return input_for(parameter, type, choices={choice: choice for choice in parameter.choices})


def _reason_of(form: Form) -> Input:
    """Make a write's field for its reason.

    One with a label of its own is what the write records, like a ruling, so it gets more room.
    """
    about = form.reason
    if about is None:
        return REASON
    type: Type = "text" if about.label == REASON.label else "long"
    return Input("reason", about.label, type, about.help, required=not about.is_optional)


def _arguments_of(declared: declaring.Operation, given: Given) -> dict[str, Any]:
    """Give an operation's arguments from a request's fields.

    A blank field or a clear box gives no argument, so a request can never relax the setting strict.
    """
    values = {each.name: _value_of(each, given) for each in _parameters_taken(declared)}
    return {name: value for name, value in values.items() if value is not None}


def _value_of(parameter: Parameter, given: Given) -> Any:
    if parameter.shape == "reading":
        return options_of(given)
    if parameter.shape == "path":
        return given.files
    if parameter.shape == "switch":
        return given.flag(parameter.field) or None
    if parameter.is_list:
        return given.many(parameter.field) or None
    text = given.text(parameter.field)
    if text and parameter.shape == "number":
        return int(arguments.value(_WHOLE_NUMBER, text, parameter.name))
    return text


def _docstring_for_a_page(declared: declaring.Operation) -> str:
    """Put a field's label in place of each Python name in backquotes."""

    def label(found: re.Match[str]) -> str:
        return f'"{label_for(found[1], declared.name) or found[1]}"'

    text = " ".join(cleandoc(declared.function.__doc__ or "").split())
    return re.sub(r"`(\w+)`", label, text)
