"""A company's list of deals."""

from commands.readers.formats.grid import text_of
from commands.readers.guessing.deal_types import (
    find_type,
    leave_out_financial_deals,
    leave_out_spot_purchases,
)
from commands.readers.guessing.draft import Draft
from commands.readers.guessing.figures import MONEY, PAST, WantedFigure, choose_figures
from commands.readers.guessing.labels import ask_for, find_label, is_grouped
from commands.readers.guessing.leaving_out import (
    find_cancelled_deals,
    leave_out_other_measures,
    leave_out_other_products,
)
from commands.readers.guessing.months import count_months, find_months, settle_year
from commands.readers.guessing.parties import settle_own_entities, take_named
from commands.readers.guessing.sides import BUYER, SELLER, find_side, review_side
from commands.readers.guessing.summaries import find_outline, skip_summaries
from commands.readers.guessing.units import settle_unit
from commands.readers.questions import Choice
from commands.readers.recipes.recipe import Source
from commands.readers.remarks import quoted
from commands.readers.values import naming
from commands.readers.values.sorts import day_of, figure_of
from commands.readers.values.statuses import DEAD
from commands.readers.values.units import foreign_unit
from ledger.errors import some
from ledger.messages import Using

_NOT_THE_DEALS_OWN = (
    "offered|bid|requested|total( [km]w| quantity| volume| ucap| contract| term|$)|[km]w months"
    f"|cumulative|running|{PAST}"
)
WANTED = WantedFigure(
    "ucap_mw",
    weights=[
        ("kw|mw", 3),
        ("quantity|volume|size|ucap", 2),
        ("position|amount|capacity|bought|sold", 1),
        ("awarded|cleared|award|net|signed|current|final", 1.5),
        (_NOT_THE_DEALS_OWN, -2.5),
        (f"{MONEY}|{DEAD}|value|average|obligation|requirement|need", -9),
    ],
    axes=("month", "location", "side"),
)
COUNTERPARTY = r"counter ?party|other party|ext\w* (bunit|party|\w+)|^with$|trading partner|contra"
_ABOUT_A_PARTY = "id|code|ref|contact|rating"
_EARLY_END = r"terminat\w*|early|ended|shortened"
_ANY_PARTY = (
    "party|source|supplier|vendor|who|name|company|entity|description|deal|trade|from|to|contract|item"
)
_NO_OTHER_PARTY = "our|int|book|trader|broker|type|status|unit|resource"
_ID = (
    r"(deal|trade|confirm\w*|contract|ticket|txn|tran\w*|order)( (id|#|number|no|ref\w*))?"
    r"|(id|ref\w*|#|no)( (#|no|number))?"
)
_PRICE = "price|rate|/ [km]w|per [km]w"
_NOT_THE_PRICE = "total|notional|value|cost|amount|fee|mtm|market|mark|spot|unit$|uom|average"
_RESOURCE = "^(unit|generator|plant|resource)( name| id)?$"
_TOTAL_QUANTITY = "[km]w months|total [km]w"
_TICK_OR_BLANK = ("", "x", "y", "yes", "\u2713", "\u2714", "\u25cf")
_FEWEST_TICKED_MONTHS = 3
_MOST_WORDS_OF_A_VALUE = 3
_HALF = 0.5
_NEARLY_ALL = 0.9


def guess_deals(draft: Draft) -> None:
    """Work out the recipe for a list of deals."""
    settle_year(draft)
    take_named(draft, "company")
    leave_out_other_products(draft)
    _take_ticked_months(draft)
    places = choose_figures(draft, WANTED)
    is_convincing = draft.header is not None and draft.header.convinces
    if draft.fields["ucap_mw"][0].columns and not is_convincing:
        draft.is_new = True
    find_outline(draft, places, ("location",))
    _find_id(draft)
    find_cancelled_deals(draft)
    if "month" not in draft.fields:
        find_months(draft)
        settle_year(draft)
    _ask_about_early_ends(draft)
    party = _find_counterparty(draft)
    settle_own_entities(draft)
    _find_location(draft)
    leave_out_other_measures(draft, WANTED)
    skip_summaries(draft)
    find_side(draft, places)
    # Again, since a row that lacks a side may now show itself a summary.
    skip_summaries(draft)
    settle_unit(draft, "ucap_mw", places)
    _find_price(draft)
    _find_resource(draft)
    find_type(draft, party)
    leave_out_spot_purchases(draft, places)
    _check_that_figures_are_monthly(draft, places)


