"""Several processes at once."""

import re
from collections import Counter

from tests.desk import JUNE
from tests.ledger.store.ledgers import adjustments, sentence
from tests.ledger.store.processes import LONG

WRITERS = 4
IMPORTS = 25 if LONG else 4
MONTHS = ("2021-01", "2021-02", "2021-03")


def race(spawn, desk, commands):
    """The first wins the lock, and keeps it until the others have looked at the ledger and are waiting."""
    first = spawn(desk, commands[0], hold="committing").reach("committing")
    others = [spawn(desk, command) for command in commands[1:]]
    for child in others:
        child.reach("waiting")
    return [child.result() for child in (first.release(), *others)]


def test_four_writers_and_a_reader_from_the_first_import_on(desk, spawn):
    def files(name):
        tables = {f"adjustment_{n}": adjustments([f"{name}/{m}"], m) for n, m in enumerate(MONTHS)}
        return desk.files(participant="participant\nCITY", **tables)

    names = [[f"W{writer}-{n}" for n in range(IMPORTS)] for writer in range(WRITERS)]
    writers = [
        spawn(desk, *(("import --reason", name, files(name)) for name in own), hold="started")
        for own in names
    ]
    for writer in [writer.reach("started") for writer in writers]:
        writer.release()

    seen, busy = [], True
    while busy:
        busy = sum(writer.busy() for writer in writers)
        result = desk.call("facts adjustment --format csv")
        if result.status and not any(seen):
            desk.says(result, "there is no ledger at LEDGER")
            continue
        facts = Counter(int(row["batch"]) for row in result.rows)
        assert result.status == 0 and facts == dict.fromkeys(range(1, len(facts) + 1), len(MONTHS))
        seen.append(len(facts))
        desk.run("audit")
    assert seen == sorted(seen) and seen[-1] == WRITERS * IMPORTS

    told = {}
    for own, writer in zip(names, writers, strict=True):
        for name, result in zip(own, writer.results(), strict=True):
            assert result.status == 0, result.err
            told[name] = re.search(r"Recorded as batch (\d+)", result.out)[1]
    assert sorted(map(int, told.values())) == list(range(1, WRITERS * IMPORTS + 1))
    assert {row["reason"]: row["batch"] for row in desk.rows("log")} == told
    expected = {f"{name}/{month}": batch for name, batch in told.items() for month in MONTHS}
    assert {row["id"]: row["batch"] for row in desk.rows("facts adjustment")} == expected
    desk.run("audit")


def test_racing_first_imports_are_each_checked_against_the_winner(desk, spawn):
    other_name = desk.files(participant="participant,name\nCITY,Other")
    newcomer = desk.files(participant="participant\nNEW")
    commands = [("import", files) for files in (JUNE / "step-1", JUNE / "step-1", other_name, newcomer)]
    winner, same, clashing, fresh = race(spawn, desk, commands)
    assert "Recorded as batch 1" in winner.out
    assert "Nothing changed" in same.out, same.err
    assert clashing.status == 1 and "City Power in batch 1" in clashing.err
    assert "Recorded as batch 2" in fresh.out
    desk.run("audit")


def test_of_two_closes_of_one_month_exactly_one_wins(june, spawn):
    if hasattr(june, "server"):
        june.sql(f"ALTER DATABASE {june.database} SET default_transaction_isolation = 'repeatable read'")
    winner, loser = race(spawn, june, ["close 2021-06"] * 2)
    assert "Recorded as batch 2" in winner.out
    assert sentence(loser).startswith("2021-06 is already closed")
    assert june.batches() == 2
    june.run("audit")


def test_a_lock_held_too_long_stops_writers_but_not_readers(june, spawn, monkeypatch):
    before = june.export()
    holder = spawn(june, "close 2021-06", hold="committing").reach("committing")
    monkeypatch.setenv("ICAP_LEDGER_TIMEOUT", "1")
    june.says(
        june.call("import", JUNE / "step-2"),
        "another writer has held LEDGER for over 1 s; nothing was recorded: try again, or raise "
        "ICAP_LEDGER_TIMEOUT",
    )
    assert june.export() == before
    assert holder.release().result().status == 0
    assert june.steps("worked-june", 2).batches() == 3
