"""Recipes that are kept in a folder, so that the next file with the same headings is read alike.

A profile is NAME.toml. One in NAME.json is a list of options for tables, which guide the guesser.
"""

import os
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple
from uuid import uuid4

from pydantic import TypeAdapter, ValidationError

from commands.readers.options import Layout
from commands.readers.recipes.recipe import Recipe, TableRecipe, signature
from commands.readers.recipes.recipe_files import as_toml, from_file
from commands.readers.remarks import Remarks, Unreadable
from ledger.errors import LedgerError, UsageError
from ledger.messages import Message


class Profiles(NamedTuple):
    """What the folder holds, by the name of each profile."""

    recipes: dict[str, Recipe]
    layouts: dict[str, list[Layout]]


def folder() -> Path:
    chosen = os.environ.get("ICAP_LEDGER_PROFILES")
    if chosen:
        return Path(chosen)
    from platformdirs import user_config_path

    return user_config_path("icap-ledger", appauthor=False) / "profiles"


def saved(remarks: Remarks) -> Profiles:
    """Read every profile in the folder, and warn of those that cannot be read."""
    found = Profiles({}, {})
    for path in _files():
        try:
            if path.suffix == ".toml":
                found.recipes[path.stem] = from_file(path)
            else:
                found.layouts[path.stem] = _layouts().validate_json(path.read_bytes())
        except (OSError, ValidationError, Unreadable) as error:
            cause = f" ({error})" if isinstance(error, Unreadable | PermissionError) else ""
            way = "delete it, or save it again"
            remarks.warn(str(path), f"not used: this profile cannot be read{cause}; {way}")
    return found


def _files() -> Iterator[Path]:
    yield from sorted(folder().glob("*.json"))
    yield from sorted(folder().glob("*.toml"))


@cache
def _layouts() -> TypeAdapter[list[Layout]]:
    return TypeAdapter(list[Layout])


def check_name(name: str) -> None:
    if not re.fullmatch(r"\w[\w -]{0,59}", name):
        cause = "a profile's name is up to 60 letters, digits, spaces, hyphens and underscores"
        raise UsageError(Message("bad_argument", cause))


def save(name: str, recipe: Recipe) -> str:
    """Keep a recipe as a profile, and give a note for the user.

    A header belongs to one profile, so the others give it up.
    """
    check_name(name)
    if not recipe.table:
        return f"No profile {name} was saved, since these files need none."
    headers = {signature(table.headings) for table in recipe.table}

    def others_of(kept: Recipe) -> tuple[TableRecipe, ...]:
        return tuple(table for table in kept.table if signature(table.headings) not in headers)

    try:
        profiles = saved(Remarks()).recipes
        earlier = others_of(profiles.pop(name, Recipe()))
        _write(name, replace(recipe, table=earlier + recipe.table))
        for other, kept in profiles.items():
            if others_of(kept) != kept.table:
                _write(other, replace(kept, table=others_of(kept)))
    except OSError as error:
        cause = f"the profile {name} cannot be saved in {folder()}: {error.strerror}"
        raise LedgerError(Message("cannot_write", cause)) from None
    return f"Profile {name} is saved in {folder()}. Files with the same header will be read alike."


def _write(name: str, recipe: Recipe) -> None:
    path = folder() / f"{name}.toml"
    if recipe.table:
        write_recipe(path, recipe)
    else:
        path.unlink()


def write_recipe(path: Path, recipe: Recipe) -> None:
    """Write a recipe's file whole or not at all, with the usual permissions, for colleagues to read."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid4().hex}.tmp")
    try:
        draft.write_text(as_toml(recipe), "utf-8")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
