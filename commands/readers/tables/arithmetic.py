"""A recipe's formula, worked out exactly for each row: {UCAP} / {ICAP}, or {Amount} x 1000."""

import ast
import operator
import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal

from commands.readers.formats.grid import Cell, Typed, as_shown, text_of
from commands.readers.options import DecimalMark
from commands.readers.remarks import Unreadable, quoted
from commands.readers.tables.blocks import Block
from commands.readers.tables.uses import IN_A_FORMULA
from commands.readers.values.numbers import take_apart
from commands.readers.values.sorts import figure_of, is_negative
from ledger.exact import Q, plain
from ledger.messages import Argument, Message, phrase

_PLACES = 12
_LONGEST = 500
_OPERATORS: dict[type[ast.operator], Callable[[Q, Q], Q]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
# A formula, once its columns are called c0, c1 and so on.
_ARITHMETIC = re.compile(r"[-+*/(). 0-9c]+")
_DECIMAL_COMMA = re.compile(r"\..*,|,(?![0-9]{3})")
_SIGN = re.compile(r"^[-\u2212\u2013]|[()]|-$")
_EXPECTED = "expected {headings}, numbers, + - x / and brackets"


def evaluate_formula(block: Block, formula: str, decimal: DecimalMark | None) -> list[Cell]:
    """Give a cell for every row. One whose figures are not all there is a fault, unless none is."""
    places: dict[str, int] = {}
    # Between semicolons, New York's habit does not show which mark is the decimal one.
    mark = decimal
    if not mark and block.grid.delimiter != ";":
        mark = "point"

    def term(found: re.Match[str]) -> str:
        name = f"c{len(places)}"
        places[name] = block.find(found[1])
        return name

    text = IN_A_FORMULA.sub(term, formula[:_LONGEST])
    text = re.sub(r"\bx\b", "*", text).strip()
    try:
        if len(formula) > _LONGEST or not _ARITHMETIC.fullmatch(text):
            raise ValueError(text)
        tree = ast.parse(text, mode="eval").body
        cells = []
        for index in range(len(block)):
            row = {name: block.cells(at)[index] for name, at in places.items()}
            cells.append(_cell(tree, text, row, mark))
        return cells
    except (SyntaxError, ValueError, KeyError, RecursionError):
        cause = f"the recipe's formula {quoted(formula)}: {_EXPECTED}"
        raise Unreadable(Message("bad_recipe", cause)) from None


def _cell(tree: ast.expr, text: str, row: Mapping[str, Cell], mark: DecimalMark | None) -> Cell:
    """Work out a formula for one row, whose cells are given by their names in `text`."""
    if row and not any(map(text_of, row.values())):
        return ""
    terms = {}
    for name, cell in row.items():
        figure = figure_of(cell)
        if figure is None:
            return Typed("fault", as_shown(cell), "is no figure, and the recipe's formula needs one")
        readings = _two_readings(cell)
        if readings:
            if mark is None:
                cause = phrase("may have a decimal point or comma; give ", Argument("decimal"))
                return Typed("fault", as_shown(cell), cause)
            figure = readings[mark]
        terms[name] = Q(figure)
        if as_shown(cell).endswith("%"):
            terms[name] /= 100
    try:
        return Typed("number", plain(_value(tree, text, terms), _PLACES))
    except ZeroDivisionError:
        return Typed("fault", "0", "the recipe's formula divides by it")


def _two_readings(cell: Cell) -> dict[DecimalMark, Decimal]:
    """Give the figures of a text like 1,250 by each decimal mark, where both can be read and differ."""
    if not isinstance(cell, str):
        return {}
    written = take_apart(cell)
    if not written:
        return {}
    point = written.plain("point")
    comma = written.plain("comma")
    if not point or not comma or point == comma:
        return {}
    return {"point": Decimal(point), "comma": Decimal(comma)}


def _value(node: ast.expr, text: str, terms: Mapping[str, Q]) -> Q:
    """Work out a part of a formula. Numbers are taken from its text, since a float is not exact."""
    match node:
        case ast.Name(name):
            return terms[name]
        case ast.Constant():
            return Q(text[node.col_offset : node.end_col_offset])
        case ast.UnaryOp(ast.USub(), operand):
            return -_value(operand, text, terms)
        case ast.BinOp(left, operation, right):
            return _OPERATORS[type(operation)](_value(left, text, terms), _value(right, text, terms))
    raise ValueError(text)


def suffixed(cell: Cell, suffix: str) -> Cell:
    """Write a unit, or DR or CR, after a figure that lacks it."""
    text = as_shown(cell)
    if not text or not suffix or _squeezed(text).endswith(_squeezed(suffix)):
        return cell
    whole = f"{text} {suffix}"
    if isinstance(cell, str):
        return whole
    if cell.type == "text":
        return cell._replace(text=whole)
    return cell._replace(shown=whole)


def _squeezed(text: str) -> str:
    return "".join(text.casefold().split())


def netted(debit: Cell, credit: Cell) -> Cell:
    """Make one amount of a debit and a credit. It is positive where the participant pays."""
    debit = _without_dash(debit)
    credit = _without_dash(credit)
    owed = figure_of(debit)
    due = figure_of(credit)
    if not text_of(credit) or (due == 0 and text_of(debit)):
        return debit
    if due is not None and due < 0:
        cause = (
            "is negative in the credit column, so it may be a credit or the reversal of one; drop its sign"
        )
        return Typed("fault", as_shown(credit), cause)
    if not text_of(debit) or owed == 0:
        return suffixed(credit, "CR")
    if owed is None or due is None or _has_decimal_comma([debit, credit]):
        return Typed("fault", as_shown(debit), "has a credit beside it too; give each a row")
    return Typed("number", format(owed - due, "f"))


def _without_dash(cell: Cell) -> Cell:
    return "" if text_of(cell) == "-" else cell


def _has_decimal_comma(cells: Sequence[Cell]) -> bool:
    return any(_DECIMAL_COMMA.search(text_of(cell)) for cell in cells)


def unsigned(cell: Cell) -> Cell:
    """Take the minus, or the brackets, off a figure."""
    if not is_negative(cell):
        return cell
    if isinstance(cell, str):
        return _without_sign(cell)
    return cell._replace(text=_without_sign(cell.text), shown=_without_sign(cell.shown))


def _without_sign(text: str) -> str:
    return _SIGN.sub("", text.strip())
