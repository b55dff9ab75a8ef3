"""Other processes that work on the same ledger, for audit and for long ranges of months.

They are not multiprocessing's, which start with the working folder on their path, run the caller's main
script again, share its output, and go on after it is killed. A worker here has only two pipes to its
parent, and ends when its input closes, which the system sees to however the parent ends.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO, TYPE_CHECKING, Any, NamedTuple, Self, TypeVar

from commands.process.tuning import collect_garbage_less_often

if TYPE_CHECKING:
    from ledger.store.snapshot import Snapshot

Part = TypeVar("Part")
Result = TypeVar("Result")

_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_PRODUCT_FOLDER = Path(__file__).resolve().parents[3]
_STDIN = 0
_STDOUT = 1


class _Position(NamedTuple):
    """What another process needs to open the same ledger at the same batch."""

    location: str
    batch: int
    head_hash: str


class Workers:
    """A pool of processes, each of which has ended when the `with` block ends."""

    def __init__(self, location: str, snapshot: "Snapshot", count: int) -> None:
        self._position = _Position(location, snapshot.batch, snapshot.head_hash())
        self._threads = ThreadPoolExecutor(count)
        self._processes: list[subprocess.Popen[bytes]] = []
        self._idle: SimpleQueue[subprocess.Popen[bytes]] = SimpleQueue()
        with suppress(OSError):  # the caller does the work for which no process could be started
            for _ in range(count):
                process = _start()
                self._processes.append(process)
                self._idle.put(process)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for process in self._processes:
            process.kill()
        self._threads.shutdown()
        for process in self._processes:
            with suppress(OSError):  # half a task may be left in the pipe
                process.__exit__(None, None, None)

    def submit(self, work: Callable[["Snapshot", Part], Result], part: Part) -> Future[Result | None]:
        """Have a worker call `work(snapshot, part)`. Both must be fit to pickle.

        The result is None if anything goes wrong. The caller then does the work itself, and so meets
        any error where it can be told.
        """
        return self._threads.submit(self._ask, (self._position, work, part))

    def _ask(self, task: object) -> Any:
        try:
            process = self._idle.get_nowait()
            assert process.stdin and process.stdout
            _send(process.stdin, pickle.dumps(task))
            answer = pickle.load(process.stdout)
        except (Empty, OSError, EOFError, pickle.PickleError):
            return None
        self._idle.put(process)
        return answer


def _start() -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _START, *_import_path()],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={name: value for name, value in os.environ.items() if name != "PYTHONPATH"},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _import_path() -> list[str]:
    """List this process's path without the working folder, unless icap-ledger itself lies there."""
    working_folder = Path.cwd().resolve()
    folders = [Path(entry).resolve() for entry in sys.path]
    return [str(folder) for folder in folders if folder != working_folder or folder == _PRODUCT_FOLDER]


def _send(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def serve() -> None:
    """Be a worker: answer each task that the parent sends."""
    requests = _take_over(_STDIN, "rb")
    answers = _take_over(_STDOUT, "wb")
    tasks: SimpleQueue[bytes] = SimpleQueue()
    Thread(target=_listen, args=(requests, tasks), daemon=True).start()
    collect_garbage_less_often()
    try:
        while True:
            _send(answers, _answer(tasks.get()))
    finally:
        os._exit(1)  # an orderly exit would wait for the thread that is reading


def _take_over(descriptor: int, mode: str) -> IO[bytes]:
    """Move a standard stream's pipe out of the reach of libraries, which may print or look at the input."""
    pipe = os.fdopen(os.dup(descriptor), mode)
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, descriptor)
    os.close(nothing)
    return pipe


def _listen(requests: IO[bytes], tasks: SimpleQueue[bytes]) -> None:
    """Pass on each task, and end the process, even in the middle of one, once the parent has gone."""
    try:
        while True:
            tasks.put(pickle.load(requests))
    finally:
        os._exit(0)


def _answer(task: bytes) -> object:
    with suppress(Exception):
        position, work, part = pickle.loads(task)
        snapshot = _open(position)
        # A restore may have put another ledger in that place.
        if snapshot.head_hash() == position.head_hash:
            return work(snapshot, part)
    return None


@cache
def _open(position: _Position) -> "Snapshot":
    from ledger.store.store import Store  # slow, so it comes after the worker has begun to listen

    return Store(position.location).snapshot(position.batch)
