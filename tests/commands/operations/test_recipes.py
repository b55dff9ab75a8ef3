"""The recipes for a report and a write work as they are printed, in every door."""

import os
import re
import shutil
import subprocess
import sys
import textwrap

import pytest

from tests.desk import ROOT

PAGE = ROOT / "docs" / "development" / "operations.md"
TRIAL = """
import sys
from decimal import Decimal

from icap_ledger import Ledger
from tests.commands.web.every_write import previewed, send
from tests.commands.web.visits import rows_in, token_for, visitor, writer
from tests.desk import Desk

desk = Desk(sys.argv[1]).steps("worked-june", 1)
assert "Show each participant's net amount." in desk.run("--help").out
city = {"month": "2021-06", "participant": "CITY", "amount": "2946200.00"}
assert desk.json("totals 2021-06 --participant CITY") == [city]
assert rows_in(visitor(desk.ledger, token_for(desk, "CITY")).get("/api/v1/totals/2021-06")) == [city]

line = "adjust A-1 2021-06 CITY --amount 1 --reason Late"
desk.run(f"{line} --dry-run")
assert desk.batches() == 1
assert "NOBODY" in desk.refused(line.replace("CITY", "NOBODY"))
desk.run(line)
client = writer(desk.ledger, token_for(desk, role="preparer"))
for door, amount in [("api", "10"), ("page", "100")]:
    fields = {"id": door, "month": "2021-06", "participant": "CITY", "amount": amount, "reason": "Late"}
    confirmation = previewed(client, door, "adjust", fields)
    assert send(client, confirmation).is_success and send(client, confirmation).is_success
desk.record(setting="name,month,value\\napproval,2021-05,two_person")
with Ledger(desk.ledger) as ledger:
    ledger.adjust("A-2", "2021-06", "CITY", amount="1000", reason="Late", actor="ann")
    assert ledger.view(participant="CITY").totals("2021-06").rows[0][2] == Decimal("2946311.00")
    desk.run("approve 1 --actor bo")
    assert ledger.view(participant="CITY").totals("2021-06").rows[0][2] == Decimal("2947311.00")
"""


def follow_recipes(folder):
    blocks = re.findall(
        r"```py\n# ([\w/.]+)(?:, in the class (\w+))?\n(.*?)```", PAGE.read_text("utf-8"), re.S
    )
    for name, owner, code in blocks:
        if owner:
            insert(folder / name, rf"class {owner}\(.*\n", textwrap.indent(code, "    ") + "\n")
        else:
            (folder / name).write_text(code, "utf-8")
    api = folder / "commands" / "operations" / "api.py"
    insert(
        api, "import TYPE_CHECKING.*\n\n", "from commands.operations.adjustments import AdjustmentWrites\n"
    )
    insert(api, r"class Ledger\(\n", "    AdjustmentWrites,\n")


def insert(file, after, text):
    changed, count = re.subn(after, lambda found: found[0] + text, file.read_text("utf-8"))
    assert count == 1, after
    file.write_text(changed, "utf-8")


@pytest.mark.slow
def test_a_report_and_a_write_are_added_by_the_recipes(tmp_path):
    copy = tmp_path / "copy"
    for package in ("commands", "projections", "ledger"):
        shutil.copytree(ROOT / package, copy / package)
    for module in ("icap_ledger.py", "_icap_start.py"):
        shutil.copy(ROOT / module, copy)
    follow_recipes(copy)
    env = os.environ | {"PYTHONPATH": os.pathsep.join([str(copy), str(ROOT)])}
    done = subprocess.run(
        [sys.executable, "-c", TRIAL, tmp_path], cwd=copy, env=env, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
