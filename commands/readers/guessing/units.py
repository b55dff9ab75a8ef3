"""Finding the unit of a column of figures, and the columns beside it that give its unit or its sign."""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from statistics import median

from commands.readers.guessing.draft import Draft
from commands.readers.questions import Choice
from commands.readers.remarks import Unreadable, quoted
from commands.readers.tables.captions import Clue
from commands.readers.tables.guards import FEW
from commands.readers.tables.measures import SHOWN, caption_unit, contradiction
from commands.readers.tables.uses import column_for
from commands.readers.tables.vocabulary import MAPPED, unit_named
from commands.readers.values import naming
from commands.readers.values.numbers import SCALES, take_apart
from commands.readers.values.sorts import bare_figure, figure_of
from commands.readers.values.spelling import UNSTATED
from commands.readers.values.units import MEASURES, foreign_unit, is_unit, units_named
from commands.readers.words import key, says, spelled_out
from ledger.messages import Argument, Give, Message, Using, phrase

_UNIT_HEADINGS = "units?|uom"
_SIGN_HEADINGS = {"drcr", "crdr", "dc", "cd", "sign", "debitcredit", "creditdebit"}
# What each mark says of its amount. A "plain" one may have either sign.
_SIGN_WORDS = {
    "cr": "credit",
    "credit": "credit",
    "refund": "credit",
    "dr": "debit",
    "debit": "debit",
    "charge": "plain",
}
# These are marks only under one of the _SIGN_HEADINGS.
_SIGN_LETTERS = {"c": "credit", "d": "debit", "-": "credit", "+": "plain", "-1": "credit", "1": "plain"}
_LOTS = (
    r"(thousands?|tenths?|hundreds?|blocks?|lots?) (of )?(a )?([0-9]+ )?[km]w"
    r"|10+ [km]w (lots?|blocks?|units?)"
)
_STATES_THE_UNIT = "in [km]w|^[km]w|[km]w$"
_PER_MONTH = re.compile(r"(?i)([km]w)[- /]?(?:month|mth|mo)s?\.?")
_POWER_UNIT = re.compile(r"\b[km]w\b(?! hours?)")
_PRICE_UNIT = re.compile(r"(\$|price) ?(/ |per )?[km]w\b|(/|\bper) [km]w\b|\b[km]w month\b")
# The bounds of a typical figure: of one account or SCR, and of a company's load or deal.
_SITE_MOST_MW = 20
_SITE_LEAST_KW = Decimal("0.5")
_COMPANY_MOST_MW = 3_500  # a tenth of the state's peak
_COMPANY_LEAST_KW = 20
# A typical price under the first may well be in $/kW-month, and one over the second hardly is.
_LIKELY_PRICE = 30
_UNLIKELY_PRICE = 60


def settle_unit(draft: Draft, field: str, places: Sequence[int]) -> None:
    """Give a figure's sources their unit, from a column beside it, a heading, a title or an answer."""
    column = column_for(draft.kind, field)
    measure = MEASURES.get(column.form.unit)
    mapped = next((match.unit for _, match in draft.matches.get(field, ()) if match.rank == MAPPED), "")
    in_headings = [unit_named(draft.block.heading(at), column) for at in places]
    if measure is None:
        if not any(in_headings):
            _set_unit(draft, field, mapped)
        return
    if _take_unit_column(draft, field, measure):
        return
    if all(unit not in ("", "usd") for unit in in_headings):
        if len(set(in_headings)) == 1 and not mapped:
            _hold_against_titles(draft, field, in_headings[0], places)
    elif measure == "power":
        _settle_power(draft, field, places, mapped)
    else:
        _settle_price(draft, field, places, mapped)


def _set_unit(draft: Draft, field: str, unit: str, *, despite_title: bool = False) -> None:
    """Give a field its unit. It overrules the titles only if they do say otherwise."""
    if unit in ("", UNSTATED):
        return
    despite_title = despite_title and _is_gainsaid(draft, field, unit)
    draft.change(field, unit=SHOWN[unit], despite_title=despite_title)


def _is_gainsaid(draft: Draft, field: str, unit: str) -> bool:
    """Say whether the words round a table, or its figures' headings, name some other unit."""
    sources = draft.fields[field]
    names = [name for source in sources for name in (source.column, *source.columns) if name]
    headings = [draft.block.heading(at) for name in names for at in draft.block.find_all(name)]
    texts = [*headings, *(source.text for source in draft.looks.caption.sources)]
    named = {each for text in texts for units in units_named(text).values() for each in units}
    return bool(named - {unit})


