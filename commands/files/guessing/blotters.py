"""A company's list of deals."""

from collections import Counter

from commands.files.company import company_given
from commands.files.grids.grid import text_of
from commands.files.guessing.draft import Draft
from commands.files.guessing.figures import MONEY, PAST, Wanted, choose_figures
from commands.files.guessing.labels import is_grouped, require_label, section_labels, source_in_titles
from commands.files.guessing.leaving_out import (
    counts,
    find_cancelled_deals,
    leave_out_other_measures,
    leave_out_other_products,
)
from commands.files.guessing.months import count_months, find_months, settle_year
from commands.files.guessing.parties import take_named
from commands.files.guessing.sides import BUYER, SELLER, find_side
from commands.files.guessing.summaries import find_outline, skip_summaries
from commands.files.guessing.units import settle_unit
from commands.files.iso_names import is_the_iso
from commands.files.questions import Choice
from commands.files.recipes.recipe import Source
from commands.files.remarks import Unreadable, quoted
from commands.files.values import naming
from commands.files.values.sorts import day_of, figure_of
from commands.files.values.statuses import DEAD
from commands.files.values.units import foreign_unit
from commands.files.words import says
from ledger.errors import some
from ledger.facts.load import OTHERS

WANTED = Wanted(
    "ucap_mw",
    [
        ("kw|mw", 3),
        ("quantity|volume|size|ucap", 2),
        ("position|amount|capacity|bought|sold", 1),
        ("awarded|cleared|award|net|signed|current|final", 1.5),
        (
            f"offered|bid|requested|total( [km]w| quantity| volume| ucap| contract| term|$)|[km]w months|cumulative|running|{PAST}",
            -2.5,
        ),
        (f"{MONEY}|{DEAD}|value|average|obligation|requirement|need", -9),
    ],
    ("month", "location", "side"),
)
COUNTERPARTY = r"counter ?party|other party|ext\w* (bunit|party|\w+)|^with$|trading partner|contra"
_ANY_PARTY = (
    "party|source|supplier|vendor|who|name|company|entity|description|deal|trade|from|to|contract|item"
)
_ID = r"(deal|trade|confirm\w*|contract|ticket|txn|tran\w*|order)( (id|#|number|no|ref\w*))?|(id|ref\w*|#|no)( (#|no|number))?"
_NOT_CAPACITY = "swap|option|financial|futures?"


def guess_deals(draft: Draft) -> None:
    settle_year(draft)
    take_named(draft, "company")
    leave_out_other_products(draft)
    _by_ticks(draft)
    places = choose_figures(draft, WANTED)
    draft.is_new |= bool(draft.fields["ucap_mw"][0].columns) and not (draft.header and draft.header.convinces)
    find_outline(draft, places, ("location",))
    _find_id(draft)
    find_cancelled_deals(draft)
    if "month" not in draft.fields:
        find_months(draft)
        settle_year(draft)
    party = _find_counterparty(draft)
    require_label(draft, "location")
    leave_out_other_measures(draft, WANTED)
    skip_summaries(draft)
    find_side(draft, places)
    skip_summaries(draft)
    settle_unit(draft, "ucap_mw", places)
    _find_price(draft)
    _find_resource(draft)
    _find_type(draft, party)
    _leave_out_spot_purchases(draft, places)
    _check_that_figures_are_monthly(draft, places)


def _by_ticks(draft: Draft) -> None:
    """Take a quantity in one column, with a tick under each month that it is for."""
    block = draft.block
    ticked = [
        at
        for at in draft.free
        if len(draft.dating.headings.get(at, ())) == 1
        and all(
            block.text(index, at).lower() in ("", "x", "y", "yes", "\u2713", "\u2714", "\u25cf")
            for index in draft.looks.rows
        )
    ]
    if len(ticked) > 2 and any(block.text(index, at) for at in ticked for index in draft.looks.rows):
        draft.used.update(ticked)
        draft.add("month", Source(columns=tuple(dict.fromkeys(block.names[at] for at in ticked))))
        draft.is_new = True


def _find_id(draft: Draft) -> None:
    looks = draft.looks
    named = draft.named("id")
    places = [
        at
        for at in looks.headed(f"^({_ID})$", draft.free)
        if looks.fullness(at) > 0.5 or is_grouped(draft, at)
    ]
    # The number of a row changes when one is put in above it.
    places = [
        at
        for at in places
        if not looks.share(at, day_of) and not (looks.says(at, "^(#|no)$") and looks.counts_up(at))
    ]
    at = named if named is not None else next(iter(places), None)
    if at is None:
        return
    is_word = (
        looks.share(at, lambda text: bool(naming.side_in(text) and len(text) > 2 and text.isalpha())) == 1
    )
    if is_word or (
        looks.share(at, count_months) == 1 and looks.says(at, "^contract$") and at not in looks.numeric
    ):
        return
    draft.take("id", at)
    for version in looks.headed("version|amendment", draft.free):
        if version in looks.numeric and looks.variety(at) < 1:
            draft.take("version", version)


