"""Settling the flags that have no plain meaning: by the file's legend, or else by asking."""

from typing import NamedTuple

import numpy as np

from commands.readers.meter import flags
from commands.readers.meter.gaps import Flag, doubtful_codes, drop_rows, flags_of
from commands.readers.meter.guessing.draft import Draft
from commands.readers.meter.guessing.label_columns import is_calendar
from commands.readers.meter.intervals import IN_CELLS, Intervals
from commands.readers.meter.job import MeterTable
from commands.readers.meter.plan import Plan
from commands.readers.questions import Choice, Question
from commands.readers.recipes.patterns import meaning_of
from commands.readers.recipes.recipe import Source
from commands.readers.remarks import quoted
from commands.readers.values.sorts import figure_of
from commands.readers.words import key
from ledger.errors import count, some

_CHOICES = (Choice(flags.GOOD, "the load is read"), Choice(flags.GAP, "there is no reading"))


class _Tally(NamedTuple):
    """How many readings each of a flag's texts stands beside."""

    readings: list[int]
    above_zero: list[int]


def settle_flags(table: MeterTable, draft: Draft, rows: Intervals, plan: Plan) -> None:
    """Put in the draft what each flag means, and the figures that the notes call gaps."""
    legend = flags.legend(table.notes.lines)
    flagged = set()
    if draft.origin == "kept" and legend:
        _follow_new_legend(draft, legend)
        plan = Plan(draft.recipe, plan.block)
    for flag in flags_of(rows, plan):
        flagged |= {text.lower() for text in flag.texts}
        means = _by_legend(flag, legend)
        unknown = _unknown_texts(flag, means, legend)
        if unknown:
            means |= _by_evidence(table, flag, unknown, _tally(rows, flag), legend)
        if means:
            draft.add_meanings(flag.field, flag.source, means)
    codes = _gap_figures(table, plan, legend, flagged)
    if codes:
        draft.add_meanings("load", draft.sources("load")[0], codes)


def _unknown_texts(flag: Flag, means: dict[str, str], legend: dict[str, str]) -> list[str]:
    """List a flag's texts that neither their own words nor the legend's `means` explain."""
    unknown = []
    for text in flag.texts:
        if text in means:
            continue
        if flag.meaning(text) is None or _has_strange_legend(flag, text, legend):
            unknown.append(text)
    if _may_lack_approval(flag):
        unknown.append("")
    return unknown


def _gap_figures(table: MeterTable, plan: Plan, legend: dict[str, str], flagged: set[str]) -> dict[str, str]:
    """Give the figures that the legend or a note says stand for no reading, each meaning a gap."""
    codes = {}
    for code, words in legend.items():
        if code not in flagged and _may_be_code(code, plan) and flags.legend_meaning(words) == flags.GAP:
            codes[code] = flags.GAP
    has_flags = any(flagged)
    if not has_flags and any(map(flags.says_zero_is_missing, table.notes.lines)):
        codes["0"] = flags.GAP
    return codes


def _follow_new_legend(draft: Draft, legend: dict[str, str]) -> None:
    """Let a file's own legend outrank the meanings that a profile kept of an earlier file."""
    for name in ("flag", "note"):
        for source in draft.sources(name):
            said = {text: flags.legend_meaning(legend.get(text.lower(), "")) for text in source.means}
            draft.change_meanings(name, source, {text: own for text, own in said.items() if own})


def settle_zero_markers(table: MeterTable, draft: Draft, rows: Intervals) -> None:
    """Settle what an unused column says only beside loads of zero, since it may be a flag after all."""
    for (at, text), found in rows.zero_markers.found().items():
        heading = table.block.heading(at)
        meaning = flags.flag_meaning(heading, text) if len(text) > 1 else None
        if meaning != flags.GAP and (meaning or is_calendar(heading, text)):
            continue
        said = f"column {quoted(heading)} says {quoted(text)}"
        if meaning is None:
            asked = f"{said} only beside loads of zero. What does that mean?"
            meaning = table.settle(Question(_question_id(text), asked, _CHOICES), found[0])
        name = table.block.name_alone(at)
        if all(source.column != name for source in draft.sources("note")):
            draft.add("note", Source(column=name))
        draft.add_meanings(
            "note", next(s for s in draft.sources("note") if s.column == name), {text: meaning}
        )
        if meaning == flags.GAP:
            table.warn(f"where {said}, the load is read as a gap")
            drop_rows(rows, found)


