"""A write whose batch is in never looks refused, whatever becomes of its report."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.desk import ROOT, expected_lines
from tests.ledger.store.processes import give_up_privileges, posix_only

FULL = Path("/dev/full")
needs_full = pytest.mark.skipif(not FULL.exists(), reason="needs a device that is always full")


@needs_full
@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_a_report_that_cannot_be_saved_goes_to_standard_output(sqlite, format):
    result = sqlite.run(f"close 2021-06 --format {format} --output", FULL)
    assert "warning: batch 2 is recorded, so do not run this again" in result.err
    assert "No space left on device" in result.err
    amounts = expected_lines("worked-june")[1, "2021-06"].values()
    assert sorted(row["amount"] for row in result.rows) == sorted(amounts)


@needs_full
def test_where_nothing_was_recorded_the_same_failure_is_an_error(sqlite):
    for line in ("close 2021-06 --dry-run", "statement 2021-06"):
        assert "cannot be written" in sqlite.refused(f"{line} --output", FULL)


@needs_full
def test_a_restore_is_a_write_too(sqlite, new_desk):
    sqlite.run("export", sqlite.folder / "backup.jsonl")
    result = new_desk("sqlite").run("restore", sqlite.folder / "backup.jsonl", "--output", FULL)
    assert "batch 1 is recorded" in result.err


@needs_full
def test_standard_output_that_is_full(sqlite):
    command = [sys.executable, ROOT / "_icap_start.py", "close", "2021-06", "--ledger", sqlite.ledger]
    with FULL.open("wb") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert (done.returncode, "batch 2 is recorded" in done.stderr, sqlite.batches()) == (0, True, 2)


@posix_only
def test_a_file_in_a_read_only_folder_is_refused_before_the_write(sqlite, spawn):
    report = sqlite.files(june="old") / "june.csv"
    report.parent.chmod(0o555)
    result = spawn(sqlite, ("close 2021-06 --output", report), before=give_up_privileges).result()
    assert (result.status, "cannot be written" in result.err, sqlite.batches()) == (1, True, 1)
