"""Every form, by the name that it has under /do/ and under the API."""

from commands.operations.catalog import every_operation
from commands.web.forms import decisions, facts, questions
from commands.web.forms.declared import form_of, path_of
from commands.web.forms.operation import WebForm


def _every_form() -> dict[str, WebForm]:
    found: dict[str, WebForm] = {}
    for module in (facts, decisions, questions):
        found |= {each.name: each for each in vars(module).values() if isinstance(each, WebForm)}
    for declared in every_operation().values():
        if declared.form and path_of(declared) not in found:
            found[path_of(declared)] = form_of(declared)
    return found


OPERATIONS = _every_form()
