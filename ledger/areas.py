"""The nested capacity areas, and the disjoint locations that they leave."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from ledger import tariff
from ledger.calendar import EARLIEST


@dataclass(frozen=True, slots=True, eq=False)
class Area:
    name: str
    location: str
    zones: frozenset[str]
    inside: str | None = None
    since: str = EARLIEST


AREAS = tuple(
    Area(a["name"], a["location"], frozenset(a["zones"]), a.get("inside"), a.get("since", EARLIEST))
    for a in tariff.table("areas")["area"]
)
AREA_NAMED = {area.name: area for area in AREAS}
EXTERNAL: tuple[str, ...] = tuple(tariff.table("areas")["external"])
ZONES = tuple(sorted({zone for area in AREAS for zone in area.zones}))
LOCATIONS = tuple(area.location for area in AREAS)


class AreaTree:
    """The areas that exist in one month."""

    def __init__(self, areas: Sequence[Area], month: str) -> None:
        named = {area.name: area for area in areas}

        def existing(area: Area) -> Area:
            return area if area.since <= month or area.inside is None else existing(named[area.inside])

        self.outer_first = tuple(area for area in areas if area.since <= month)
        self.parent = {a: existing(named[a.inside]) for a in self.outer_first if a.inside is not None}
        self.root = next(area for area in self.outer_first if area not in self.parent)
        self.children = {a: [c for c, p in self.parent.items() if p is a] for a in self.outer_first}
        self._within: dict[Area, tuple[Area, ...]] = {}
        self.inner_first = self.within(self.root)
        self._of_location = {area.location: existing(area) for area in areas}
        self._of_zone = {zone: area for area in reversed(self.inner_first) for zone in area.zones}

    def within(self, area: Area) -> tuple[Area, ...]:
        """The areas inside this one, innermost first, and then the area itself."""
        if area not in self._within:
            inside = (inner for child in self.children[area] for inner in self.within(child))
            self._within[area] = (*inside, area)
        return self._within[area]

    def around(self, area: Area) -> list[Area]:
        """The area itself, and then each one that holds it."""
        return [area, *self.around(self.parent[area])] if area in self.parent else [area]

    def of_location(self, location: str) -> Area:
        """The location's own area. An external location counts as Rest of State."""
        return self._of_location.get(location, self.root)

    def of_zone(self, zone: str) -> Area:
        """The innermost area that holds the zone."""
        return self._of_zone[zone]

    def line_location(self, location: str) -> str:
        """The location as a line shows it: GHI is ROS until G-J exists; external ones keep their names."""
        return location if location in EXTERNAL else self.of_location(location).location


@cache
def areas_in(month: str, edition: int = tariff.LATEST_EDITION) -> AreaTree:
    """An area that a later edition added is not there."""
    names = {area["name"] for area in tariff.table("areas", edition)["area"]}
    return AreaTree([area for area in AREAS if area.name in names], month)
