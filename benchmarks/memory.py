"""Peak memory, and how time and memory grow with the market."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks import market
from benchmarks.ground import MONTH, YEAR, Ground
from benchmarks.processes import Cost, watched
from benchmarks.programs import OURS, Program
from benchmarks.results import Result

MOST_MEGABYTES = 500


def under_the_limit(name: str, now: Cost, before: Cost | None = None) -> Result:
    met, release = now.megabytes < MOST_MEGABYTES, f"{before.megabytes:.0f} MB" if before else ""
    return Result(f"Memory, {name}", f"{now.megabytes:.0f} MB", f"under {MOST_MEGABYTES} MB", met, release)


def of_statements(ground: Ground) -> Iterator[Result]:
    ledgers = zip(ground.programs, ground.whole, strict=True)
    yield under_the_limit(
        "statement", *(watched(p.command("statement", MONTH, "--ledger", at)) for p, at in ledgers)
    )
    year = watched(OURS.command("statement", YEAR, "--ledger", ground.whole[0]))
    yield under_the_limit("a year of statements", year)


def ten_times(ground: Ground) -> Iterator[Result]:
    inputs = [market.write_one_period(ground.folder / f"x{scale}", scale) for scale in (1, 10)]
    few, many = (sum(path.read_bytes().count(b"\n") - 1 for path in facts.iterdir()) for facts in inputs)
    now, before = ([_costs(ground, program, facts) for facts in inputs] for program in ground.programs)
    for name in ("import", "statement"):
        small, large = (costs[name] for costs in now)
        met = max(large.seconds / small.seconds, large.megabytes / small.megabytes) <= many / few
        release = _growth(*(costs[name] for costs in before))
        yield Result(
            f"Ten times the size: {name}", _growth(small, large), f"at most {many / few:.1f}x", met, release
        )
    yield under_the_limit("a month of ten times the size", now[1]["statement"], before[1]["statement"])


def _costs(ground: Ground, program: Program, facts: Path) -> dict[str, Cost]:
    ledger = ground.path(program, facts.name)
    return {
        name: watched(program.command(name, argument, "--ledger", ledger))
        for name, argument in (("import", facts), ("statement", f"{market.LAST_YEAR}-10"))
    }


def _growth(small: Cost, large: Cost) -> str:
    time, memory = large.seconds / small.seconds, large.megabytes / small.megabytes
    return f"time {time:.1f}x ({large.seconds:.1f} s), memory {memory:.1f}x ({large.megabytes:.0f} MB)"
