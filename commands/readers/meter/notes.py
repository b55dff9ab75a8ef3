"""What the words round a table of meter data say: titles, footers, and the sheet's and file's names."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from commands.readers.meter.flags import legend
from commands.readers.meter.stamps import days_within
from commands.readers.meter.vocabulary import SUMMARY, Stamps, has, units_in, without
from commands.readers.tables.captions import CaptionText, Clue
from commands.readers.values.units import units_named

LONGEST_LINE = 500

_NAME_LABEL = (
    r"(?:(?:service|site|customer|account|mailing|billing|company|facility|building|business) )?"
    r"(?:name|address)|customer|site|premises?|company|facility|building|location|city|contact|owner"
)
_NAMED = re.compile(rf"(?i)(?:^|(?<=[;|#] ))(?:{_NAME_LABEL}) ?:[^;|]*?(?=[;|]|\b\w+(?: zone)?:|$)")
_COMPANY = re.compile(r"(?i)(?:[\w&'.]+,? ){1,6}(?:llc|inc|corp|ltd|llp|lp)\b|\best\.? (?:18|19|20)[0-9]{2}")
_PRINTED = re.compile(
    r"(?i)\b(?:printed|generated|exported|prepared|updated|downloaded|created|as of|(?:run|report) date)\b"
    r"(?:(?!\b(?:times|timestamps|readings|intervals|in (?:utc|gmt|est))\b)[^;(|])*"
)
_FIGURE_WITH_UNIT = re.compile(r"(?i)(?<![\w/:-])(?!20[0-9]{2} )[0-9][0-9,.]*[ -]?[km]?(?:wh?|va)\b")
_FIGURE_STATED = re.compile(r"[^;|:]*: ?-?[0-9][0-9,.]* ?(?:[;|]|$)")
_ID = r"(?: ?(?:number|num|nbr|no\.?|id|serial|#))*"
_LABELLED_IDS = {
    "scr": re.compile(rf"(?i)\b(?:scr|resource){_ID} ?[:=] ?([^\s;|,]+)"),
    "account": re.compile(
        rf"(?i)\b(?:account|acct\.?){_ID} ?[:=#]? ?'?"
        r"([a-z]{0,4}-?[0-9](?:[\w-]| (?=[0-9]{1,6}\b(?![/:])))*)"
    ),
    "meter": re.compile(
        rf"(?i)\b(?:meter|recorder|service point){_ID}(?: ?[:=] ?([^;|,]+)"
        r"| ?#? ?\b((?![0-9]+[- ]min|20[0-9]{2}\b)[a-z-]{0,4}[0-9][\w-]*(?![\w/:])|(?-i:[A-Z])\b))"
    ),
    "service": re.compile(
        r"(?i)\b(?:service|feeder|feed):? (?:service )?#?([0-9]{1,2}|(?-i:[A-Z]))\b(?! \w)"
    ),
}

_SPAN = "(?:hour|hr|interval|period|minute|min)s?"
_NO_MOMENT = "(?! (?:[0-9]|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|date))"
_STAMP = "(?:times?|stamps?|label(?:s|ed|led)?|convention)"
_LINK = "(?: (?:is|are|at|by|with|the|its|marks?|shows?|shown|interval))*"
_OF_THE_REPORT = "(?:day|week|month|year|billing|reporting|capability)"  # as in Prior Month Interval Data
_STAMPS: dict[Stamps, str] = {
    "beginning": rf"(?:{_SPAN}|{_STAMP}{_LINK}) (?:beginning|begin|starting|start){_NO_MOMENT}"
    rf"|(?:start|beginning) of (?:\w+ ){{0,3}}{_SPAN}|boi|hb(?! [0-9])",
    "ending": rf"(?:{_SPAN}|{_STAMP}{_LINK}) (?:ending|end){_NO_MOMENT}"
    rf"|(?:end|close) of (?:\w+ ){{0,3}}{_SPAN}|eoi"
    rf"|(?:preceding|previous|prior) (?!{_OF_THE_REPORT} )(?:\w+ )?{_SPAN}(?! data)",
}

_DAYLIGHT = r"(?:dst|daylight[- ]sav\w+|daylight time|clock changes?)"
_IN_THESE_DAYS = r"\b(?:in|during|within) (?:this|the|these) (?:\w+ )?(?:range|period|month|dates|days)\b"
_NO_DAYLIGHT = re.compile(
    rf"(?i)\b(?:no|not|never|without|ignores?)\b[\w ]{{0,25}}\b{_DAYLIGHT}(?!.*{_IN_THESE_DAYS})"
    rf"|{_DAYLIGHT}[\w ]{{0,14}}[:=]? ?\b(?:no|not|off|none|false|disabled|ignored)\b"
    rf"|{_DAYLIGHT}[\w ]{{0,14}}[:=] ?[n0]\b(?!/)"
    r"|\b(?:est|standard time)\b.{0,20}\b(?:all year|year[- ]round)|local standard time"
)
_NOT_THE_ZONE = re.compile(
    r"(?i)\b(?:not|from|than|behind)(?: in)? (?:utc|gmt|est|standard time)\b"
    r"|\bstored (?:in|as) (?:utc|gmt)\b(?=.*\b(?:displayed|shown|converted|reported)\b)"
    r"|(?::[0-9]{2}|[0-9] ?[ap]m) ?(?:utc|gmt|est|[cmp][sdp]t)\b"
)
_OFFSET = re.compile(r"(?i)\b(?:utc|gmt)(?: offset:?)? ?([-+\u2212] ?[01]?[0-9](?::?[03]0)?)\b")
_LOCAL = re.compile(
    rf"(?i)\b(?:edt|ept|est5edt|prevailing|local|eastern(?! standard)|new.york)\b|{_DAYLIGHT}"
)
_STANDARD = re.compile(
    r"\bEST\b|(?i:\bstandard time\b(?![- ]of[- ])|zone: est\b|\btimes? (?:are |is )?in est\b)"
)
_FOREIGN_ZONE = re.compile(
    r"\b[CMP][SD]T\b|(?i:\b(?:central|pacific|mountain)(?= (?:standard |daylight )?time))"
    r"|(?i:\b(?:us/|time ?zone: |tz: )(?:central|pacific|mountain|[cmp]t)\b)"
    r"|(?i:(?<!north )\b(?:america|europe|asia|australia)/(?!new.york|toronto|montreal|detroit)[a-z]+)"
)
# In these names the sign is the wrong way round: Etc/GMT+5 is five hours behind UTC.
_POSIX_ZONE = re.compile(r"(?i)\betc/gmt([-+])(?=[0-9])")

_SECONDS = re.compile(r"(?i)(?<![0-9:.])(300|600|900|1200|1800|3600)[- _]?sec(?:ond)?s?(?![a-z])")
_MINUTES = re.compile(r"(?i)(?<![0-9:.])(5|10|15|20|30|60)[- _]?min(?:ute)?s?(?![a-z])")
_PER_HOUR = re.compile(r"(?i)intervals per hour:? (1|2|4|6|12)\b")
_MULTIPLIER = re.compile(
    r"(?i)\b(?:multiplier|mult|(?:meter|billing|kwh) (?:constant|factor)|(?:scale|scaling|multipl\w+) factor"
    r"|multipl(?:y|ied)\b[\w ]{0,30}? by|(?:constant|scale|ke)(?= ?[:=])|ct ratio)"
    r"(?: ?\([^()]{1,30}\)| #| of| is| -(?= ))? ?[:=]? ?x?"
    r"([0-9][0-9,]{0,9}(?:\.[0-9]{1,9})?)(?: ?[:/] ?(5)\b)?"
)
_MEASURE = re.compile(
    r"(?i)(?:^|; )(?:channel|direction|flow|commodity|service|meter type)"
    r"(?: type| direction| name)?: ([^;=]+)"
)
_NOT_DRAWN = (
    "received|export(?:s|ed)?|reverse|generation|generated|production|solar|pv|(?:natural )?gas|water|steam"
)
_NO_LOAD = f"{_NOT_DRAWN}|[0-9]|[km]?wh?|energy|power|meter|service|usage"
_FACTOR = r"([0-9]{0,9}\.?[0-9]{1,9})"
_PER_PULSE = re.compile(rf"(?i){_FACTOR} ?k?wh ?(?:per|/) ?pulse|k?wh ?(?:per|/) ?pulse\)? ?[:=] ?{_FACTOR}")


class Ids(NamedTuple):
    """What lines like `Account: 123` say of the rows beneath them."""

    scr: str = ""
    account: str = ""
    meter: str = ""
    service: str = ""

    def after(self, line: str) -> "Ids":
        """Take in one more line."""
        changes = {}
        for name, pattern in _LABELLED_IDS.items():
            found = pattern.search(line)
            if found:
                changes[name] = next(filter(None, found.groups())).strip()
        return self._replace(**changes)


def as_line(cells: Sequence[str]) -> str:
    """Join a row's cells so that labels and their values stay in pairs, as in `Name: X; Unit: kW`."""
    filled = [" ".join(cell[:LONGEST_LINE].split()) for cell in cells if cell][:20]
    line = ""
    has_label = False
    for cell in filled:
        if has_label:
            line = f"{line.removesuffix(':')}: {cell}"
        elif line:
            line = f"{line}; {cell}"
        else:
            line = cell
        has_label = not has_label and len(cell) < 35 and ":" not in cell[:-1] and "=" not in cell
    return line[:LONGEST_LINE]


