"""What a meter file's title, sheet name or file name says of its loads and times."""

import re
from typing import NamedTuple

from commands.files.meter.layouts import UNITS, Layout, Stamps
from commands.files.options import ReadOptions
from commands.files.remarks import Remarks, Unreadable
from commands.files.tables.captions import Caption
from commands.files.words import key

_STAMPS: dict[Stamps, re.Pattern[str]] = {
    "beginning": re.compile(r"(?i)\b(?:hour|interval)s?[- _](?:beginning|starting)\b(?!:? *[0-9])"),
    "ending": re.compile(r"(?i)\b(?:hour|interval)s?[- _]ending\b(?!:? *[0-9])"),
}


class Said(NamedTuple):
    unit: str | None
    stamps: Stamps | None
    time_zone: str


def said_above(
    name: str, caption: Caption, layout: Layout, unit: str | None, options: ReadOptions, remarks: Remarks
) -> Said:
    """`unit` is that of --unit, which outranks only the file's name."""
    firm = [source.text for source in caption.sources if source.is_firm]
    stamps = [stamps for stamps, pattern in _STAMPS.items() if any(map(pattern.search, firm))]
    zone = next((key(value) for column, value in options.constants.items() if key(column) == "timezone"), "")
    if not (zone or layout.time_zone or "time_zone" in layout.places) and (clue := caption.time_zone()):
        zone = clue.value
        way = "if they follow New York's clock, give --set time_zone=EPT"
        remarks.warn(name, f"its times are read as {zone.upper()}, from {clue.source}; {way}")
    return Said(_unit(name, caption, layout, unit, remarks), stamps[0] if len(stamps) == 1 else None, zone)


def _unit(name: str, caption: Caption, layout: Layout, given: str | None, remarks: Remarks) -> str | None:
    clues = caption.units("power")
    if scale := next((clue for clue in caption.units("scale") if clue.source.is_firm), None):
        raise Unreadable(f"{scale.source} names a scale ({scale.value}); give the loads in plain kW or kWh")
    if len(clues) != 1 or "unit" in layout.places or (given and not clues[0].source.is_firm):
        return given
    [(unit, source)] = clues
    if layout.unit:
        if source.is_firm and unit in UNITS and unit[0] != layout.unit[0]:
            raise Unreadable(f"{source} and the heading name different units; mend the one that is wrong")
    elif unit not in UNITS:
        raise Unreadable(f"{source} names a unit ({unit}) that is not kW, kWh, MW or MWh")
    else:
        remarks.warn(name, f"its loads are read in the unit that {source} names")
    return unit
