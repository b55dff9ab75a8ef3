"""A fact's key, as typed: values in the key's order, or `column=value`."""

from collections.abc import Sequence
from itertools import product

from commands.reports.common import arguments
from commands.reports.common.participants import Registry
from ledger import forms
from ledger.calendar import months_of
from ledger.errors import UsageError
from ledger.kinds import Kind, Values
from ledger.messages import Message
from ledger.sheets import Sheet
from ledger.store.snapshot import Snapshot


def parse_keys(snapshot: Snapshot, kind: Kind, words: Sequence[str]) -> list[Values]:
    """Give one key, or six where a period stands for its months.

    `-` is a blank, as is a part left off the end.
    """
    typed = _texts_by_column(kind, words)
    choices: list[Sequence[str | None]] = []
    for column in kind.columns:
        given = typed.get(column.name, "")
        if column.name not in typed or (column.optional and given in ("", "-")):
            choices.append([None])
            continue
        text = arguments.value(column.form, given, label=column.name)
        if column.form is forms.PARTICIPANT:
            text = Registry(snapshot).find(text) or text
        if column.form is forms.MONTHS:
            choices.append(months_of(text))
        else:
            choices.append([text])
    sheet = Sheet.of(kind, "", enumerate(product(*choices)))
    kind.cls.tidy(sheet.cells)
    return list(sheet.keys())


def _texts_by_column(kind: Kind, words: Sequence[str]) -> dict[str, str]:
    """Give each word to the column that it names, or else to the key's next free one."""
    typed: dict[str, str] = {}
    unnamed = []
    for word in words:
        name, equals, text = word.partition("=")
        if equals and name in kind.key:
            typed[name] = text
        else:
            unnamed.append(word)
    free = [name for name in kind.key if name not in typed]
    typed.update(zip(free, unnamed, strict=False))
    has_too_many = len(unnamed) > len(free)
    has_too_few = any(not kind.column(name).optional for name in free[len(unnamed) :])
    if has_too_many or has_too_few:
        raise UsageError(Message("bad_argument", f"the key of {kind.name} is: {_usage(kind)}"))
    return typed


def _usage(kind: Kind) -> str:
    """Name a key's columns, with the optional ones in brackets."""
    words = []
    for name in kind.key:
        if kind.column(name).optional:
            words.append(f"[{name}]")
        else:
            words.append(name)
    return " ".join(words)