def _take_unit_column(draft: Draft, field: str, measure: str) -> bool:
    """Take a column whose cells are units of this figure. Says whether there is one."""
    for at in draft.block.places:
        if at in draft.used:
            continue
        units = _units_in(draft, at)
        if not units:
            continue
        is_per_month = _counts_kw_months(draft, at, units)
        measures = {"power"} if is_per_month else {each for unit in units for each in units_named(unit)}
        if measure not in measures and "scale" not in measures:
            continue
        draft.used.add(at)
        sizes = {_PER_MONTH.sub(r"\1", unit) for unit in units}
        if is_per_month and len(sizes) == 1:
            draft.ignored.add(at)
            _set_unit(draft, field, key(sizes.pop()), despite_title=True)
            draft.per_month = True
            draft.is_new = True
        else:
            _add_beside(draft, field, at)
        return True
    return False


def _units_in(draft: Draft, at: int) -> list[str]:
    """List the units in a column that has nothing else, or that is headed Unit."""
    texts = set(draft.looks.texts(at))
    if len(texts) > FEW:
        return []
    units = [text for text in texts if is_unit(text) and units_named(text)]
    return units if len(units) == len(texts) or draft.looks.says(at, _UNIT_HEADINGS) else []


def _counts_kw_months(draft: Draft, at: int, units: Sequence[str]) -> bool:
    """Say whether `kW-month` is the unit of a quantity, and not of a price: by the figure on its left."""
    on_the_left = [place for place in draft.looks.numeric if place < at]
    if not on_the_left:
        return False
    nearest = draft.block.name_alone(on_the_left[-1])
    is_after_quantity = any(source.column == nearest for source in draft.fields.get("ucap_mw", ()))
    return is_after_quantity and all(_PER_MONTH.fullmatch(unit) for unit in units)


def _add_beside(draft: Draft, field: str, at: int) -> None:
    name = draft.block.name_alone(at)
    draft.fields[field] = [replace(source, beside=(*source.beside, name)) for source in draft.fields[field]]


def take_sign_column(draft: Draft, amount_at: int) -> None:
    """Take a column of DR and CR, unless the amounts have those signs already."""
    looks = draft.looks
    for at in draft.free:
        marks = _SIGN_WORDS
        if key(draft.block.heading(at)) in _SIGN_HEADINGS:
            marks = _SIGN_WORDS | _SIGN_LETTERS
        texts = [draft.block.text(index, at).lower().removesuffix(".") for index in looks.rows]
        signs = [marks.get(text, "plain") for text in texts]
        if len(set(texts)) > FEW or all(sign == "plain" for sign in signs):
            continue
        draft.used.add(at)
        if all(map(_has_its_sign, looks.figures(amount_at), signs)):
            draft.ignored.add(at)
        elif any(text and text not in marks for text in texts):
            way = phrase("if that is not so, ", Give(renames={draft.block.name_alone(at): ""}))
            raise Unreadable(
                Message(
                    "unclear_sign",
                    f"{draft.heading(at)} marks credits, so write those amounts with a minus; ",
                    way,
                )
            )
        else:
            _add_beside(draft, "amount", at)


def _has_its_sign(amount: Decimal | None, sign: str) -> bool:
    if amount is None or sign == "plain":
        return True
    return amount <= 0 if sign == "credit" else amount >= 0


def _typical(draft: Draft, places: Sequence[int]) -> Decimal:
    """Give the median size of some columns' figures, without their zeros."""
    figures = [abs(figure) for at in places for figure in draft.looks.figures(at) if figure]
    return median(figures) if figures else Decimal(0)


def _is_possible(draft: Draft, unit: str, places: Sequence[int]) -> bool:
    """Say whether figures of this size could be in a unit."""
    typical = _typical(draft, places)
    if typical == 0:
        return True
    if draft.kind.name in ("customer", "portfolio"):
        return typical < _SITE_MOST_MW if unit == "mw" else typical > _SITE_LEAST_KW
    return typical < _COMPANY_MOST_MW if unit == "mw" else typical >= _COMPANY_LEAST_KW


def _ask_power(draft: Draft, field: str, places: Sequence[int], cause: str) -> str:
    """Ask whether figures are in kW or MW."""
    if draft.fields[field][0].columns:
        heading = "figures"
        subject = "the figures"
    else:
        heading = draft.block.name_alone(places[0])
        subject = f"the figures of {draft.heading(places[0])}"
    # A cause that opens with "the" cites the file's own words, which `renames` does not overrule.
    can_map = draft.header is not None and heading in draft.header.headings and not cause.startswith("the ")
    stem = field.removesuffix("_mw").removesuffix("_kw")
    choices = []
    for unit in ("kw", "mw"):
        option = Using(renames={heading: f"{stem}_{unit}"}) if can_map else ""
        choices.append(Choice(SHOWN[unit], option=option))
    text = f"{cause}. Are {subject}, about {_typical(draft, places):,.6g}, in kW or MW?"
    return key(draft.ask("unit", text, *choices, row=draft.block.header_row))


