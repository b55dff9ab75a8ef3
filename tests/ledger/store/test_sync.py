"""The SQL tables, in either database."""

import re
import sqlite3
from collections import Counter
from contextlib import closing
from decimal import Decimal

import pytest

from commands.actions.sync import projection, tables
from commands.actions.sync.tables import all_tables
from ledger.aggregates.base import event_classes
from ledger.catalog import all_kinds
from ledger.events import STORED
from tests.desk import JUNE, ROOT, expected_lines
from tests.ledger.store.ledgers import DATABASES, adjustments, sentence
from tests.ledger.store.processes import context, give_up_privileges, posix_only
from tests.ledger.store.test_feed import add_unknown_events, of, records

PAGE = (ROOT / "docs/guides/following.md").read_text("utf-8")


@pytest.fixture(params=DATABASES)
def target(request, new_desk):
    """Only its `ledger`, a name, and its `sql` are used."""
    return new_desk(request.param)


def exact(target, column):
    """The column that holds every digit."""
    return f"{column}_exact" if hasattr(target, "path") else column


def contents(target):
    return {
        name: Counter(target.sql(f"SELECT * FROM {name}"))
        for name in ("lines", "batches", "award", "load_shift")
    }


def test_lines_hold_each_version_and_the_manuals_query_adds_up_the_last(new_desk, target):
    desk = new_desk("sqlite").story()
    desk.run("sync", target.ledger)
    expected = expected_lines("worked-june")
    column = exact(target, "amount")
    for version, step in ((1, 1), (2, 3)):
        rows = target.sql(
            f"SELECT participant, charge, location, ref, {column} FROM lines WHERE version = ?",
            version,
        )
        assert {" ".join(filter(None, key)): str(amount) for *key, amount in rows} == expected[
            step, "2021-06"
        ]
    cents = Counter()
    for key, amount in expected[3, "2021-06"].items():
        cents[key.split()[0]] += int(amount.replace(".", ""))
    assert dict(target.sql(re.search(r"```sql\n(.*?)```", PAGE, re.S)[1])) == dict(cents)
    assert target.sql("SELECT version, batch FROM versions ORDER BY 1") == [(1, 2), (2, 5)]
    assert target.sql("SELECT hash FROM batches WHERE batch = 5") == [(desk.head(),)]


def test_the_manual_lists_each_tables_columns():
    listed = dict(
        re.findall(r"^\| `(\w+)` \| [^|]+ \| ([\w, ]+) \|$", PAGE.partition("### Figures")[0], re.M)
    )
    assert listed == {n: ", ".join(t.columns.keys()) for n, t in all_tables().items() if n not in all_kinds()}


def test_every_kind_of_fact_stands_as_in_the_ledger(new_desk, target):
    desk = new_desk("sqlite" if hasattr(target, "path") else "postgres")
    desk.steps("everything-2024-summer").run("sync", target.ledger)
    kinds = [name for name in all_kinds() if target.sql(f"SELECT 1 FROM {name}")]
    assert len(kinds) > 15
    for name in kinds:
        facts = Counter((int(row["batch"]), row["file"], int(row["row"])) for row in desk.rows("facts", name))
        assert Counter(target.sql(f'SELECT batch, file, "row" FROM {name}')) == facts


def test_a_fact_keeps_every_digit_and_follows_corrections_and_voids(sqlite, target):
    def synced():
        sqlite.run("sync", target.ledger)
        rows = target.sql(f"SELECT month, {exact(target, 'amount')}, reason FROM adjustment WHERE id = 'A-9'")
        return [(month, Decimal(amount), reason) for month, amount, reason in rows]

    digits, words = "123456789012345.12345678901234567891", "'; DROP TABLE lines; 100% é"
    sqlite.record(adjustment=adjustments(["A-9"], amount=digits, reason=words))
    assert synced() == [("2021-06", Decimal(digits), words)]
    sqlite.record(adjustment=adjustments(["A-9"], "2021-07", amount="0.1"))
    assert synced() == [("2021-07", Decimal("0.1"), "test")]
    sqlite.run("void adjustment A-9 --reason test")
    assert synced() == []


