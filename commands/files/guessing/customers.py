"""A retailer's list of accounts, each with its tag and its days of service."""

import re
from datetime import date

from commands.files.grids.grid import text_of
from commands.files.guessing.draft import Draft
from commands.files.guessing.figures import MONEY, PAST, Wanted, choose_figures
from commands.files.guessing.labels import find_zone_and_district, section_labels
from commands.files.guessing.leaving_out import (
    STATUS,
    counts,
    flagged_off,
    leave_out_other_products,
    standings,
    texts_of,
)
from commands.files.guessing.months import BOOKED, END, START
from commands.files.guessing.parties import find_company
from commands.files.guessing.summaries import skip_summaries
from commands.files.guessing.tags import TAG
from commands.files.guessing.units import settle_unit
from commands.files.questions import Choice
from commands.files.recipes.recipe import Skip
from commands.files.remarks import Unreadable, quoted
from commands.files.run_date import run_date
from commands.files.tables.parsers import serial_day
from commands.files.tables.rows import rows_with, struck_rows
from commands.files.values import dates, terms
from commands.files.values.sorts import day_of, is_nothing
from commands.files.values.statuses import CANCELLED, FIRM, standing_of
from commands.files.words import says
from ledger.calendar import month_of, period_of

WANTED = Wanted(
    "tag_kw",
    [
        (TAG, 4),
        ("icap|capacity", 3),
        ("kw|mw", 1),
        ("current", 1),
        ("ucap|obligation|demand|nspl|transmission|nits", -3),
        (PAST, -4),
        (f"{MONEY}|kwh|mwh|usage|change|difference|date", -9),
    ],
)
ACCOUNT = r"account|po ?d|esi|sdi|service (point|agreement)|premise|lan|meter|(site|location|customer|service) (id|#|no|number|code)"
_DROP = r"drop\w*|terminat\w*|cancel\w*|left|lost|churn\w*|closed|move out|early"
_OTHER_DAYS = rf"tag|plc|icap|capacity|(last|next) (bill|meter|read)\w*|rate|price|{BOOKED}|note|reason|notice|request\w*"
_NEVER_SERVED = r"reject\w*|rescind\w*|void\w*|never \w+|withdrawn|declined|duplicate|prospect|quoted?|closed lost|cancel\w* (before|prior|enroll\w*)"
_GONE = r"cancel\w*|inactive|drop\w*|terminated|lost|closed$|gone|former|ended|final\w*|churn\w*|expired|left"
_FIRST_DAY_NOT_SERVED = r"first day (not|no longer|with (the )?(new|next|another))|exclusive|not served on"


def is_day(text: str) -> bool:
    return bool(day_of(text) or terms.days_in(text) or serial_day(text) or terms.count_months(text) == 1)


def guess_customers(draft: Draft) -> None:
    draft.is_new = True
    find_company(draft)
    leave_out_other_products(draft)
    _find_account(draft)
    _pass_over_other_years(draft)
    places = choose_figures(draft, WANTED)
    find_zone_and_district(draft)
    _find_spell(draft)
    skip_summaries(draft)
    settle_unit(draft, "tag_kw", places)
    settle_customers(draft)


def settle_customers(draft: Draft) -> None:
    """Settle what differs from one month's list to the next: its year, its statuses and its missing tags."""
    _leave_out_unserved(draft)
    _settle_missing_tags(draft)
    _find_year(draft)


def account_columns(draft: Draft) -> list[int]:
    """List the columns of numbers or codes that differ from row to row, the utility's own first."""
    looks = draft.looks

    def is_code(text: str) -> bool:
        return (
            bool(re.search("[0-9]{3}", text)) and len(text.split()) < 5 and not re.search("[A-Za-z]{5}", text)
        )

    places = [
        at
        for at in looks.headed(
            f"{ACCOUNT}|^id$|ref\\w*", draft.free, but="name|status|manager|rep|type|count|date"
        )
        if looks.variety(at) > 0.5 and looks.fullness(at) > 0.6 and looks.share(at, is_code) > 0.8
    ]

    def rank(at: int) -> tuple[bool, bool, bool]:
        return looks.says(at, "utility|ldc|edc|po ?d|esi"), looks.says(at, "account"), looks.variety(at) > 0.9

    return sorted(places, key=rank, reverse=True)


