"""Which columns of a meter file hold the SCR, the day, the time and the load."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from commands.files.meter.stamps import is_label
from commands.files.options import ReadOptions
from commands.files.remarks import Unreadable, quoted
from commands.files.values.units import units_named
from commands.files.words import key
from ledger.errors import some

Stamps = Literal["beginning", "ending"]
LoadUnit = Literal["kw", "kwh", "mw", "mwh"]

UNITS = ("kw", "kwh", "mw", "mwh")
_UNIT = "[km]wh?"
_LOAD = (
    "(?:metered|meter|interval|hourly|average|avg|net|actual)?"
    "(?:load|demand|usage|consumption|energy|reading|value)"
)
_SPAN = "(?:hour|hr|interval|period|time|datetime|timestamp)"
_CLOCK_ZONE = "(?:local|e[pds]?t|eastern|utc|gmt)?"
# For each role, the headings from the best to the least good.
_HEADINGS = {
    "scr": ("(?:scr|resource)(?:id|number|no)?", "(?:meter|account|site|customer)(?:id|number|no)?", "id"),
    "date": ("(?:read|reading|usage|interval|operating|meter|start)?date", "(?:operating)?day"),
    "time": (
        f"(?:hb|{_SPAN}?(?:beginning|begin|starting|start){_SPAN}?){_CLOCK_ZONE}",
        f"(?:he|{_SPAN}?(?:ending|end){_SPAN}?){_CLOCK_ZONE}",
        f"(?:read|local|interval)?{_SPAN}{_CLOCK_ZONE}",
    ),
    "load": (f"(?:{_LOAD})?[km]wh(?:{_LOAD})?", f"(?:{_LOAD})?[km]w(?:{_LOAD})?", _LOAD),
    "unit": ("units?|uom|unitofmeasure",),
    "time_zone": ("timezone|tz",),
}
_PATTERNS = {role: [re.compile(pattern) for pattern in patterns] for role, patterns in _HEADINGS.items()}
_LEAST_TIMES = 23
MAP_TARGETS = "scr, date, hour_beginning, hour_ending, kw or kwh"


@dataclass(frozen=True)
class Layout:
    """Places in a row. `loads` are one column, or one for each of `clocks`, or one for each of `scrs`."""

    headings: Sequence[str]
    places: Mapping[str, int]
    loads: Sequence[int]
    clocks: Sequence[str] = ()
    scrs: Sequence[str] = ()
    width: int = 0  # of the header, with any column that --map passes over

    @cached_property
    def unused(self) -> list[int]:
        taken = {*self.loads, *self.places.values()}
        return [at for at, heading in enumerate(self.headings) if heading and at not in taken]

    @property
    def stamps(self) -> Stamps | None:
        """What the headings say."""
        heading = key(self.clocks[0] if self.clocks else self._heading("time"))
        if re.search("^hb|begin|start", heading):
            return "beginning"
        return "ending" if re.search("^he|end", heading) else None

    @property
    def unit(self) -> str | None:
        if self.scrs:
            return _scr_and_unit(self.headings[self.loads[0]], self.scrs)[1]
        found = re.search(_UNIT, key(self.clocks[0] if self.clocks else self._heading("load")))
        return found[0] if found else None

    @property
    def time_zone(self) -> str:
        """One that the time's heading names, and that is not New York's clock."""
        found = re.search("(?:est|utc|gmt)$", key(self._heading("time")))
        return found[0] if found else ""

    def _heading(self, role: str) -> str:
        return self.headings[self.places[role]] if role in self.places else ""


def role_of(heading: str) -> tuple[str, int] | None:
    """With its rank among the headings for that role."""
    for role, patterns in _PATTERNS.items():
        for rank, pattern in enumerate(patterns):
            if pattern.fullmatch(key(heading)):
                return role, rank
    return None


def _scr_and_unit(heading: str, scrs: Collection[str]) -> tuple[str, str | None]:
    found = (
        None if heading in scrs else re.fullmatch(rf"(?i)(.{{1,200}}?)[ _]+[(\[]?({_UNIT})[)\]]?", heading)
    )
    return (found[1], found[2].lower()) if found else (heading, None)


def _renamed(heading: str, target: str) -> str:
    """A heading's own unit outranks the one that --map gives it."""
    own = [unit for unit in units_named(heading).get("power", ()) if unit in UNITS]
    return own[0] if target != heading and key(target) in UNITS and len(own) == 1 else target


def layout_of(line: Sequence[str], scrs: Collection[str], options: ReadOptions) -> Layout | None:
    """None unless the line is a header."""
    renames = {key(heading): target for heading, target in options.renames.items()}
    headings = [_renamed(text, renames.get(key(text), text)) for text in line]
    ranked: dict[str, list[tuple[int, int]]] = {}
    for at, heading in enumerate(headings):
        if found := role_of(heading):
            ranked.setdefault(found[0], []).append((-1 if key(line[at]) in renames else found[1], at))
    places = {role: min(found)[1] for role, found in ranked.items()}
    if "date" not in places and "time" not in places:
        return None
    times = [at for at, heading in enumerate(headings) if is_label(heading)]
    named = [at for at, heading in enumerate(headings) if _scr_and_unit(heading, scrs)[0] in scrs]
    if len(times) >= _LEAST_TIMES and "date" in places and "time" not in places:
        layout = Layout(headings, places, times, clocks=[headings[at] for at in times])
    elif "load" in places:
        layout = Layout(headings, places, [places["load"]])
    elif named and "scr" not in places:
        ids, units = zip(*(_scr_and_unit(headings[at], scrs) for at in named), strict=True)
        if len(set(units)) > 1:
            raise Unreadable("its SCRs' columns name different units; give them all in one")
        layout = Layout(headings, places, named, scrs=ids)
    else:
        return None
    for role, ranks in ranked.items():
        if len(rivals := [quoted(line[at]) for rank, at in ranks if rank == min(ranks)[0]]) > 1:
            raise Unreadable(f'{some(rivals)} may each be the {role}; pass one over with --map "HEADING="')
    return replace(layout, width=max(at for at, text in enumerate(line) if text) + 1)
