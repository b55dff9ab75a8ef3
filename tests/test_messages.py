"""Messages are data: each door words their remedies, and nothing below the doors names a flag."""

import ast
import copy
import inspect
import pickle
import re
import shlex
import shutil
import subprocess
from dataclasses import fields
from functools import cache

import orjson
import pytest

import icap_ledger
from commands.actions.pipeline.receipts import restore_report, store_report
from commands.cli.main import every_command
from commands.operations.catalog import every_operation, flag_for, is_report
from commands.reports.statements.checked import CheckedMonths
from commands.web.api.wording import NOT_ON_THE_WEB, ROUTES, field_of, for_the_api
from commands.web.forms.catalog import OPERATIONS
from commands.web.links import API
from commands.web.pages.wording import CONTROLS, for_a_page, on_form
from commands.writers.kept_messages import kept_parts, kept_text, revived
from commands.writers.report import Field, Report, worded
from commands.writers.shell import flag_of, for_a_shell
from icap_ledger import InputError, Ledger, LedgerError, Problem, ReadOptions, SettlementError, View
from ledger.errors import some
from ledger.messages import READ_OPTIONS, Add, Argument, Call, Give, Message, Using, code_of, phrase
from ledger.store.store import Store
from projections.missing import MissingInputs
from projections.once import once
from projections.outdated.results import _OPERATIONS
from tests.commands.web.every_write import ADJUSTMENT, post
from tests.commands.web.visits import token_for, visitor, words_in, writer
from tests.desk import ROOT
from tests.message_guards import assert_no_python_wording

DOORS = ("commands/operations/", "commands/cli/", "commands/web/")
FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]*")
# These belong to operations that only the command line has: making a token, and folding a tree.
NOT_IN_PYTHON = {"person", "role", "whole_ledger", "full"}
CORRECT = Message("correction_needed", "to replace it, ", Add(correct=True, reason="TEXT"))


@cache
def sources():
    paths = [path for name in ("commands", "ledger", "projections") for path in (ROOT / name).rglob("*.py")]
    paths.append(ROOT / "icap_ledger.py")
    return {path.relative_to(ROOT).as_posix(): path.read_text("utf-8") for path in paths}


@cache
def trees():
    return {name: ast.parse(text) for name, text in sources().items()}


def name_of(node):
    return getattr(node, "id", None) or getattr(node, "attr", None)


def calls_in(tree):
    return [node for node in ast.walk(tree) if isinstance(node, ast.Call)]


def test_nothing_below_the_doors_names_a_flag():
    below = {name: text for name, text in sources().items() if not name.startswith(DOORS)}
    del below["commands/writers/shell.py"]
    found = [(name, flag) for name, text in below.items() for flag in FLAG.findall(text)]
    assert found == [("ledger/origins.py", "--replace")]  # an origin, which is stored


@cache
def places_of_causes():
    """By the name of each class of error, which of its arguments is the cause."""
    places = {"LedgerError": 0, "Unreadable": 0, "Problem": 1, "Refusal": 1}
    classes = [node for tree in trees().values() for node in ast.walk(tree) if isinstance(node, ast.ClassDef)]
    for _ in range(3):  # subclasses, and theirs
        for cls in classes:
            base = next((name for name in map(name_of, cls.bases) if name in places), None)
            makes_its_own = any(name_of(call.func) == "Message" for call in calls_in(cls))
            if base and (cls.name == "SettlementError" or not makes_its_own):
                places[cls.name] = places[base]
    return places | {"refuse": 1}


def bare_causes(tree):
    """List the lines that raise an error from text with no code."""
    lines = []
    for call in calls_in(tree):
        place = places_of_causes().get(name_of(call.func))
        for cause in [] if place is None else call.args[place : place + 1]:
            is_text = isinstance(cause, ast.Constant | ast.JoinedStr | ast.BinOp)
            is_made_text = isinstance(cause, ast.Call) and name_of(cause.func) in ("str", "join", "format")
            if is_text or is_made_text:
                lines.append(call.lineno)
    return lines


def test_no_error_is_raised_from_bare_text():
    assert {name: lines for name, tree in trees().items() if (lines := bare_causes(tree))} == {}


@pytest.mark.parametrize(
    "line",
    ["UsageError('no')", "NoTable(f'{a}')", "remarks.refuse(file, 'a' + b)", "Refusal(400, str(error))"],
)
def test_bare_text_is_found(line):
    assert bare_causes(ast.parse(line)) == [1]