def _find_account(draft: Draft) -> None:
    at = draft.mapped("account")
    places = [at] if at is not None else account_columns(draft)
    if places:
        draft.take("account", places[0])
    else:
        _ask_for_account(draft)


def _ask_for_account(draft: Draft) -> None:
    """Offer the columns of codes, and a code that is made from each customer's name."""
    looks = draft.looks
    varied = [at for at in draft.free if looks.variety(at) > 0.6 and not looks.share(at, day_of)]
    names = looks.headed(
        "name|customer|site|account|facility|address", [at for at in varied if at in looks.worded]
    )
    is_code = re.compile(r"[\w-]*[0-9][\w-]*").fullmatch
    codes = [
        at
        for at in varied
        if looks.share(at, is_code) > 0.9 and not looks.says(at, f"{MONEY}|{TAG}|[km]wh?|usage")
    ]
    if not codes and not names:
        raise Unreadable('customer needs a column account; give --map "HEADING=account"')
    numbered = looks.headed("(no|number|id|#)$", codes)
    if len(codes) == 1 and numbered:
        draft.take("account", numbered[0])
        return
    digest = [Choice("digest", "a code made from the name, which itself is never recorded")] if names else []
    answer = draft.ask_column(
        "account", "No heading names the account's number. What is to stand for it?", codes, *digest
    )
    if isinstance(answer, int):
        draft.take("account", answer)
    else:
        draft.used.update(names)
        draft.take("account", names[0], digest=True, beside=tuple(map(draft.block.name_alone, names[1:])))


def _pass_over_other_years(draft: Draft) -> None:
    """Of tags for several years, side by side, keep those of the year that is wanted."""
    years = {}
    for at in draft.free:
        heading = draft.block.heading(at)
        named = terms.year_in(heading) or next(map(int, re.findall(r"\b20[0-9]{2}\b", heading)), None)
        if named and at in draft.looks.numeric and WANTED.weight(heading) > 2:
            years[at] = named
    if not years or draft.mapped("tag_kw") is not None:
        return
    if len(set(years.values())) == 1 and not any(
        WANTED.weight(draft.block.heading(at)) > 2
        for at in draft.free
        if at not in years and at in draft.looks.numeric
    ):
        draft.constants.setdefault("year", str(next(iter(years.values()))))
    _find_year(draft)
    wanted = dates.year(draft.constants.get("year", ""))
    draft.used.update(at for at, year in years.items() if str(year) != wanted)


def _days_headed(draft: Draft, words: str, but: str) -> list[int]:
    looks = draft.looks
    places = looks.headed(words, draft.free, but=but)
    return [
        at
        for at in places
        if any(map(is_day, looks.texts(at))) or (not looks.texts(at) and looks.says(at, "date|end|day|drop"))
    ]


def _rank(draft: Draft, at: int) -> int:
    """The days of service outrank those of the contract."""
    return draft.looks.says(at, "contract|current|renewal|requested") - draft.looks.says(
        at, "service|flow|supply|actual|served"
    )


def _best(draft: Draft, field: str, places: list[int], text: str) -> int | None:
    if draft.mapped(field) is not None:
        return draft.mapped(field)
    top = [at for at in places if _rank(draft, at) == min(_rank(draft, each) for each in places)]
    return int(draft.ask_column(field, text, top)) if len(top) > 1 else next(iter(top), None)


