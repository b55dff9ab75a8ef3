"""Someone's own table of clearing prices."""

from commands.files.guessing.draft import Draft
from commands.files.guessing.figures import DERIVED, PAST, Wanted, choose_figures
from commands.files.guessing.footnotes import check_whole_figures
from commands.files.guessing.header_faults import check_that_prices_are_not_trades
from commands.files.guessing.labels import ask_for, find_label, section_labels
from commands.files.guessing.leaving_out import counts, leave_out_other_products, leave_out_void_rows
from commands.files.guessing.months import count_months, find_months, settle_year
from commands.files.guessing.parties import take_named
from commands.files.guessing.price_check import check_prices, labels_in
from commands.files.guessing.summaries import skip_summaries
from commands.files.guessing.units import settle_unit
from commands.files.questions import Choice
from commands.files.recipes.recipe import Skip, Source
from commands.files.remarks import Unreadable, quoted
from commands.files.tables.blocks import MONTH
from commands.files.tables.parsers import is_spelled
from commands.files.values import naming
from commands.files.values.sorts import is_nothing
from commands.files.words import says, words

WANTED = Wanted(
    "price",
    [
        (r"price|mcp|clearing|cleared|\$|settle\w*|value|actual", 2),
        ("/ kw|per kw", 1),
        ("/ mw|per mw|day|annual|(/|per) year", -1.5),
        (
            rf"{DERIVED}|{PAST}|total|forecast|estimate|our|bid|offer|quantity|volume|cost|reference|awarded"
            r"|(?<!/ )(?<!per )(?<!\$ )mw",
            -9,
        ),
    ],
    ("month", "area", "auction"),
)
_NOT_CLEARED = "forecast|estimated?|guess|projected|indicative|forward|placeholder"
_OTHER_FIGURES = {"cleared_mw": "cleared( \\w+)? mw|mw cleared", "excess_mw": "excess.* mw|mw excess"}


def guess_prices(draft: Draft) -> None:
    if draft.header:
        check_that_prices_are_not_trades(draft.header)
    settle_year(draft)
    leave_out_other_products(draft)
    places = choose_figures(draft, WANTED)
    if draft.fields["price"][0].columns:
        _check_that_they_are_prices(draft, places)
    check_whole_figures(draft, places)
    _find_auction(draft, places)
    if not find_label(draft, "area"):
        ask_for(draft, "area")
    _find_months(draft, places)
    take_named(draft, "held")
    _leave_out_other_figures(draft)
    leave_out_void_rows(draft)
    was_new = draft.is_new
    skip_summaries(draft)
    if draft.fields["price"][0].columns and not draft.asked:
        # A row of averages under the months changes nothing in how the prices are read.
        draft.is_new = was_new
    if draft.fields["price"][0].column and (draft.is_new or _has_auctions_to_come(draft, places[0])):
        draft.skip(places[0], filter(is_nothing, texts_in(draft, places[0])), "the auction is not yet held")
    settle_unit(draft, "price", places)
    _take_other_figures(draft)
    if draft.fields["price"][0].column:
        take_named(draft, "buyer_price")
    draft.settings["whole_strips"] = draft.is_new


def texts_in(draft: Draft, at: int) -> set[str]:
    return {draft.block.text(index, at) for index in draft.trial().kept}


def _has_auctions_to_come(draft: Draft, at: int) -> bool:
    return draft.looks.fullness(at) < 1 and draft.header is not None and draft.header.is_inferred


def _check_that_they_are_prices(draft: Draft, places: list[int]) -> None:
    block = draft.block
    is_priced = any(says(block.heading(at), r"price|mcp|\$") for at in places)
    labels = labels_in(draft.looks, draft.free)
    if not is_priced and not any(says(label, r"price|mcp|\$") for label in labels):
        check_prices(draft.looks.caption, labels)
    area = draft.kind.column("area")
    for at in places:
        rest = [
            word
            for word in words(block.heading(at))
            if word not in ("price", "prices", "mcp", "usd", "kw", "month", "strip", "monthly", "spot")
        ]
        draft.is_new |= MONTH not in block.names[at] and not is_spelled(area, " ".join(rest))
        draft.is_new |= MONTH in block.names[at] and not (draft.header and draft.header.convinces)


def _find_auction(draft: Draft, places: list[int]) -> None:
    """Find each price's auction. A strip may be named in place of a month, among prices of another auction."""
    in_headings = [naming.auction_in(draft.block.heading(at)) for at in places]
    if all(in_headings) and "auction" in draft.fields:
        return
    first = draft.fields.pop("auction", [])
    for at in draft.free:
        texts = set(draft.looks.texts(at))
        strips = {text for text in texts if naming.auction_in(text) == "strip"}
        if (
            strips
            and all(count_months(text) and not naming.auction_in(text) for text in texts - strips)
            and texts != strips
        ):
            first.append(
                Source(
                    column=draft.block.name_alone(at),
                    means=dict.fromkeys(sorted(strips), "strip") | {"*": ""},
                )
            )
    if not find_label(draft, "auction"):
        if source := _auction_in_titles(draft):
            draft.add("auction", source)
        else:
            ask_for(draft, "auction", [])
    if first:
        if "auction" not in draft.fields:
            draft.add("auction", Source(value=draft.constants.pop("auction")))
        draft.fields["auction"][:0] = first
        draft.is_new = True


