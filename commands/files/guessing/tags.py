"""A company's tags by utility, zone and month."""

from commands.files.grids.grid import text_of
from commands.files.guessing.draft import Draft
from commands.files.guessing.figures import MONEY, PAST, SEGMENT, Wanted, choose_figures
from commands.files.guessing.footnotes import check_whole_figures
from commands.files.guessing.labels import check_utilities_serve, find_zone_and_district, section_labels
from commands.files.guessing.leaving_out import (
    leave_out_other_measures,
    leave_out_other_products,
    leave_out_void_rows,
)
from commands.files.guessing.months import BOOKED, find_months, settle_year
from commands.files.guessing.parties import find_company, take_named
from commands.files.guessing.summaries import find_outline, skip_summaries
from commands.files.guessing.units import settle_unit
from commands.files.questions import Choice
from commands.files.remarks import quoted
from commands.files.values.sorts import is_nothing
from commands.files.words import says
from ledger.grouping import grouped

TAG = "tag|plc|peak load|contribution"
WANTED = Wanted(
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
    ("month", "zone", "district"),
)
_RIVAL_HEADINGS = f"version|scenario|case|basis|vintage|{BOOKED}"
_RIVAL_VALUES = r"forecast|actual|prelim\w*|final|revised|initial|budget|corrected|supersed\w*|true up"


def guess_tags(draft: Draft) -> None:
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
    draft.skip(places[0], {draft.block.text(index, places[0]) for index in blank}, "no figure")


def _settle_repeats(draft: Draft, places: list[int]) -> None:
    """Add up the rows of one month, utility and zone where some column shows them to be parts. Or else ask."""
    run = draft.trial()
    fields = [name for name in ("month", "through", "lse", "district", "zone") if name in draft.fields]
    columns = [run.sources.cells(name, places[0]) for name in fields]
    by_key = grouped(run.kept, lambda index: tuple(text_of(cells[index]).casefold() for cells in columns))
    repeats = [rows for rows in by_key.values() if len(rows) > 1]
    if not repeats:
        return
    looks, block = draft.looks, draft.block
    spare = [
        at
        for at in draft.free
        if at in looks.worded or looks.says(at, "id|account|class|code|#|number|version")
    ]
    spare = [at for at in spare if at not in draft.shared or any(says(t, SEGMENT) for t in looks.texts(at))]
    in_segments = any(says(label, SEGMENT) for label in section_labels(draft))
    for rows in repeats[:200]:
        differing = [at for at in spare if len({block.text(index, at) for index in rows}) > 1]
        rivals = [
            at
            for at in differing
            if looks.says(at, _RIVAL_HEADINGS)
            or any(says(block.text(index, at), _RIVAL_VALUES) for index in rows)
        ]
        if rivals:
            _choose_among_rivals(draft, rivals[0], places)
            return
        is_told_apart = len({tuple(block.text(index, at) for at in differing) for index in rows}) == len(rows)
        if not (is_told_apart or in_segments):
            first, second = (draft.row(index) for index in rows[:2])
            text = f"This row repeats the key of row {first}: its month, utility and zone. Are they parts of one load?"
            draft.ask("repeats", text, Choice("add", "add them up; if not, skip one by a recipe"), row=second)
            break
    draft.settings["add_up"] = True
    draft.is_new = True


def _choose_among_rivals(draft: Draft, at: int, places: list[int]) -> None:
    texts = sorted(set(draft.looks.texts(at)))[:12]
    question = f"Rows for one month, utility and zone differ in {draft.heading(at)}. Which are to be read?"
    answer = draft.ask(
        draft.block.name_alone(at), question, *map(Choice, texts), Choice("all", "add them up")
    )
    if answer == "all":
        draft.settings["add_up"] = True
        return
    draft.skip(at, set(draft.looks.texts(at)) - {answer}, f"not {quoted(answer)}")
    draft.used.add(at)
    _settle_repeats(draft, places)
