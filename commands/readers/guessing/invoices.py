"""The columns of an invoice that say which days a line is for, and whether it corrects an earlier bill."""

from itertools import permutations

from commands.readers.guessing.draft import Draft
from commands.readers.guessing.summaries import figures_of
from commands.readers.values.billed_days import find_stretch, months_named
from commands.readers.values.billed_words import true_up_in
from commands.readers.values.sorts import day_of, is_nothing

# No heading is asked about for being like one of these, since their values show which columns they are.
FOUND_BY_VALUES = (
    "start",
    "end",
    "invoice_start",
    "invoice_end",
    "section",
    "version",
    "before",
    "under_total",
)

_NOT_OF_SERVICE = r"invoice date|due|pay\w*|paid|trade|posted|issued|auction|award|contract"
_FIRST = r"start\w*|from|begin\w*"
_LAST = r"end|to|through"
_WHOLE = r"period|months?|week|dates|days|for"
_ONE_DAY = r"(service|operating|flow|delivery|market) (date|day)|^day$"
_GROUPS = r"^(charge |billing )?(category|market|product|group)$"


def find_periods_and_true_ups(draft: Draft) -> None:
    """Take the columns that date an invoice's lines, or that mark them as changes."""
    if not draft.has("start") and not draft.has("end"):
        _find_days(draft)
    if not draft.has("section"):
        _find_section(draft)
    if any(map(true_up_in, draft.looks.labels.values())):
        draft.is_new = True  # so that such a row is read as a label


def _find_days(draft: Draft) -> None:
    """Take a column of first days with one of last days, or else one column that gives both."""
    looks = draft.looks
    dated = [at for at in draft.free if all(map(_is_dated, looks.texts(at)))]
    firsts = looks.headed(_FIRST, dated, but=_NOT_OF_SERVICE)
    lasts = looks.headed(_LAST, dated, but=_NOT_OF_SERVICE)
    if len(firsts) == 1 and len(lasts) == 1 and firsts != lasts:
        draft.take("start", firsts[0])
        draft.take("end", lasts[0])
        return
    for at in looks.headed(f"{_WHOLE}|{_ONE_DAY}", dated, but=_NOT_OF_SERVICE):
        days = list(filter(None, map(day_of, looks.texts(at))))
        # In such a column, the 1st stands for its month.
        are_months = bool(days) and all(day.endswith("-01") for day in days)
        if are_months and not draft.has("month"):
            draft.take("month", at)
            return
        if are_months:
            draft.take("start", at)  # with no end, it runs to the end of its month
            return
        if not days or looks.says(at, _ONE_DAY):
            draft.take("start", at)
            draft.take("end", at)
            return
        if looks.says(at, "week end(ing)?"):
            draft.take("end", at)  # with no start, it ends a week
            return


def _is_dated(text: str) -> bool:
    try:
        return bool(is_nothing(text) or day_of(text) or find_stretch(text) or months_named(text))
    except ValueError:
        return True  # running the recipe names the fault


def _find_section(draft: Draft) -> None:
    """Take a column that calls some line a true-up, or else one that gives each line's market."""
    looks = draft.looks
    marking = [at for at in draft.free if any(map(true_up_in, looks.texts(at)))]
    places = marking or looks.headed(_GROUPS, draft.free)
    if places:
        draft.take("section", places[0])


def find_amounts_before(draft: Draft) -> None:
    """Take what was billed before, if with the amount it makes another column in every row."""
    sources = draft.fields.get("amount", [])
    is_plain = len(sources) == 1 and sources[0].column and not sources[0].beside
    if not is_plain or draft.has("credit") or draft.has("before"):
        return
    amount = draft.block.find(sources[0].column)
    numeric = [at for at in draft.free if at in draft.looks.numeric]
    for before, after in permutations(numeric, 2):
        if not draft.looks.says(before, r"prior|previously|original\w*|already|last"):
            continue
        if draft.looks.says(after, r"ytd|to date|cumulative|running"):
            continue
        lines = [figures_of(draft, index, [before, amount, after]) for index in draft.looks.rows]
        if all(was + change == now for was, change, now in lines):
            draft.take("before", before)
            return
