"""One value as a person wrote it, to its clean spelling."""

import re
from dataclasses import dataclass

from commands.readers.formats.grid import trimmed
from commands.readers.options import DateOrder, DecimalMark
from commands.readers.values import dates, locations, numbers
from ledger.forms import HOUR, Form
from ledger.messages import Give, Message, Using, phrase

# Nothing longer is a number, a date or a name from a list; the bound keeps the patterns quick.
LONGEST = 100
UNSTATED = "?"  # as a heading's unit: each cell has to give its own
DATED = ("month", "months", "date", "time")

_LOOKALIKES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"))
_YES_NO = {
    **dict.fromkeys(("yes", "y", "true", "t", "1"), "yes"),
    **dict.fromkeys(("no", "n", "false", "f", "0"), "no"),
}
_SYNONYMS = {
    **dict.fromkeys(("purchase", "purchased", "bought", "b"), "buy"),
    **dict.fromkeys(("sale", "sold", "s"), "sell"),
}
_DAY_NUMBER = re.compile(r"[3-7][0-9]{4}(?:\.[0-9]+)?")


@dataclass(frozen=True)
class Style:
    """How one file writes what can be written two ways. None: the file does not show which."""

    decimal: DecimalMark | None = "point"
    dates: DateOrder | None = "month-first"
    dotted_dates: DateOrder | None = None


def respell(form: Form, text: str) -> str:
    """Give a typed value in its clean spelling, or unchanged if it is not recognised."""
    try:
        return spell(form, text, Style()) or text
    except ValueError:
        return text


def simplified(text: str) -> str:
    """Give a text with single spaces, and a hyphen for every dash."""
    return " ".join(trimmed(text).translate(_LOOKALIKES).split())


def spell(form: Form, text: str, style: Style, unit: str = "") -> str | None:
    """Give a value's clean spelling, or None if it is not recognised.

    Raises ValueError where there is more to say than that. `unit` is the one that the column's heading names.
    """
    if form.family == "text":
        return trimmed(text)
    if len(text) > LONGEST:
        return None
    text = simplified(text)
    match form.family:
        case "number":
            return _number(form, text, style, unit)
        case "month" | "months" | "date" | "time":
            return _dated(form, text, style)
        case "period":
            return dates.period(text)
        case "year":
            return dates.year(text)
        case "quarter":
            return dates.quarter(text)
        case "zone":
            return locations.zone(text)
        case "area" | "location":
            return locations.place(form, text)
        case "auction":
            return _auction(text)
        case "yes_no":
            return _YES_NO.get(text.lower())
        case "choice":
            word = _squeezed(text)
            known = {_squeezed(choice): choice for choice in form.choices}
            return known.get(word) or known.get(_SYNONYMS.get(word, ""))


def _squeezed(text: str) -> str:
    return re.sub("[-_ ]", "", text.lower())


def _number(form: Form, text: str, style: Style, unit: str) -> str | None:
    written = numbers.take_apart(text)
    if not written:
        if text == "-":
            raise ValueError("a dash may mean zero or unknown; write 0, or leave the cell blank")
        if re.fullmatch(r"(?i).*[-+(].*[0-9].*[cd]r", text):
            raise ValueError("has both a sign and DR or CR, which may cancel; keep one of them")
        return None
    if written.side and form.unit != "$":
        return None
    point = written.plain("point")
    comma = written.plain("comma")
    if style.decimal is None and point and comma and point != comma:
        way = phrase(Give(decimal="point"), " or ", Using(decimal="comma"))
        raise ValueError(Message("bad_value", f"may be {point} or {comma}; ", way))
    plain = {"point": point, "comma": comma, None: point or comma}[style.decimal]
    if plain is None:
        if point or comma:
            other = "point" if point else "comma"
            raise ValueError(f"has a decimal {other}, but the file is read with a decimal {style.decimal}")
        return None
    return converted(form, plain, written.unit, unit)


def converted(form: Form, plain: str, own_unit: str, heading_unit: str) -> str:
    """Convert a plain number to the column's unit. A cell's own unit outranks its heading's."""
    if heading_unit == UNSTATED:
        if not own_unit:
            raise ValueError("has no unit, in its heading or beside it; write kW or MW")
    elif own_unit in ("", "usd") and heading_unit:
        numbers.in_unit(form, plain, own_unit)
        if form.unit == "ratio" and re.fullmatch(r"0\.0*[1-9][0-9]*", plain):
            raise ValueError(
                "may be a fraction or, as the heading says, a percentage; write it with a % sign"
            )
        own_unit = heading_unit
    return numbers.in_unit(form, plain, own_unit)


def _dated(form: Form, text: str, style: Style) -> str | None:
    """Spell a time, a day, a month or a period, whichever the form asks for."""
    if _DAY_NUMBER.fullmatch(text):
        raise ValueError("looks like a spreadsheet's day number; format the cells as dates, and save again")
    order = _date_order(text, style)
    if form.family == "time":
        moment = dates.time(text, order)
        if not moment:
            return None
        if moment[11:13] == "24" and form is HOUR:
            raise ValueError("24:00 ends a day, so the hours may be hour-ending; give the start of each hour")
        return dates.past_midnight(moment)
    if form.family == "date":
        return dates.date(text, order)
    if form.family == "months":
        return dates.period(text) or dates.month(text, order)
    return dates.month(text, order)


def _date_order(text: str, style: Style) -> DateOrder:
    """Choose the order of a date's day and month. Refuse one that is in doubt, or unlike its file's."""
    order = style.dotted_dates if dates.is_dotted(text) else style.dates
    shown = dates.order_shown(text)
    if order is None and dates.reads_both_ways(text):
        way = phrase(Give(dates="month-first"), " or ", Using(dates="day-first"))
        raise ValueError(Message("bad_value", "may be month first or day first; ", way))
    if order and shown and shown != order:
        raise ValueError(f"is {shown}, but the file is read {order}")
    return order or shown or "month-first"


def _auction(text: str) -> str | None:
    words = " ".join(re.sub(r"auction|market|[()]", " ", text.lower()).split())
    if words == "capability period":
        return "strip"
    if words in ("spot", "strip", "monthly"):
        return words
    if "monthly" not in words:
        return None
    first = dates.month(words.replace("monthly", "").strip("-_ "), "month-first")
    return f"monthly-{first}" if first else None
