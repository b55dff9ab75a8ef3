"""Any figure can be set out by month and area, so whatever speaks of others than prices is believed."""

import re
from collections.abc import Collection, Iterable

from commands.files.guessing.detection import NoTable
from commands.files.guessing.looks import Looks
from commands.files.remarks import quoted
from commands.files.tables.captions import Caption
from commands.files.values.units import units_named

_PRICES = re.compile(r"(?i)pric(?:e|ing)|\bmcp\b|\$|\brates?\b")
_QUANTITIES = re.compile(
    r"(?i)\b(?:cleared|sold|sales|bought|purchases|award(?:s|ed)?|requirements?|excess|loads?|volumes?|quantit(?:y|ies)"
    r"|obligations?|tags?|lcrs?|irm|percent)\b|%"
)
_OTHER_PRICES = re.compile(
    r"(?i)\b(?:lbmps?|reference|demand curves?|offers?|bids?|maximum|caps?|costs?|revenues?|amounts?)\b"
)


def labels_in(looks: Looks, places: Iterable[int]) -> list[str]:
    """The short texts of columns that are not used, like `MW` under Unit."""
    texts = {text for at in places if at in looks.worded for text in looks.texts(at)}
    return sorted(text for text in texts if 0 < len(text.split()) < 4 and not text[0].isdigit())[:100]


def check_prices(caption: Caption, labels: Collection[str]) -> None:
    """Raises NoTable. A note or the file's name may speak of other tables, so a title outranks them."""
    named_prices = False
    for source in caption.sources:
        titled = source.place in ("the title", "the sheet's name")
        said = _subject(source.text, by_words=source.place != "the note")
        if (titled and _OTHER_PRICES.search(source.text.replace("_", " "))) or (
            said == "other" and (titled or not named_prices)
        ):
            raise _other_figures(str(source))
        named_prices |= said == "prices"
    for label in labels:
        if _subject(label, by_words=True) == "other":
            raise _other_figures(f"the cell {quoted(label)}")


def _subject(text: str, *, by_words: bool) -> str | None:
    spaced, units = text.replace("_", " "), units_named(text)
    if "price" in units or _PRICES.search(spaced):
        return "prices"
    return "other" if "power" in units or (by_words and _QUANTITIES.search(spaced)) else None


def _other_figures(source: str) -> NoTable:
    cause = f"is set out like a table of prices, but {source} says that it holds other figures"
    return NoTable(f"{cause}; if they are clearing prices, say so there", has_figures=True)