def test_codes_are_plain_words():
    calls = [call for tree in trees().values() for call in calls_in(tree) if name_of(call.func) == "Message"]
    codes = {call.args[0].value for call in calls if isinstance(call.args[0], ast.Constant)}
    assert "not_found" in codes
    assert [code for code in codes if not re.fullmatch("[a-z]+(_[a-z]+){0,3}", code)] == []


def remedies_in_the_source(*classes):
    return [
        call
        for name, tree in trees().items()
        if not name.startswith(DOORS)
        for call in calls_in(tree)
        if isinstance(call.func, ast.Name) and call.func.id in classes
    ]


def arguments_named():
    names = {call.args[0].value for call in remedies_in_the_source("Argument") if is_literal(call.args[0])}
    return names | {
        word.arg for call in remedies_in_the_source("Using", "Give", "Add") for word in call.keywords
    }


def is_literal(node):
    return isinstance(node, ast.Constant)


def operations_named():
    """Give each call that a remedy names, with a stand-in for each value."""
    found = [Call(name, "X") for name in _OPERATIONS.values()]
    for call in remedies_in_the_source("Call"):
        if is_literal(call.args[0]):
            positional = [node.value if is_literal(node) else "X" for node in call.args[1:]]
            values = {word.arg: word.value.value if is_literal(word.value) else "X" for word in call.keywords}
            found.append(Call(call.args[0].value, *positional, **values))
    return found


def parameters_of(function):
    names = set(inspect.signature(function).parameters)
    return names | ({"reason", "actor", "recorded_at", "dry_run"} if "write" in names else set())


def flags_of(command):
    own = {flag for parameter in command.params for flag in (*parameter.opts, *parameter.secondary_opts)}
    return own.union(*map(flags_of, getattr(command, "commands", {}).values()))


def rows_lacking(operations, arguments):
    """Say what the tables below the doors need, for these names to be worded as they are declared."""
    rows = []
    for name in sorted(operations & every_operation().keys()):
        declared = every_operation()[name]
        if Call(name).startswith("`ledger.view(") != is_report(declared):
            rows.append(f'ledger/messages.py: _OF_A_LEDGER needs "{name}"')
        if for_a_shell(Call(name)) != declared.command:
            key = name.removeprefix("record_")
            words = declared.command.removesuffix(" --record")
            rows.append(f'commands/writers/shell.py: _COMMANDS needs "{key}": "{words}"')
    for name in sorted(arguments):
        declared = flag_for(name)
        if declared and declared.flag and declared.flag != flag_of(name):
            rows.append(f'commands/writers/shell.py: _FLAGS needs "{name}": "{declared.flag}"')
    return rows


def test_no_table_lacks_a_row_for_a_name_in_a_remedy():
    calls = operations_named()
    arguments = arguments_named().union(*(call.values for call in calls))
    rows = rows_lacking({call.operation for call in calls}, arguments)
    assert not rows, "\n".join(rows)


def test_a_row_that_is_lacking_is_spelled_out(monkeypatch):
    monkeypatch.setattr("ledger.messages._OF_A_LEDGER", frozenset())
    monkeypatch.setattr("commands.writers.shell._COMMANDS", {})
    monkeypatch.setattr("commands.writers.shell._FLAGS", {})
    assert rows_lacking({"open_dispute", "record_curve_update", "rebates"}, {"renames", "dry_run"}) == [
        'ledger/messages.py: _OF_A_LEDGER needs "open_dispute"',
        'commands/writers/shell.py: _COMMANDS needs "open_dispute": "dispute open"',
        'commands/writers/shell.py: _FLAGS needs "renames": "--map"',
    ]


def test_every_argument_in_a_remedy_exists_in_python():
    methods = [each for cls in (Ledger, View) for _, each in inspect.getmembers(cls, inspect.isfunction)]
    parameters = set().union(*map(parameters_of, [*methods, icap_ledger.render, icap_ledger.verify]))
    options = {field.name for field in fields(ReadOptions)}
    assert "renames" in arguments_named()
    assert arguments_named() & options <= READ_OPTIONS <= options
    assert arguments_named() - options - parameters <= NOT_IN_PYTHON


def test_every_argument_in_a_remedy_exists_on_the_command_line():
    assert set(map(flag_of, arguments_named())) - flags_of(every_command()) == set()


