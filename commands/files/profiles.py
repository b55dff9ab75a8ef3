"""How a table of the user's own was read, kept so that the next with the same header is read alike."""

import json
import os
import re
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from commands.files.options import Layout, ReadOptions
from commands.files.remarks import Remarks
from commands.files.words import key
from ledger.errors import LedgerError, UsageError


@dataclass(frozen=True)
class Understood:
    """What reading made of one table, for a page to show. `layout` is what a profile would keep."""

    name: str
    kind: str | None  # None: it is not known
    columns: Mapping[str, str]  # each heading's column, or nothing where it is not used
    layout: Layout
    missing: Sequence[str] = ()
    profile: str | None = None
    supplied: Mapping[str, str] = field(default_factory=dict)  # columns with one value for every row


def folder() -> Path:
    if chosen := os.environ.get("ICAP_LEDGER_PROFILES"):
        return Path(chosen)
    from platformdirs import user_config_path

    return user_config_path("icap-ledger", appauthor=False) / "profiles"


def signature(headings: Iterable[str]) -> frozenset[str]:
    return frozenset(key(heading) or heading for heading in headings if heading)


@cache
def _layouts() -> TypeAdapter[list[Layout]]:
    return TypeAdapter(list[Layout])


def saved(remarks: Remarks) -> dict[str, list[Layout]]:
    found = {}
    for path in sorted(folder().glob("*.json")):
        try:
            found[path.stem] = _layouts().validate_json(path.read_bytes())
        except (OSError, ValidationError):
            remarks.warn(str(path), "not used: this profile cannot be read; delete it, or save it again")
    return found


def check_name(name: str) -> None:
    if not re.fullmatch(r"\w[\w -]{0,59}", name):
        raise UsageError("a profile's name is up to 60 letters, digits, spaces, hyphens and underscores")


def save(name: str, layouts: Iterable[Layout]) -> str:
    """Gives a note for the user. A header belongs to one profile, so others give it up."""
    check_name(name)
    new = {signature(layout.headings): layout for layout in layouts}
    if not new:
        return f"No profile {name} was saved, since these files need none."
    try:
        profiles = saved(Remarks())
        for other in dict.fromkeys([name, *profiles]):
            before = profiles.get(other, [])
            kept = [layout for layout in before if signature(layout.headings) not in new]
            if other == name or kept != before:
                _write(folder() / f"{other}.json", kept + list(new.values()) * (other == name))
    except OSError as error:
        raise LedgerError(f"the profile {name} cannot be saved in {folder()}: {error.strerror}") from None
    return f"Profile {name} is saved in {folder()}. Files with the same header will be read alike."


def _write(path: Path, layouts: list[Layout]) -> None:
    if not layouts:
        return path.unlink()
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile("w", dir=path.parent, suffix=".tmp", delete=False) as file:
        json.dump(list(map(asdict, layouts)), file, indent=2)
    Path(file.name).replace(path)
    return None


def with_layout(options: ReadOptions, layout: Layout) -> ReadOptions:
    """What the user gives now outranks what was kept."""

    def merged(kept: Mapping[str, str], given: Mapping[str, str]) -> dict[str, str]:
        return {name: value for name, value in kept.items() if key(name) not in map(key, given)} | dict(given)

    return replace(
        options,
        renames=merged(layout.renames, options.renames),
        constants=merged(layout.constants, options.constants),
        dates=options.dates or layout.dates,
        decimal=options.decimal or layout.decimal,
        company=options.company or layout.company,
    )
