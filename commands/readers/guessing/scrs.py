"""A RIP's own lists: its SCRs, the events that were called, and the ISO's peak hours."""

from commands.readers.guessing.draft import Draft
from commands.readers.guessing.figure_headings import Headed, take_figures
from commands.readers.guessing.figures import PAST
from commands.readers.guessing.labels import ask_for, require_label, source_in_titles
from commands.readers.guessing.leaving_out import leave_out_void_rows
from commands.readers.guessing.months import END, START, settle_year
from commands.readers.guessing.parties import take_headed, take_named
from commands.readers.guessing.summaries import skip_summaries
from commands.readers.guessing.units import settle_unit
from commands.readers.questions import Choice
from commands.readers.recipes.recipe import Source
from commands.readers.remarks import Unreadable
from commands.readers.tables.blocks import MONTH
from commands.readers.tables.parsers import two_times
from commands.readers.tables.supplied import clues_for
from commands.readers.values import naming
from commands.readers.values.clocks import clock_minutes
from commands.readers.values.sorts import day_of
from commands.readers.words import says
from ledger.messages import Message, Using

ACL = "acl|average coincident load"
SCR_ID = r"(scr|resource|res|site|nyiso|dris|asset) (id|#|no|number)|^id$"
_DECLARED = r"declared|icap|committed|pledge[d]?|nominat\w*"
_ACCOUNTS = "accounts?|accts?"
# The headings of what a portfolio holds, and an enrollment does not.
BEYOND_ENROLLMENT = f"{_DECLARED}|sold|{_ACCOUNTS}"
_HOUR = "h[be]|hour"
_FIGURES = {
    "acl_kw": Headed(ACL, but="incremental|verified|provisional|net"),
    "icap_kw": Headed(f"{_DECLARED}|sold", but="ucap|factor|price"),
    "ucap_kw": Headed("ucap", but="factor|price"),
    "incremental_kw": Headed("incremental"),
}
_MOSTLY = 0.7

_DAY = "^(event |peak )?(date|day)$"
_NOT_THE_DAY = r"notif\w*|notice|posted|issued"
_NOT_THE_TIME = r"notif\w*|notice|date$"


def guess_portfolio(draft: Draft) -> None:
    """Work out the recipe for a list of SCRs."""
    looks = draft.looks
    if looks.headed("^month$", draft.free):
        raise Unreadable(
            Message(
                "bad_layout", "is a portfolio by month; give its scr_enrollment and scr_sale as two sheets"
            )
        )
    take_named(draft, "rip", "provisional", "ucap_factor")
    _find_scr(draft)
    require_label(draft, "zone")
    by_month = _take_monthly_sales(draft)
    missing = {field: headed for field, headed in _FIGURES.items() if not draft.has(field)}
    places = take_figures(draft, missing)
    _take_names_and_accounts(draft)
    if "acl_kw" in missing and "acl_kw" not in places:
        ask_for(draft, "acl_kw", [at for at in draft.free if at in looks.numeric])
    has_both_figures = draft.has("ucap_kw") and draft.has("icap_kw")
    if not draft.has("ucap_factor") and not has_both_figures:
        _find_factor(draft)
    _find_period(draft)
    leave_out_void_rows(draft)
    skip_summaries(draft)
    for field, at in places.items():
        settle_unit(draft, field, [at])
    if by_month:
        settle_unit(draft, "icap_kw", by_month)


def _find_scr(draft: Draft) -> None:
    at = take_headed(draft, "scr", SCR_ID, but=r"aggregat\w*|meter|account|utility")
    if at is None:
        at = take_headed(draft, "scr", "^(scr|resource|site)$")
    if at is None:
        ask_for(draft, "scr")


def _take_names_and_accounts(draft: Draft) -> None:
    """Take the SCRs' names and accounts, which change no figure and so need no confirming."""
    was_new = draft.is_new
    names = "name|^site$|^customer$|^facility$"
    take_headed(draft, "name", names, but=r"rip|aggregat\w*|utility", among=draft.looks.worded)
    take_headed(draft, "accounts", _ACCOUNTS, but=r"manager|mgr|name|rep|exec\w*")
    draft.is_new = was_new


def _take_monthly_sales(draft: Draft) -> list[int]:
    """Take what was sold of each SCR, where that runs across by month. Gives its columns."""
    block = draft.block
    places = [at for at in draft.free if MONTH in block.names[at] and at in draft.looks.numeric]
    names = {block.names[at] for at in places}
    if len(places) < 2 or len(names) > 1 or any(says(name, "ucap|acl") for name in names):
        return []
    settle_year(draft)
    draft.used.update(places)
    draft.add("icap_kw", Source(columns=tuple(names)))
    draft.add("month", Source(place="heading"))
    draft.is_new = True
    return places