def settle_codes(table: MeterTable, draft: Draft, rows: Intervals, plan: Plan, series: int) -> None:
    """Ask about a figure like -1 that is a meter's only one below zero, though others come near it."""
    means = {}
    for text in doubtful_codes(rows, plan, series):
        asked = f"has the figure {text}, and no other below zero. Is it a load, or a code for no reading?"
        means[text] = table.settle(Question(f"flag-minus{key(text)}", asked, _CHOICES))
    if means:
        draft.add_meanings("load", draft.sources("load")[0], means)


def _question_id(text: str) -> str:
    return f"flag-{key(text) or text.replace('=', '') or 'blank'}"


def _may_lack_approval(flag: Flag) -> bool:
    """Say whether a flag marks the good readings, so that a blank in it may mark a missing one."""
    is_open = flag.field == "flag" and "" not in flag.source.means
    return is_open and any(text and flag.meaning(text) == flags.GOOD for text in flag.texts)


def _may_be_code(text: str, plan: Plan) -> bool:
    """Say whether a legend's entry may be about a figure in the column of loads."""
    figure = figure_of(text)
    has_flags = any(columns.field == "flag" for columns in plan.flags)
    return figure is not None and (figure < 0 or figure >= 999 or (figure == 0 and not has_flags))


def _by_legend(flag: Flag, legend: dict[str, str]) -> dict[str, str]:
    """Give the meanings that the legend adds to a flag's own words, or sets against them."""
    means = {}
    for text in flag.texts:
        meaning = flags.legend_meaning(legend.get(text.lower(), "")) if text else None
        if meaning and meaning != flag.meaning(text) and meaning_of(flag.source.means, text) is None:
            means[text] = meaning
    return means


def _has_strange_legend(flag: Flag, text: str, legend: dict[str, str]) -> bool:
    """Say whether a letter like M has a meaning of this file's own, which its usual one must not hide."""
    is_stated = meaning_of(flag.source.means, text) is not None
    words = legend.get(text.lower(), "")
    return len(text) == 1 and bool(words) and not is_stated and flags.legend_meaning(words) is None


def _tally(rows: Intervals, flag: Flag) -> _Tally:
    readings = np.zeros(len(flag.codes), np.int64)
    above_zero = readings.copy()
    for chunk in rows.chunks:
        if flag.number in chunk.flags:
            codes = chunk.for_each_cell(chunk.flags[flag.number])
            readings += np.bincount(codes[chunk.given], minlength=len(readings))
            above_zero += np.bincount(codes[chunk.loads() > 0], minlength=len(readings))
    return _Tally(readings.tolist(), above_zero.tolist())


def _by_evidence(
    table: MeterTable, flag: Flag, unknown: list[str], tally: _Tally, legend: dict[str, str]
) -> dict[str, str]:
    """Ask what each unknown text means, unless the loads beside it show it to be only a remark."""
    means = {}
    remarks = []
    wanted = set(unknown)
    may_have_usual_text = flag.number != IN_CELLS and not _marks_good_readings(flag, tally)
    for code, text in enumerate(flag.texts):
        readings = tally.readings[code]
        above_zero = tally.above_zero[code]
        if text not in wanted or text in means or not readings:
            continue
        if not text and above_zero:
            continue
        is_usual = may_have_usual_text and 2 * above_zero > sum(tally.readings)
        if above_zero and (flag.field == "note" or is_usual):
            remarks.append(text)
            continue
        asked = f"{flag.place} says {quoted(text)}"
        if text.lower() in legend:
            asked += f" ({legend[text.lower()]})"
        asked += f" beside {count(readings, 'reading')}"
        if not above_zero:
            asked += ", none of them above zero"
        question = Question(_question_id(text), f"{asked}. What does that mean?", _CHOICES)
        means[text] = table.settle(question, flag.codes.rows[code] or None)
    if remarks:
        listed = some(map(quoted, remarks), 5)
        table.warn(f"where {flag.place} says {listed}, the load is read all the same")
    return means


def _marks_good_readings(flag: Flag, tally: _Tally) -> bool:
    pairs = zip(flag.texts, tally.readings, strict=True)
    return any(flag.meaning(text) == flags.GOOD and readings for text, readings in pairs)
