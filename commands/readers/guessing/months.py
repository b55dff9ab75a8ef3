"""Finding the month or the term of each row, and the year of months that have none."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date
from itertools import pairwise
from statistics import mean

from commands.readers.guessing.draft import Draft
from commands.readers.guessing.labels import ask_for, columns_of, is_grouped, section_labels, source_in_titles
from commands.readers.questions import Choice
from commands.readers.recipes.recipe import Source
from commands.readers.remarks import Unreadable, quoted
from commands.readers.run_date import run_date
from commands.readers.tables.blocks import MONTH, PERIOD
from commands.readers.tables.dating import Undated
from commands.readers.tables.parsers import serial_day
from commands.readers.tables.supplied import clues_for
from commands.readers.values import dates, naming, terms
from commands.readers.values.sorts import day_of, figure_of, is_nothing
from commands.readers.words import says
from ledger.calendar import add_months, month_of, period_of, year_of
from ledger.messages import Message

START = (
    r"start\w*|begin\w*|from|first|effective|since|began|commence\w*|on ?flow|in service|go live|joined"
    r"|connect\w*"
)
END = (
    r"end\w*|to|through|until|last|stop\w*|expir\w*|maturity|off ?flow|finish|term date"
    r"|final (service|day|date)|disconnect\w*"
)
# The days on which something was done, and not those that it is for.
BOOKED = (
    r"(trade|deal|auction|load|confirm\w*|report|txn) date|traded|signed|executed|done|posted|publish\w*|run"
    r"|snapshot|as of|asof|updated|created|modified|booked|held"
    r"|entered(?! (the )?(program|service|pool))|loaded|invoice\w*|pay\w*|due"
    r"|results?|extract\w*|auction month"
)
_FOR = "month|term|period|delivery|for|tenor|contract|strip|yyyymm|season|date"
# Of several columns of dates, these are what a figure is for, and those only when it was accounted for.
_DELIVERED = "delivery|flow|supply|service|capacity|obligation|auction period|settlement"
_ACCOUNTED = r"bill\w*|report\w*|account\w*|fiscal|posting|option"
_NO_CALENDAR_YEAR = "capability|capacity|planning|fiscal|delivery year"
_BETWEEN_ENDS = re.compile(r"(?i) (?:[-\u2013]|to|through|thru) ")
_FIRST_WITH_DAY_FIRST = re.compile(r"0?1([./-])(?:0?[1-9]|1[0-2])\1(?:20)?[0-9]{2}")
_MONTHS_AHEAD = 4  # a season's figures are seldom drawn up earlier
_MONTHS_IN_A_SEASON = 6
_FIRST_MONTHS_OF_SEASONS = ("05", "11")
_LONGEST_TERM = 60  # months
_LABEL_COLUMNS = 4  # a row's year stands among its first cells
_HALF = 0.5
_NEARLY_ALL = 0.9
# The places whose texts may name a month without its year.
_LOOSE_PLACES = ("section", "corner", "title", "sheet", "file")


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
    if _from_round_about(draft) or "month" in draft.constants:
        return
    dated = [at for at in draft.free if draft.looks.share(at, _is_dated) > _HALF]
    ask_for(draft, "month", [at for at in dated if not draft.looks.says(at, BOOKED)])


def year_column(draft: Draft) -> int | None:
    """Find a column of calendar years that completes months which have none."""
    headed = draft.looks.headed("year", draft.free)
    years = [
        at for at in headed if not draft.looks.says(at, _NO_CALENDAR_YEAR) or _turns_in_january(draft, at)
    ]
    found = [at for at in years if draft.looks.share(at, dates.BARE_YEAR.fullmatch) > _NEARLY_ALL]
    return found[0] if len(found) == 1 else None


def _turns_in_january(draft: Draft, at: int) -> bool:
    """Say whether a column of years changes only in the rows of January, as the calendar's does."""
    block = draft.block
    turns = [row for above, row in pairwise(draft.looks.rows) if block.text(row, at) != block.text(above, at)]
    return bool(turns) and all(1 in map(dates.month_number, block.line(row)) for row in turns)


