"""Finding the first and the last day on which each account is served."""

import re

from commands.readers.guessing.draft import Draft
from commands.readers.guessing.months import BOOKED, END, START
from commands.readers.questions import Choice
from commands.readers.tables.parsers import serial_day
from commands.readers.values import terms
from commands.readers.values.sorts import day_of
from commands.readers.words import says

_START = f"{START}|^on( program| supply)?$|^in$"
_ENROLLED = r"enroll\w*|switch\w*|activ\w*|flow"
_END = f"{END}|^off( program| supply)?$|^out$"
_DROP = r"drop\w*|terminat\w*|cancel\w*|left|lost|churn\w*|closed|move out|early"
_OF_A_TAG_OR_BILL = r"tag|plc|icap|capacity|(last|next) (bill|meter|read)\w*|rate|price"
_OTHER_DAYS = rf"{_OF_A_TAG_OR_BILL}|{BOOKED}|note|reason|notice|request\w*"
_OF_THE_CONTRACT = "contract|current|renewal|requested"
_OF_THE_SERVICE = "service|flow|supply|actual|served"
_ROLLS_ON = r"month to month|roll\w*|evergreen|auto\w*|holdover"
_FIRST_DAY_NOT_SERVED = (
    r"first day (not|no longer|with (the )?(new|next|another))|exclusive(?! of)|not served on"
)
_LENGTH_OF_TERM = re.compile(r"(?i)[0-9]{1,2}([- ]?[my]\w*)?")  # like 12, 24 mo or 2-year
_NEARLY_FULL = 0.75  # totals are not yet told from the accounts
_HALF = 0.5
_LEAST_VARIETY = 0.1  # one day in nearly every row is rather that of the list


def find_service_days(draft: Draft) -> None:
    """Take each account's start and end: from a column each, or from one that gives both."""
    starts = _days_headed(draft, _START, but=f"{_OTHER_DAYS}|{_DROP}|end")
    if not starts:
        starts = _days_headed(draft, _ENROLLED, but=f"{_OTHER_DAYS}|{_DROP}|{END}")
    start = _best(draft, "start", starts, "Which column is the first day of service?")
    if start is None:
        span = _span_column(draft)
        if span is not None:
            draft.take("start", span, within=True)
            draft.take("end", span, within=True)
            return
        start = _start_among_other_days(draft)
    if start is not None:
        draft.take("start", start, within=True)
    _find_end(draft)


def _is_day(text: str) -> bool:
    return bool(day_of(text) or terms.days_in(text) or serial_day(text) or terms.count_months(text) == 1)


def _days_headed(draft: Draft, words: str, *, but: str) -> list[int]:
    """List the free columns of days whose headings have some words. An empty one goes by its heading."""
    looks = draft.looks
    places = []
    for at in looks.headed(words, draft.free, but=but):
        texts = looks.texts(at)
        holds_days = any(map(_is_day, texts)) if texts else looks.says(at, "date|end|day|drop")
        if holds_days:
            places.append(at)
    return places


def _span_column(draft: Draft) -> int | None:
    """Find a column that gives both days in one text."""
    looks = draft.looks
    for at in draft.free:
        if not looks.says(at, "note") and any(len(terms.days_in(text)) == 2 for text in looks.texts(at)):
            return at
    return None


def _score(draft: Draft, at: int) -> int:
    """Score a column by its heading: the days of service outrank those of the contract."""
    score = 0
    if draft.looks.says(at, _OF_THE_SERVICE):
        score += 1
    if draft.looks.says(at, _OF_THE_CONTRACT):
        score -= 1
    return score


def _best(draft: Draft, field: str, places: list[int], question: str) -> int | None:
    """Choose the column that `renames` gives, or else the one that scores best. A tie is a question."""
    mapped = draft.mapped(field)
    if mapped is not None:
        return mapped
    if not places:
        return None
    top_score = max(_score(draft, at) for at in places)
    best = [at for at in places if _score(draft, at) == top_score]
    return best[0] if len(best) == 1 else int(draft.ask_column(field, question, best))


