"""Time and memory of whole `icap-ledger` processes."""

import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from statistics import median
from typing import NamedTuple

import psutil

Words = list[str | Path]
ROUNDS = 7


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def _command(words: Words) -> list[str]:
    return [sys.executable, "-m", "_icap_start", *map(str, words)]


def timed(*commands: Words) -> list[float]:
    """Each command's median. They take turns, so that a busy moment slows them all alike."""
    seconds: list[list[float]] = [[] for _ in commands]
    for _ in range(ROUNDS):
        for samples, words in zip(seconds, commands, strict=True):
            started = time.perf_counter()
            subprocess.run(_command(words), check=True, capture_output=True)
            samples.append(time.perf_counter() - started)
    return list(map(median, seconds))


def watched(words: Words) -> Cost:
    """One run, with the peak of the resident memory of the process and its children together."""
    started, peak = time.perf_counter(), 0
    process = psutil.Popen(_command(words), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(p.memory_info().rss for p in [process, *process.children(recursive=True)]))
        time.sleep(0.03)
    if process.returncode:
        raise SystemExit(f"failed: {_command(words)}")
    return Cost(time.perf_counter() - started, peak / 1e6)
