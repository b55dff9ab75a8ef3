"""Someone's own table of clearing prices."""

from commands.readers.guessing.draft import Draft
from commands.readers.guessing.figures import DERIVED, PAST, WantedFigure, choose_figures
from commands.readers.guessing.footnotes import check_whole_figures
from commands.readers.guessing.header_faults import check_that_prices_are_not_trades
from commands.readers.guessing.labels import ask_for, find_label, section_labels
from commands.readers.guessing.leaving_out import (
    MEASURE,
    counts,
    leave_out_other_products,
    leave_out_void_rows,
)
from commands.readers.guessing.months import count_months, find_months, settle_year
from commands.readers.guessing.parties import take_named
from commands.readers.guessing.price_check import check_prices, labels_in
from commands.readers.guessing.summaries import skip_summaries
from commands.readers.guessing.units import settle_unit
from commands.readers.questions import Choice
from commands.readers.recipes.recipe import Skip, Source
from commands.readers.remarks import Unreadable, quoted
from commands.readers.tables.blocks import MONTH
from commands.readers.tables.parsers import is_spelled
from commands.readers.values import naming
from commands.readers.values.sorts import is_nothing
from commands.readers.words import says, words
from ledger.messages import Give, Message

_NO_PRICE = (
    rf"{DERIVED}|{PAST}|total|forecast|estimate|our|bid|offer|quantity|volume|cost|reference|awarded"
    r"|(?<!/ )(?<!per )(?<!\$ )mw"
)
WANTED = WantedFigure(
    "price",
    weights=[
        (r"price|mcp|clearing|cleared|\$|settle\w*|value|actual", 2),
        ("/ kw|per kw", 1),
        ("/ mw|per mw|day|annual|(/|per) year", -1.5),
        (_NO_PRICE, -9),
    ],
    axes=("month", "area", "auction"),
)
_PRICE = r"price|mcp|\$"
_WORDS_BESIDE_AN_AREA = ("price", "prices", "mcp", "usd", "kw", "month", "strip", "monthly", "spot")
_NOT_CLEARED = "forecast|estimated?|guess|projected|indicative|forward|placeholder"
_OPENS_WITH_NOT_CLEARED = rf"^(\S+ )?({_NOT_CLEARED})"
_SECTION_OF_OTHERS = f"{_NOT_CLEARED}|budget|difference|spread|less|minus"
_OTHER_FIGURES = {"cleared_mw": r"cleared( \w+)? mw|mw cleared", "excess_mw": "excess.* mw|mw excess"}
_WEIGHT_OF_NO_PRICE = -5  # a text that weighs less surely names some other figure
_MOST_MEASURES = 7
_ROWS_TRIED = 50
# In characters, the length from which a text is rather a remark.
_LONG_MEASURE = 40
_LONG_MARK = 20


def guess_prices(draft: Draft) -> None:
    """Work out the recipe for a table of clearing prices."""
    if draft.header:
        check_that_prices_are_not_trades(draft.header)
    settle_year(draft)
    leave_out_other_products(draft)
    places = choose_figures(draft, WANTED)
    if _is_across(draft):
        _check_that_they_are_prices(draft, places)
        if not all(_has_plain_heading(draft, at) for at in places):
            draft.is_new = True
    check_whole_figures(draft, places)
    _find_auction(draft, places)
    if not find_label(draft, "area"):
        ask_for(draft, "area")
    _find_months(draft, places)
    take_named(draft, "held")
    review_prices(draft)
    in_one_column = bool(draft.fields["price"][0].column)
    if in_one_column:
        _leave_out_auctions_to_come(draft, places[0])
    settle_unit(draft, "price", places)
    _take_other_figures(draft)
    if in_one_column:
        take_named(draft, "buyer_price")
    draft.settings["whole_strips"] = draft.is_new


def review_prices(draft: Draft) -> None:
    """Leave out, or ask about, the rows that are no clearing prices."""
    _leave_out_other_measures(draft)
    _ask_about_forecasts(draft)
    _ask_about_sections(draft)
    leave_out_void_rows(draft)
    _skip_summaries(draft)


def _is_across(draft: Draft) -> bool:
    """Say whether the prices run across several columns."""
    return bool(draft.fields["price"][0].columns)


def _skip_summaries(draft: Draft) -> None:
    was_new = draft.is_new
    skip_summaries(draft)
    if _is_across(draft) and not draft.asked:
        # A row of averages under the months changes nothing in how the prices are read.
        draft.is_new = was_new


