"""Finding the month or the term of each row, and the year of months that have none."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date
from statistics import mean

from commands.files.guessing.draft import Draft
from commands.files.guessing.labels import ask_for, columns_of, is_grouped, section_labels, source_in_titles
from commands.files.questions import Choice
from commands.files.recipes.recipe import Source
from commands.files.remarks import Unreadable, quoted
from commands.files.run_date import run_date
from commands.files.tables.blocks import MONTH, PERIOD
from commands.files.tables.dating import Undated
from commands.files.tables.parsers import serial_day
from commands.files.tables.supplied import clues_for
from commands.files.values import dates, terms
from commands.files.values.sorts import day_of, figure_of
from commands.files.words import says
from ledger.calendar import add_months, month_of, period_of

START = r"start\w*|begin\w*|from|first|effective|since|began|commence\w*|on ?flow|in service|go live|joined|connect\w*"
END = r"end\w*|to|through|until|last|stop\w*|expir\w*|maturity|off ?flow|finish|term date|final (service|day|date)|disconnect\w*"
# The days on which something was done, and not those that it is for.
BOOKED = (
    r"(trade|deal|auction|load|confirm\w*|report|txn) date|traded|signed|executed|done|posted|publish\w*|run"
    r"|snapshot|as of|asof|updated|created|modified|booked|held|entered|loaded|invoice\w*|pay\w*|due"
    r"|results?|extract\w*|auction month"
)
_FOR = "month|term|period|delivery|for|tenor|contract|strip|yyyymm|season|date"
_FIRST_WITH_DAY_FIRST = re.compile(r"0?1([./-])(?:0?[1-9]|1[0-2])\1(?:20)?[0-9]{2}")
_MONTHS_AHEAD = 4  # a season's figures are seldom drawn up earlier


def count_months(text: str) -> int:
    """Count the months that a text names. The 1st stands for its month, in either order of day and month."""
    if _FIRST_WITH_DAY_FIRST.fullmatch(text):
        return 1
    return terms.count_months(serial_day(text) or text)


def _is_dated(text: str) -> bool:
    return bool(count_months(text) or day_of(text))


def find_months(draft: Draft) -> None:
    """Give the field `month` its sources, with the end of its term where a row has one."""
    if any(source.place == "heading" for source in draft.fields.get("month", ())):
        return
    if _by_year_and_month(draft) or _by_start_and_end(draft) or _by_one_column(draft):
        return
    if not (_from_round_about(draft) or "month" in draft.constants):
        dated = [at for at in draft.free if draft.looks.share(at, _is_dated) > 0.5]
        ask_for(draft, "month", [at for at in dated if not draft.looks.says(at, BOOKED)])


def year_column(draft: Draft) -> int | None:
    """Find a column of calendar years that completes months which have none."""
    years = draft.looks.headed("year", draft.free, but="capability|capacity|planning|fiscal|delivery year")
    found = [at for at in years if draft.looks.share(at, re.compile("20[0-9]{2}").fullmatch) > 0.9]
    return found[0] if len(found) == 1 else None


def is_bare_month(text: str) -> bool:
    return bool(re.fullmatch("0?[1-9]|1[0-2]", text) or dates.month_number(text))


def _by_year_and_month(draft: Draft) -> bool:
    year = year_column(draft)
    places = [at for at in draft.looks.headed("month") if draft.looks.share(at, is_bare_month) > 0.9]
    if year is None or not places:
        return False
    draft.used.add(year)
    draft.take(
        "month", places[0], beside=(draft.block.name_alone(year),), fill_down=is_grouped(draft, places[0])
    )
    return True


def _ends(draft: Draft, field: str, words: str, avoid: str) -> list[int]:
    if draft.mapped(field) is not None:
        return [draft.mapped(field) or 0]
    named = draft.named(field)
    places = columns_of(draft, _is_dated, words, avoid, named=named)
    places = [at for at in places if draft.looks.says(at, words)]
    return places or ([named] if named is not None and draft.looks.says(named, words) else [])


def _span(draft: Draft, at: int) -> float:
    return mean([count_months(text) or 1 for text in draft.looks.texts(at)] or [1])


def _month_columns(draft: Draft) -> list[int]:
    """List the columns that may give each row's months, the finest first."""
    if draft.mapped("month") is not None:
        return [draft.mapped("month") or 0]
    looks = draft.looks
    named = draft.named("month")
    places = columns_of(draft, count_months, _FOR, BOOKED, named=named)

    def coarseness(at: int) -> tuple[bool, bool]:
        return _span(draft, at) == 6, len(set(looks.texts(at))) == 1 and at != named

    if not places and named is not None and named not in draft.used:
        return [named]
    return sorted(places, key=coarseness)


