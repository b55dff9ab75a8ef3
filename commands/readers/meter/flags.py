"""What a flag beside a reading means. Utilities fill a missing interval with a zero, and flag it."""

import re
from collections.abc import Iterable
from functools import lru_cache

from commands.readers.meter.vocabulary import has, plain_words, without
from commands.readers.recipes.patterns import meaning_of
from commands.readers.recipes.recipe import Source

GOOD = "good"
ESTIMATED = "estimated"
GAP = "gap"
MEANINGS = (GOOD, ESTIMATED, GAP)

_NO_READING = (
    "missing|missed|no ?(?:data|read|reading|value|signal|comms?)|invalid|void(?:ed)?|rejected"
    "|(?:data|reading|read) (?:gap|lost|not available|unavailable)|bad (?:data|read|reading|value|quality)"
    "|comm(?:s|unications?)? ?(?:fail|failure|loss|lost|error|err|fault|down)"
    "|(?:meter|logger|recorder) (?:offline|fault|failure|down|error)|zero fill(?:ed)?"
)
# In a note, these may be about anything on the site.
_FAULT = (
    "bad|fail|failed|failure|error|err|fault|faulty|offline|gap|null|corrupt|corrupted|unavailable"
    "|unreliable|stale|^down$|^disabled$"
    "|not (?:available|valid|received|read|recorded|reported|ok|good)|^m$|^miss$"
)
_ESTIMATE = "estimate[ds]?|estimation|interpolated|substituted?|edited|^est$|^e$|^ka$"
_SOUND = (
    "ok|okay|good|actual|act|valid|validated|verified|normal|measured|metered|final|raw|pass|passed|complete"
    "|approved|accepted|real|regular|active|online|original|billed|success|a|g|v|val|derived"
    "|preliminary|reliable|qd|event|dr|demand response|curtailment|curtailed|curtail"
)
_FILLER = "data|read|reading|value|interval|vee|quality|status|meter|is"
_CLEAR = "no (?:errors?|faults?|flags?|issues?|alarms?|gaps?|missing data)|none|not (?:estimated|missing)"
_YES = ("y", "yes", "true", "t", "1", "x", "*")
_NO = ("n", "no", "false", "f", "0")
_LEGEND = re.compile(
    r"""(?<![^\s,;:(|])["']?([^\s,;:=("'|]{1,12})["']?"""
    r"""(?: ?= ?|: | - | means | indicates | denotes | marks )(?=([^=;|]{1,80}))"""
)
_FOOTNOTE = re.compile(r"(?:^|\s)([*\u2020]+) ?([A-Za-z].{0,80})")


def stated_meaning(source: Source, heading: str, text: str, *, is_note: bool) -> str | None:
    """Give what a flag means by the recipe, or else by its own plain words. None: nothing says."""
    stated = meaning_of(source.means, text)
    if stated is not None:
        return stated
    return note_meaning(text) if is_note else flag_meaning(heading, text)


def note_meaning(text: str) -> str | None:
    """Give what free text says of a reading, if anything."""
    rest = without(text, _CLEAR)
    if not text or (not rest and plain_words(text)):
        return GOOD
    is_gap = has(rest, f"{_NO_READING}|^bad$|^m$|^not available$")
    if is_gap == has(rest, _ESTIMATE):
        return None
    return GAP if is_gap else ESTIMATED


@lru_cache(maxsize=4096)
def flag_meaning(heading: str, text: str) -> str | None:
    """Give what a flag's own words mean. A yes or a no takes its sense from the heading."""
    if text.lower() in (*_YES, *_NO):
        return _answer_to(heading, is_yes=text.lower() in _YES)
    if not text.strip("-"):
        return GOOD
    meaning = note_meaning(text)
    if meaning:
        return meaning
    if has(text, f"{_ESTIMATE}|{_CLEAR}"):
        return None
    if has(text, _FAULT):
        return GAP
    is_sound = has(text, _SOUND) and not without(text, f"{_SOUND}|{_FILLER}")
    return GOOD if is_sound else None


def _answer_to(heading: str, *, is_yes: bool) -> str | None:
    if has(heading, _ESTIMATE):
        return ESTIMATED if is_yes else GOOD
    if has(heading, f"{_NO_READING}|{_FAULT}"):
        return GAP if is_yes else GOOD
    if has(heading, "valid|ok|good|available|present|complete|usable"):
        return GOOD if is_yes else GAP
    if has(heading, "actual|validated|verified") and is_yes:
        return GOOD
    return None


def legend(lines: Iterable[str]) -> dict[str, str]:
    """Read a legend like `A=Actual E=Estimated` into each code's own words, by the code in lower case."""
    found: dict[str, str] = {}
    for line in lines:
        for code, words in _FOOTNOTE.findall(line):
            found[code] = words
        entries = list(_LEGEND.finditer(line))
        stops = [entry.start() for entry in entries[1:]] + [len(line)]
        for entry, stop in zip(entries, stops, strict=False):
            words = line[entry.start(2) : min(stop, entry.end(2))]
            if plain_words(words):
                found[entry[1].lower()] = words.strip(" ,")
    return found


def says_zero_is_missing(line: str) -> bool:
    """Say whether a note is like `Missing intervals are shown as 0`."""
    if has(line, "(?:not|never) (?:\\w+ ){0,2}(?:zeros?|zeroes|0)"):
        return False
    says_zero = re.search(
        r"(?i)\bzero(?:e?s)?\b|\b(?:as|with|shows?|reads?|of) 0(?:\.0+)?(?![0-9:]|\.[0-9])", line
    )
    return bool(says_zero) and has(line, f"{_NO_READING}|gaps?|offline|dropouts?|not (?:real|recorded)")


def legend_meaning(words: str) -> str | None:
    """Give what a legend's words for a code mean. They may go on to explain themselves."""
    opening = re.split(r"[(.,]| - ", words)[0].strip()
    meaning = flag_meaning("", opening) if opening else None
    if meaning is None and has(opening, f"^(?:{_SOUND})") and len(opening.split()[0]) > 1:
        return GOOD
    if meaning or not words:
        return meaning
    return note_meaning(words)
