"""A recipe while it is being worked out."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

from commands.files.meter.plan import setting_of
from commands.files.recipes.recipe import Skip, Source, TableRecipe

Origin = Literal["guessed", "kept", "given"]


class Draft:
    def __init__(self, recipe: TableRecipe, origin: Origin) -> None:
        self.recipe = recipe
        self.origin = origin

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

    def setting(self, name: str) -> str:
        return setting_of(self.recipe, name)

    def set(self, name: str, value: str) -> None:
        if self.setting(name) != value:
            self.recipe = replace(self.recipe, constants=self.recipe.constants | {name: value})

    def is_firm(self, name: str) -> bool:
        """Say whether a setting holds even where the file's own words say otherwise."""
        is_insisted = any(source.despite_title for source in self.sources(name))
        return bool(self.setting(name)) and (self.origin == "given" or is_insisted)

    def skip(self, rule: Skip) -> None:
        self.recipe = replace(self.recipe, skip=(*self.recipe.skip, rule))

    def ignore(self, column: str) -> None:
        self.recipe = replace(self.recipe, ignore=(*self.recipe.ignore, column))