def test_every_argument_in_a_remedy_is_on_the_web_or_is_said_not_to_be(june):
    paths = visitor(june.ledger).get("/openapi.json").json()["paths"].values()
    known = {each["name"] for path in paths for each in path.get("get", {}).get("parameters", ())}
    known |= {each.name for operation in OPERATIONS.values() for each in operation.inputs}
    assert {name for name in arguments_named() - NOT_ON_THE_WEB if field_of(name) not in known} == set()


def test_every_operation_in_a_remedy_can_be_called_in_python():
    calls = [call for call in operations_named() if call.operation not in ("Ledger", "template")]
    assert len(calls) > 40
    for call in calls:
        owner = View if call.startswith("`ledger.view(") else Ledger
        method = getattr(owner, call.operation)
        ast.parse(call.strip("`"))
        assert set(call.values) - {"as_of"} <= parameters_of(method), call
        own = {name: value for name, value in call.values.items() if name != "as_of"}
        signature = inspect.signature(method)
        bind = signature.bind_partial if ... in call.positional else signature.bind
        bind(None, *call.positional, **own)


def test_every_operation_in_a_remedy_can_be_run_on_the_command_line():
    for call in operations_named():
        command = every_command()
        words = shlex.split(for_a_shell(call))
        while hasattr(command, "commands") and call.operation != "Ledger":
            command = command.commands[words.pop(0)]
        assert {word for word in words if word.startswith("--")} <= flags_of(command), call


def test_the_routes_and_controls_that_the_web_names_exist(june):
    paths = writer(june.ledger).get("/openapi.json").json()["paths"]
    for route in ROUTES.values():
        assert route.method.lower() in paths[API + route.path], route
        if route.method == "POST":
            assert set(route.positional) <= {each.name for each in OPERATIONS[route.path[1:]].inputs}
    source = ROOT / "commands"
    files = [*source.glob("web/**/*.html"), *source.glob("web/**/*.py"), *source.glob("operations/*.py")]
    files = [path for path in files if path.name != "wording.py"]
    everything = "".join(path.read_text("utf-8") for path in files)
    assert [label for label in CONTROLS.values() if f'"{label}' not in everything] == []
    assert CONTROLS.keys() <= ROUTES.keys()


def test_one_error_in_every_door(june):
    june.record(adjustment=ADJUSTMENT.format("A-1", 5))
    cells = ADJUSTMENT.format("A-1", 6)
    folder = june.files(adjustment=cells)
    assert "to replace it, add --correct --reason TEXT" in june.refused("import", folder)

    with Ledger(june.ledger) as ledger, pytest.raises(InputError) as refused:
        ledger.import_files(folder)
    (problem,) = refused.value.problems
    assert (refused.value.code, problem.code) == ("bad_input", "correction_needed")
    assert problem.cause.endswith("to replace it, add `correct=True, reason='TEXT'`")

    client = writer(june.ledger, token_for(june, name="ann", role="preparer"))
    answer = client.post(f"{API}/import", json={"cells": cells}).json()
    (fault,) = answer["faults"]
    assert (answer["code"], fault["code"]) == ("bad_input", "correction_needed")
    assert fault["cause"].endswith("to replace it, add correct=true and reason=TEXT")
    assert answer["detail"].endswith(fault["cause"])

    page = words_in(post(client, "import", {"cells": cells}))
    assert 'to replace it, tick "Let rows replace recorded ones", and give a reason' in page


def test_one_note_in_every_door(june):
    june.run("close 2021-06 --date 2021-07-08")
    assert "See bill --dry-run." in " ".join(june.run("invoices").out.split())
    with Ledger(june.ledger) as ledger:
        (note,) = ledger.view().invoices().notes
    assert note.code == "not_billed"
    assert note.endswith("See `ledger.bill(dry_run=True)`.")
    client = visitor(june.ledger)
    (told,) = client.get(f"{API}/numbered-invoices").json()["notes"]
    assert told.endswith("See POST /api/v1/bill with dry_run=true.")
    assert note.partition(" See ")[0] in words_in(client.get("/invoices"))
    assert "See " not in words_in(client.get("/invoices")).partition("Not yet billed")[2][:80]


def test_pythons_wording_mends_the_fault_when_it_is_typed(june):
    folder = june.files(lse_load="month,lse,district,zone,load\n2021-09,CITY,CONED,J,310")
    with Ledger(june.ledger) as ledger:
        with pytest.raises(InputError) as refused:
            ledger.import_files(folder)
        ways = re.findall("`(.*?)`", str(refused.value))
        (in_mw,) = [way for way in ways if "load_mw" in way]
        assert eval(f"ledger.import_files(folder, {in_mw})", vars(icap_ledger), locals()).batch == 2


