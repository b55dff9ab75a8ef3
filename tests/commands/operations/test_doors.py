"""The command line, Python and the web take the same parameters. Each exception is named, with its reason."""

import inspect
import os
import re
import typing
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

import pytest

import icap_ledger
from commands.operations.catalog import command_for, every_operation, flag_for, is_report, label_for
from commands.operations.declaring import About, Form, Route, Task, operation, operation_of
from commands.operations.parameters import READING, WRITING, AnyPath, Month, Write
from commands.web.api.declared import parameters_taken
from commands.web.forms.catalog import OPERATIONS
from commands.web.forms.declared import _arguments_of, form_of, path_of
from commands.web.forms.inputs import Given
from tests.commands.operations.surface import command_named, fields_of

EVERY = every_operation()
each_operation = pytest.mark.parametrize("declared", EVERY.values(), ids=EVERY)

ONLY_IN_PYTHON = {
    "import_frames": "a dataframe lives in a Python process",
    "view": "its arguments are options of every report",
    "application": "it gives an object of the eventsourcing library",
    "disconnect": "a command lets go of the database by ending",
}
ONLY_A_COMMAND = {
    "demo": "it tells a story on the terminal",
    "template": "it needs no ledger; the web gives the starter workbooks",
    "serve": "it runs the web door",
    "token": "a token must not be able to make another",
    "verify": "it needs no ledger, so in Python it is a function and no method",
}
ONLY_A_FORM = {
    "add": "it is import_files for one typed row",
    "correct": "it is import_files for one typed row",
    "withdraw": "it is reject(withdraw=True), which needs a lesser role",
    "dispute/raise": "it is open_dispute for a participant, who may learn nothing of the ledger",
    "what-if": "it stands for what_if, since a GET carries no files",
    "estimate": "it is estimate with what_if, since a GET carries no files",
}

FLAGS_OF_ANY_COMMAND = {
    "ledger": "it is the argument of Ledger",
    "format": "Python has render",
    "output": "Python has render",
    "full": "Python's report holds whole trees",
    "depth": "Python's report holds whole trees",
    "record": "it chooses the method",
}
FLAGS_OF_ONE_COMMAND = {
    "explain": {"who": "it is participant, which --participant can also give"},
    "invoice": {"who": "it is participant, which --participant can also give"},
    "estimate": {"explain": "it chooses the method"},
    "journal": {"post": "it chooses the method"},
    "dispute resolve": {"upheld": "it chooses the method", "denied": "it chooses the method"},
    "resettle": {"every": "in Python it is leaving the month out"},
    "reconcile": {"remember": "in Python it is import_files of the same file"},
    "sync": {"follow": "it never ends, and gives no report"},
}
VIEW_FLAGS_LACKED = {
    "published": ({"participant", "what_if"}, "it names no participant, and works with no ledger"),
    "proposals": ({"participant", "what_if"}, "a proposal is shown whole, as it was stored"),
    "recipe": ({"as_of", "participant", "what_if"}, "it names its own batch"),
    "evidence": ({"what_if"}, "it packs only what was issued"),
}

