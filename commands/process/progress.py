"""Progress of long work. Nothing is shown unless the command line turns it on, or a page listens."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import monotonic
from typing import TYPE_CHECKING, NamedTuple, TypeVar

if TYPE_CHECKING:
    from rich.progress import Progress

T = TypeVar("T")

QUIET_SECONDS = 0.5
shown: ContextVar[bool] = ContextVar("progress_shown", default=False)
_bars: list["Progress"] = []  # those on the screen


class Step(NamedTuple):
    doing: str
    done: int
    total: int | None


listener: ContextVar[Callable[[Step | None], None] | None] = ContextVar("progress_listener", default=None)


def track(items: Iterable[T], doing: str, total: int | None = None) -> Iterator[T]:
    """Go through the items, with a bar on standard error once the work has proved slow."""
    remaining = iter(items)
    tell = listener.get()
    if tell:
        for done, item in enumerate(remaining):
            tell(Step(doing, done, total))
            yield item
        tell(None)
        return
    if not shown.get():
        yield from remaining
        return
    started = monotonic()
    done = 0
    for item in remaining:
        yield item
        done += 1
        if monotonic() - started > QUIET_SECONDS:
            break
    else:
        return
    from rich.console import Console
    from rich.progress import Progress

    console = Console(file=sys.stderr)
    with Progress(console=console, transient=True, redirect_stdout=False, redirect_stderr=False) as bar:
        task = bar.add_task(doing, total=total, completed=done)
        _bars.append(bar)
        try:
            for item in remaining:
                yield item
                bar.advance(task)
        finally:
            _bars.remove(bar)


@contextmanager
def paused() -> Iterator[None]:
    """Take the bars off the screen, so that they do not draw over a question."""
    bars = list(_bars)
    for bar in reversed(bars):
        bar.stop()
    try:
        yield
    finally:
        for bar in bars:
            bar.start()
