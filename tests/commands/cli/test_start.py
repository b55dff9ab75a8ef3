"""A command does no more at its start than it needs, and takes its words as Typer would."""

import subprocess
import sys
from pathlib import Path

import pytest
import typer

from commands.cli.main import every_command

ROOT = Path(__file__).parents[3]
WORDS = (None, "2021-06", "", " a ", "csv", "CSV", "point", "7", "-1", "caf\xe9", "\udcff")


def outcome(work, *given):
    try:
        return work(*given)
    except Exception as error:
        return type(error), str(error)


@pytest.mark.parametrize("name", ["statement", "import", "explain", "close", "serve", "invoices"])
def test_every_value_comes_out_as_typer_gives_it(name):
    command = every_command().commands[name]
    context = typer.Context(command)
    for parameter in command.get_params(context):
        for word in WORDS if not parameter.callback else [None]:
            typers = outcome(type(parameter).process_value, parameter, context, word)
            assert outcome(parameter.process_value, context, word) == typers, (parameter.name, word)


def test_a_statement_loads_no_library_that_it_does_not_use(tmp_path):
    def run(*words):
        line = [
            sys.executable,
            "-X",
            "importtime",
            "-m",
            "_icap_start",
            *words,
            "--ledger",
            tmp_path / "l.db",
        ]
        return subprocess.run(line, cwd=ROOT, text=True, capture_output=True, check=True)

    run("import", "tests/scenarios/worked-june/step-1")
    imports = run("statement", "2021-06", "--format", "csv").stderr
    loaded = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert loaded & {"sqlalchemy", "pydantic", "numpy", "rich", "pyarrow", "fastapi"} == {"sqlalchemy"}
