"""A table's columns as the guesser sees them: a sample of their values, and what their headings hint at."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, lru_cache

from commands.readers.formats.grid import trimmed
from commands.readers.meter.amounts import figure, is_no_load
from commands.readers.meter.blocks import shown_text
from commands.readers.meter.stamps import glance
from commands.readers.meter.vocabulary import LOAD_WORDS, SUMMARY, has, units_in
from commands.readers.recipes.recipe import Source
from commands.readers.tables.blocks import Block
from commands.readers.words import key

MAP_TARGETS = (
    "scr, account, meter, date, hour_beginning, hour_ending, kw, kwh, unit, flag, channel, minutes, "
    "multiplier or time_zone"
)
TIMELY = ("day", "time", "interval")
FLAG_WORDS = (
    "quality|qual|status|flags?|qc|vee|codes?|validity|validation|coverage|complete(?:ness)?|samples"
    "|reliability"
)

_SAMPLE_ROWS = 300
_COMMONEST = 30
_ID = "(?: (?:id|uid|number|no|#|name|serial|code|ref|key))*"
_OF = "(?:(?:utility|nyiso|iso|customer|billing|service|electric|ldc|to|dris|[a-z]{2,8}) )?"
# The first that fits serves.
_HINTS = {
    "time_zone": "^(?:time ?zone|tz|(?:utc |gmt |tz )?offset)(?: \\w+)?$",
    "unit": "^(?:\\w+ )?(?:units?|uom|units? of measure(?:ment)?)$",
    "scr": f"^{_OF}(?:scr|resource){_ID}$",
    "account": f"^{_OF}(?:account|pod|sdp){_ID}$",
    "meter": f"^{_OF}(?:meter|recorder|point|device|tag|sensor|feeder|circuit|service){_ID}$",
    "site": f"^(?:(?:site|customer|premises?|building|facility|location|store|asset){_ID}|id|name)$",
    "channel": f"^(?:\\w+ )?(?:channel|chan|ch|direction|dir|flow|commodity|measurement|metric){_ID}$",
    "about": "address|street|city|zip|state|zone|rate|tariff|class|tou|season|holiday|week\\w*|dow|dst|event"
    "|day (?:type|name)|shift|year|month|row|line|seq\\w*|index|record|version|program|supplier|^utility$"
    "|occupied|occupancy|schedule|mode|stage|ptid|floor|sq ?ft"
    "|called|^area$|(?:period|response) type|latitude|longitude|^#$|^no$|peak period|^(?:on |off )?peak$",
    "flag": f"{FLAG_WORDS}|valid|invalid|missing|estimated?|^est$|errors?|gap|(?:read|reading|data) type",
    "note": "note|remarks?|description",
    "multiplier": "multiplier|mult|constant|scale|scaling|scalar|(?:ct|pt) ratio|k[ehfr]"
    "|pulse (?:weight|value)|^(?:meter |billing )?factor$",
    "minutes": "duration|length|^(?:interval )?(?:minutes|mins|seconds|secs?|size|min)$"
    "|resolution|granularity",
    "day": "^(?!.*\\b(?:time|hour|stamp)\\b).*\\b(?:date|day)",
    "time": "time|tm|stamp|hour|hr|hb|he|hhmm|start|starting|begin|beginning|end|ending|ts|epoch|unix|utc",
    "load": f"{LOAD_WORDS.replace('|interval', '')}|power",
    "interval": "interval|int|period|slot|^from$|^to$",
}


@lru_cache(maxsize=4096)
def hint_of(heading: str) -> str:
    """Say what a heading hints at: the name of a field, or site, about or interval. It only breaks ties."""
    if units_in(heading):
        return "flag" if has(heading, FLAG_WORDS) else "load"
    if has(heading, FLAG_WORDS) and not has(heading, "codes?"):
        return "flag"
    return next((hint for hint, words in _HINTS.items() if has(heading, words)), "")


def count_headings(line: Sequence[str]) -> int:
    """Count the cells of a row that read like a meter file's headings, and not like a title or a label."""
    filled = [text for text in line[:20] if text]
    hints = [
        hint_of(text) for text in filled if len(text) < 40 and not re.search("[:=]|^[0-9]|[0-9]{3}", text)
    ]
    known = [hint for hint in hints if hint not in ("", "about", "note")]
    timely = sum(hint in TIMELY for hint in known)
    if len(known) > 2 or 0 < timely < len(known):
        return len(known)
    return int(len(filled) > 1 and bool(known))


