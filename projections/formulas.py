"""A formula is written once, as an analyst would read it, and gives its value, its text and its cell.

    max(0, {target} - held {holdings}) x 1,000 x {price}

A name in braces is a term, `x` multiplies, and `%` divides by 100. The functions are those of `FUNCTIONS`.
Any other word only labels a term. A comma outside brackets starts a remark, and the remark "to the cent"
rounds. "{a} in steps of {b} (down)" rounds to steps: down, up, or to the nearest.
"""

import re
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise
from math import ceil, floor
from typing import Any, NamedTuple

from ledger.exact import Q, cents, rounded


class Function(NamedTuple):
    exact: Callable[..., Q]
    cell: str  # a spreadsheet's text for it, around its arguments


# A spreadsheet works in binary, so what it cuts is first rounded well below any figure that matters.
FUNCTIONS = {
    "max": Function(max, "MAX({})"),
    "min": Function(min, "MIN({})"),
    "cents": Function(cents, "ROUND(ROUND({},7),2)"),
    "four_places": Function(lambda value: rounded(value, 4), "ROUND(ROUND({},12),4)"),
    "whole_cents": Function(lambda value: Q(floor(value * 100), 100), "(INT(ROUND(({})*100,5))/100)"),
    "round_down": Function(lambda value: Q(floor(value)), "INT(ROUND({},9))"),
    "round_up": Function(lambda value: Q(ceil(value)), "(-INT(ROUND(-({}),9)))"),
    "round_nearest": Function(lambda value: Q(floor(value + Q(1, 2))), "INT(ROUND({},9)+0.5)"),
}

_TERM = re.compile(r"\{(\w+)\}")
_TOKEN = re.compile(
    r"\{\w+\}|[0-9]+(?:,[0-9]{3}(?![0-9]))*(?:\.[0-9]+)?|[A-Za-z][\w']*(?:-[A-Za-z]+)*|[-+/%(),]"
)
_STEPS = re.compile(r"(\{\w+\}) in steps of (\{\w+\}) \((down|up|nearest)\)")
_PYTHON_OPERATORS = {"x": "*", "%": "/ _hundred"}


class Formula:
    """A formula's text, parsed into its terms and its arithmetic.

    `says` stands in for the text of a formula that only passes a figure on: "as recorded".
    """

    def __init__(self, text: str, says: str | None = None, *, to_the_cent: bool = False) -> None:
        self.names = tuple(dict.fromkeys(_TERM.findall(text)))
        self._text = says or _TERM.sub(lambda term: f"{{{self.names.index(term[1])}}}", text)
        tokens, remark = _split(_STEPS.sub(r"round_\3(\1 / \2) x \2", text))
        if _TERM.search(remark) or (says and len(tokens) != 1):
            raise ValueError(f"the words of '{text}' hide part of its arithmetic")
        rounds = to_the_cent or remark.endswith("to the cent")
        self._tokens = ["cents", "(", *tokens, ")"] if rounds else tokens

    def format(self, *terms: str) -> str:
        """Give the text, with each term's figure in its place."""
        return self._text.format(*terms)

    @cached_property
    def value(self) -> Callable[..., Q]:
        """The function that gives its value from the terms' figures, in the order of `names`."""
        code, names = self.python("({0} if {0}.__class__ is Q else Q({0}))")
        function: Callable[..., Q] = eval(f"lambda {', '.join(self.names)}: {code}", names)
        return function

    def arithmetic(self, terms: Sequence[str]) -> str:
        """Give the text without its words, with `terms` in the terms' places.

        Rounding is spelled as a function.
        """
        text = ""
        for before, token in pairwise(["(", *self._tokens]):
            tight = before == "(" or before in FUNCTIONS or token in (")", ",", "%")
            after_sign = text == "-" or text.endswith(("(-", ", -"))
            if not tight and not after_sign:
                text += " "
            if token.startswith("{"):
                text += terms[self.names.index(token[1:-1])]
            else:
                text += token
        return text

    def cell(self, references: Sequence[str]) -> str:
        """Give a spreadsheet's formula, without its equals sign, from each term's cell."""
        pieces: list[str] = []  # of the innermost open bracket
        # For each open bracket: the text that goes around it, and the pieces before it.
        brackets: list[tuple[str, list[str]]] = []
        for before, token in pairwise(["", *self._tokens]):
            if token == "(":
                around = FUNCTIONS[before].cell if before in FUNCTIONS else "({})"
                brackets.append((around, pieces))
                pieces = []
            elif token == ")":
                inside = "".join(pieces)
                around, pieces = brackets.pop()
                pieces.append(around.format(inside))
            elif token.startswith("{"):
                pieces.append(references[self.names.index(token[1:-1])])
            elif token == "x":
                pieces.append("*")
            elif token not in FUNCTIONS:
                pieces.append(token)
        return "".join(pieces)

    def python(self, term: str) -> tuple[str, dict[str, Any]]:
        """Give a Python expression, and the names that it needs.

        `term` is one term's code, with {0} for its name.
        """
        names: dict[str, Any] = {"Q": Q, "_hundred": Q(100)}
        code = []
        for position, token in enumerate(self._tokens):
            name = f"_{position}"
            if token.startswith("{"):
                code.append(term.format(token[1:-1]))
            elif token in FUNCTIONS:
                names[name] = FUNCTIONS[token].exact
                code.append(name)
            elif token[0].isdigit():
                names[name] = Q(token)
                code.append(name)
            else:
                code.append(_PYTHON_OPERATORS.get(token, token))
        return " ".join(code), names


def _split(text: str) -> tuple[list[str], str]:
    """Split a formula into the tokens of its arithmetic, and the remark after it."""
    tokens: list[str] = []
    depth = 0
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token == "(":
            depth += 1
        elif token == ")":
            depth -= 1
        elif token == "," and not depth:
            return tokens, text[match.end() :]
        if token[0].isdigit():
            tokens.append(token.replace(",", ""))
        elif not token[0].isalpha() or token == "x" or token in FUNCTIONS:
            tokens.append(token)
    return tokens, ""
