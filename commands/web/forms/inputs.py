"""What an operation asks for, and what a request gave."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from commands.operations.api import Ledger
from commands.operations.catalog import shared_parameter
from commands.operations.declaring import Parameter, operation_of
from commands.readers.questions import Question
from commands.readers.reader import Reading
from commands.readers.sources.uploads import Upload
from commands.reports.common import arguments
from commands.web.auth.access import Viewer
from commands.web.parameters import parsed
from commands.web.refusals import Refusal
from ledger.messages import Message

Values = dict[str, list[str]]
Type = Literal["text", "long", "date", "flag", "choice", "list", "pairs", "files"]
# On a page: among the main fields, under "More options", given by the link that led there, or absent.
Place = Literal["main", "more", "link", "api"]

MOST_CHARACTERS = 5_000
CELLS = "cells"
PASTED = "pasted cells"
_FLAGS = {"yes": True, "true": True, "on": True, "no": False, "false": False}


@dataclass(frozen=True)
class Input:
    """One thing that a form asks for. Each of some `pairs` is a field, named like values.load_mw."""

    name: str
    label: str
    type: Type = "text"
    help: str = ""
    required: bool = False
    choices: Mapping[str, str] = field(default_factory=dict)
    place: Place = "main"
    example: str = ""


def input_for(parameter: Parameter, type: Type = "text", **changes: Any) -> Input:
    """Make the input of a declared parameter."""
    about = parameter.about
    made = Input(
        name=parameter.field,
        label=parameter.label,
        type=type,
        help=about.help.replace("`", "") if about.hint is None else about.hint,
        required=parameter.is_required,
        place=about.place,
        example=about.example,
    )
    return replace(made, **changes)


@dataclass
class Given:
    """A request's fields and files, and who sent them."""

    viewer: Viewer
    values: Values
    uploads: Sequence[Upload] = ()
    reading: Reading | None = None  # what was made of the files, once they are read
    asked: list[Question] = field(default_factory=list)  # by the reader, and not met by `answers`

    def text(self, name: str) -> str | None:
        return self.values.get(name, [""])[-1].strip() or None

    def __getitem__(self, name: str) -> str:
        return self.text(name) or ""

    def flag(self, name: str) -> bool:
        return _FLAGS.get(self[name].lower(), False)

    def many(self, name: str) -> list[str]:
        return [text for text in self.values.get(name, ()) if text.strip()]

    def pairs(self, name: str) -> dict[str, str]:
        return {key.partition(".")[2]: self[key] for key in self.values if key.startswith(f"{name}.")}

    def filled_under(self, start: str) -> dict[str, str]:
        """Give the fields that start alike and are not blank, by the rest of their names."""
        filled = {}
        for key in self.values:
            if key.startswith(start) and self[key]:
                filled[key.removeprefix(start)] = self[key]
        return filled

    def month(self) -> str:
        return parsed(lambda: arguments.month(self["month"]))

    @property
    def files(self) -> list[Upload]:
        """The uploads, and any pasted cells as one more."""
        files = list(self.uploads)
        if self.text(CELLS):
            # Blank cells at the start of a pasted block place the rest, so it is not trimmed.
            cells = self.values[CELLS][-1]
            files.append(Upload.of(PASTED, cells.encode(errors="replace")))
        return files

    def refuse_unknown(self, inputs: Sequence[Input]) -> None:
        """Refuse a field that is not asked for.

        A mistyped dry_run must not quietly record, and no field can name the actor.
        """
        types = {each.name: each.type for each in inputs}
        keys = list(self.values)
        if self.uploads:
            keys.append("files")
        for key in keys:
            name, dot, _ = key.partition(".")
            if name not in types or bool(dot) != (types[name] == "pairs"):
                cause = f"'{key[:60]}' is not a field here; they are {', '.join(sorted(types))}"
                raise Refusal(400, Message("bad_argument", cause))
            if types[name] != "list" and len(self.values.get(key, ())) > 1:
                raise Refusal(400, Message("bad_argument", f"'{key[:60]}' is given more than once"))
        if "files" in self.values:
            cause = "files are sent as parts of multipart/form-data; send text as cells"
            raise Refusal(400, Message("bad_request", cause))

    def faults(self, inputs: Sequence[Input]) -> list[str]:
        return list(filter(None, map(self._fault, inputs)))

    def require_sound(self, inputs: Sequence[Input]) -> None:
        faults = self.faults(inputs)
        if faults:
            raise Refusal(400, Message("bad_argument", "; ".join(faults)))

    def _fault(self, asked: Input) -> str | None:
        text = self[asked.name]
        name = asked.name
        if asked.type == "files":
            return "give a file, or paste cells" if asked.required and not self.files else None
        if not (text or any(self.pairs(name).values())):
            return f"{name} is required" if asked.required else None
        if asked.type == "flag" and text.lower() not in _FLAGS:
            return f"{name} is true or false"
        if asked.type == "choice" and text not in asked.choices:
            return f"{name} is one of {', '.join(asked.choices)}"
        texts = [*self.many(name), *self.pairs(name).values()]
        if name not in (CELLS, "layout", "recipe") and max(map(len, texts)) > MOST_CHARACTERS:
            return f"{name} is longer than {MOST_CHARACTERS:,} characters"
        return None


MONTH = input_for(operation_of(Ledger.close).parameters["month"])
CARRY = input_for(operation_of(Ledger.void).parameters["carry"], "flag")
REASON = input_for(shared_parameter("reason"))
NEEDED_REASON = replace(REASON, required=True)