@dataclass(eq=False)
class Column:
    block: Block
    at: int
    target: str | None  # what `renames` calls it
    texts: list[str]  # in the rows of the sample

    @property
    def parts(self) -> tuple[str, ...]:
        return self.block.parts[self.at]

    @cached_property
    def heading(self) -> str:
        return self.block.heading(self.at)

    @property
    def name(self) -> str:
        return self.block.name_alone(self.at)

    @property
    def said(self) -> str:
        """Its heading, or what `renames` puts in its place."""
        return self.target or self.heading

    @cached_property
    def hint(self) -> str:
        if self.target or len(self.parts) < 2:
            return hint_of(self.said)
        own = hint_of(self.parts[-1])
        return own if own and not units_in(self.heading) else hint_of(self.heading)

    @cached_property
    def counts(self) -> Counter[str]:
        """How often each text comes, other than the blank."""
        return Counter(filter(None, self.texts))

    def mostly(self, test: Callable[[str], object]) -> bool:
        """Say whether most of its filled cells pass a test."""
        common = self.counts.most_common(_COMMONEST)
        passed = sum(times for text, times in common if test(text))
        return 3 * passed > 2 * sum(times for _, times in common)

    @cached_property
    def has_figures(self) -> bool:
        is_any = any(figure(text) is not None for text in self.counts)
        return is_any and self.mostly(lambda text: figure(text) is not None or is_no_load(text))

    @cached_property
    def figures(self) -> list[Decimal | None]:
        return [figure(text) for text in self.texts]

    def source(self, *, may_fill_down: bool = False) -> Source:
        """Name it for a recipe. Labels that stand only at the head of their rows are filled down."""
        is_sparse = 3 * self.texts.count("") > len(self.texts) and any(self.texts[:2])
        return Source(column=self.name, fill_down=may_fill_down and is_sparse)


def columns_of(block: Block, renames: Mapping[str, str]) -> list[Column]:
    """Sample a table's columns, leaving out its totals and its lines of text."""
    lines = _sample_lines(block)
    targets = {key(heading): target.strip() for heading, target in renames.items()}
    columns = []
    for number, at in enumerate(block.places):
        texts = [line[number] for line in lines]
        columns.append(Column(block, at, _target(block, at, targets), texts))
    if not block.grid.delimiter:
        return columns
    # A figure beyond the header's end is the tail of one like 1,234, which the executor will refuse.
    last = max((column.at for column in columns if column.parts), default=len(block.parts))
    return [column for column in columns if column.at <= last or not column.has_figures]


def _sample_lines(block: Block) -> list[tuple[str, ...]]:
    """Give those of a table's opening rows that may be readings."""
    columns = []
    for at in block.places:
        cells = block.cells(at)[:_SAMPLE_ROWS]
        columns.append([trimmed(shown_text(cell)[:200]) for cell in cells])
    header = []
    for index in range(block.top, block.start):
        header.append(tuple(block.grid.line(index)[at] for at in block.places))
    lines = zip(*columns, strict=True)
    return [line for line in lines if line not in header and _may_be_reading(line)]


def _target(block: Block, at: int, targets: Mapping[str, str]) -> str | None:
    """Give what the user renames a column to, by any of the names that it goes by."""
    for name in (block.heading(at), block.names[at], *block.parts[at]):
        if key(name) in targets:
            return targets[key(name)]
    return None


def _may_be_reading(line: tuple[str, ...]) -> bool:
    filled = [text for text in line if text]
    if len(filled) < 2:
        return bool(filled) and glance(filled[0]) is not None
    if filled[0][0].isdigit():
        return not (
            filled[1][0].isalpha() and has(filled[1], "^(?:\\w+ )?total$") and len(filled) < len(line)
        )
    return not filled[0].endswith(":") and not has(filled[0], f"^(?:\\w+ )?(?:{SUMMARY}|[km]wh$)")
