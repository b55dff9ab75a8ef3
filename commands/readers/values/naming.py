"""The one zone, utility, location, auction or side that a text names.

Each serves alike for a cell, a heading, a section's label, a title and a sheet's name.
"""

import re
from collections.abc import Mapping
from functools import lru_cache

from commands.readers.values import locations
from commands.readers.values.owners import OWNERS, owner_named
from commands.readers.words import says, spelled_out
from ledger.areas import areas_in
from ledger.calendar import LATEST

_LONGEST = 200
_LONGEST_WITH_A_LONE_LETTER = 40  # in a longer text, A is a word and no zone
_LONGEST_NAME = 24
_ZONES = {
    "A": "west(?:ern)?",
    "B": "genesee?",
    "C": "central|centrl",
    "D": "north",
    "E": "mohawk|mhk ?vl",
    "F": "capital|capitl",
    "G": r"hudson|hud ?vl|hud val\w*",
    "H": "millwood|millwd",
    "I": "dunwoodie|dunwod",
    "J": r"nyc|n\.y\.c|new york city",
    "K": r"long ?island|longil|li|l\.i",
}
_LOCATIONS = {
    "GHI": r"g ?(?:-|to|thru|through) ?[ji]|g[-/, ]*h[-/, &]*i(?:[-/, ]*j)?|gj|lhv|lower hud\w*",
    "NYC": _ZONES["J"] + "|(?:in-?)?city",
    "LI": _ZONES["K"] + "|^island$",
    "ROS": r"ros|nyca|rest[- ]?of[- ]?(?:the )?(?:state|ny\w*)|a ?- ?f|upstate|state-?wide|control area",
}
_ALL_BUT = r"^\W*(?:non|not|outside|ex|excl\w*|other than)"
_EXCLUDING = r"ex\w*|not|less|outside|non"
_COMPANY = r"energy|power|gen\w*|llc|inc|trading|peak\w*|hydro|wind|solar|station"
_AREAS = {"ROS": "NYCA", "GHI": "G-J"}
_AUCTIONS = {
    "strip": "strip|(6|six) month|seasonal|capability period auction|^capability period$",
    "monthly": "monthly(?! spot)|mthly|mnthly|month (ahead|auction)",
    "spot": "spot",
}
_SIDES = {
    "buy": r"buys?|buying|bought|bot|purch\w*|long(?! island)|^([bp]|in|buyer)$",
    "sell": "sells?|selling|sold|sld|sales?|short|resale|resold|^(s|out|seller)$",
}
_LETTER_AFTER_ZONE = re.compile(r"(?<![A-Z])(?:ZONE|ZN|LZ)[- :]*([A-K])(?![A-Z])")
_LONE_LETTER = re.compile(r"(?<![A-Za-z0-9'&])Z?([A-K])(?![A-Za-z0-9'&])")
# Initials such as O&R, B/S, N/A and N.Y.C.
_NO_ZONE = re.compile(r"\b\w ?& ?\w\b|\b[BNP]/[AS]\b|N\.Y\.C|L\.I\b")
_UNIT_OF_A_PRICE = re.compile(r"(\$|price) ?([0-9]+ )*(/ |per )?[km]w\b|(/|\bper) [km]w\b")
_UNIT_OF_POWER = re.compile(r"\b[km]w\b(?! hours?)")


def _as_words(pattern: str) -> str:
    """Make a pattern match whole words only, in either case."""
    return rf"(?i)(?<![a-z])(?:{pattern})(?![a-z])"


def _search(pattern: str, text: str) -> re.Match[str] | None:
    return re.search(rf"(?i)(?<![a-z])(?:{pattern})(?![a-z])", text)


def _spaced(text: str) -> str:
    return text[:_LONGEST].replace("_", " ").replace("\u2013", "-").replace("\u2014", "-")


def _only(found: set[str]) -> str | None:
    return found.pop() if len(found) == 1 else None


@lru_cache(maxsize=8192)
def utility_in(text: str) -> str | None:
    exact = owner_named(text)
    if exact:
        return exact
    spaced = _spaced(text)
    return _only({name for name, owner in OWNERS.items() if _search(owner.pattern, spaced)})


def _without_utilities(text: str) -> str:
    for owner in OWNERS.values():
        text = re.sub(_as_words(owner.pattern), " ", text)
    return text


@lru_cache(maxsize=8192)
def zone_in(text: str) -> str | None:
    """Find a zone by its letter, or else by its name."""
    exact = locations.zone(text[:_LONGEST])
    if exact:
        return exact
    text = _without_utilities(_spaced(text))
    letters = set(_LETTER_AFTER_ZONE.findall(text.upper()))
    if len(text) <= _LONGEST_WITH_A_LONE_LETTER:
        letters.update(_LONE_LETTER.findall(_NO_ZONE.sub(" ", text)))
    # The Lower Hudson Valley is more than the zone Hudson Valley.
    if letters or _search("lower", text):
        return _only(letters)
    return _only({zone for zone, pattern in _ZONES.items() if _search(pattern, text)})


@lru_cache(maxsize=8192)
def location_in(text: str) -> str | None:
    """Find a location by its name, or else by a zone within it."""
    spaced = _spaced(text)
    found = [location for location, pattern in _LOCATIONS.items() if _search(pattern, spaced)]
    # As in "G-J excluding NYC".
    if "GHI" in found and _search(_EXCLUDING, spaced):
        return "GHI"
    if _search(_ALL_BUT, spaced):
        return None
    if found:
        return _only(set(found))
    zone = zone_in(text)
    return areas_in(LATEST).of_zone(zone).location if zone else None


def exact_location(text: str) -> str | None:
    """Find a location in a text that is little more than its name."""
    if len(text) > _LONGEST_NAME or says(text, _COMPANY):
        return None
    return location_in(text)


def area_in(text: str) -> str | None:
    """Find the area whose price a place takes."""
    location = location_in(text)
    return _AREAS.get(location, location) if location else None


def _one_of(patterns: Mapping[str, str], text: str) -> str | None:
    """Give the one value whose pattern a text fits."""
    return _only({value for value, pattern in patterns.items() if says(text, pattern)})


def auction_in(text: str) -> str | None:
    return _one_of(_AUCTIONS, text)


def side_in(text: str) -> str | None:
    return _one_of(_SIDES, text)


def deal_type_in(text: str) -> str | None:
    """Find whether a deal is bilateral, or in which auction it was made."""
    return "bilateral" if says(text, "bilateral|bilat|otc") else auction_in(text)


def event_type_in(text: str) -> str | None:
    if says(text, "tests?"):
        return "test"
    return "event" if says(text, "events?|mandatory|activation|call") else None


def power_unit_in(text: str) -> str | None:
    """Find the one unit of power that a text names, leaving aside those of prices and energy."""
    rest = _UNIT_OF_A_PRICE.sub("", spelled_out(text))
    return _only(set(_UNIT_OF_POWER.findall(rest)))
