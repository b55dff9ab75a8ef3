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


class Forecast(NamedTuple):
    """What a write is about to do, on top of `batch`."""

    batch: int
    effect: Effect
    waits: bool  # whether it would become a proposal
    idle: bool  # whether it would record nothing

    @property
    def digest(self) -> str:
        """Digest the effect, with whether it waits.

        Whoever agreed to propose a write has not agreed to record it.
        """
        return sha256(f"{self.effect.digest} {self.waits}".encode()).hexdigest()


@dataclass(frozen=True)
class Preview:
    """What a person is shown of a write before confirming it."""

    report: Report  # the dry run's
    effect: Effect
    waits: bool  # whether confirming it makes a proposal
    seen: Seen
    idle: bool  # whether it would record nothing


@dataclass(frozen=True)
class ConditionalStamp(Stamp):
    """A stamp that asks more of the write. It passes through any action as a stamp does."""

    key: str | None = None  # the idempotency key
    seen: Seen | None = None  # the preview that the write must still match
    forecasts: list[Forecast] | None = field(default=None, compare=False)  # a preview's write fills it


def preview(write: Write, stamp: Stamp) -> Preview:
    """Give the dry run, with its effect in dollars and what `confirm` needs."""
    forecasts: list[Forecast] = []
    dry_run = ConditionalStamp(
        stamp.reason, stamp.actor, stamp.recorded_at, dry_run=True, forecasts=forecasts
    )
    report = write(dry_run)
    (forecast,) = forecasts
    return Preview(
        report=report,
        effect=forecast.effect,
        waits=forecast.waits,
        seen=Seen(forecast.batch, forecast.digest),
        idle=forecast.idle,
    )


def confirm(write: Write, stamp: Stamp, seen: Seen | None = None, key: str | None = None) -> Report:
    """Carry out a write.

    With `seen`, it is refused if the effect has changed. With `key`, a retry gets the first answer.
    """
    return write(
        ConditionalStamp(stamp.reason, stamp.actor, stamp.recorded_at, stamp.dry_run, key=key, seen=seen)
    )
