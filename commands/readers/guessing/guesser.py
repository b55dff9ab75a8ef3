"""Proposing the recipe for one table."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from commands.readers.company import company_given
from commands.readers.deals import Deal
from commands.readers.guessing.any_kind import guess_any, lists_charges
from commands.readers.guessing.blotters import guess_deals
from commands.readers.guessing.customers import guess_customers
from commands.readers.guessing.detection import NoTable, detect, header_of, headers, kinds_named
from commands.readers.guessing.draft import Context, Draft
from commands.readers.guessing.footnotes import check_footnotes
from commands.readers.guessing.headings import Header
from commands.readers.guessing.leaving_out import (
    leave_out_marked_rows,
)
from commands.readers.guessing.looks import ColumnLooks
from commands.readers.guessing.prices import guess_prices
from commands.readers.guessing.ratings import guess_seasonal_ratings
from commands.readers.guessing.requirements import PERCENT, guess_requirements
from commands.readers.guessing.scrs import BEYOND_ENROLLMENT, guess_events, guess_peak_hours, guess_portfolio
from commands.readers.guessing.subjects import Evidence
from commands.readers.guessing.tags import guess_tags
from commands.readers.guessing.zone_sales import guess_zone_sales
from commands.readers.portfolios import Portfolio
from commands.readers.recipes.recipe import TableRecipe
from commands.readers.remarks import Unreadable
from commands.readers.tables.blocks import Block
from commands.readers.values import naming
from commands.readers.values.sorts import figure_of
from commands.readers.words import key
from commands.readers.zone_sales import ZoneSale
from ledger.catalog import all_kinds
from ledger.facts.customers import Customer
from ledger.facts.metering import ScrEvent
from ledger.facts.scr import ScrAggregation, ScrEnrollment
from ledger.facts.trading import Award, Certification
from ledger.kinds import Kind
from ledger.messages import Call, Message

METER_DATA = "meter_data"  # the code of a table that only `meter` reads

# The subjects that people lay out in their own ways. Any other kind goes first by its headings.
_GUESSERS: dict[str, Callable[[Draft], None]] = {
    "lse_load": guess_tags,
    "auction_result": guess_prices,
    "deal": guess_deals,
    "requirement": guess_requirements,
    "customer": guess_customers,
    "resource_rating": guess_seasonal_ratings,
    "portfolio": guess_portfolio,
    "scr_zone_sale": guess_zone_sales,
    "scr_event": guess_events,
    "scr_peak_hour": guess_peak_hours,
}


class Subject(NamedTuple):
    """What a table holds."""

    kind: Kind
    header: Header
    looks: ColumnLooks
    is_by_values: bool = False  # its headings alone would not have shown it


class Proposal(NamedTuple):
    """A recipe for one table."""

    recipe: TableRecipe
    is_new: bool  # it is to be shown, and confirmed


def subject_of(block: Block, kinds: Sequence[Kind], context: Context, *, is_alone: bool) -> Subject:
    """Find what a table holds. Raises NoTable where nothing suggests facts.

    `is_alone` says that the file has no other sheet.
    """
    looks = ColumnLooks(block)
    found = headers(block, [*kinds, *lists_of(kinds)], context.options)
    try:
        named = _by_names(block, kinds, found, context, is_alone=is_alone)
    except Unreadable:
        is_made_for_us = any(header.is_literal and header.convinces for header in found.values())
        if is_made_for_us:
            raise
        subject = _by_values(looks, kinds, found, context)
        if subject is None:
            raise
        return subject
    may_hide_a_column = bool(named.missing and named.unused)
    if named.is_literal and not may_hide_a_column:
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
    if ScrAggregation.kind in kinds and Award.kind in kinds:
        lists.append(ZoneSale.kind)
    return [kind for kind in lists if kind not in kinds]


def _by_names(
    block: Block, kinds: Sequence[Kind], found: dict[Kind, Header], context: Context, *, is_alone: bool
) -> Header:
    """Choose the kind that the headings and the name of the file or sheet show."""
    own = {kind: header for kind, header in found.items() if kind in kinds and header.matches}
    if Customer.kind in own and not _is_headed_as_customers(own[Customer.kind]) and len(kinds) > 1:
        del own[Customer.kind]
    deal = found.get(Deal.kind)
    if deal and _is_headed_as_deals(deal) and not any(map(_names_its_parties, own.values())):
        return deal
    if len(kinds) == 1:
        wanted = kinds[0]
        if not is_alone and not _may_hold(wanted, own.get(wanted), block):
            raise NoTable(Message("no_table", f"it does not hold {wanted.name}"))
        return header_of(wanted, block, found)
    header, warning = detect(block, _telling_name(block, kinds, is_alone=is_alone), kinds, own, found)
    if warning:
        context.notes.append(warning)
    return header


def _is_headed_as_customers(header: Header) -> bool:
    """Say whether a list has the columns' own names. Like any one company's file, it may lack the LSE."""
    without_company = replace(header, lacks_company=None)
    return not header.is_inferred or (header.convinces and not without_company.is_inferred)


def _is_headed_as_deals(header: Header) -> bool:
    return "counterparty" in header.headed and len(header.matches) > 2


def _names_its_parties(header: Header) -> bool:
    return header.convinces and not header.headed.isdisjoint(header.kind.parties)


def _telling_name(block: Block, kinds: Sequence[Kind], *, is_alone: bool) -> str:
    """Give the sheet's name, or the file's where its only sheet mentions no kind."""
    sheet = block.caption.sheet
    if sheet is None:
        return block.caption.file
    if is_alone and not kinds_named(sheet, kinds).mentioned:
        return block.caption.file
    return sheet


def _may_hold(kind: Kind, header: Header | None, block: Block) -> bool:
    """Say whether one sheet of several may hold the only kind that is wanted."""
    named = kinds_named(block.caption.sheet or "", [*all_kinds().values(), kind]).exact
    if named is not None:
        return named is kind
    if kind.name == "invoice" and lists_charges(ColumnLooks(block)):
        return True
    if header is None:
        return False
    return header.convinces or len(header.missing) < len(header.matches) - 1


def _by_values(
    looks: ColumnLooks, kinds: Sequence[Kind], found: dict[Kind, Header], context: Context
) -> Subject | None:
    """Find the kind that the columns' values show, if any."""
    if not looks.rows or not any(kind.name in _GUESSERS for kind in found):
        return None
    if any(figure_of(name) is not None for name in looks.block.headings):
        return None
    name = Evidence(looks, context).subject()
    if name == "interval" and len(kinds) > 1 and not _fits_a_kind(looks, found):
        raise NoTable(Message(METER_DATA, "looks like meter data, which ", Call("meter", ...), " reads"))
    if name == ZoneSale.kind.name and ZoneSale.kind not in found:
        name = Deal.kind.name
    kind = next((kind for kind in found if kind.name == name), None)
    return Subject(kind, found[kind], looks, is_by_values=True) if kind else None


