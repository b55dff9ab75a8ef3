"""Zones, areas and locations under the names that NYISO's pages and files give them."""

import re

from ledger.areas import AREA_NAMED, AREAS, ZONES, areas_in
from ledger.calendar import LATEST
from ledger.forms import Form

_ZONE_NAMES = {
    "A": ("west",),
    "B": ("genese", "genesee"),
    "C": ("centrl", "central"),
    "D": ("north",),
    "E": ("mhkvl", "mohawkvalley"),
    "F": ("capitl", "capital"),
    "G": ("hudvl", "hudsonvalley"),
    "H": ("millwd", "millwood"),
    "I": ("dunwod", "dunwoodie"),
    "J": ("nyc", "newyorkcity"),
    "K": ("li", "longil", "longisland"),
}
_OTHER_NAMES = {
    "NYCA": ("newyorkcontrolarea",),
    "G-J": ("ghij", "gtoj"),
    "ROS": ("restofstate", "af"),
    "GHI": ("gi", "gtoi"),
    "HQ": ("hydroquebec", "hydroquébec", "quebec", "québec"),
    "IESO": ("oh", "ontario"),
    "NE": ("isone", "npx", "newengland", "isonewengland"),
}


class OtherSort(ValueError):
    """An area where a location is asked for, or the reverse."""

    def __init__(self, cause: str, counterpart: str) -> None:
        super().__init__(cause)
        self.counterpart = counterpart


def _key(text: str) -> str:
    # NY_C and NY-C are zone C, and not the city.
    text = re.sub(r"(?i)^ny[-_ ]+(?=[a-k]$)", "", text)
    return re.sub(r"^(?:load ?)?zones?|locality$|[\W_]", "", text.lower())


def _zones_by_key() -> dict[str, str]:
    """Give the zone for each way to write one: its letter, its name, or both in either order."""
    zones = {}
    for letter in ZONES:
        lower = letter.lower()
        zones[lower] = letter
        for name in _ZONE_NAMES.get(letter, ()):
            for key in (name, lower + name, name + lower):
                zones[key] = letter
    return zones


_ZONES = _zones_by_key()
_PLACES = {key: place for place, names in _OTHER_NAMES.items() for key in (_key(place), *names)}


def zone(text: str) -> str | None:
    return _ZONES.get(_key(text))


def place(form: Form, text: str) -> str | None:
    """Find the area or the location that a text names, whichever the form asks for."""
    key = _key(text)
    name = next((choice for choice in form.choices if _key(choice) == key), _PLACES.get(key))
    if name is None and key in _ZONES:
        area = areas_in(LATEST).of_zone(_ZONES[key])
        if form.family == "location":
            name = area.location
        elif len(area.zones) == 1:
            name = area.name
    if name is None or name in form.choices:
        return name
    if form.family == "location" and name in AREA_NAMED:
        rest = AREA_NAMED[name].location
        cause = f"{name} is an area, which holds several locations; the rest of {name} is {rest}"
        raise OtherSort(cause, rest)
    for area in AREAS:
        if area.location == name:
            cause = f"{name} is a location, and only a part of an area; that area is {area.name}"
            raise OtherSort(cause, area.name)
    return None
