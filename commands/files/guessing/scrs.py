"""A RIP's own lists: its SCRs, the events that were called, and the ISO's peak hours."""

from commands.files.guessing.draft import Draft
from commands.files.guessing.labels import ask_for, require_label, source_in_titles
from commands.files.guessing.leaving_out import leave_out_void_rows
from commands.files.guessing.months import END, START, settle_year
from commands.files.guessing.parties import take_headed, take_named
from commands.files.guessing.summaries import skip_summaries
from commands.files.guessing.units import settle_unit
from commands.files.questions import Choice
from commands.files.recipes.recipe import Source
from commands.files.remarks import Unreadable
from commands.files.tables.blocks import MONTH
from commands.files.tables.parsers import two_times
from commands.files.tables.supplied import clues_for
from commands.files.values import naming
from commands.files.values.clocks import clock_minutes
from commands.files.values.sorts import day_of
from commands.files.words import says

ACL = "acl|average coincident load"
DECLARED = "declared|icap|committed|pledge[d]?|nominat\\w*"
SCR_ID = r"(scr|resource|res|site|nyiso|dris|asset) (id|#|no|number)|^id$"
_HOUR = "h[be]|hour"
_FIGURES = {
    "acl_kw": (ACL, "incremental|verified|provisional|net"),
    "icap_kw": (f"{DECLARED}|sold", "ucap|factor|price"),
    "ucap_kw": ("ucap", "factor|price"),
    "incremental_kw": ("incremental", ""),
}


def guess_portfolio(draft: Draft) -> None:
    looks = draft.looks
    if looks.headed("^month$", draft.free):
        raise Unreadable("is a portfolio by month; give its scr_enrollment and scr_sale as two sheets")
    take_named(draft, "rip", "provisional", "ucap_factor")
    if (
        take_headed(draft, "scr", SCR_ID, "aggregat\\w*|meter|account|utility") is None
        and take_headed(draft, "scr", "^(scr|resource|site)$") is None
    ):
        ask_for(draft, "scr")
    require_label(draft, "zone")
    by_month = _take_monthly_sales(draft)
    places = {
        field: take_headed(draft, field, *words, among=looks.numeric)
        for field, words in _FIGURES.items()
        if not draft.has(field)
    }
    was_new = draft.is_new
    take_headed(
        draft, "name", "name|^site$|^customer$|^facility$", "rip|aggregat\\w*|utility", among=looks.worded
    )
    take_headed(draft, "accounts", "accounts?", "manager|mgr|name|rep|exec\\w*")
    draft.is_new = was_new
    if places["acl_kw"] is None:
        ask_for(draft, "acl_kw", [at for at in draft.free if at in looks.numeric])
    if not (draft.has("ucap_factor") or (draft.has("ucap_kw") and draft.has("icap_kw"))):
        _find_factor(draft)
    _find_period(draft)
    leave_out_void_rows(draft)
    skip_summaries(draft)
    for field, at in places.items():
        if at is not None:
            settle_unit(draft, field, [at])
    if by_month:
        settle_unit(draft, "icap_kw", by_month)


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
    free = [at for at in draft.free if at in looks.numeric]
    performance = looks.headed(r"perf\w*|pf", free)[:1]
    if not performance:
        text = "It is a portfolio of SCRs, but does not say what UCAP was sold of each. What is the UCAP of one kW of ICAP?"
        draft.constants["ucap_factor"] = draft.ask(
            "ucap_factor", text, Choice("0.9", option="--set ucap_factor=0.9"), is_open=True
        )
        return
    terms = [
        f"{{{draft.block.name_alone(at)}}}"
        for at in (*performance, *looks.headed("caf|accreditation|daf|duration", free)[:1])
    ]
    is_before_losses = not any(
        looks.says(draft.block.find(source.column), "icap") for source in draft.fields.get("icap_kw", ())
    )
    for at in looks.headed("tlf|loss(es)?", free)[:1] if is_before_losses else ():
        is_factor = all(
            figure is None or 1 <= figure < 2 for figure in looks.figures(at)
        ) and "%" not in "".join(looks.shown(at))
        terms.append(
            f"{{{draft.block.name_alone(at)}}}" if is_factor else f"(1 + {{{draft.block.name_alone(at)}}})"
        )
    draft.add("ucap_factor", Source(formula=" x ".join(terms)))
    draft.is_new = True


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


