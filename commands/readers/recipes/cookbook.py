"""The recipes of one reading: those that are given or kept, and those that it comes to follow."""

import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from commands.readers.company import SUBJECTS
from commands.readers.options import Layout, ReadOptions
from commands.readers.questions import Answers, Choice, Question, Unanswered
from commands.readers.recipes import profiles
from commands.readers.recipes.recipe import Recipe, Source, TableRecipe, follows_from, signature
from commands.readers.recipes.recipe_files import fingerprint, from_file, from_toml
from commands.readers.remarks import Remarks, quoted
from commands.readers.words import key
from ledger.errors import LedgerError, message_of
from ledger.messages import Argument, Message, Using, phrase

# A constant of these would misdate next month's file, or give it to the wrong site.
_PASSING = {"month", "period", "year", "quarter", "date", "scr", "first_month", "last_month"}


class SavedRecipe(NamedTuple):
    """A table's recipe that needs no guessing."""

    table: TableRecipe
    recipe: Recipe  # of which it is a part
    profile: str | None  # None: it was given with `recipe`


@dataclass(frozen=True)
class FollowedRecipe:
    """The recipe by which one file was read."""

    file: str
    recipe: Recipe
    is_confirmed: bool = False  # just now, so that it is worth keeping


class Cookbook:
    """Finds the recipe for each table, and notes the one by which each file was read."""

    def __init__(self, options: ReadOptions, remarks: Remarks, kinds: Collection[str]) -> None:
        """Load the recipe that is given. A faulty one becomes a problem.

        `kinds` are the names of those that are being read.
        """
        self.remarks = remarks
        self.answers = Answers(options.answers, options.ask)
        self.followed: list[FollowedRecipe] = []
        self.unconfirmed: list[Unanswered] = []
        self.given = _given(options, remarks)
        self.options = with_recipe(options, self.given) if self.given else options
        self._kinds = {"", *kinds}
        self._shown: set[str] = set()

    @cached_property
    def _profiles(self) -> profiles.Profiles:
        if self.options.profiles and not self.given:
            return profiles.saved(self.remarks)
        return profiles.Profiles({}, {})

    @cached_property
    def kept(self) -> list[SavedRecipe]:
        if self.given:
            return [SavedRecipe(table, self.given, None) for table in self.given.table]
        kept = []
        for name, recipe in self._profiles.recipes.items():
            tables = [table for table in recipe.table if table.kind in self._kinds]
            # A profile that would only pass tables over is one for other kinds.
            if any(table.kind for table in tables):
                kept += [SavedRecipe(table, recipe, name) for table in tables]
        return kept

    def find(self, headings: Sequence[str], sheet: str | None, title: str) -> SavedRecipe | None:
        """Find the recipe for a table with these headings. One for its very sheet or title comes first."""
        wanted = signature(headings)

        def fits(kept: SavedRecipe) -> bool:
            table = kept.table
            if table.cells or not _has_headings(kept, wanted):
                return False
            return key(table.sheet) in ("", key(sheet or "")) and key(table.title) in ("", key(title))

        def closeness(kept: SavedRecipe) -> tuple[bool, bool, bool, int]:
            table = kept.table
            return bool(table.headings), bool(table.title), bool(table.sheet), len(table.headings)

        return max(filter(fits, self.kept), key=closeness, default=None)

    def layout_for(self, headings: Sequence[str]) -> tuple[str | None, Layout | None]:
        """Find the options for a table with these headings, with the profile that they come from."""
        wanted = signature(headings)
        for profile, layout in self.layouts():
            if signature(layout.headings) == wanted and (layout.kind or "") in self._kinds:
                return profile, layout
        return None, None

    def layouts(self) -> Iterator[tuple[str | None, Layout]]:
        """Go through the options for single tables, those given now first."""
        for layout in self.options.layouts:
            yield None, layout
        for profile, layouts in self._profiles.layouts.items():
            for layout in layouts:
                yield profile, layout

    def follow(self, file: str, recipe: Recipe, account: Sequence[str] = ()) -> None:
        """Note the recipe by which a file was read.

        `account` is a new recipe in plain words. It is shown, and put to a person where there is one.
        """
        is_confirmed = bool(account) and self._confirm(file, recipe, account)
        self.followed.append(FollowedRecipe(file, recipe, is_confirmed))

    def _confirm(self, file: str, recipe: Recipe, account: Sequence[str]) -> bool:
        name = f"recipe-{fingerprint(lasting(recipe))}"
        text = "\n".join(["is read by a new recipe:", *(f"  {line}" for line in account)])
        question = Question(name, f"{text}\nIs that right?", (Choice("yes"), Choice("no")))
        is_first = name not in self._shown
        self._shown.add(name)
        was_put = False
        if is_first and self.answers.find(file, question) is None:
            was_put = self.answers.put(file, question, for_every_file=True)
        answer = self.answers.find(file, question)
        if answer == "no":
            way = phrase(
                "write it out with ",
                Using(save_recipe="FILE"),
                ", change it, and give it with ",
                Argument("recipe"),
            )
            self.remarks.refuse(file, Message("recipe_not_confirmed", "its recipe was not confirmed; ", way))
        elif is_first and not was_put:
            self.remarks.warn(file, text)
        if answer is None and is_first:
            self.unconfirmed.append(Unanswered.of(file, question))
        return answer == "yes"

    def _warn_of_rivals(self) -> None:
        """Warn where one recipe is to be made of files that it could not tell apart."""
        first_of: dict[tuple[frozenset[str], str, str], tuple[str, TableRecipe]] = {}
        for each in self.followed:
            for table in each.recipe.table:
                place = (signature(table.headings), table.sheet, table.title)
                file, first = first_of.setdefault(place, (each.file, table))
                if first != table:
                    cause = f"has the headings of {file}, but is read otherwise"
                    self.remarks.warn(each.file, f"{cause}; the recipe that is saved reads both as {file}")

    def close(self) -> None:
        """Warn of answers that met no question, and write the recipe that `save_recipe` asks for."""
        if not self.remarks.problems:
            for name in self.answers.unused():
                note = Message("unused_argument", f"{quoted(name)}: no such question came up")
                self.remarks.warn(Argument("answers"), note)
        if self.options.save_recipe or self.options.save_profile:
            self._warn_of_rivals()
        if self.options.save_recipe:
            self._save_recipe(Path(self.options.save_recipe))

    def _save_recipe(self, path: Path) -> None:
        if path.suffix.lower() != ".toml":
            cause = f" {path}: a recipe's file ends in .toml"
            raise LedgerError(Message("bad_argument", Argument("save_recipe"), cause))
        try:
            profiles.write_recipe(path, merged([each.recipe for each in self.followed]))
        except OSError as error:
            cause = f"the recipe cannot be saved as {path}: {error.strerror}"
            raise LedgerError(Message("cannot_write", cause)) from None


