"""Columns that say how to read the figure beside them: its unit, its sign, or that it does not count."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal

from commands.files.grids.grid import Cell, Typed, as_shown, letters, text_of
from commands.files.remarks import Unreadable, quoted
from commands.files.tables.headings import UNIT_HEADINGS, Header
from commands.files.values.numbers import figure_in
from commands.files.values.units import MEASURES, is_unit, units_named
from commands.files.words import key

Cells = Sequence[Cell]

_FEW = 20  # distinct values: a column with more is no flag
_SIDES = {"cr": "CR", "credit": "CR", "refund": "CR", "dr": "DR", "debit": "DR", "charge": ""}
_LETTERS = {"c": "CR", "d": "DR", "-": "CR", "+": "", "-1": "CR", "1": ""}
_SIGN_HEADINGS = {"drcr", "crdr", "dc", "cd", "sign", "debitcredit", "creditdebit", ""}
_MULTIPLIERS = ("multiplier", "scale", "scalefactor", "scaling")
_RECEIVED = re.compile(r"(?i)receiv(?:e|able)|due to (?:us|you|customer)")
_IN_A_UNIT = re.compile(r"(?i)\bin ([kmg]w)\b")
_TRADED = re.compile("(?i)buy|bought|purchased?|sell|sold|sale")
_VOID = re.compile(r"(?i)void(?:ed)?|cancell?ed|deleted|reversed|superseded|rejected|withdrawn")
_NOT_CAPACITY = re.compile(r"(?i)(?!.*cap).{0,40}\b(?:energy|power|gas|[rz]ecs?|tccs?|lbmp)\b.{0,40}")
_SAYS_WHAT_IS_MEASURED = ("measure", "metric", "item", "lineitem", "quantity", "data", "series", "")
_OTHER_MEASURE = re.compile(
    r"(?i)(?:(?:no\.?|number|#) of )?(?:accounts?|customers?|meters?|sites?)(?: count)?|count"
    r"|(?:usage|energy|volume|sales)?\W*(?:[kmg]wh\W*)?"
)


def _suffixed(cell: Cell, suffix: str) -> Cell:
    text = as_shown(cell)
    if not text or not suffix or key(text).endswith(key(suffix) or suffix):
        return cell
    return (
        cell._replace(shown=f"{text} {suffix}")
        if isinstance(cell, Typed) and cell.type != "text"
        else _like(cell, f"{text} {suffix}")
    )


def _like(cell: Cell, text: str) -> Cell:
    return cell._replace(text=text) if isinstance(cell, Typed) else text


def netted(debit: Cell, credit: Cell) -> Cell:
    """Debit and credit columns as one amount, which is positive where the participant pays."""
    debit, credit = ("" if text_of(cell) == "-" else cell for cell in (debit, credit))
    owed, due = figure_in(debit), figure_in(credit)
    if not text_of(credit) or (due == 0 and text_of(debit)):
        return debit
    if due is not None and due < 0:
        cause = (
            "is negative in the credit column, so it may be a credit or the reversal of one; drop its sign"
        )
        return Typed("fault", as_shown(credit), cause)
    if not text_of(debit) or owed == 0:
        return _suffixed(credit, "CR")
    if (
        owed is None
        or due is None
        or any(re.search(r"\..*,|,(?![0-9]{3})", text_of(c)) for c in (debit, credit))
    ):
        return Typed("fault", as_shown(debit), "has a credit beside it too; give each a row")
    return Typed("number", format(owed - due, "f"))


def _name_and_way(heading: str, at: int) -> tuple[str, str]:
    way = f'give --map "{heading}="' if heading else "delete it"
    return f"column {quoted(heading) if heading else letters(at)}", f"if that is not so, {way}"


def refuse_void_rows(heading: str, at: int, column: Cells, rows: Sequence[int]) -> None:
    """Those that a column marks as void, or as trades of something other than capacity."""
    patterns = [_VOID, *[_NOT_CAPACITY] * (key(heading) in ("product", "commodity"))]
    if void := sorted(t for t in map(text_of, set(column)) if any(p.fullmatch(t) for p in patterns)):
        row = next(row for row, cell in zip(rows, column, strict=True) if text_of(cell) == void[0])
        name, way = _name_and_way(heading, at)
        raise Unreadable(f"{name} says {quoted(void[0])}, so delete such rows; {way}", row)


def apply_columns_beside(
    header: Header, cells: dict[str, Cells], spare: Mapping[int, Cells], rows: Sequence[int]
) -> dict[int, str]:
    """Rewrites `cells`. Gives the places of the `spare` columns that were used, with the column of each."""
    used = {}
    for at, column in spare.items():
        if len(distinct := set(column)) > _FEW:
            continue
        heading, texts = header.headings[at], {text_of(cell) for cell in distinct} - {""}
        name, way = _name_and_way(heading, at)
        units = [text for text in texts if is_unit(text) and units_named(text)]
        sides = _SIDES | (_LETTERS if heading and key(heading) in _SIGN_HEADINGS else {})
        marks = {text: sides.get(text.lower().removesuffix(".")) for text in texts}
        refuse_void_rows(heading, at, column, rows)
        if odd := _out_of_the_ordinary(header, heading, texts, cells):
            row = next(row for row, cell in zip(rows, column, strict=True) if text_of(cell) == odd)
            raise Unreadable(f"{name} says {quoted(odd)}, so write the figure as it is meant; {way}", row)
        if units and (len(units) == len(texts) or key(heading) in UNIT_HEADINGS):
            if target := _measured(header, units, f"{name} gives a unit"):
                cells[target] = list(map(_suffixed, cells[target], map(_unit_suffix, column)))
                used[at] = target
        elif (
            "side" in header.kind.names
            and "side" not in cells
            and texts
            and all(map(_TRADED.fullmatch, texts))
        ):
            cells["side"] = [text_of(c) and ("sell" if text_of(c)[0] in "sS" else "buy") for c in column]
            used[at] = "side"
        elif "amount" in cells and any(marks.values()):
            signs = [marks.get(text_of(cell)) or "" for cell in column]
            figures = [figure_in(cell) or Decimal(0) for cell in cells["amount"]]
            if any(
                figure > 0 if sign == "CR" else sign and figure < 0
                for sign, figure in zip(signs, figures, strict=True)
            ):
                if None in marks.values():
                    raise Unreadable(f"{name} marks credits, so write those amounts with a minus; {way}")
                cells["amount"] = list(map(_suffixed, cells["amount"], signs))
            used[at] = "amount"
    return used


def _out_of_the_ordinary(
    header: Header, heading: str, texts: set[str], cells: Mapping[str, Cells]
) -> str | None:
    """A text that changes what a figure means, in a way that cannot be applied for certain."""
    own = {
        match.unit or header.kind.column(match.column).form.unit.lower() for match in header.matches.values()
    }
    has_capacity = any(header.kind.column(name).form.unit in ("MW", "kW") for name in cells)
    names_measures = has_capacity and key(heading) in _SAYS_WHAT_IS_MEASURED
    for text in sorted(texts):
        if key(heading) in _MULTIPLIERS and figure_in(text) not in (None, 1):
            return text
        is_foreign = key(heading) in ("currency", "ccy") and key(text) not in ("usd", "ususd", "")
        if is_foreign and "price" in cells and "amount" not in cells:
            return text
        if (
            "amount" in cells
            and _RECEIVED.fullmatch(text)
            and all((figure_in(c) or 0) >= 0 for c in set(cells["amount"]))
        ):
            return text
        if "ucap_mw" in cells and key(heading) in ("basis", "icapucap", "ucapicap") and key(text) == "icap":
            return text
        if names_measures and key(text) and _OTHER_MEASURE.fullmatch(text[:200]):
            return text
        said = _IN_A_UNIT.search(text[:200])
        if said and not is_unit(text) and said[1].lower() not in own and has_capacity:
            return text
    return None


def _unit_suffix(cell: Cell) -> str:
    return text_of(cell).strip("()[]")


def _measured(header: Header, units: list[str], subject: str) -> str | None:
    """The column that a column of units speaks of."""
    measures = {measure for unit in units for measure in units_named(unit)}
    fitting = {
        match.column
        for match in header.matches.values()
        if (measure := MEASURES.get(header.kind.column(match.column).form.unit))
        and (measure in measures or "scale" in measures)
    }
    if len(fitting) < 2:
        return next(iter(fitting), None)
    raise Unreadable(f"{subject}, but not for which column; put the unit in the headings, and delete it")