def test_disputes(sqlite, target):
    sqlite.steps("worked-june", 2).run("dispute open D-1 --by METRO --reason late", JUNE / "step-3")
    sqlite.run("dispute resolve D-1 --denied --reason", "no\0pe")
    sqlite.run("sync", target.ledger)
    assert target.sql("SELECT * FROM disputes") == [("D-1", "denied", "METRO", "late", "no\ufffdpe", 3, 4)]


@pytest.mark.parametrize("stage", ["committing", "committed"])
def test_it_resumes_after_a_kill_with_nothing_lost_or_doubled(new_desk, target, spawn, stage):
    desk, clean = new_desk("sqlite").story(), new_desk("sqlite" if hasattr(target, "path") else "postgres")
    desk.run("sync", clean.ledger)
    # The first transaction makes the tables, and the third holds the close.
    child = spawn(desk, ("sync", target.ledger), hold=stage)
    for _ in range(2):
        child.reach(stage).reached.pop(stage)
        child.release()
    child.reach(stage).kill()
    target.wait_for_dead_writers()
    done = 2 if stage == "committed" else 1
    assert (len(target.sql("SELECT * FROM batches")), bool(target.sql("SELECT * FROM lines"))) == (
        done,
        done == 2,
    )
    assert f"Added {5 - done} batches" in desk.run("sync", target.ledger).out
    assert "Added 0 batches" in desk.run("sync", target.ledger).out
    assert contents(target) == contents(clean)


def test_of_two_at_once_one_stops(sqlite, target, spawn):
    sqlite.run("sync", target.ledger)
    sqlite.run("close 2021-06")
    slower = spawn(sqlite, ("sync", target.ledger), hold="waiting").reach("waiting")
    slower.reached.pop("waiting")
    slower.release().reach("waiting")
    sqlite.run("sync", target.ledger)
    before = contents(target)
    assert sentence(slower.release().result()).startswith("another sync is writing to")
    assert contents(target) == before


def test_rebuilding_mends_edits_and_keeps_peoples_own_views(sqlite, target):
    sqlite.run("close 2021-06")
    sqlite.run("sync", target.ledger)
    before = contents(target)
    target.sql("CREATE VIEW mine AS SELECT * FROM lines")
    target.sql("DELETE FROM lines WHERE participant = 'CITY'")
    assert sqlite.run("sync --rebuild", target.ledger).err == ""
    assert contents(target) == before
    target.sql("DROP TABLE award")
    assert "filled again from batch 1" in sqlite.run("sync", target.ledger).err
    assert contents(target) == before
    assert Counter(target.sql("SELECT * FROM mine")) == before["lines"]


def test_an_event_with_no_table_is_pointed_out_and_taken_once_it_has_one(sqlite, target, monkeypatch):
    def invoice(connection, event, at):
        row = {"number": 1, "participant": event.number, **projection.amount_columns(event.amount)}
        projection.insert(connection, all_tables()["invoices"], [row])

    add_unknown_events(sqlite)
    assert "no table takes 2 events" in sqlite.run("sync", target.ledger).err
    monkeypatch.setitem(projection._HANDLERS, "pledge-made.1", invoice)
    monkeypatch.setattr(projection.SqlTables, "topics", tuple(projection._HANDLERS))
    assert "no table takes 1 event " in sqlite.run("sync", target.ledger).err
    assert target.sql("SELECT participant, amount_cents FROM invoices") == [("P-1", 10)]


def test_tables_from_another_ledger_are_not_added_to(sqlite, new_desk, target):
    sqlite.run("sync", target.ledger)
    other = new_desk("sqlite").story()
    assert "it was filled from another ledger" in other.refused("sync", target.ledger)
    assert "Added 5 batches" in other.run("sync --rebuild", target.ledger).out


def test_it_touches_no_table_of_someone_elses_and_no_ledger(sqlite, target):
    target.sql("CREATE TABLE payment (note TEXT)")
    assert "did not make, and will not touch: payment" in sqlite.refused("sync --rebuild", target.ledger)
    target.sql("DROP TABLE payment")
    before = target.steps("worked-june", 1).export()
    assert "holds a ledger" in sqlite.refused("sync", target.ledger)
    assert target.export() == before


