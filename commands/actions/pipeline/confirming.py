"""Previewing a write, and confirming it once.

A write is given here as a function of its stamp, like `lambda stamp: close(store, "2021-06", stamp)`.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from hashlib import sha256
from typing import NamedTuple

from commands.reports.preview.effect import Effect
from commands.writers.report import Report
from ledger.errors import LedgerError
from ledger.store.batches import Stamp

Write = Callable[[Stamp], Report]


class EffectChanged(LedgerError):
    """The write would no longer do what was shown."""


class KeyReused(LedgerError):
    """The idempotency key belongs to another request."""


class Seen(NamedTuple):
    """What a confirmation names of its preview."""

    batch: int
    digest: str


class Foreseen(NamedTuple):
    batch: int
    effect: Effect
    waits: bool
    idle: bool

    @property
    def digest(self) -> str:
        """Whoever agreed to propose a write has not agreed to record it."""
        return sha256(f"{self.effect.digest} {self.waits}".encode()).hexdigest()


@dataclass(frozen=True)
class Preview:
    report: Report  # the dry run's
    effect: Effect
    waits: bool  # whether confirming it makes a proposal
    seen: Seen
    idle: bool  # whether it would record nothing


@dataclass(frozen=True)
class Terms(Stamp):
    """A stamp that asks more of the write. It passes through any action as a stamp does."""

    key: str | None = None
    seen: Seen | None = None
    foreseen: list[Foreseen] | None = field(default=None, compare=False)  # a preview's write fills it


def preview(write: Write, stamp: Stamp) -> Preview:
    """Give the dry run, with its effect in dollars and what `confirm` needs."""
    foreseen: list[Foreseen] = []
    report = write(Terms(stamp.reason, stamp.actor, stamp.recorded_at, dry_run=True, foreseen=foreseen))
    (found,) = foreseen
    return Preview(report, found.effect, found.waits, Seen(found.batch, found.digest), found.idle)


def confirm(write: Write, stamp: Stamp, seen: Seen | None = None, key: str | None = None) -> Report:
    """Carry out a write.

    With `seen`, it is refused if the effect has changed. With `key`, a retry gets the first answer.
    """
    return write(Terms(stamp.reason, stamp.actor, stamp.recorded_at, stamp.dry_run, key=key, seen=seen))
