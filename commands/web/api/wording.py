"""Remedies as the API's fields and routes."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple
from urllib.parse import quote, urlencode

from commands.operations.catalog import every_operation
from commands.web.forms.declared import path_of
from commands.web.links import API
from commands.writers.shell import flag_of, for_a_shell
from ledger.messages import Wording


class Route(NamedTuple):
    method: str
    path: str
    positional: tuple[str, ...] = ()  # the fields of Python's positional arguments; the last takes the rest


# By their names in Python: the fields that are not named as their flags are, and those that the web lacks.
_FIELDS = {"answers": "answers", "what_if": "files"}
NOT_ON_THE_WEB = frozenset(
    {"actor", "charges", "expect", "explain", "font", "full", "key", "person", "rebuild"}
    | {"recorded_at", "role", "save_recipe", "show", "stamps", "unit", "whole", "whole_ledger", "withdraw"}
)
_ROUTES_BY_HAND = {
    "check": Route("GET", "/findings/{month}", ("month",)),
    "dispute": Route("GET", "/disputes/effect", ("id",)),
    "estimate": Route("GET", "/estimates/{months}", ("months",)),
    "events": Route("GET", "/events"),
    "invoices": Route("GET", "/numbered-invoices/{number}", ("number",)),
    "log": Route("GET", "/log"),
    "proposal": Route("GET", "/proposals/{number}", ("number",)),
    "statement": Route("GET", "/statements/{month}", ("month",)),
    "status": Route("GET", "/months"),
}


def _declared_routes() -> Iterator[tuple[str, Route]]:
    for name, operation in every_operation().items():
        if operation.route:
            in_path = re.findall(r"{(\w+)}", operation.route.path)
            yield name, Route("GET", operation.route.path, tuple(in_path))
        elif operation.form:
            positional = [each for each in operation.parameters.values() if each.is_positional]
            fields = ["files" if each.shape == "path" else each.field for each in positional]
            yield name, Route("POST", f"/{path_of(operation)}", tuple(fields))


ROUTES = dict(_declared_routes()) | _ROUTES_BY_HAND


class _ApiWording(Wording):
    instead = {  # noqa: RUF012
        "name_charges": "record a charge_name for each",
        "withdraw_instead": f"use POST {API}/withdraw",
    }

    def argument(self, name: str) -> str:
        if name in NOT_ON_THE_WEB:
            return on_the_command_line(for_a_shell.argument(name))
        if name == "what_if":  # a GET carries no files, and those of another POST are something else
            return f"the field {field_of(name)} of POST {API}/estimate"
        return field_of(name)

    def using(self, verb: str, values: Mapping[str, Any]) -> str:
        if NOT_ON_THE_WEB.intersection(values):
            return on_the_command_line(for_a_shell.using(verb, values))
        return f"{verb} {_listed(_fields(values))}".lstrip()

    def call(self, operation: str, positional: Sequence[Any], values: Mapping[str, Any]) -> str:
        if operation not in ROUTES:
            return on_the_command_line(for_a_shell.call(operation, positional, values))
        route = ROUTES[operation]
        path = route.path
        fields = []
        for index, value in enumerate(value for value in positional if value is not ...):
            name = route.positional[min(index, len(route.positional) - 1)]
            if f"{{{name}}}" in path:
                path = path.replace(f"{{{name}}}", quote(str(value), safe=""))
            else:
                fields.append((name, str(value)))
        fields += _fields(values)
        request = f"{route.method} {API}{path}"
        if not fields:
            return request
        if route.method == "GET":
            return f"{request}?{urlencode(fields)}"
        return f"{request} with {_listed(fields)}"


for_the_api = _ApiWording()


def field_of(name: str) -> str:
    return _FIELDS.get(name) or flag_of(name).removeprefix("--").replace("-", "_")


def on_the_command_line(words: str) -> str:
    return f"{words} (on the command line)"


def _fields(values: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Spell arguments as fields. Each of a mapping's pairs is a field of its own, like set.month."""
    fields = []
    for name, value in values.items():
        if isinstance(value, dict):
            fields += [(f"{field_of(name)}.{key}", _text(each)) for key, each in value.items()]
        elif isinstance(value, list):
            fields += [(field_of(name), _text(each)) for each in value]
        else:
            fields.append((field_of(name), _text(value)))
    return fields


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "true"  # where Python turns a thing off, the field is one like no_profile
    if isinstance(value, list | tuple):
        return " ".join(value)
    return "..." if value is ... else str(value)


def _listed(fields: Sequence[tuple[str, str]]) -> str:
    return " and ".join(f"{_quoted(name)}={_quoted(text)}" for name, text in fields)


def _quoted(text: str) -> str:
    return f'"{text}"' if not text or " " in text else text
