"""Notes that change what a table's figures mean. A recipe cannot follow prose, so each is a question."""

import re

from commands.files.guessing.draft import Draft
from commands.files.questions import Choice
from commands.files.remarks import quoted
from commands.files.values.statuses import DEAD
from commands.files.words import says

_MARK = r"\[\w{1,2}\]|\([a-z0-9]\)|\*{1,3}|[\u2020\u2021\u00b9\u00b2\u00b3]"
_AMENDS = (
    rf"{DEAD}|wrong|correct\w*|should (be|read)|actually|instead|now (served|runs|ends)|renewed|extended|shortened"
    r"|reduced|increased|last day|not (included|counted)|ignore|in [km]w"
)
_NOT_CLEARED = r"estimate\w*|forecast\w*|projected|guess\w*|not (yet )?(held|posted|final)"
_DIFFERENCES = (
    r"(shown|given|quoted|expressed|are|is) (as )?(the |a )?(premiums?|adders?|spreads?|differences?|net adds|deltas?)"
    r"|add (to|the) (nyca|ros)"
)
_AS_IT_STANDS = Choice("as-is", "read it as it stands; a recipe can correct a cell or skip a row")


def check_footnotes(draft: Draft) -> None:
    """Ask about a row that bears the mark of a footnote which amends it."""
    words = f"{_AMENDS}|{_NOT_CLEARED}" if draft.kind.name == "auction_result" else _AMENDS
    for note in draft.looks.labels.values():
        mark = re.match(f"({_MARK}) ?(?=[^*\\s])", note)
        if mark is None or not says(note, words):
            continue
        for index in draft.live_rows():
            if any(text.endswith(mark[1]) for text in draft.block.line(index)):
                row = draft.row(index)
                text = f"This row has a footnote, {quoted(note)}. Is the row right as it stands?"
                if draft.ask(f"row {row}", text, _AS_IT_STANDS, Choice("skip"), row=row) == "skip":
                    draft.skip_rows([index], "a footnote calls it off")


def check_whole_figures(draft: Draft, places: list[int]) -> None:
    """Ask about figures that may be only differences: those with a plus, or of which a note says so."""
    signed = [at for at in places if any(text.startswith("+") for text in draft.looks.shown(at))]
    headed = [at for at in places if re.search(r"\+ ?/ ?-|\u00b1", draft.block.heading(at))]
    notes = [text for text in draft.prose if says(text, _DIFFERENCES)]
    if signed or headed:
        cause = f"the figures of {draft.heading([*signed, *headed][0])} are signed, as differences are"
    elif (
        notes and len(places) > 1 and not draft.looks.headed(r"premium|adder|spread|difference|delta|change")
    ):
        cause = f"a note says {quoted(notes[0])}"
    else:
        return
    whole = Choice("whole", "they are; if not, give each a formula in a recipe")
    draft.ask("figures", f"{cause}. Are they whole figures?", whole)
