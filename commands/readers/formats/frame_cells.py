"""A Python, NumPy or pandas value as a cell. What could be misread becomes a fault that says why."""

import math
from datetime import date, datetime
from decimal import Decimal
from numbers import Integral
from typing import Any

from commands.readers.formats.grid import Cell, Typed
from commands.readers.formats.workbooks.cells import number_cell

NARROW_FLOAT = "is a 32-bit float, which keeps about 7 digits; load the column as text, decimals or float64"
NOT_A_NUMBER = Typed("fault", "NaN", "is not a number; use null for a blank")
_LONGEST_EXPONENT = 60


def cell_of(value: Any) -> Cell:
    if type(value) is str:
        return value
    cls = type(value).__name__  # by name, so that neither library need be loaded
    if value is None or cls in ("NAType", "NaTType"):
        return ""
    if isinstance(value, str):
        return "".join(value)  # of an enum or of NumPy, the text alone
    if cls in ("bool", "bool_"):
        return "yes" if value else "no"
    if isinstance(value, float) or cls in ("float16", "float32"):
        return _float(value)
    if isinstance(value, Decimal) or (isinstance(value, Integral) and cls != "timedelta64"):
        return _exact(value if isinstance(value, Decimal) else Decimal(int(value)))
    if isinstance(value, date):
        return _moment(value)
    if cls == "Period":
        return _period(value)
    if cls == "datetime64":
        return _numpy_moment(value)
    return Typed("fault", repr(value)[:80], f"is a {cls}; expected text, a number or a date")


def _float(value: Any) -> Cell:
    """As in a workbook: 15 digits, less the noise of arithmetic."""
    if math.isnan(value):
        return ""
    if math.isinf(value):
        return Typed("fault", str(value), "is not a number")
    return number_cell(float(value)) if isinstance(value, float) else Typed("fault", str(value), NARROW_FLOAT)


def _exact(value: Decimal) -> Cell:
    if not value.is_finite():
        return Typed("fault", str(value), "is not a number")
    if abs(value.adjusted()) > _LONGEST_EXPONENT:
        return Typed("number", str(value))
    return Typed("number", format(value, "f"))


def _moment(value: date) -> Cell:
    if isinstance(value, datetime) and (value.microsecond or getattr(value, "nanosecond", 0)):
        return Typed(
            "fault", value.isoformat(), "has a fraction of a second; round it, or give the day alone"
        )
    return Typed("date", value.isoformat())


def _numpy_moment(value: Any) -> Cell:
    text = str(value)
    if text == "NaT":
        return ""
    # A month or a year stays one, and does not become its first day.
    return text if len(text) < len("2021-06-01") else Typed("date", text.removesuffix(".000000000"))


def _period(value: Any) -> Cell:
    if value.freqstr in ("M", "Q-DEC"):
        return str(value)
    if value.freqstr == "D":
        return Typed("date", str(value))
    if value.freqstr.lower() == "h":
        return Typed("date", value.start_time.isoformat())
    cause = f"is a period of {value.freqstr}, which need not start when the market's does; give it as text"
    return Typed("fault", str(value), cause)
