"""Facts that a command worked out and recorded, each with the ledger as that command read it."""

from collections.abc import Callable
from typing import Generic, NamedTuple

from ledger.calendar import Span
from ledger.kinds import F, Fact, fact
from ledger.lookup import Facts


class Result(NamedTuple, Generic[F]):
    """A fact in force that holds a command's figure. It is the user's own once they give another."""

    fact: F
    origin: str  # the command and its subject, like "auction 2021-06"
    read: Facts  # the ledger at `batch`
    batch: int  # the last that gave the figure, or confirmed it
    since: int  # the first batch that gave it
    created_in: int | None  # the batch that made the row, unless a user has written in it


@fact("provenance", "")
class Provenance(Fact):
    """What the log knows of where facts came from. It is never recorded.

    It is asked for as a fact is, so that it passes through whatever watches the facts or stands in for some.
    """

    results: Callable[[type[Fact], Span], list[Result]]  # type: ignore[type-arg]


def results_in(facts: Facts, cls: type[F], months: Span) -> list[Result[F]]:
    """List the results of one kind that are about these months."""
    if not facts.about(cls, months):
        return []
    results: list[Result[F]] = []
    for provenance in facts.about(Provenance, months):
        results += provenance.results(cls, months)
    return results
