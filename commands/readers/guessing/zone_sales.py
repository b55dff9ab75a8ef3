"""A RIP's sales by zone and month."""

from commands.readers.guessing.draft import Draft
from commands.readers.guessing.figures import MONEY, PAST, WantedFigure, choose_figures
from commands.readers.guessing.labels import ask_for, columns_of, is_grouped, require_label, source_in_titles
from commands.readers.guessing.leaving_out import leave_out_void_rows
from commands.readers.guessing.looks import ColumnLooks
from commands.readers.guessing.months import find_months, settle_year
from commands.readers.guessing.parties import take_named
from commands.readers.guessing.summaries import skip_summaries
from commands.readers.guessing.tags import TAG
from commands.readers.guessing.units import settle_unit
from commands.readers.values import locations, naming
from commands.readers.words import says

_WANTED = WantedFigure(
    "ucap_mw",
    weights=[
        ("kw|mw", 3),
        ("ucap|sold|sales|awarded|cleared|quantity|volume", 2),
        (f"offered|enrolled|declared|icap|{PAST}", -6),
        (MONEY, -9),
    ],
    axes=("month", "zone"),
)
_SOLD = "sales?|sold"
_OF_SCRS = r"scrs?|rip|aggregat\w*"
# A list of deals, of generators or of single SCRs has one of these.
_OF_OTHER_LISTS = (
    "counter ?party|party|seller|buyer|side|b / s|buy|bought|purchases?|deal|trade|contract|status"
    "|participant|location|locality|resource|generator|plant|ptid|site|account|tag|^unit|^scr( id)?$|^id$"
)
_OF_OTHER_FIGURES = f"purchases?|bought|[km]wh|retail|{TAG}"
_HALF = 0.5
_LEAST_KW_OF_A_TRADE = 100  # UCAP is traded in steps of 0.1 MW


def are_zone_sales(looks: ColumnLooks) -> bool:
    """Say whether a table gives sales by Load Zone, and names no resource, side or other party."""
    if not looks.numeric or looks.headed(_OF_OTHER_LISTS):
        return False
    titles = [source.text for source in looks.caption.nearest_first()]
    texts = [*titles, *looks.block.headings]
    if not any(says(text, _SOLD) for text in texts):
        return False
    if any(says(text, _OF_OTHER_FIGURES) for text in texts):
        return False
    if any(looks.share(at, _is_a_purchase) for at in looks.worded):
        return False
    is_of_scrs = any(says(text, _OF_SCRS) for text in texts)
    zones = [at for at in looks.headed("zone") if looks.share(at, _is_zone_letter) > _HALF]
    if not zones:
        return is_of_scrs and bool(looks.headed("zone"))
    names_auctions = any(looks.share(at, naming.deal_type_in) for at in looks.worded)
    return is_of_scrs or names_auctions or looks.worded == zones


def _is_a_purchase(text: str) -> bool:
    return len(text) > 2 and naming.side_in(text) == "buy"


def _is_zone_letter(text: str) -> bool:
    """Say whether a text is like J or Zone J. NYC is a zone too, but a list of deals means the Locality."""
    return bool(locations.zone(text)) and (len(text) == 1 or says(text, "zone"))


def guess_zone_sales(draft: Draft) -> None:
    """Work out the recipe for a table of sales by zone."""
    draft.is_new = True
    settle_year(draft)
    take_named(draft, "rip", "aggregation", "price")
    places = choose_figures(draft, _WANTED)
    require_label(draft, "zone")
    if "month" not in draft.fields:
        find_months(draft)
        settle_year(draft)
    leave_out_void_rows(draft)
    skip_summaries(draft)
    _find_type(draft)
    if _can_only_be_mw(draft, places):
        draft.change("ucap_mw", unit="MW")
        draft.context.notes.append("the figures name no unit, and are read as MW: no trade is under 100 kW")
    else:
        settle_unit(draft, "ucap_mw", places)
    price_at = draft.named("price")
    if price_at is not None:
        settle_unit(draft, "price", [price_at])


def _find_type(draft: Draft) -> None:
    """Find the auction of each sale, or that it is bilateral: in a column, in a title, or by asking."""
    named = draft.named("type")
    places = columns_of(draft, naming.deal_type_in, "auction|type|market", named=named)
    if named is not None and (not places or draft.mapped("type") is not None):
        # A known heading's faults are better told row by row.
        places = [named]
    if places:
        draft.take_loosely("type", places[0], fill_down=is_grouped(draft, places[0]))
    elif draft.has("type"):
        return
    elif source := source_in_titles(draft, "type", accept=_is_plainly_a_type):
        draft.add("type", source)
    else:
        ask_for(draft, "type")


def _is_plainly_a_type(found: str) -> bool:
    """In a title like Monthly sales, the word need not mean the Monthly Auction."""
    return found not in ("", "monthly")


def _can_only_be_mw(draft: Draft, places: list[int]) -> bool:
    """Say whether nothing names a unit, and every figure is too small to be the kW of a trade."""
    looks = draft.looks
    block = draft.block
    texts = [*draft.prose, *looks.totals.values(), *map(block.heading, block.places)]
    for at in block.places:
        texts += looks.shown(at)
    if draft.mapped("ucap_mw") is not None or any(says(text, "[km]w") for text in texts):
        return False
    figures = [figure for at in places for figure in looks.figures(at) if figure]
    return all(figure < _LEAST_KW_OF_A_TRADE for figure in figures)
