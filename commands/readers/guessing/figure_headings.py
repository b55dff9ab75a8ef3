"""Taking several figures of one table, each by the words of its heading."""

from typing import NamedTuple

from commands.readers.guessing.draft import Draft
from commands.readers.guessing.parties import take_headed


class Headed(NamedTuple):
    """The words that a figure's heading has, and those that it lacks."""

    words: str
    but: str = ""


def take_figures(draft: Draft, figures: dict[str, Headed]) -> dict[str, int]:
    """Take a column for each field that has one. Gives their places, by field."""
    places = {}
    for field, headed in figures.items():
        at = take_headed(draft, field, headed.words, headed.but, among=draft.looks.numeric)
        if at is not None:
            places[field] = at
    return places