def is_bare_month(text: str) -> bool:
    """Say whether a text is a month's name or number, with no year."""
    return bool(dates.BARE_MONTH_NUMBER.fullmatch(text) or dates.month_number(text))


def _by_year_and_month(draft: Draft) -> bool:
    """Take a column of bare months with one of years, and say whether the table has them."""
    year = year_column(draft)
    places = [at for at in draft.looks.headed("month") if draft.looks.share(at, is_bare_month) > _NEARLY_ALL]
    if year is None or not places:
        return False
    at = places[0]
    draft.used.add(year)
    draft.take("month", at, beside=(draft.block.name_alone(year),), fill_down=is_grouped(draft, at))
    return True


def _columns_of_one_end(draft: Draft, field: str, words: str, avoid: str) -> list[int]:
    """List the columns of dates that are headed as the start, or as the end, of a term."""
    mapped = draft.mapped(field)
    if mapped is not None:
        return [mapped]
    named = draft.named(field)
    dated = columns_of(draft, _is_dated, words, avoid, named=named)
    places = draft.looks.headed(words, dated)
    places.sort(key=lambda at: _remoteness(draft, at))
    if not places and named is not None and draft.looks.says(named, words):
        return [named]
    return places


def _remoteness(draft: Draft, at: int) -> int:
    """Rank a column of dates by its heading, with those of delivery first and those of accounting last."""
    remoteness = 0
    if draft.looks.says(at, _ACCOUNTED):
        remoteness += 1
    if draft.looks.says(at, _DELIVERED):
        remoteness -= 1
    return remoteness


def _best_of_dates(draft: Draft, field: str, places: list[int]) -> int:
    """Take the first of some columns of dates, or ask where another is as likely and gives other months."""
    best, *others = places
    if best in (draft.named(field), draft.mapped(field)):
        return best
    rivals = [at for at in others if _remoteness(draft, at) == _remoteness(draft, best)]
    rivals = [at for at in rivals if _months_differ(draft, best, at)]
    if not rivals:
        return best
    which = "last" if field == "through" else "first"
    return int(draft.ask_column(field, f"Which column gives the {which} month?", [best, *rivals]))


def _months_differ(draft: Draft, one: int, other: int) -> bool:
    """Say whether two columns name different single months in some row."""

    def month_in(index: int, at: int) -> str:
        text = draft.block.text(index, at)
        # Any year will do for a month that has none.
        term = terms.months_in(text, 2000, "2000-winter") or ()
        return term[0][5:] if len(term) == 1 else (day_of(text) or "")[5:7]

    pairs = [(month_in(index, one), month_in(index, other)) for index in draft.looks.rows]
    return any(own and others and own != others for own, others in pairs)


def _columns_of_lengths(draft: Draft) -> list[int]:
    """List the columns that may count each term's months."""

    def is_length(text: str) -> bool:
        figure = figure_of(text)
        return figure is not None and figure != 0 and figure <= _LONGEST_TERM

    places = draft.looks.headed("months|years|term|tenor", draft.free, but=r"[km]w|\$|price|total|days|weeks")
    return [at for at in places if draft.looks.share(at, is_length) > _NEARLY_ALL]


def _span(draft: Draft, at: int) -> float:
    """Give the mean number of months that a column's texts name. One that names none counts as one."""
    counts = [count_months(text) or 1 for text in draft.looks.texts(at)]
    return mean(counts) if counts else 1


def _month_columns(draft: Draft) -> list[int]:
    """List the columns that may give each row's months, the finest first."""
    mapped = draft.mapped("month")
    if mapped is not None:
        return [mapped]
    named = draft.named("month")
    places = columns_of(draft, count_months, _FOR, BOOKED, named=named)
    if not places and named is not None and named not in draft.used:
        return [named]

    def coarseness(at: int) -> tuple[bool, bool, bool]:
        is_of_seasons = _span(draft, at) == _MONTHS_IN_A_SEASON
        never_varies = len(set(draft.looks.texts(at))) == 1 and at != named
        return is_of_seasons, _remoteness(draft, at) > 0, never_varies

    return sorted(places, key=coarseness)


