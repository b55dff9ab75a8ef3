"""Notes that change what a table's figures mean. A recipe cannot follow prose, so each is a question."""

import re

from commands.readers.guessing.draft import Draft
from commands.readers.questions import Choice
from commands.readers.remarks import quoted
from commands.readers.values.statuses import DEAD
from commands.readers.words import says

_MARK = r"\[\w{1,2}\]|\([a-z0-9]\)|\*{1,3}|[\u2020\u2021\u00b9\u00b2\u00b3]"
_OPENING_MARK = re.compile(rf"({_MARK}) ?(?=[^*\s])")
_AMENDS = (
    rf"{DEAD}|wrong|correct\w*|should (be|read)|actually|instead|now (served|runs|ends)|renewed|extended"
    r"|shortened|reduced|increased|last day|not (included|counted)|ignore|in [km]w"
)
_NOT_CLEARED = r"estimate\w*|forecast\w*|projected|guess\w*|not (yet )?(held|posted|final)"
_DIFFERENCES = (
    r"(shown|given|quoted|expressed|are|is) (as )?(the |a )?"
    r"(premiums?|adders?|spreads?|differences?|net adds|deltas?)"
    r"|add (to|the) (nyca|ros)"
)
_COLUMN_OF_DIFFERENCES = "premium|adder|spread|difference|delta|change"
_PLUS_OR_MINUS = re.compile(r"\+ ?/ ?-|\u00b1")
_AS_IT_STANDS = Choice("as-is", "read it as it stands; a recipe can correct a cell or skip a row")


def check_footnotes(draft: Draft) -> None:
    """Ask about a row that bears the mark of a footnote which amends it."""
    words = f"{_AMENDS}|{_NOT_CLEARED}" if draft.kind.name == "auction_result" else _AMENDS
    for note in draft.looks.labels.values():
        mark = _OPENING_MARK.match(note)
        if mark is None or not says(note, words):
            continue
        for index in draft.live_rows():
            if any(text.endswith(mark[1]) for text in draft.block.line(index)):
                _ask_about_row(draft, index, note)


def _ask_about_row(draft: Draft, index: int, note: str) -> None:
    row = draft.row(index)
    text = f"This row has a footnote, {quoted(note)}. Is the row right as it stands?"
    if draft.ask(f"row {row}", text, _AS_IT_STANDS, Choice("skip"), row=row) == "skip":
        draft.skip_rows([index], "a footnote calls it off")


def check_whole_figures(draft: Draft, places: list[int]) -> None:
    """Ask about figures that may be only differences: those with a plus, or of which a note says so."""
    cause = _why_differences(draft, places)
    if cause:
        whole = Choice("whole", "they are; if not, give each a formula in a recipe")
        draft.ask("figures", f"{cause}. Are they whole figures?", whole)


def _why_differences(draft: Draft, places: list[int]) -> str | None:
    looks = draft.looks
    signed = [at for at in places if any(text.startswith("+") for text in looks.shown(at))]
    signed += [at for at in places if _PLUS_OR_MINUS.search(draft.block.heading(at))]
    if signed:
        return f"the figures of {draft.heading(signed[0])} are signed, as differences are"
    notes = [text for text in draft.prose if says(text, _DIFFERENCES)]
    # Where a column is headed as one of differences, the note speaks of that.
    if notes and len(places) > 1 and not looks.headed(_COLUMN_OF_DIFFERENCES):
        return f"a note says {quoted(notes[0])}"
    return None
