"""Whose rows they are, and the columns that are known by their headings alone."""

from commands.readers.company import SUBJECTS, company_given
from commands.readers.guessing.draft import Draft
from commands.readers.questions import Choice
from commands.readers.recipes.recipe import ANOTHER_COMPANYS, Source
from commands.readers.tables.vocabulary import EVERYDAY
from commands.readers.values import naming

_COMPANY = r"lse|esco|supplier|marketer|retailer|(legal )?entity|company|business unit|client"
_OWN_ENTITY = "^((our|legal|trading|booking) )?entity$|^(our company|lse|esco)$"
_MOST_ENTITIES = 6
_OTHER_COMPANY = "distribution|utility|delivery|prior|losing"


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
        at = _headed_column(draft, field, words, but, among)
    if at is not None:
        draft.take(field, at)
    return at


def _headed_column(draft: Draft, field: str, words: str, but: str, among: list[int] | None) -> int | None:
    named = draft.named(field)
    if named in draft.free:
        return named
    free = [at for at in draft.free if among is None or at in among]
    places = draft.looks.headed(words, free, but=but)
    if len(places) > 1:
        return int(draft.ask_column(field, f"Which column gives {field}?", places))
    return places[0] if places else None


def find_company(draft: Draft) -> None:
    """Take the column that says whose rows they are, unless it only names the company that is given."""
    field = SUBJECTS[draft.kind.name]
    named = draft.named(field)
    if named is not None:
        _settle_named_company(draft, field, named)
    elif draft.header and field in draft.header.clues:
        draft.add(field, Source(place="caption"))
    else:
        _take_column_of_companies(draft, field)


def _settle_named_company(draft: Draft, field: str, at: int) -> None:
    """Take a column with a known heading for the company, set it aside, or leave it to be the customers'."""
    if draft.mapped(field) is not None:
        draft.take(field, at)
        return
    is_given = bool(company_given(draft.context.options))
    names_several = len({text.casefold() for text in draft.looks.texts(at)}) > 1
    is_whole = draft.header is not None and draft.header.convinces
    may_be_customers = not is_whole or (is_given and names_several)
    if draft.looks.says(at, "customer") and may_be_customers:
        _, match = draft.matches[field][0]
        is_own_name = match.rank < EVERYDAY
        if is_own_name:
            draft.used.add(at)
    elif is_whole or names_several or not is_given:
        draft.take(field, at)
    else:
        draft.used.add(at)


def _take_column_of_companies(draft: Draft, field: str) -> None:
    """In a table of tags, take the first column that names several suppliers."""
    if draft.kind.name != "lse_load":
        return
    looks = draft.looks
    for at in looks.headed(_COMPANY, looks.worded, but=_OTHER_COMPANY):
        names_several = len(set(looks.texts(at))) > 1
        if at in draft.free and names_several and not looks.share(at, naming.utility_in):
            draft.take(field, at)
            return


def settle_own_entities(draft: Draft) -> None:
    """Ask whose rows to read, where a column that is not used names several companies of one group."""
    if draft.has(SUBJECTS[draft.kind.name]):
        return
    looks = draft.looks
    for at in looks.headed(_OWN_ENTITY, draft.free):
        names = sorted(set(looks.texts(at)))
        kept = draft.answers.get("entity", "all")
        if kept != "all":
            names = sorted({*names, kept})
        if not 1 < len(names) <= _MOST_ENTITIES:
            continue
        text = f"{draft.heading(at)} names several companies. Whose rows are to be read?"
        answer = draft.ask("entity", text, *map(Choice, names), Choice("all", "they are one participant"))
        if answer != "all":
            draft.skip(at, set(names) - {answer}, ANOTHER_COMPANYS)
