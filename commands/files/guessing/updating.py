"""Bringing a kept recipe up to date. Its columns stand, and rows and titles are judged afresh."""

from dataclasses import replace

from commands.files.guessing import blotters, customers, prices, tags
from commands.files.guessing.draft import Context, Draft
from commands.files.guessing.footnotes import check_footnotes
from commands.files.guessing.guesser import Proposal
from commands.files.guessing.leaving_out import (
    leave_out_marked_rows,
    leave_out_other_products,
    leave_out_void_rows,
)
from commands.files.guessing.looks import Looks
from commands.files.guessing.months import settle_year
from commands.files.guessing.privacy import keep_names_out
from commands.files.guessing.summaries import skip_summaries
from commands.files.recipes.recipe import Source, TableRecipe
from commands.files.tables.blocks import Block
from commands.files.tables.supplied import clues_for
from ledger.kinds import Kind

_REVIEWS = {
    "deal": blotters.review_deals,
    "customer": customers.review_customers,
    "lse_load": tags.review_tags,
    "auction_result": prices.review_prices,
}


def bring_up_to_date(block: Block, kind: Kind, recipe: TableRecipe, context: Context) -> Proposal:
    """Add to a kept recipe what this file calls for. Raises Undecided where that is in doubt."""
    draft = Draft.of(Looks(block), kind, recipe, context)
    _heed_titles(draft)
    settle_year(draft)
    draft.looks.leave_out(draft.trial().rows.left_out())
    if recipe.labels and kind.name in _REVIEWS:
        leave_out_other_products(draft)
        _REVIEWS[kind.name](draft)
        check_footnotes(draft)
    elif kind.name in ("deal", "customer"):
        _REVIEWS[kind.name](draft)
    else:
        leave_out_void_rows(draft)
        if recipe.labels:
            skip_summaries(draft)
    if block.grid.has_marks:
        leave_out_marked_rows(draft)
    keep_names_out(draft)
    return Proposal(replace(draft.recipe(), headings=recipe.headings), is_new=draft.has_new_answers)


def _heed_titles(draft: Draft) -> None:
    """Hold the recipe's constants against this file's titles, and let those give what it lacks."""
    for column in draft.kind.columns:
        is_open = column.name in draft.constants or not column.optional
        if column.name in draft.fields or not is_open or column.name in draft.kind.parties:
            continue
        if clues_for(draft.kind, column, draft.block.caption):
            draft.add(column.name, Source(place="caption"))
