"""Which column of a kind each heading stands for."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from commands.files.grids.grid import Grid
from commands.files.options import ReadOptions
from commands.files.values.numbers import SCALES
from commands.files.words import LONGEST, key, words
from ledger import forms
from ledger.kinds import Column, Kind

# What `facts` adds to each row.
PROVENANCE = ("batch", "file", "row")

_UNIT_WORDS = ("mw", "kw", "pct")
_UNITS = {unit for units in SCALES.values() for unit in units}
_SYNONYMS = {
    "period": ("capabilityperiod",),
    "year": ("capabilityyear",),
    "month": ("deliverymonth", "obligationmonth"),
    "zone": ("loadzone",),
    "district": ("transmissiondistrict",),
    "area": ("locality",),
    "location": ("locality",),
    "auction": ("auctiontype",),
    "hour": ("hourbeginning",),
    "participant": ("marketparticipant",),
    "name": ("participantname", "companyname"),
}
# In a heading that --map names: a unit that no power of ten turns into the column's.
_FOREIGN_UNIT = re.compile(r"\b(?:[kmg]wh|[km]w (?:day|year|yr)|thousands|millions|000s?|cents)\b")


def _stem(name: str) -> str:
    parts = words(name)
    return "".join(parts[:-1] if parts and parts[-1] in _UNIT_WORDS else parts)


class Match(NamedTuple):
    column: str
    unit: str = ""  # as the heading names it
    rank: int = 0  # of two headings for one column, the lower wins


def _spellings(column: Column) -> Iterator[tuple[str, Match]]:
    name, stem = key(column.name), _stem(column.name)
    yield name, Match(column.name, rank=1)
    others = list(_SYNONYMS.get(column.name, ()))
    if column.form.family in ("date", "time"):
        others += [f"{name}date", f"date{name}", f"{name}on", f"{name}time"]
    elif column.form in (forms.PARTICIPANT, forms.SCR, forms.ID):
        others.append(f"{name}id")
    for other in others:
        yield other, Match(column.name, rank=2)
    for unit, power in SCALES[column.form.unit].items():
        for spelling in (stem + unit, unit + stem, *([] if power else [name + unit])):
            yield spelling, Match(column.name, unit, 3 if power else 2)
        if unit.startswith("usd") and unit != "usd":
            yield stem + unit.removeprefix("usd"), Match(column.name, unit, 3)


@cache
def vocabulary(kind: Kind) -> dict[str, Match]:
    spellings = [pair for column in kind.columns for pair in _spellings(column)]
    if "id" in kind.names:
        spellings += [(f"{word}id", Match("id", rank=2)) for word in (key(kind.name), words(kind.name)[-1])]
    return dict(sorted(spellings, key=lambda pair: -pair[1].rank))


def column_named(kind: Kind, name: str) -> str | None:
    return next((column for column in kind.names if key(column) == key(name)), None)


def _unit_named(heading: str, column: Column) -> str:
    spaced = " ".join(words(heading))
    for unit in sorted(SCALES[column.form.unit], key=len, reverse=True):
        pattern = unit if len(unit) <= 3 else f"{unit[3:5]} ?month"
        if re.search(rf"\b{pattern}\b", spaced) or re.search(
            f"[a-z]({unit.upper()}|{unit.title()})$", heading
        ):
            return unit
    return ""


def lift_units(grid: Grid) -> None:
    """A row of nothing but units belongs to the headings above it."""
    for (index, above), (_, line) in pairwise(grid.head()):
        units = {at: text for at, text in enumerate(line) if text}
        named = [at for at, text in units.items() if text != "-"]
        if named and all(above[at] and key(units[at]) in _UNITS for at in named):
            for at, text in units.items():
                column = grid.columns[at] = list(grid.columns[at])
                column[index : index + 2] = f"{above[at]} {text}" if at in named else above[at], ""
            return


def names_foreign_unit(heading: str) -> bool:
    return bool(_FOREIGN_UNIT.search(" ".join(words(heading))))


@dataclass(frozen=True)
class Header:
    """One row of a grid, taken as the header of one kind."""

    kind: Kind
    index: int
    headings: Sequence[str]
    matches: Mapping[int, Match]  # by place in the row
    dropped: frozenset[int]  # by --map "Heading="
    constants: Mapping[str, str]

    @property
    def missing(self) -> list[str]:
        present = {match.column for match in self.matches.values()} | set(self.constants)
        return [c.name for c in self.kind.columns if not c.optional and c.name not in present]

    @property
    def is_ours(self) -> bool:
        """Whether `facts` wrote the file, so that every value in it is meant as it stands."""
        return tuple(self.headings[-len(PROVENANCE) :]) == PROVENANCE

    @property
    def unused(self) -> list[int]:
        ours = PROVENANCE if set(PROVENANCE) <= set(map(key, self.headings)) else ()
        taken = self.dropped.union(self.matches)
        return [
            at for at, text in enumerate(self.headings) if text and at not in taken and key(text) not in ours
        ]

    @property
    def convinces(self) -> bool:
        """Whether the headings alone show the kind. Nearly any report has the one column of `participant`."""
        enough = min(3, len(self.kind.columns), len(self.unused) + 1)
        return not self.missing and len(self.matches) >= enough


def match_header(kind: Kind, index: int, headings: Sequence[str], options: ReadOptions) -> Header:
    renames = {key(heading) or heading: target for heading, target in options.renames.items()}
    known = vocabulary(kind)
    matches, dropped = {}, set()
    for at, heading in enumerate(headings):
        if not heading:
            continue
        target = renames.get(key(heading) or heading)
        if target is not None and not target.strip():
            dropped.add(at)
        elif target is not None and (match := known.get(key(target))):
            # --map "Usage=load_kw" says what unit a bare heading is in.
            matches[at] = Match(match.column, _unit_named(heading, kind.column(match.column)) or match.unit)
        elif match := known.get(key(heading)):
            matches[at] = match
    best = {match.column: match.rank for match in sorted(matches.values(), key=lambda match: -match.rank)}
    matches = {at: match for at, match in matches.items() if match.rank == best[match.column]}
    constants = {c: value for name, value in options.constants.items() if (c := column_named(kind, name))}
    return Header(kind, index, headings, matches, frozenset(dropped), constants)


def nearest(headings: Sequence[str], column: str) -> str | None:
    """Of headings that were not recognised, the one most likely meant for the column."""
    near = [" ".join(text[:LONGEST].split()) for text in headings if _resembles(text, column)]
    return max(near, key=lambda text: SequenceMatcher(None, key(text), key(column)).ratio(), default=None)


def _resembles(heading: str, column: str) -> bool:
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
