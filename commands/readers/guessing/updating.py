"""Bringing a kept recipe up to date. Its columns stand, and rows and titles are judged afresh."""

from dataclasses import replace

from commands.readers.guessing import blotters, customers, prices, tags
from commands.readers.guessing.banks import check_kept_direction
from commands.readers.guessing.draft import Context, Draft
from commands.readers.guessing.footnotes import check_footnotes
from commands.readers.guessing.guesser import Proposal
from commands.readers.guessing.leaving_out import (
    find_cancelled_deals,
    leave_out_marked_rows,
    leave_out_other_products,
    leave_out_void_rows,
)
from commands.readers.guessing.looks import ColumnLooks
from commands.readers.guessing.months import settle_year
from commands.readers.guessing.summaries import skip_summaries
from commands.readers.recipes.recipe import Source, TableRecipe, follows_from
from commands.readers.tables.blocks import Block
from commands.readers.tables.supplied import clues_for
from ledger.kinds import Kind

_REVIEWS = {
    "deal": blotters.review_deals,
    "customer": customers.review_customers,
    "lse_load": tags.review_tags,
    "auction_result": prices.review_prices,
}
# All that is judged under a recipe that a person wrote.
_STATUSES = {"deal": find_cancelled_deals, "customer": customers.settle_customers}


def bring_up_to_date(block: Block, kind: Kind, recipe: TableRecipe, context: Context) -> Proposal:
    """Add to a kept recipe what this file calls for. Raises Undecided where that is in doubt."""
    draft = Draft.of(ColumnLooks(block), kind, recipe, context)
    if kind.name == "remittance":
        check_kept_direction(draft)
    _heed_titles(draft)
    settle_year(draft)
    _forget_other_answers(draft)
    draft.looks.leave_out(draft.trial().rows.left_out())
    if recipe.judge_afresh:
        leave_out_other_products(draft)
        _REVIEWS.get(kind.name, _review_any)(draft)
        check_footnotes(draft)
    else:
        _STATUSES.get(kind.name, leave_out_void_rows)(draft)
    if block.grid.has_marks:
        leave_out_marked_rows(draft)
    return Proposal(replace(draft.recipe(), headings=recipe.headings), is_new=draft.has_new_answers)


def _review_any(draft: Draft) -> None:
    leave_out_void_rows(draft)
    if draft.kind.name not in ("scr_event", "scr_peak_hour"):
        skip_summaries(draft)


def _forget_other_answers(draft: Draft) -> None:
    """Drop the rules that came of a question which is answered now."""
    for id_ in list(draft.answers):
        if draft.context.answers.has(draft.context.name, id_):
            draft.skips = [rule for rule in draft.skips if not follows_from(rule, id_)]


def _heed_titles(draft: Draft) -> None:
    """Hold the recipe's constants against this file's titles, and let those give what it lacks."""
    for column in draft.kind.columns:
        is_open = column.name in draft.constants or not column.optional
        if column.name in draft.fields or not is_open or column.name in draft.kind.parties:
            continue
        if clues_for(draft.kind, column, draft.block.caption):
            draft.add(column.name, Source(place="caption"))