def day_of_line(line: str) -> str:
    """Give the one day that a line names, other than the day on which the file was made."""
    days = days_within(_PRINTED.sub("", _NAMED.sub("", line)))
    return days[0] if len(days) == 1 else ""


@dataclass(frozen=True)
class Notes:
    file: str  # without its folder and ending
    sheet: str = ""
    titles: Sequence[str] = ()
    footers: Sequence[str] = ()
    elsewhere: Sequence[str] = ()  # the lines of the file's sheets and tables that hold no intervals

    @cached_property
    def _tiers(self) -> list[list[CaptionText]]:
        """The texts from the nearest to the farthest, without names and addresses."""
        near = [CaptionText("the title", line) for line in self.titles]
        near.append(CaptionText("the sheet's name", self.sheet))
        below = [CaptionText("the note", line) for line in self.footers]
        far = [CaptionText("the note", line) for line in self.elsewhere]
        tiers = [near, below, far, [CaptionText("the file's name", self.file)]]
        return [
            [source._replace(text=_COMPANY.sub("", _NAMED.sub("", source.text))) for source in tier]
            for tier in tiers
        ]

    @property
    def lines(self) -> list[str]:
        return [*self.elsewhere, *self.titles, *self.footers]

    def _sources(self) -> Iterator[CaptionText]:
        for tier in self._tiers:
            yield from (source for source in tier if source.text)

    def ids(self) -> Ids:
        """Give the account and the meter that are named above the table."""
        found = Ids()
        for line in (self.sheet, *self.titles):
            found = found.after(line)
        return found

    def account_elsewhere(self) -> str:
        """Give the one account that the file's other sheets name, if there is only one."""
        accounts = {Ids().after(line).account for line in self.elsewhere} - {""}
        return accounts.pop() if len(accounts) == 1 else ""

    def channel(self, name: str) -> str:
        """Give what a line like `Channel 1 = kWh delivered` says of the channel of this name or number."""
        number = without(name, "ch|chan|channel")
        for line in self.lines:
            if len(number) < 3 and has(line, "ch|chan|channels?"):
                said = legend([re.sub(r"(?i)\bch(?:an|annel)?\.? ?(?=[0-9])", " ", line)])
                if number in said:
                    return said[number]
        return ""

    def other_measure(self) -> CaptionText | None:
        """Find a title like `Channel: kWh received`, where all such titles name something that is no load."""
        found = [
            (CaptionText("the title", line), value)
            for line in self.titles
            for value in _MEASURE.findall(line)
            if has(value, f"{_NOT_DRAWN}|delivered|import(?:s|ed)?|forward|net|consumption|electric\\w*")
        ]
        unlabelled = [line for line in self.titles if has(line, "production|generation")]
        found += [
            (CaptionText("the title", line), line) for line in unlabelled if not without(line, _NO_LOAD)
        ]
        if not found or any(without(value, _NO_LOAD) for _, value in found):
            return None
        return found[0][0]

    def differs_from(self, lines: Sequence[str]) -> bool:
        """Say whether lines among the rows give another unit, multiplier or measure than the titles do."""
        later = Notes("", titles=lines)
        return self._measure_differs(later) or self._unit_differs(later) or self._multiplier_differs(later)

    def _measure_differs(self, later: "Notes") -> bool:
        if later.other_measure():
            return not self.other_measure()
        return bool(self.other_measure()) and any(map(_MEASURE.search, later.titles))

    def _unit_differs(self, later: "Notes") -> bool:
        labelled = Notes("", titles=[line for line in later.titles if has(line, "units?|uom")])
        later_units = {clue.value for clue in labelled.units()}
        if not later_units:
            return False
        units = {clue.value for clue in self.units()}
        return bool(units) and not later_units <= units

    def _multiplier_differs(self, later: "Notes") -> bool:
        return self._factor() != later._factor() and any(map(_MULTIPLIER.search, later.titles))

    def _factor(self) -> str:
        clue = self.multiplier()
        return clue.value if clue else "1"

    def day(self) -> str:
        """Give the one day that the table is about, if its sheet, a title or its file names one."""
        days = map(day_of_line, (self.sheet, *reversed(self.titles), self.file))
        return next(filter(None, days), "")

    def years(self) -> list[int]:
        texts = (_PRINTED.sub("", source.text) for source in self._sources())
        return [int(year) for text in texts for year in re.findall(r"(?<![0-9])20[1-4][0-9](?![0-9])", text)]

    def units(self) -> list[Clue]:
        """List the units that the nearest texts name, other than as the unit of some one figure."""
        for tier in self._tiers:
            labelled = [source for source in tier if has(source.text, "units?|uom")]
            clues = _unit_clues(labelled) or _unit_clues(tier)
            if clues:
                return clues
        return []

    def scale(self) -> Clue | None:
        for source in self._tiers[0] + self._tiers[1]:
            for scale in units_named(source.text).get("scale", ()):
                return Clue(scale, source)
        return None

    def stamps(self) -> Clue | None:
        """Find the words that have the times begin, or end, their intervals."""
        for tier in self._tiers:
            clues = {}
            for source in tier:
                affirmed = re.sub(r"(?i)\bnot [\w -]+", "", source.text)
                for stamps, words in _STAMPS.items():
                    if has(affirmed, words):
                        clues[stamps] = Clue(stamps, source)
            if len(clues) == 1:
                return clues.popitem()[1]
        return None

    def time_zones(self) -> list[Clue]:
        """List the clocks that are named. New York's counts only where no other is."""
        clues = {}
        for source in self._sources():
            if source.is_firm or has(source.text, "utc|gmt"):
                zone = time_zone_in(source.text)
                if zone:
                    clues[zone] = Clue(zone, source)
        if "UTC" in clues:
            clues.pop("EPT", None)
        return list(clues.values())

    def minutes(self) -> Clue | None:
        """Find the one length of interval that the titles or the names give."""
        sources = [*self._tiers[0], *self._tiers[-1]]
        clues = {minutes: Clue(minutes, source) for source in sources for minutes in minutes_in(source.text)}
        return clues.popitem()[1] if len(clues) == 1 else None

    def multiplier(self) -> Clue | None:
        """Find the nearest text that states a multiplier other than 1."""
        for source in self._sources():
            found = _MULTIPLIER.search(source.text) or _PER_PULSE.search(source.text)
            if not found:
                continue
            figures = [text.replace(",", "") for text in found.groups() if text]
            factor = figures[0]
            if len(figures) > 1:
                # A current transformer's ratio is written like 400:5.
                factor = str(Decimal(figures[0]) / Decimal(figures[1]))
            if Decimal(factor) != 1:
                return Clue(factor, source)
        return None

    def is_multiplied(self) -> bool | None:
        """Say whether the loads are said to include their multiplier. None: nothing says."""
        for source in self._sources():
            if not has(source.text, "multipl\\w+|mult|constant|scal\\w+"):
                continue
            if has(source.text, "(?:no|not) (?:\\w+ ){0,2}(?:need\\w*|multiply|further)"):
                return True
            if has(
                source.text, "not (?:\\w+ ){0,2}(?:appl|includ|multipl|scaled)\\w*|applied no|included no"
            ):
                return False
            if has(source.text, "multiply|(?:must|should|to) be (?:multiplied|applied)|before"):
                return False
            if has(source.text, "already|applied|includ\\w+|after"):
                return True
        return None


