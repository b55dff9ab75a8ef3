"""A supplier's ratings, whose ICAP and UCAP are worked out where a table gives only what they rest on."""

from dataclasses import replace

from commands.readers.remarks import Remarks, rows_named
from commands.readers.tables.checking import sheet_of
from commands.readers.tables.derived import derivable, with_optional
from commands.readers.tables.table import Table
from commands.readers.values.spelling import Style
from ledger.calendar import period_of
from ledger.exact import Q, plain
from ledger.facts.load import ResourceRating
from ledger.kinds import as_text
from ledger.messages import Give, Message
from ledger.sheets import Sheet
from ledger.validation import validate

_KIND = ResourceRating.kind
_ICAP_INPUTS = ("dmnc_mw", "cris_mw")
_UCAP_INPUTS = ("caf", "eford")
_FORMULA = "the lesser of DMNC and CRIS, x CAF x (1 - EFORd)"
_POSTED_STEP_MW = Q(1, 10)  # a posted UCAP is rounded to this


def read_ratings(table: Table, style: Style, remarks: Remarks) -> Sheet:
    """Check a table of ratings, and fill in each period, ICAP and UCAP that follows from its row."""
    present = {*table.cells, *table.constants}
    may_be_blank = derivable(_KIND, present)
    if not may_be_blank:
        return sheet_of(table, style, remarks)
    given = sheet_of(replace(table, kind=with_optional(_KIND, may_be_blank)), style, remarks)
    rows: list[ResourceRating] = given.facts()
    complete = [row for row in rows if _has_its_inputs(row, present, remarks)]
    _warn_of_formula(table.name, complete, remarks)
    ratings = list(map(_completed, complete))
    cells = {name: [as_text(getattr(rating, name)) for rating in ratings] for name in _KIND.names}
    sheet, problems = validate(_KIND, table.name, [rating.row for rating in ratings], cells)
    remarks.problems += problems
    return replace(sheet, bare_ids=given.bare_ids)


def _blanks(row: ResourceRating, *names: str) -> list[str]:
    return [name for name in names if getattr(row, name) is None]


def _has_its_inputs(row: ResourceRating, present: set[str], remarks: Remarks) -> bool:
    """Say whether a row's blank ICAP and UCAP can be worked out, and refuse each input that it lacks."""
    is_complete = True
    for figure, inputs in (("icap_mw", _ICAP_INPUTS), ("ucap_mw", _UCAP_INPUTS)):
        if not _blanks(row, figure):
            continue
        for name in _blanks(row, *inputs):
            is_complete = False
            if name in present:
                cause = Message("bad_value", f"is blank, and so is {figure}, which follows from it")
                remarks.refuse(row.source.file, cause, row.row, name)
            else:
                need = f"{figure} is not given, and working it out needs a column {name}; add one, or "
                remedy = Give(constants={name: "VALUE"})
                remarks.refuse(row.source.file, Message("missing_column", need, remedy, " for every row"))
    return is_complete


def _icap(row: ResourceRating) -> Q:
    if not _blanks(row, "icap_mw"):
        return row.icap_mw
    assert row.dmnc_mw is not None and row.cris_mw is not None
    return min(row.dmnc_mw, row.cris_mw)


def _ucap_by_formula(row: ResourceRating) -> Q:
    ucap = replace(row, icap_mw=_icap(row)).ucap_by_formula()
    assert ucap is not None
    return ucap


def _completed(row: ResourceRating) -> ResourceRating:
    rating = replace(row, icap_mw=_icap(row))
    if _blanks(row, "ucap_mw"):
        rating.ucap_mw = _ucap_by_formula(row)
    if row.month and not row.period:
        rating.period = period_of(row.month)
    return rating


def _warn_of_formula(file: str, rows: list[ResourceRating], remarks: Remarks) -> None:
    """Say which UCAP is worked out, and which is given but is not what the formula comes to."""
    worked_out = [row for row in rows if _blanks(row, "ucap_mw")]
    if worked_out:
        text = (
            f"UCAP in {rows_named([row.row for row in worked_out])} is worked out as {_FORMULA}. That is our "
            "reading: give a column ucap_mw to use the ISO's figure"
        )
        remarks.warn(file, Message("assumption", text))
    stated = [row for row in rows if not _blanks(row, "ucap_mw", *_UCAP_INPUTS)]
    at_odds = [row for row in stated if abs(row.ucap_mw - _ucap_by_formula(row)) >= _POSTED_STEP_MW]
    if at_odds:
        first = at_odds[0]
        remarks.warn(
            file,
            f"UCAP in {rows_named([row.row for row in at_odds])} is used as given, but is not {_FORMULA}: "
            f"row {first.row} has {plain(first.ucap_mw)} MW, against {plain(_ucap_by_formula(first))}",
        )
