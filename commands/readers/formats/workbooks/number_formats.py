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
    texts, digits = [""], ""
    percent = False
    for quoted, escaped, currency, bare in _TOKEN.findall(code):
        if bare.lower() in ("0", "#", "?", "@", "general", "e+", "e-") or (bare in (".", ",") and digits):
            digits += bare[0]
            texts.append("")
        else:
            percent |= bare == "%"
            texts[-1] += quoted or escaped or currency or bare
    power = 3 * (len(digits) - len(digits.rstrip(",")) + len(re.findall(r",(?=,*\.)", digits)))
    after = texts[-1] if digits else ""
    return Section(texts[0] if digits else "", after, power, percent, texts if set(digits) == {"0"} else [])


@lru_cache(maxsize=1024)
def _codes(number_format: str) -> list[str]:
    codes, at = [], 0
    while at <= len(number_format) <= _LONGEST and (found := _SECTION.match(number_format, at)):
        codes.append(found[0])
        at = found.end() + 1
    return codes[:3] or [""]


def changes_meaning(number_format: str) -> bool:
    return any(
        section.power
        or len(section.mask) > 2
        or (section.before + section.after).strip(" -()" if at else " ")
        for at, section in enumerate(map(_section, _codes(number_format)))
    )


def _applying(number_format: str, value: Decimal) -> Section:
    codes = _codes(number_format)
    if not _CONDITION.search(number_format):
        return _section(codes[1 if value < 0 and len(codes) > 1 else 0])
    for code in codes:
        if not (found := _CONDITION.search(code)):
            break
        bound = Decimal(found[2])
        if ("<" if value < bound else ">" if value > bound else "=") in found[1]:
            break
    return _section(code)


def formatted(text: str, number_format: str) -> Typed:
    """A plain number under a format of XLSX or XLS."""
    section = _applying(number_format, Decimal(text))
    if "%" in section.before + section.after:
        # A quoted percent sign is only a label: 80.3 then shows as 80.3%.
        percentage = scaled(text, 2) if section.percent else text
        return Typed("percent", percentage, percentage)
    cell = _dressed(text, section.before, section.after, section.power)
    if cell.type == "number" and text.isdigit() and section.mask:
        return cell._replace(note=_masked(text, section.mask))
    return cell


def as_displayed(text: str, displayed: str) -> Typed:
    """A plain number of ODS, which keeps the text that each cell shows."""
    if len(displayed) > _LONGEST or not (found := _SHOWN.fullmatch(displayed)):
        is_id = text.isdigit() and re.sub("[^0-9]", "", displayed).endswith(text) and "E+" not in displayed
        return Typed("number", text, displayed if is_id else text)
    before, digits, after = found.groups()
    cell = _dressed(text, before.replace("\u2212", "-"), after, _power_shown(abs(Decimal(text)), digits))
    if cell.type == "number" and text.isdigit() and digits.replace(" ", "").lstrip("0") == text:
        return cell._replace(note=displayed.strip())
    return cell


def _power_shown(value: Decimal, digits: str) -> int:
    """By what power of ten the digits fall short of the value, whichever mark is the decimal one."""
    bare = re.sub("[^0-9]", "", digits)
    decimals = len(re.split("[.,]", digits)[-1]) if re.search("[.,]", digits) else 0
    for power in (0, 3, 6, 9):
        if any(abs(value.scaleb(places - power) - int(bare)) <= Decimal("0.501") for places in (decimals, 0)):
            return power
    return 0


def _dressed(text: str, before: str, after: str, power: int) -> Typed:
    as_id = (
        (before + text + after).strip() if text.isdigit() and re.search(r"[^\s$]", before + after) else text
    )
    digits = text.removeprefix("-")
    if power and _THOUSANDS.get(after.strip(" )-").lower()) == power:
        after, power = re.sub("[A-Za-z]", "", after), 0
    elif power:
        digits = format(Decimal(scaled(digits, -power)).normalize(), "f")
        if not re.search("(?i)[kmg]w", after):
            cause = f"shows as {digits}, since its number format scales it; format it as a plain number"
            return Typed("fault", text, f"{cause}, and say its unit in the heading")
    added = before + after
    if not added.strip(" \xa0-()" if text.startswith("-") else " \xa0") or not Decimal(text):
        return Typed("number", text, as_id)
    # A format may show a minus by colour alone.
    sign = "-" if text.startswith("-") and not re.search(r"(?i)-\W*$|^\W*-|\(|\b[cd]r\b", added) else ""
    return Typed("number", text, as_id, " ".join(f"{sign}{before}{digits}{after}".split()))


def _masked(digits: str, mask: list[str]) -> str:
    """42 under SCR-0000 is SCR-0042. The first zero takes any digits beyond the mask's."""
    before, *after = mask
    padded = digits.zfill(len(after))
    spare = len(padded) - len(after)
    pairs = zip(padded[spare:], after, strict=True)
    return (before + padded[:spare] + "".join(digit + literal for digit, literal in pairs)).strip()
