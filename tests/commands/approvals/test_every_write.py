"""Every command that writes waits for a second person, and then records what it would have recorded alone."""

import re
import shutil

import pytest

from commands.cli.main import every_command
from commands.operations.catalog import every_operation
from ledger.errors import LedgerError
from ledger.events import DisputeOpened
from ledger.store.batches import Stamp
from ledger.store.store import Store
from tests.commands.approvals.people import approved, propose, turn_on
from tests.commands.reports.meter.test_meter import meters, rip  # noqa: F401
from tests.desk import JUNE, ROOT, Desk
from tests.projections.market.conftest import market  # noqa: F401
from tests.projections.market.lcr.test_lcr import system
from tests.projections.market.test_exchange import exports  # noqa: F401
from tests.projections.market.test_revenue import plant, prices  # noqa: F401
from tests.projections.market.test_update import review  # noqa: F401

STEP_3 = f"'{JUNE / 'step-3'}'"
OPEN = f"dispute open D {STEP_3} --reason test"
# The desk to start from, and the lines to run on it. The last of them is the write.
WRITES = {
    "import": ("june", f"import {STEP_3} --correct --carry --reason test"),
    "void": ("june", "void load_shift LS-1 --reason test"),
    "close": ("june", "close 2021-06 --date 2021-07-08"),
    "resettle": ("june", "close 2021-06", "void load_shift LS-1 --reason test", "resettle --all"),
    "upgrade": ("first_edition", "upgrade --from 2021-06"),
    "bill": ("june", "close 2021-06", "bill --issuer ISO"),
    "journal": ("june", "close 2021-06", "journal --post"),
    "dispute open": ("june", f"{OPEN} --by METRO --party CITY --on 2021-07-01"),
    "dispute amend": ("june", OPEN, "dispute amend D --void 'load_shift LS-1'"),
    "dispute reply": ("june", OPEN, "dispute reply D --by CITY --reason No"),
    "dispute resolve": ("june", "close 2021-06", OPEN, "dispute resolve D --upheld --by Panel"),
    "dispute resolve --denied": ("june", OPEN, "dispute resolve D --denied"),
    "published": ("june", "published 2026-summer --record"),
    "auction": ("market", "auction 2021-06 --held 2021-05-26 --record"),
    "exchange": ("exports", "exchange 2021-06 --record"),
    "curve update": ("review", "curve update 2022 --record"),
    "curve revenue": ("plant", "curve revenue 2022 --record {files}"),
    "lcr": ("study", "lcr 2024 --record --correct --reason test"),
    "meter": ("rip", "meter 2026-summer --record {files}"),
}
DECISIONS = {"approve", "reject"}
# Any other write is tried by its first example.
WRITES |= {
    each.words: ("june", each.examples[0])
    for each in every_operation().values()
    if each.is_write and each.words not in {*WRITES, *DECISIONS}
}


@pytest.fixture
def first_edition(june):
    return june.on_edition(1)


@pytest.fixture
def study(tmp_path):
    return system(tmp_path)


def commands_that_write(group, words=()):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from commands_that_write(command, (*words, name))
        elif any(parameter.name == "dry_run" for parameter in command.params):
            yield " ".join((*words, name))


def recorded(desk):
    """What the last batch holds, but for the proposal and the times."""
    batch = desk.batches()
    lines = desk.run(f"events --after {batch - 1}").out.splitlines()
    return [
        re.sub(r'"(batch|read_batch|timestamp)":[^,}]+', "", line)
        for line in lines
        if not re.search(r'"type":"(batch|proposal)"|"topic":"proposal-', line)
    ]


def test_no_command_that_writes_is_left_out():
    assert set(commands_that_write(every_command())) == {
        *DECISIONS,
        *(name.partition(" --")[0] for name in WRITES),
    }


@pytest.mark.parametrize("name", WRITES)
def test_it_waits_and_then_records_the_same(name, request, tmp_path):
    start, *before, line = WRITES[name]
    desk, files = request.getfixturevalue(start), tmp_path / "given"
    if "{files}" in line:
        shutil.copytree(meters(desk) if name == "meter" else request.getfixturevalue("prices"), files)
    line = line.replace("{files}", f"'{files}'")
    for earlier in before:
        desk.run(earlier)
    desk.run("export", tmp_path / "all.jsonl")
    alone = Desk(tmp_path, tmp_path / "alone.db")
    alone.run("restore", tmp_path / "all.jsonl")
    alone.run(line, "--actor", "ann")

    turn_on(desk)
    number = propose(desk, line)
    assert all("propos" in event or "recipe" in event for event in recorded(desk))
    shutil.rmtree(files, ignore_errors=True)
    desk.run(f"approve {number} --actor bo")
    assert recorded(desk) == recorded(alone) != []
    for column in ("action", "actor", "files"):
        assert desk.rows("log")[-1][column] == alone.rows("log")[-1][column]
    assert "1 write approved by a second person" in desk.run("audit").out


def test_an_auction_is_cleared_again_on_approval(market):  # noqa: F811
    turn_on(market)
    number = propose(market, "auction 2021-06 --record")
    approved(market, "void certification C-1 2021-06 --reason test")
    assert "no longer what was shown" in market.refused(f"approve {number} --actor bo")


def test_a_result_from_files_stands_only_while_the_facts_that_it_read_do(rip):  # noqa: F811
    turn_on(rip)
    number = propose(rip, "meter 2026-summer --record", meters(rip))
    event = "start,end,type,zones\n2026-07-23T14:00,2026-07-23T16:00,event,G-K"
    approved(rip, "import", rip.files(scr_event=event))
    assert "meter read scr_event, which changed" in rip.refused(f"approve {number} --actor bo")


def test_only_one_module_writes_to_the_store():
    sources = [ROOT / "icap_ledger.py", *(ROOT / "commands").rglob("*.py")]
    assert [path.name for path in sources if "store.write(" in path.read_text("utf-8")] == ["writes.py"]


def test_a_write_that_goes_round_is_refused_by_the_store_and_found_by_audit(held, monkeypatch):
    def write():
        with Store(held.ledger) as store:
            store.write("new", Stamp(), lambda draft: draft.events.append(DisputeOpened("D", "", [], [], "")))

    with pytest.raises(LedgerError, match="new needs a second person"):
        write()
    monkeypatch.setattr("ledger.store.store.require_proposal", lambda *_: None)
    write()
    audit = held.call("audit")
    assert audit.status == 1 and "batch 3 was recorded with no second person" in audit.out