def _by_start_and_end(draft: Draft) -> bool:
    """Take a column of starts with one of ends or of lengths, and say whether the table has them."""
    starts = _columns_of_one_end(draft, "month", START, BOOKED)
    if not starts:
        return False
    start = starts[0]
    ends = [at for at in _columns_of_one_end(draft, "through", END, rf"{BOOKED}|cancel\w*") if at != start]
    lengths = _columns_of_lengths(draft)
    if not ends and (not lengths or start == draft.mapped("month")):
        return False
    if _has_month_of_its_own(draft, [*starts, *ends]):
        return False
    start = _best_of_dates(draft, "month", [at for at in starts if at not in ends])
    draft.take_loosely("month", start)
    if ends:
        _take_end(draft, start, _best_of_dates(draft, "through", ends))
    elif draft.looks.says(lengths[0], "years?"):
        draft.add("months", Source(formula=f"{{{draft.block.name_alone(lengths[0])}}} * 12"))
        draft.used.add(lengths[0])
        draft.is_new = True
    else:
        draft.take("months", lengths[0])
    return True


def _has_month_of_its_own(draft: Draft, ends_of_terms: list[int]) -> bool:
    """Say whether each row names one month, apart from the start and the end of its term."""
    places = _month_columns(draft)
    if not places or places[0] in ends_of_terms:
        return False
    return _span(draft, places[0]) == 1 and draft.looks.says(places[0], "month|period")


def _take_end(draft: Draft, start_at: int, end_at: int) -> None:
    """Take a column of ends, as each term's last month or as the day after it."""
    if _ends_on_the_day_after(draft, start_at, end_at):
        draft.take("until", end_at)
    elif "end" in draft.asked:
        draft.take("through", end_at, within=True)
    elif all(map(day_of, draft.looks.texts(end_at))):
        draft.take("through", end_at)
    else:
        draft.take_loosely("through", end_at)


def _ends_on_the_day_after(draft: Draft, start_at: int, end_at: int) -> bool:
    """Say whether each term's end is the first day that it does not cover."""
    days = []
    for index in draft.looks.rows:
        start = day_of(draft.block.text(index, start_at))
        end = day_of(draft.block.text(index, end_at))
        if start and end:
            days.append((start, end))
    if not days or not all(end.endswith("-01") and end > start for start, end in days):
        return False
    heading = draft.block.heading(end_at)
    if any(says(text, "exclusive|not inclusive|day after") for text in [heading, *draft.prose]):
        return True
    doubtful = [end for start, end in days if _opens_a_season(start) and _opens_a_season(end)]
    if not doubtful:
        return False
    text = (
        f"A term ends on {doubtful[0]}, so that month may or may not be in it. "
        f"Is {quoted(heading)} the last month, or the day after the term?"
    )
    choices = (Choice("after", "the day after the term"), Choice("last", "its month is in the term"))
    return draft.ask("end", text, *choices) == "after"


def _opens_a_season(day: str) -> bool:
    """Say whether a day, like 2026-05-01, lies in the first month of a Capability Period."""
    return day[5:7] in _FIRST_MONTHS_OF_SEASONS


def _by_one_column(draft: Draft) -> bool:
    """Take a column that gives each row's month or whole term, and say whether the table has one."""
    places = _month_columns(draft)
    if not places:
        return False
    by_month = draft.looks.headed("month|period", places)
    at = _best_of_dates(draft, "month", by_month) if places[0] in by_month else places[0]
    coarser = [other for other in places if other != at]
    if draft.kind.name == "deal" and _is_one_end_of_a_term(draft, at):
        text = (
            f"{draft.heading(at)} gives one end of each term, and no column gives the other. "
            "How long is each deal?"
        )
        draft.ask("term", text, Choice("month", "one month"))
    was_new = draft.is_new
    draft.take_loosely("month", at, fill_down=is_grouped(draft, at))
    is_named = at == draft.named("month")
    if is_named and not draft.fields["month"][0].fill_down and _are_plain_terms(draft.looks.texts(at)):
        draft.change("month", within=False)
        draft.is_new = was_new
    elif coarser and _span(draft, coarser[0]) == _MONTHS_IN_A_SEASON and _has_rows_for_a_season(draft, at):
        # A strip has its season, and no month.
        seasons = coarser[0]
        draft.change("month", fill_down=False)
        draft.take_loosely("month", seasons, fill_down=is_grouped(draft, seasons))
    if draft.fields["month"][0].within:
        draft.shared.add(at)
    return True


