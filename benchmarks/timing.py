"""What work costs, and taking turns at it."""

import resource
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import NamedTuple

import psutil

SECONDS_BETWEEN_SAMPLES = 0.03


class Failed(Exception):
    """The work was not done, so its time would mean nothing."""


class Command(NamedTuple):
    line: list[str]
    env: dict[str, str]


@dataclass
class Cost:
    processor: float = 0  # seconds
    elapsed: float = 0  # seconds
    megabytes: float = 0


Trial = Callable[[], Cost]


def take_turns(turns: int, **trials: Trial) -> dict[str, list[Cost]]:
    """Run every trial once in each turn, so that a busy moment slows them all alike."""
    costs: dict[str, list[Cost]] = {name: [] for name in trials}
    for _ in range(turns):
        for name, trial in trials.items():
            costs[name].append(trial())
    return costs


@contextmanager
def timing(server: int | None = None) -> Iterator[Cost]:
    """Time a block: this process, the children that end in it, and the server with that process id."""
    cost = Cost()
    server_before = _server_seconds(server)
    before = time.process_time() + _children_seconds()
    started = time.perf_counter()
    yield cost
    cost.elapsed = time.perf_counter() - started
    cost.processor = time.process_time() + _children_seconds() - before
    cost.processor += _server_seconds(server) - server_before


def cost_of_call(work: Callable[[], object]) -> Cost:
    with timing() as cost:
        work()
    return cost


def output_of(command: Command) -> str:
    done = subprocess.run(command.line, env=command.env, capture_output=True, text=True)
    if done.returncode:
        raise Failed(f"{' '.join(command.line)}: {done.stderr or done.stdout}")
    return done.stdout


def cost_of(command: Command, says: str = "", server: int | None = None) -> Cost:
    """Time a whole process, which must print the words in `says`."""
    with timing(server) as cost:
        printed = output_of(command)
    if says not in printed:
        raise Failed(f"{' '.join(command.line)} does not say '{says}': {printed[-500:]}")
    return cost


def cost_and_memory_of(command: Command) -> Cost:
    """Time a whole process, and sample the resident memory of it and its children together."""
    peak = 0
    before = _children_seconds()  # the sampling is no part of the work
    started = time.perf_counter()
    with tempfile.TemporaryFile("w+") as errors:
        process = psutil.Popen(command.line, env=command.env, stdout=subprocess.DEVNULL, stderr=errors)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in _family(process)))
            time.sleep(SECONDS_BETWEEN_SAMPLES)
        if process.returncode:
            errors.seek(0)
            raise Failed(f"{' '.join(command.line)}: {errors.read()}")
    return Cost(_children_seconds() - before, time.perf_counter() - started, peak / 1e6)


def _children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _server_seconds(server: int | None) -> float:
    """The processor time so far of a running process and its children, living or ended."""
    if server is None:
        return 0
    while True:
        process = psutil.Process(server)
        # A child that ends meanwhile takes its time to its parent, so count again.
        with suppress(psutil.NoSuchProcess):
            times = [each.cpu_times() for each in _family(process)]
            return sum(t.user + t.system + t.children_user + t.children_system for t in times)


def _family(process: psutil.Process) -> list[psutil.Process]:
    return [process, *process.children(recursive=True)]
