"""Exact arithmetic on formulas from a file that anyone may have written. No text is ever run as code.

sum     = product {("+" | "-") product}
product = factor {("x" | "/") factor}
factor  = "-" factor | atom ["%"]
atom    = number | "{" id "}" | "(" sum ")" | function "(" sum {"," sum} ")"
"""

import operator
import re
from collections.abc import Callable, Mapping

from ledger.exact import Q, plain
from projections.formulas import FUNCTIONS

# Far above any real figure. Without a limit, forty steps that each square the last would fill the memory.
MOST_BITS = 200_000
_NUMBER = re.compile(r"-?[0-9]{1,4000}(?:\.[0-9]{1,4000}|/[1-9][0-9]{0,4000})?")
_TOKEN = re.compile(r"\{\w+\}|[0-9.]+|\w+|\S")
_SUMS = {"+": operator.add, "-": operator.sub}
_PRODUCTS = {"x": operator.mul, "/": operator.truediv}


class Unworkable(Exception):
    pass


def exact_text(value: Q) -> str:
    """Write a figure as a decimal where one is exact, and otherwise a fraction."""
    text = plain(value, 30)
    return text if Q(text) == value else f"{value.numerator}/{value.denominator}"


def number(text: str) -> Q:
    if not _NUMBER.fullmatch(text):
        raise Unworkable(f"'{text[:40]}' is not a number")
    return Q(text)


def work(formula: str, values: Mapping[str, Q]) -> Q:
    reader = _Reader(formula, values)
    try:
        value = reader.sum()
    except ZeroDivisionError:
        raise Unworkable("it divides by zero") from None
    except RecursionError:
        raise Unworkable("its brackets go too deep") from None
    reader.expect("")
    return value


class _Reader:
    def __init__(self, formula: str, values: Mapping[str, Q]) -> None:
        self.values = values
        self.tokens = ["", *reversed(_TOKEN.findall(formula))]

    def take(self, token: str) -> bool:
        """Pass over the next token if it is this one, and say whether it was. The end, a blank, stays."""
        if self.tokens[-1] != token:
            return False
        if token:
            self.tokens.pop()
        return True

    def expect(self, token: str) -> None:
        if not self.take(token):
            raise self._stray()

    def sum(self) -> Q:
        return self._chain(_SUMS, lambda: self._chain(_PRODUCTS, self._factor))

    def _chain(self, operations: Mapping[str, Callable[[Q, Q], Q]], operand: Callable[[], Q]) -> Q:
        value = operand()
        while self.tokens[-1] in operations:
            value = operations[self.tokens.pop()](value, operand())
            if value.numerator.bit_length() + value.denominator.bit_length() > MOST_BITS:
                raise Unworkable("its figures grow too long")
        return value

    def _factor(self) -> Q:
        if self.take("-"):
            return -self._factor()
        value = self._atom()
        return value / 100 if self.take("%") else value

    def _atom(self) -> Q:
        token = self.tokens[-1]
        if self.take("("):
            value = self.sum()
            self.expect(")")
            return value
        if token in FUNCTIONS:
            return self._call(self.tokens.pop())
        if token.startswith("{") and token[1:-1] in self.values:
            return self.values[self.tokens.pop()[1:-1]]
        if token[:1].isdigit():
            return number(self.tokens.pop())
        raise self._stray()

    def _call(self, name: str) -> Q:
        self.expect("(")
        arguments = [self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        self.expect(")")
        if (len(arguments) > 1) != (name in ("max", "min")):
            raise Unworkable(f"{name} has the wrong number of arguments")
        return FUNCTIONS[name].exact(*arguments)

    def _stray(self) -> Unworkable:
        token = self.tokens[-1]
        if not token:
            return Unworkable("it ends too soon")
        return Unworkable(f"'{token[:40]}' has no meaning there")