def review_deals(draft: Draft) -> None:
    """Judge afresh the rows of a list of deals whose columns a kept recipe gives."""
    find_cancelled_deals(draft)
    if "id" in draft.fields and draft.fields["id"][0].column:
        _find_versions(draft, draft.block.find(draft.fields["id"][0].column))
    _ask_about_early_ends(draft)
    settle_own_entities(draft)
    leave_out_financial_deals(draft)
    review_side(draft)
    if draft.settings.get("labels"):
        skip_summaries(draft)


def _take_ticked_months(draft: Draft) -> None:
    """Take the months of a quantity that stands in one column, with a tick under each of its months."""
    block = draft.block
    rows = draft.looks.rows
    ticked = []
    for at in draft.free:
        is_one_month = len(draft.dating.headings.get(at, ())) == 1
        if is_one_month and all(block.text(index, at).lower() in _TICK_OR_BLANK for index in rows):
            ticked.append(at)
    if len(ticked) < _FEWEST_TICKED_MONTHS:
        return
    if any(block.text(index, at) for at in ticked for index in rows):
        draft.used.update(ticked)
        names = dict.fromkeys(block.names[at] for at in ticked)
        draft.add("month", Source(columns=tuple(names)))
        draft.is_new = True


def _find_id(draft: Draft) -> None:
    """Take the column of the deals' ids, and that of their versions where an id comes again."""
    looks = draft.looks
    at = draft.named("id")
    if at is None:
        headed = looks.headed(f"^({_ID})$", draft.free)
        at = next((place for place in headed if _may_hold_ids(draft, place)), None)
    if at is None or _holds_sides_or_terms(draft, at):
        return
    draft.take("id", at)
    _find_versions(draft, at)


def _find_versions(draft: Draft, id_at: int) -> None:
    looks = draft.looks
    for version in looks.headed("version|amendment", draft.free):
        if version in looks.numeric and looks.variety(id_at) < 1:
            draft.take("version", version)


def _may_hold_ids(draft: Draft, at: int) -> bool:
    looks = draft.looks
    is_filled = looks.fullness(at) > _HALF or is_grouped(draft, at)
    # The number of a row changes when one is put in above it.
    numbers_rows = looks.says(at, "^(#|no)$") and looks.counts_up(at)
    return is_filled and not numbers_rows and not looks.share(at, day_of)


def _holds_sides_or_terms(draft: Draft, at: int) -> bool:
    """Say whether a column like Trade holds Buy and Sell, or one headed Contract holds months."""
    looks = draft.looks
    if looks.share(at, _is_side_in_full) == 1:
        return True
    return looks.says(at, "^contract$") and at not in looks.numeric and looks.share(at, count_months) == 1


def _is_side_in_full(text: str) -> bool:
    return bool(naming.side_in(text)) and len(text) > 2 and text.isalpha()


def _ask_about_early_ends(draft: Draft) -> None:
    """Ask about a column of days on which deals were terminated."""
    looks = draft.looks
    for at in looks.headed(_EARLY_END, draft.free):
        if not looks.share(at, day_of):
            continue
        choices = [Choice("no", "each runs its whole term", Using(renames={draft.block.name_alone(at): ""}))]
        if "through" in draft.fields:
            choices.insert(0, Choice("yes", "that is the last day"))
        text = f"{draft.heading(at)} gives days. Do those deals end then?"
        if draft.ask("early end", text, *choices) == "yes":
            draft.fields["through"].insert(0, Source(column=draft.block.name_alone(at)))
            draft.used.add(at)


def _find_counterparty(draft: Draft) -> int | None:
    """Take the column that names the other party. Columns of sellers and buyers are left to tell the side."""
    looks = draft.looks
    worded = [at for at in draft.free if at in looks.worded and not looks.share(at, day_of)]
    at = draft.named("counterparty")
    if at is None:
        at = next(iter(looks.headed(COUNTERPARTY, worded, but=_ABOUT_A_PARTY)), None)
    if at is None:
        sellers_and_buyers = looks.headed(f"{SELLER}|{BUYER}", worded)
        if sellers_and_buyers:
            return sellers_and_buyers[0]
        at = _likely_party(draft, worded)
    if at is not None:
        draft.take("counterparty", at, fill_down=is_grouped(draft, at))
    return at


