"""Numbers as people write them. Nothing here passes through a float."""

import re
from decimal import Decimal
from typing import NamedTuple

from commands.readers.formats.grid import EXACT, Cell, as_shown, scaled
from commands.readers.options import DecimalMark
from ledger.forms import Form

_WRITTEN = re.compile(
    r"""(?P<open>(?:[-+(]|(?:us)?\$|usd|\ )*)
        (?P<digits>[0-9.,][0-9.,'’\ ]*?|-)(?P<exponent>e[-+]?[0-9]{1,9})?
        \ ?(?P<early>\)?)\ ?(?P<unit>%|[kmg]w|\$|usd|\$?\ ?(?:/|per)\ ?[km]w[-\ /]{0,3}m(?:o|onth)?\.?)?
        \ ?(?P<close>[-)]?)\ ?(?P<side>[cd]r)?""",  # noqa: RUF001
    re.VERBOSE,
)
_MARKED = {
    name: re.compile(
        rf"(?=.*[0-9])(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?P<gap>[{gap}'’ ])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*)"  # noqa: RUF001
        rf"(?:[{mark}](?P<part>[0-9]*))?"
    )
    for name, mark, gap in (("point", ".", ","), ("comma", ",", "."))
}
_NOISE = re.compile(r"(?P<kept>-?[0-9]+\.[0-9]*?(?:0{7,}|9{7,}))[0-9]{1,5}")

# Powers of ten from a unit that a cell or heading names to a column's own.
SCALES = {
    "MW": {"mw": 0, "kw": -3, "gw": 3},
    "kW": {"kw": 0, "mw": 3, "gw": 6},
    "percent": {"pct": 0},
    "ratio": {"pct": -2},
    "$": {"usd": 0},
    "$/kW-month": {"usd": 0, "usdkwmonth": 0, "usdmwmonth": -3},
    "": {},
}


class Written(NamedTuple):
    """A number taken apart, before its decimal mark is settled."""

    negative: bool
    digits: str
    exponent: str
    unit: str  # a key of SCALES' tables, or nothing
    side: str = ""  # cr or dr, where an account's side stands for the sign

    def plain(self, mark: DecimalMark) -> str | None:
        """None where the digits cannot be read with that mark."""
        if not (found := _MARKED[mark].fullmatch(self.digits)):
            return None
        whole = re.sub("[^0-9]", "", found["whole"]) or "0"
        return f"{'-' * self.negative}{whole}{'.' + found['part'] if found['part'] else ''}{self.exponent}"


def take_apart(text: str) -> Written | None:
    if not (found := _WRITTEN.fullmatch(text.lower())):
        return None
    signs = re.sub(r"[^-+()]", "", found["open"] + found["early"] + found["close"])
    if signs not in ("", "+", "-", "()"):
        return None
    unit = found["unit"] or ""
    dollars = "$" in found["open"] or "usd" in found["open"]
    if "/" in unit or "per" in unit:
        unit = "usdkwmonth" if "kw" in unit else "usdmwmonth"
    elif unit in ("$", "usd") or (dollars and not unit):
        unit = "usd"
    elif dollars:
        return None
    digits = found["digits"]
    if digits == "-":
        # The accounting format shows zero as "$ -". A dash alone may as well mean "unknown".
        return Written(False, "0", "", unit) if dollars else None
    side = found["side"] or ""
    if side and signs:
        return None
    negative = signs in ("-", "()") or side == "cr"
    return Written(negative, digits, found["exponent"] or "", "pct" if unit == "%" else unit, side)


def figure_in(cell: Cell) -> Decimal | None:
    """A cell's number at a glance, before the file's decimal mark or the column's unit is known."""
    text = as_shown(cell)
    written = take_apart(text) if len(text) <= 40 and (isinstance(cell, str) or cell.type != "date") else None
    plain = written and not written.exponent and (written.plain("point") or written.plain("comma"))
    return Decimal(plain) if plain else None


def in_unit(form: Form, plain: str, unit: str) -> str:
    """The number in the column's own unit."""
    if not unit:
        return plain
    if (power := SCALES[form.unit].get(unit)) is None:
        raise ValueError(f"expected {form.expected}")
    return scaled(plain, power)


def without_noise(plain: str) -> str:
    """0.559999999999945 is a spreadsheet's 1234.56 - 1234: as long as a float, and nearly round."""
    noisy = _NOISE.fullmatch(plain)
    if not noisy or not 14 <= len(plain.replace(".", "").lstrip("-0")) <= 17:
        return plain
    rounded = EXACT.quantize(Decimal(plain), Decimal(noisy["kept"][:-1]))
    return format(rounded.normalize(EXACT), "f") if rounded else plain
