"""The same commands on PostgreSQL and on SQLite. The server is a throwaway one, on loopback."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from benchmarks.ground import LEDGER, MONTH, Ground
from benchmarks.results import Result, Timed, compared
from benchmarks.timing import Cost, cost_of
from tests.ledger.store.server import Server

MOST_TIMES_SQLITE = 1.5
# PostgreSQL's defaults. The tests' server gives them up, and SQLite syncs every commit.
SETTINGS = {"fsync": "on", "shared_buffers": "128MB"}


@contextmanager
def _serving() -> Iterator[Server]:
    server = Server()
    try:
        server.create()
        with server.connect() as connection:
            for name, value in SETTINGS.items():
                connection.execute(f"ALTER SYSTEM SET {name} = '{value}'")
        server.stop()
        server.start()
        yield server
    finally:
        server.remove()


def measure(ground: Ground) -> Iterator[Result]:
    steps = {
        "a year's import": ["import", ground.facts()],
        "a market month's statement": ["statement", MONTH],
        "closing that month": ["close", MONTH],
        "audit of that close": ["audit"],
    }
    on_server: dict[str, list[Cost]] = defaultdict(list)
    on_file: dict[str, list[Cost]] = defaultdict(list)
    with _serving() as server:
        process_id = int((server.folder / "data" / "postmaster.pid").read_text().split()[0])
        for _ in range(ground.turns):
            file = ground.new_folder() / LEDGER
            with server.database() as database:
                for work, words in steps.items():
                    command = ground.ours.command(*words, "--ledger", server.url(database))
                    on_server[work].append(cost_of(command, server=process_id))
                    on_file[work].append(cost_of(ground.ours.command(*words, "--ledger", file)))
    for work in steps:
        on_sqlite = Timed("The same on SQLite", on_file[work])
        yield compared(Timed(f"PostgreSQL, {work}", on_server[work]), on_sqlite, MOST_TIMES_SQLITE)
