"""Typer converts every value with pydantic, whose import takes a fifth of a small statement's time.

Values that it would give back as they are go round it. All others, and every refusal, are still Typer's.
"""

from functools import partial
from typing import Any


def sparing_plain_values(parameters: list[Any]) -> list[Any]:
    for parameter in parameters:
        parameter.process_value = partial(_value, parameter)
    return parameters


def _value(parameter: Any, context: Any, given: object) -> object:
    if given is None and not parameter.required:
        given = () if parameter.multiple or parameter.nargs == -1 else None
    elif not _is_plain(parameter, given):
        return type(parameter).process_value(parameter, context, given)
    return parameter.callback(context, parameter, given) if parameter.callback else given


def _is_plain(parameter: Any, given: object) -> bool:
    """Text, or a choice as it is spelled."""
    wanted = getattr(parameter, "type_descriptor", None)
    if not (wanted and isinstance(given, str) and given.isascii()):
        return False
    return wanted.annotation is str or given in (wanted.choices or ())
