"""Dated values from NYISO's Market Services Tariff, kept as data in a folder for each edition of the rules.

A released folder never changes. A later edition's file takes the place of the earlier one of its name.
"""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

LATEST_EDITION = 3


@cache
def table(name: str, edition: int = LATEST_EDITION) -> dict[str, Any]:
    file = Path(__file__).parent / f"edition_{edition}" / f"{name}.toml"
    if edition > 1 and not file.is_file():
        return table(name, edition - 1)
    return tomllib.loads(file.read_text(encoding="utf-8"))
