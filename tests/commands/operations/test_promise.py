"""A program written against an earlier release keeps working.

In promised.txt, = follows a flag that takes a value, and ! follows a field that is required.
"""

import inspect
from functools import reduce
from pathlib import Path

import pytest

import icap_ledger
from tests.commands.operations.surface import command_named, fields_of


def promised(door):
    lines = Path(__file__).with_name("promised.txt").read_text("utf-8").splitlines()
    rows = [[part.strip() for part in line.split("|")] for line in lines]
    return [pytest.param(*row[1:], id=row[1]) for row in rows if row[0] == door]


@pytest.mark.parametrize(("words", "arguments", "flags"), promised("command"))
def test_a_command_keeps_its_arguments_and_flags(words, arguments, flags):
    positions = []
    options = {}
    for each in command_named(words).params:
        if each.param_type_name == "argument":
            positions.append(("required" if each.required else "optional") + "..." * (each.nargs == -1))
        else:
            for flag in (*each.opts, *each.secondary_opts):
                options[flag if each.is_flag else f"{flag}="] = each.required
    assert positions == arguments.split()
    assert set(flags.split()) <= set(options)
    assert {flag for flag, is_required in options.items() if is_required} <= set(flags.split())


@pytest.mark.parametrize(("address", "name", "fields"), promised("route"))
def test_a_route_keeps_its_name_and_fields(openapi, address, name, fields):
    method, path = address.split()
    route = openapi["paths"][path][method]
    taken = fields_of(route)
    assert route["operationId"] == name
    assert set(fields.replace("!", "").split()) <= set(taken)
    assert {f"{field}!" for field, is_required in taken.items() if is_required} <= set(fields.split())


def spelled(parameter):
    stars = {parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
    if parameter.default is parameter.empty:
        return stars + parameter.name
    if parameter.default == icap_ledger.ReadOptions():
        return f"{parameter.name}=ReadOptions()"
    return f"{parameter.name}={parameter.default!r}"


@pytest.mark.parametrize(("name", "positions", "keywords"), promised("python"))
def test_a_python_name_keeps_its_order_keywords_and_defaults(name, positions, keywords):
    found = reduce(getattr, name.split("."), icap_ledger)
    parameters = [each for each in inspect.signature(found).parameters.values() if each.name != "self"]
    by_position = [spelled(each) for each in parameters if each.kind < each.KEYWORD_ONLY]
    by_keyword = [spelled(each) for each in parameters if each.kind >= each.KEYWORD_ONLY]
    kept = positions.split()
    assert by_position[: len(kept)] == kept
    assert set(keywords.split()) <= set(by_keyword)
    added = {*by_position[len(kept) :], *by_keyword} - set(keywords.split())
    assert [each for each in added if "=" not in each and "*" not in each] == []
