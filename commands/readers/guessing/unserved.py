"""Accounts in a retailer's list that were never served, or that are gone with no last day."""

from commands.readers.formats.grid import text_of
from commands.readers.guessing.draft import Draft
from commands.readers.guessing.labels import section_labels
from commands.readers.guessing.leaving_out import (
    COUNT,
    SKIP,
    STATUS,
    counts,
    leave_out_flagged_rows,
    skipped_values,
    standings,
)
from commands.readers.recipes.recipe import Skip
from commands.readers.tables.rows import rows_with, struck_rows
from commands.readers.values.statuses import CANCELLED, FIRM, standing_of
from commands.readers.words import says

_NEVER_SERVED = (
    r"reject\w*|rescind\w*|void\w*|never \w+|withdrawn|declined|duplicate|prospect|quoted?|closed lost"
    r"|cancel\w* (before|prior|enroll\w*)"
)
_NEVER_SERVED_IN_A_REMARK = r"rescind\w*|never (started|flowed|enrolled)|reject\w*|duplicate|cancel\w* before"
_GONE = r"cancel\w*|inactive|drop\w*|terminated|lost|closed$|gone|former|ended|final\w*|churn\w*|expired|left"
_STILL_SERVED = r"month to month|renew\w*|holdover|start\w*|mtm|notice|leaving|moving|switching"
_LONG_LABEL = 50  # characters, from which a label is rather a note


def leave_out_unserved(draft: Draft) -> None:
    """Leave out accounts that were never served, and ask about those that are gone with no last day."""
    leave_out_flagged_rows(draft)
    for at in draft.looks.headed(f"{STATUS}|response", draft.looks.worded, but="^state$"):
        _by_status(draft, at)
    for at in draft.looks.headed("note|reason"):
        _by_remarks(draft, at)
    for label in section_labels(draft):
        if says(label, _NEVER_SERVED) and len(label) < _LONG_LABEL:
            draft.skips.append(Skip("never served", sections=(label,)))
    _ask_about_struck_rows(draft)


def _standing(status: str) -> str | None:
    """Judge an account's status. One that is gone still counts, for the days on which it was served."""
    if says(status, _NEVER_SERVED):
        return CANCELLED
    if says(status, f"{_GONE}|{_STILL_SERVED}"):
        return FIRM
    return standing_of(status)


def _by_status(draft: Draft, at: int) -> None:
    known = dict.fromkeys(skipped_values(draft, at), CANCELLED)
    settled = standings(draft, at, _standing, known)
    never = {text for text in set(draft.looks.texts(at)) if _standing(text) == CANCELLED or settled.get(text)}
    draft.skip(at, never, "never served")
    for text in sorted(set(draft.looks.texts(at)) - never):
        is_gone = says(text, _GONE) and not says(text, "pending")
        if not is_gone or not _lacks_an_end(draft, list(rows_with(draft.block, at, [text]))):
            continue
        if says(text, r"^cancel\w*$") or not counts(draft, at, text):
            draft.skip(at, [text], "no longer served")
    draft.ignored.add(at)


def _by_remarks(draft: Draft, at: int) -> None:
    remarks = {text for text in draft.looks.texts(at) if says(text, _NEVER_SERVED_IN_A_REMARK)}
    for text in sorted(remarks):
        if not counts(draft, at, text):
            draft.skip_rows(list(rows_with(draft.block, at, [text])), "never served")


def _ask_about_struck_rows(draft: Draft) -> None:
    struck = list(struck_rows(draft.block))
    if not struck or not _lacks_an_end(draft, struck):
        return
    text = (
        f"Row {draft.row(struck[0])} is struck out, but has no last day. "
        "Do the rows that are struck out count?"
    )
    answer = draft.ask("struck", text, COUNT, SKIP)
    draft.settings["struck"] = "skip" if answer == "skip" else "read"


def _lacks_an_end(draft: Draft, rows: list[int]) -> bool:
    """Say whether any of these rows would be read with no last day."""
    run = draft.trial()
    ends = [run.sources.cells(field) for field in ("end", "dropped", "until") if field in draft.fields]

    def has_end(index: int) -> bool:
        return any(text_of(cells[index]) for cells in ends)

    kept = set(run.kept)
    return not all(has_end(index) for index in rows if index in kept)