def _likely_party(draft: Draft, worded: list[int]) -> int | None:
    """Find a column with a vague heading like Name, or else a first column of names that has no heading."""
    looks = draft.looks
    places = [at for at in worded if looks.share(at, _is_side_month_or_location) <= _NEARLY_ALL]
    if not places:
        return None
    headed = looks.headed(_ANY_PARTY, places, but=_NO_OTHER_PARTY)
    if headed:
        return headed[0]
    first = places[0]
    varies = len(set(looks.texts(first))) > 1
    return first if varies and not draft.block.parts[first] else None


def _is_side_month_or_location(text: str) -> bool:
    if len(text.split()) > _MOST_WORDS_OF_A_VALUE:
        return False
    return bool(naming.side_in(text) or count_months(text) or naming.exact_location(text))


def _price_column(draft: Draft) -> int | None:
    named = draft.named("price")
    if named is not None:
        return named
    headed = draft.looks.headed(_PRICE, draft.free, but=_NOT_THE_PRICE)
    places = [at for at in headed if at in draft.looks.numeric]
    return places[0] if len(places) == 1 else None


def _find_price(draft: Draft) -> None:
    """Take the deals' prices, if there are any in a unit that can be converted."""
    at = _price_column(draft)
    if at is None or at in draft.used:
        return
    if foreign_unit(draft.block.heading(at), "$/kW-month") and at != draft.mapped("price"):
        text = (
            f"{draft.heading(at)} names a unit that cannot be converted to $/kW-month. "
            "Are the deals to be read without it?"
        )
        draft.ask(
            "price", text, Choice("none", "with no price", Using(renames={draft.block.name_alone(at): ""}))
        )
        return
    if draft.is_new:
        words = [text for text in sorted(set(draft.looks.texts(at))) if _has_no_figure(text)]
        if words:
            warning = f"a deal whose price is {some(map(quoted, words))} is read with no price"
            draft.context.notes.append(warning)
        draft.take_loosely("price", at, means=dict.fromkeys(words, ""))
    else:
        draft.take("price", at)
    settle_unit(draft, "price", [at])


def _has_no_figure(text: str) -> bool:
    return figure_of(text) is None and not any(map(str.isdigit, text))


def _find_location(draft: Draft) -> None:
    """Find the location, or ask for it. Deals that name their resources can do without."""
    if find_label(draft, "location"):
        return
    if draft.named("resource") is None and _generators_column(draft) is None:
        ask_for(draft, "location")


def _find_resource(draft: Draft) -> None:
    take_named(draft, "resource", "certified")
    at = _generators_column(draft)
    if "resource" not in draft.fields and at is not None:
        draft.take("resource", at)


def _generators_column(draft: Draft) -> int | None:
    """Find the column of generators. One that is headed Unit may hold kW and MW instead."""
    looks = draft.looks
    for at in looks.headed(_RESOURCE, draft.free):
        if at in looks.worded and not looks.share(at, naming.power_unit_in):
            return at
    return None


def _check_that_figures_are_monthly(draft: Draft, places: list[int]) -> None:
    """Ask about a quantity in kW-months, or a total, which may be for all the months of a term together."""
    is_total = draft.per_month or draft.looks.headed(_TOTAL_QUANTITY, places)
    if not is_total or draft.fields["ucap_mw"][0].columns or "month" not in draft.fields:
        return
    run = draft.trial()
    starts = run.sources.cells("month")
    ends = run.sources.cells("through") if "through" in draft.fields else starts
    for index in run.kept:
        if _may_span_months(text_of(starts[index]), text_of(ends[index])):
            text = (
                f"Is {draft.heading(places[0])} the quantity in each month of a term? "
                "If it is their total, give the recipe a formula."
            )
            draft.ask("quantity", text, Choice("monthly", "it is for each month"), row=draft.row(index))
            return


def _may_span_months(start: str, end: str) -> bool:
    """Say whether a term may be longer than a month. An ISO month or day opens with its YYYY-MM."""
    if " " not in start and start[:7] == end[:7]:
        return False
    first_day = day_of(start)
    last_day = day_of(end)
    if not first_day or not last_day:
        return True
    return first_day[:7] != last_day[:7]
