"""Finding the unit of a column of figures, and the columns beside it that give its unit or its sign."""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from statistics import median

from commands.files.guessing.draft import Draft
from commands.files.questions import Choice
from commands.files.remarks import Unreadable, quoted
from commands.files.tables.guards import FEW
from commands.files.tables.measures import SHOWN, caption_unit, contradiction
from commands.files.tables.uses import column_for
from commands.files.tables.vocabulary import MAPPED, unit_named
from commands.files.values import naming
from commands.files.values.numbers import SCALES, take_apart
from commands.files.values.sorts import bare_figure, figure_of
from commands.files.values.spelling import UNSTATED
from commands.files.values.units import MEASURES, foreign_unit, is_unit, units_named
from commands.files.words import key, says, spelled_out

UNIT_HEADINGS = "units?|uom"
_STATE_PEAK_MW = 35_000
_SIGN_HEADINGS = {"drcr", "crdr", "dc", "cd", "sign", "debitcredit", "creditdebit"}
_SIDES = {"cr": True, "credit": True, "refund": True, "dr": False, "debit": False, "charge": None}
_LETTERS = {"c": True, "d": False, "-": True, "+": None, "-1": True, "1": None}
_LOTS = r"(thousands?|tenths?|hundreds?|blocks?|lots?) (of )?(a )?([0-9]+ )?[km]w|10+ [km]w (lots?|blocks?|units?)"
_PER_MONTH = re.compile(r"(?i)([km]w)[- /]?(?:month|mth|mo)s?\.?")


def settle_unit(draft: Draft, field: str, places: Sequence[int]) -> None:
    """Give a figure's sources their unit, from a column beside it, a heading, a title or an answer."""
    column = column_for(draft.kind, field)
    measure = MEASURES.get(column.form.unit)
    mapped = next((m.unit for _, m in draft.matches.get(field, ()) if m.rank == MAPPED), "")
    own = [unit_named(draft.block.heading(at), column) for at in places]
    if measure is None:
        _set_unit(draft, field, "" if any(own) else mapped)
    elif _take_unit_column(draft, field, measure):
        return
    elif all(unit not in ("", "usd") for unit in own):
        if len(set(own)) == 1 and not mapped:
            _hold_against_titles(draft, field, own[0], places)
    elif measure == "power":
        _settle_power(draft, field, places, mapped)
    else:
        _settle_price(draft, field, places, mapped)


def _set_unit(draft: Draft, field: str, unit: str, *, despite_title: bool = False) -> None:
    if unit not in ("", UNSTATED):
        draft.change(field, unit=SHOWN[unit], despite_title=despite_title)


def _take_unit_column(draft: Draft, field: str, measure: str) -> bool:
    """Take a column whose cells are units of this figure."""
    looks = draft.looks
    for at in draft.block.places:
        texts = set(looks.texts(at))
        if at in draft.used or len(texts) > FEW:
            continue
        units = [text for text in texts if is_unit(text) and units_named(text)]
        if not units or (len(units) < len(texts) and not looks.says(at, UNIT_HEADINGS)):
            continue
        measures = {each for unit in units for each in units_named(unit)}
        means = {}
        if _counts_kw_months(draft, at, field, units):
            measures = {"power"}
            means = {unit: _PER_MONTH.sub(r"\1", unit) for unit in units}
        if measure not in measures and "scale" not in measures:
            continue
        draft.used.add(at)
        if means and len(set(means.values())) == 1:
            draft.ignored.add(at)
            _set_unit(draft, field, key(means[units[0]]), despite_title=True)
            draft.per_month = True
            draft.is_new = True
        else:
            _add_beside(draft, field, at)
        return True
    return False


def _counts_kw_months(draft: Draft, at: int, field: str, units: Sequence[str]) -> bool:
    """Say whether `kW-month` is the unit of a quantity, and not of a price."""
    before = [place for place in draft.looks.numeric if place < at][-1:]
    is_after_quantity = any(
        draft.block.name_alone(p) == s.column for p in before for s in draft.fields.get("ucap_mw", ())
    )
    return is_after_quantity and all(_PER_MONTH.fullmatch(unit) for unit in units)


def _add_beside(draft: Draft, field: str, at: int) -> None:
    name = draft.block.name_alone(at)
    draft.fields[field] = [replace(source, beside=(*source.beside, name)) for source in draft.fields[field]]


