"""What a number format adds to a number: a unit, a sign, a scale, or an id's prefix and zeros."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from commands.readers.formats.grid import Typed, scaled

# Text in quotes, an escaped character, a currency, padding or a colour, and then all that is left.
_TOKEN = re.compile(
    r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|[_*].|\[[^\]]*\]|((?i:general)|[eE][-+]|.)', re.DOTALL
)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?[0-9]{1,20}(?:\.[0-9]{1,20})?)\]")
_SECTION = re.compile(r'(?:"[^"]*"|\\.|[_*].|[^;])*', re.DOTALL)
_SHOWN = re.compile(r"([^0-9]*?)([.,]?[0-9](?:[0-9.,' \xa0\u202f]*[0-9])?)([^0-9]*)")
_THOUSANDS = {"k": 3, "m": 6, "mm": 6, "b": 9, "bn": 9}
_LONGEST = 255


class Section(NamedTuple):
    """One of a format's parts, which are for numbers above, below and at zero."""

    before: str
    after: str
    power: int  # it shows the number divided by ten to this power
    percent: bool
    mask: list[str]  # the text round each of its zeros, where it has no other digit


@lru_cache(maxsize=1024)
def _section(code: str) -> Section:
    """Take one section's code apart into its places for digits and the texts round them."""
    texts = [""]
    digits = ""
    percent = False
    for quoted, escaped, currency, bare in _TOKEN.findall(code):
        if bare.lower() in ("0", "#", "?", "@", "general", "e+", "e-") or (bare in (".", ",") and digits):
            digits += bare[0]
            texts.append("")
        else:
            percent |= bare == "%"
            texts[-1] += quoted or escaped or currency or bare
    if not digits:
        return Section(before="", after="", power=0, percent=percent, mask=[])
    # Each comma at the end, or just before the decimal point, divides by a thousand.
    trailing_commas = len(digits) - len(digits.rstrip(","))
    commas_before_point = len(re.findall(r",(?=,*\.)", digits))
    power = 3 * (trailing_commas + commas_before_point)
    mask = texts if set(digits) == {"0"} else []
    return Section(before=texts[0], after=texts[-1], power=power, percent=percent, mask=mask)


@lru_cache(maxsize=1024)
def _codes(number_format: str) -> list[str]:
    """Cut a format into the codes of its sections for numbers."""
    if len(number_format) > _LONGEST:
        return [""]
    codes = []
    at = 0
    while at <= len(number_format):
        found = _SECTION.match(number_format, at)
        assert found  # it matches even an empty text
        codes.append(found[0])
        at = found.end() + 1
    return codes[:3]


def changes_meaning(number_format: str) -> bool:
    """Say whether a format scales a number, pads it as an id, or adds more than a minus to it."""
    for at, section in enumerate(map(_section, _codes(number_format))):
        harmless = " -()" if at else " "
        added = (section.before + section.after).strip(harmless)
        if section.power or len(section.mask) > 2 or added:
            return True
    return False


def _applying(number_format: str, value: Decimal) -> Section:
    """Choose the section of a format that shows a value: by its conditions, or else by the sign."""
    codes = _codes(number_format)
    if not _CONDITION.search(number_format):
        if value < 0 and len(codes) > 1:
            return _section(codes[1])
        return _section(codes[0])
    for code in codes:
        condition = _CONDITION.search(code)
        if not condition or _comparison(value, Decimal(condition[2])) in condition[1]:
            return _section(code)
    return _section(codes[-1])


def _comparison(value: Decimal, bound: Decimal) -> str:
    if value < bound:
        return "<"
    if value > bound:
        return ">"
    return "="


def formatted(text: str, number_format: str) -> Typed:
    """Make a cell of a plain number under a format of XLSX or XLS."""
    section = _applying(number_format, Decimal(text))
    if "%" in section.before + section.after:
        # A quoted percent sign is only a label: 80.3 then shows as 80.3%.
        percentage = scaled(text, 2) if section.percent else text
        return Typed("percent", percentage, percentage)
    cell = _with_affixes(text, section.before, section.after, section.power)
    if cell.type == "number" and text.isdigit() and section.mask:
        return cell._replace(note=_masked(text, section.mask))
    return cell


def as_displayed(text: str, displayed: str) -> Typed:
    """Make a cell of a plain number of ODS, which keeps the text that each cell shows."""
    found = _SHOWN.fullmatch(displayed) if len(displayed) <= _LONGEST else None
    if not found:
        is_id = text.isdigit() and re.sub("[^0-9]", "", displayed).endswith(text) and "E+" not in displayed
        as_id = displayed if is_id else text
        return Typed("number", text, as_id)
    before, digits, after = found.groups()
    cell = _with_affixes(text, before.replace("\u2212", "-"), after, _power_shown(abs(Decimal(text)), digits))
    if cell.type == "number" and text.isdigit() and digits.replace(" ", "").lstrip("0") == text:
        return cell._replace(note=displayed.strip())
    return cell


def _power_shown(value: Decimal, digits: str) -> int:
    """Find by what power of ten the digits fall short of the value, under either decimal mark."""
    bare = re.sub("[^0-9]", "", digits)
    decimals = len(re.split("[.,]", digits)[-1]) if re.search("[.,]", digits) else 0
    for power in (0, 3, 6, 9):
        if any(abs(value.scaleb(places - power) - int(bare)) <= Decimal("0.501") for places in (decimals, 0)):
            return power
    return 0


def _with_affixes(text: str, before: str, after: str, power: int) -> Typed:
    """Make a cell of a number that is shown between two texts, and divided by ten to a power."""
    as_id = text
    if text.isdigit() and re.search(r"[^\s$]", before + after):
        as_id = (before + text + after).strip()
    digits = text.removeprefix("-")
    if power and _THOUSANDS.get(after.strip(" )-").lower()) == power:
        # A letter like K only undoes the scale.
        after = re.sub("[A-Za-z]", "", after)
    elif power:
        digits = format(Decimal(scaled(digits, -power)).normalize(), "f")
        if not re.search("(?i)[kmg]w", after):
            cause = f"shows as {digits}, since its number format scales it; format it as a plain number"
            return Typed("fault", text, f"{cause}, and say its unit in the heading")
    added = before + after
    is_negative = text.startswith("-")
    harmless = " \xa0-()" if is_negative else " \xa0"
    if not added.strip(harmless) or not Decimal(text):
        return Typed("number", text, as_id)
    # A format may show a minus by colour alone.
    sign = ""
    if is_negative and not re.search(r"(?i)-\W*$|^\W*-|\(|\b[cd]r\b", added):
        sign = "-"
    return Typed("number", text, as_id, " ".join(f"{sign}{before}{digits}{after}".split()))


def _masked(digits: str, mask: list[str]) -> str:
    """Put digits in a mask: 42 under SCR-0000 is SCR-0042. The first zero takes any beyond the rest."""
    before, *after = mask
    padded = digits.zfill(len(after))
    spare = len(padded) - len(after)
    pairs = zip(padded[spare:], after, strict=True)
    return (before + padded[:spare] + "".join(digit + literal for digit, literal in pairs)).strip()