def day_column(draft: Draft) -> int | None:
    """Find the column of the days on which the times of day fall."""
    looks = draft.looks
    places = [
        at
        for at in draft.free
        if looks.share(at, day_of) > 0.7 or looks.says(at, "^(event |peak )?(date|day)$")
    ]
    places = [at for at in places if not looks.says(at, r"notif\w*|notice|posted|issued")]
    return max(places, key=lambda at: looks.share(at, day_of), default=None)


def _take_time(draft: Draft, field: str, at: int, day: int | None) -> None:
    is_clock = draft.looks.share(
        at, lambda text: clock_minutes(text) is not None
    ) > 0 or not draft.looks.share(at, day_of)
    beside = (draft.block.name_alone(day),) if day is not None and day != at and is_clock else ()
    draft.used.add(at)
    draft.add(field, Source(column=draft.block.name_alone(at), beside=beside))
    if beside and day is not None:
        draft.used.add(day)


def _take_zones(draft: Draft) -> None:
    was_new = draft.is_new
    take_headed(draft, "time_zone", "time ?zone|tz")
    take_headed(draft, "zones", "zones?")
    draft.is_new = was_new


def _find_times(draft: Draft) -> None:
    """Find each event's start and end: as moments, as times of day beside a day, or as one span of hours."""
    looks = draft.looks
    day = day_column(draft)
    if day is not None and looks.says(day, f"({START}|{END})(?! date$)"):
        day = None
    spans = [at for at in draft.free if looks.share(at, two_times) > 0.7]
    for field, words in (("start", START), ("end", END)):
        places = [at for at in looks.headed(words, draft.free, but=r"notif\w*|notice|date$") if at != day]
        at = draft.mapped(field)
        if at is None:
            at = next(iter(places or spans), draft.named(field))
        if at is None:
            at = int(draft.ask_column(field, f"Which column is the {field} of each event?", draft.free))
        draft.is_new |= at != draft.named(field)
        _take_time(draft, field, at, day)
        draft.change(field, within=at in spans)


def guess_events(draft: Draft) -> None:
    looks = draft.looks
    _take_zones(draft)
    _find_times(draft)
    types = [
        at for at in draft.free if looks.share(at, naming.event_type_in) > 0.7 and not looks.says(at, "note")
    ]
    at = draft.named("type") if draft.named("type") is not None else next(iter(types), None)
    if at is None and not draft.has("type"):
        ask_for(draft, "type")
    elif at is not None and all(text.lower() in ("event", "test") for text in looks.texts(at)):
        draft.take("type", at)
    elif at is not None:
        draft.take_loosely("type", at)
    leave_out_void_rows(draft)


def guess_peak_hours(draft: Draft) -> None:
    _take_zones(draft)
    day = day_column(draft)
    places = [at for at in draft.looks.headed(_HOUR, draft.free) if at != day]
    if day is None or not places:
        raise Unreadable(
            "scr_peak_hour needs a column peak_hour, or a Date and an Hour Beginning or Hour Ending"
        )
    is_ending = draft.looks.says(places[0], "he|ending")
    if not is_ending and not draft.looks.says(places[0], "hb|beginning"):
        text = f"Does {draft.heading(places[0])} give the beginning or the end of each hour?"
        is_ending = draft.ask("stamps", text, Choice("beginning"), Choice("ending")) == "ending"
    _take_time(draft, "hour_ending" if is_ending else "peak_hour", places[0], day)
    leave_out_void_rows(draft)
