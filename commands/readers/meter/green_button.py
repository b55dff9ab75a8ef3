"""Green Button XML (the ESPI standard), as a table of intervals with its recipe."""

import re
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, pairwise
from operator import itemgetter
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from commands.readers import limits
from commands.readers.formats.grid import Grid, scaled
from commands.readers.meter.blocks import Rows
from commands.readers.meter.cells import Cells
from commands.readers.meter.notes import Ids
from commands.readers.meter.plan import KIND
from commands.readers.meter.sites import Directory
from commands.readers.meter.vocabulary import measure_in
from commands.readers.recipes.recipe import Source, TableRecipe
from commands.readers.remarks import Unreadable, quoted
from ledger.grouping import grouped
from ledger.messages import Message

HEADINGS = ("account", "usage_point", "uom", "start", "duration", "value", "quality")
RECIPE = TableRecipe(
    kind=KIND,
    headings=HEADINGS,
    fields={
        "scr": (Source(column="account"), Source(place="caption")),
        "account": (Source(column="account"),),
        "usage_point": (Source(column="usage_point"),),
        "unit": (Source(column="uom"),),
        "day": (Source(column="start"),),
        "minutes": (Source(column="duration", unit="seconds"),),
        "load": (Source(column="value"),),
        "flag": (Source(column="quality"),),
    },
    constants={"stamps": "beginning"},
)

_WH = "72"  # as a uom
_W = "38"
_UNITS = {_WH: "Wh", _W: "W"}
_ELECTRICITY = "0"  # as a ServiceCategory's kind
_ELECTRIC_COMMODITIES = ("", "0", "1", "2")
_FORWARD = ("", "0", "1")
_NET = "4"
_REVERSE = "19"
_REGISTERS = ("1", "2", "3", "9")  # as an accumulationBehaviour
_EXTREMES = ("8", "9")  # as a dataQualifier: an interval's highest or lowest value
# Words that the flags' own vocabulary knows, and the standard's names for the codes that it must ask about.
_QUALITIES = dict.fromkeys((0, 14, 17, 18, 19), "valid") | {
    7: "edited",
    8: "estimated",
    9: "interpolated",
    10: "questionable",
    11: "derived",
    12: "projected",
    13: "mixed",
    15: "normalized for weather",
}
# The places of a reading's numbers in `_Entry.readings`.
_READING_WIDTH = 5
_START = 1
_SECONDS = 2
_VALUE = 3
_NO_QUALITY = -1
_NO_VALUE = -(2**63)
_HOUR_SECONDS = 3600
_DEEPEST = 40
_LONGEST_TEXT = 2000
_ROWS_AT_ONCE = 20_000
_WHOLE = re.compile("[-+]?[0-9]{1,17}")


@dataclass
class _Entry:
    """One resource of the feed: a usage point, a meter reading, a reading type or blocks of intervals."""

    kind: str = ""
    title: str = ""
    own: str = ""
    up: str = ""
    related: list[str] = field(default_factory=list)
    values: dict[str, str] = field(default_factory=dict)
    # Five numbers to a reading: its place in the file, its start, its seconds, its value and its quality.
    readings: "array[int]" = field(default_factory=lambda: array("q"))

    def holds(self, child: "_Entry") -> bool:
        is_linked = bool({child.up, child.own} & set(self.related))
        return is_linked or bool(self.own and (child.own or child.up).startswith(f"{self.own}/"))


@dataclass(eq=False)
class _Channel:
    point: _Entry
    type: dict[str, str]
    readings: "array[int]" = field(default_factory=lambda: array("q"))

    @cached_property
    def power(self) -> int:
        text = self.type.get("powerOfTenMultiplier") or "0"
        if not re.fullmatch("[-+]?[0-9]", text):
            cause = f"has the powerOfTenMultiplier {quoted(text)}; expected a number from -9 to 9"
            raise Unreadable(Message("bad_value", cause))
        return int(text)

    def each(self) -> Iterator[tuple[int, ...]]:
        """Go through the readings, as tuples of their five numbers."""
        numbers = iter(self.readings)
        return zip(*[numbers] * _READING_WIDTH, strict=True)

    def in_order_of_time(self) -> list[tuple[int, ...]]:
        return sorted(self.each(), key=itemgetter(_START))