def _has_rows_for_a_season(draft: Draft, at: int) -> bool:
    """Say whether some rows have no month, and may be for a whole season. Of prices, only a strip is."""
    block = draft.block
    blank = [index for index in draft.looks.rows if is_nothing(block.text(index, at))]
    if draft.kind.name != "auction_result":
        return bool(blank)
    return bool(blank) and all("strip" in map(naming.auction_in, block.line(index)) for index in blank)


def _is_one_end_of_a_term(draft: Draft, at: int) -> bool:
    """Say whether a column of single months is headed as a start or an end, and not renamed the month."""
    looks = draft.looks
    if not looks.says(at, f"{START}|{END}") or looks.says(at, "month$|^month"):
        return False
    return _span(draft, at) == 1 and at != draft.mapped("month")


def _are_plain_terms(texts: Sequence[str]) -> bool:
    """Say whether each text is a month, a period, or two with a dash or `to` between, and all in full."""

    def is_plain(text: str) -> bool:
        with suppress(ValueError):
            return bool(dates.period(text) or day_of(text) or dates.month(text, "month-first"))
        return False

    def is_term(text: str) -> bool:
        return is_plain(text) or all(map(is_plain, _BETWEEN_ENDS.split(text, maxsplit=1)))

    return all(map(is_term, set(texts)))


def _from_round_about(draft: Draft) -> bool:
    """Take the month from the sections' labels or the titles, and say whether they give it."""
    if any(map(count_months, section_labels(draft))):
        draft.add("month", Source(place="section"))
        if count_months(draft.block.title):
            draft.add("month", Source(place="title"))
        draft.is_new = True
        return True
    is_constant = "month" in draft.constants
    clues = clues_for(draft.kind, draft.kind.column("month"), draft.block.caption)
    if clues and (is_constant or _title_is_no_rival(draft, clues[0].value)):
        draft.add("month", Source(place="caption"))
        return True
    if is_constant:
        return False
    source = _titled(draft, _is_one_month) or _titled(draft, bool)
    if source is None:
        return False
    draft.add("month", source)
    draft.is_new = True
    return True


def _is_one_month(months: str) -> bool:
    return len(months.split()) == 1


def _title_is_no_rival(draft: Draft, month: str) -> bool:
    """Say whether the table's own title names no other month for its figures."""
    try:
        titled = draft.dating.months(draft.block.title)
    except Undated:
        return True
    if not titled or len(titled) > 1:
        return True
    return titled[0] == month or says(draft.block.title, BOOKED)


def _titled(draft: Draft, accept: Callable[[str], bool]) -> Source | None:
    """Find the title or name that gives the months, unless it only says when the table was drawn up."""
    try:
        source = source_in_titles(draft, "month", accept)
    except Undated:
        settle_year(draft, force=True)
        source = source_in_titles(draft, "month", accept)
    if source and source.place == "title":
        nearest = next(text for text in reversed(draft.block.caption.titles) if count_months(text))
        if says(nearest, f"{BOOKED}|prepared|printed"):
            return None
    return source


def settle_year(draft: Draft, *, force: bool = False) -> None:
    """Give the recipe a Capability Year, where some month has none and its table does not say."""
    if draft.year_column is not None:
        return
    undated = _first_undated(draft) or _undated_beside_years(draft)
    if not force:
        if undated is None:
            return
        years_at = _year_of_each_row(draft)
        if years_at is not None:
            _take_years(draft, years_at)
            return
    draft.settings["year"] = _one_year(draft, undated or "")
    draft.is_new = True