# Their routes are written by hand, since a participant has a view of its own, or the answer is no table.
ROUTES_BY_HAND = {
    "status": "/months",
    "statement": "/statements/{month}",
    "explain": "/explanations/{month}",
    "diff": "/diffs/{month}",
    "estimate": "/estimates/{months}",
    "check": "/findings/{month}",
    "facts": "/facts/{kind}",
    "history": "/history/{kind}",
    "log": "/log",
    "recipe": "/recipes/{batch}",
    "invoice": "/invoices/{month}",
    "invoices": "/numbered-invoices",
    "disputes": "/disputes",
    "dispute": "/disputes/effect",
    "proposal": "/proposals/{number}",
    "evidence": "/evidence/{month}",
    "curves": "/curves/{month}",
    "events": "/events",
}
SERVERS_FILE = "it would name a file of the server's"
TOO_LARGE = "years of hourly data have a reader of their own, which the forms do not show"
NOT_ON_THE_WEB = {
    "explain_estimate": "it is a page, and has no route",
    "audit": "it must not rest on the word of the server that it checks",
    **dict.fromkeys(("export", "restore", "sync"), SERVERS_FILE),
    **dict.fromkeys(("meter", "record_meter", "revenue", "record_revenue"), TOO_LARGE),
}
OWN_ROUTE = "it has a route of its own"
TREES = "trees are other columns, which the route does not describe"
FIELDS_LACKED = {
    "auction": {"awards": OWN_ROUTE, "explain": TREES},
    "record_auction": {"awards": OWN_ROUTE, "explain": TREES},
    **{
        prefix + name: {"explain": TREES}
        for name in ("curve_update", "exchange", "lcr")
        for prefix in ("", "record_")
    },
    "estimate": {"show": OWN_ROUTE},
    "proposal": {"changes": OWN_ROUTE},
    "reject": {"withdraw": OWN_ROUTE},
    "invoices": {"number": OWN_ROUTE, "output": SERVERS_FILE, "font": SERVERS_FILE},
    "reconcile": {"charges": SERVERS_FILE},
    "events": {"follow": "a client follows the Link header"},
    "evidence": {
        "output": SERVERS_FILE,
        "key": SERVERS_FILE,
        "origins": "a pack from the web holds only what its participant may see",
        "whole": "a pack from the web holds only what its participant may see",
    },
}
WRITING_LACKED = {"actor": "it is the token's", "recorded_at": "a request must not backdate a batch"}
READING_LACKED = {"save_recipe": SERVERS_FILE}
READING_ONLY_IN_PYTHON = {
    "layouts": "the forms' menus fill it",
    "recipe_text": "the forms' field recipe fills it",
    "ask": "each door asks in its own way",
    "keep_confirmed": "the web settles it by the token's role",
}


def methods():
    for cls in (icap_ledger.Ledger, icap_ledger.View):
        yield from (pair for pair in inspect.getmembers(cls, inspect.isfunction) if pair[0][0] != "_")


def test_every_method_command_and_form_is_an_operation():
    assert {name for name, _ in methods()} - set(EVERY) == set(ONLY_IN_PYTHON)
    first_words = {each.words.split()[0] for each in EVERY.values()}
    assert set(command_named("").commands) - first_words == set(ONLY_A_COMMAND)
    assert set(OPERATIONS) - {path_of(each) for each in EVERY.values() if each.form} == set(ONLY_A_FORM)


def test_the_shared_options_are_pythons():
    assert set(WRITING) == set(Write.__annotations__)
    assert {each.name for each in fields(icap_ledger.ReadOptions)} == {*READING, *READING_ONLY_IN_PYTHON}


@each_operation
def test_the_command_takes_what_python_takes(declared):
    command = command_named(declared.words)
    flags = {flag for each in command.params for flag in each.opts}
    names = {each.name for each in command.params}
    assert set(declared.command.split()[len(declared.words.split()) :]) <= flags
    wanted = set(declared.parameters) - {"options"}
    if declared.is_write:
        wanted |= set(WRITING)
    if is_report(declared):
        lacked, _ = VIEW_FLAGS_LACKED.get(declared.words, (set(), ""))
        wanted |= {"as_of", "participant", "what_if"} - lacked
        assert not lacked & names
    assert wanted <= names
    if declared.reads_files:
        assert {flag_for(name).flag for name in READING} <= flags


@each_operation
def test_python_takes_what_the_command_takes(declared):
    siblings = [each for each in EVERY.values() if each.words == declared.words]
    in_python = {name for each in siblings for name in each.parameters} | {*READING, "no_profile"}
    if any(each.is_write for each in siblings):
        in_python |= set(WRITING)
    if any(map(is_report, siblings)):
        in_python |= set(inspect.signature(icap_ledger.Ledger.view).parameters)
    names = {each.name for each in command_named(declared.words).params}
    assert names - in_python - set(FLAGS_OF_ANY_COMMAND) == set(FLAGS_OF_ONE_COMMAND.get(declared.words, ()))