def test_a_participants_token_gets_only_the_code_of_its_vague_sentence(june):
    whole = visitor(june.ledger, token_for(june))
    own = visitor(june.ledger, token_for(june, "CITY"))
    for path, code, vague in [
        ("/statements/2021-06?version=1", "not_closed", "not_found"),
        ("/statements/2021-07", "missing_fact", "cannot_settle"),
        ("/statements/2021-06..2021-07", "missing_fact", "cannot_settle"),
    ]:
        assert (whole.get(API + path).json()["code"], own.get(API + path).json()["code"]) == (code, vague)


def test_errors_still_take_plain_text():
    assert (str(LedgerError("no")), LedgerError("no").code, str(LedgerError())) == ("no", "refused", "")
    assert (str(Problem("a.csv", "bad", 2)), Problem("a.csv", "bad").code) == (
        "a.csv, row 2: bad",
        "bad_input",
    )
    assert SettlementError("a", Message("missing_fact", "b")).code == "cannot_settle"


@pytest.mark.parametrize("text", ["A--carry", "{0} %s", "--map", "`renames`", "See status."])
def test_a_users_text_is_never_a_template(text):
    for wording in (str, for_a_shell, for_the_api, for_a_page):
        assert wording(Message("bad_value", text, ": no")) == f"{text}: no"


def test_a_users_text_in_a_remedy_is_no_markup(june):
    client = writer(june.ledger, token_for(june, name="ann", role="preparer"))
    cells = "id,month,participant,amoun<b>t,reason\nA-1,2021-06,ISLAND,5,Late\n"
    page = post(client, "import", {"cells": cells, "kind": "adjustment"})
    assert "amoun&lt;b&gt;t" in page.text
    assert "amoun<b>t" not in page.text


@pytest.mark.skipif(not shutil.which("sh"), reason="needs a POSIX shell")
@pytest.mark.parametrize("heading", ["Load", "Load (MW)", "$C", 'a "b"', "it's `x`", "a\\", "$(echo x)!"])
def test_values_are_quoted_for_a_shell(heading):
    words = for_a_shell(Using(renames={heading: "load_mw"}, company=heading))
    read = subprocess.run(["sh", "-c", f"printf '%s\\n' {words}"], capture_output=True, text=True, check=True)
    assert read.stdout.splitlines() == ["--map", f"{heading}=load_mw", "--company", heading]


def test_a_page_prefers_the_labels_of_its_own_form():
    with on_form(OPERATIONS["auction"]):
        assert 'tick "Let the result replace a recorded one"' in for_a_page(CORRECT)
    assert 'tick "Let rows replace recorded ones"' in for_a_page(CORRECT)


def test_the_web_says_what_only_the_command_line_has():
    assert for_a_page(Call("audit")) == for_the_api(Call("audit")) == "audit (on the command line)"


def test_what_is_said_not_to_be_on_the_web_is_not(june):
    paths = visitor(june.ledger).get("/openapi.json").json()["paths"].values()
    known = {each["name"] for path in paths for each in path.get("get", {}).get("parameters", ())}
    known |= {each.name for operation in OPERATIONS.values() for each in operation.inputs}
    assert set(map(field_of, NOT_ON_THE_WEB)) & known == {"key"}  # there a fact's, and not a signer's


@pytest.mark.parametrize(
    ("method", "address"),
    [
        ("record_lcr", "/do/lcr"),
        ("record_exchange", "/do/exchange"),
        ("record_curve_update", "/do/curve/update"),
    ],
)
def test_a_page_names_a_form_that_has_no_button_by_its_address(june, method, address):
    assert for_a_page(Call(method, "X")) == f"the form at {address} for X"
    assert writer(june.ledger, token_for(june, role="preparer")).get(address).status_code == 200


def test_a_page_names_its_own_controls():
    assert for_a_page(Call("check", "2021-06", as_of=3)) == '"Findings" for 2021-06 with "As known at" 3'
    assert for_a_page(Call("record_published", "MONTHS")) == '"Record published figures"'


def test_facts_to_assume_go_to_the_estimates_form_and_never_among_an_invoices_files():
    assumed = Argument("what_if")
    assert for_the_api(assumed) == "the field files of POST /api/v1/estimate"
    assert for_a_page(assumed) == '"Estimate on your own assumptions"'
    with on_form(OPERATIONS["reconcile"]):
        assert for_a_page(assumed) == '"Estimate on your own assumptions"'
    with on_form(OPERATIONS["estimate"]):
        assert for_a_page(assumed).startswith('"Any other facts to assume')