def _find_spell(draft: Draft) -> None:
    looks = draft.looks
    starts = _days_headed(draft, f"{START}|^on$|^in$", f"{_OTHER_DAYS}|{_DROP}|end")
    starts = starts or _days_headed(
        draft, r"enroll\w*|switch\w*|activ\w*|flow", f"{_OTHER_DAYS}|{_DROP}|{END}"
    )
    start = _best(draft, "start", starts, "Which column is the first day of service?")
    if start is None:
        spans = [
            at
            for at in draft.free
            if any(len(terms.days_in(text)) == 2 for text in looks.texts(at)) and not looks.says(at, "note")
        ]
        if spans:
            draft.take("start", spans[0], within=True)
            draft.take("end", spans[0], within=True)
            return
        start = _ask_about_other_days(draft, "start", "first")
    if start is not None:
        draft.take("start", start, within=True)
    _find_end(draft)


def _ask_about_other_days(draft: Draft, field: str, which: str) -> int | None:
    looks = draft.looks
    days = [
        at
        for at in draft.free
        if looks.share(at, day_of) > 0.5 and looks.variety(at) > 0.1 and not looks.says(at, _OTHER_DAYS)
    ]
    days = [at for at in days if not looks.says(at, END if field == "start" else rf"{START}|enroll\w*")]
    if not days:
        return None
    answer = draft.ask_column(field, f"Which column is the {which} day of service?", days, Choice("none"))
    return answer if isinstance(answer, int) else None


def _find_end(draft: Draft) -> None:
    looks = draft.looks
    drops = _days_headed(draft, _DROP, _OTHER_DAYS)[:1]
    ends = [at for at in _days_headed(draft, f"{END}|^off$|^out$", _OTHER_DAYS) if at not in drops]
    end = _best(draft, "end", ends, "Which column is the last day of service?")
    lengths = [
        at
        for at in looks.headed("term|months", draft.free)
        if looks.share(at, re.compile(r"(?i)[0-9]{1,2}([- ]?[my]\w*)?").fullmatch) > 0.5
    ]
    rolls_on = any(says(text, r"month to month|roll\w*|evergreen|auto\w*|holdover") for text in draft.prose)
    if end is not None and drops and rolls_on and looks.says(end, r"contract|expir\w*"):
        text = f"Does service stop at {draft.heading(end)}, or run on until {draft.heading(drops[0])}?"
        end = end if draft.ask("end", text, Choice("stops"), Choice("runs on")) == "stops" else None
    if end is None and not drops and not lengths:
        end = _ask_about_other_days(draft, "end", "last")
    for at in [at for at in (end, *drops) if at is not None]:
        said = [draft.block.heading(at), *draft.prose]
        is_day_after = any(says(text, _FIRST_DAY_NOT_SERVED) for text in said) and not any(
            says(text, "last day") for text in said
        )
        field = (
            "until" if is_day_after and not draft.has("until") else "dropped" if draft.has("end") else "end"
        )
        draft.take(field, at, within=True)
    if end is None and lengths:
        draft.take("months", lengths[0], within=True)


def _standing(status: str) -> str | None:
    if says(status, _NEVER_SERVED):
        return CANCELLED
    return (
        FIRM
        if says(status, f"{_GONE}|month to month|renew\\w*|holdover|start\\w*|mtm|notice")
        else standing_of(status)
    )


def _leave_out_unserved(draft: Draft) -> None:
    """Leave out accounts that were never served, and ask about those that are gone with no last day."""
    looks, block = draft.looks, draft.block
    for at, texts in flagged_off(draft).items():
        draft.skip(at, texts, "flagged as not counting")
    for at in looks.headed(f"{STATUS}|response", looks.worded, but="^state$"):
        skipped = [
            value for rule in draft.skips if rule.column == block.name_alone(at) for value in rule.values
        ]
        settled = standings(draft, at, _standing, dict.fromkeys(skipped, CANCELLED))
        never = {text for text in texts_of(draft, at) if _standing(text) == CANCELLED or settled.get(text)}
        draft.skip(at, never, "never served")
        for text in sorted(texts_of(draft, at) - never):
            if (
                says(text, _GONE)
                and not says(text, "pending")
                and _lacks_an_end(draft, list(rows_with(block, at, [text])))
            ):
                if not (says(text, r"^cancel\w*$") or not counts(draft, at, text)):
                    continue
                draft.skip(at, [text], "no longer served")
        draft.ignored.add(at)
    for at in looks.headed("note|reason"):
        remarks = [
            text
            for text in looks.texts(at)
            if says(text, r"rescind\w*|never (started|flowed|enrolled)|reject\w*|duplicate|cancel\w* before")
        ]
        for text in sorted(set(remarks)):
            if not counts(draft, at, text):
                draft.skip_rows(list(rows_with(block, at, [text])), "never served")
    for label in section_labels(draft):
        if says(label, _NEVER_SERVED) and len(label) < 50:
            draft.skips.append(Skip("never served", sections=(label,)))
    struck = list(struck_rows(block))
    if struck and _lacks_an_end(draft, struck):
        text = f"Row {draft.row(struck[0])} is struck out, but has no last day. Do the rows that are struck out count?"
        choices = (Choice("count", "they count"), Choice("skip", "they are left out"))
        draft.settings["struck"] = "skip" if draft.ask("struck", text, *choices) == "skip" else "read"


