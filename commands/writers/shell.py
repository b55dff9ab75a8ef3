"""Remedies as flags and commands.

It lies below the doors because it is also the wording of text that outlives a command: what the log keeps,
and the files that are handed on.
"""

import re
import shlex
from collections.abc import Mapping, Sequence
from typing import Any

from ledger.messages import Wording

# By their names in Python, the flags and commands that are not simply spelled alike.
_FLAGS = {
    "answers": "--answer",
    "auctions": "--auction",
    "constants": "--set",
    "end": "--to",
    "every": "--all",
    "from_day": "--from",
    "from_month": "--from",
    "parties": "--party",
    "profiles": "--no-profile",
    "renames": "--map",
    "start": "--from",
    "what_if": "--with",
}
_COMMANDS = {
    "Ledger": "--ledger",
    "amend_dispute": "dispute amend",
    "dispute": "dispute show",
    "import_files": "import",
    "open_dispute": "dispute open",
    "post_journal": "journal --post",
    "proposal": "proposals",
    "reply_to_dispute": "dispute reply",
    "revenue": "curve revenue",
    "supplier_revenue": "revenue",
}
_RECORDING = "record_"
# Their values are headings and names with spaces. Double quotes serve in every shell, Windows's too.
_IN_DOUBLE_QUOTES = ("renames", "sheet")
_ACTS_IN_DOUBLE_QUOTES = re.compile(r'["$`\\!]')


class _ShellWording(Wording):
    def argument(self, name: str) -> str:
        return flag_of(name)

    def using(self, verb: str, values: Mapping[str, Any]) -> str:
        return " ".join([verb, *_options(values)]).lstrip()

    def call(self, operation: str, positional: Sequence[Any], values: Mapping[str, Any]) -> str:
        name = operation.removeprefix(_RECORDING)
        words = [_COMMANDS.get(name) or name.replace("_", " ")]
        words += [shlex.quote(str(value)) for value in positional if value is not ...]
        if operation.startswith(_RECORDING):
            words.append("--record")
        return " ".join([*words, *_options(values)])


for_a_shell = _ShellWording()


def flag_of(name: str) -> str:
    return _FLAGS.get(name) or f"--{name.replace('_', '-')}"


def _options(values: Mapping[str, Any]) -> list[str]:
    words = []
    for name, value in values.items():
        if value is ... or isinstance(value, bool):
            words.append(flag_of(name))
        else:
            words += [f"{flag_of(name)} {_quoted(name, text)}" for text in _texts(value)]
    return words


def _texts(value: Any) -> list[str]:
    """Spell an argument's value, as one text for each time that its flag is given."""
    if isinstance(value, dict):
        return [key if each is ... else f"{key}={each}" for key, each in value.items()]
    if isinstance(value, list):
        return [each if isinstance(each, str) else shlex.join(each) for each in value]
    return [str(value)]


def _quoted(name: str, text: str) -> str:
    if name in _IN_DOUBLE_QUOTES and not _ACTS_IN_DOUBLE_QUOTES.search(text):
        return f'"{text}"'
    return shlex.quote(text)
