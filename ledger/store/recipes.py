"""The recipes by which a batch's files were read, as the log keeps them."""

from collections.abc import Iterable

from ledger.events import RECIPES, RecipeKept
from ledger.grouping import grouped
from ledger.sheets import SourceFile
from ledger.store.batches import Draft, storable
from ledger.store.known import Known


def recipe_events(draft: Draft) -> list[RecipeKept]:
    """Make one event for each recipe, however many of the draft's files it read."""
    files = sorted({_stored(file) for file in draft.files if file.recipe})
    return [
        RecipeKept(draft.number, recipe, [(file.name, file.sha256) for file in read])
        for recipe, read in grouped(files, lambda file: file.recipe).items()
    ]


def with_recipes(files: Iterable[SourceFile], known: Known, batch: int) -> list[SourceFile]:
    """Give each file the recipe that a batch keeps for it, if it keeps one."""
    kept = {
        (name, sha256): event.recipe
        for _, event in known.events(f"{RECIPES}{batch}")
        for name, sha256 in event.files
    }
    return [file._replace(recipe=kept.get((file.name, file.sha256), file.recipe)) for file in files]


def _stored(file: SourceFile) -> SourceFile:
    return SourceFile(storable(file.name), file.sha256, storable(file.recipe))
