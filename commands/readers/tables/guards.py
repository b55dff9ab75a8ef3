"""Columns and titles that would change what a figure means, though the recipe says nothing of them."""

import re
from collections.abc import Collection, Mapping, Sequence

from commands.readers.formats.grid import Cell, text_of
from commands.readers.remarks import Unreadable, quoted
from commands.readers.tables.blocks import Block
from commands.readers.tables.captions import Caption
from commands.readers.values.sorts import figure_of, is_negative
from commands.readers.values.statuses import VOID
from commands.readers.values.units import is_unit, units_named
from commands.readers.words import key
from ledger.kinds import Kind
from ledger.messages import Give, Message

FEW = 20  # distinct values: a column with more is no flag
_SEARCHED = 200  # characters of a cell
_TITLES = ("the title", "the sheet's name")

# Headings, as `key` gives them.
_PRODUCTS = ("product", "commodity")
_CURRENCIES = ("currency", "ccy")
_BASES = ("basis", "icapucap", "ucapicap")
_MULTIPLIERS = ("multiplier", "scale", "scalefactor", "scaling")

_DOLLARS = ("usd", "ususd", "")
_RECEIVED = re.compile(r"(?i)receiv(?:e|able)|due to (?:us|you|customer)")
_IN_A_UNIT = re.compile(r"(?i)\bin ([kmg]w)\b")
_NOT_CAPACITY = re.compile(r"(?i)(?!.*cap).{0,40}\b(?:energy|power|gas|[rz]ecs?|tccs?|lbmp)\b.{0,40}")
_SAYS_WHAT_IS_MEASURED = ("measure", "metric", "item", "lineitem", "quantity", "data", "series", "")
_OTHER_MEASURE = re.compile(
    r"(?i)(?:(?:no\.?|number|#) of )?(?:accounts?|customers?|meters?|sites?)(?: count)?|count"
    r"|(?:usage|energy|volume|sales)?\W*(?:[kmg]wh\W*)?"
)
_CREDITS = re.compile(r"(?i)\b(?:credits|refunds|credit (?:memo|note)s?)\b")
_CHANGES = re.compile(
    r"(?i)(?:.* - )?(?:(?:net|monthly|tag|load) ){0,2}(?:changes?|deltas?|variances?|differences?)\b(?! log)"
)
_BOTH_WAYS = re.compile(r"(?i)\b(?:charges?|debits?|negative|parenthes[ei]s|brackets|minus)\b|\(credits\)")
_REVERSED = re.compile(
    r"(?i)\bpositive\b[^.;,]{0,40}\b(?:credits?|receives?"
    r"|(?:paid|due|owed|payable) to (?:you|us|the (?:customer|participant)))"
    r"|\bcredits? (?:(?:is|are|shown|as|=) ){0,3}positive"
    r"|\bnegative\b[^.;,]{0,25}\b(?:charges?|debits?|owe|pays)\b"
    r"|\b(?:negative|parenthes[ei]s|brackets)\b[^.;,]{0,30}"
    r"\b(?:due|owed|payable|paid) to (?:the )?(?:ny)?iso\b"
    r"|\bpositive\b[^.;,]{0,30}\b(?:due|owed|payable|paid) (?:from|by) (?:the )?(?:ny)?iso\b"
    r"|\b(?:parenthes[ei]s|brackets)\b (?:are|is|=|show|mean|indicate|denote) (?:charges?|debits?)\b"
)


def check_spare_column(
    block: Block,
    at: int,
    rows: Sequence[int],
    kind: Kind,
    cells: Mapping[str, Sequence[Cell]],
    units: Collection[str],
) -> None:
    """Refuse a column that the recipe leaves out, if it voids a row or changes what a figure means.

    `rows` are the indexes of those that are read, and `units` are those of the figures.
    """
    if len(block.distinct(at)) > 2 * FEW:
        return
    heading = block.heading(at)
    column = block.cells(at)
    texts = {text_of(cell) for cell in set(map(column.__getitem__, rows))} - {""}
    if len(texts) > FEW:
        return
    for text in sorted(texts):
        if VOID.fullmatch(text) or _is_another_product(heading, text, cells):
            advice = "so skip such rows by a recipe"
        elif _changes_a_figure(heading, text, kind, cells, units):
            advice = "so write the figure as it is meant, or give it a formula in a recipe"
        else:
            continue
        row = next(block.rows[index] for index in rows if text_of(column[index]) == text)
        way = Give(renames={block.name_alone(at): ""})
        name = quoted(heading) if heading else block.letter(at)
        raise Unreadable(
            Message("bad_value", f"column {name} says {quoted(text)}, {advice}; if that is not so, ", way),
            row,
        )


def _is_another_product(heading: str, text: str, cells: Mapping[str, Sequence[Cell]]) -> bool:
    return "ucap_mw" in cells and key(heading) in _PRODUCTS and bool(_NOT_CAPACITY.fullmatch(text))


def _changes_a_figure(
    heading: str, text: str, kind: Kind, cells: Mapping[str, Sequence[Cell]], units: Collection[str]
) -> bool:
    """Say whether a text gives its row's figure another scale, currency, sign, basis, measure or unit."""
    title = key(heading)
    if title in _MULTIPLIERS:
        return figure_of(text) not in (None, 1)
    if title in _CURRENCIES:
        has_money = "price" in cells or "amount" in cells
        return has_money and key(text) not in _DOLLARS
    if "amount" in cells and _RECEIVED.fullmatch(text):
        return _has_no_minus(cells["amount"])
    if "ucap_mw" in cells and title in _BASES:
        return key(text) == "icap"
    has_capacity = any(kind.column(name).form.unit in ("MW", "kW") for name in cells)
    if not has_capacity:
        return False
    if title in _SAYS_WHAT_IS_MEASURED and key(text) and _OTHER_MEASURE.fullmatch(text[:_SEARCHED]):
        return True
    return _names_another_unit(text, units)


def _names_another_unit(text: str, units: Collection[str]) -> bool:
    if is_unit(text):
        named = units_named(text).get("power", ())
        return any(unit in ("kw", "mw") and unit not in units for unit in named)
    said = _IN_A_UNIT.search(text[:_SEARCHED])
    return said is not None and said[1].lower() not in units


def _has_no_minus(amounts: Sequence[Cell]) -> bool:
    return not any(map(is_negative, set(amounts)))


def check_whole_loads(caption: Caption) -> None:
    """Refuse a sheet of changes, which has the very shape of a sheet of loads."""
    for source in caption.sources:
        if source.place in _TITLES and _CHANGES.match(source.text):
            cause = f"{source} speaks of changes, but lse_load is each month's whole load; mend one"
            raise Unreadable(Message("unknown_kind", cause))


def reversed_signs(caption: Caption, amounts: Sequence[Cell]) -> str | None:
    """Say where a table shows credits as positive. A positive amount is one that the participant pays."""
    for source in caption.sources:
        is_title_of_credits = source.place in _TITLES and _speaks_only_of_credits(source.text)
        if _REVERSED.search(source.text) or (is_title_of_credits and _has_no_minus(amounts)):
            rule = "a positive amount is one that the participant pays"
            return f"{source} shows credits as positive, but {rule}"
    return None


def _speaks_only_of_credits(text: str) -> bool:
    return bool(_CREDITS.search(text)) and not _BOTH_WAYS.search(text)
