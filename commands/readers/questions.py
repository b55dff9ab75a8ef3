"""What the reader asks where a file's evidence is not decisive, and the answers that it is given."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar

from commands.readers.remarks import Unreadable, quoted
from ledger.errors import Problem
from ledger.messages import Message, Using, join

T = TypeVar("T")
_OF_A_WHOLE_FILE = ("year", "company")  # any other question is put again for each sheet


@dataclass(frozen=True)
class Choice:
    """One answer to a question."""

    answer: str
    meaning: str = ""  # where the answer does not speak for itself
    option: str = ""  # arguments other than `answers` that say the same


@dataclass(frozen=True)
class Question:
    """One thing that the reader needs to be told. It is answered under its `id`."""

    id: str
    text: str
    choices: tuple[Choice, ...]
    is_open: bool = False  # the choices are only examples
    file: str = ""

    @property
    def confirms_recipe(self) -> bool:
        """Say whether it asks if a new recipe is right."""
        return self.id.startswith("recipe-")

    def option_for(self, choice: Choice) -> str:
        """Give the arguments that make this choice."""
        return choice.option or Using(answers={self.id: choice.answer})

    @property
    def message(self) -> Message:
        """The question and the ways to answer it, with those ways as data."""
        ways = [
            self.option_for(choice) + (f" ({choice.meaning})" if choice.meaning else "")
            for choice in self.choices
        ]
        other = ", or another value" if self.is_open else ""
        return Message("unanswered", self.text, " To answer, give ", join(" or ", ways), other)

    def __str__(self) -> str:
        return str(self.message)


# Puts a question to a person, and gives the answer, or None if there is none.
Ask = Callable[[Question], str | None]


@dataclass(frozen=True, slots=True)
class Unanswered(Problem):
    """A problem that an answer would mend."""

    question: Question = field(kw_only=True)

    @classmethod
    def of(cls, file: str, question: Question, row: int | None = None) -> "Unanswered":
        return cls(file, question.message, row, question=replace(question, file=file))


class Undecided(Unreadable):
    """Reading cannot go on until a question is answered."""

    def __init__(self, question: Question, row: int | None = None) -> None:
        super().__init__(question.message, row)
        self.question = question

    def problem(self, file: str) -> Problem:
        return Unanswered.of(file, self.question, self.row)


class Answers:
    """The answers of one reading. One that is given as `FILE:ID` serves that file alone."""

    def __init__(self, given: Mapping[str, str], ask: Ask | None = None) -> None:
        self._given = {name.casefold(): answer for name, answer in given.items()}
        self._typed = {name.casefold(): name for name in given}
        self._used: set[str] = set()
        self._ask = ask

    def find(self, file: str, question: Question) -> str | None:
        """Give the answer to a question, if there is one. `file` may end in a sheet's name."""
        name = self._name_of(file, question.id)
        if name is None:
            return None
        self._used.add(name)
        return _checked(question, self._given[name].strip())

    def has(self, file: str, question_id: str) -> bool:
        return self._name_of(file, question_id) is not None

    def _name_of(self, file: str, question_id: str) -> str | None:
        """Find the name under which a question is answered, the narrowest first."""
        whole_file = _without_sheet(file)
        scopes = (f"{file}:", f"{whole_file}:", f"{whole_file.rpartition('/')[2]}:", "")
        names = (f"{scope}{question_id}".casefold() for scope in scopes)
        return next((name for name in names if name in self._given), None)

    def settle(self, file: str, question: Question, row: int | None = None) -> str:
        """Give the answer to a question, or raise Undecided. Nobody is asked."""
        answer = self.find(file, question)
        if answer is None:
            raise Undecided(question, row)
        return answer

    def put(self, file: str, question: Question, *, for_every_file: bool = False) -> bool:
        """Ask a person, where there is one, and say whether an answer came."""
        answer = self._ask(replace(question, file=file)) if self._ask else None
        if answer is None:
            return False
        scope = f"{file}:"
        if for_every_file:
            scope = ""
        elif question.id in _OF_A_WHOLE_FILE:
            scope = f"{_without_sheet(file)}:"
        self._given[f"{scope}{question.id}".casefold()] = answer
        return True

    def asking(self, file: str, work: Callable[[], T]) -> T:
        """Do some work, putting each question that stops it and then starting it again."""
        while True:
            try:
                return work()
            except Undecided as stop:
                if not self.put(file, stop.question):
                    raise

    def obtain(self, file: str, question: Question, row: int | None = None) -> str:
        """Give the answer to a question, putting it to a person if need be. Raises Undecided."""
        return self.asking(file, lambda: self.settle(file, question, row))

    def unused(self) -> list[str]:
        """List the answers that no question called for."""
        return [typed for name, typed in self._typed.items() if name not in self._used]


def asking_from(given: Mapping[str, str], ask: Ask | None) -> Ask:
    """Let the answers that were given for one reading serve another, which need not use them all."""
    answers = Answers(given)

    def answer(question: Question) -> str | None:
        found = answers.find(question.file, question)
        return ask(question) if found is None and ask else found

    return answer


def _without_sheet(name: str) -> str:
    """Give the file's part of a name like `book.xlsx[Tags]`. A sheet's name cannot hold a bracket."""
    return name.rpartition("[")[0] if name.endswith("]") and "[" in name else name


def _checked(question: Question, answer: str) -> str:
    for choice in question.choices:
        if choice.answer.casefold() == answer.casefold():
            return choice.answer
    if question.is_open and answer:
        return answer
    raise Unreadable(Message("bad_answer", f"{quoted(answer)} does not answer this: ", question.message))