def _find_counterparty(draft: Draft) -> int | None:
    """Take the column that names the other party. Columns of sellers and buyers are left to tell the side."""
    looks = draft.looks
    worded = [at for at in draft.free if at in looks.worded and not looks.share(at, day_of)]
    named = draft.named("counterparty")
    places = (
        [named] if named is not None else looks.headed(COUNTERPARTY, worded, but="id|code|ref|contact|rating")
    )
    sides = looks.headed(f"{SELLER}|{BUYER}", worded)
    if not places and sides:
        return sides[0]
    if not places:
        others = [at for at in worded if not _holds_other_values(draft, at)]
        headed = looks.headed(_ANY_PARTY, others, but="our|int|book|trader|broker|type|status|unit|resource")
        places = [at for at in [*headed, *others[:1]] if len(set(looks.texts(at))) > 1 or at in headed]
        places = [at for at in places if at in headed or not draft.block.parts[at]]
    if places:
        draft.take("counterparty", places[0], fill_down=is_grouped(draft, places[0]))
        return places[0]
    return None


def _holds_other_values(draft: Draft, at: int) -> bool:
    def is_other(text: str) -> bool:
        is_short = len(text.split()) < 4
        return is_short and bool(naming.side_in(text) or count_months(text) or naming.exact_location(text))

    return draft.looks.share(at, is_other) > 0.9


def _find_price(draft: Draft) -> None:
    looks = draft.looks
    at = draft.named("price")
    if at is None:
        but = "total|notional|value|cost|amount|fee|mtm|market|mark|spot|unit$|uom|average"
        places = [
            at
            for at in looks.headed(r"price|rate|/ [km]w|per [km]w", draft.free, but=but)
            if at in looks.numeric
        ]
        at = places[0] if len(places) == 1 else None
    if at is None or at in draft.used:
        return
    if foreign_unit(draft.block.heading(at), "$/kW-month") and at != draft.mapped("price"):
        text = f"{draft.heading(at)} names a unit that cannot be converted to $/kW-month. Are the deals to be read without it?"
        draft.ask("price", text, Choice("none", "with no price", f'--map "{draft.block.name_alone(at)}="'))
        return
    words = {
        text: ""
        for text in sorted(set(looks.texts(at)))
        if figure_of(text) is None and not any(map(str.isdigit, text))
    }
    if draft.is_new and words:
        draft.context.notes.append(f"a deal whose price is {some(map(quoted, words))} is read with no price")
    if draft.is_new:
        draft.take_loosely("price", at, means=words)
    else:
        draft.take("price", at)
    settle_unit(draft, "price", [at])


def _find_resource(draft: Draft) -> None:
    take_named(draft, "resource", "certified")
    looks = draft.looks
    for at in looks.headed("^(unit|generator|plant|resource)( name| id)?$", draft.free):
        if (
            "resource" not in draft.fields
            and at in looks.worded
            and not looks.share(at, naming.power_unit_in)
        ):
            draft.take("resource", at)


def _find_type(draft: Draft, party: int | None) -> None:
    """Find which deals were made in an auction. A deal with any other party is bilateral, whatever its term."""
    looks, block = draft.looks, draft.block
    named = draft.named("type")
    if named is not None and not draft.is_new and looks.share(named, naming.deal_type_in) in (0, 1):
        if not any(naming.deal_type_in(text) is None for text in looks.texts(named)) or not _has_iso(
            draft, party
        ):
            draft.take("type", named)
            return
    places = [
        at for at in block.places if at not in looks.numeric and any(map(naming.auction_in, looks.texts(at)))
    ]
    if not draft.is_new and named is None and places in ([], [party]):
        return
    for at in looks.headed("type|product|instrument", looks.worded):
        for text in sorted(set(looks.texts(at))):
            if says(text, _NOT_CAPACITY) and not counts(draft, at, text):
                draft.skip(at, [text], "no capacity is delivered")
    places.sort(key=lambda at: (at != party, at != named, looks.says(at, "note")))
    for at in places:
        _take_type_column(draft, at, party)
    if any(map(naming.auction_in, section_labels(draft))):
        draft.add("type", Source(place="section"))
    if source := source_in_titles(
        draft, "type", lambda value: value != "bilateral" and _is_titled_award(draft)
    ):
        draft.add("type", source)
    draft.is_new = True
    _settle_the_rest(draft, party)


def _is_titled_award(draft: Draft) -> bool:
    return any(
        says(text, "auctions?|awards?") for text in (draft.block.title, draft.block.caption.sheet or "")
    )


def _has_iso(draft: Draft, party: int | None) -> bool:
    return party is not None and any(map(is_the_iso, draft.looks.texts(party)))