def _leave_out_auctions_to_come(draft: Draft, at: int) -> None:
    """Leave out the rows that have no price, unless the table goes by our own headings."""
    is_inferred = draft.header is not None and draft.header.is_inferred
    if draft.is_new or (is_inferred and draft.looks.fullness(at) < 1):
        texts = {draft.block.text(index, at) for index in draft.trial().kept}
        draft.skip(at, filter(is_nothing, texts), "the auction is not yet held")


def _check_that_they_are_prices(draft: Draft, places: list[int]) -> None:
    """Hold the figures against their titles, unless a heading or a label calls them prices."""
    labels = labels_in(draft.looks, draft.free)
    headings = [draft.block.heading(at) for at in places]
    if not any(says(text, _PRICE) for text in [*headings, *labels]):
        check_prices(draft.looks.caption, labels)


def _has_plain_heading(draft: Draft, at: int) -> bool:
    """Say whether a column is headed by an area as we spell it, or by a month in a convincing header."""
    if MONTH in draft.block.names[at]:
        return draft.header is not None and draft.header.convinces
    rest = [word for word in words(draft.block.heading(at)) if word not in _WORDS_BESIDE_AN_AREA]
    return is_spelled(draft.kind.column("area"), " ".join(rest))


def _find_auction(draft: Draft, places: list[int]) -> None:
    """Find each price's auction. A strip may be named in place of a month, among prices of another one."""
    in_headings = all(naming.auction_in(draft.block.heading(at)) for at in places)
    if in_headings and "auction" in draft.fields:
        return
    first = draft.fields.pop("auction", [])
    for at in draft.free:
        strips = _strips_among_months(draft, at)
        if strips:
            means = dict.fromkeys(sorted(strips), "strip") | {"*": ""}
            first.append(Source(column=draft.block.name_alone(at), means=means))
    if not find_label(draft, "auction"):
        auction = _auction_in_prose(draft)
        if auction:
            draft.add("auction", Source(value=auction))
            draft.is_new = True
        else:
            ask_for(draft, "auction", [])
    if first:
        if "auction" not in draft.fields:
            draft.add("auction", Source(value=draft.constants.pop("auction")))
        draft.fields["auction"] = [*first, *draft.fields["auction"]]
        draft.is_new = True


def _strips_among_months(draft: Draft, at: int) -> set[str]:
    """Give the texts that name a strip, in a column whose other texts are all months."""
    texts = set(draft.looks.texts(at))
    strips = {text for text in texts if naming.auction_in(text) == "strip"}
    others = texts - strips
    if strips and others and all(count_months(text) and not naming.auction_in(text) for text in others):
        return strips
    return set()


def _auction_in_prose(draft: Draft) -> str | None:
    """Find the auction in a note, or in a title that names the strip too."""
    for text in draft.prose:
        is_spot = says(text, "spot")
        is_monthly = says(text, "monthly auction")
        if is_spot != is_monthly:
            return "spot" if is_spot else "monthly"
    return None


def _find_months(draft: Draft, places: list[int]) -> None:
    """Find each price's month. A strip needs none, since it is for the table's whole season."""
    if "month" not in draft.fields:
        if not _are_all_strips(draft, places):
            _take_months(draft)
        elif any(count_months(text) for at in draft.free for text in draft.looks.texts(at)):
            find_months(draft)
    settle_year(draft)
    in_caption = any(source.place == "caption" for source in draft.fields.get("month", ()))
    if in_caption or "month" in draft.constants:
        return
    if _lacks_months(draft, places):
        _take_season(draft)


def _take_months(draft: Draft) -> None:
    was_new = draft.is_new
    find_months(draft)
    source = draft.fields.get("month", [Source()])[0]
    if not source.column or source.fill_down or not _is_across(draft):
        return
    # Months down the side of the prices need no confirming, whatever their heading.
    months = filter(count_months, draft.looks.texts(draft.block.find(source.column)))
    if all(is_spelled(draft.kind.column("month"), text) for text in months):
        draft.is_new = was_new


def _lacks_months(draft: Draft, places: list[int]) -> bool:
    """Say whether the table has no months at all, or has a strip with none among its first rows."""
    run = draft.trial()
    if "month" not in draft.fields:
        return True
    if "auction" not in draft.fields:
        return False
    for at in places:
        months = run.sources.cells("month", at)
        auctions = run.sources.cells("auction", at)
        if any(not months[index] and auctions[index] == "strip" for index in run.kept[:_ROWS_TRIED]):
            return True
    return False


