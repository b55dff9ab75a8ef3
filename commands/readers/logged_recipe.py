"""A recipe as the log keeps it. The log cannot forget, so no rule there may quote a customer's name."""

from dataclasses import replace

from commands.readers.recipes.recipe import Skip, TableRecipe
from commands.readers.tables.blocks import Block
from commands.readers.tables.rows import rows_with
from commands.readers.tables.totals import names_a_total
from commands.readers.values.sorts import is_nothing
from commands.readers.words import says, words

_OF_CUSTOMERS = "account|customer|name|address"
_OF_CODES = r"status|stage|state|response|product|commodity|type|iso|market|service|flag|entity"
_MOST_WORDS_OF_A_CODE = 2
_LONGEST_FLAG = 5  # characters, as in false


def for_the_log(block: Block, recipe: TableRecipe) -> TableRecipe:
    """Give a recipe that reads this table alike, without the answers, and with no customer's text."""
    recipe = replace(recipe, answers={})
    names_customers = any(says(heading, _OF_CUSTOMERS) for heading in block.headings)
    if recipe.kind != "customer" and not (recipe.kind == "lse_load" and names_customers):
        return recipe
    rules = []
    for rule in recipe.skip:
        rules += _without_names(block, rule) if rule.column else [rule]
    return replace(recipe, skip=tuple(rules))


def _without_names(block: Block, rule: Skip) -> list[Skip]:
    """Leave out by their numbers the rows whose text could name someone."""
    at = block.find(rule.column)
    codes = tuple(value for value in rule.values if _is_a_code(block.heading(at), value))
    others = [value for value in rule.values if value not in codes]
    rows = tuple(block.rows[index] for index in rows_with(block, at, others))
    rules = []
    if codes:
        rules.append(Skip(rule.why, rule.column, codes))
    if rows:
        rules.append(Skip(rule.why, rows=rows))
    return rules


def _is_a_code(heading: str, text: str) -> bool:
    """Say whether a text is only a blank, a flag, a short status or a total's label."""
    if is_nothing(text):
        return True
    if len(words(text)) > _MOST_WORDS_OF_A_CODE:
        return False
    is_a_flag = len(text) <= _LONGEST_FLAG and not says(heading, _OF_CUSTOMERS)
    return is_a_flag or names_a_total(text) or says(heading, _OF_CODES)
