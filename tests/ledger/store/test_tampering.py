"""Audit against someone who has dropped the triggers and edits the table."""

import pytest

from icap_ledger import Ledger
from ledger.store.chain import GENESIS, Link, link_hash
from tests.ledger.store.ledgers import adjustments, sentence

COLUMNS = ("position", "batch", "stream", "version", "topic", "hash", "state")
INSERT = "INSERT INTO icap_events VALUES (?, ?, ?, ?, ?, ?, ?)"


@pytest.fixture
def rows(desk):
    """Three batches, open to editing."""
    desk.record(participant="participant\nCITY", adjustment=adjustments(["A-1"], amount=125))
    desk.run("close 2021-06")
    desk.record(adjustment=adjustments(["A-2"], "2021-07"))
    desk.drop_triggers()
    found = desk.sql("SELECT * FROM icap_events ORDER BY position")
    assert [row[1] for row in found] == [1, 1, 1, 1, 2, 2, 2, 2, 3, 3]
    return [dict(zip(COLUMNS, row, strict=True)) for row in found]


def put(desk, position, column, value):
    desk.sql(f"UPDATE icap_events SET {column} = ? WHERE position = ?", value, position)


def assert_broken(desk, batch):
    desk.says(desk.call("audit"), f"the hash chain is broken in batch {batch}: ")


def altered(value):
    if isinstance(value, int):
        return value + 64
    if isinstance(value, str):
        return altered(value.encode()).decode()
    middle = len(value) // 2
    return value[:middle] + bytes([value[middle] ^ 1]) + value[middle + 1 :]


def test_a_changed_byte_in_any_column_names_its_batch(desk, rows):
    for row in (rows[0], rows[4], rows[-1]):
        for column in COLUMNS:
            value = altered(row[column])
            put(desk, row["position"], column, value)
            assert_broken(desk, row["batch"])
            put(desk, value if column == "position" else row["position"], column, row[column])
    desk.run("audit")


def test_a_removed_event_names_its_batch(desk, rows):
    for row in rows:
        desk.sql("DELETE FROM icap_events WHERE position = ?", row["position"])
        assert_broken(desk, row["batch"])
        desk.sql(INSERT, *row.values())
    desk.run("audit")


@pytest.mark.parametrize(
    ("moves", "batch"),
    [([(5, 99), (6, 5), (99, 6)], 2), ([(4, 99), (9, 4), (99, 9)], 1), ([(9, 0)], 3)],
    ids=["within a batch", "across batches", "to the front"],
)
def test_reordered_events_name_the_first_batch_touched(desk, rows, moves, batch):
    for old, new in moves:
        put(desk, old, "position", new)
    assert_broken(desk, batch)


def test_a_removed_batch_is_named_even_if_the_gap_is_closed(desk, rows):
    desk.sql("DELETE FROM icap_events WHERE batch = 2")
    desk.sql("UPDATE icap_events SET position = position - 4, batch = 2 WHERE batch = 3")
    assert_broken(desk, 2)


def test_an_edit_that_was_undone_after_a_close_is_found_by_the_program_that_closed(desk, rows):
    desk.record(adjustment=adjustments(["A-3"], "2021-08", amount=125))
    ((position, state),) = desk.sql(
        "SELECT position, state FROM icap_events WHERE stream = 'fact/adjustment/2021-08'"
    )
    put(desk, position, "state", state.replace(b"125", b"999"))
    with Ledger(desk.ledger) as ledger:
        ledger.close("2021-08")
        put(desk, position, "state", state)
        report = ledger.audit()
    assert not report.ok
    assert "CITY adjustment A-3: issued 999.00, recomputed 125.00" in str(report.rows)


def assert_only_expect_can_tell(desk, lost, kept):
    desk.run("audit --expect", kept)
    result = desk.call("audit --format csv --expect", lost)
    assert result.status == 1
    assert [row["result"] for row in result.rows if row["check"] == "expect"] == ["missing"]


def test_a_cut_tail_fails_with_expect(desk, rows):
    desk.run("audit --expect", rows[-1]["hash"])
    desk.sql("DELETE FROM icap_events WHERE batch = 3")
    assert_only_expect_can_tell(desk, rows[-1]["hash"], rows[7]["hash"])


def rewrite(desk, rows, stream, old, new):
    """Edits a stream, and gives the chain new hashes to match."""
    previous = GENESIS
    for row in rows:
        state = row["state"].replace(old, new) if row["stream"] == stream else row["state"]
        link = Link(row["stream"], row["version"], row["topic"], state, row["position"], row["batch"], "")
        previous = link_hash(previous, link.id, link.batch, link)
        desk.sql("UPDATE icap_events SET state = ?, hash = ? WHERE position = ?", state, previous, link.id)


def test_a_rewritten_log_fails_with_expect(desk, rows):
    rewrite(desk, rows, "fact/adjustment/2021-07", b"A-2", b"A-3")
    assert_only_expect_can_tell(desk, rows[-1]["hash"], rows[7]["hash"])


def test_a_rewritten_statement_is_found_by_working_it_out_again(desk, rows):
    rewrite(desk, rows, "lines/2021-06", b"125.00", b"126.00")
    result = desk.call("audit")
    assert result.status == 1
    assert "(batch 2): CITY adjustment A-1: issued 126.00, recomputed 125.00" in " ".join(result.out.split())


def test_a_damaged_ledger_never_replaces_a_backup(desk, rows):
    backup = desk.folder / "backup.jsonl"
    desk.run("export", backup)
    before = backup.read_bytes()
    put(desk, 9, "state", b"{")
    desk.says(desk.call("export", backup), "the hash chain is broken in batch 3")
    assert backup.read_bytes() == before
    assert sentence(desk.call("statement 2021-07")).startswith("batch 3 cannot be read")


def test_nothing_is_built_on_half_a_batch(desk, rows):
    desk.sql("DELETE FROM icap_events WHERE position = 10")
    for line in ("statement 2021-07", "close 2021-07"):
        assert sentence(desk.call(line)).startswith("batch 3 cannot be read")


@pytest.mark.parametrize("column", COLUMNS[1:])
def test_sqlite_takes_any_type_in_any_column_and_audit_still_names_the_batch(sqlite, column):
    sqlite.steps("worked-june", 2).drop_triggers()
    ((last,),) = sqlite.sql("SELECT max(position) FROM icap_events")
    for value in ("x'ff00'", "CAST(x'ff41' AS TEXT)", "1.5"):
        sqlite.sql(f"UPDATE icap_events SET {column} = {value} WHERE position = ?", last)
        assert_broken(sqlite, 2)