def _take_years(draft: Draft, at: int) -> None:
    """Let a column of years date the months that run across."""
    first = draft.looks.texts(at)[0]
    # The recipe's own year only stands in until each row's takes its place.
    draft.settings["year"] = terms.year_in(first) or int(first)
    draft.year_column = at
    draft.used.add(at)
    draft.is_new = True


def _one_year(draft: Draft, undated: str) -> int:
    """Find the whole table's Capability Year: from the other sheets, from its date, or by asking."""
    years = {year for text in draft.context.elsewhere if (year := terms.year_in(text))}
    if len(years) == 1:
        return years.pop()
    return _year_by_date(draft, undated) or _ask_for_year(draft, undated)


def _ask_for_year(draft: Draft, undated: str) -> int:
    this_year = year_of(month_of(date.today()))
    likely = (this_year, this_year - 1, this_year + 1)
    choices = [Choice(str(year), f"May {year} to April {year + 1}") for year in likely]
    month = quoted(undated) if undated else "a month"
    text = f"{month} has no year. In which Capability Year do the months lie?"
    answer = dates.year(draft.ask("year", text, *choices, is_open=True))
    if answer is None:
        raise Unreadable(Message("bad_value", "a Capability Year is written like 2026, or 2026/27"))
    return int(answer)


def _season(period: str) -> str:
    return period[5:]


def _undated_beside_years(draft: Draft) -> str | None:
    """Give a heading that is a bare month, where the rows name several years that it could be of."""
    at = _year_of_each_row(draft)
    if at is None or len(set(draft.looks.texts(at))) < 2:
        return None
    headings = (draft.block.heading(place) for place in draft.block.places)
    return next((heading for heading in headings if dates.month_number(heading)), None)


def _year_of_each_row(draft: Draft) -> int | None:
    """Find a column of years, beside months that run across with none."""
    names = draft.block.names
    if sum(MONTH in name for name in names.values()) < 2:
        return None
    for at in draft.block.places[:_LABEL_COLUMNS]:
        if MONTH in names[at]:
            continue
        first_texts = draft.looks.texts(at)[:2]
        if first_texts and all(map(_is_year, first_texts)):
            return at
    return None


def _is_year(text: str) -> bool:
    """Say whether a text is a year, or names one without being a single month of it."""
    if dates.BARE_YEAR.fullmatch(text):
        return True
    return bool(terms.year_in(text)) and count_months(text) != 1


def _first_undated(draft: Draft) -> str | None:
    """Date all the months that the recipe reads, and give the first text that lacks a year."""
    names_of_figures = [draft.block.names[at] for at in draft.looks.numeric]
    try:
        if any(MONTH in name or PERIOD in name for name in names_of_figures):
            _ = draft.dating.headings
        for field in ("month", "through", "period"):
            sources = draft.fields.get(field, ())
            if any(source.within or source.place in _LOOSE_PLACES for source in sources):
                draft.trial().sources.cells(field)
    except Undated as error:
        return error.text
    return None


def _year_by_date(draft: Draft, undated: str) -> int | None:
    """Take the year from the day on which the table was drawn up, if that is in or just before its season."""
    month = _month_drawn_up(draft)
    # Any year will do, as only the season is wanted.
    term = terms.months_in(undated, 2000, "2000-winter")
    if not month or not term:
        return None
    season = _season(period_of(term[0]))
    for near in (month, add_months(month, _MONTHS_AHEAD)):
        if _season(period_of(near)) == season:
            return year_of(near)
    return None


def _month_drawn_up(draft: Draft) -> str | None:
    """Give the month of the date that a table bears, or else of the last day on which a row was booked."""
    caption = draft.looks.caption
    drawn = run_date([*caption.titles, *caption.notes, *draft.context.elsewhere], caption.file)
    if drawn:
        return month_of(drawn)
    days: list[str] = []
    for at in draft.looks.headed(BOOKED):
        days += filter(None, map(day_of, draft.looks.texts(at)))
    return max(days)[:7] if days else None