def _hold_against_titles(draft: Draft, field: str, unit: str, places: Sequence[int]) -> None:
    """Ask where a title names another unit than the heading, unless it is plain that the heading is right."""
    column = column_for(draft.kind, field)
    in_headings: set[str] = set()
    for at in draft.block.places:
        for units in units_named(draft.block.heading(at)).values():
            in_headings.update(units)
    # A plain table's rows are not searched for notes here, which takes time: the executor heeds them.
    is_plain = draft.header is not None and draft.header.is_literal
    caption = draft.block.caption if is_plain else draft.looks.caption
    clue = contradiction(caption, column, unit, in_headings)
    if clue is None or not clue.source.is_firm or MEASURES[column.form.unit] != "power":
        return
    if not (draft.is_new and _gives_way(draft, clue, unit, places)):
        heading = draft.heading(places[0])
        cause = f"{clue.source} says {SHOWN[clue.value]}, but the heading {heading} says {SHOWN[unit]}"
        unit = _ask_power(draft, field, places, cause)
    _set_unit(draft, field, unit, despite_title=True)


def _gives_way(draft: Draft, clue: Clue, unit: str, places: Sequence[int]) -> bool:
    """Say whether a title only mentions its unit, or the figures' size fits the heading's unit alone."""
    if not says(clue.source.text, _STATES_THE_UNIT):
        return True
    return _is_possible(draft, unit, places) and not _is_possible(draft, clue.value, places)


def _cells_have_units(draft: Draft, places: Sequence[int]) -> bool:
    """Say whether some figure is shown with its own unit, like 250 kW."""
    shown = [text for at in places for text in draft.looks.shown(at) if figure_of(text)]
    written = (take_apart(bare_figure(text)) for text in shown)
    return any(each and each.unit in SCALES["MW"] for each in written)


def _settle_power(draft: Draft, field: str, places: Sequence[int], mapped: str) -> None:
    """Find whether figures are in kW or MW, where their headings do not plainly say."""
    own_unit = column_for(draft.kind, field).form.unit
    headings = [draft.block.heading(at) for at in places]
    _refuse_lots([*headings, *draft.prose])
    if any(foreign_unit(heading, own_unit) for heading in headings):
        if not all(_PER_MONTH.search(heading) for heading in headings):
            return
        draft.per_month = True
    clues = draft.looks.caption.units("power")
    if mapped not in ("", UNSTATED) or draft.mapped(field) is not None:
        _settle_mapped(draft, field, mapped)
    elif _cells_have_units(draft, places):
        return
    elif draft.unit_of_rows:
        _set_unit(draft, field, draft.unit_of_rows, despite_title=True)
    elif unit := naming.power_unit_in(" ".join(headings)):
        _set_unit(draft, field, unit, despite_title=True)
        draft.is_new = True
    elif clue := _usable_clue(draft, clues, places):
        _set_unit(draft, field, clue.value)
        draft.context.notes.append(f"{field} is read in {SHOWN[clue.value]}, as {clue.source} says")
    elif not clues and _is_named_for_its_kind(draft) and draft.fields[field][0].columns:
        _set_unit(draft, field, own_unit.lower())
        draft.context.notes.append(f"the figures name no unit, and are read as {own_unit}")
    else:
        _set_unit(draft, field, _power_by_other_words(draft, field, places), despite_title=True)
        draft.is_new = True


def _refuse_lots(texts: Sequence[str]) -> None:
    """Refuse figures that a heading or a note says are in lots or multiples of a unit."""
    if any(says(text, _LOTS) for text in texts):
        cause = "its figures seem to be in lots or multiples; give them a formula in a recipe"
        raise Unreadable(Message("unclear_unit", cause))


def _usable_clue(draft: Draft, clues: Sequence[Clue], places: Sequence[int]) -> Clue | None:
    """Give the one unit that the titles name. In a new layout, the figures' size must bear it out."""
    if len(clues) != 1 or clues[0].value not in SCALES["MW"]:
        return None
    if draft.is_new and not _is_possible(draft, clues[0].value, places):
        return None
    return clues[0]