def test_recording_takes_what_its_report_takes():
    reports = {each.command: each for each in EVERY.values()}
    pairs = [(reports[each.words], each) for each in EVERY.values() if each.command.endswith(" --record")]
    assert pairs
    for report, recording in pairs:
        assert set(report.parameters) - {"partial"} <= set(recording.parameters), recording.name


@each_operation
def test_the_web_takes_what_python_takes(declared, openapi):
    path = declared.route.path if declared.route else ROUTES_BY_HAND.get(declared.name)
    assert bool(path or declared.form) != (declared.name in NOT_ON_THE_WEB)
    if declared.form:
        taken = fields_of(openapi["paths"][f"/api/v1/{path_of(declared)}"]["post"])
        parameters = list(declared.parameters.values())
    elif path:
        taken = fields_of(openapi["paths"][f"/api/v1{path}"]["get"])
        parameters = list(declared.parameters.values())[len(re.findall("{", path)) :]
    else:
        return
    lacked = set()
    for each in parameters:
        is_upload = each.shape == "path" and each.is_positional and "files" in taken
        if not (is_upload or each.shape == "reading" or each.field in taken):
            lacked.add(each.name)
    assert lacked == set(FIELDS_LACKED.get(declared.name, ()))
    if declared.is_write:
        assert set(WRITING) - set(taken) == set(WRITING_LACKED)
    if declared.reads_files:
        labels = {each.label for each in OPERATIONS[path_of(declared)].inputs}
        assert {name for name in READING if label_for(name) not in labels} == set(READING_LACKED)


def test_every_method_has_a_docstring_and_types_that_resolve():
    for name, method in [*methods(), ("verify", icap_ledger.verify)]:
        assert inspect.getdoc(method), name
        named = set(inspect.signature(method).parameters) - {"self"}
        assert set(typing.get_type_hints(method)) == {*named, "return"}, name
    assert inspect.signature(icap_ledger.View.rebates).return_annotation is icap_ledger.Report


@pytest.mark.parametrize(
    "path", [AnyPath, Path, Path | None, os.PathLike, list[Path], str | Sequence[AnyPath]]
)
def test_the_web_cannot_be_declared_to_take_a_path(path):
    route = Route("/peek/{month}", "commands.reports.status:FIELDS")

    @operation("peek", Task.AUDIT, route=route, form=Form("Peek", "Peek"))
    def peek(self, month: Month, *, file: typing.Annotated[path, About("A file.")] = "x"):
        pass

    with pytest.raises(TypeError, match="cannot take file"):
        parameters_taken(operation_of(peek), route)
    assert [each.name for each in form_of(operation_of(peek)).inputs] == ["month", "reason"]


def test_a_blank_list_on_a_form_leaves_the_default():
    @operation("mark", Task.FACTS, form=Form("Mark", "Mark"))
    def mark(self, *, zones: typing.Annotated[Sequence[str], About("Where.")] = ("J",)):
        pass

    assert _arguments_of(operation_of(mark), Given(None, {"zones": [""]})) == {}
    assert _arguments_of(operation_of(mark), Given(None, {"zones": ["K"]})) == {"zones": ["K"]}


@pytest.mark.parametrize(
    ("argument", "method", "flag", "label"),
    [
        ("renames", None, ("--map", "HEADING=COLUMN"), "Headings"),
        ("what_if", None, ("--with", "PATH..."), "What if"),
        ("from_day", None, ("--from", "DAY"), "Whole list as of"),
        ("correct", None, ("--correct", ""), "Let rows replace recorded ones"),
        ("correct", "record_lcr", ("--correct", ""), "Let the result replace a recorded one"),
        ("month", "close", ("", "MONTH"), "Month"),
        ("nothing", None, None, None),
    ],
)
def test_each_door_has_its_own_name_for_an_argument(argument, method, flag, label):
    assert (flag_for(argument, method), label_for(argument, method)) == (flag, label)


def test_a_method_has_its_words():
    assert command_for("record_published") == "published --record"
    assert command_for("deny_dispute") == "dispute resolve --denied"
    assert command_for("nothing") is None
