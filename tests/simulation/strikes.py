"""Kills and faults, each aimed at a point inside a write. The database and the signals are real."""

import gc
import mmap
import os
import resource
import signal
import socket
import traceback
import warnings
from contextlib import contextmanager
from typing import NamedTuple

from sqlalchemy import event

from icap_ledger import StoreError

# In the order in which a write passes them.
STAGES = ("unlocked", "preparing", "inserting", "committing", "committed")
KILLS = {"kill": signal.SIGKILL, "timed kill": signal.SIGALRM, "torn write": signal.SIGXFSZ}
EARLY = {
    "sqlite": {"kill": 4, "torn write": 2, "full disk": 2, "interrupt": 2},
    "postgres": {"kill": 5, "cut connection": 2, "ended session": 2, "interrupt": 1, "server crash": 0.02},
}
LATE = {
    "sqlite": ("kill", "timed kill", "timed kill", "torn write", "full disk", "interrupt"),
    "postgres": ("kill", "timed kill", "timed kill", "lost answer", "lost answer", "interrupt"),
}
PAGE = 4096


class Aim(NamedTuple):
    """After so many of a stage's steps, or at its end. `size` is a file's limit in bytes, or microseconds."""

    kind: str
    stage: str
    steps: int = 0
    size: int = 0


class Hit(NamedTuple):
    """`stage` is None if the write ran to its end unharmed."""

    stage: str | None
    said: str = ""


class Interrupt(KeyboardInterrupt):
    pass


def aims(database, dice, most, inserts):
    """Several that should stop the write, and then two that may let its batch in."""
    for kind in dice.choices(
        list(EARLY[database]), list(EARLY[database].values()), k=dice.randint(most // 2, most)
    ):
        if kind in ("torn write", "full disk"):
            yield Aim(kind, "committing", size=dice.randrange(3 * PAGE))
        else:
            stage = dice.choice(("preparing", "preparing", "inserting", "inserting", "committing"))
            yield Aim(kind, stage, dice.randrange(40 if stage == "preparing" else 8 * inserts - 6))
    for kind in dice.choices(LATE[database], k=dice.choice((0, 2, 2, 2))):
        size = 1 + dice.randrange(dice.choice((200, 1500)) if kind == "timed kill" else 30 * PAGE)
        yield Aim(kind, "committed" if kind in ("kill", "interrupt") else "committing", size=size)


class Striker:
    """A step is the moment before or after a SQL statement."""

    def __init__(self, store, witness):
        self.store, self.witness, self.aim, self.steps = store, witness, None, 0
        self.armed = False  # whether the stage is being followed
        self._stage = mmap.mmap(-1, 1)  # shared, so that it outlives a killed child
        event.listen(store.database.engine, "before_cursor_execute", self._before)
        event.listen(store.database.engine, "after_cursor_execute", self._after)

    @property
    def stage(self):
        return STAGES[self._stage[0]]

    def _before(self, _, cursor, statement, *__):
        if statement.startswith("INSERT INTO icap_events"):
            self._enter("inserting", cursor)
        elif statement == "COMMIT":
            self._enter("committing", cursor)
        self._step(cursor)

    def _after(self, _, cursor, statement, *__):
        if statement.startswith(("BEGIN IMMEDIATE", "SELECT pg_advisory_xact_lock")):
            self._enter("preparing", cursor)
        elif statement == "COMMIT":
            self._enter("committed", cursor)
        self._step(cursor)

    def _enter(self, stage, cursor):
        if self.armed and STAGES.index(stage) > self._stage[0]:
            if self.aim and self.aim.stage == self.stage:
                self._fire(cursor)
            if self.armed:
                self._stage[0], self.steps = STAGES.index(stage), 0

    def _step(self, cursor):
        if self.aim and self.aim.stage == self.stage:
            self.steps += 1
            if self.steps > self.aim.steps or self.stage == "committing":
                self._fire(cursor)

    def _fire(self, cursor):
        aim, self.aim, connection = self.aim, None, cursor.connection
        # The rest take effect later, so the stage is followed further.
        self.armed = aim.kind in ("timed kill", "torn write", "full disk")
        match aim.kind:
            case "kill":
                os.kill(os.getpid(), signal.SIGKILL)
            case "timed kill":
                signal.setitimer(signal.ITIMER_REAL, aim.size / 1e6)
            case "torn write" | "full disk":
                resource.setrlimit(
                    resource.RLIMIT_FSIZE, (aim.size, resource.getrlimit(resource.RLIMIT_FSIZE)[1])
                )
            case "interrupt":
                raise Interrupt
            case "ended session":
                self.witness.end_session(connection.info.backend_pid)
            case "server crash":
                self.witness.crash()
            case "cut connection" | "lost answer":
                with socket.socket(fileno=os.dup(connection.fileno())) as line:
                    if aim.kind == "lost answer":
                        line.sendall(b"Q\0\0\0\x0bCOMMIT\0")
                        line.settimeout(60)
                        line.recv(1 << 16)
                    line.shutdown(socket.SHUT_RDWR)

    @contextmanager
    def _aimed(self, aim):
        limit = resource.getrlimit(resource.RLIMIT_FSIZE)
        self.aim, self.armed = aim, True
        try:
            yield
        finally:
            if aim.kind == "timed kill":
                signal.setitimer(signal.ITIMER_REAL, 0)
            self.aim, self.armed = None, False
            resource.setrlimit(resource.RLIMIT_FSIZE, limit)

    def strike(self, aim, write):
        self._stage[0] = 0
        if aim.kind in KILLS:
            return self._kill(aim, write)
        # In this process, which must then go on with whatever it remembers of the failed write.
        try:
            with self._aimed(aim):
                write()
        except (Interrupt, StoreError) as error:
            assert self.stage != "unlocked", error
            return Hit(self.stage, str(error))
        return Hit(None)

    def _kill(self, aim, write):
        if self.witness.database == "sqlite":
            self.store.close()  # SQLite's connections must not cross a fork
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # of pytest's threads
            child = os.fork()
        if not child:
            self._die(aim, write)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        assert status in (0, -KILLS[aim.kind]), f"the writer ended with status {status}"
        return Hit(self.stage if status else None)

    def _die(self, aim, write):
        try:
            gc.disable()
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            for number in (signal.SIGALRM, signal.SIGXFSZ):
                signal.signal(number, signal.SIG_DFL)
            self.store.database.engine.dispose(close=False)
            with self._aimed(aim):
                write()
            os._exit(0)
        except BaseException:
            traceback.print_exc()
        finally:
            os._exit(1)
