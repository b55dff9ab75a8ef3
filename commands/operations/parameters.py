"""The types of parameter that several subjects share, each with its parser, help, flag and label."""

import os
from collections.abc import Sequence
from datetime import date, datetime
from typing import TYPE_CHECKING, Annotated, Any, TypedDict

from commands.operations.declaring import About
from commands.readers.options import ReadOptions

if TYPE_CHECKING:
    from ledger.calendar import Span

AnyPath = str | os.PathLike[str]
Day = str | date | None
When = str | date | datetime | None

PLAIN = ReadOptions()


def parse_month(text: str, _name: str) -> str:
    from commands.reports.common import arguments

    return arguments.month(text)


def parse_day(given: Day, name: str) -> date | None:
    from commands.reports.common import arguments

    return arguments.day(given, name)


def parse_location(text: str, _name: str) -> str:
    from commands.reports.common import arguments
    from ledger import forms

    return text and arguments.value(forms.LOCATION, text)


def check_span(text: str, _name: str) -> str:
    span_of(text)
    return text


def check_as_of(given: When | int, name: str) -> When | int:
    from commands.reports.common import arguments

    arguments.as_of(given, name)
    return given


def span_of(months: str | None) -> "Span":
    """Give the first and last of some months; None is all time."""
    from commands.reports.common import arguments

    return arguments.span(months)


def as_date(day: Day) -> date | None:
    """Tell the type checker what `parse_day` has made of a day."""
    assert not isinstance(day, str)
    return day


def day_about(help: str, **more: Any) -> About:
    return About(help, "DATE", parse_day, **more)


MONTH = About("Like 2021-06.", "MONTH", parse_month, hint="", example="2026-11")
SPAN = About("A month, a period or a range.", "MONTHS", check_span, example="2026-05..2027-04")

Month = Annotated[str, MONTH]
Months = Annotated[str, About("Like 2021-06, 2021-summer or 2021-05..2022-04.", "MONTHS", is_range=True)]
Partial = Annotated[bool, About("Leave out, with a warning, the months that cannot be settled.")]
Participant = Annotated[str, About("A participant's id, like CITY.", "PARTICIPANT")]
Charge = Annotated[str | None, About("Only this charge.", "CHARGE")]
Location = Annotated[str | None, About("Only this location.", "LOCATION", parse_location)]
Ref = Annotated[str | None, About("Only this ref.", "REF")]
Version = Annotated[
    int | None,
    About(
        "Use this issued version, not today's facts.",
        "N",
        label="Against this issued version",
        hint="If left blank: the facts as they stand.",
        place="more",
    ),
]
Options = Annotated[ReadOptions, About("How to read the files.")]
Carry = Annotated[
    bool,
    About(
        "Take a shift's change into the later load reports that hold it.",
        label="Carry a load shift's change into the later load reports",
        hint="",
        place="more",
    ),
]
InvoiceDate = Annotated[
    Day, day_about("The invoice date. Default: today.", label="Invoice date", hint="Today, if left blank.")
]
Interest = Annotated[
    bool,
    About(
        "Start interest on the changes, from when each was due.",
        label="Add interest on each participant's net change",
        hint="",
    ),
]
Strict = Annotated[
    bool | None,
    About(
        "Refuse while check finds an error. Default: the setting strict.",
        label="Refuse while an error stands",
        hint="The setting strict may ask for this.",
        place="more",
    ),
]
Accept = Annotated[
    Sequence[str],
    About(
        "Let a finding stand, by its id or name; needs `reason`. Repeatable.",
        "FINDING",
        label="Let these findings stand",
        hint="This needs a reason, which is kept with the version.",
    ),
]


class Write(TypedDict, total=False):
    """What every write takes."""

    reason: str
    actor: str
    recorded_at: When
    dry_run: bool


# By their names in Write.
WRITING = {
    "reason": About("Why, for the log.", "TEXT", label="Reason", is_optional=True),
    "actor": About("Who is writing. Default: $ICAP_LEDGER_ACTOR, else your login.", "NAME"),
    "recorded_at": About("Record it under an earlier date, to load history.", "WHEN"),
    "dry_run": About(
        "Show what would change, and record nothing.",
        label="Dry run",
        hint="Show the effect, and record nothing.",
    ),
}
NEEDED_REASON = WRITING["reason"]._replace(is_optional=False)

# By their names in Ledger.view.
VIEWING = {
    "as_of": About("As known at a batch, date or time.", "BATCH|WHEN", check_as_of),
    "participant": About(
        "Only this participant; repeatable.", "ID", label="Participant", hint="Everyone, if left blank."
    ),
    "what_if": About("Try the facts in these files, without recording them.", "PATH...", flag="--with"),
}
AsOf = Annotated[When | int, VIEWING["as_of"]]

# By their names in ReadOptions.
READING = {
    "kind": About("The kind of fact, where a file does not say.", "KIND", label="Kind", place="api"),
    "renames": About(
        "Say which column a heading is; HEADING= passes it over.",
        "HEADING=COLUMN",
        flag="--map",
        label="Headings",
        hint="The column of each heading of your own.",
        place="api",
    ),
    "constants": About(
        "Supply a column that the file lacks, or fill its blanks.",
        "COLUMN=VALUE",
        flag="--set",
        label="Constants",
        hint="Columns with one value for every row.",
        place="api",
    ),
    "sheet": About(
        "Read only this sheet of a workbook.",
        "NAME",
        label="Only this sheet",
        hint="A workbook's sheet, by its name.",
        place="more",
    ),
    "encoding": About(
        "The text encoding, like cp1252.", "NAME", label="Encoding", hint="", place="more", example="cp1252"
    ),
    "dates": About("How to read 6/7/2021.", label="Date order", hint="", place="more"),
    "decimal": About("The decimal mark.", label="Decimal mark", hint="", place="more"),
    "company": About(
        "Whose rows they are, where a file does not say.",
        "ID",
        label="Company",
        hint="Whose rows they are, where a sheet does not say.",
        place="more",
    ),
    "save_profile": About(
        "Keep these options for files with the same header.",
        "NAME",
        label="Remember these choices as",
        hint="A name. Later files with the same headings are then read alike.",
        example="Utility tags",
    ),
    "profiles": About(
        "Use no saved profile.", flag="--no-profile", label="Use no remembered choices", hint="", place="more"
    ),
    "recipe": About(
        "Read by this recipe, with no guessing.",
        "FILE",
        label="Recipe",
        hint="A recipe's own text, to read by with no guessing.",
        place="more",
    ),
    "save_recipe": About("Write the recipe to this .toml file, to change or keep.", "FILE"),
    "answers": About(
        "Answer a question about a file; repeatable.",
        "ID=CHOICE",
        flag="--answer",
        label="Answers",
        hint="To the questions about files, by ID or FILE:ID.",
        field="answers",
        place="api",
    ),
}
