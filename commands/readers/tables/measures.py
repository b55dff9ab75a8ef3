"""The unit of a column of figures, held against what its heading, titles and notes say."""

from collections.abc import Collection

from commands.readers.recipes.recipe import Source
from commands.readers.remarks import Remarks, Unreadable, quoted
from commands.readers.tables.captions import Caption, Clue
from commands.readers.tables.vocabulary import unit_named
from commands.readers.values.numbers import SCALES
from commands.readers.values.units import MEASURES, foreign_unit
from commands.readers.words import key
from ledger.kinds import Column
from ledger.messages import Message

SHOWN = {
    "kw": "kW",
    "mw": "MW",
    "gw": "GW",
    "usd": "$",
    "pct": "%",
    "usdkwmonth": "$/kW-month",
    "usdmwmonth": "$/MW-month",
}
_BY_A_FORMULA = "or convert it by a formula in a recipe"


def unit_of(column: Column, heading: str, source: Source) -> str:
    """Give the unit in which a column is read: the recipe's, or else its heading's."""
    is_trusted = source.formula or source.despite_title or key(heading) == key(column.name)
    if not is_trusted and foreign_unit(heading, column.form.unit):
        cause = f"names a unit that cannot be converted to {column.form.unit}"
        text = f"column {quoted(heading)} {cause}; give it in that unit, {_BY_A_FORMULA}"
        raise Unreadable(Message("unclear_unit", text))
    own = "" if source.formula else unit_named(heading, column)
    if not source.unit:
        return own
    if key(source.unit) not in SCALES[column.form.unit]:
        units = ", ".join(SHOWN[unit] for unit in SCALES[column.form.unit]) or "none"
        cause = f"the recipe gives {column.name} the unit {quoted(source.unit)}; expected {units}"
        raise Unreadable(Message("bad_recipe", cause))
    if own not in ("", "usd", key(source.unit)) and not source.despite_title:
        cause = f"the heading {quoted(heading)} says {SHOWN[own]}, but the recipe says {source.unit}"
        raise Unreadable(Message("unclear_unit", cause))
    return key(source.unit)


def caption_unit(caption: Caption, unit: str, subject: str, *, scalable: bool = True) -> Clue | None:
    """Find the unit that a caption gives to figures that name none. Raises Unreadable if it is unfit."""
    said = list(caption.units(MEASURES[unit]))
    if scalable:
        said += caption.units("scale")
    for clue in said:
        if clue.value not in SCALES[unit]:
            cause = (
                f"{clue.source} names a unit or scale ({clue.value}) that cannot be converted; "
                f"give {subject} in {unit}, {_BY_A_FORMULA}"
            )
            raise Unreadable(Message("unclear_unit", cause))
    if len(said) > 1:
        cause = f"{said[0].source} leaves the unit of {subject} in doubt; say it in the heading"
        raise Unreadable(Message("unclear_unit", cause))
    return said[0] if said else None


def contradiction(caption: Caption, column: Column, unit: str, others: Collection[str]) -> Clue | None:
    """Find the one unit that a caption names, if neither this column nor any of the `others` is in it."""
    measure = MEASURES.get(column.form.unit)
    if measure is None:
        return None
    said = [clue for clue in caption.units(measure) if "convert" not in clue.source.text.lower()]
    if len(said) != 1 or said[0].value in (unit, *others):
        return None
    if said[0].value in SHOWN or measure == "price":
        return said[0]
    return None


def check_unit(
    name: str,
    caption: Caption,
    column: Column,
    heading: str,
    unit: str,
    others: Collection[str],
    remarks: Remarks,
) -> None:
    """Refuse a unit, or the lack of one, against which a title or a note speaks."""
    subject = f"column {quoted(heading)}"
    measure = MEASURES.get(column.form.unit)
    if measure is None:
        return
    # Beside dollars, a scale is theirs.
    is_scalable = measure == "money" or "$" not in others
    if unit in ("", "usd"):
        clue = caption_unit(caption, column.form.unit, subject, scalable=is_scalable)
        if clue and SCALES[column.form.unit][clue.value]:
            cause = f"{clue.source} says {SHOWN[clue.value]}, but the recipe gives {subject} no unit"
            raise Unreadable(Message("unclear_unit", cause))
        return
    clue = contradiction(caption, column, unit, others)
    if clue:
        said = SHOWN.get(clue.value, clue.value)
        cause = f"{clue.source} says {said}, but {subject} is read in {SHOWN[unit]}"
        if clue.source.is_firm:
            text = f"{cause}; mend the one that is wrong, or give the recipe despite_title = true"
            raise Unreadable(Message("unclear_unit", text))
        remarks.warn(name, f"{cause} all the same")
    if is_scalable:
        _refuse_scales(caption, column, subject)


def _refuse_scales(caption: Caption, column: Column, subject: str) -> None:
    """Refuse a scale, such as thousands, that is firmly said and cannot be converted."""
    scales = [f"in {clue.value}" for clue in caption.units("scale") if clue.source.is_firm]
    caption_unit(Caption(titles=scales), column.form.unit, subject)
