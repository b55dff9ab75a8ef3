"""Which way the cash of a bank's export went. A remittance is positive if the participant paid it."""

from dataclasses import replace

from commands.readers.guessing.draft import Draft
from commands.readers.guessing.headings import Header
from commands.readers.guessing.units import take_sign_column
from commands.readers.questions import Choice
from commands.readers.recipes.recipe import Source
from commands.readers.remarks import Unreadable
from commands.readers.tables.guards import reversed_signs
from commands.readers.values.sorts import is_negative
from commands.readers.words import says
from ledger.messages import Give, Message, phrase

_OTHER_SIDE = {"amount": "credit", "credit": "amount"}


def settle_direction(draft: Draft, header: Header, places: list[int]) -> None:
    """Ask which way the cash went, unless the table is plain about it. `places` are those of the amounts."""
    has_debits = any(match.part == "debit" for match in header.matches.values())
    if has_debits or "credit" in draft.fields:
        if _whose_bank(draft) == "iso":
            draft.fields = {_OTHER_SIDE.get(name, name): sources for name, sources in draft.fields.items()}
        return
    if len(places) != 1:
        return
    at = places[0]
    free = draft.free
    take_sign_column(draft, at)
    marks = [place for place in free if place in draft.used]
    if marks or any(says(text, "cr|dr") for text in draft.looks.shown(at)):
        _settle_marked(draft, at, marks)
    else:
        _settle_plain(draft, header, at)


def check_kept_direction(draft: Draft) -> None:
    """Refuse an answer that is the reverse of the one that a kept recipe was made with."""
    for id_, ask in (("bank", _whose_bank), ("positive", _what_is_positive)):
        kept = draft.answers.get(id_)
        if kept and draft.context.answers.has(draft.context.name, id_) and ask(draft) != kept:
            cause = f"its kept recipe was made with the answer {kept}, so it would reverse the signs; "
            raise Unreadable(Message("unclear_sign", cause, Give(profiles=False)))


def _whose_bank(draft: Draft) -> str:
    choices = (
        Choice("iso", "the ISO's, so a credit came from the participant"),
        Choice("participant", "the participant's, so a debit came from it"),
    )
    return draft.ask("bank", "It has debits and credits. Whose bank account is it?", *choices)


def _what_is_positive(draft: Draft) -> str:
    choices = (Choice("received", "the participant received it"), Choice("paid", "the participant paid it"))
    return draft.ask(
        "positive", "A bank's signs depend on whose account it is. What is a positive amount?", *choices
    )


def _settle_marked(draft: Draft, at: int, marks: list[int]) -> None:
    """Settle amounts that are marked as debits and credits, in their own cells or in the columns `marks`."""
    names = tuple(map(draft.block.name_alone, marks))
    if _whose_bank(draft) == "iso":
        cause = (
            "needs one column of amounts that are positive where they came from the participant, "
            "or else columns Debit and Credit"
        )
        if names:
            cause = phrase(cause, "; if the amounts are so already, ", Give(renames={names[0]: ""}))
        raise Unreadable(Message("unclear_sign", cause))
    if not _has_minus(draft, at):
        # Even if all are debits here, the next file may have credits.
        draft.ignored.difference_update(marks)
        draft.fields["amount"] = [
            replace(source, beside=tuple(dict.fromkeys(source.beside + names)))
            for source in draft.fields["amount"]
        ]


def _settle_plain(draft: Draft, header: Header, at: int) -> None:
    """Ask about one column of amounts, if it may be from the participant's own bank."""
    may_be_its_own = "participant" not in header.headed or _has_minus(draft, at)
    is_title_against = reversed_signs(draft.looks.caption, draft.block.cells(at)) is not None
    if not (is_title_against or (may_be_its_own and not header.is_literal)):
        return
    if _what_is_positive(draft) == "received":
        draft.fields["amount"] = [Source(formula="-{" + draft.block.name_alone(at) + "}")]
    else:
        draft.change("amount", despite_title=is_title_against)


def _has_minus(draft: Draft, at: int) -> bool:
    return any(map(is_negative, draft.block.cells(at)))