def _by_start_and_end(draft: Draft) -> bool:
    looks = draft.looks
    starts = _ends(draft, "month", START, BOOKED)
    ends = [at for at in _ends(draft, "through", END, f"{BOOKED}|cancel\\w*") if at not in starts[:1]]
    lengths = [
        at
        for at in looks.headed("months|term|tenor", draft.free, but=r"[km]w|\$|price|total")
        if looks.share(at, lambda text: (figure_of(text) or 99) <= 60) > 0.9
    ]
    if not starts or not (ends or lengths) or (not ends and starts[0] == draft.mapped("month")):
        return False
    for at in _month_columns(draft)[:1]:
        if at not in (*starts, *ends) and _span(draft, at) == 1 and looks.says(at, "month|period"):
            return False
    named_start = starts[0] == draft.named("month")
    draft.take_loosely("month", starts[0])
    draft.is_new |= not named_start
    if not ends:
        draft.take("months", lengths[0])
    elif _ends_on_the_day_after(draft, starts[0], ends[0]):
        draft.take("until", ends[0])
    elif "end" in draft.asked:
        draft.take("through", ends[0], within=True)
    elif all(map(day_of, looks.texts(ends[0]))):
        draft.take("through", ends[0])
    else:
        draft.take_loosely("through", ends[0])
    return True


def _ends_on_the_day_after(draft: Draft, start_at: int, end_at: int) -> bool:
    """Say whether each term's end is the first day that it does not cover."""
    pairs = [
        (day_of(draft.block.text(i, start_at)), day_of(draft.block.text(i, end_at))) for i in draft.looks.rows
    ]
    days = [(start, end) for start, end in pairs if start and end]
    if not days or not all(end.endswith("-01") and end > start for start, end in days):
        return False
    heading = draft.block.heading(end_at)
    if any(says(text, "exclusive|not inclusive|day after") for text in [heading, *draft.prose]):
        return True
    whole = [end for start, end in days if end[5:7] in ("05", "11") and start[5:7] in ("05", "11")]
    if not whole:
        return False
    text = f"A term ends on {whole[0]}, so that month may or may not be in it. Is {quoted(heading)} the last month, or the day after the term?"
    choices = (Choice("after", "the day after the term"), Choice("last", "its month is in the term"))
    return draft.ask("end", text, *choices) == "after"


def _by_one_column(draft: Draft) -> bool:
    places = _month_columns(draft)
    if not places:
        return False
    at = places[0]
    is_one_end = draft.looks.says(at, f"{START}|{END}") and not draft.looks.says(at, "month$|^month")
    if draft.kind.name == "deal" and is_one_end and _span(draft, at) == 1 and at != draft.mapped("month"):
        text = f"{draft.heading(at)} gives one end of each term, and no column gives the other. How long is each deal?"
        draft.ask("term", text, Choice("month", "one month"))
    was_new = draft.is_new
    draft.take_loosely("month", at, fill_down=is_grouped(draft, at))
    if (
        at == draft.named("month")
        and not draft.fields["month"][0].fill_down
        and _are_plain_terms(draft.looks.texts(at))
    ):
        draft.change("month", within=False)
        draft.is_new = was_new
    elif places[1:] and _span(draft, places[1]) == 6 and draft.looks.fullness(at) < 1:
        # A strip has its season, and no month.
        draft.change("month", fill_down=False)
        draft.take_loosely("month", places[1], fill_down=is_grouped(draft, places[1]))
    if at in draft.used and draft.fields["month"][0].within:
        draft.shared.add(at)
    return True


def _are_plain_terms(texts: Sequence[str]) -> bool:
    """Say whether each text is a month, a period, or two with a dash or `to` between, and all in full."""

    def is_plain(text: str) -> bool:
        with suppress(ValueError):
            return bool(dates.period(text) or day_of(text) or dates.month(text, "month-first"))
        return False

    def is_term(text: str) -> bool:
        return is_plain(text) or all(
            map(is_plain, re.split(r"(?i) (?:[-\u2013]|to|through|thru) ", text, maxsplit=1))
        )

    return all(map(is_term, set(texts)))


def _from_round_about(draft: Draft) -> bool:
    def is_one_month(value: str) -> bool:
        return len(value.split()) == 1

    caption = draft.block.caption
    clues = clues_for(draft.kind, draft.kind.column("month"), caption)
    if any(map(count_months, section_labels(draft))):
        draft.add("month", Source(place="section"))
        if count_months(draft.block.title):
            draft.add("month", Source(place="title"))
    elif clues and ("month" in draft.constants or _title_is_no_rival(draft, clues[0].value)):
        draft.add("month", Source(place="caption"))
        return True
    elif "month" in draft.constants:
        return False
    elif source := _titled(draft, is_one_month) or _titled(draft, bool):
        draft.add("month", source)
    else:
        return False
    draft.is_new = True
    return True


