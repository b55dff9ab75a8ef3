"""A company's tags by utility, zone and month."""

from commands.readers.formats.grid import text_of
from commands.readers.guessing.draft import Draft
from commands.readers.guessing.figures import MONEY, PAST, SEGMENT, WantedFigure, choose_figures
from commands.readers.guessing.footnotes import check_whole_figures
from commands.readers.guessing.labels import check_utilities_serve, find_zone_and_district, section_labels
from commands.readers.guessing.leaving_out import (
    leave_out_other_measures,
    leave_out_other_products,
    leave_out_void_rows,
)
from commands.readers.guessing.months import BOOKED, find_months, settle_year
from commands.readers.guessing.parties import find_company, take_named
from commands.readers.guessing.summaries import find_outline, skip_summaries
from commands.readers.guessing.units import settle_unit
from commands.readers.questions import Choice
from commands.readers.remarks import quoted
from commands.readers.values.sorts import is_nothing
from commands.readers.words import says
from ledger.grouping import grouped

TAG = "tag|plc|peak load|contribution"
WANTED = WantedFigure(
    "load_mw",
    [
        (TAG, 3),
        ("icap|capacity", 1),
        ("kw|mw", 2),
        ("total|effect|ending|closing|current|final|net", 1.5),
        ("ucap|obligation|requirement|reserve|irm|demand|grossed|nspl|nits|transmission", -3),
        (PAST, -6),
        (
            rf"{MONEY}|kwh|mwh|usage|average|change|changes|delta|\u03b4|difference|variance|vs|adds?|added"
            "|drops?|dropped|enrollments?|share|losses|new",
            -9,
        ),
    ],
    axes=("month", "zone", "district"),
)
_RIVAL_HEADINGS = f"version|scenario|case|basis|vintage|source|method|model|{BOOKED}"
_RIVAL_VALUES = (
    r"forecast|actual|prelim\w*|final|revised|initial|budget|corrected|supersed\w*|true up|estimated?"
    "|^both|^all( classes| customers)?$"
)
_CODES = "id|account|class|code|#|number|version"
_KEY = ("month", "through", "lse", "district", "zone")
_MOST_REPEATS = 200  # that are looked into
_MOST_CHOICES = 12


def guess_tags(draft: Draft) -> None:
    """Work out the recipe for a table of tags."""
    settle_year(draft)
    find_company(draft)
    leave_out_other_products(draft)
    places = choose_figures(draft, WANTED)
    check_whole_figures(draft, places)
    find_outline(draft, places, ("zone", "district", "month"))
    find_zone_and_district(draft)
    if "month" not in draft.fields:
        find_months(draft)
        settle_year(draft)
    take_named(draft, "filed")
    leave_out_other_measures(draft, WANTED)
    leave_out_void_rows(draft)
    skip_summaries(draft)
    _settle_blank_tags(draft, places)
    settle_unit(draft, "load_mw", places)
    check_utilities_serve(draft)
    _settle_repeats(draft, places)


def review_tags(draft: Draft) -> None:
    """Judge afresh the rows of a table of tags whose columns a kept recipe gives."""
    leave_out_other_measures(draft, WANTED)
    leave_out_void_rows(draft)
    skip_summaries(draft)
    places = [each.at for each in draft.trial().figures if each.at is not None]
    if places:
        _settle_repeats(draft, places)


def _settle_blank_tags(draft: Draft, places: list[int]) -> None:
    """Leave out the months that are still to come, and ask about a tag that is missing from any other."""
    if not (draft.fields["load_mw"][0].column and draft.is_new):
        return
    run = draft.trial()
    blank = [index for index in run.kept if is_nothing(draft.block.text(index, places[0]))]
    months = run.sources.cells("month", places[0]) if "month" in draft.fields else [""] * len(draft.block)
    begun = {months[index] for index in set(run.kept) - set(blank)}
    missing = [index for index in blank if months[index] in begun]
    if missing:
        text = "This row has no tag, and none is assumed. Are such rows to be left out?"
        draft.ask("no tag", text, Choice("skip", "leave them out"), row=draft.row(missing[0]))
    draft.skip(places[0], _texts(draft, places[0], blank), "no figure")


def _settle_repeats(draft: Draft, places: list[int]) -> None:
    """Add up the rows of one month, utility and zone where a column shows them to be parts. Or else ask."""
    repeats = _rows_with_one_key(draft, places[0])
    if not repeats:
        return
    spare = [at for at in draft.free if _may_tell_rows_apart(draft, at)]
    in_segments = any(says(label, SEGMENT) for label in section_labels(draft))
    for rows in repeats[:_MOST_REPEATS]:
        differing = [at for at in spare if len(_texts(draft, at, rows)) > 1]
        rivals = [at for at in differing if _marks_rivals(draft, at, rows)]
        if rivals:
            _choose_among_rivals(draft, rivals[0], places)
            return
        if not in_segments and not _are_told_apart(draft, rows, differing):
            _ask_to_add_up(draft, rows)
    draft.settings["add_up"] = True
    draft.is_new = True


def _rows_with_one_key(draft: Draft, figure_at: int) -> list[list[int]]:
    """List each group of rows that have the same month, utility and zone."""
    run = draft.trial()
    columns = [run.sources.cells(name, figure_at) for name in _KEY if name in draft.fields]

    def key_of(index: int) -> tuple[str, ...]:
        return tuple(text_of(cells[index]).casefold() for cells in columns)

    return [rows for rows in grouped(run.kept, key_of).values() if len(rows) > 1]


def _may_tell_rows_apart(draft: Draft, at: int) -> bool:
    """Say whether a column holds words or codes. One that gives the key must also name a segment."""
    looks = draft.looks
    if at not in looks.worded and not looks.says(at, _CODES):
        return False
    return at not in draft.shared or any(says(text, SEGMENT) for text in looks.texts(at))


def _texts(draft: Draft, at: int, rows: list[int]) -> set[str]:
    return {draft.block.text(index, at) for index in rows}


def _marks_rivals(draft: Draft, at: int, rows: list[int]) -> bool:
    """Say whether a column shows rows to be versions of one figure, like a forecast and its actual."""
    if draft.looks.says(at, _RIVAL_HEADINGS) and not draft.looks.says(at, "class"):
        return True
    return any(says(text, _RIVAL_VALUES) for text in _texts(draft, at, rows))


def _are_told_apart(draft: Draft, rows: list[int], places: list[int]) -> bool:
    labels = {tuple(draft.block.text(index, at) for at in places) for index in rows}
    return len(labels) == len(rows)


def _ask_to_add_up(draft: Draft, rows: list[int]) -> None:
    text = (
        f"This row repeats the key of row {draft.row(rows[0])}: its month, utility and zone. "
        "Are they parts of one load?"
    )
    add = Choice("add", "add them up; if not, skip one by a recipe")
    draft.ask("repeats", text, add, row=draft.row(rows[1]))


def _choose_among_rivals(draft: Draft, at: int, places: list[int]) -> None:
    """Ask which version of the figures is to be read, and leave out the others."""
    texts = set(draft.looks.texts(at))
    choices = [Choice(text) for text in sorted(texts)[:_MOST_CHOICES]]
    question = f"Rows for one month, utility and zone differ in {draft.heading(at)}. Which are to be read?"
    answer = draft.ask(draft.block.name_alone(at), question, *choices, Choice("all", "add them up"))
    if answer == "all":
        draft.settings["add_up"] = True
        return
    draft.skip(at, texts - {answer}, f"not {quoted(answer)}")
    draft.used.add(at)
    _settle_repeats(draft, places)