def take_sign_column(draft: Draft, amount_at: int) -> None:
    """Take a column of DR and CR, unless the amounts have those signs already."""
    looks = draft.looks
    for at in draft.free:
        marks = _SIDES | (_LETTERS if key(draft.block.heading(at)) in _SIGN_HEADINGS else {})
        texts = [draft.block.text(index, at).lower().removesuffix(".") for index in looks.rows]
        if len(set(texts)) > FEW or all(marks.get(text) is None for text in texts):
            continue
        pairs = [
            (marks.get(text), figure or 0)
            for text, figure in zip(texts, looks.figures(amount_at), strict=True)
        ]
        draft.used.add(at)
        if not any(
            figure > 0 if is_credit else is_credit is False and figure < 0 for is_credit, figure in pairs
        ):
            draft.ignored.add(at)
        elif set(texts) - {"", *marks}:
            way = f'if that is not so, give --map "{draft.block.name_alone(at)}="'
            raise Unreadable(f"{draft.heading(at)} marks credits, so write those amounts with a minus; {way}")
        else:
            _add_beside(draft, "amount", at)


def _typical(draft: Draft, places: Sequence[int]) -> Decimal:
    figures = [abs(figure) for at in places for figure in draft.looks.figures(at) if figure]
    return median(figures) if figures else Decimal(0)


def _is_possible(draft: Draft, unit: str, places: Sequence[int]) -> bool:
    """Say whether figures of this size could be in a unit."""
    typical = _typical(draft, places)
    if draft.kind.name in ("customer", "portfolio"):
        return typical < 20 if unit == "mw" else typical == 0 or typical > Decimal("0.5")
    if unit == "mw":
        return typical < _STATE_PEAK_MW / 10
    return typical == 0 or typical >= 20


def _ask_power(draft: Draft, field: str, places: Sequence[int], cause: str) -> str:
    stem = field.removesuffix("_mw").removesuffix("_kw")
    is_across = draft.fields[field][0].columns
    heading = "figures" if is_across else draft.block.name_alone(places[0])
    can_map = draft.header is not None and heading in draft.header.headings and not cause.startswith("the ")
    choices = [
        Choice(SHOWN[unit], option=f'--map "{heading}={stem}_{unit}"' * can_map) for unit in ("kw", "mw")
    ]
    subject = "the figures" if is_across else f"the figures of {draft.heading(places[0])}"
    text = f"{cause}. Are {subject}, about {_typical(draft, places):,.6g}, in kW or MW?"
    return key(draft.ask("unit", text, *choices, row=draft.block.header_row))


def _hold_against_titles(draft: Draft, field: str, unit: str, places: Sequence[int]) -> None:
    """Ask where a title names another unit than the heading. A mere note gives way to figures of the right size."""
    block = draft.block
    column = column_for(draft.kind, field)
    others = {u for at in block.places for own in units_named(block.heading(at)).values() for u in own}
    clue = contradiction(draft.looks.caption, column, unit, others)
    if clue is None or not clue.source.is_firm or MEASURES[column.form.unit] != "power":
        return
    if (
        draft.is_new and _is_possible(draft, unit, places) and not _is_possible(draft, clue.value, places)
    ) or (draft.is_new and not says(clue.source.text, "in [km]w|^[km]w|[km]w$")):
        _set_unit(draft, field, unit, despite_title=True)
    else:
        cause = f"{clue.source} says {SHOWN[clue.value]}, but the heading {draft.heading(places[0])} says {SHOWN[unit]}"
        _set_unit(draft, field, _ask_power(draft, field, places, cause), despite_title=True)


def _cells_have_units(draft: Draft, places: Sequence[int]) -> bool:
    shown = [text for at in places for text in draft.looks.shown(at) if figure_of(text)]
    written = (take_apart(bare_figure(text)) for text in shown)
    return any(each and each.unit in SCALES["MW"] for each in written)


def _settle_power(draft: Draft, field: str, places: Sequence[int], mapped: str) -> None:
    column = column_for(draft.kind, field)
    headings = [draft.block.heading(at) for at in places]
    if any(says(text, _LOTS) for text in [*headings, *draft.prose]):
        raise Unreadable("its figures seem to be in lots or multiples; give them a formula in a recipe")
    if any(foreign_unit(heading, column.form.unit) for heading in headings):
        if not all(_PER_MONTH.search(heading) for heading in headings):
            return
        draft.per_month = True
    said = draft.looks.caption.units("power")
    is_usable = len(said) == 1 and said[0].value in SCALES["MW"]
    if mapped not in ("", UNSTATED) or draft.mapped(field) is not None:
        _settle_mapped(draft, field, mapped)
    elif _cells_have_units(draft, places):
        return
    elif draft.unit_of_rows:
        _set_unit(draft, field, draft.unit_of_rows, despite_title=True)
    elif unit := naming.power_unit_in(" ".join(headings)):
        _set_unit(draft, field, unit, despite_title=True)
        draft.is_new = True
    elif is_usable and (not draft.is_new or _is_possible(draft, said[0].value, places)):
        _set_unit(draft, field, said[0].value)
        draft.context.notes.append(f"{field} is read in {SHOWN[said[0].value]}, as {said[0].source} says")
    elif not said and _is_named_for_its_kind(draft) and draft.fields[field][0].columns:
        _set_unit(draft, field, column.form.unit.lower())
        draft.context.notes.append(f"the figures name no unit, and are read as {column.form.unit}")
    else:
        _set_unit(draft, field, _power_by_other_words(draft, field, places), despite_title=True)
        draft.is_new = True


