"""An analyst's desk for tests: a folder, a ledger, and the command line run in this process."""

import csv
import io
import json
import os
import shlex
import textwrap
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

from _icap_start import run
from tests.message_guards import assert_no_python_wording

ROOT = Path(__file__).parent.parent
SCENARIOS = ROOT / "tests" / "scenarios"
CASES = ROOT / "tests" / "cases"
JUNE = SCENARIOS / "worked-june"
GUIDE_FILES = ROOT / "commands" / "cli" / "demo" / "guides"
KEY = ("participant", "charge", "location", "ref")


@dataclass
class Result:
    status: int
    data: bytes
    err: str

    @property
    def out(self):
        return self.data.decode()

    @property
    def rows(self):
        return list(csv.DictReader(io.StringIO(self.out, newline="")))


class Desk:
    def __init__(self, folder, ledger=None):
        self.folder = Path(folder)
        self.ledger = str(ledger or self.folder / "ledger.db")
        self._folders = 0

    def call(self, line, *more):
        """`line` is split like a shell's; `more` are taken as they are."""
        words = ["--ledger", self.ledger, *shlex.split(line.replace(os.sep, "/")), *map(str, more)]
        out, err = io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True), io.StringIO()
        with redirect_stdout(out), redirect_stderr(err):
            status = run(words)
        result = Result(status, out.buffer.getvalue(), err.getvalue())
        assert_no_python_wording(result.err)
        if words[2:3] not in (["kinds"], ["template"]):  # which give Markdown
            assert_no_python_wording(result.data)
        return result

    def run(self, line, *more):
        result = self.call(line, *more)
        assert result.status == 0, result.err
        return result

    def refused(self, line, *more, status=1):
        """The error, as one line."""
        result = self.call(line, *more)
        assert result.status == status, result.err or result.out
        return " ".join(result.err.split())

    def rows(self, line, *more):
        return self.run(line, *more, "--format", "csv").rows

    def json(self, line, *more):
        return json.loads(self.run(line, *more, "--format", "json").out)

    def lines(self, line, column="amount"):
        """A statement, or its changes, as {"CITY spot_purchase NYC": "2200000.00"}."""
        return {" ".join(filter(None, (row[k] for k in KEY))): row[column] for row in self.rows(line)}

    def files(self, **tables):
        """A new folder with a CSV file for each keyword."""
        self._folders += 1
        folder = self.folder / f"files-{self._folders}"
        folder.mkdir()
        for name, text in tables.items():
            (folder / f"{name}.csv").write_text(textwrap.dedent(text).strip() + "\n", encoding="utf-8")
        return folder

    def record(self, **tables):
        """Import, as corrections where need be."""
        return self.run("import --correct --reason test", self.files(**tables))

    def steps(self, scenario, *numbers):
        """With no numbers, every step."""
        for number in numbers or range(1, len(list((SCENARIOS / scenario).glob("step-*"))) + 1):
            self.run("import --correct --reason test", SCENARIOS / scenario / f"step-{number}")
        return self

    def on_edition(self, number):
        self.record(setting=f"name,month,value\nrules,1990-01,{number}")
        return self

    def batches(self):
        return len(self.rows("log"))


def expected_lines(scenario, name="expected.csv"):
    """{(step, month): {key: amount}}"""
    found = {}
    with (SCENARIOS / scenario / name).open() as file:
        for row in csv.DictReader(file):
            key = " ".join(filter(None, (row[k] for k in KEY)))
            found.setdefault((int(row["step"]), row["month"]), {})[key] = row["amount"]
    return found


SCENARIO_NAMES = sorted(path.parent.name for path in SCENARIOS.glob("*/expected.csv"))
