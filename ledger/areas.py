"""The nested capacity areas, and the disjoint locations that they leave."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from ledger import tariff
from ledger.calendar import EARLIEST


@dataclass(frozen=True, slots=True, eq=False)
class Area:
    """NYCA, or a Locality within it."""

    name: str
    location: str
    zones: frozenset[str]
    inside: str | None = None
    since: str = EARLIEST


def _area(entry: dict[str, Any]) -> Area:
    return Area(
        name=entry["name"],
        location=entry["location"],
        zones=frozenset(entry["zones"]),
        inside=entry.get("inside"),
        since=entry.get("since", EARLIEST),
    )


AREAS = tuple(map(_area, tariff.table("areas")["area"]))
AREA_NAMED = {area.name: area for area in AREAS}
EXTERNAL: tuple[str, ...] = tuple(tariff.table("areas")["external"])
ZONES = tuple(sorted({zone for area in AREAS for zone in area.zones}))
LOCATIONS = tuple(area.location for area in AREAS)


class AreaTree:
    """The areas that exist in one month."""

    def __init__(self, areas: Sequence[Area], month: str) -> None:
        named = {area.name: area for area in areas}

        def existing(area: Area) -> Area:
            """Give the area, or the one that holds its zones until it exists."""
            if area.since <= month or area.inside is None:
                return area
            return existing(named[area.inside])

        self.outer_first = tuple(area for area in areas if area.since <= month)
        self.parent: dict[Area, Area] = {}
        self.children: dict[Area, list[Area]] = {area: [] for area in self.outer_first}
        for area in self.outer_first:
            if area.inside is not None:
                parent = existing(named[area.inside])
                self.parent[area] = parent
                self.children[parent].append(area)
        self.root = next(area for area in self.outer_first if area not in self.parent)
        self._within: dict[Area, tuple[Area, ...]] = {}
        self.inner_first = self.within(self.root)
        self._of_location = {area.location: existing(area) for area in areas}
        self._of_zone: dict[str, Area] = {}
        for area in reversed(self.inner_first):
            self._of_zone |= dict.fromkeys(area.zones, area)

    def within(self, area: Area) -> tuple[Area, ...]:
        """Give the areas inside this one, innermost first, and then the area itself."""
        if area not in self._within:
            inside: list[Area] = []
            for child in self.children[area]:
                inside += self.within(child)
            self._within[area] = (*inside, area)
        return self._within[area]

    def around(self, area: Area) -> list[Area]:
        """List the area itself, and then each one that holds it."""
        if area not in self.parent:
            return [area]
        return [area, *self.around(self.parent[area])]

    def of_location(self, location: str) -> Area:
        """Give the location's own area. An external location counts as Rest of State."""
        return self._of_location.get(location, self.root)

    def of_zone(self, zone: str) -> Area:
        """Give the innermost area that holds the zone."""
        return self._of_zone[zone]

    def line_location(self, location: str) -> str:
        """Give the location as a line shows it.

        GHI is ROS until G-J exists, and external locations keep their names.
        """
        return location if location in EXTERNAL else self.of_location(location).location


@cache
def areas_in(month: str, edition: int = tariff.LATEST_EDITION) -> AreaTree:
    """Give the areas that exist in a month. One that a later edition added is not there."""
    names = {area["name"] for area in tariff.table("areas", edition)["area"]}
    return AreaTree([area for area in AREAS if area.name in names], month)
