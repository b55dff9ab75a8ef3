"""The recipes by which a batch's files were read, as the log keeps them."""

from collections.abc import Iterable

from ledger.events import RECIPES
from ledger.sheets import SourceFile
from ledger.store.snapshot import Snapshot


def with_recipes(files: Iterable[SourceFile], snapshot: Snapshot, batch: int) -> list[SourceFile]:
    """Give each file the recipe that a batch keeps for it, if it keeps one."""
    kept = {
        (name, sha256): event.recipe
        for _, event in snapshot.events(f"{RECIPES}{batch}")
        for name, sha256 in event.files
    }
    return [file._replace(recipe=kept.get((file.name, file.sha256), file.recipe)) for file in files]
