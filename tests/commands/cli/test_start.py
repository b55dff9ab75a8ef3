"""A command does no more at its start than it needs, and takes its words as Typer would."""

import subprocess
import sys
from itertools import product
from pathlib import Path

import pytest
import typer
from typer.core import TyperCommand

from commands.cli.building import built_for
from commands.cli.main import every_command
from tests.desk import JUNE, Desk

ROOT = Path(__file__).parents[3]
WORDS = ("2021-06", "", " a ", "csv", "CSV", "point", "7", "-1", "caf\xe9", "\udcff")
LIST_MODULES = "import sys, _icap_start; assert not _icap_start.run(sys.argv[1:]); print(*sys.modules)"
FOR_READING_FILES = {"pydantic", "commands.readers.reader"}
FOR_OTHER_COMMANDS = {
    "sqlalchemy",
    "numpy",
    "rich",
    "pyarrow",
    "fastapi",
    "commands.reports.market.auction",
    "commands.reports.ranges.workers",
    "projections.outdated.market",
}


def outcome(work, *given):
    try:
        return work(*given)
    except Exception as error:
        return type(error), str(error)


def lines_for(command):
    """Give each word to each parameter, beside a value for every required argument."""
    needed = ["2021-06" for each in command.params if each.required]
    yield from (needed[1:], [*needed, "one", "two"], [*needed, "--", "--help"], [*needed, "--nothing"])
    for parameter, word in product(command.params, WORDS):
        if parameter.param_type_name == "argument":
            yield [word, *needed[1:]]
        else:
            for flag in (*parameter.opts, *parameter.secondary_opts):
                yield [*needed, flag] if parameter.is_flag else [*needed, flag, word, flag, word]


def values_by(parse_args, command, words):
    context = typer.Context(command)
    parse_args(command, context, list(words))
    return {name: list(v) or None if isinstance(v, list | tuple) else v for name, v in context.params.items()}


@pytest.mark.parametrize("name", ["statement", "import", "explain", "close", "serve", "invoices", "meter"])
def test_every_value_comes_out_as_typer_gives_it(name):
    command = every_command().commands[name]
    for words in lines_for(command):
        typers = outcome(values_by, TyperCommand.parse_args, command, words)
        assert outcome(values_by, type(command).parse_args, command, words) == typers, words


def test_the_quick_list_of_commands_is_the_whole_trees(capsys):
    shown = []
    for tree in (built_for("--help"), every_command()):
        with pytest.raises(SystemExit):
            tree(["--help"], prog_name="icap-ledger")
        shown.append(capsys.readouterr().out)
    assert shown[0] == shown[1] and "estimate" in shown[0]


def test_help_loads_nothing_that_does_any_work():
    loaded = python("-c", LIST_MODULES, "--help").splitlines()[-1].split()
    working = ("commands.reports", "commands.actions", "commands.writers.report", "ledger.store", "pydantic")
    assert "commands.operations.api" in loaded
    assert [name for name in loaded if name.startswith(working)] == []


def test_a_group_built_alone_has_all_its_commands():
    """In a new process, where no other module of commands has been loaded yet."""
    code = (
        "import sys; from commands.cli.building import built_for; "
        "(group,) = built_for(sys.argv[1]).commands.values(); print(*group.commands)"
    )
    groups = {name: found for name, found in every_command().commands.items() if hasattr(found, "commands")}
    assert "dispute" in groups
    for name, group in groups.items():
        assert python("-c", code, name).split() == list(group.commands)


def python(*words):
    line = [sys.executable, *words]
    return subprocess.run(line, cwd=ROOT, text=True, capture_output=True, check=True).stdout


@pytest.fixture
def loaded_by(tmp_path):
    """Gives the modules that a command loads, on a ledger with a closed month and a pending dispute."""
    desk = Desk(tmp_path)
    desk.run("import", JUNE / "step-1")
    desk.run("close 2021-06")
    desk.run("dispute open D-1 --reason Misread", JUNE / "step-2")

    def run(*words):
        printed = python("-c", LIST_MODULES, *words, "--ledger", desk.ledger)
        return set(printed.splitlines()[-1].split())

    return run


@pytest.mark.parametrize("line", ["statement 2021-06", "status", "dispute list"])
def test_a_report_loads_nothing_that_it_does_not_use(loaded_by, line):
    loaded = loaded_by(*line.split())
    assert "ledger.store.sqlite" in loaded
    assert not loaded & (FOR_OTHER_COMMANDS | FOR_READING_FILES)


def test_a_dry_run_loads_only_what_reads_files(loaded_by):
    loaded = loaded_by("import", JUNE / "step-2", "--correct", "--reason", "Misread", "--dry-run")
    assert "commands.readers.reader" in loaded
    assert not loaded & FOR_OTHER_COMMANDS
