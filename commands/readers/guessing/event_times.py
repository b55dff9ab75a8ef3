"""Finding when events and peak hours fall: their days, and their times of day."""

from commands.readers.guessing.draft import Draft
from commands.readers.guessing.months import END, START
from commands.readers.recipes.recipe import Source
from commands.readers.tables.parsers import two_times
from commands.readers.values.clocks import clock_minutes
from commands.readers.values.sorts import day_of

_DAY = "^(event |peak )?(date|day)$"
_NOT_THE_DAY = r"notif\w*|notice|posted|issued"
_NOT_THE_TIME = r"notif\w*|notice|date$"
_MOSTLY = 0.7


def day_column(draft: Draft) -> int | None:
    """Find the column of the days on which the times of day fall."""
    looks = draft.looks
    places = [at for at in draft.free if looks.share(at, day_of) > _MOSTLY or looks.says(at, _DAY)]
    places = [at for at in places if not looks.says(at, _NOT_THE_DAY)]
    return max(places, key=lambda at: looks.share(at, day_of), default=None)


def take_time(draft: Draft, field: str, at: int, day: int | None) -> None:
    """Take a column of moments, or one of times of day with the column of their days."""
    name = draft.block.name_alone(at)
    draft.used.add(at)
    if day is not None and day != at and _needs_a_day(draft, at):
        draft.used.add(day)
        draft.add(field, Source(column=name, beside=(draft.block.name_alone(day),)))
    else:
        draft.add(field, Source(column=name))


def _needs_a_day(draft: Draft, at: int) -> bool:
    has_bare_times = any(clock_minutes(text) is not None for text in set(draft.looks.texts(at)))
    return has_bare_times or not draft.looks.share(at, day_of)


def find_times(draft: Draft) -> None:
    """Find each event's start and end: as moments, as times of day beside a day, or as one span of hours."""
    looks = draft.looks
    day = day_column(draft)
    # A column like Start holds whole moments, and gives no day to the others.
    if day is not None and looks.says(day, f"({START}|{END})(?! date$)"):
        day = None
    spans = [at for at in draft.free if looks.share(at, two_times) > _MOSTLY]
    for field, words in (("start", START), ("end", END)):
        headed = [at for at in looks.headed(words, draft.free, but=_NOT_THE_TIME) if at != day]
        at = _time_column(draft, field, headed or spans)
        if at != draft.named(field):
            draft.is_new = True
        take_time(draft, field, at, day)
        draft.change(field, within=at in spans)


def _time_column(draft: Draft, field: str, likely: list[int]) -> int:
    """Choose the column that `renames` gives, a likely one, or one with a known name. Or else ask."""
    mapped = draft.mapped(field)
    if mapped is not None:
        return mapped
    if likely:
        return likely[0]
    named = draft.named(field)
    if named is not None:
        return named
    return int(draft.ask_column(field, f"Which column is the {field} of each event?", draft.free))