def test_a_target_that_is_no_database(sqlite):
    notes = sqlite.folder / "notes.txt"
    notes.write_text("Not a database, and to be left as it is.")
    assert "is not a SQLite database" in sqlite.refused("sync", notes)
    assert notes.read_text() == "Not a database, and to be left as it is."
    assert "is the ledger itself" in sqlite.refused("sync", sqlite.ledger)
    assert "writes a SQLite file" in sqlite.refused("sync", sqlite.folder / "tables.xlsx", status=2)
    assert "folder is missing" in sqlite.refused("sync", sqlite.folder / "no" / "tables.db")
    file = sqlite.folder / "tables.db"
    assert "is the database to be filled" in sqlite.refused("sync", file, "--output", file, status=2)


def test_a_proposal_and_the_findings_of_the_close_that_it_leads_to(sqlite, target):
    unmatched = "month,auction,participant,side,location,id,ucap_mw\n2021-06,strip,CITY,buy,NYC,EXTRA,7"
    sqlite.record(
        setting="name,month,value\napproval,2021-05,two_person",
        award=unmatched,
        auction_result="month,auction,area,price\n2021-06,strip,NYC,5",
    )
    sqlite.run("close 2021-06 --actor ann --reason due")
    sqlite.run("approve 1 --actor bo --reason agreed")
    assert sqlite.run("sync", target.ledger).err == ""
    assert target.sql(
        "SELECT id, state, actor, action, decided_by, ruling, proposed, decided FROM proposals"
    ) == [(1, "approved", "ann", "close", "bo", "agreed", 3, 4)]
    fed = records(sqlite.run("events").out)
    assert [(r["batch"], r["id"], r["change"]) for r in of("proposal", fed)] == [
        (3, 1, "proposed"),
        (4, 1, "approved"),
    ]
    kept = sorted(row["finding"] for row in sqlite.call("check 2021-06 --version 1 --format csv").rows)
    assert sorted(name for (name,) in target.sql("SELECT finding FROM findings")) == kept != []
    assert sorted(f["finding"] for r in of("findings", fed) for f in r["findings"]) == kept


def test_every_event_of_this_program_has_a_handler():
    """Or sync would warn of it in everyday use."""
    own = [topic for topic, cls in event_classes().items() if cls.__module__.startswith("ledger.")]
    assert {*own, *(cls.topic for cls in STORED)} == set(projection.SqlTables.topics)


def test_a_disputes_steps_have_a_table(new_desk, target):
    desk = new_desk("sqlite").steps("worked-june", 1)
    desk.run("dispute open D/1 --by METRO --party CITY --reason day", JUNE / "step-3")
    desk.run("dispute reply D/1 --by CITY --reason Agreed")
    desk.run("dispute resolve D/1 --upheld")
    assert desk.run("sync", target.ledger).err == ""
    assert target.sql("SELECT dispute, taken_by, text, batch FROM dispute_steps ORDER BY batch") == [
        ("D/1", "METRO", None, 2),
        ("D/1", "CITY", "Agreed", 3),
        ("D/1", "analyst", None, 4),
    ]


def test_figures_compare_as_numbers(new_desk, target):
    desk = new_desk("sqlite")
    desk.record(
        participant="participant\nCO",
        adjustment="id,month,participant,amount,reason\nA,2026-10,CO,9.00,fee\nB,2026-10,CO,43200.00,fee",
    )
    desk.run("close 2026-10 --date 2026-11-06")
    desk.run("sync", target.ledger)
    for table in ("lines", "adjustment"):
        assert target.sql(f"SELECT amount FROM {table} WHERE amount > 10000") == [(43200,)]
        assert target.sql(f"SELECT MIN(amount), MAX(amount), MIN(amount) / 2 FROM {table}") == [
            (9, 43200, 4.5)
        ]


def sync_with_figures_as_text(desk, target):
    with pytest.MonkeyPatch.context() as released:
        released.setattr(tables.FIGURE, "sqlite", "NUMERIC_TEXT")
        released.setattr(tables, "exact_columns", lambda *_: {})
        desk.run("sync", target.ledger)


