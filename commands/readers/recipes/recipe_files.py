"""A recipe as the text of a TOML file, and back."""

import tomllib
from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from commands.readers.recipes.recipe import Recipe
from commands.readers.remarks import Unreadable
from commands.writers.shell import for_a_shell
from ledger.messages import Argument, Message, phrase

LONGEST = 1_000_000
_OPENING = for_a_shell(
    phrase("# A recipe for icap-ledger. Change it as you like, and give it with ", Argument("recipe"), ".\n")
)


def as_toml(recipe: Recipe) -> str:
    """Write a recipe, leaving out whatever has its default."""
    import tomli_w

    return _OPENING + tomli_w.dumps(_plain(recipe))


def fingerprint(recipe: Recipe) -> str:
    """Give a short name that changes whenever the recipe does."""
    return sha256(repr(recipe).encode(errors="replace")).hexdigest()[:8]


def from_file(path: Path) -> Recipe:
    with path.open("rb") as stream:
        data = stream.read(LONGEST + 1)
    # Notepad may save with a byte-order mark, or in UTF-16.
    encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    try:
        return from_toml(data.decode(encoding))
    except UnicodeDecodeError:
        raise Unreadable(Message("bad_recipe", "is not a recipe: save it as UTF-8 text")) from None


def from_toml(text: str) -> Recipe:
    """Read a recipe. Raises Unreadable, naming the key that is at fault."""
    if len(text) > LONGEST:
        cause = f"is longer than the limit of {LONGEST:,} characters for a recipe"
        raise Unreadable(Message("over_limit", cause))
    try:
        data = tomllib.loads(text, parse_float=str)
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        raise Unreadable(Message("bad_recipe", f"is not a recipe in TOML: {error}")) from None
    _spell_out_sources(data)
    try:
        return _adapter().validate_python(data)
    except ValidationError as error:
        raise Unreadable(Message("bad_recipe", f"is not a sound recipe: {_first_fault(error)}")) from None


def _first_fault(error: ValidationError) -> str:
    """Name the first key that is at fault, with the cause. Tables and sources count from 1."""
    fault = error.errors()[0]
    steps = []
    for step in fault["loc"]:
        if isinstance(step, int):
            steps.append(str(step + 1))
        else:
            steps.append(step)
    place = ".".join(steps)
    if fault["type"] == "unexpected_keyword_argument":
        return f"{place}: a recipe has no such key"
    return f"{place}: {fault['msg']}"


@cache
def _adapter() -> TypeAdapter[Recipe]:
    return TypeAdapter(Recipe)


def _spell_out_sources(data: dict[str, Any]) -> None:
    """Let a field have one source with no list round it, and a source be just a column's heading."""
    tables = data.get("table")
    if not isinstance(tables, list):
        return
    for table in tables:
        if not isinstance(table, dict):
            continue
        given = table.get("fields")
        if not isinstance(given, dict):
            continue
        for name, sources in given.items():
            listed = sources if isinstance(sources, list) else [sources]
            given[name] = [{"column": each} if isinstance(each, str) else each for each in listed]


def _plain(value: Any) -> Any:
    """Turn a recipe, or a part of one, into what TOML can hold, without its defaults."""
    if is_dataclass(value):
        found = {}
        for each in fields(value):
            default = each.default if each.default_factory is MISSING else each.default_factory()
            if getattr(value, each.name) != default:
                found[each.name] = _plain(getattr(value, each.name))
        return found
    if isinstance(value, dict):
        return {_plain(name): _plain(part) for name, part in value.items()}
    if isinstance(value, tuple):
        return [_plain(part) for part in value]
    if isinstance(value, str):
        return value.encode(errors="replace").decode()
    return value
