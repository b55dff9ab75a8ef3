"""What the words of a meter file say, alike in a heading, a cell and a title."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from commands.readers.words import spelled_out, whole_words

Stamps = Literal["beginning", "ending"]
LoadUnit = Literal["kw", "kwh", "mw", "mwh", "w", "wh"]


class Unit(NamedTuple):
    name: str  # as it is printed
    power: int  # of ten, to kW or kWh
    is_energy: bool


UNITS = {
    "kwh": Unit("kWh", 0, is_energy=True),
    "mwh": Unit("MWh", 3, is_energy=True),
    "wh": Unit("Wh", -3, is_energy=True),
    "kw": Unit("kW", 0, is_energy=False),
    "mw": Unit("MW", 3, is_energy=False),
    "w": Unit("W", -3, is_energy=False),
}
FOREIGN_UNIT = "[km]?va(?:r|rh|h)|[km]va|kqh?|therms?|thm|dth|[cm]cf|mmbtu|k?btu|mlbs?|gal(?:lons)?|gwh?"
SUMMARY = (
    "(?:sub|grand )?total|sum|average|mean|max(?:imum)?|min(?:imum)?|peak|highest|lowest|count|load factor"
)
TIME_WORDS = (
    "date|day|time|stamp|hour|hr|interval|period|hb|he|beginning|begin|starting|start|ending|end"
    "|reading|read|usage|operating|meter|local|eastern|e[pds]?t|utc|gmt"
)
LOAD_WORDS = "load|demand|usage|consumption|energy|reading|value|metered|interval|hourly|average|actual"

CHECK_METER = "check|redundant|shadow"  # a second meter on one supply
# Words that a heading like STARTTIME runs together.
_PIECE = re.compile(
    f"{LOAD_WORDS}|{TIME_WORDS}|[km]varh?|[km]wh|[km]w|avg|net|resource|scr|account|site|customer|number"
    "|zone|type|quality|status|flag|multiplier|length|units?|of|measure|id|no"
)
_SPELLED_UNITS = {
    r"\b([km]w) (?:hours|hrs|h)\b(?! [0-9])": r"\1h",
    r"\b([km]w) (?:hour|hr)$": r"\1h",
    r"\b([km]w)h / (?:hour|h)\b": r"\1",
    r"\bkwhrs?\b": "kwh",
    r"\bwatt ?hours?\b": "wh",
    r"\bwatts?\b": "w",
}
_LONE_W = re.compile(r"(?i)^w$|[(\[]w[)\]]|(?:_|\bin |: ?|power |demand |load )w$")

# What a channel or a column of figures may measure. The first that fits serves.
_SORTS = {
    "other": rf"{FOREIGN_UNIT}|reactive|apparent|pf|tlf|(?:power|load|loss) factor"
    r"|(?:gas|steam)(?! plant| station| works)"
    r"|cost|price|charges?|lbmp|lmp|cents|\$|percent|co 2|carbon|emissions",
    "derived": "baseline|cbl|acl|forecast|predicted|target|reduction|curtail(?:ed|ment)|shed|savings?"
    "|commit(?:ted|ment)|declared|limit|threshold|contract|prior|last (?:year|week)|budget|expected|typical"
    "|performance|variance|rolling|moving|enrolled|nominated|pledged|[iu]cap(?! meter)",
    "import": "from (?:the )?(?:grid|utility)|to (?:the )?(?:customer|site)|into (?:the )?load",
    "export": "export(?:s|ed)?|received|rec(?! cent)|rcvd?|reverse|to (?:the )?(?:grid|utility)|outflow"
    "|sold|returned|out of (?:the )?load|backfeed|injected|[km]?wh? (?:out|version)",
    "net": "net",
    "purchased": "(?:grid|utility) (?:import|purchase|meter|draw|demand|[km]wh?)\\w*|^import(?:s|ed)?",
    "generation": "solar|pv|gen|generat(?:ion|ors?|ed)|genset|production|produced|chp|cogen|fuel cell"
    "|battery|bess|inverter|turbine",
    "peak": "(?<!on )(?<!off )(?:max(?:imum)?|minimum|(?<![0-9] )min|peak|highest|lowest)",
    "delivered": "import(?:s|ed)?|delivered|del|dlvd|forward|fwd|grid|utility|purchased|inflow|revenue",
    "part": "sub|sub ?meter(?:ed|s)?|chillers?|hvac|lighting|lights|rtus?|ahus?|elevators?|tenants?|ev"
    "|compressors?|pumps?|plug|phase [abc123]|l [123]",
    "total": "total|sum|combined|aggregate[d]?|totalized|all meters|whole (?:building|site)",
}
# These measure something else only where no unit of power stands beside them.
_OTHER_WITHOUT_UNIT = (
    "temp(?:erature)?|oat|°|deg(?:rees)?|[ch]dd|humidity|rh|weather|dew ?point|wind|(?:dry|wet) bulb"
    "|volt(?:s|age)?|kv|(?<= )v|v(?:ab|bc|ca|ll|ln)|amps?|current|hz|freq(?:uency)?|thd|water"
    "|occupancy|irradiance"
)


@lru_cache(maxsize=16_384)
def plain_words(text: str) -> str:
    """Spell a text out in lower case, parting the words that a heading like HOURENDING runs together."""
    words: list[str] = []
    for word in spelled_out(text).split():
        pieces = _PIECE.findall(word)
        words += pieces if "".join(pieces) == word else [word]
    plain = " ".join(words).replace("avg", "average")
    for pattern, unit in _SPELLED_UNITS.items():
        plain = re.sub(pattern, unit, plain)
    return plain


@lru_cache(maxsize=16_384)
def has(text: str, words: str) -> bool:
    """Say whether a text has whole words that match a pattern."""
    return bool(whole_words(words).search(plain_words(text)))


@lru_cache(maxsize=16_384)
def without(text: str, words: str) -> str:
    """Give a text's plain words, less those that match a pattern."""
    return " ".join(whole_words(words).sub(" ", plain_words(text)).split())


@lru_cache(maxsize=4096)
def units_in(text: str) -> tuple[str, ...]:
    """List the units that a text names, whether or not a load can be in them."""
    units = whole_words(f"[km]wh?|wh|{FOREIGN_UNIT}").findall(plain_words(text))
    # A bare W is as often West.
    if _LONE_W.search(text[:200].strip()) or (has(text, "w") and "watt" in text.lower()):
        units.append("w")
    return tuple(dict.fromkeys(units))


def unit_in(text: str) -> str:
    """Give the one unit that a text names, if there is one."""
    units = units_in(text)
    return units[0] if len(units) == 1 else ""


def stamps_in(heading: str) -> Stamps | None:
    """Say whether a heading has its times begin or end their intervals."""
    begins = has(heading, "hb|begin|beginning|start|starting|^from")
    ends = has(heading, "he|end|ending|stop|through|until|^to")
    if begins == ends:
        return None
    return "beginning" if begins else "ending"


@lru_cache(maxsize=4096)
def measure_in(text: str) -> str:
    """Say what a channel or a column of figures measures, as far as its name says.

    That is one of import, net, total, part, peak, export, generation, derived and other, or nothing.
    """
    if has(text, _OTHER_WITHOUT_UNIT) and not unit_in(text):
        return "other"
    for sort, words in _SORTS.items():
        if has(text, words):
            return "import" if sort in ("purchased", "delivered") else sort
    return ""