def _title_is_no_rival(draft: Draft, value: str) -> bool:
    with suppress(Undated):
        nearest = draft.dating.months(draft.block.title) or ()
        return len(nearest) != 1 or nearest[0] == value or says(draft.block.title, BOOKED)
    return True


def _titled(draft: Draft, accept: Callable[[str], bool]) -> Source | None:
    try:
        source = source_in_titles(draft, "month", accept)
    except Undated:
        settle_year(draft, force=True)
        source = source_in_titles(draft, "month", accept)
    caption = draft.block.caption
    if source and source.place == "title":
        nearest = next(text for text in reversed(caption.titles) if count_months(text))
        if says(nearest, f"{BOOKED}|prepared|printed"):
            return None
    return source


def settle_year(draft: Draft, *, force: bool = False) -> None:
    """Give the recipe a Capability Year, where some month has none and its table does not say."""
    if draft.year_column is not None:
        return
    undated = _first_undated(draft) or _undated_beside_years(draft)
    if undated is None and not force:
        return
    if not force and (by_row := _year_of_each_row(draft)) is not None:
        # The recipe's own year only stands in until each row's takes its place.
        draft.settings["year"] = terms.year_in(draft.looks.texts(by_row)[0]) or int(
            draft.looks.texts(by_row)[0]
        )
        draft.year_column = by_row
        draft.used.add(by_row)
        draft.is_new = True
        return
    years = {year for text in draft.context.elsewhere if (year := terms.year_in(text))}
    anchor = _year_by_date(draft, undated or "")
    if len(years) == 1:
        year = years.pop()
    elif anchor:
        year = anchor
    else:
        this_year = int(period_of(month_of(date.today()))[:4])
        choices = [
            Choice(str(y), f"May {y} to April {y + 1}") for y in (this_year, this_year - 1, this_year + 1)
        ]
        text = f"{quoted(undated) if undated else 'a month'} has no year. In which Capability Year do the months lie?"
        answer = dates.year(draft.ask("year", text, *choices, is_open=True))
        if answer is None:
            raise Unreadable("a Capability Year is written like 2026, or 2026/27")
        year = int(answer)
    draft.settings["year"] = year
    draft.is_new = True


def _undated_beside_years(draft: Draft) -> str | None:
    """Give a heading that is a bare month, where the rows name several years that it could be of."""
    at = _year_of_each_row(draft)
    if at is None or len(set(draft.looks.texts(at))) < 2:
        return None
    headings = (draft.block.heading(place) for place in draft.block.places)
    return next((heading for heading in headings if dates.month_number(heading)), None)


def _year_of_each_row(draft: Draft) -> int | None:
    """Find a column of years, beside months that run across with none."""

    def is_year(text: str) -> bool:
        return bool(re.fullmatch("20[0-9]{2}", text) or (terms.year_in(text) and count_months(text) != 1))

    is_across = sum(MONTH in name for name in draft.block.names.values()) > 1
    places = [
        at
        for at in draft.block.places[:4]
        if MONTH not in draft.block.names[at]
        and draft.looks.texts(at)
        and all(map(is_year, draft.looks.texts(at)[:2]))
    ]
    return places[0] if is_across and places else None


def _first_undated(draft: Draft) -> str | None:
    try:
        if any(
            MONTH in name or PERIOD in name
            for at, name in draft.block.names.items()
            if at in draft.looks.numeric
        ):
            _ = draft.dating.headings
        for field in ("month", "through", "period"):
            if any(
                source.within or source.place in ("section", "corner", "title", "sheet", "file")
                for source in draft.fields.get(field, ())
            ):
                draft.trial().sources.cells(field)
    except Undated as error:
        return error.text
    return None


def _year_by_date(draft: Draft, undated: str) -> int | None:
    """Take the year from the day on which the table was drawn up, if that is in or just before its season."""
    caption = draft.looks.caption
    drawn = run_date([*caption.titles, *caption.notes, *draft.context.elsewhere], caption.file)
    days = [day for at in draft.looks.headed(BOOKED) for day in map(day_of, draft.looks.texts(at)) if day]
    month = month_of(drawn) if drawn else max(days, default="")[:7]
    term = terms.months_in(undated, 2000, "2000-winter")
    if not month or not term:
        return None
    season = period_of(term[0])[4:]
    for period in (period_of(month), period_of(add_months(month, _MONTHS_AHEAD))):
        if period.endswith(season):
            return int(period[:4])
    return None
