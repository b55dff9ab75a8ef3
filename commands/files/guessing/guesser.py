"""Proposing the recipe for one table."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from commands.files.company import company_given
from commands.files.deals import Deal
from commands.files.guessing.any_kind import guess_any, lists_charges
from commands.files.guessing.blotters import guess_deals
from commands.files.guessing.customers import guess_customers, settle_customers
from commands.files.guessing.detection import NoTable, detect, header_of, headers, kinds_named
from commands.files.guessing.draft import Context, Draft
from commands.files.guessing.footnotes import check_footnotes
from commands.files.guessing.headings import Header
from commands.files.guessing.leaving_out import (
    find_cancelled_deals,
    leave_out_marked_rows,
    leave_out_void_rows,
)
from commands.files.guessing.looks import Looks
from commands.files.guessing.months import settle_year
from commands.files.guessing.prices import guess_prices
from commands.files.guessing.requirements import PERCENT, guess_requirements
from commands.files.guessing.scrs import guess_events, guess_peak_hours, guess_portfolio
from commands.files.guessing.subjects import Evidence
from commands.files.guessing.tags import guess_tags
from commands.files.portfolios import Portfolio
from commands.files.recipes.recipe import TableRecipe
from commands.files.remarks import Unreadable
from commands.files.tables.blocks import Block
from commands.files.values import naming
from commands.files.values.sorts import figure_of
from commands.files.words import key
from ledger.catalog import all_kinds
from ledger.facts.customers import Customer
from ledger.facts.scr import ScrEnrollment
from ledger.facts.trading import Award, Certification
from ledger.kinds import Kind

# The subjects that people lay out in their own ways. Any other kind goes first by its headings.
_GUESSERS: dict[str, Callable[[Draft], None]] = {
    "lse_load": guess_tags,
    "auction_result": guess_prices,
    "deal": guess_deals,
    "requirement": guess_requirements,
    "customer": guess_customers,
    "portfolio": guess_portfolio,
    "scr_event": guess_events,
    "scr_peak_hour": guess_peak_hours,
}


class Subject(NamedTuple):
    """What a table holds."""

    kind: Kind
    header: Header
    looks: Looks
    is_by_values: bool = False  # its headings alone would not have shown it


class Proposal(NamedTuple):
    recipe: TableRecipe
    is_new: bool  # it is to be shown, and confirmed


def subject_of(block: Block, kinds: Sequence[Kind], context: Context, *, is_alone: bool) -> Subject:
    """Find what a table holds. Raises NoTable where nothing suggests facts.

    `is_alone` says that the file has no other sheet.
    """
    looks = Looks(block)
    found = headers(block, [*kinds, *lists_of(kinds)], context.options)
    try:
        named = _by_names(block, kinds, found, context, is_alone=is_alone)
    except Unreadable:
        is_made_for_us = any(header.is_literal and header.convinces for header in found.values())
        subject = None if is_made_for_us else _by_values(looks, kinds, found, context)
        if subject is None:
            raise
        return subject
    if named.is_literal and not (named.missing and named.unused):
        return Subject(named.kind, named, looks)
    subject = _by_values(looks, kinds, found, context)
    if subject and subject.kind is not named.kind and _overrules(subject, named, context):
        return subject
    is_borne_out = subject is not None and subject.kind is named.kind
    return Subject(named.kind, named, looks, is_by_values=is_borne_out and bool(named.missing))


def lists_of(kinds: Sequence[Kind]) -> list[Kind]:
    """List the kinds that are never recorded themselves, but as some of these."""
    lists = []
    if Certification.kind in kinds or Award.kind in kinds:
        lists.append(Deal.kind)
    if ScrEnrollment.kind in kinds:
        lists.append(Portfolio.kind)
    return [kind for kind in lists if kind not in kinds]


def _by_names(
    block: Block, kinds: Sequence[Kind], found: dict[Kind, Header], context: Context, *, is_alone: bool
) -> Header:
    own = {kind: header for kind, header in found.items() if kind in kinds and header.matches}
    if Customer.kind in own and own[Customer.kind].is_inferred and len(kinds) > 1:
        del own[Customer.kind]
    deal = found.get(Deal.kind)
    names_parties = any(h.convinces and h.headed.intersection(h.kind.parties) for h in own.values())
    if deal and "counterparty" in deal.headed and len(deal.matches) > 2 and not names_parties:
        return deal
    sheet = block.caption.sheet
    if len(kinds) == 1:
        if not is_alone and not _may_hold(kinds[0], own.get(kinds[0]), block):
            raise NoTable(f"it does not hold {kinds[0].name}")
        return header_of(kinds[0], block, found)
    by_sheet = sheet is not None and (not is_alone or bool(kinds_named(sheet, kinds)[1]))
    header, warning = detect(block, (sheet or "") if by_sheet else block.caption.file, kinds, own, found)
    if warning:
        context.notes.append(warning)
    return header


def _may_hold(kind: Kind, header: Header | None, block: Block) -> bool:
    """Say whether one sheet of several may hold the only kind that is wanted."""
    named = kinds_named(block.caption.sheet or "", [*all_kinds().values(), kind])[0]
    if named is not None:
        return named is kind
    if kind.name == "invoice" and lists_charges(Looks(block)):
        return True
    if header is None:
        return False
    return header.convinces or len(header.missing) < len(header.matches) - 1


def _by_values(
    looks: Looks, kinds: Sequence[Kind], found: dict[Kind, Header], context: Context
) -> Subject | None:
    if not looks.rows or not any(kind.name in _GUESSERS for kind in found):
        return None
    if any(figure_of(name) is not None for name in looks.block.headings):
        return None
    name = Evidence(looks, context).subject()
    if name == "interval" and len(kinds) > 1 and not any(header.convinces for header in found.values()):
        raise NoTable("looks like meter data, which `meter` reads", has_figures=True)
    kind = next((kind for kind in found if kind.name == name), None)
    return Subject(kind, found[kind], looks, is_by_values=True) if kind else None


def _overrules(subject: Subject, named: Header, context: Context) -> bool:
    """Say whether the values outrank the kind that the headings or the file's name suggest."""
    looks = subject.looks
    if subject.kind is Portfolio.kind:
        has_ucap = bool(looks.headed("ucap", but="factor"))
        return has_ucap or not (named.kind is ScrEnrollment.kind and "ucap_factor" in named.present)
    if named.missing:
        is_insisted = context.options.kind or kinds_named(looks.block.caption.file, [named.kind])[0]
        return not is_insisted or (
            subject.kind is Deal.kind and named.kind in (Award.kind, Certification.kind)
        )
    if subject.kind is Customer.kind:
        return "account" not in named.headed and named.is_inferred and "month" not in named.clues
    if subject.kind is not Deal.kind or not named.is_inferred:
        return False
    texts = {
        name: [
            t
            for at, m in named.matches.items()
            if m.column == name and at in looks.block.names
            for t in looks.texts(at)
        ]
        for name in named.headed
    }
    if named.kind is Certification.kind:
        company = key(company_given(context.options) or "")
        parties = {key(text) for name in ("seller", "buyer") for text in texts.get(name, ())}
        return bool(company) and company not in parties and {"seller", "buyer"} <= named.headed
    if named.kind is Award.kind:
        return bool(looks.headed("status|unit")) or not all(map(naming.auction_in, texts.get("auction", ())))
    return named.kind.name == "auction_result"