def _auction_in_titles(draft: Draft) -> Source | None:
    """Find the auction in a note, or in a title that names the strip too."""
    for text in draft.prose:
        named = [word for word in ("spot", "monthly auction") if says(text, word)]
        if len(named) == 1:
            draft.is_new = True
            return Source(value=named[0].split()[0])
    return None


def _find_months(draft: Draft, places: list[int]) -> None:
    """Find each price's month. A strip needs none, since it is for the table's whole season."""
    if "month" not in draft.fields and not _are_all_strips(draft, places):
        was_new = draft.is_new
        find_months(draft)
        source = draft.fields.get("month", [Source()])[0]
        if draft.fields["price"][0].columns and source.column and not (source.within or source.fill_down):
            draft.is_new = was_new
    elif "month" not in draft.fields and any(
        map(count_months, (text for at in draft.free for text in draft.looks.texts(at)))
    ):
        find_months(draft)
    settle_year(draft)
    if "month" in draft.constants or any(
        source.place == "caption" for source in draft.fields.get("month", ())
    ):
        return
    run = draft.trial()
    lacks_month = any(
        not (run.sources.cells("month", at)[index] if "month" in draft.fields else "")
        and run.sources.cells("auction", at)[index] == "strip"
        for at in places
        for index in run.kept[:50]
        if "auction" in draft.fields
    )
    if lacks_month or "month" not in draft.fields:
        if draft.dating.period is None:
            settle_year(draft, force=True)
        if draft.dating.period is None:
            raise Unreadable(
                "has strip prices, but names no season; give --set month=2026-winter or the like"
            )
        draft.add("month", Source(place="season"))
        draft.is_new = True


def _are_all_strips(draft: Draft, places: list[int]) -> bool:
    if "auction" not in draft.fields or draft.fields["auction"][0].place == "caption":
        named = draft.constants.get("auction") or next(filter(None, map(naming.auction_in, draft.prose)), "")
        return named == "strip"
    run = draft.trial()
    cells = (run.sources.cells("auction", at)[index] for at in places for index in run.kept)
    return all(naming.auction_in(str(cell)) == "strip" for cell in cells)


def _leave_out_other_figures(draft: Draft) -> None:
    """Leave out rows of differences or MW among the prices, and ask about forecasts."""
    for at in draft.looks.worded:
        texts = set(draft.looks.texts(at))
        others = {text for text in texts if WANTED.weight(text) < -5 and len(text) < 40}
        if at in draft.free and at not in draft.shared and others != texts and len(texts) < 8:
            draft.skip(at, others, "no clearing price")
    for at in draft.block.places:
        for text in sorted(set(draft.looks.texts(at))):
            if (
                says(text, f"^(\\S+ )?({_NOT_CLEARED})")
                and (draft.is_new or len(text) < 20)
                and not counts(draft, at, text)
            ):
                draft.skip(at, [text], "no clearing price")
    for label in section_labels(draft):
        if says(label, f"{_NOT_CLEARED}|budget|difference|spread|less|minus"):
            choices = (Choice("count", "they are clearing prices"), Choice("skip", "they are left out"))
            if draft.ask(f"section {label}", f"Do the rows under {quoted(label)} count?", *choices) == "skip":
                draft.skips.append(Skip("no clearing price", sections=(label,)))


def _is_on_the_axes(draft: Draft, at: int) -> bool:
    """Say whether a column's headings name the month and area, where the prices' own do."""
    named = {"month": draft.dating.headings.get(at), "area": naming.area_in(draft.block.heading(at))}
    across = [field for field in named if draft.fields.get(field, [Source()])[0].place == "heading"]
    return all(named[field] for field in across)


def _take_other_figures(draft: Draft) -> None:
    """Take the MW cleared and the excess, which stand beside the prices or run across with them."""
    block, looks = draft.block, draft.looks
    is_across = bool(draft.fields["price"][0].columns)
    for field, words in _OTHER_FIGURES.items():
        named = [at for at, _ in draft.matches.get(field, ())]
        headed = [at for at in looks.headed(words, draft.free, but="percent|price") if at in looks.numeric]
        places = [each for at in named for each in block.find_all(block.names[at])] or headed
        if not places or (len(places) > 1 and not is_across):
            continue
        if not is_across:
            draft.take(field, places[0], within=draft.is_new)
        elif all(_is_on_the_axes(draft, at) for at in places):
            draft.used.update(places)
            draft.add(
                field,
                Source(columns=tuple(dict.fromkeys(block.names[at] for at in places)), within=draft.is_new),
            )
        else:
            continue
        settle_unit(draft, field, places)