def is_green_button(opening: bytes) -> bool:
    text = opening.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \r\n\t").lower()
    return text.startswith(b"<") and bool(
        re.search(rb"naesb\.org/espi|<(?:\w+:)?(?:feed|intervalblock)\b", text)
    )


def header() -> Grid:
    return Grid.of([HEADINGS])


class GreenButton:
    """A feed's readings of electricity drawn from the grid. Its rows are numbered by its IntervalReadings."""

    def __init__(self, pieces: Iterable[bytes]) -> None:
        self.passed_over: dict[str, None] = {}
        entries = _parse(pieces)
        self._accounts = {entry.values["accountId"] for entry in entries if "accountId" in entry.values}
        channels = [channel for channel in _channels(entries) if self._is_load(channel)]
        if not any(entry.readings for entry in entries):
            self.passed_over["a Green Button file with no IntervalReading"] = None
        by_point = grouped(channels, lambda channel: id(channel.point))
        self._channels = [channel for own in by_point.values() for channel in self._best(own)]

    def rows(self, directory: Directory) -> Iterator[Rows]:
        for channel in self._channels:
            point = channel.point
            account = self._account(point, directory)
            labels = (account, _name(point), _UNITS[channel.type["uom"]])
            readings = _differences(channel) if _is_register(channel) else channel.each()
            while run := list(islice(readings, _ROWS_AT_ONCE)):
                lines = [(*labels, *_texts(reading, channel)) for reading in run]
                yield Rows(Cells.of(list(zip(*lines, strict=True))), [reading[0] for reading in run])

    def _account(self, point: _Entry, directory: Directory) -> str:
        """Give the account that a usage point's title or address names, or else the feed's only one."""
        in_title = Ids().after(point.title).account
        in_address = point.own.rpartition("/")[2]
        if len(in_address) <= 4:
            in_address = ""
        for text in (in_title, point.title, in_address):
            match = directory.find(text)
            if match:
                return match.account or match.scr
        if len(self._accounts) == 1:
            return "".join(self._accounts)
        return in_title

    def _is_load(self, channel: _Channel) -> bool:
        kind = channel.point.values.get("kind", _ELECTRICITY)
        flow = channel.type.get("flowDirection", "")
        if kind != _ELECTRICITY or channel.type.get("commodity", "") not in _ELECTRIC_COMMODITIES:
            why = "gas, or another service than electricity"
        elif "uom" not in channel.type:
            cause = "is Green Button XML whose readings have no ReadingType with a unit (uom)"
            raise Unreadable(Message("unclear_unit", cause))
        elif channel.type["uom"] not in _UNITS:
            why = f"readings that are neither Wh nor W (uom {channel.type['uom']})"
        elif flow == _REVERSE:
            why = "what is exported to the grid"
        elif flow not in (*_FORWARD, _NET):
            why = f"readings of flowDirection {flow}"
        elif channel.type.get("dataQualifier") in _EXTREMES and channel.type["uom"] == _W:
            why = "peak demands"
        elif min(channel.readings[_SECONDS::_READING_WIDTH]) > _HOUR_SECONDS:
            why = "readings of more than an hour"
        else:
            return True
        self.passed_over[why] = None
        return False

    def _best(self, channels: list[_Channel]) -> list[_Channel]:
        """Keep, of one usage point's channels, those that say most directly what was drawn."""

        def rank(channel: _Channel) -> tuple[bool, bool]:
            return channel.type.get("flowDirection") == _NET, channel.type["uom"] != _WH

        best = min(map(rank, channels))
        if any(rank(channel) != best for channel in channels):
            self.passed_over["net energy or demand, beside the energy delivered"] = None
        return [channel for channel in channels if rank(channel) == best]


