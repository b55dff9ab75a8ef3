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
    typed: dict[str, str] = {}
    unnamed = []
    for word in words:
        name, equals, text = word.partition("=")
        if equals and name in kind.key:
            typed[name] = text
        else:
            unnamed.append(word)
    free = [name for name in kind.key if name not in typed]
    typed |= dict(zip(free, unnamed, strict=False))
    if len(unnamed) > len(free) or any(n not in typed and not kind.column(n).optional for n in kind.key):
        shape = " ".join(f"[{n}]" if kind.column(n).optional else n for n in kind.key)
        raise UsageError(Message("bad_argument", f"the key of {kind.name} is: {shape}"))
    choices: list[Sequence[str | None]] = []
    for column in kind.columns:
        given = typed.get(column.name, "")
        if column.name not in typed or (column.optional and given in ("", "-")):
            choices.append([None])
            continue
        text = arguments.value(column.form, given, label=column.name)
        if column.form is forms.PARTICIPANT:
            text = Registry(snapshot).find(text) or text
        choices.append(months_of(text) if column.form is forms.MONTHS else [text])
    sheet = Sheet.of(kind, "", enumerate(product(*choices)))
    kind.cls.tidy(sheet.cells)
    return list(sheet.keys())
