"""The inputs of an operation that takes files, and the reader's options that they come to."""

from collections.abc import Sequence
from functools import partial
from hashlib import sha256
from typing import cast

import orjson
from pydantic import TypeAdapter, ValidationError

from commands.actions.tokens import PREPARER
from commands.readers.options import DateOrder, DecimalMark, Layout, Paths, ReadOptions
from commands.readers.questions import Question
from commands.readers.reader import Reading, read
from commands.readers.recipes.recipe import signature
from commands.readers.sources.uploads import Upload
from commands.web.forms.inputs import CELLS, Given, Input
from commands.web.refusals import Refusal
from ledger.errors import UsageError
from ledger.kinds import Kind
from ledger.messages import Message

NOT_USED = "-"
KEPT_UNSEEN = ("dates", "decimal", "company")  # of a profile, which a table has no menu for
_HEADINGS, _LAYOUT = TypeAdapter(tuple[str, ...]), TypeAdapter(Layout)

PROFILE = Input(
    "save_profile",
    "Remember these choices as",
    help="A name. Later files with the same headings are then read alike.",
    example="Utility tags",
)
REPLIES = Input("reply", "Replies", "pairs", "What the pages' buttons chose for questions.", place="api")
ANOTHER = ".other"  # ends the name of a reply that is typed
_DATES = {"month-first": "Month first: 6/7 is June 7", "day-first": "Day first: 6/7 is 6 July"}
_MARKS = {"point": "A point: 1,234.5", "comma": "A comma: 1.234,5"}
_OPTIONS = (
    Input(CELLS, "Or paste cells, with their headings", "long", "CSV, tab-separated cells or JSON."),
    Input("company", "Company", help="Whose rows they are, where a sheet does not say.", place="more"),
    Input("dates", "Date order", "choice", choices=_DATES, place="more"),
    Input("decimal", "Decimal mark", "choice", choices=_MARKS, place="more"),
    Input("sheet", "Only this sheet", help="A workbook's sheet, by its name.", place="more"),
    Input("encoding", "Encoding", example="cp1252", place="more"),
    Input("no_profile", "Use no remembered choices", "flag", place="more"),
    Input("recipe", "Recipe", "long", "A recipe's own text, to read by with no guessing.", place="more"),
    Input("answers", "Answers", "pairs", "To the questions about files, by ID or FILE:ID.", place="api"),
    REPLIES,
    Input("map", "Headings", "pairs", "The column of each heading of your own.", place="api"),
    Input("set", "Constants", "pairs", "Columns with one value for every row.", place="api"),
    Input("layout", "Menus", "pairs", "What the pages' menus chose for single tables.", place="api"),
)
KIND = Input("kind", "Kind", help="The kind of fact, where a file does not say.", place="api")


def file_inputs(label: str, *, required: bool = True) -> tuple[Input, ...]:
    return Input("files", label, "files", required=required), *_OPTIONS


def options_of(given: Given) -> ReadOptions:
    if given.text("save_profile") and not given.viewer.is_at_least(PREPARER):
        raise Refusal(
            403,
            Message(
                "not_allowed", "remembered choices serve everyone, so saving them needs the role preparer"
            ),
        )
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
    """Keeps the reading, so that the answer can say what was understood even of files that are refused."""
    given.reading = read([*given.files, *besides], options_of(given), kinds)
    return given.reading


def typed(name: str, rows: Sequence[dict[str, str]]) -> Upload:
    """What was typed in a form, as a file for the reader."""
    return Upload.of(name, orjson.dumps(rows))


def menus_of(headings: Sequence[str]) -> str:
    """What the names of a table's menus start with. Tables with the same headings share them."""
    return f"layout.{sha256(repr(sorted(signature(headings))).encode()).hexdigest()[:10]}"


def _layouts(given: Given) -> list[Layout]:
    layouts = []
    for name in (key.removesuffix(".headings") for key in given.values if key.endswith(".headings")):
        if not name.startswith("layout."):
            continue
        try:
            headings = _HEADINGS.validate_json(given[f"{name}.headings"])
        except ValidationError:
            raise UsageError(
                Message("bad_argument", f"{name}.headings is a JSON list of a table's headings")
            ) from None
        chosen = {heading: given[f"{name}.column.{at}"] for at, heading in enumerate(headings)}
        renames = {heading: "" if to == NOT_USED else to for heading, to in chosen.items() if to}
        start = f"{name}.set."
        constants = {
            k.removeprefix(start): given[k] for k in given.values if k.startswith(start) and given[k]
        }
        if (kind := given.text(f"{name}.kind")) or renames or constants:
            kept = {part: given.text(f"{name}.{part}") for part in KEPT_UNSEEN}
            try:
                layouts.append(
                    _LAYOUT.validate_python(vars(Layout(headings, kind, renames, constants)) | kept)
                )
            except ValidationError as error:
                raise UsageError(
                    Message("bad_argument", f"{name}.{error.errors()[0]['loc'][0]} is malformed")
                ) from None
    return layouts
