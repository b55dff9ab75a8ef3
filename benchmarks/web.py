"""A month's page from a running server, beside the same statement from the command line."""

import re
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from statistics import median
from urllib.request import ProxyHandler, build_opener

from benchmarks.processes import ROUNDS, timed
from benchmarks.programs import OURS
from benchmarks.results import Result


@contextmanager
def serving(ledger: str) -> Iterator[str]:
    """The address of `icap-ledger serve`, on a free loopback port."""
    command = [sys.executable, "-m", "_icap_start", "serve", "--port", "0", "--ledger", ledger]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout is not None
            if not (address := re.search(r"http://\S+", server.stdout.readline())):
                raise RuntimeError(f"failed: {command}")
            yield address[0]
        finally:
            server.terminate()


def measure(ledger: str, month: str) -> list[Result]:
    """A page shows only the first rows, so the download of them all is timed too."""
    statement = ["statement", month, "--ledger", ledger]
    as_table, as_csv = timed(OURS.command(*statement), OURS.command(*statement, "--format", "csv"))
    cases = (
        ("A month's page, warm", f"statements/{month}", as_table),
        ("Its CSV download, warm", f"api/v1/statements/{month}?format=csv", as_csv),
    )
    results = []
    with serving(ledger) as home:
        for work, path, command_line in cases:
            _fetch(home + path)
            seconds = median(_fetch(home + path) for _ in range(ROUNDS))
            measured = f"{command_line / seconds:.0f}x ({seconds:.3f} s against {command_line:.2f} s)"
            results.append(Result(work, measured, "faster than the command line", seconds < command_line))
    return results


def _fetch(address: str) -> float:
    opener, started = build_opener(ProxyHandler({})), time.perf_counter()
    with opener.open(address, timeout=120) as answer:
        answer.read()
    return time.perf_counter() - started
