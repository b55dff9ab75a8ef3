"""The same commands on PostgreSQL and on SQLite. The server is a throwaway one, on loopback."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from statistics import median

from benchmarks.ground import MONTH, Ground
from benchmarks.processes import seconds_of
from benchmarks.results import Result, at_most, ratio
from tests.ledger.store.server import Server

ROUNDS = 3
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
        "importing a year": ["import", ground.facts[-1]],
        "a market month's statement": ["statement", MONTH],
        "closing that month": ["close", MONTH],
        "audit": ["audit"],
    }
    seconds: dict[tuple[str, str, str], list[float]] = defaultdict(list)
    with _serving() as server:
        for number in range(ROUNDS):
            for program in ground.programs:
                with server.database() as database:
                    places = {"server": server.url(database), "file": ground.path(program, f"round-{number}")}
                    for work, words in steps.items():
                        for place, ledger in places.items():
                            command = program.command(*words, "--ledger", ledger)
                            seconds[work, program.name, place].append(seconds_of(command))
    for work in steps:
        now, before = ([median(seconds[work, p.name, place]) for place in places] for p in ground.programs)
        yield at_most(f"PostgreSQL: {work}", *now, MOST_TIMES_SQLITE, "SQLite's time", ratio(*before))
