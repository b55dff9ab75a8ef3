"""Every operation, and what each door calls an operation or an argument that Python names."""

from functools import cache
from typing import NamedTuple

from commands.operations.api import Ledger, View
from commands.operations.declaring import About, Operation, Parameter, operation_of
from commands.operations.parameters import READING, VIEWING, WRITING

_SHARED = WRITING | VIEWING | READING


class Flag(NamedTuple):
    flag: str  # blank for an argument that is given by position
    metavar: str  # blank for a switch or a choice


@cache
def every_operation() -> dict[str, Operation]:
    """Give the operations by their Python names, in the order of their declaration."""
    found: dict[str, Operation] = {}
    for subject in (*View.__bases__, *Ledger.__bases__):
        for name, method in vars(subject).items():
            if hasattr(method, "operation"):
                assert name not in found, f"two operations are called {name}"
                found[name] = operation_of(method)
    return found


def is_report(operation: Operation) -> bool:
    return hasattr(View, operation.name)


def shared_parameter(name: str) -> Parameter:
    """Give one of the options that every write, every view or every reading of files takes."""
    about: About = _SHARED[name]
    return Parameter(name, about, "text", (), None, is_required=False, is_list=False, is_positional=False)


def command_for(method: str) -> str | None:
    """Give the words to type for a method: "published --record" for record_published."""
    found = every_operation().get(method)
    return found.command if found else None


def flag_for(argument: str, method: str | None = None) -> Flag | None:
    """Give an argument's flag and metavar: --map and HEADING=COLUMN for renames."""
    found = _parameter_named(argument, method)
    if found is None:
        return None
    return Flag("" if found.is_positional else found.flag, found.about.metavar)


def label_for(argument: str, method: str | None = None) -> str | None:
    """Give an argument's label on a form: "Whole list as of" for from_day."""
    found = _parameter_named(argument, method)
    return found.label if found else None


def _parameter_named(name: str, method: str | None) -> Parameter | None:
    """Look in that method, then among the shared options, and then in the other operations, writes first."""
    operations = every_operation()
    if method in operations and name in operations[method].parameters:
        return operations[method].parameters[name]
    if name in _SHARED:
        return shared_parameter(name)
    for operation in sorted(operations.values(), key=is_report):
        if name in operation.parameters:
            return operation.parameters[name]
    return None
