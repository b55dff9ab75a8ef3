"""Pages from `icap-ledger serve`, on a free loopback port."""

import re
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple
from urllib.request import ProxyHandler, build_opener

from benchmarks.ground import MONTH, YEAR, Ground, running
from benchmarks.results import Result, Timed, compared
from benchmarks.timing import Cost, Failed, take_turns, timing
from ledger.calendar import months_from

PATIENCE = 120  # seconds
SECONDS_BETWEEN_LOOKS = 0.25
DOLLARS = re.compile(r"\d,\d{3}\.\d\d")  # a total has thousands, and a price has none


class Server(NamedTuple):
    address: str
    process_id: int

    def page(self, path: str = "") -> str:
        with build_opener(ProxyHandler({})).open(self.address + path, timeout=PATIENCE) as answer:
            return answer.read().decode()

    def cost_of(self, path: str) -> Cost:
        with timing(self.process_id) as cost:
            self.page(path)
        return cost


@contextmanager
def _serving(ground: Ground, ledger: Path) -> Iterator[Server]:
    command = ground.ours.command("serve", "--port", "0", "--ledger", ledger)
    with subprocess.Popen(command.line, env=command.env, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout is not None
            address = re.search(r"http://\S+", process.stdout.readline())
            if not address:
                raise Failed("the server did not start")
            yield Server(address[0], process.pid)
        finally:
            process.terminate()


def of_a_month(ground: Ground) -> Iterator[Result]:
    """A page shows only the first rows, so the download of them all is timed too."""
    page = f"statements/{MONTH}"
    download = f"api/v1/statements/{MONTH}?format=csv"
    with _serving(ground, ground.whole()) as server:
        server.page(page)
        server.page(download)
        costs = take_turns(
            ground.turns,
            page=lambda: server.cost_of(page),
            table=ground.market_statement(ground.ours),
            download=lambda: server.cost_of(download),
            csv=running(ground.ours, "statement", MONTH, "--format", "csv", "--ledger", ground.whole()),
        )
    yield compared(Timed("A month's page, warm", costs["page"]), Timed("The command", costs["table"]), 1)
    yield compared(Timed("Its CSV download, warm", costs["download"]), Timed("The command", costs["csv"]), 1)


def of_the_home_page(ground: Ground) -> Iterator[Result]:
    ledger = ground.new_ledger(ground.ours, ground.facts())
    until_shown: list[Cost] = []

    def visiting() -> Cost:
        with _serving(ground, ledger) as server, timing(server.process_id) as until_filled:
            with timing(server.process_id) as cost:
                page = server.page()
            until_shown.append(cost)
            _wait_until_filled(server, page)
        return until_filled

    costs = take_turns(ground.turns, filled=visiting, small=ground.small_statement(ground.ours))
    small = Timed("A small statement", costs["small"])
    # The server may go on working while the page shows, so these are compared as waits.
    for until, taken in (("it shows", until_shown), ("it has filled in", costs["filled"])):
        work = Timed(f"A cold home page over twelve open months, until {until}", taken)
        yield compared(work, small, elapsed=True)


def _wait_until_filled(server: Server, page: str) -> None:
    deadline = time.monotonic() + PATIENCE
    while not _is_filled(page):
        if time.monotonic() > deadline:
            raise Failed(f"the home page has not filled in after {PATIENCE} s")
        time.sleep(SECONDS_BETWEEN_LOOKS)
        page = server.page()


def _is_filled(page: str) -> bool:
    """Say whether every month has a row with its totals."""
    rows = [row for row in re.findall(r"<tr\b.*?</tr>", page, re.S) if DOLLARS.search(row)]
    return all(any(f">{month}<" in row for row in rows) for month in months_from(*YEAR.split("..")))
