"""Telling which of a recorded requirement's figures are still those that `published` put there."""

from typing import TYPE_CHECKING

from ledger import origins
from ledger.exact import Q
from ledger.facts.load import Requirement
from ledger.kinds import Values

if TYPE_CHECKING:
    from ledger.published.figures import PublishedFigure

KIND = Requirement.kind
# These go together: a Locality's own peak, and its load at NYCA's.
PEAKS = ("peak_load_mw", "coincident_load_mw")


def period_key(key: Values) -> Values:
    """Give the key of the period's row, from that of a month's."""
    period, area, _ = key
    return period, area, None


def published_in(values: Values, origin: str) -> dict[str, "PublishedFigure"]:
    """Give, by column, the shipped figures that a row has, and whose sources its origin names."""
    if not origins.published_sources(origin):
        return {}
    from ledger.published.figures import figures_of

    key = KIND.key_of(values)
    row = dict(zip(KIND.names, values, strict=True))
    found = {}
    for figure in (*figures_of(KIND, period_key(key)), *figures_of(KIND, key)):
        text = row[figure.column]
        if text and Q(text) == Q(figure.value) and figure.source.name in origin:
            found[figure.column] = figure
    return found


def stand_ins_in(values: Values, origin: str) -> dict[str, "PublishedFigure"]:
    """Give, by column, the stand-ins that a row has."""
    published = published_in(values, origin)
    if not origins.is_only_published(origin):
        # Every row of a user's gives its own percentage.
        published.pop("requirement_pct", None)
    return {column: figure for column, figure in published.items() if figure.source.stands_in}
