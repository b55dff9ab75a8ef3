"""Messages as data: a code, text, and remedies that each door words for itself.

A message is a string, whose value is the wording for Python. So an f-string or `str.join` keeps that wording
and loses the rest: build on a message with `Message`, `phrase`, `join` or `+`.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Self

# Where Python takes what is not simply an argument or a method of a View.
READ_OPTIONS = frozenset(
    {"answers", "company", "constants", "dates", "decimal", "encoding", "kind", "profiles", "recipe"}
    | {"renames", "save_recipe", "sheet"}
)
_OF_A_LEDGER = frozenset(
    {"amend_dispute", "approve", "audit", "bill", "events", "import_files", "open_dispute", "reject"}
    | {"post_journal", "reply_to_dispute", "resettle", "upgrade", "void"}
)


class Message(str):
    """Something to tell a user. Its parts are text, remedies and other messages.

    `hints` are advice that an error gives once, however many of its causes share it.
    """

    code: str
    parts: tuple[str, ...]
    hints: tuple[str, ...]

    def __new__(cls, code: str, *parts: str, hints: Iterable[str] = ()) -> Self:
        message = super().__new__(cls, "".join(parts))
        message.code = code
        message.parts = parts
        message.hints = tuple(hints)
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return _blank, (type(self), "".join(self.parts)), vars(self)

    def __add__(self, other: str) -> str:
        return phrase(self, other)

    def __radd__(self, other: str) -> str:
        return phrase(other, self)

    def removeprefix(self, prefix: str, /) -> str:
        if not self.startswith(prefix):
            return self
        return cut(self, len(prefix), len(self))

    def partition(self, separator: str, /) -> tuple[str, str, str]:
        return self._around(*super().partition(separator))

    def rpartition(self, separator: str, /) -> tuple[str, str, str]:
        return self._around(*super().rpartition(separator))

    def _around(self, before: str, separator: str, after: str) -> tuple[str, str, str]:
        return cut(self, 0, len(before)), separator, cut(self, len(self) - len(after), len(self))


def _blank(cls: type[Message], text: str) -> Message:
    return str.__new__(cls, text)


class Remedy(Message):
    """A part that names arguments or an operation, by their names in Python.

    A value of `...` is one that the user has to supply.
    """


class Argument(Remedy):
    """An argument that is mentioned, with no value."""

    name: str

    def __new__(cls, name: str) -> Self:
        in_python = f"ReadOptions.{name}" if name in READ_OPTIONS else name
        remedy = super().__new__(cls, "", f"`{in_python}`")
        remedy.name = name
        return remedy


class Using(Remedy):
    """Arguments with their values."""

    verb = ""
    values: Mapping[str, Any]

    def __new__(cls, **values: Any) -> Self:
        remedy = super().__new__(cls, "", f"{cls.verb} `{', '.join(_keywords(values))}`".lstrip())
        remedy.values = values
        return remedy


class Give(Using):
    """Arguments to give. The verb is part of the remedy, since on a page one ticks or chooses."""

    verb = "give"


class Add(Using):
    """Arguments to add to those that were given."""

    verb = "add"


class Call(Remedy):
    """An operation to run."""

    operation: str
    positional: Sequence[Any]
    values: Mapping[str, Any]

    def __new__(cls, operation: str, /, *positional: Any, **values: Any) -> Self:
        remedy = super().__new__(cls, "", f"`{_call(operation, positional, values)}`")
        remedy.operation = operation
        remedy.positional = positional
        remedy.values = values
        return remedy


class Wording:
    """How one door words remedies."""

    # By code, the messages that the door says in its own way. A blank leaves one out.
    instead: Mapping[str, str] = {}

    def argument(self, name: str) -> str:
        raise NotImplementedError

    def using(self, verb: str, values: Mapping[str, Any]) -> str:
        raise NotImplementedError

    def call(self, operation: str, positional: Sequence[Any], values: Mapping[str, Any]) -> str:
        raise NotImplementedError

    def __call__(self, text: str) -> str:
        """Word a message. Plain text, which may be a user's own, stays as it is."""
        if not isinstance(text, Message):
            return text
        if isinstance(text, Argument):
            return self.argument(text.name)
        if isinstance(text, Using):
            return self.using(text.verb, text.values)
        if isinstance(text, Call):
            return self.call(text.operation, text.positional, text.values)
        if text.code in self.instead:
            return self.instead[text.code]
        return "".join(map(self, text.parts))


def phrase(*parts: str) -> str:
    """Put parts together. The whole takes its code and hints from the first part that has a code."""
    messages = [part for part in parts if isinstance(part, Message)]
    if not messages:
        return "".join(parts)
    first = next((message for message in messages if message.code), messages[0])
    return Message(first.code, *parts, hints=first.hints)


def join(between: str, texts: Iterable[str]) -> str:
    """Do as `str.join` does, and keep the remedies."""
    parts: list[str] = []
    for text in texts:
        parts += (between, text)
    return phrase(*parts[1:])


def cut(text: str, start: int, end: int) -> str:
    """Give `text[start:end]`, with the remedies that lie within it."""
    if start <= 0 and end >= len(text):
        return text
    if not isinstance(text, Message) or isinstance(text, Remedy):
        return text[max(start, 0) : end]
    parts = []
    for part in text.parts:
        if start < len(part) and end > 0:
            parts.append(cut(part, start, end))
        start -= len(part)
        end -= len(part)
    return Message(text.code, *parts, hints=text.hints)


def pieces(text: str) -> Iterator[str]:
    """Go through a message's plain texts and remedies, in order."""
    if isinstance(text, Message) and not isinstance(text, Remedy):
        for part in text.parts:
            yield from pieces(part)
    else:
        yield text


def remedies_in(text: str) -> list[Remedy]:
    return [piece for piece in pieces(text) if isinstance(piece, Remedy)]


def code_of(text: str) -> str:
    """Give a message's code. Plain text has none."""
    return text.code if isinstance(text, Message) else ""


def hints_of(text: str) -> tuple[str, ...]:
    return text.hints if isinstance(text, Message) else ()


def with_hints(text: str, *hints: str) -> Message:
    return Message(code_of(text), text, hints=(*hints_of(text), *hints))


def _call(operation: str, positional: Sequence[Any], values: Mapping[str, Any]) -> str:
    """Spell an operation in Python."""
    if operation == "template":  # which Python has no method for
        return f"icap-ledger template {' '.join(positional)}"
    own = {name: value for name, value in values.items() if name != "as_of"}
    arguments = [*map(_literal, positional), *_keywords(own)]
    call = f"{operation}({', '.join(arguments)})"
    if operation == "Ledger":
        return call
    if operation in _OF_A_LEDGER or operation.startswith("record_"):
        return f"ledger.{call}"
    if "as_of" in values:
        return f"ledger.view(as_of={_literal(values['as_of'])}).{call}"
    return f"ledger.view().{call}"


def _keywords(values: Mapping[str, Any]) -> list[str]:
    """Spell arguments in Python, where those about files go together in one ReadOptions."""
    keywords = []
    options = []
    for name, value in values.items():
        spelled = f"{name}={_literal(value)}"
        if name in READ_OPTIONS:
            options.append(spelled)
        else:
            keywords.append(spelled)
    if options:
        keywords.append(f"options=ReadOptions({', '.join(options)})")
    return keywords


def _literal(value: Any) -> str:
    if isinstance(value, dict):
        pairs = [f"{key!r}: {_literal(each)}" for key, each in value.items()]
        return "{" + ", ".join(pairs) + "}"
    return "..." if value is ... else repr(value)