def _other_days(draft: Draft, *, but: str) -> list[int]:
    """List the free columns of days that differ from row to row, and whose headings lack some words."""
    looks = draft.looks
    places = [at for at in draft.free if not looks.says(at, but)]
    return [at for at in places if looks.share(at, day_of) > _HALF and looks.variety(at) > _LEAST_VARIETY]


def _start_among_other_days(draft: Draft) -> int | None:
    """Take the one full column of days beside that of the ends, or else ask. No start is ever assumed."""
    looks = draft.looks
    places = _other_days(draft, but=f"{_OF_A_TAG_OR_BILL}|{END}|{_DROP}")
    has_ends = bool(_days_headed(draft, f"{_END}|{_DROP}", but=_OTHER_DAYS))
    is_the_only = len(places) == 1 and looks.fullness(places[0]) > _NEARLY_FULL
    if is_the_only and has_ends and not looks.says(places[0], _OTHER_DAYS):
        return places[0]
    return _ask_which_day(draft, "start", "first", places)


def _ask_which_day(draft: Draft, field: str, which: str, places: list[int]) -> int | None:
    if not places:
        return None
    answer = draft.ask_column(field, f"Which column is the {which} day of service?", places, Choice("none"))
    return answer if isinstance(answer, int) else None


def _find_end(draft: Draft) -> None:
    """Take what ends service: a last day or the term's length, and the day of an early drop."""
    drops = _days_headed(draft, _DROP, but=_OTHER_DAYS)
    drop = next(iter(drops), None)
    ends = [at for at in _days_headed(draft, _END, but=_OTHER_DAYS) if at not in drops]
    end = _best(draft, "end", ends, "Which column is the last day of service?")
    length = _length_column(draft)
    if end is not None and drop is not None and _runs_on(draft, end, drop):
        end = None
    if end is None and drop is None and length is None:
        end = _ask_which_day(
            draft, "end", "last", _other_days(draft, but=rf"{_OTHER_DAYS}|{START}|enroll\w*")
        )
    for at in (end, *drops):
        if at is not None:
            draft.take(_field_of_end(draft, at), at, within=True)
    if end is None and length is not None:
        draft.take("months", length, within=True)


def take_drop_days(draft: Draft) -> None:
    """Take the columns of early drops that a kept recipe lacks, since they were empty in its file."""
    for at in _days_headed(draft, _DROP, but=_OTHER_DAYS):
        draft.take(_field_of_end(draft, at), at, within=True)


def _length_column(draft: Draft) -> int | None:
    for at in draft.looks.headed("term|months", draft.free):
        if draft.looks.share(at, _LENGTH_OF_TERM.fullmatch) > _HALF:
            return at
    return None


def _runs_on(draft: Draft, end: int, drop: int) -> bool:
    """Ask whether service outlasts the contract, where a note speaks of contracts that roll over."""
    rolls_on = any(says(text, _ROLLS_ON) for text in draft.prose)
    if not rolls_on or not draft.looks.says(end, r"contract|expir\w*"):
        return False
    text = f"Does service stop at {draft.heading(end)}, or run on until {draft.heading(drop)}?"
    return draft.ask("end", text, Choice("stops"), Choice("runs on")) != "stops"


def _field_of_end(draft: Draft, at: int) -> str:
    """Name the field for a column of ends: `until` if it gives the first day that is not served."""
    texts = [draft.block.heading(at), *draft.prose]
    says_day_after = any(says(text, _FIRST_DAY_NOT_SERVED) for text in texts)
    says_last_day = any(says(text, "last day") for text in texts)
    if says_day_after and not says_last_day and not draft.has("until"):
        return "until"
    return "dropped" if draft.has("end") else "end"