def _parties(draft: Draft) -> list[str]:
    if "counterparty" not in draft.fields:
        return [""] * len(draft.block)
    return [text_of(cell) for cell in draft.trial().sources.cells("counterparty")]


def _is_iso(party: str) -> bool:
    return not party or is_the_iso(party)


def _take_type_column(draft: Draft, at: int, party: int | None) -> None:
    """Say what each text of a column means, since `Monthly` beside a company is only a bilateral's term."""
    parties = _parties(draft)
    means = {}
    by_text = Counter((draft.block.text(index, at), _is_iso(parties[index])) for index in draft.looks.rows)
    for text, _ in sorted(by_text):
        is_only_the_isos = (text, False) not in by_text
        is_award = is_only_the_isos or (says(text, "auctions?|awards?") and not draft.looks.says(at, "note"))
        if is_award and (auction := naming.deal_type_in(text)):
            means[text] = auction
    if means and means.keys() == {text for text, _ in by_text if naming.deal_type_in(text)}:
        draft.take("type", at, within=True)
    elif means:
        draft.add("type", Source(column=draft.block.name_alone(at), means=means | {"*": ""}))
        draft.used.add(at)


def _settle_the_rest(draft: Draft, party: int | None) -> None:
    """Ask about deals with the ISO that name no auction, and about spot purchases, which are never recorded."""
    run = draft.trial()
    parties = _parties(draft)
    types = run.sources.cells("type") if "type" in draft.fields else [""] * len(draft.block)
    rows = [index for index in draft.live_rows() if index in run.kept]
    untyped = [
        index for index in rows if not naming.auction_in(text_of(types[index])) and is_the_iso(parties[index])
    ]
    if untyped and "type" not in draft.constants and party is not None:
        text = "A deal with NYISO needs a Type, and this one names no auction. In which was it made?"
        answer = draft.ask(
            "type", text, *map(Choice, ("strip", "monthly", "spot")), row=draft.row(untyped[0])
        )
        means = {parties[index]: answer for index in untyped}
        draft.add("type", Source(column=draft.block.name_alone(party), means=means | {"*": ""}))
    if any(source.within for source in draft.fields.get("type", ())) and "type" not in draft.constants:
        draft.add("type", Source(value="bilateral"))
    if not draft.has("counterparty") and not all(naming.auction_in(text_of(types[index])) for index in rows):
        if not company_given(draft.context.options) and not draft.has("company"):
            raise Unreadable('deal needs a column counterparty; give --map "HEADING=counterparty"')
        draft.add("counterparty", Source(value=OTHERS))


def _leave_out_spot_purchases(draft: Draft, places: list[int]) -> None:
    """Ask about purchases in the spot auction, which the ledger works out and never records."""
    block = draft.block
    spots = [
        index
        for index in draft.live_rows()
        if any(naming.auction_in(text) == "spot" for text in block.line(index))
    ]
    if not spots or "type" not in draft.fields or "side" not in draft.fields:
        return
    sources = draft.trial().sources
    types, sides = sources.cells("type", places[0]), sources.cells("side", places[0])
    bought = [
        index
        for index in spots
        if naming.auction_in(text_of(types[index])) == "spot"
        and naming.side_in(text_of(sides[index])) == "buy"
    ]
    if not bought:
        return
    text = "spot purchases are computed from the obligations, so they cannot be recorded. Are they to be left out?"
    draft.ask("spot", text, Choice("skip", "leave them out"), row=draft.row(bought[0]))
    for at in block.places:
        texts = {block.text(index, at) for index in bought}
        if all(naming.auction_in(text) == "spot" for text in texts) and not any(
            block.text(i, at) in texts for i in set(spots) - set(bought)
        ):
            draft.skip(at, texts, "spot purchases are computed")
            return
    draft.skip_rows(bought, "spot purchases are computed")


def _check_that_figures_are_monthly(draft: Draft, places: list[int]) -> None:
    """A quantity in kW-months, or a total, may be for each month of a term or for all of them together."""
    is_total = draft.per_month or any(
        says(draft.block.heading(at), "[km]w months|total [km]w") for at in places
    )
    if not is_total or draft.fields["ucap_mw"][0].columns:
        return
    run = draft.trial()
    starts = run.sources.cells("month") if "month" in draft.fields else ()
    ends = run.sources.cells("through") if "through" in draft.fields else starts
    longer = [
        i
        for i in run.kept
        if starts and (" " in text_of(starts[i]) or text_of(starts[i])[:7] != text_of(ends[i])[:7])
    ]
    longer = [
        i for i in longer if (day_of(text_of(starts[i])) or "a")[:7] != (day_of(text_of(ends[i])) or "b")[:7]
    ]
    if longer:
        text = f"Is {draft.heading(places[0])} the quantity in each month of a term? If it is their total, give the recipe a formula."
        draft.ask("quantity", text, Choice("monthly", "it is for each month"), row=draft.row(longer[0]))
