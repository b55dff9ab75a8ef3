"""What can go wrong with a PostgreSQL server. Each fault is one sentence, and loses nothing."""

import random

import pytest

from icap_ledger import Ledger
from tests.desk import JUNE, Desk
from tests.ledger.store.ledgers import adjustments, sentence
from tests.ledger.store.processes import file_size_limit, posix_only
from tests.ledger.store.relay import Relay

IMPORT = ("import", JUNE / "step-2")
LOST = "the connection to LEDGER was lost; nothing was recorded"
IN_DOUBT = (
    "LEDGER did not confirm the commit, so the batch is either recorded whole or not at all: "
    "see log before you try again"
)


def test_a_server_that_crashes_in_a_write_and_comes_back(postgres, spawn):
    before, server = postgres.export(), postgres.server
    with Ledger(postgres.ledger) as kept_open:
        assert kept_open.view().batch == 1
        writer = spawn(postgres, IMPORT, hold="inserting").reach("inserting")
        server.stop()
        try:
            postgres.says(writer.release().result(), LOST)
            postgres.says(postgres.call("log"), "cannot connect to LEDGER: ")
        finally:
            server.start()
        assert postgres.export() == before
        assert kept_open.import_files(IMPORT[1]).batch == 2


@pytest.mark.parametrize(
    ("request_", "delivered", "message", "batches"),
    [
        (b"pg_class", False, LOST, 1),
        (b"BEGIN ISOLATION", False, LOST, 1),
        (b"pg_advisory_xact_lock", True, LOST, 1),
        (b"GROUP BY", True, LOST, 1),
        (b"ROLLBACK TO", False, LOST, 1),
        (b"INSERT INTO", True, LOST, 1),
        (b"COMMIT\0", False, IN_DOUBT, 1),
        (b"COMMIT\0", True, IN_DOUBT, 2),
    ],
    ids=["opening", "begin", "lock", "reading", "savepoint", "insert", "commit lost", "its answer lost"],
)
def test_a_connection_that_drops(postgres, spawn, request_, delivered, message, batches):
    with Relay(postgres.server.port, lambda data: request_ in data, delivered) as relay:
        ports = f":{postgres.server.port}/", f":{relay.port}/"
        result = spawn(Desk(postgres.folder, postgres.ledger.replace(*ports)), IMPORT).result()
    assert sentence(result) == message.replace("LEDGER", postgres.name.replace(*ports))
    postgres.wait_for_dead_writers()
    assert postgres.batches() == batches
    postgres.run(*IMPORT)
    assert postgres.batches() == 2
    postgres.run("audit")


@posix_only
def test_a_server_whose_files_may_grow_no_further(postgres):
    before, server, chance = postgres.export(), postgres.server, random.Random(1)
    rows = (f"A-{n},2021-06,CITY,1,{chance.randbytes(100).hex()}" for n in range(6_000))
    files = postgres.files(adjustment="\n".join([adjustments([]), *rows]))
    server.stop()
    try:
        # A segment of the server's own log must still fit.
        server.start(file_size_limit(1 << 20))
        said = sentence(postgres.call("import", files))
        assert said.endswith("File too large; nothing was recorded")
        assert postgres.export() == before
    finally:
        server.stop()
        server.start()
    assert "Recorded as batch 2" in postgres.run("import", files).out


@pytest.mark.parametrize("when", ["IMMEDIATE", "DEFERRED"])
def test_a_full_disk(postgres, when):
    """A trigger raises the server's own code for it, in the insert or in the commit."""
    postgres.sql(
        "CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$;"
        f"CREATE CONSTRAINT TRIGGER no_room AFTER INSERT ON icap_events DEFERRABLE INITIALLY {when} "
        "FOR EACH ROW WHEN (NEW.stream = 'batches') EXECUTE FUNCTION no_room()"
    )
    before = postgres.export()
    postgres.says(postgres.call(*IMPORT), "the disk that holds LEDGER is full; nothing was recorded")
    assert postgres.export() == before


def test_a_database_that_is_read_only(postgres):
    head = postgres.head()
    postgres.sql(f"ALTER DATABASE {postgres.database} SET default_transaction_read_only = on")
    postgres.says(postgres.call(*IMPORT), "LEDGER is read-only; nothing was recorded")
    assert postgres.head() == head
