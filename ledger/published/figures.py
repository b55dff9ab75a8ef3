"""The published figures that ship, each with its source."""

import tomllib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from ledger.calendar import Span, is_period, months_of, overlap, period_of, period_span, quarter_span
from ledger.facts.load import Requirement
from ledger.facts.money import InterestRate
from ledger.facts.trading import MONTHLY, AuctionResult
from ledger.grouping import grouped
from ledger.kinds import Kind, Values

POSTED = "posted"
# From this month on, the figures that ship are enough for an estimate.
ESTIMABLE_FROM = "2025-05"


class Publication(NamedTuple):
    name: str
    basis: str  # posted, second-hand or derived or stand-in
    through: str
    stands_in: bool = False  # too rough to check a bill by

    def __str__(self) -> str:
        return self.name if self.basis == POSTED else f"{self.name} ({self.basis})"


class PublishedFigure(NamedTuple):
    """One column of one fact."""

    kind: Kind
    key: Values
    months: Span
    column: str
    value: str
    source: Publication
    caution: str

    @property
    def named(self) -> dict[str, str | None]:
        return dict(zip(self.kind.key, self.key, strict=True))


def published_figures(months: Span) -> list[PublishedFigure]:
    """List the figures that are about any of these months."""
    return [figure for figure in _every_figure() if overlap(figure.months, months)]


def figures_of(kind: Kind, key: Values) -> list[PublishedFigure]:
    """List the figures of one fact."""
    return _by_fact().get((kind, key), [])


@cache
def _by_fact() -> dict[tuple[Kind, Values], list[PublishedFigure]]:
    return grouped(_every_figure(), lambda figure: (figure.kind, figure.key))


@cache
def _every_figure() -> list[PublishedFigure]:
    sources = {name: Publication(**entry) for name, entry in _read("sources").items()}
    figures = []
    for kind in (Requirement.kind, AuctionResult.kind, InterestRate.kind):
        of_kind: list[PublishedFigure] = []
        for table in _read(kind.name)["table"]:
            of_kind += _figures_in(table, kind, sources[table["source"]])
        figures += sorted(of_kind, key=lambda figure: (figure.months[0], *map(str, figure.key)))
    return figures


def _figures_in(table: dict[str, Any], kind: Kind, source: Publication) -> Iterator[PublishedFigure]:
    for when, figures in table["figures"].items():
        for key, months, value in _spread(kind, table, when, figures):
            yield PublishedFigure(
                kind=kind,
                key=key,
                months=months,
                column=table["column"],
                value=value,
                source=source,
                caution=table.get("note", ""),
            )


def _spread(kind: Kind, table: dict[str, Any], when: str, figures: Any) -> Iterator[tuple[Values, Span, str]]:
    """Give the key, months and value of each fact that one line of a table is about."""
    if kind is InterestRate.kind:
        yield (when,), quarter_span(when), figures
        return
    for area, value in figures.items():
        if kind is AuctionResult.kind:
            for month in months_of(when):
                auction = MONTHLY if table["auction"] == f"{MONTHLY}-{month}" else table["auction"]
                yield (month, auction, area), (month, month), value
        elif is_period(when):
            yield (when, area, None), period_span(when), value
        elif when.isdigit():
            for period in (f"{when}-summer", f"{when}-winter"):
                yield (period, area, None), period_span(period), value
        else:
            yield (period_of(when), area, when), (when, when), value


def _read(name: str) -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text(encoding="utf-8"))
