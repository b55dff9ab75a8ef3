"""The reader's questions as a form shows them."""

from typing import NamedTuple

from commands.readers.questions import Question
from commands.web.forms.inputs import Given
from commands.web.forms.reading import ANOTHER, REPLIES, reply_field


class ShownQuestion(NamedTuple):
    """A question, with its fields and what they hold."""

    question: Question
    field: str
    chosen: str
    other_field: str  # for a value that is none of the choices
    other: str

    @property
    def account(self) -> list[str]:
        """Give a new recipe in plain words, which are the indented lines of its question."""
        return [line.strip() for line in self.question.text.split("\n") if line.startswith(" ")]


class Questions(NamedTuple):
    open: list[ShownQuestion]  # about what a file leaves in doubt
    recipes: list[ShownQuestion]  # whether a new recipe is right
    carried: list[tuple[str, str]]  # answers to questions that a refusal kept from coming up

    def shows(self, warning: str) -> bool:
        """Say whether a warning only tells of a recipe that is shown here."""
        told = (f"{each.question.file}: {each.question.text}" for each in self.recipes)
        return "\n" in warning and any(text.startswith(warning) for text in told)


def questions_of(given: Given, *, is_refused: bool) -> Questions:
    found = Questions([], [], [])
    shown = set()
    for question in given.asked:
        name = reply_field(question)
        if name not in shown:
            shown |= {name, name + ANOTHER}
            asked = ShownQuestion(question, name, given[name], name + ANOTHER, given[name + ANOTHER])
            (found.recipes if question.confirms_recipe else found.open).append(asked)
    if is_refused:
        names = (name for name in given.values if name.startswith(f"{REPLIES.name}."))
        found.carried.extend((name, given[name]) for name in names if name not in shown)
    return found
