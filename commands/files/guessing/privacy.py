"""Keeping customers' names out of a recipe, since it is recorded in a log that cannot forget."""

from commands.files.guessing.draft import Draft
from commands.files.recipes.recipe import Skip
from commands.files.tables.rows import rows_with
from commands.files.tables.totals import names_a_total
from commands.files.values.sorts import is_nothing
from commands.files.words import words

_OF_CUSTOMERS = "account|customer|name|address"
_OF_CODES = r"status|stage|state|response|product|commodity|type|iso|market|service|flag|entity"
_MOST_WORDS_OF_A_CODE = 2
_LONGEST_FLAG = 5  # characters, as in false


def keep_names_out(draft: Draft) -> None:
    """In a table of customers, leave out by their numbers the rows whose text could name one."""
    lists_customers = draft.kind.name == "lse_load" and draft.looks.headed(_OF_CUSTOMERS, but="accounts")
    if draft.kind.name != "customer" and not lists_customers:
        return
    rules = []
    for rule in draft.skips:
        rules += _without_names(draft, rule) if rule.column else [rule]
    draft.skips = rules
    # A question's id may quote a cell.
    draft.answers = {
        id_: answer for id_, answer in draft.answers.items() if len(words(id_)) <= _MOST_WORDS_OF_A_CODE
    }


def _without_names(draft: Draft, rule: Skip) -> list[Skip]:
    at = draft.block.find(rule.column)
    codes = tuple(value for value in rule.values if _is_a_code(draft, at, value))
    others = [value for value in rule.values if value not in codes]
    rows = tuple(map(draft.row, rows_with(draft.block, at, others)))
    rules = []
    if codes:
        rules.append(Skip(rule.why, rule.column, codes))
    if rows:
        rules.append(Skip(rule.why, rows=rows))
    return rules


def _is_a_code(draft: Draft, at: int, text: str) -> bool:
    """Say whether a text is only a blank, a flag, a short status or a total's label."""
    if is_nothing(text):
        return True
    if len(words(text)) > _MOST_WORDS_OF_A_CODE:
        return False
    is_a_flag = len(text) <= _LONGEST_FLAG and not draft.looks.says(at, _OF_CUSTOMERS)
    return is_a_flag or names_a_total(text) or draft.looks.says(at, _OF_CODES)
