"""Whose rows they are, and the columns that are known by their headings alone."""

from commands.files.company import SUBJECTS, company_given
from commands.files.guessing.draft import Draft
from commands.files.recipes.recipe import Source
from commands.files.tables.vocabulary import EVERYDAY

_COMPANY = r"lse|esco|supplier|marketer|retailer|(legal )?entity|company|business unit|client"


def take_named(draft: Draft, *fields: str) -> None:
    """Take the columns whose headings are known names for these fields."""
    for field in fields:
        at = draft.named(field)
        if at is not None and at not in draft.used:
            draft.take(field, at)


def take_headed(
    draft: Draft, field: str, words: str, but: str = "", *, among: list[int] | None = None
) -> int | None:
    """Take the one column whose heading has some words, or ask which of several. Gives its place."""
    at = draft.mapped(field)
    if at is None:
        free = [at for at in draft.free if among is None or at in among]
        named = draft.named(field)
        places = (
            [named] if named in draft.free and named is not None else draft.looks.headed(words, free, but=but)
        )
        if len(places) > 1:
            places = [int(draft.ask_column(field, f"Which column gives {field}?", places))]
        at = next(iter(places), None)
    if at is not None:
        draft.take(field, at)
    return at


def find_company(draft: Draft) -> None:
    """Take the column that says whose rows they are, unless it only names the company that is given."""
    field = SUBJECTS[draft.kind.name]
    header = draft.header
    named = draft.named(field)
    is_given = bool(company_given(draft.context.options))
    if named is not None:
        names = {text.casefold() for text in draft.looks.texts(named)}
        is_own_name = draft.matches[field][0][1].rank < EVERYDAY
        is_whole = header is not None and header.convinces
        lists_customers = draft.looks.says(named, "customer") and (
            not is_whole or (is_given and len(names) > 1)
        )
        if draft.mapped(field) is not None or (
            not lists_customers and (is_whole or len(names) > 1 or not is_given)
        ):
            draft.take(field, named)
        elif is_own_name or not lists_customers:
            draft.used.add(named)
        return
    if header and field in header.clues:
        draft.add(field, Source(place="caption"))
        return
    places = draft.looks.headed(
        _COMPANY, draft.looks.worded, but="distribution|utility|delivery|prior|losing"
    )
    for at in places if draft.kind.name == "lse_load" else ():
        if at in draft.free and len(set(draft.looks.texts(at))) > 1:
            draft.take(field, at)
            return
