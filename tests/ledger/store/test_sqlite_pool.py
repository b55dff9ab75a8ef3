"""Who may have a SQLite connection, and when it is closed."""

import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from ledger.store.sqlite import MOST_IDLE, Pool, Sqlite, SqliteConnection


@pytest.fixture
def pool(sqlite):
    pool = Pool(sqlite.path, lambda: sqlite3.connect(sqlite.path, factory=SqliteConnection))
    yield pool
    pool.empty()


def is_open(connection):
    try:
        connection.execute("SELECT 1")
    except sqlite3.ProgrammingError:
        return False
    return True


def test_a_connection_is_lent_again_only_once_it_is_given_back(pool):
    first = pool.lend()
    with closing(pool.lend()) as second:
        assert second is not first
        first.close()
        with closing(pool.lend()) as third:
            assert third is first


def test_only_a_few_are_kept_open(pool):
    connections = [pool.lend() for _ in range(MOST_IDLE + 2)]
    for connection in connections:
        connection.close()
    assert sum(map(is_open, connections)) == MOST_IDLE


def test_one_given_back_inside_a_transaction_lets_go_of_the_lock(pool):
    with closing(pool.lend()) as connection:
        connection.execute("BEGIN IMMEDIATE")
    assert not is_open(connection)


def test_emptying_leaves_a_borrower_to_finish(pool):
    with closing(pool.lend()) as connection:
        pool.empty()
        assert is_open(connection)
    assert not is_open(connection)


def test_one_that_was_out_while_the_file_was_replaced_is_not_kept(pool, sqlite):
    with closing(pool.lend()) as old:
        shutil.move(shutil.copy(sqlite.path, sqlite.folder / "copy.db"), sqlite.path)
        pool.lend().close()
    assert not is_open(old)


def test_only_the_writing_thread_sees_what_is_not_yet_committed(sqlite):
    query = "SELECT version FROM icap_format"
    sqlite.sql("UPDATE icap_format SET version = 1")
    with closing(Sqlite(sqlite.ledger)) as database, ThreadPoolExecutor(1) as other:
        with database.writing():
            database.raise_format(2)
            assert database.rows(query) == [(2,)]
            assert other.submit(database.rows, query).result() == [(1,)]
        assert other.submit(database.rows, query).result() == [(2,)]