def _settle_mapped(draft: Draft, field: str, mapped: str) -> None:
    """Give a column that `renames` names the unit of a title, unless `renames` itself converts it."""
    unit = column_for(draft.kind, field).form.unit
    clue = caption_unit(draft.looks.caption, unit, field, scalable=False)
    if clue is None:
        _set_unit(draft, field, mapped or unit.lower())
        return
    converts = bool(SCALES[unit].get(mapped))
    if converts and mapped != clue.value:
        raise Unreadable(
            Message(
                "unclear_unit",
                f"{clue.source} says {SHOWN[clue.value]}, but ",
                Argument("renames"),
                f" says {SHOWN[mapped]}",
            )
        )
    _set_unit(draft, field, clue.value)


def _is_named_for_its_kind(draft: Draft) -> bool:
    """Say whether `kind`, a title or the file's name gives the kind, so that its own unit is meant."""
    if draft.kind.name == "deal":
        return False
    name = key(draft.kind.name)
    is_named = any(name in key(source.text) for source in draft.block.caption.sources)
    return is_named or bool(draft.context.options.kind)


def _power_by_other_words(draft: Draft, field: str, places: Sequence[int]) -> str:
    """Take the unit from the nearest words that name one, if the figures' size bears it out. Or else ask."""
    units = _nearest_power_units(draft)
    possible = [unit for unit in units if _is_possible(draft, unit, places)]
    if len(possible) == 1:
        return possible[0]
    if units:
        named = " and ".join(SHOWN[unit] for unit in units)
        cause = f"the file speaks of {named}, but the figures' size leaves it in doubt"
        return _ask_power(draft, field, places, cause)
    # An account's tag is always given in kW, unless it is too small for that.
    if draft.kind.name == "customer" and not _is_possible(draft, "mw", places):
        return "kw"
    return _ask_power(draft, field, places, "nothing names a unit")


def _nearest_power_units(draft: Draft) -> list[str]:
    """List the units of power in the nearest words that name any. Those within a price's unit are none."""
    block = draft.block
    looks = draft.looks
    other_headings = [block.heading(at) for at in block.places if at not in looks.numeric]
    nearest_first = [
        [block.title, *other_headings],
        [source.text for source in block.caption.sources if source.is_firm],
        list(looks.totals.values())[:1],
        list(looks.labels.values()),
        list(draft.context.elsewhere),
        [block.caption.file],
    ]
    for texts in nearest_first:
        units: set[str] = set()
        for text in texts:
            without_prices = _PRICE_UNIT.sub("", spelled_out(text))
            units.update(_POWER_UNIT.findall(without_prices))
        if units:
            return sorted(units)
    return []


def _settle_price(draft: Draft, field: str, places: Sequence[int], mapped: str) -> None:
    """Find the unit of prices or of dollars, where their headings do not say."""
    own_unit = column_for(draft.kind, field).form.unit
    scales = SCALES[own_unit]
    clues = _price_clues(draft, field, own_unit)
    if mapped and mapped != "usd":
        _set_unit(draft, field, mapped)
    elif len(clues) == 1 and clues[0].value in scales:
        needs_converting = scales[clues[0].value] != 0
        if needs_converting:
            _set_unit(draft, field, clues[0].value)
    elif draft.is_new and own_unit != "$":
        _settle_price_by_size(draft, field, places, clues)


def _price_clues(draft: Draft, field: str, own_unit: str) -> Sequence[Clue]:
    """List the units that the words round the table give to prices or to dollars."""
    caption = draft.looks.caption
    if not draft.is_new:
        has_money = any(column_for(draft.kind, name).form.unit == "$" for name in draft.fields)
        clue = caption_unit(caption, own_unit, field, scalable=own_unit == "$" or not has_money)
        if clue:
            return [clue]
    return [] if own_unit == "$" else caption.units("price")


def _settle_price_by_size(draft: Draft, field: str, places: Sequence[int], clues: Sequence[Clue]) -> None:
    """Ask for the prices' unit where the titles name several, or the prices are too high for $/kW-month."""
    typical = _typical(draft, places)
    if len(clues) <= 1 and typical <= _UNLIKELY_PRICE:
        return
    first_cells = [text for at in places for text in draft.looks.shown(at)[:1]]
    if any(units_named(text).get("price") for text in first_cells):
        return
    if typical < _LIKELY_PRICE and any(clue.value == "usdkwmonth" for clue in clues):
        _set_unit(draft, field, "usdkwmonth", despite_title=True)
        return
    heading = quoted(draft.block.heading(places[0]))
    text = f"The prices are about {typical:,.6g}. What is the unit of {heading}?"
    answer = draft.ask("price unit", text, Choice("$/kW-month"), Choice("$/MW-month"))
    _set_unit(draft, field, key(answer), despite_title=True)
