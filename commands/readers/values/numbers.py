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
        """Give the number in plain digits, or None where it cannot be read with that decimal mark."""
        found = _MARKED[mark].fullmatch(self.digits)
        if not found:
            return None
        plain = re.sub("[^0-9]", "", found["whole"]) or "0"
        if self.negative:
            plain = f"-{plain}"
        if found["part"]:
            plain += f".{found['part']}"
        return plain + self.exponent


def take_apart(text: str) -> Written | None:
    """Part a written number into its sign, digits and unit. Gives None for any other text."""
    found = _WRITTEN.fullmatch(text.lower())
    if not found:
        return None
    signs = re.sub(r"[^-+()]", "", found["open"] + found["early"] + found["close"])
    if signs not in ("", "+", "-", "()"):
        return None
    opens_with_dollars = "$" in found["open"] or "usd" in found["open"]
    unit = ""
    if found["unit"]:
        unit = _unit_key(found["unit"])
    if opens_with_dollars:
        unit = unit or "usd"
        if not unit.startswith("usd"):
            return None
    if found["digits"] == "-":
        # The accounting format shows zero as "$ -". A dash alone may as well mean "unknown".
        return Written(False, "0", "", unit) if opens_with_dollars else None
    side = found["side"] or ""
    if side and signs:
        return None
    negative = signs in ("-", "()") or side == "cr"
    return Written(negative, found["digits"], found["exponent"] or "", unit, side)


def _unit_key(written: str) -> str:
    """Give the key in SCALES' tables of a unit that follows a number."""
    if "/" in written or "per" in written:
        return "usdkwmonth" if "kw" in written else "usdmwmonth"
    return {"$": "usd", "%": "pct"}.get(written, written)


def figure_in(cell: Cell) -> Decimal | None:
    """Read a cell's number at a glance, before the file's decimal mark or the column's unit is known."""
    text = as_shown(cell)
    is_date = not isinstance(cell, str) and cell.type == "date"
    if is_date or len(text) > 40:
        return None
    written = take_apart(text)
    if not written or written.exponent:
        return None
    plain = written.plain("point") or written.plain("comma")
    return Decimal(plain) if plain else None


def in_unit(form: Form, plain: str, unit: str) -> str:
    """Convert a number from `unit` to the column's own."""
    if not unit:
        return plain
    power = SCALES[form.unit].get(unit)
    if power is None:
        raise ValueError(f"expected {form.expected}")
    return scaled(plain, power)


def without_noise(plain: str) -> str:
    """Round off a float's noise, which shows in a number as long as a float and nearly round.

    0.559999999999945 is a spreadsheet's 1234.56 - 1234.
    """
    noisy = _NOISE.fullmatch(plain)
    if not noisy or not 14 <= len(plain.replace(".", "").lstrip("-0")) <= 17:
        return plain
    rounded = EXACT.quantize(Decimal(plain), Decimal(noisy["kept"][:-1]))
    return format(rounded.normalize(EXACT), "f") if rounded else plain
