"""Dated values from NYISO's Market Services Tariff, kept as data beside this file."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any


@cache
def table(name: str) -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath(f"{name}.toml").read_text(encoding="utf-8"))


def in_force(rule: str, month: str) -> bool:
    """Whether a rule of `rules.toml` has begun by this month."""
    since: str = table("rules")[rule]["since"]
    return month >= since


def figure(name: str) -> str:
    """A figure of `rules.toml`, as decimal text."""
    value: str = table("rules")[name]["value"]
    return value