def _goes_by_headings(subject: Subject) -> bool:
    """Say whether a table's headings tell all that is needed, so that its layout need not be worked out."""
    header, looks, name = subject.header, subject.looks, subject.kind.name
    if name not in _GUESSERS or not looks.rows:
        return True
    if subject.is_by_values:
        return False
    if name in ("scr_event", "scr_peak_hour"):
        has_day = looks.headed("^(event |peak )?(date|day)$")
        return (
            not has_day
            and not any(looks.share(at, naming.event_type_in) and at in header.unused for at in looks.worded)
            and all(
                text.lower() in ("event", "test")
                for at, match in header.matches.items()
                if match.column == "type"
                for text in looks.texts(at)
            )
        )
    if name == "requirement":
        is_whole = header.is_across or len(looks.headed(PERCENT)) < 2
        other_figures = [at for at in header.unused if at in looks.numeric]
        unread = looks.headed(r"peak|derat\w*|ucap", other_figures, but="percent|effective")
        return is_whole and (header.is_literal or not unread)
    return header.is_literal


def guess(subject: Subject, context: Context) -> Proposal:
    """Propose a table's recipe. Raises Undecided, with a question, where the evidence is not decisive."""
    header = subject.header
    # An earlier try may have left rows out.
    draft = Draft(Looks(subject.looks.block), subject.kind, header, context)
    if _goes_by_headings(subject):
        guess_any(draft, header)
    else:
        draft.settings["labels"] = True
        _GUESSERS[subject.kind.name](draft)
    if draft.settings.get("labels"):
        check_footnotes(draft)
    if draft.block.grid.has_marks and not header.is_ours:
        leave_out_marked_rows(draft)
    if draft.is_new and company_given(context.options) and draft.block.caption.company:
        # The name over a stranger's table may as well be an adviser's or a counterparty's.
        draft.settings["title_names_company"] = False
    return Proposal(draft.recipe(), draft.is_new)


def bring_up_to_date(block: Block, kind: Kind, recipe: TableRecipe, context: Context) -> Proposal:
    """Add to a kept recipe what this file calls for: its year, and statuses that the last did not have."""
    draft = Draft.of(Looks(block), kind, recipe, context)
    settle_year(draft)
    if kind is Deal.kind:
        find_cancelled_deals(draft)
    elif kind is Customer.kind:
        settle_customers(draft)
    else:
        leave_out_void_rows(draft)
    if block.grid.has_marks:
        leave_out_marked_rows(draft)
    return Proposal(replace(draft.recipe(), headings=recipe.headings), bool(draft.asked))