def _fits_a_kind(looks: ColumnLooks, found: dict[Kind, Header]) -> bool:
    """Say whether a table's headings are a kind's. A utility's intervals have an event's, but also kWh."""
    fitting = {kind for kind, header in found.items() if header.convinces}
    if looks.headed("[km]wh"):
        fitting.discard(ScrEvent.kind)
    return bool(fitting)


def _overrules(subject: Subject, named: Header, context: Context) -> bool:
    """Say whether the values outrank the kind that the headings or the file's name suggest."""
    looks = subject.looks
    if subject.kind is Portfolio.kind:
        return _portfolio_overrules(looks, named)
    if subject.kind is ZoneSale.kind:
        return bool(named.missing or named.unused) or named.is_inferred
    if named.missing:
        if subject.kind is Deal.kind and named.kind in (Award.kind, Certification.kind):
            return True
        is_insisted = context.options.kind or kinds_named(looks.block.caption.file, [named.kind]).exact
        return not is_insisted
    if not named.is_inferred:
        return False
    if subject.kind is Customer.kind:
        return "account" not in named.headed and "month" not in named.clues
    if subject.kind is Deal.kind:
        return _deals_overrule(looks, named, context)
    return False


def _portfolio_overrules(looks: ColumnLooks, named: Header) -> bool:
    """Say whether a list of SCRs is more than the enrollments that its headings may fit."""
    if named.kind is not ScrEnrollment.kind or "ucap_factor" not in named.present:
        return True
    if looks.headed("ucap", but="factor"):
        return True
    # A factor that is set for every row is the answer to a portfolio's question.
    return "ucap_factor" not in named.headed and bool(looks.headed(BEYOND_ENROLLMENT))


