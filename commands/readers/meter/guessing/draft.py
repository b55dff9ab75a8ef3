"""A recipe while it is being worked out."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

from commands.readers.meter.plan import setting_of
from commands.readers.recipes.recipe import Skip, Source, TableRecipe

Origin = Literal["guessed", "kept", "given"]


class Draft:
    def __init__(self, recipe: TableRecipe, origin: Origin) -> None:
        self.recipe = recipe
        self.origin = origin
        self.given_now: set[str] = set()  # the settings of `constants`
        self._assumed: set[str] = set()

    def sources(self, name: str) -> tuple[Source, ...]:
        return self.recipe.fields.get(name, ())

    def put(self, name: str, *sources: Source) -> None:
        """Give a field these sources in place of its own. With none, take it out."""
        fields = self.recipe.fields | {name: sources}
        self.recipe = replace(self.recipe, fields={field: own for field, own in fields.items() if own})

    def add(self, name: str, source: Source) -> None:
        self.put(name, *self.sources(name), source)

    def add_meanings(self, name: str, source: Source, means: Mapping[str, str]) -> None:
        changed = replace(source, means=dict(sorted(means.items())) | source.means)
        self.put(name, *(changed if each == source else each for each in self.sources(name)))

    def change_meanings(self, name: str, source: Source, means: Mapping[str, str]) -> None:
        changed = replace(source, means=source.means | dict(means))
        self.put(name, *(changed if each == source else each for each in self.sources(name)))

    def setting(self, name: str) -> str:
        return setting_of(self.recipe, name)

    def set(self, name: str, value: str) -> None:
        if self.setting(name) != value:
            self.recipe = replace(self.recipe, constants=self.recipe.constants | {name: value})

    def assume(self, name: str, value: str) -> None:
        """Give a setting that serves this table alone, and is not to be passed on to another file."""
        self.set(name, value)
        self._assumed.add(name)

    def drop_assumptions(self) -> None:
        for name in self._assumed:
            self.unset(name)

    def unset(self, name: str) -> None:
        constants = {other: value for other, value in self.recipe.constants.items() if other != name}
        self.recipe = replace(self.recipe, constants=constants)

    def is_inherited(self, name: str) -> bool:
        """Say whether a setting is only what a profile kept of an earlier file."""
        return self.origin == "kept" and name not in self.given_now and not self.is_firm(name)

    def is_firm(self, name: str) -> bool:
        """Say whether a setting holds even where the file's own words say otherwise."""
        is_insisted = any(source.despite_title for source in self.sources(name))
        return bool(self.setting(name)) and (self.origin == "given" or is_insisted)

    def skip(self, rule: Skip) -> None:
        self.recipe = replace(self.recipe, skip=(*self.recipe.skip, rule))

    def ignore(self, column: str) -> None:
        self.recipe = replace(self.recipe, ignore=(*self.recipe.ignore, column))