def _find_factor(draft: Draft) -> None:
    """Make the factor from ICAP to UCAP of the performance factor, the losses and the accreditation."""
    looks = draft.looks
    free = [at for at in draft.free if at in looks.numeric and not looks.says(at, PAST)]
    performance = looks.headed(r"perf\w*|pf", free)
    if not performance:
        _ask_for_factor(draft)
        return
    terms = [_as_fraction(draft, performance[0])]
    accreditation = looks.headed("caf|accreditation|daf|duration (adj\\w*|factor)", free)
    if accreditation:
        terms.append(_as_fraction(draft, accreditation[0]))
    losses = looks.headed("tlf|loss(es)?", free)
    if not _includes_losses(draft) and losses:
        terms.append(_term_of_losses(draft, losses[0]))
    draft.add("ucap_factor", Source(formula=" x ".join(terms)))
    draft.is_new = True


def _ask_for_factor(draft: Draft) -> None:
    text = (
        "It is a portfolio of SCRs, but does not say what UCAP was sold of each. "
        "What is the UCAP of one kW of ICAP?"
    )
    usual = Choice("0.9", option=Using(constants={"ucap_factor": "0.9"}))
    draft.constants["ucap_factor"] = draft.ask("ucap_factor", text, usual, is_open=True)


def _shows_percent(draft: Draft, at: int) -> bool:
    return any("%" in text for text in draft.looks.shown(at))


def _as_fraction(draft: Draft, at: int) -> str:
    """Name a column in a formula. Bare figures under a heading like Loss % are hundredths."""
    name = "{" + draft.block.name_alone(at) + "}"
    has_whole_percents = any(figure > 1 for figure in draft.looks.figures(at) if figure)
    if draft.looks.says(at, "percent") and has_whole_percents and not _shows_percent(draft, at):
        return f"{name} / 100"
    return name


def _includes_losses(draft: Draft) -> bool:
    """Say whether what was sold is headed ICAP, which has the losses in it. A declared value has not."""
    sources = draft.fields.get("icap_kw", ())
    return any(draft.looks.says(draft.block.find(source.column), "icap") for source in sources)


def _term_of_losses(draft: Draft, at: int) -> str:
    """Write the losses as a factor, whether they are given like 1.08, or like 0.08 or 8%."""
    looks = draft.looks
    is_near_one = all(1 <= figure < 2 for figure in looks.figures(at) if figure is not None)
    is_percent = _shows_percent(draft, at) or looks.says(at, "percent")
    name = _as_fraction(draft, at)
    return name if is_near_one and not is_percent else f"(1 + {name})"


def _find_period(draft: Draft) -> None:
    take_named(draft, "period")
    if draft.has("period"):
        return
    if len(clues_for(draft.kind, draft.kind.column("period"), draft.block.caption)) == 1:
        draft.add("period", Source(place="caption"))
    elif source := source_in_titles(draft, "period"):
        draft.add("period", source)
        draft.is_new = True
    else:
        ask_for(draft, "period", [])


def _take_zones(draft: Draft) -> None:
    """Take the time zone and the load zones, which need no confirming."""
    was_new = draft.is_new
    take_headed(draft, "time_zone", "time ?zone|tz")
    take_headed(draft, "zones", "zones?")
    draft.is_new = was_new


def guess_events(draft: Draft) -> None:
    """Work out the recipe for a list of events and tests."""
    _take_zones(draft)
    find_times(draft)
    _find_event_type(draft)
    leave_out_void_rows(draft)


def _find_event_type(draft: Draft) -> None:
    looks = draft.looks
    at = draft.named("type")
    if at is None:
        typed = [place for place in draft.free if looks.share(place, naming.event_type_in) > _MOSTLY]
        at = next((place for place in typed if not looks.says(place, "note")), None)
    if at is None:
        if not draft.has("type"):
            ask_for(draft, "type")
    elif all(text.lower() in ("event", "test") for text in looks.texts(at)):
        draft.take("type", at)
    else:
        draft.take_loosely("type", at)


def guess_peak_hours(draft: Draft) -> None:
    """Work out the recipe for a list of peak hours, each a day and an hour of it."""
    _take_zones(draft)
    day = day_column(draft)
    places = [at for at in draft.looks.headed(_HOUR, draft.free) if at != day]
    if day is None or not places:
        raise Unreadable(
            Message(
                "missing_column",
                "scr_peak_hour needs a column peak_hour, or a Date and an Hour Beginning or Hour Ending",
            )
        )
    field = "hour_ending" if _is_hour_ending(draft, places[0]) else "peak_hour"
    take_time(draft, field, places[0], day)
    leave_out_void_rows(draft)


def _is_hour_ending(draft: Draft, at: int) -> bool:
    """Say whether a column gives the end of each hour, asking if its heading does not tell."""
    if draft.looks.says(at, "he|ending"):
        return True
    if draft.looks.says(at, "hb|beginning"):
        return False
    text = f"Does {draft.heading(at)} give the beginning or the end of each hour?"
    return draft.ask("stamps", text, Choice("beginning"), Choice("ending")) == "ending"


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
