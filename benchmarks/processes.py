"""Time and memory of whole processes."""

import subprocess
import time
from contextlib import suppress
from statistics import median
from typing import NamedTuple

import psutil

from benchmarks.programs import Command

ROUNDS = 7


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def output_of(command: Command) -> str:
    done = subprocess.run(command.line, env=command.env, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"a command failed: {done.stderr or done.stdout}")
    return done.stdout


def seconds_of(command: Command) -> float:
    started = time.perf_counter()
    output_of(command)
    return time.perf_counter() - started


def timed(*commands: Command, rounds: int = ROUNDS) -> list[float]:
    """Each command's median. They take turns, so that a busy moment slows them all alike."""
    turns = [list(map(seconds_of, commands)) for _ in range(rounds)]
    return list(map(median, zip(*turns, strict=True)))


def watched(command: Command) -> Cost:
    """One run, with the peak of the resident memory of the process and its children together."""
    started, peak = time.perf_counter(), 0
    process = psutil.Popen(
        command.line, env=command.env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(p.memory_info().rss for p in [process, *process.children(recursive=True)]))
        time.sleep(0.03)
    if process.returncode:
        raise SystemExit(f"failed: {command.line}")
    return Cost(time.perf_counter() - started, peak / 1e6)