def _name(point: _Entry) -> str:
    """Name a usage point by its address, or by its title where that suggests a generator or a submeter."""
    if measure_in(point.title) in ("generation", "part"):
        return f"{point.title} {point.own.rpartition('/')[2]}".strip()
    return point.own or point.title


def _texts(reading: tuple[int, ...], channel: _Channel) -> tuple[str, str, str, str]:
    _, start, seconds, value, quality = reading
    if quality == _NO_QUALITY and channel.type.get("defaultQuality", "").isdecimal():
        quality = int(channel.type["defaultQuality"])
    flag = "" if quality == _NO_QUALITY else _QUALITIES.get(quality, f"code {quality}")
    figure = "" if value == _NO_VALUE else scaled(str(value), channel.power)
    return str(start), str(seconds), figure, flag


def _is_register(channel: _Channel) -> bool:
    """Say whether the values run on like a meter's dial, as they are marked to, and not only so marked."""
    if channel.type.get("accumulationBehaviour") not in _REGISTERS or channel.type["uom"] != _WH:
        return False
    values = [reading[_VALUE] for reading in channel.in_order_of_time()]
    steps = [later - earlier for earlier, later in pairwise(values)]
    return 10 * sum(step < 0 for step in steps) <= len(steps) and any(steps)


def _differences(channel: _Channel) -> Iterator[tuple[int, ...]]:
    """Give the energy in each interval, taking each value for the register at its interval's end."""
    for earlier, later in pairwise(channel.in_order_of_time()):
        _, earlier_start, earlier_seconds, earlier_value, _ = earlier
        number, start, seconds, value, quality = later
        if earlier_start + earlier_seconds == start and value >= earlier_value > 0:
            yield number, start, seconds, value - earlier_value, quality


def _channels(entries: list[_Entry]) -> list[_Channel]:
    """Give each block of intervals to its usage point and its reading type, as the feed's links say."""
    by_kind = grouped(entries, lambda entry: entry.kind)
    meter_readings = by_kind.get("MeterReading", [])
    points = by_kind.get("UsagePoint", [])
    types = by_kind.get("ReadingType", [])
    channels: dict[tuple[int, int], _Channel] = {}
    latest: dict[str, _Entry] = {}
    blank = _Entry()
    for entry in entries:
        latest[entry.kind] = entry
        if not entry.readings:
            continue
        parent = _parent(entry, meter_readings, latest.get("MeterReading")) or entry
        point = _parent(parent, points, latest.get("UsagePoint")) or blank
        reading_type = _reading_type(parent, types, latest.get("ReadingType")) or blank
        channel = channels.setdefault((id(point), id(reading_type)), _Channel(point, reading_type.values))
        channel.readings.extend(entry.readings)
    for channel in channels.values():
        _fill_lengths(channel)
    return list(channels.values())


def _reading_type(parent: _Entry, types: list[_Entry], latest: _Entry | None) -> _Entry | None:
    """Find the reading type that an entry links to, or else the last before it, or else the first."""
    for each in types:
        if parent.holds(each):
            return each
    if len(types) > 1 and any(each.own for each in types) and parent.related:
        cause = "is Green Button XML that does not link its readings to one of its ReadingTypes"
        raise Unreadable(Message("unclear_unit", cause))
    return latest or next(iter(types), None)


def _parent(child: _Entry, parents: list[_Entry], latest: _Entry | None) -> _Entry | None:
    """Find an entry's parent by its links, or else take the last before it."""
    for parent in parents:
        if parent.holds(child):
            return parent
    if not latest and len(parents) == 1:
        return parents[0]
    return latest


def _fill_lengths(channel: _Channel) -> None:
    usual = channel.type.get("intervalLength", "")
    for at in range(_SECONDS, len(channel.readings), _READING_WIDTH):
        if not channel.readings[at] and _WHOLE.fullmatch(usual):
            channel.readings[at] = int(usual)