def _lacks_an_end(draft: Draft, rows: list[int]) -> bool:
    run = draft.trial()
    ends = [run.sources.cells(field) for field in ("end", "dropped", "until") if field in draft.fields]
    kept = set(run.kept)
    return any(index in kept and not any(text_of(cells[index]) for cells in ends) for index in rows)


def _settle_missing_tags(draft: Draft) -> None:
    source = draft.fields["tag_kw"][0]
    if not source.column:
        return
    at = draft.block.find(source.column)
    blanks = {text for text in map(text_of, draft.block.distinct(at)) if is_nothing(text)}
    kept = set(draft.trial().kept) if blanks else set()
    rows = [index for index in rows_with(draft.block, at, sorted(blanks)) if index in kept]
    if rows:
        text = f"{len(rows):,} of the accounts have no tag, and none is assumed. Are they to be left out?"
        draft.ask("no tag", text, Choice("skip", "leave them out"), row=draft.row(rows[0]))
        draft.skip(at, blanks, "no tag")


def _find_year(draft: Draft) -> None:
    """Find the Capability Year of the tags: in a column, in a title, or from the day of the list."""
    if "year" in draft.fields:
        return
    looks = draft.looks
    named = [at for at in looks.headed("year|cy", draft.free) if looks.share(at, dates.year) > 0.9]
    named = [at for at in named if looks.says(at, "^year$|tag|plc|icap|capacity|capability|planning|cy")]
    if named or draft.mapped("year") is not None:
        draft.take("year", named[0] if draft.mapped("year") is None else draft.mapped("year") or 0)
        return
    if "year" in draft.constants:
        return
    caption = looks.caption
    titled = (
        terms.year_in(text)
        for text in draft.prose
        if re.search("(?i)winter|summer|[0-9]{2} ?[-/] ?(20)?[0-9]{2}(?![-/0-9])", text)
    )
    drawn = run_date([*caption.titles, *caption.notes, *draft.context.elsewhere], caption.file)
    year = (
        next(filter(None, titled), None)
        or _year_of_tags(draft)
        or (drawn and int(period_of(month_of(drawn))[:4]))
    )
    if not year:
        this_year = int(period_of(month_of(date.today()))[:4])
        choices = [
            Choice(str(y), f"May {y} to April {y + 1}", f"--set year={y}")
            for y in (this_year, this_year + 1, this_year - 1)
        ]
        text = f"A tag holds for one Capability Year, and {quoted(caption.file)} names none. Which is it?"
        draft.constants["year"] = draft.ask("year", text, *choices, is_open=True)
    else:
        draft.constants["year"] = str(year)


def _year_of_tags(draft: Draft) -> int | None:
    looks = draft.looks
    places = [at for at in looks.headed(f"({TAG}|icap) (effective|start)") if looks.share(at, day_of) > 0.9]
    years = {int(period_of(day[:7])[:4]) for at in places for day in map(day_of, looks.texts(at)) if day}
    return years.pop() if len(years) == 1 else None
