"""The recipes by which a batch's files were read, as the log keeps them."""

from collections.abc import Iterable

from ledger.events import RECIPES
from ledger.sheets import SourceFile
from ledger.store.snapshot import Snapshot


def with_recipes(files: Iterable[SourceFile], snapshot: Snapshot, batch: int) -> list[SourceFile]:
    """Give each file the recipe that a batch keeps for it, if it keeps one."""
    recipes = {}
    for _, event in snapshot.events(f"{RECIPES}{batch}"):
        for name, sha256 in event.files:
            recipes[name, sha256] = event.recipe
    completed = []
    for file in files:
        recipe = recipes.get((file.name, file.sha256), file.recipe)
        completed.append(file._replace(recipe=recipe))
    return completed