def _unit_clues(sources: Sequence[CaptionText]) -> list[Clue]:
    clues: dict[str, Clue] = {}
    for source in sources:
        text = _FIGURE_STATED.sub("", _FIGURE_WITH_UNIT.sub("", source.text))
        pulse = _PER_PULSE.search(source.text)
        if pulse:
            text = pulse[0]
        if has(text, f"^(?:{SUMMARY})") and re.search(": ?[0-9]", text):
            continue
        for unit in units_in(text):
            clues.setdefault(unit, Clue(unit, source))
    return list(clues.values())


def minutes_in(text: str) -> list[str]:
    """List the lengths of interval that a text names."""
    found = _MINUTES.findall(text)
    found += [str(int(seconds) // 60) for seconds in _SECONDS.findall(text)]
    found += [str(60 // int(count)) for count in _PER_HOUR.findall(text)]
    for words, minutes in (("quarter hour(?:ly)?", "15"), ("half hour(?:ly)?", "30")):
        if has(text, words):
            return [*found, minutes]
    return [*found, "60"] if has(text, "hourly|by hour|each hour") else found


def time_zone_in(text: str) -> str:
    """Give the clock that a text names: EPT, EST, UTC, an offset, or a zone that is far from New York."""
    text = _PRINTED.sub("", text.replace("_", " "))
    text = _POSIX_ZONE.sub(lambda found: "GMT-" if found[1] == "+" else "GMT+", text)
    if _NO_DAYLIGHT.search(text) and not re.search(r"(?i)\b(?:utc|gmt)\b(?! ?[-+\u2212])|\bedt\b.*all", text):
        offset = _OFFSET.search(text)
        return "EST" if not offset or "5" in offset[1] else offset[1].replace(" ", "")
    text = _NOT_THE_ZONE.sub("", text)
    offset = _OFFSET.search(text)
    foreign = _FOREIGN_ZONE.search(text)
    if foreign:
        return foreign[0].upper()
    if re.search(r"(?i)\b(?:utc|gmt|zulu|universal time|greenwich mean)\b", _OFFSET.sub("", text)):
        return "UTC"
    if _STANDARD.search(text) and not re.search(rf"(?i)\bedt\b|prevailing|{_DAYLIGHT}", text):
        return "EST"
    if _LOCAL.search(text) and (offset or has(text, "times?|zone|tz|stamps?|clock|edt|ept|hours?")):
        return "EPT"
    return offset[1].replace(" ", "") if offset else ""