def _settle_mapped(draft: Draft, field: str, mapped: str) -> None:
    """A title gives the unit of a column that --map names, unless --map itself converts it."""
    unit = column_for(draft.kind, field).form.unit
    clue = caption_unit(draft.looks.caption, unit, field, scalable=False)
    if clue and SCALES[unit].get(mapped) and mapped != clue.value:
        raise Unreadable(f"{clue.source} says {SHOWN[clue.value]}, but --map says {SHOWN[mapped]}")
    _set_unit(draft, field, clue.value if clue else mapped or unit.lower())


def _is_named_for_its_kind(draft: Draft) -> bool:
    name = key(draft.kind.name)
    is_named = any(name in key(source.text) for source in draft.block.caption.sources)
    return draft.kind.name != "deal" and (is_named or bool(draft.context.options.kind))


def _power_by_other_words(draft: Draft, field: str, places: Sequence[int]) -> str:
    """Take the unit from the nearest words that name one, if the figures' size bears it out. Or else ask."""
    block, looks = draft.block, draft.looks
    corner = [block.heading(at) for at in block.places if at not in looks.numeric]
    rings = [
        [block.title, *corner],
        [source.text for source in block.caption.sources if source.is_firm],
        list(looks.totals.values())[:1],
        list(looks.labels.values()),
        list(draft.context.elsewhere),
        [block.caption.file],
    ]
    for texts in rings:
        units: set[str] = {
            unit for text in texts for unit in re.findall(r"\b[km]w\b(?! hours?)", _without_prices(text))
        }
        possible = [unit for unit in sorted(units) if _is_possible(draft, unit, places)]
        if len(possible) == 1:
            return possible[0]
        if units:
            named = " and ".join(SHOWN[unit] for unit in sorted(units))
            return _ask_power(
                draft, field, places, f"the file speaks of {named}, but the figures' size leaves it in doubt"
            )
    # An account's tag is always given in kW, unless it is too small for that.
    if draft.kind.name == "customer" and not _is_possible(draft, "mw", places):
        return "kw"
    return _ask_power(draft, field, places, "nothing names a unit")


def _without_prices(text: str) -> str:
    return re.sub(r"(\$|price) ?(/ |per )?[km]w\b|(/|\bper) [km]w\b|\b[km]w month\b", "", spelled_out(text))


def _settle_price(draft: Draft, field: str, places: Sequence[int], mapped: str) -> None:
    column = column_for(draft.kind, field)
    has_money = any(column_for(draft.kind, name).form.unit == "$" for name in draft.fields)
    scalable = column.form.unit == "$" or not has_money
    clue = (
        caption_unit(draft.looks.caption, column.form.unit, field, scalable=scalable)
        if not draft.is_new
        else None
    )
    said = [clue] if clue else draft.looks.caption.units("price") if column.form.unit != "$" else []
    if mapped and mapped != "usd":
        _set_unit(draft, field, mapped)
    elif len(said) == 1 and said[0].value in SCALES[column.form.unit]:
        _set_unit(draft, field, said[0].value if SCALES[column.form.unit][said[0].value] else "")
    elif draft.is_new and column.form.unit != "$" and (len(said) > 1 or _typical(draft, places) > 60):
        if any(units_named(text).get("price") for at in places for text in draft.looks.shown(at)[:1]):
            return
        if _typical(draft, places) < 30 and "usdkwmonth" in [each.value for each in said]:
            _set_unit(draft, field, "usdkwmonth", despite_title=True)
            return
        text = f"The prices are about {_typical(draft, places):,.6g}. What is the unit of {quoted(draft.block.heading(places[0]))}?"
        answer = draft.ask("price unit", text, Choice("$/kW-month"), Choice("$/MW-month"))
        _set_unit(draft, field, key(answer), despite_title=True)
