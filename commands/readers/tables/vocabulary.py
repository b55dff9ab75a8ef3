"""Every heading that stands for a column of a kind."""

import re
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from functools import cache
from typing import NamedTuple

from commands.readers.tables.synonyms import FAINT, PARTS, synonyms
from commands.readers.values.numbers import SCALES
from commands.readers.values.spelling import UNSTATED
from commands.readers.values.units import MEASURES, units_named, without_units
from commands.readers.words import LONGEST, key, words
from ledger import forms
from ledger.facts.load import Requirement
from ledger.kinds import Column, Kind

_UNIT_WORDS = ("mw", "kw", "pct")
MAPPED, EVERYDAY = 0, 4


class Match(NamedTuple):
    column: str
    unit: str = ""  # as the heading names it
    rank: int = MAPPED  # of two headings for one column, the lower wins
    part: str = ""  # one of PARTS, where two headings give the column between them


def _stem(name: str) -> str:
    parts = words(name)
    return "".join(parts[:-1] if parts and parts[-1] in _UNIT_WORDS else parts)


def _with_units(stem: str, column: Column, rank: int, part: str = "") -> Iterator[tuple[str, Match]]:
    for unit, power in SCALES[column.form.unit].items():
        for spelling in (stem + unit, unit + stem):
            yield spelling, Match(column.name, unit, rank + bool(power), part)
        if unit.startswith("usd") and unit != "usd":
            for spelling in (unit.removeprefix("usd"), unit.removesuffix("onth"), unit.removesuffix("month")):
                yield stem + spelling, Match(column.name, unit, rank + 1, part)
    if stem:
        is_power = MEASURES.get(column.form.unit) == "power"
        yield stem, Match(column.name, UNSTATED * is_power, EVERYDAY + 2 * bool(column.form.unit), part)


def _spellings(kind: Kind, column: Column) -> Iterator[tuple[str, Match]]:
    name = key(column.name)
    yield name, Match(column.name, rank=1)
    others = []
    if column.form.family in ("date", "time"):
        others += [f"{name}date", f"date{name}", f"{name}on", f"{name}time"]
    elif column.form in (forms.PARTICIPANT, forms.SCR, forms.ID):
        others.append(f"{name}id")
    for other in others:
        yield other, Match(column.name, rank=2)
    for unit, power in SCALES[column.form.unit].items():
        if not power:
            yield name + unit, Match(column.name, unit, 2)
    if column.form.unit:
        yield from _with_units(_stem(column.name), column, 2)
    for synonym in synonyms(kind.name, column.name):
        yield from _with_units(synonym, column, EVERYDAY)
    for word in FAINT.get((kind.name, column.name), ()):
        yield word, Match(column.name, rank=EVERYDAY + 1)
    for part in _parts(kind, column):
        for synonym in PARTS[part].split():
            yield from _with_units(synonym, column, EVERYDAY, part)


def takes_terms(kind: Kind) -> bool:
    """Say whether a row with a start and an end can stand for a fact in each month between them."""
    if "month" not in kind.names or "start" in kind.names or "value" in kind.names:
        return False
    month = kind.column("month")
    return not month.optional and (month.key or month.form is forms.MONTHS)


def _parts(kind: Kind, column: Column) -> tuple[str, ...]:
    if column.name == "month" and takes_terms(kind):
        return ("start", "end")
    if kind is Requirement.kind and column.name == "period":
        return ("year",)
    return ("debit", "credit") if column.name == "amount" else ()


@cache
def vocabulary(kind: Kind) -> dict[str, Match]:
    spellings = [pair for column in kind.columns for pair in _spellings(kind, column)]
    if "id" in kind.names:
        spellings += [(f"{word}id", Match("id", rank=2)) for word in (key(kind.name), words(kind.name)[-1])]
    if "price" in kind.names:
        spellings += [(unit, Match("price", unit, EVERYDAY + 2)) for unit in ("usdkwmonth", "usdmwmonth")]
    return dict(sorted(spellings, key=lambda pair: -pair[1].rank))


def column_named(kind: Kind, name: str) -> str | None:
    return next((column for column in kind.names if key(column) == key(name)), None)


def unit_named(heading: str, column: Column) -> str:
    """Of the units that the column can be given in, the one that a heading names."""
    scales = SCALES[column.form.unit]
    named = [*units_named(heading).get(MEASURES.get(column.form.unit, ""), ()), *words(heading)]
    joined = [unit for unit in scales if re.search(f"[a-z]({unit.upper()}|{unit.title()})$", heading)]
    return next((unit for unit in (*named, *joined) if unit in scales), "")


def nearest(headings: Sequence[str], column: str) -> str | None:
    """Of headings that were not recognised, the one most likely meant for the column."""
    near = [" ".join(text[:LONGEST].split()) for text in headings if _resembles(text, column)]
    return max(near, key=lambda text: SequenceMatcher(None, key(text), key(column)).ratio(), default=None)


def _resembles(heading: str, column: str) -> bool:
    # The month of $/kW-month is no month.
    heading = without_units(heading) if "price" in units_named(heading) else heading
    written, stem = _stem(heading), _stem(column)
    noun = [word for word in words(column) if word not in _UNIT_WORDS][-1:] or words(column)
    if noun[0] in words(heading):
        return True
    if not written or not stem:
        return False
    if written in (stem, words(column)[0]) or (len(stem) > 3 and written.startswith(stem)):
        return True
    if len(written) > 4 and stem.startswith(written):
        return True
    alike = SequenceMatcher(None, written, stem).ratio()
    return alike >= 0.8 or (alike >= 0.75 and sorted(written) == sorted(stem))