def test_a_table_is_not_made_anew_while_it_has_someones_column(sqlite, new_desk):
    target = new_desk("sqlite")
    sqlite.run("close 2021-06")
    sync_with_figures_as_text(sqlite, target)
    target.sql("ALTER TABLE lines ADD COLUMN note TEXT")
    target.sql("UPDATE lines SET note = 'Agreed'")
    before = contents(target)
    assert "would lose columns that it did not make: note;" in sqlite.refused("sync", target.ledger)
    assert contents(target) == before
    target.sql("ALTER TABLE lines DROP COLUMN note")
    assert "filled again from batch 1" in sqlite.run("sync", target.ledger).err


def test_tables_that_hold_figures_as_text_are_rebuilt_under_peoples_views_and_indexes(sqlite, new_desk):
    target = new_desk("sqlite")
    sqlite.run("close 2021-06")
    sync_with_figures_as_text(sqlite, target)
    target.sql("PRAGMA journal_mode=WAL")
    target.sql("CREATE VIEW large AS SELECT amount FROM lines WHERE amount > 5000")
    target.sql("CREATE INDEX mine ON lines (participant)")
    columns = [name for _, name, *_ in target.sql("PRAGMA table_info(lines)")]
    assert "filled again from batch 1" in sqlite.run("sync", target.ledger).err
    added = ["mw_exact", "price_exact", "amount_exact"]
    assert [name for _, name, *_ in target.sql("PRAGMA table_info(lines)")] == columns + added
    amounts = map(float, expected_lines("worked-june")[1, "2021-06"].values())
    assert sorted(target.sql("SELECT * FROM large")) == sorted((a,) for a in amounts if a > 5000)
    assert target.sql("SELECT tbl_name FROM sqlite_master WHERE name = 'mine'") == [("lines",)]
    assert target.sql("PRAGMA journal_mode") == [("delete",)]


@pytest.mark.parametrize("name", ["participant", "icap_sync"])
def test_a_view_that_has_one_of_its_names_is_refused(sqlite, target, name):
    target.sql("CREATE TABLE mine (participant TEXT, name TEXT)")
    target.sql("INSERT INTO mine VALUES ('ME', 'Mine')")
    target.sql(f"CREATE VIEW {name} AS SELECT * FROM mine")
    assert f"did not make, and will not touch: {name};" in sqlite.refused("sync --rebuild", target.ledger)
    assert target.sql(f"SELECT * FROM {name}") == [("ME", "Mine")]


@pytest.mark.parametrize("sort", ["VIEW", "TABLE"])
@pytest.mark.parametrize("line", ["sync", "sync --rebuild"])
def test_what_someone_has_put_in_the_place_of_a_table_is_left_alone(sqlite, target, sort, line):
    sqlite.run("sync", target.ledger)
    target.sql("DROP TABLE participant")
    target.sql(f"CREATE {sort} participant AS SELECT 'ME' AS participant")
    assert "did not make, and will not touch: participant;" in sqlite.refused(line, target.ledger)
    assert target.sql("SELECT * FROM participant") == [("ME",)]


def count_batches(path):
    give_up_privileges()
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute("SELECT COUNT(*) FROM batches").fetchall()


@posix_only
def test_the_file_opens_from_a_read_only_folder(sqlite, new_desk):
    target = new_desk("sqlite")
    sqlite.run("sync", target.ledger)
    target.path.parent.chmod(0o555)
    try:
        with context.Pool(1) as reader:
            assert reader.apply(count_batches, [target.path]) == [(1,)]
    finally:
        target.path.parent.chmod(0o755)


def test_a_file_that_cannot_yet_leave_wal_mode_is_filled_with_a_warning(sqlite, new_desk):
    target = new_desk("sqlite")
    target.sql("PRAGMA journal_mode=WAL")
    with closing(sqlite3.connect(target.path)) as reader:
        reader.execute("SELECT * FROM sqlite_master").fetchall()
        assert "will not open from a read-only folder" in sqlite.run("sync", target.ledger).err
        assert reader.execute("SELECT batch FROM batches").fetchall() == [(1,)]
