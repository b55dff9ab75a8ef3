"""Someone's own table of the areas' requirements: peak loads, the IRM and LCRs, and what follows."""

from commands.readers.guessing.draft import Draft
from commands.readers.guessing.figure_headings import Headed, take_figures
from commands.readers.guessing.labels import ask_for, require_label, source_in_titles
from commands.readers.guessing.leaving_out import leave_out_void_rows
from commands.readers.guessing.parties import take_named
from commands.readers.guessing.summaries import skip_summaries
from commands.readers.guessing.units import settle_unit
from commands.readers.recipes.recipe import Source
from commands.readers.tables.supplied import clues_for
from commands.readers.values import terms
from commands.readers.values.sorts import figure_of

PERCENT = r"lcr|irm|reserve margin|locational \w+ requirement|requirement percent"
_FIGURES = {
    "peak_load_mw": Headed("peak", but="coincident"),
    "coincident_load_mw": Headed("coincident", but="non"),
    "derating_factor": Headed(r"derat\w*|translation factor"),
    "ucap_mw": Headed(r"ucap (req\w*|mw|needed)|min\w* ucap", but="percent|effective"),
}
_NEARLY_ALL = 0.9


def guess_requirements(draft: Draft) -> None:
    """Work out the recipe for a table of requirements."""
    draft.is_new = True
    require_label(draft, "area")
    _find_period(draft)
    _find_percent(draft)
    take_named(draft, "month", "exchange_mw", "price_factor")
    places = take_figures(draft, _FIGURES)
    leave_out_void_rows(draft)
    skip_summaries(draft)
    for field, at in places.items():
        draft.change(field, within=True)
        settle_unit(draft, field, [at])


def _find_period(draft: Draft) -> None:
    """Find the period, or the Capability Year that stands for both of its own."""
    looks = draft.looks
    worded = [at for at in draft.free if at in looks.worded]
    places = [at for at in worded if looks.share(at, draft.parser("period")) > _NEARLY_ALL]
    take_named(draft, "capability_year")
    if draft.has("period") or draft.has("capability_year"):
        return
    if places:
        draft.take_loosely("period", places[0])
    elif len(clues_for(draft.kind, draft.kind.column("period"), draft.block.caption)) == 1:
        draft.add("period", Source(place="caption"))
    elif source := _whole_year_in_titles(draft):
        draft.add("capability_year", source)
    elif source := source_in_titles(draft, "period"):
        draft.add("period", source)
    else:
        ask_for(draft, "period")


def _whole_year_in_titles(draft: Draft) -> Source | None:
    """Find a title's Capability Year, unless a heading names a season: a winter's figure is no summer's."""
    is_titled = any(terms.year_in(text) for text in draft.block.caption.titles)
    if not is_titled or draft.looks.headed("winter|summer"):
        return None
    return source_in_titles(draft, "capability_year")


def _find_percent(draft: Draft) -> None:
    """Take the one column of percentages, or the IRM's and the LCRs' where each area has just one of them."""
    looks = draft.looks
    mapped = draft.mapped("requirement_pct")
    places = [mapped] if mapped is not None else looks.headed(PERCENT, draft.free, but="[km]w|prior")
    places = [at for at in places if looks.texts(at)]
    if not places or any(_count_figures(draft, index, places) > 1 for index in looks.rows):
        candidates = places or [at for at in draft.free if at in looks.numeric]
        places = [int(draft.ask_column("requirement_pct", "Which column gives the IRM or LCR?", candidates))]
    field = "irm" if looks.headed("irm|reserve margin", places) else "requirement_pct"
    for at in places:
        draft.take(field, at, within=True)


def _count_figures(draft: Draft, index: int, places: list[int]) -> int:
    return sum(figure_of(draft.block.cells(at)[index]) is not None for at in places)