def through_once(message):
    class Month:
        @once
        def lines(self):
            raise SettlementError(message)

    month = Month()
    missing = MissingInputs()
    for _ in range(2):
        with missing:
            month.lines()
    with pytest.raises(SettlementError) as refused:
        missing.check()
    return refused.value.causes[0]


def through_json(message):
    stored = orjson.loads(orjson.dumps(kept_parts([message]), option=orjson.OPT_SORT_KEYS))
    return revived(kept_text(message), stored)


def through_a_receipt(message):
    report = Report("T", [Field("why")], [(message,)], 1, [message], [message], for_people=[message])
    again = restore_report(orjson.loads(orjson.dumps(store_report(report))))
    assert store_report(worded(again, for_the_api)) == store_report(worded(report, for_the_api))
    return again.warnings[0]


@pytest.mark.parametrize(
    "carry",
    [
        lambda message: pickle.loads(pickle.dumps(SettlementError(message))).causes[0],
        lambda message: pickle.loads(pickle.dumps(InputError([Problem("a", message)]))).problems[0].cause,
        copy.deepcopy,
        lambda message: phrase("a.csv: ", message).removeprefix("a.csv: "),
        lambda message: ("a.csv: " + message + " | b").partition(" | ")[0].partition(": ")[2],
        lambda message: some([message]),
        through_once,
        through_json,
        through_a_receipt,
    ],
)
def test_a_message_survives(carry):
    run = Call("void", ..., reason="TEXT", carry=True)
    message = Message("missing_fact", Argument("what_if"), "; ", Give(constants={"a": ...}), " or run ", run)
    carried = carry(message)
    assert (carried, code_of(carried)) == (message, "missing_fact")
    assert for_a_shell(carried) == "--with; give --set a or run void --reason TEXT --carry"


def test_a_message_survives_the_cache_on_disk(june):
    with Store(june.ledger) as store:
        CheckedMonths(store.snapshot()).put("note", [], lacking=CORRECT)
        lacking = CheckedMonths(store.snapshot()).get("note").lacking
    assert for_the_api(lacking) == "to replace it, add correct=true and reason=TEXT"


def test_the_log_keeps_the_command_lines_wording_and_each_door_words_it(june):
    june.run("close 2021-06 --date 2021-07-08")
    june.record(setting="name,month,value\napproval,2021-05,two_person")
    with Ledger(june.ledger) as ledger:
        ledger.bill(date="2021-07-08")
        (proposal,) = [record for record in ledger.events() if record["type"] == "proposal"]
        assert any(warning.endswith("or give --issuer") for warning in proposal["warnings"])
        assert "messages" not in proposal["effect"]
        assert any(warning.endswith("or give `issuer`") for warning in ledger.view().proposal(1).warnings)
    assert "or give --issuer" in june.run("proposals 1").err
    assert 'or give "From"' in words_in(visitor(june.ledger).get("/proposal?number=1"))


def test_a_kept_finding_is_worded_by_each_door(june):
    june.on_edition(2).record(setting="name,month,value\nresettlement_interest,2021-05,always")
    june.run("close 2021-06 --date 2021-07-08")
    with Ledger(june.ledger) as ledger:
        (event,) = [record for record in ledger.events() if record["type"] == "findings"]
        details = " ".join(row["detail"] for row in ledger.view().check("2021-06", version=1))
    assert "run upgrade --from 2021-06, and resettle 2021-06 if" in str(event["findings"])
    assert "run `ledger.upgrade(from_month='2021-06')`, and" in details
    assert "run upgrade --from 2021-06, and" in str(june.rows("check 2021-06 --version 1"))


def test_text_that_an_older_release_stored_is_shown_as_it_was():
    text = "to replace it, add --correct --reason TEXT"
    assert for_a_page(revived(text, {})) == text


@pytest.mark.parametrize("remedy", [Argument("sheet"), Argument("on"), Add(carry=True), Call("status")])
def test_the_guard_finds_a_remedy_that_a_join_has_lost(remedy):
    with pytest.raises(AssertionError, match="lost its remedy"):
        assert_no_python_wording("; ".join(["no", remedy]))


def test_the_guard_finds_a_remedy_that_an_f_string_would_lose():
    line = compile("f'a.csv: {message}'", ROOT / "commands" / "made_up.py", "eval")
    with pytest.raises(AssertionError, match="loses the remedy"):
        eval(line, {"message": CORRECT})
