"""Settling which of a file's tables count, and the recipe of each."""

from dataclasses import replace
from functools import partial

from commands.readers.guessing.detection import NoTable
from commands.readers.guessing.overlaps import Part, is_an_aside, settle_overlaps, why_set_aside
from commands.readers.questions import Question, Undecided
from commands.readers.recipes.recipe import TableRecipe, signature
from commands.readers.remarks import Remarks, Unreadable, quoted
from commands.readers.survey import Contents, FoundTable, Survey
from commands.readers.table_facts import read_tables
from ledger.messages import Message

# Questions that show a table to be only half there, and not merely in doubt.
_LACKING = ("zone", "district", "location", "area", "month", "account", "period", "scr")
_MAY_OVERLAP = ("lse_load", "deal")
_MOST_HEADINGS_SHOWN = 30


def settle_tables(name: str, contents: Contents, survey: Survey) -> None:
    """Leave each table of a file with a recipe that reads it or passes it over, or else with a fault."""
    survey.identify(contents)
    for found in contents.found:
        survey.propose(found, contents)
    tables = contents.found
    if survey.cookbook.given:
        _refuse_what_the_recipe_lacks(tables)
        return
    for found in filter(_is_guessed, tables):
        _set_aside_by_name(found, tables)
    for found in tables:
        _settle_fault(found, contents, survey)
    for kind in _MAY_OVERLAP:
        alike = [found for found in tables if found.is_read and found.recipe_kind == kind]
        if len(alike) > 1 and any(found.is_new or _is_by_profile(found) for found in alike):
            survey.cookbook.answers.asking(name, partial(_settle_overlaps, name, alike, survey))


def _is_guessed(found: FoundTable) -> bool:
    """Say whether it is the reader's own judgement, and not a recipe's word, that a table counts."""
    if found.subject is None:
        return _is_by_profile(found)
    return found.is_new or found.subject.is_by_values or found.fault is not None


def _is_by_profile(found: FoundTable) -> bool:
    """Say whether a profile reads a table by its headings alone, whatever its sheet is called."""
    recipe = found.recipe
    if found.subject or not found.profile or recipe is None:
        return False
    return recipe.judge_afresh and not (recipe.sheet or recipe.title)


def _refuse_what_the_recipe_lacks(tables: list[FoundTable]) -> None:
    """Refuse a table that seems to hold facts, where a recipe is given and says nothing of it."""
    unlisted = [found for found in tables if found.subject or found.fault]
    fits_no_table = len(unlisted) == len(tables)
    for found in unlisted:
        if found.subject:
            # A table with its columns' own names needs no recipe.
            is_refused = found.is_new or found.fault is not None
        else:
            is_refused = fits_no_table and found is unlisted[0]
        if is_refused:
            headings = ", ".join(map(quoted, found.block.headings[:_MOST_HEADINGS_SHOWN]))
            way = "add one, with no kind if it is to be passed over"
            cause = f"the recipe has no table with the headings {headings}; {way}"
            found.fault = Unreadable(Message("bad_recipe", cause), found.block.header_row)


def _pass_over(found: FoundTable, why: str) -> None:
    found.recipe = TableRecipe(why=why, headings=found.block.headings)
    found.fault = None


def _set_aside_by_name(found: FoundTable, tables: list[FoundTable]) -> None:
    """Pass over a table whose name or title says that it is not the one to read, if another is."""
    kinds_of_others = set()
    for other in tables:
        if other is not found and other.kind and not why_set_aside(other.block, other.kind.name):
            kinds_of_others.add(other.kind.name)
    if not kinds_of_others:
        return
    why = why_set_aside(found.block, found.kind_name)
    if why:
        _pass_over(found, why)
    elif found.kind_name == "lse_load" and "customer" in kinds_of_others and is_an_aside(found.block):
        _pass_over(found, "it sums up the list of customers")


def _settle_fault(found: FoundTable, contents: Contents, survey: Survey) -> None:
    """Pass over a table that cannot be read and does not matter. Put the questions of one that does."""
    while found.fault and not isinstance(found.fault, NoTable):
        fault = found.fault
        others = [other for other in contents.found if other is not found and other.is_read]
        is_by_values = found.subject is not None and found.subject.is_by_values
        if is_by_values and others and not _matters(found, fault, others):
            why = f"it seems to be a summary or an aside, and cannot be read as {found.kind_name}"
            _pass_over(found, why)
            return
        if not isinstance(fault, Undecided) or not _is_answered_anew(found, fault.question, survey):
            return
        survey.propose(found, contents)


def _is_answered_anew(found: FoundTable, question: Question, survey: Survey) -> bool:
    """Say whether a question has its answer now: from an earlier table's, or from a person."""
    answers = survey.cookbook.answers
    try:
        return answers.find(found.name, question) is not None or answers.put(found.name, question)
    except Unreadable as error:
        found.fault = error.without_frames()
        return False


def _matters(found: FoundTable, fault: Unreadable, others: list[FoundTable]) -> bool:
    """Say whether a table that was not understood could hold a part of what the `others` give."""
    headings = signature(found.block.headings)
    has_twin = any(signature(other.block.headings) == headings for other in others)
    if is_an_aside(found.block) and not has_twin:
        return False
    shares_its_kind = any(other.kind is found.kind for other in others)
    if not isinstance(fault, Undecided):
        return shares_its_kind
    if found.kind_name == "lse_load" and fault.question.id == "district":
        # Tags with no utility sum up those that have one, or the customers.
        has_customers = any(other.kind_name == "customer" for other in others)
        return not shares_its_kind and not has_customers
    return shares_its_kind or fault.question.id not in _LACKING


def _settle_overlaps(name: str, alike: list[FoundTable], survey: Survey) -> None:
    """Pass over the tables that repeat others of their kind, or have them added up."""
    parts = {}
    # This reading is only a trial, so its remarks are dropped.
    for read in read_tables(alike, survey, Remarks()):
        found = read.found
        if found and found.recipe:
            parts[Part(read.table.name, found.block, found.recipe, read.own)] = found
    left_out, adds_up = settle_overlaps(list(parts), partial(survey.cookbook.answers.settle, name))
    for part, found in parts.items():
        if part in left_out:
            _pass_over(found, left_out[part])
        elif adds_up and part.recipe.kind != "deal":
            found.is_new |= not part.recipe.add_up
            found.recipe = replace(part.recipe, add_up=True)
