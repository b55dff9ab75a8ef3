"""What sort of value a cell holds, at a glance and before its column's meaning is known."""

import re
from decimal import Decimal
from functools import lru_cache

from commands.readers.formats.grid import Cell, Typed, text_of
from commands.readers.values import dates
from commands.readers.values.clocks import clock_minutes
from commands.readers.values.numbers import figure_in
from commands.readers.values.spelling import simplified

_LONGEST = 60
_NOTHING = re.compile(
    r"(?i)[-?*.\u2013\u2014 ]*|\$ ?-|#?n/?a|n\.a\.|nan|null|none|tb[acd]|nr|pending|missing"
    r"|\(?(?:no (?:read\w*|data|value|award)|not (?:yet|held|run|posted|avail)[\w ]*|blank)\)?"
)
# What may follow a figure without changing it: a footnote's mark, a unit of energy, or what it measures.
_TRAILING = re.compile(r"(?i)(?: ?(?:\*+|\u2020|[ui]cap|/ ?mo(?:nth)?|[km]wh))+$")
_PLAIN_FIGURE = re.compile(r"-?[0-9]{1,15}(?:\.[0-9]+)?")
_CENTURIES = ("19", "20", "21", "29", "99")  # the last two are of dates that stand for no end
_SCIENTIFIC = re.compile(r"-?[0-9](?:\.[0-9]{1,20})?[Ee][-+][01]?[0-9]")


def is_nothing(text: str) -> bool:
    """Say whether a text is blank, or only stands in for a value that is not there."""
    return len(text) < _LONGEST and bool(_NOTHING.fullmatch(text))


def bare_figure(text: str) -> str:
    """Take off what follows a figure without changing it."""
    return _TRAILING.sub("", text) if len(text) < _LONGEST else text


@lru_cache(maxsize=65_536)
def figure_of(cell: Cell) -> Decimal | None:
    """Give the figure that a cell shows, if it is one."""
    if isinstance(cell, Typed) and cell.type in ("number", "percent"):
        shown = figure_in(cell)
        if shown is None and _PLAIN_FIGURE.fullmatch(cell.text):
            return Decimal(cell.text)
        return shown
    text = text_of(cell)
    if _PLAIN_FIGURE.fullmatch(text) or _SCIENTIFIC.fullmatch(text):
        return Decimal(text)
    if len(text) > _LONGEST or not re.search("[0-9]", text):
        return None
    return figure_in(simplified(bare_figure(text)))


def is_negative(cell: Cell) -> bool:
    figure = figure_of(cell)
    return figure is not None and figure < 0


@lru_cache(maxsize=65_536)
def day_of(text: str) -> str | None:
    """Give the day that a text is, in either order of day and month."""
    if len(text) > _LONGEST:
        return None
    plain = simplified(text)
    moment = dates.time(plain, dates.order_shown(plain) or "month-first")
    return moment[:10] if moment and moment[:2] in _CENTURIES else None


def is_clock(text: str) -> bool:
    """Say whether a text is a time of day, and could be no plain number."""
    return bool(re.search(r"(?i):|[ap]\.?m", text[:_LONGEST])) and clock_minutes(text) is not None