def _parse(pieces: Iterable[bytes]) -> list[_Entry]:
    feed = _Feed()
    parser = DefusedXMLParser(target=feed, forbid_dtd=True)
    try:
        for piece in pieces:
            parser.feed(piece)
        parser.close()
    except DefusedXmlException:
        cause = "has an XML document type, which Green Button does not use"
        raise Unreadable(Message("unsupported_format", cause)) from None
    except (ParseError, LookupError, ValueError) as error:
        cause = f"is not sound XML, or is cut short: {error}; download it again"
        raise Unreadable(Message("damaged_file", cause)) from None
    return feed.entries


class _Feed:
    """Takes the parser's events, and keeps no tree."""

    def __init__(self) -> None:
        self.entries = [_Entry()]
        self._path: list[str] = []
        self._text = ""
        self._reading: dict[str, str] | None = None
        self._count = 0
        self._elements = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition("}")[2]
        self._path.append(name)
        self._text = ""
        self._elements += 1
        limits.check_cells(self._elements)
        if len(self._path) > _DEEPEST:
            raise Unreadable(Message("over_limit", f"nests deeper than the limit of {_DEEPEST} levels"))
        if name == "IntervalReading":
            self._reading = {}
        elif name == "entry":
            self._open_entry()
        elif name == "link":
            self._link(attributes.get("rel", ""), attributes.get("href", "")[:_LONGEST_TEXT].rstrip("/"))
        elif name in ("UsagePoint", "MeterReading", "ReadingType", "IntervalBlock"):
            if self.entries[-1].kind not in ("", name):
                self._open_entry()
            self.entries[-1].kind = name

    def _open_entry(self) -> None:
        if len(self.entries) > limits.FILES * 10:
            cause = f"has more than the limit of {limits.FILES * 10:,} entries; split it"
            raise Unreadable(Message("over_limit", cause))
        self.entries.append(_Entry())

    def _link(self, relation: str, address: str) -> None:
        entry = self.entries[-1]
        if relation == "self":
            entry.own = address
        elif relation == "up":
            entry.up = address
        elif relation == "related" and address:
            entry.related.append(address)

    def data(self, text: str) -> None:
        if len(self._text) < _LONGEST_TEXT:
            self._text += text

    def end(self, tag: str) -> None:
        name = self._path.pop()
        text = self._text.strip()[:_LONGEST_TEXT]
        self._text = ""
        entry = self.entries[-1]
        if self._reading is not None and name == "IntervalReading":
            self._close_reading(self._reading)
        elif self._reading is not None:
            # Of several qualities, the first that is not plainly valid stands.
            if name != "quality" or _QUALITIES.get(self._whole(self._reading, name, 0)) == "valid":
                self._reading[name] = text
        elif name == "title":
            entry.title = text
        elif text and len(entry.values) < 100:
            entry.values.setdefault(name, text)

    def _close_reading(self, reading: dict[str, str]) -> None:
        self._reading = None
        if not reading.get("start"):
            raise Unreadable(Message("bad_value", "has an IntervalReading with no start"), self._count + 1)
        start = self._whole(reading, "start", 0)
        seconds = self._whole(reading, "duration", 0)
        value = self._whole(reading, "value", _NO_VALUE)
        quality = self._whole(reading, "quality", _NO_QUALITY)
        self._count += 1
        limits.check_extent(self._count, 1)
        self.entries[-1].readings.extend([self._count, start, seconds, value, quality])

    def _whole(self, reading: dict[str, str], name: str, absent: int) -> int:
        text = re.sub(r"\.0*$", "", reading.get(name, ""))
        if text and not _WHOLE.fullmatch(text):
            cause = f"has an IntervalReading whose {name} is {quoted(text)}; expected a whole number"
            raise Unreadable(Message("bad_value", cause), self._count + 1)
        return int(text) if text else absent

    def close(self) -> None:
        """End the feed. The parser calls it."""
