"""The rows of the benchmark's tables, and the tables as Markdown."""

from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from benchmarks.timing import Cost

MOST_MEGABYTES = 500


class Table(NamedTuple):
    title: str
    columns: tuple[str, ...]  # between the work and its target


_TIMES = ("Processor time", "Elapsed", "Compared with", "Ratio")
STORES = Table("The stock library and raw SQLite", _TIMES)
OTHER_WORK = Table("Other work", _TIMES)
AMOUNTS = Table("Memory and counts", ("Measured",))
EARLIER = Table("The same work by the earlier build", _TIMES)


class Result(NamedTuple):
    table: Table
    work: str
    cells: tuple[str, ...]
    target: str = ""
    met: bool | None = None  # None: no target

    def __str__(self) -> str:
        verdict = {None: "", True: "yes", False: "**no**"}[self.met]
        return _line(self.work, *self.cells, self.target, verdict)


class Timed(NamedTuple):
    """Some work, and its cost in each turn."""

    name: str
    costs: Sequence[Cost]

    def seconds(self, elapsed: bool = False) -> list[float]:
        return [cost.elapsed if elapsed else cost.processor for cost in self.costs]


def compared(
    work: Timed, base: Timed, most: float | None = None, *, table: Table = OTHER_WORK, elapsed: bool = False
) -> Result:
    """Give the ratio of two medians, of processor time unless `elapsed`. Its target is at most `most`."""
    own = work.seconds(elapsed)
    others = base.seconds(elapsed)
    ratio = median(own) / median(others)
    by_turn = [seconds / other for seconds, other in zip(own, others, strict=True)]
    clock = ", elapsed" if elapsed else ""
    cells = (
        _in_seconds(work.seconds()),
        _in_seconds(work.seconds(elapsed=True)),
        f"{base.name}{clock}: {_in_seconds(others)}",
        f"{_figure(ratio)}x {_spread(by_turn)}{clock}",
    )
    if most is None:
        return Result(table, work.name, cells)
    return Result(table, work.name, cells, f"at most {most:g}x", ratio <= most)


def against_earlier(work: Timed, earlier: Sequence[Cost], most: float) -> Result:
    return compared(work, Timed("The earlier build", earlier), most, table=EARLIER)


def peak_megabytes(costs: Sequence[Cost]) -> float:
    return max(cost.megabytes for cost in costs)


def memory(work: Timed) -> Result:
    peak = peak_megabytes(work.costs)
    target = f"under {MOST_MEGABYTES} MB"
    return Result(AMOUNTS, f"{work.name}: memory", (f"{peak:.0f} MB",), target, peak < MOST_MEGABYTES)


def as_markdown(table: Table, results: Sequence[Result]) -> str:
    """Give the table with those of the results that belong in it, or nothing if none does."""
    rows = [str(result) for result in results if result.table == table]
    if not rows:
        return ""
    columns = ("Work", *table.columns, "Target", "Met")
    return "\n".join([f"## {table.title}", "", _line(*columns), "|---" * len(columns) + "|", *rows, "", ""])


def _line(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"


def _in_seconds(seconds: Sequence[float]) -> str:
    return f"{_figure(median(seconds))} s {_spread(seconds)}"


def _spread(figures: Sequence[float]) -> str:
    return f"({_figure(min(figures))} to {_figure(max(figures))})"


def _figure(figure: float) -> str:
    if figure < 0.1:
        return f"{figure:.3f}"
    return f"{figure:.2f}" if figure < 10 else f"{figure:.1f}"
