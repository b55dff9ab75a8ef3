"""Putting the reader's questions to a person at a terminal."""

import sys

from rich.console import Console
from rich.prompt import InvalidResponse, PromptBase
from rich.text import Text

from commands.process import progress
from commands.readers.questions import Choice, Question
from commands.writers.shell import for_a_shell
from commands.writers.tables.terminal import inert, inert_lines
from ledger.store.store import holding_lock


class _Chooser(PromptBase[str]):
    """A prompt that takes a choice by its words or its number. An empty line is an empty answer."""

    def __init__(self, question: Question, console: Console) -> None:
        other = "or another value, " if question.is_open else ""
        super().__init__(Text(f"Your choice ({other}or Enter to leave it open)"), console=console)
        self._question = question

    def process_response(self, value: str) -> str:
        typed = value.strip()
        choices = self._question.choices
        labelled = zip(_labels(self._question), choices, strict=True)
        answers = {label: choice.answer for label, choice in labelled}
        answers |= {choice.answer.casefold(): choice.answer for choice in choices}
        if "yes" in answers and "no" in answers:
            answers = {"y": answers["yes"], "n": answers["no"]} | answers
        if typed.casefold() in answers:
            return answers[typed.casefold()]
        if not typed or self._question.is_open:
            return typed
        raise InvalidResponse(Text("That is not one of the choices."))


def ask(question: Question) -> str | None:
    """Put a question on standard error, and give the answer, or None if it is left open."""
    if holding_lock.get():  # other writers would wait for as long as this person does
        return None
    console = Console(file=sys.stderr, highlight=False, soft_wrap=True)
    with progress.paused():
        console.print(Text(f"{inert(question.file)}: {inert_lines(for_a_shell(question.text))}"))
        for label, choice in zip(_labels(question), question.choices, strict=True):
            console.print(Text(f"  {label}) {inert(_described(choice))}"))
        try:
            return _Chooser(question, console)() or None
        except (EOFError, UnicodeDecodeError):
            console.print()
            return None


def _labels(question: Question) -> list[str]:
    """Number the choices. Where an answer may itself be such a number, the label has a # before it."""
    numbers = [str(number) for number in range(1, len(question.choices) + 1)]
    answers = {choice.answer for choice in question.choices}
    is_numeric = any(answer.isdecimal() for answer in answers)
    if answers.intersection(numbers) or (question.is_open and is_numeric):
        return [f"#{number}" for number in numbers]
    return numbers


def _described(choice: Choice) -> str:
    return f"{choice.answer}: {choice.meaning}" if choice.meaning else choice.answer
