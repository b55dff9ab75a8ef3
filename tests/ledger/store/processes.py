"""The command line in processes of its own, which tell how far a write has come and can be held there.

They are forked from a process that has done the imports, so that one costs milliseconds.
"""

import ctypes
import multiprocessing
import os
import time
from functools import partial

import pytest
from sqlalchemy import Engine, event

from tests.desk import Desk

LONG = os.environ.get("ICAP_LEDGER_LONG") == "1"
PATIENCE = 120
# In the order in which a write passes them.
STAGES = ("waiting", "locked", "inserting", "committing", "committed")
_BEFORE = {
    "BEGIN IMMEDIATE": "waiting",
    "SELECT pg_advisory_xact_lock": "waiting",
    "INSERT INTO icap_events": "inserting",
    "COMMIT": "committing",
}
_AFTER = {"BEGIN IMMEDIATE": "locked", "SELECT pg_advisory_xact_lock": "locked", "COMMIT": "committed"}

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions and limits")
context = multiprocessing.get_context("forkserver" if os.name == "posix" else "spawn")
if os.name == "posix":
    _DRIVERS = ["psycopg", "sqlalchemy.dialects.postgresql", "sqlalchemy.dialects.sqlite"]
    context.set_forkserver_preload([__name__, "icap_ledger", "commands.cli.printing", *_DRIVERS])


def give_up_privileges():
    """Root keeps its user id, and with it the project's files, but must now obey their permissions."""
    if os.geteuid() == 0:
        header, nothing = (ctypes.c_uint32 * 2)(0x20080522, 0), (ctypes.c_uint32 * 6)()
        assert ctypes.CDLL(None).capset(header, nothing) == 0


def file_size_limit(size):
    import resource

    return partial(resource.setrlimit, resource.RLIMIT_FSIZE, (size, size))


def _work(pipe, environment, desk, commands, hold, before):
    os.environ.clear()
    os.environ.update(environment)

    def reach(stage):
        pipe.send((stage, time.monotonic()))
        if stage == hold:
            pipe.recv()

    def watch(stages):
        def listener(connection, cursor, statement, *_):
            for start in filter(statement.startswith, stages):
                reach(stages[start])

        return listener

    event.listen(Engine, "before_cursor_execute", watch(_BEFORE))
    event.listen(Engine, "after_cursor_execute", watch(_AFTER))
    if before:
        before()
    reach("started")
    pipe.send(("done", [desk.call(*command) for command in commands]))


class Child:
    """Runs commands, each a line or (line, more...). It waits at the stage `hold` until released."""

    def __init__(self, desk, *commands, hold=None, before=None):
        commands = [(command,) if isinstance(command, str) else command for command in commands]
        self._pipe, theirs = context.Pipe()
        self.reached = {}
        arguments = (theirs, dict(os.environ), Desk(desk.folder, desk.ledger), commands, hold, before)
        self.process = context.Process(target=_work, args=arguments)
        self.process.start()
        theirs.close()

    def _listen(self):
        assert self._pipe.poll(PATIENCE), f"stuck after {list(self.reached)}"
        stage, value = self._pipe.recv()
        self.reached[stage] = value

    def reach(self, stage):
        while stage not in self.reached:
            assert "done" not in self.reached, self.reached["done"]
            self._listen()
        return self

    def busy(self):
        while "done" not in self.reached and self._pipe.poll():
            self._listen()
        return "done" not in self.reached

    def release(self):
        self._pipe.send(None)
        return self

    def results(self):
        self.reach("done").process.join()
        return self.reached["done"]

    def result(self):
        (only,) = self.results()
        return only

    def kill(self):
        """SIGKILL. Gives the last stage that the write had reached."""
        self.process.kill()
        self.process.join()
        try:
            while True:
                self._listen()
        except (EOFError, OSError):
            return next((stage for stage in reversed(STAGES) if stage in self.reached), None)
