"""The manual's recipe for new facts, followed in a copy of the source."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from tests.desk import ROOT, Desk
from tests.manual import BLOCK, text_of

PAGE = "development/new-facts.md"
SOURCE = ("ledger", "projections", "commands", "tests", "docs", "icap_ledger.py", "_icap_start.py")


def copy_source(folder):
    for name in (*SOURCE, "pyproject.toml"):
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, folder / name)
        else:
            shutil.copy(ROOT / name, folder)


def replace_once(file, old, new):
    text = file.read_text("utf-8")
    assert text.count(old) == 1, f"{file.name} does not hold this once: {old}"
    file.write_text(text.replace(old, new), "utf-8")


def follow_the_recipe(folder):
    for language, name, block in BLOCK.findall(text_of(PAGE)):
        if language == "py":
            (folder / name).write_text(block, "utf-8")
        elif language == "diff":
            lines = block.splitlines(keepends=True)
            old = "".join(line[1:] for line in lines if line[0] != "+")
            new = "".join(line[1:] for line in lines if line[0] != "-")
            replace_once(folder / name, old, new)


def give_every_kind_a_column(folder):
    last_column = re.compile(r"^    \w+: .* = column\((?:\n(?:        .*\n)+    \)|.*)\n(?=\n|\Z)", re.M)
    added = '    remark: str | None = column(f.TEXT, "")\n'
    for file in (folder / "ledger" / "facts").glob("*.py"):
        file.write_text(last_column.sub(lambda found: found[0] + added, file.read_text("utf-8")), "utf-8")


def run_tests_in(folder, *tests):
    environment = os.environ | {"PYTHONPATH": str(folder)}
    line = [sys.executable, "-m", "pytest", "-q", "--tb=short", "--basetemp", folder / "temp", *tests]
    done = subprocess.run(line, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.slow
def test_a_new_kind_with_a_charge_works_everywhere(tmp_path, monkeypatch):
    copy_source(tmp_path)
    follow_the_recipe(tmp_path)
    # This program plays the older release. It closes June, and leaves a note in its cache.
    monkeypatch.setenv("ICAP_LEDGER_CACHE", str(tmp_path / "older-cache"))
    older = Desk(tmp_path, tmp_path / "older.db").steps("worked-june", 1)
    older.run("close 2021-06 --date 2021-07-08")
    older.record(adjustment="id,month,participant,amount,reason\nA-1,2021-06,CITY,0,Nothing")
    older.run("status")
    assert list((tmp_path / "older-cache").rglob("2021-06.v1.json"))

    run_tests_in(tmp_path, "tests/new_facts/with_late_fees.py", "tests/new_facts/test_definitions.py")

    assert "newer icap-ledger" in Desk(tmp_path, tmp_path / "newer.db").refused("statement 2021-06")


@pytest.mark.slow
def test_any_kind_can_gain_an_optional_column(tmp_path):
    copy_source(tmp_path)
    give_every_kind_a_column(tmp_path)
    run_tests_in(tmp_path, "tests/new_facts/with_remarks.py", "tests/new_facts/test_definitions.py")