def _take_season(draft: Draft) -> None:
    if draft.dating.period is None:
        settle_year(draft, force=True)
    if draft.dating.period is None:
        raise Unreadable(
            Message(
                "missing_column",
                "has strip prices, but names no season; ",
                Give(constants={"month": "2026-winter"}),
                " or the like",
            )
        )
    draft.add("month", Source(place="season"))
    draft.is_new = True


def _are_all_strips(draft: Draft, places: list[int]) -> bool:
    if "auction" not in draft.fields or draft.fields["auction"][0].place == "caption":
        in_prose = filter(None, map(naming.auction_in, draft.prose))
        auction = draft.constants.get("auction") or next(in_prose, "")
        return auction == "strip"
    run = draft.trial()
    for at in places:
        auctions = run.sources.cells("auction", at)
        if not all(naming.auction_in(str(auctions[index])) == "strip" for index in run.kept):
            return False
    return True


def _leave_out_other_measures(draft: Draft) -> None:
    """Leave out rows of differences or MW among the prices."""
    for at in draft.looks.worded:
        texts = set(draft.looks.texts(at))
        if at not in draft.free or at in draft.shared or len(texts) > _MOST_MEASURES:
            continue
        others = set(filter(_names_another_measure, texts))
        names_measures = draft.looks.says(at, MEASURE) or not draft.block.parts[at]
        names_prices = any(WANTED.weight(text) > 0 for text in texts)
        if others != texts and (names_measures or names_prices):
            draft.skip(at, others, "no clearing price")


def _names_another_measure(text: str) -> bool:
    return len(text) < _LONG_MEASURE and WANTED.weight(text) < _WEIGHT_OF_NO_PRICE


def _ask_about_forecasts(draft: Draft) -> None:
    """Ask about rows that some cell calls a forecast, an estimate or the like."""
    for at in draft.block.places:
        for text in sorted(set(draft.looks.texts(at))):
            is_marked = says(text, _OPENS_WITH_NOT_CLEARED) and (draft.is_new or len(text) < _LONG_MARK)
            if is_marked and not counts(draft, at, text):
                draft.skip(at, [text], "no clearing price")


def _ask_about_sections(draft: Draft) -> None:
    """Ask about sections whose labels speak of forecasts or differences."""
    choices = (Choice("count", "they are clearing prices"), Choice("skip", "they are left out"))
    for label in section_labels(draft):
        if not says(label, _SECTION_OF_OTHERS):
            continue
        if draft.ask(f"section {label}", f"Do the rows under {quoted(label)} count?", *choices) == "skip":
            draft.skips.append(Skip("no clearing price", sections=(label,)))


def _is_on_the_axes(draft: Draft, at: int) -> bool:
    """Say whether a column's headings name the month and area, where the prices' own do."""
    named = {"month": draft.dating.headings.get(at), "area": naming.area_in(draft.block.heading(at))}
    across = [field for field in named if draft.fields.get(field, [Source()])[0].place == "heading"]
    return all(named[field] for field in across)


def _columns_of_figure(draft: Draft, field: str, pattern: str) -> list[int]:
    """List the columns that have a known name for a field, or else those whose headings fit a pattern."""
    block = draft.block
    looks = draft.looks
    named = []
    for at, _ in draft.matches.get(field, ()):
        named += block.find_all(block.names[at])
    if named:
        return named
    return [at for at in looks.headed(pattern, draft.free, but="percent|price") if at in looks.numeric]


def _take_other_figures(draft: Draft) -> None:
    """Take the MW cleared and the excess, which stand beside the prices or run across with them."""
    is_across = _is_across(draft)
    for field, pattern in _OTHER_FIGURES.items():
        places = _columns_of_figure(draft, field, pattern)
        if not is_across and len(places) == 1:
            draft.take(field, places[0], within=draft.is_new)
            settle_unit(draft, field, places)
        elif is_across and places and all(_is_on_the_axes(draft, at) for at in places):
            draft.used.update(places)
            names = dict.fromkeys(draft.block.names[at] for at in places)
            draft.add(field, Source(columns=tuple(names), within=draft.is_new))
            settle_unit(draft, field, places)
