"""Someone's own table of the areas' requirements: peak loads, the IRM and LCRs, and what follows from them."""

from commands.files.guessing.draft import Draft
from commands.files.guessing.labels import ask_for, require_label, source_in_titles
from commands.files.guessing.leaving_out import leave_out_void_rows
from commands.files.guessing.parties import take_headed, take_named
from commands.files.guessing.summaries import skip_summaries
from commands.files.guessing.units import settle_unit
from commands.files.recipes.recipe import Source
from commands.files.tables.supplied import clues_for
from commands.files.values import terms
from commands.files.values.sorts import figure_of

PERCENT = r"lcr|irm|reserve margin|locational \w+ requirement|requirement percent"
_FIGURES = {
    "peak_load_mw": ("peak", "coincident"),
    "coincident_load_mw": ("coincident", "non"),
    "derating_factor": (r"derat\w*|translation factor", ""),
    "ucap_mw": (r"ucap (req\w*|mw|needed)|min\w* ucap", "percent|effective"),
}


def guess_requirements(draft: Draft) -> None:
    draft.is_new = True
    require_label(draft, "area")
    _find_period(draft)
    _find_percent(draft)
    take_named(draft, "month", "exchange_mw", "price_factor")
    numeric = draft.looks.numeric
    places = {field: take_headed(draft, field, *words, among=numeric) for field, words in _FIGURES.items()}
    leave_out_void_rows(draft)
    skip_summaries(draft)
    for field, at in places.items():
        if at is not None:
            draft.change(field, within=True)
            settle_unit(draft, field, [at])


def _find_period(draft: Draft) -> None:
    """Find the period, or the Capability Year that stands for both of its own."""
    looks = draft.looks
    columns = [
        at for at in draft.free if looks.share(at, draft.parser("period")) > 0.9 and at in looks.worded
    ]
    take_named(draft, "capability_year")
    if draft.has("period") or draft.has("capability_year"):
        return
    if columns:
        draft.take_loosely("period", columns[0])
    elif len(clues_for(draft.kind, draft.kind.column("period"), draft.block.caption)) == 1:
        draft.add("period", Source(place="caption"))
    elif _is_for_a_year(draft):
        draft.add("capability_year", source_in_titles(draft, "capability_year") or Source())
    elif source := source_in_titles(draft, "period"):
        draft.add("period", source)
    else:
        ask_for(draft, "period")


def _is_for_a_year(draft: Draft) -> bool:
    """A figure that is headed Winter is not the summer's too."""
    is_titled = any(terms.year_in(text) for text in draft.block.caption.titles)
    has_season = draft.looks.headed("winter|summer")
    return is_titled and not has_season and source_in_titles(draft, "capability_year") is not None


def _find_percent(draft: Draft) -> None:
    """Take the one column of percentages, or the IRM's and the LCRs' where each area has just one of them."""
    looks = draft.looks
    mapped = draft.mapped("requirement_pct")
    places = [mapped] if mapped is not None else looks.headed(PERCENT, draft.free, but="[km]w|prior")
    places = [at for at in places if looks.texts(at)]
    filled = (
        sum(figure_of(draft.block.cells(at)[index]) is not None for at in places) for index in looks.rows
    )
    if not places or max(filled) > 1:
        candidates = places or [at for at in draft.free if at in looks.numeric]
        places = [int(draft.ask_column("requirement_pct", "Which column gives the IRM or LCR?", candidates))]
    is_margin = any(looks.says(at, "irm|reserve margin") for at in places)
    for at in places:
        draft.take("irm" if is_margin else "requirement_pct", at, within=True)
