"""Finding the Capability Year for which a list of accounts gives their tags."""

import re
from datetime import date

from commands.readers.guessing.draft import Draft
from commands.readers.guessing.figures import WantedFigure
from commands.readers.guessing.tags import TAG
from commands.readers.questions import Choice
from commands.readers.remarks import quoted
from commands.readers.run_date import run_date
from commands.readers.values import dates, terms
from commands.readers.values.sorts import day_of
from ledger.calendar import month_of, year_of
from ledger.messages import Using

_YEAR_OF_TAGS = "^year$|tag|plc|icap|capacity|capability|planning|cy"
# A season, or two years like 2026-27. A lone year may be the calendar's.
_CAPABILITY_YEAR = re.compile("(?i)winter|summer|[0-9]{2} ?[-/] ?(20)?[0-9]{2}(?![-/0-9])")
# A tag is measured in the summer before its year.
_LAST_SUMMERS_PEAK = re.compile(r"(?i)(?:based on|set by|set in|measured)[^;,.]*|summer \S+ (?:\w+ )?peak")
_CALENDAR_YEAR = re.compile(r"\b20[0-9]{2}\b")
_NEARLY_ALL = 0.9
_WEIGHT_OF_A_TAG = 2  # a heading that weighs more surely names one


def pass_over_other_years(draft: Draft, wanted: WantedFigure) -> None:
    """Of tags for several years, side by side, keep those of the year that is wanted."""
    block = draft.block
    numeric = [at for at in draft.free if at in draft.looks.numeric]
    tags = [at for at in numeric if wanted.weight(block.heading(at)) > _WEIGHT_OF_A_TAG]
    years = {at: year for at in tags if (year := _year_in_heading(block.heading(at)))}
    if not years or draft.mapped("tag_kw") is not None:
        return
    are_all_dated = len(years) == len(tags)
    if are_all_dated and len(set(years.values())) == 1:
        draft.constants.setdefault("year", str(years[tags[0]]))
    find_year(draft)
    wanted_year = dates.year(draft.constants.get("year", ""))
    draft.used.update(at for at, year in years.items() if str(year) != wanted_year)


def _year_in_heading(heading: str) -> int | None:
    year = terms.year_in(heading)
    if year:
        return year
    found = _CALENDAR_YEAR.search(heading)
    return int(found[0]) if found else None


def find_year(draft: Draft) -> None:
    """Find the Capability Year of the tags: in a column, in a title, or from the day of the list."""
    if "year" in draft.fields:
        return
    at = _year_column(draft)
    if at is not None:
        draft.take("year", at)
    elif "year" not in draft.constants:
        year = (
            _year_over_the_tags(draft)
            or _year_in_prose(draft)
            or _year_of_effective_days(draft)
            or _year_of_the_list(draft)
        )
        draft.constants["year"] = str(year) if year else _ask_for_year(draft)


def _year_column(draft: Draft) -> int | None:
    mapped = draft.mapped("year")
    if mapped is not None:
        return mapped
    looks = draft.looks
    for at in looks.headed("year|cy", draft.free):
        if looks.share(at, dates.year) > _NEARLY_ALL and looks.says(at, _YEAR_OF_TAGS):
            return at
    return None


def _year_over_the_tags(draft: Draft) -> int | None:
    columns = [source.column for source in draft.fields.get("tag_kw", ()) if source.column]
    return _year_in_heading(draft.block.heading(draft.block.find(columns[0]))) if columns else None


def _year_in_prose(draft: Draft) -> int | None:
    for whole in draft.prose:
        text = _LAST_SUMMERS_PEAK.sub("", whole)
        if _CAPABILITY_YEAR.search(text) and (year := terms.year_in(text)):
            return year
    return None


def _year_of_effective_days(draft: Draft) -> int | None:
    """Find the one Capability Year in which all the tags take effect."""
    looks = draft.looks
    years: set[int] = set()
    for at in looks.headed(f"({TAG}|icap) (effective|start)"):
        if looks.share(at, day_of) > _NEARLY_ALL:
            years.update(year_of(day[:7]) for day in map(day_of, looks.texts(at)) if day)
    return years.pop() if len(years) == 1 else None


def _year_of_the_list(draft: Draft) -> int | None:
    """Find the Capability Year of the day on which the list was drawn."""
    caption = draft.looks.caption
    drawn = run_date([*caption.titles, *caption.notes, *draft.context.elsewhere], caption.file)
    return year_of(month_of(drawn)) if drawn else None


def _ask_for_year(draft: Draft) -> str:
    this_year = year_of(month_of(date.today()))
    choices = [
        Choice(str(year), f"May {year} to April {year + 1}", Using(constants={"year": str(year)}))
        for year in (this_year, this_year + 1, this_year - 1)
    ]
    file = quoted(draft.looks.caption.file)
    text = f"A tag holds for one Capability Year, and {file} names none. Which is it?"
    return draft.ask("year", text, *choices, is_open=True)
