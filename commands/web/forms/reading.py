"""The inputs of an operation that takes files, and the reader's options that they come to."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from hashlib import sha256
from typing import Any, cast

import orjson
from pydantic import TypeAdapter, ValidationError

from commands.actions.tokens import PREPARER
from commands.operations.catalog import shared_parameter
from commands.readers.options import DateOrder, DecimalMark, Layout, Paths, ReadOptions
from commands.readers.questions import Question
from commands.readers.reader import Reading, read
from commands.readers.recipes.recipe import signature
from commands.readers.sources.uploads import Upload
from commands.web.forms.inputs import CELLS, Given, Input, Place, Type, input_for
from commands.web.refusals import Refusal
from ledger.errors import UsageError
from ledger.kinds import Kind
from ledger.messages import Message

NOT_USED = "-"
KEPT_UNSEEN = ("dates", "decimal", "company")  # of a profile, which a table has no menu for
_HEADINGS = TypeAdapter(tuple[str, ...])
_LAYOUT = TypeAdapter(Layout)


def _option(name: str, type: Type = "text", **changes: Any) -> Input:
    return input_for(shared_parameter(name), type, **changes)


PROFILE = _option("save_profile")
KIND = _option("kind")
REPLIES = Input("reply", "Replies", "pairs", "What the pages' buttons chose for questions.", place="api")
ANOTHER = ".other"  # ends the name of a reply that is typed
_DATES = {"month-first": "Month first: 6/7 is June 7", "day-first": "Day first: 6/7 is 6 July"}
_MARKS = {"point": "A point: 1,234.5", "comma": "A comma: 1.234,5"}
_CELLS = Input(CELLS, "Or paste cells, with their headings", "long", "CSV, tab-separated cells or JSON.")
_OPTIONS = (
    _option("company"),
    _option("dates", "choice", choices=_DATES),
    _option("decimal", "choice", choices=_MARKS),
    _option("sheet"),
    _option("encoding"),
    _option("profiles", "flag"),
    _option("recipe", "long"),
    _option("answers", "pairs"),
    REPLIES,
    _option("renames", "pairs"),
    _option("constants", "pairs"),
    Input("layout", "Menus", "pairs", "What the pages' menus chose for single tables.", place="api"),
)


def file_inputs(label: str, *, required: bool = True, place: Place = "main") -> tuple[Input, ...]:
    files = Input("files", label, "files", required=required, place=place)
    return files, replace(_CELLS, place=place), *_OPTIONS


def options_of(given: Given) -> ReadOptions:
    if given.text("save_profile") and not given.viewer.is_at_least(PREPARER):
        cause = "remembered choices serve everyone, so saving them needs the role preparer"
        raise Refusal(403, Message("not_allowed", cause))
    return ReadOptions(
        kind=given.text("kind"),
        renames=given.pairs("map"),
        constants=given.pairs("set"),
        encoding=given.text("encoding"),
        dates=cast(DateOrder | None, given.text("dates")),
        decimal=cast(DecimalMark | None, given.text("decimal")),
        sheet=given.text("sheet"),
        company=given.text("company") or given.text("our_id") or given.text("our_name"),
        save_profile=given.text("save_profile"),
        profiles=not given.flag("no_profile"),
        layouts=_layouts(given),
        recipe_text=given.text("recipe"),
        answers={name: answer for name, answer in given.pairs("answers").items() if answer},
        ask=partial(_reply, given),
        keep_confirmed=given.viewer.is_at_least(PREPARER),
    )


def reply_field(question: Question) -> str:
    """Name a question's field on a page. An answer serves one file, and a confirmation serves all."""
    file = "" if question.confirms_recipe else question.file.partition("[")[0]
    return f"{REPLIES.name}.{sha256(repr((file, question.id)).encode()).hexdigest()[:16]}"


def _reply(given: Given, question: Question) -> str | None:
    """Give a form's answer, and note the question, so that the next page can show it."""
    if question not in given.asked:
        given.asked.append(question)
    name = reply_field(question)
    return given.text(name + ANOTHER) or given.text(name)


def read_files(given: Given, besides: Paths = (), kinds: Sequence[Kind] | None = None) -> Reading:
    """Read a request's files. The reading is kept, so that even a refusal can say what was understood."""
    given.reading = read([*given.files, *besides], options_of(given), kinds)
    return given.reading


def typed(name: str, rows: Sequence[dict[str, str]]) -> Upload:
    """Make what was typed in a form into a file for the reader."""
    return Upload.of(name, orjson.dumps(rows))


def menus_of(headings: Sequence[str]) -> str:
    """Give the start of the names of a table's menus. Tables with the same headings share them."""
    return f"layout.{sha256(repr(sorted(signature(headings))).encode()).hexdigest()[:10]}"


def _layouts(given: Given) -> list[Layout]:
    """Give a layout for each table whose menus chose anything."""
    layouts = []
    for key in given.values:
        name = key.removesuffix(".headings")
        if key.endswith(".headings") and name.startswith("layout."):
            layout = _layout(given, name)
            if layout is not None:
                layouts.append(layout)
    return layouts


def _layout(given: Given, name: str) -> Layout | None:
    try:
        headings = _HEADINGS.validate_json(given[f"{name}.headings"])
    except ValidationError:
        cause = f"{name}.headings is a JSON list of a table's headings"
        raise UsageError(Message("bad_argument", cause)) from None
    renames = _renames(given, name, headings)
    constants = given.filled_under(f"{name}.set.")
    kind = given.text(f"{name}.kind")
    if not (kind or renames or constants):
        return None
    chosen = vars(Layout(headings, kind, renames, constants))
    unseen = {part: given.text(f"{name}.{part}") for part in KEPT_UNSEEN}
    try:
        return _LAYOUT.validate_python(chosen | unseen)
    except ValidationError as error:
        part = error.errors()[0]["loc"][0]
        raise UsageError(Message("bad_argument", f"{name}.{part} is malformed")) from None


def _renames(given: Given, name: str, headings: Sequence[str]) -> dict[str, str]:
    """Give the column that was chosen for each heading. One that is not used gets a blank."""
    chosen = {heading: given[f"{name}.column.{index}"] for index, heading in enumerate(headings)}
    renames = {}
    for heading, column in chosen.items():
        if column == NOT_USED:
            renames[heading] = ""
        elif column:
            renames[heading] = column
    return renames
