"""SIGKILL inside a write leaves all of the batch or none of it. `-rP` shows where the kills landed."""

import random
import time
from collections import Counter
from itertools import pairwise

import pytest

from tests.desk import JUNE, ROOT
from tests.ledger.store.ledgers import adjustments, sentence
from tests.ledger.store.processes import LONG, STAGES

KILLS = 200 if LONG else 3
INSIDE = ("locked", "inserting", "committing")
MONTHS = ("2021-01", "2021-02", "2021-03")


def many(desk, amount, **more):
    """Files of several events, each of many database pages."""
    tables = {
        f"adjustment_{n}": adjustments(
            (f"{month}/{i}" for i in range(150)), month, amount, "why " * 40 + "so"
        )
        for n, month in enumerate(MONTHS)
    }
    return desk.files(**tables, **more)


def first_import(desk):
    return "import", JUNE / "step-1", many(desk, 1)


def later_import(desk):
    desk.run(*first_import(desk))
    return "import --correct --reason test", JUNE / "step-2", many(desk, 2)


def close(desk):
    desk.run(*first_import(desk))
    desk.record(adjustment=adjustments(f"A-{i}" for i in range(300)))
    return ("close 2021-06 --date 2021-07-08",)


def resolution(desk):
    desk.run(*first_import(desk))
    for month in (*MONTHS, "2021-06"):
        desk.run(f"close {month} --date 2021-07-08")
    desk.run("dispute open D-1 --reason test", JUNE / "step-3", many(desk, 2))
    return ("dispute resolve D-1 --upheld --date 2021-08-09",)


@pytest.mark.parametrize("write", [first_import, later_import, close, resolution])
def test_a_killed_write_is_all_or_nothing(desk, spawn, write):
    command, backup, first = write(desk), desk.folder / "backup.jsonl", write is first_import
    nothing = None if first else desk.events()
    if not first:
        desk.run("export", backup)

    def start_again():
        desk.erase()
        if not first:
            desk.run("restore", backup)

    undisturbed = spawn(desk, command)
    assert undisturbed.result().status == 0
    everything = desk.events()
    assert everything != nothing
    seconds = {a: undisturbed.reached[b] - undisturbed.reached[a] for a, b in pairwise(STAGES)}
    start_again()

    chance, landed = random.Random(write.__name__), Counter()
    while (inside := sum(n for (stage, _), n in landed.items() if stage in INSIDE)) < KILLS:
        assert landed.total() < 20 * KILLS, f"too few kills land inside the write: {landed}"
        # Each stage in turn, since the commit is too short to be hit by chance.
        aim = INSIDE[landed.total() % len(INSIDE)]
        child = spawn(desk, command, hold=aim).reach(aim).release()
        time.sleep(chance.uniform(0, seconds[aim]) * chance.random())
        stage = child.kill()
        desk.wait_for_dead_writers()

        audit = desk.call("audit")
        if first and audit.status:
            assert sentence(audit).startswith("there is no ledger at")
            found = None
        else:
            assert audit.status == 0, audit.err or audit.out
            found = desk.events()
        allowed = {"committing": [nothing, everything], "committed": [everything]}.get(stage, [nothing])
        assert found in allowed, f"killed while {stage}"
        landed[stage, "all" if found == everything else "nothing"] += 1
        if found == everything:
            start_again()

    desk.run(*command)
    assert desk.events() == everything
    print(f"{inside} of {landed.total()} kills inside the write: {dict(sorted(landed.items()))}")


@pytest.mark.parametrize(("stage", "recorded"), [("inserting", 0), ("committing", 0), ("committed", 1)])
def test_the_format_moves_with_its_batch_or_not_at_all(desk, spawn, stage, recorded):
    desk.run("restore", ROOT / "tests" / "formats" / "format-1.jsonl")
    before, files = desk.batches(), desk.files(setting="name,month,value\nrules,2090-01,2")
    spawn(desk, ("import", files), hold=stage).reach(stage).kill()
    desk.wait_for_dead_writers()
    assert (desk.batches(), desk.sql("SELECT version FROM icap_format")) == (
        before + recorded,
        [(1 + recorded,)],
    )
