"""A retailer's list of accounts, each with its tag and its days of service."""

import re

from commands.readers.formats.grid import text_of
from commands.readers.guessing.draft import Draft
from commands.readers.guessing.figures import MONEY, PAST, WantedFigure, choose_figures
from commands.readers.guessing.labels import find_zone_and_district
from commands.readers.guessing.leaving_out import (
    leave_out_other_products,
)
from commands.readers.guessing.parties import find_company, settle_own_entities
from commands.readers.guessing.service_days import find_service_days, take_drop_days
from commands.readers.guessing.summaries import skip_summaries
from commands.readers.guessing.tag_year import find_year, pass_over_other_years
from commands.readers.guessing.tags import TAG
from commands.readers.guessing.units import settle_unit
from commands.readers.guessing.unserved import leave_out_unserved
from commands.readers.questions import Choice
from commands.readers.remarks import Unreadable
from commands.readers.tables.rows import rows_with
from commands.readers.values.sorts import day_of, is_nothing
from ledger.messages import Give, Message

WANTED = WantedFigure(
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
ACCOUNT = (
    r"account|po ?d|esi|sdi|service (point|agreement)|premise|lan|meter"
    r"|(site|location|customer|service) (id|#|no|number|code)"
)
_ABOUT_AN_ACCOUNT = "name|status|manager|rep|type|count|date"
_OF_THE_UTILITY = "utility|ldc|edc|po ?d|esi"
_NAME = "name|customer|site|account|facility|address"
_FIGURE = f"{MONEY}|{TAG}|[km]wh?|usage"
_WORD_WITH_A_DIGIT = re.compile(r"[\w-]*[0-9][\w-]*")
_MOST_WORDS_OF_A_CODE = 4
# Parts of a column's cells.
_HALF = 0.5
_MANY = 0.6
_MOST = 0.8
_NEARLY_ALL = 0.9


def guess_customers(draft: Draft) -> None:
    """Work out the recipe for a list of accounts."""
    draft.is_new = True
    find_company(draft)
    leave_out_other_products(draft)
    _find_account(draft)
    settle_own_entities(draft)
    pass_over_other_years(draft, WANTED)
    places = choose_figures(draft, WANTED)
    find_zone_and_district(draft)
    find_service_days(draft)
    skip_summaries(draft)
    settle_unit(draft, "tag_kw", places)
    settle_customers(draft)


def review_customers(draft: Draft) -> None:
    """Judge afresh the rows of a list of accounts whose columns a kept recipe gives."""
    settle_own_entities(draft)
    take_drop_days(draft)
    if draft.settings.get("labels"):
        skip_summaries(draft)
    settle_customers(draft)


def settle_customers(draft: Draft) -> None:
    """Settle what differs from one month's list to the next: its year, its statuses and its missing tags."""
    leave_out_unserved(draft)
    _settle_missing_tags(draft)
    find_year(draft)


def _find_account(draft: Draft) -> None:
    at = draft.mapped("account")
    if at is None:
        at = _account_column(draft)
    if at is None:
        _ask_for_account(draft)
    else:
        draft.take("account", at)


def _account_column(draft: Draft) -> int | None:
    """Find a column of numbers or codes that differ from row to row: the utility's own, if there is one."""
    looks = draft.looks

    def holds_codes(at: int) -> bool:
        return looks.variety(at) > _HALF and looks.fullness(at) > _MANY and looks.share(at, _is_code) > _MOST

    def rank(at: int) -> tuple[bool, bool, bool]:
        return looks.says(at, _OF_THE_UTILITY), looks.says(at, "account"), looks.variety(at) > _NEARLY_ALL

    headed = looks.headed(rf"{ACCOUNT}|^id$|ref\w*", draft.free, but=_ABOUT_AN_ACCOUNT)
    return max(filter(holds_codes, headed), key=rank, default=None)


def _is_code(text: str) -> bool:
    """Say whether a text has a run of digits and no long word, as an address would have."""
    if len(text.split()) > _MOST_WORDS_OF_A_CODE:
        return False
    return bool(re.search("[0-9]{3}", text)) and not re.search("[A-Za-z]{5}", text)


def _ask_for_account(draft: Draft) -> None:
    """Offer the columns of codes, and a code that is made from each customer's name."""
    looks = draft.looks
    varied = [at for at in draft.free if looks.variety(at) > _MANY and not looks.share(at, day_of)]
    names = [at for at in looks.headed(_NAME, varied) if at in looks.worded]
    with_digits = [at for at in varied if looks.share(at, _WORD_WITH_A_DIGIT.fullmatch) > _NEARLY_ALL]
    codes = [at for at in with_digits if not looks.says(at, _FIGURE)]
    if not codes and not names:
        raise Unreadable(
            Message(
                "missing_column", "customer needs a column account; ", Give(renames={"HEADING": "account"})
            )
        )
    if len(codes) == 1 and looks.says(codes[0], "(no|number|id|#)$"):
        draft.take("account", codes[0])
        return
    digest = [Choice("digest", "a code made from the name, which itself is never recorded")] if names else []
    text = "No heading names the account's number. What is to stand for it?"
    answer = draft.ask_column("account", text, codes, *digest)
    if isinstance(answer, int):
        draft.take("account", answer)
    else:
        draft.used.update(names)
        draft.take("account", names[0], digest=True, beside=tuple(map(draft.block.name_alone, names[1:])))


def _settle_missing_tags(draft: Draft) -> None:
    """Ask before leaving out the accounts that have no tag."""
    source = draft.fields["tag_kw"][0]
    if not source.column:
        return
    at = draft.block.find(source.column)
    blanks = {text for text in map(text_of, draft.block.distinct(at)) if is_nothing(text)}
    if not blanks:
        return
    kept = set(draft.trial().kept)
    rows = [index for index in rows_with(draft.block, at, sorted(blanks)) if index in kept]
    if rows:
        text = f"{len(rows):,} of the accounts have no tag, and none is assumed. Are they to be left out?"
        draft.ask("no tag", text, Choice("skip", "leave them out"), row=draft.row(rows[0]))
        draft.skip(at, blanks, "no tag")
