"""Checking that a table which is set out like prices holds prices.

Any figure can be set out by month and area, so whatever speaks of others than prices is believed.
"""

import re
from collections.abc import Collection, Iterable

from commands.readers.guessing.detection import NoTable
from commands.readers.guessing.looks import ColumnLooks
from commands.readers.remarks import quoted
from commands.readers.tables.captions import Caption
from commands.readers.values.units import units_named
from ledger.messages import Message

_PRICES = re.compile(r"(?i)pric(?:e|ing)|\bmcp\b|\$|\brates?\b")
_QUANTITIES = re.compile(
    r"(?i)\b(?:cleared|sold|sales|bought|purchases|award(?:s|ed)?|requirements?|excess|loads?|volumes?"
    r"|quantit(?:y|ies)|obligations?|tags?|lcrs?|irm|percent)\b|%"
)
_OTHER_PRICES = re.compile(
    r"(?i)\b(?:lbmps?|reference|demand curves?|offers?|bids?|maximum"
    r"|(?:price|offer|bid) caps?|costs?|revenues?|amounts?)\b"
)
_MOST_WORDS_OF_A_LABEL = 3
_MOST_LABELS = 100


def labels_in(looks: ColumnLooks, places: Iterable[int]) -> list[str]:
    """List the short texts of some columns, like `MW` under Unit."""
    texts = {text for at in places if at in looks.worded for text in looks.texts(at)}
    return sorted(filter(_is_label, texts))[:_MOST_LABELS]


def _is_label(text: str) -> bool:
    return 0 < len(text.split()) <= _MOST_WORDS_OF_A_LABEL and not text[0].isdigit()


def check_prices(caption: Caption, labels: Collection[str]) -> None:
    """Raise NoTable if a title or a label speaks of other figures than clearing prices.

    A note or the file's name may speak of other tables, so a title outranks them.
    """
    named_prices = False
    for source in caption.sources:
        is_title = source.place in ("the title", "the sheet's name")
        if is_title and _OTHER_PRICES.search(source.text.replace("_", " ")):
            raise _other_figures(str(source))
        subject = _subject(source.text, by_words=source.place != "the note")
        if subject == "prices":
            named_prices = True
        elif subject == "other" and (is_title or not named_prices):
            raise _other_figures(str(source))
    for label in labels:
        if _subject(label, by_words=True) == "other":
            raise _other_figures(f"the cell {quoted(label)}")


def _subject(text: str, *, by_words: bool) -> str | None:
    """Say whether a text speaks of "prices" or of "other" figures. Without `by_words`, only MW are other."""
    spaced = text.replace("_", " ")
    units = units_named(text)
    if "price" in units or _PRICES.search(spaced):
        return "prices"
    if "power" in units or (by_words and _QUANTITIES.search(spaced)):
        return "other"
    return None


def _other_figures(source: str) -> NoTable:
    cause = f"is set out like a table of prices, but {source} says that it holds other figures"
    return NoTable(
        Message("unknown_kind", f"{cause}; if they are clearing prices, say so there"), has_figures=True
    )