def _deals_overrule(looks: ColumnLooks, named: Header, context: Context) -> bool:
    """Say whether a table is a list of deals, though its everyday headings would do for another kind."""
    if named.kind is Certification.kind:
        company = key(company_given(context.options) or "")
        if not company or not {"seller", "buyer"} <= named.headed:
            return False
        parties = [*_texts_under(looks, named, "seller"), *_texts_under(looks, named, "buyer")]
        return company not in map(key, parties)
    if named.kind is Award.kind:
        if looks.headed("status|unit"):
            return True
        return not all(map(naming.auction_in, _texts_under(looks, named, "auction")))
    # Two everyday headings, like Date and $/kW-mo, may fit some small kind by chance.
    return named.kind.name == "auction_result" or len(named.unused) > len(named.matches)


def _texts_under(looks: ColumnLooks, header: Header, column: str) -> list[str]:
    """Give the texts that stand under the known headings of one of a kind's columns."""
    texts = []
    for at, match in header.matches.items():
        if match.column == column and at in looks.block.names:
            texts += looks.texts(at)
    return texts


def _goes_by_headings(subject: Subject) -> bool:
    """Say whether a table's headings tell all that is needed, so that its layout need not be worked out."""
    name = subject.kind.name
    is_plain = subject.header.is_literal and not subject.header.unused and not subject.is_by_values
    if name not in _GUESSERS or (is_plain and name in ("lse_load", "auction_result")):
        return True
    if not subject.looks.rows:
        return True
    if subject.is_by_values:
        return False
    if name == "resource_rating":
        return True
    if name in ("scr_event", "scr_peak_hour"):
        return _are_plain_events(subject.looks, subject.header)
    if name == "requirement":
        return _are_plain_requirements(subject.looks, subject.header)
    return subject.header.is_literal


def _are_plain_events(looks: ColumnLooks, header: Header) -> bool:
    """Say whether events or peak hours have no day apart from their times, and no types to work out."""
    if looks.headed("^(event |peak )?(date|day)$"):
        return False
    unused = header.unused
    if any(at in unused and looks.share(at, naming.event_type_in) for at in looks.worded):
        return False
    return all(text.lower() in ("event", "test") for text in _texts_under(looks, header, "type"))


def _are_plain_requirements(looks: ColumnLooks, header: Header) -> bool:
    """Say whether requirements have one percentage, and no figure that their headings would leave unread."""
    if not header.is_across and len(looks.headed(PERCENT)) > 1:
        return False
    if header.is_literal:
        return True
    other_figures = [at for at in header.unused if at in looks.numeric]
    return not looks.headed(r"peak|derat\w*|ucap", other_figures, but="percent|effective")


def guess(subject: Subject, context: Context) -> Proposal:
    """Propose a table's recipe. Raises Undecided, with a question, where the evidence is not decisive."""
    header = subject.header
    # An earlier try may have left rows out.
    draft = Draft(ColumnLooks(subject.looks.block), subject.kind, header, context)
    if _goes_by_headings(subject):
        guess_any(draft, header)
    else:
        draft.settings |= {"labels": True, "judge_afresh": True}
        _GUESSERS[subject.kind.name](draft)
    if draft.settings.get("labels"):
        check_footnotes(draft)
    if draft.block.grid.has_marks and not header.is_ours:
        leave_out_marked_rows(draft)
    if draft.is_new and company_given(context.options) and draft.block.caption.company:
        # The name over a stranger's table may as well be an adviser's or a counterparty's.
        draft.settings["title_names_company"] = False
    return Proposal(draft.recipe(), draft.is_new)