def remember(followed: Sequence[FollowedRecipe], options: ReadOptions) -> list[str]:
    """Keep as profiles the recipes that were asked for or confirmed, once their files are accepted."""
    if options.save_profile:
        recipe = lasting(merged([each.recipe for each in followed]))
        return [profiles.save(options.save_profile, recipe)]
    if not options.keep_confirmed or not options.profiles:
        return []
    confirmed = [lasting(each.recipe) for each in followed if each.is_confirmed]
    notes = []
    for recipe in confirmed:
        # Nobody asked to keep the company, and another's file may have the same headings.
        try:
            notes.append(profiles.save(f"recipe-{fingerprint(recipe)}", _without_company(recipe)))
        except LedgerError as error:
            notes.append(phrase("The recipe was not kept: ", message_of(error), "."))
    return list(dict.fromkeys(notes))


def _without_company(recipe: Recipe) -> Recipe:
    tables = tuple(map(for_any_company, recipe.table))
    return replace(recipe, company=None, table=tables)


def for_any_company(table: TableRecipe) -> TableRecipe:
    """Take out of a table's recipe the constant, and the answer, that say whose its rows are."""
    subject = SUBJECTS.get(table.kind)
    constants = {name: value for name, value in table.constants.items() if name != subject}
    answers = {id_: answer for id_, answer in table.answers.items() if id_ != "entity"}
    skip = tuple(rule for rule in table.skip if not follows_from(rule, "entity"))
    return replace(table, constants=constants, answers=answers, skip=skip)


def merged(recipes: Sequence[Recipe]) -> Recipe:
    """Make one recipe of several files'."""
    if not recipes:
        return Recipe()
    tables: list[TableRecipe] = []
    for recipe in recipes:
        tables += [table for table in recipe.table if table not in tables]
    return replace(recipes[0], table=tuple(tables))


def lasting(recipe: Recipe) -> Recipe:
    """Take out of a recipe what holds for this one file alone."""
    tables = []
    for table in recipe.table:
        constants = {name: value for name, value in table.constants.items() if not _is_passing(name, value)}
        skip = tuple(rule for rule in table.skip if not rule.rows)
        fields = _lasting_fields(table)
        tables.append(
            replace(table, constants=constants, skip=skip, fields=fields, year=None, corrections={})
        )
    return merged([replace(recipe, sheet=None, table=tuple(tables))])


def _lasting_fields(table: TableRecipe) -> dict[str, tuple[Source, ...]]:
    fields = {}
    for name, sources in table.fields.items():
        own = tuple(source for source in sources if not (source.value and _is_passing(name, source.value)))
        if own:
            fields[name] = own
    return fields


def _is_passing(name: str, value: str) -> bool:
    return name in _PASSING or _is_dated(value)


def _is_dated(value: str) -> bool:
    from commands.readers.values import dates

    return bool(dates.time(value, "month-first"))


def with_recipe(options: ReadOptions, recipe: Recipe | Layout) -> ReadOptions:
    """Add what a recipe says of a whole file to the options, which outrank it."""
    options = replace(
        options,
        dates=options.dates or recipe.dates,
        decimal=options.decimal or recipe.decimal,
        company=options.company or recipe.company,
    )
    if isinstance(recipe, Recipe):
        return replace(
            options, encoding=options.encoding or recipe.encoding, sheet=options.sheet or recipe.sheet
        )
    return replace(
        options,
        renames=overlaid(recipe.renames, options.renames),
        constants=overlaid(recipe.constants, options.constants),
    )


def overlaid(kept: Mapping[str, str], given: Mapping[str, str]) -> dict[str, str]:
    """Put what is given now over what was kept, whatever the case of their names."""
    replaced = set(map(key, given))
    return {name: value for name, value in kept.items() if key(name) not in replaced} | dict(given)


def _has_headings(kept: SavedRecipe, headings: frozenset[str]) -> bool:
    """Say whether a recipe is for these headings. One that is given need not list them all."""
    own = signature(kept.table.headings)
    if not kept.profile:
        return own <= headings
    if not own:
        # A table with no headings is known only by its title.
        return not headings and bool(kept.table.title)
    return own == headings


def _given(options: ReadOptions, remarks: Remarks) -> Recipe | None:
    if options.recipe_text is not None:
        with remarks.about("the recipe"):
            return from_toml(options.recipe_text)
    elif options.recipe is not None:
        with remarks.about(os.fspath(options.recipe)):
            return from_file(Path(options.recipe))
    return None
