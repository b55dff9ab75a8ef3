"""A generator's ratings for a whole year, with a column of DMNC for each season."""

from commands.readers.guessing.draft import Draft
from commands.readers.guessing.labels import ask_for, require_label
from commands.readers.guessing.leaving_out import leave_out_void_rows
from commands.readers.guessing.looks import ColumnLooks
from commands.readers.guessing.months import settle_year
from commands.readers.guessing.parties import find_company, take_named
from commands.readers.guessing.summaries import skip_summaries
from commands.readers.guessing.units import settle_unit
from commands.readers.recipes.recipe import Source
from commands.readers.tables.dating import SEASON
from commands.readers.tables.vocabulary import vocabulary
from commands.readers.words import key
from ledger.facts.load import ResourceRating

# DMNC comes first, since each column of the first figure gives a rating.
_FIGURES = ("dmnc_mw", "cris_mw", "eford", "caf", "icap_mw", "adjusted_icap_mw", "ucap_mw")


def are_seasonal_ratings(looks: ColumnLooks) -> bool:
    """Say whether a table has a heading like Summer DMNC, and no column that dates its rows."""
    is_dated = looks.headed("^(month|season|(capability )?period)$")
    return not is_dated and bool(_seasonal_columns(looks, "dmnc_mw"))


def _seasonal_columns(looks: ColumnLooks, field: str) -> list[int]:
    """List the columns whose headings are one season and a known name for a field."""
    known = vocabulary(ResourceRating.kind)
    places = []
    for at in looks.block.places:
        rest, seasons = SEASON.subn("", looks.block.heading(at))
        match = known.get(key(rest))
        if seasons == 1 and match and match.column == field:
            places.append(at)
    return places


def guess_seasonal_ratings(draft: Draft) -> None:
    """Work out the recipe that gives each unit a rating for each season."""
    draft.is_new = True
    take_named(draft, "resource", "udr")
    find_company(draft)
    figures = {field: _take_figure(draft, field) for field in _FIGURES}
    if not draft.has("resource"):
        ask_for(draft, "resource")
    _take_zone(draft)
    draft.add("period", Source(place="heading"))
    if draft.dating.year is None:
        settle_year(draft, force=True)
    for field, places in figures.items():
        if places:
            settle_unit(draft, field, places)
    leave_out_void_rows(draft)
    skip_summaries(draft)


def _take_zone(draft: Draft) -> None:
    """Take the units' zones. A blank is never filled from above, since each unit has a site of its own."""
    at = draft.named("zone")
    if at is None:
        require_label(draft, "zone")
    else:
        draft.take_loosely("zone", at)


def _take_figure(draft: Draft, field: str) -> list[int]:
    """Take a figure's column for each season, or else the one that holds for both. Gives their places."""
    places = [at for at in _seasonal_columns(draft.looks, field) if at in draft.free]
    if places and draft.mapped(field) is None:
        draft.used.update(places)
        draft.add(field, Source(columns=tuple(dict.fromkeys(draft.block.names[at] for at in places))))
        return places
    at = draft.named(field)
    if at is None:
        return []
    draft.take(field, at)
    return [at]
