"""Choosing the columns of figures. Headings' words only choose among numbers, and a tie is a question."""

import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import permutations
from statistics import median
from typing import NamedTuple

from commands.readers.guessing.column_arithmetic import (
    is_coarser_copy,
    is_sum_of,
    is_worked_out,
    only_repeats,
)
from commands.readers.guessing.draft import Draft
from commands.readers.guessing.labels import HINTS, columns_of
from commands.readers.guessing.months import BOOKED, count_months
from commands.readers.questions import Choice
from commands.readers.recipes.recipe import Source
from commands.readers.remarks import Unreadable
from commands.readers.tables.blocks import MONTH, PERIOD
from commands.readers.tables.parsers import is_spelled
from commands.readers.tables.uses import column_for
from commands.readers.values import naming
from commands.readers.values.sorts import figure_of, is_nothing
from commands.readers.words import says
from ledger.grouping import grouped
from ledger.messages import Message, Using, phrase

MONEY = r"\$|price|cost|rate|notional|fee|revenue|charge|margin|mtm|spend|cents"
PAST = r"prior|last (year|winter|summer|month)|old|opening|beginning|original|budget|bud|next"
DERIVED = (
    r"average|mean|max\w*|min(imum)?|high\w*|low|lowest|difference|change|delta|\u03b4|variance|spread|vs"
    r"|less|minus|premium|percent|count|accounts|check|yoy|mom|growth"
)
TOTAL = (
    r"(sub ?|grand )?total|result|overall|^sum|^net(?! meter)|^all(?! six| winter| summer| months)|combined"
)
SEGMENT = (
    r"res\w*|comm?(ercial)?|ind(ustrial)?|small|large|mass|smb|c i|lighting|municipal|fixed|variable|index"
)
_NEVER = (
    "id|#|number|no|count|accounts|account|meters|customers|sites|installations|ref|zip|ptid|version|percent"
    "|factor|ratio|days|year$|phone|code"
)
# Figures for a longer time, a whole book or another market.
_ASIDE = (
    "season|winter|summer|year|cumulative|ytd|all|book|system|portfolio|sum|peak"
    "|pjm|ieso|hq|ne|ontario|quebec"
)
_FIGURE_WITH_A_MARK = re.compile(r"\D{0,8}[0-9]+[.,][0-9]+\D{0,12}")
_UNIT_WORDS = re.compile(r"(?i)(?<![/a-z])[km]w\b")
_REPEATED_NAME = re.compile(" #[0-9]+$")
# A column with a known heading for one of these is no candidate for any other figure.
_OTHER_FIGURES = ("cleared_mw", "excess_mw", "buyer_price")
# A heading may give the one in place of the other: O&R, whose one zone goes without saying, beside
# Con Ed J; or months beside Strip.
_STANDS_IN_FOR = {"zone": "district", "district": "zone", "auction": "month"}

# Points for a column. One that has less than none is no candidate.
_MAPPED_SCORE = 9
_RULED_OUT = -9
_NAMED_BONUS = 1.5
_DOLLAR_BONUS = 1
_POWER_UNIT_BONUS = 3
_CLEAR_LEAD = 1

_CELLS_FOR_A_UNIT = 3
_MOST_RIVALS_COMPARED = 12

# By column, the fields that its headings name, each with its value.
_Axes = dict[int, dict[str, str]]


class WantedFigure(NamedTuple):
    """The figure that a subject needs, and what a heading's words say for or against a column."""

    field: str
    weights: Sequence[tuple[str, float]]
    axes: Sequence[str] = ()  # the fields that may run across the columns

    def weight(self, text: str) -> float:
        """Give the points that a heading's words earn."""
        points = sum(points for pattern, points in self.weights if says(text, pattern))
        if says(text, _NEVER) and not naming.power_unit_in(text) and not says(text, "price|amount"):
            points += _RULED_OUT
        return points


def choose_figures(draft: Draft, wanted: WantedFigure) -> list[int]:
    """Give the figure its sources, and each field that runs across the columns its own. Gives the columns."""
    scores = _scores(draft, wanted)
    axes = _axes_of(draft, wanted, list(scores))
    chosen = []
    for rivals in _groups_of_rivals(axes):
        chosen += _settle_rivals(draft, wanted, rivals, scores)
    chosen.sort()
    if not chosen:
        answer = _ask_among_all_figures(draft, wanted)
        chosen = [answer]
        axes[answer] = {}
    across = [field for field in wanted.axes if any(field in axes[at] for at in chosen)]
    if len(chosen) > 1 or "month" in across:
        has_axes = any(axes.values())
        strays = [at for at in scores if at not in axes or (has_axes and not axes[at])]
        _ask_about_strays(draft, wanted, chosen, strays)
    _take(draft, wanted, chosen, across)
    return chosen


def _unit_of(draft: Draft, wanted: WantedFigure) -> str:
    return column_for(draft.kind, wanted.field).form.unit


def _known_columns(draft: Draft, field: str) -> set[int]:
    """Find the columns whose headings are known names for a field."""
    return {at for at, _ in draft.matches.get(field, ())}


def _scores(draft: Draft, wanted: WantedFigure) -> dict[int, float]:
    """Give points to each column that may hold the figure."""
    looks = draft.looks
    block = draft.block
    mapped = draft.mapped(wanted.field)
    if mapped is not None:
        return dict.fromkeys(block.find_all(block.names[mapped]), _MAPPED_SCORE)
    named = _known_columns(draft, wanted.field)
    unit = _unit_of(draft, wanted)
    taken = set()
    for field in _OTHER_FIGURES:
        if field != wanted.field:
            taken |= _known_columns(draft, field)
    scores = {}
    for at in draft.free:
        if at in taken or not _may_have_figures(draft, at, named):
            continue
        # A heading that comes again under the same area is a stray.
        if unit == "$/kW-month" and _REPEATED_NAME.search(block.names[at]):
            continue
        score = wanted.weight(block.heading(at))
        if named == {at} and MONTH not in block.names[at]:
            score += _NAMED_BONUS
        shown = " ".join(looks.shown(at)[:_CELLS_FOR_A_UNIT])
        score += _points_for_shown_unit(shown, unit, is_named=at in named)
        is_of_months = score == 0 and looks.says(at, "month|period") and looks.share(at, count_months) == 1
        if score >= 0 and not is_of_months:
            scores[at] = score
    return scores


def _may_have_figures(draft: Draft, at: int, named: set[int]) -> bool:
    """Say whether a column is worth scoring. `named` are those with a known heading for the figure."""
    looks = draft.looks
    # A known heading's faults are better told row by row.
    if at in named:
        return True
    if looks.counts_up(at) and not looks.says(at, "[km]w"):
        return False
    # A month still to come is empty.
    if MONTH in draft.block.names[at] and (named or not looks.texts(at)):
        return True
    return any(map(_may_be_a_figure, looks.texts(at)))


def _may_be_a_figure(text: str) -> bool:
    """Say whether a text is a figure, or one with a slip or a mark in it, like 2.6e."""
    return figure_of(text) is not None or bool(_FIGURE_WITH_A_MARK.fullmatch(text))


def _points_for_shown_unit(shown: str, unit: str, *, is_named: bool) -> float:
    """Weigh a $, kW, MW or % that a column's cells show against the unit that is wanted."""
    if "$" in shown and not is_named:
        return _DOLLAR_BONUS if unit.startswith("$") else _RULED_OUT
    if naming.power_unit_in(shown):
        return _RULED_OUT if unit == "$/kW-month" else _POWER_UNIT_BONUS
    if "%" in shown and not is_named:
        return _RULED_OUT
    return 0


def _axes_of(draft: Draft, wanted: WantedFigure, candidates: list[int]) -> _Axes:
    """Find what runs across the candidates' headings, and leave out the columns that are no part of it."""
    named = _known_columns(draft, wanted.field)
    axes = {}
    for at in candidates:
        axis = _named_in_headings(draft, wanted, at)
        if axis or at in draft.looks.numeric or at in named:
            axes[at] = axis
    for field in wanted.axes:
        _settle_axis(draft, field, axes)
    return axes


def _named_in_headings(draft: Draft, wanted: WantedFigure, at: int) -> dict[str, str]:
    """Give the fields that a column's headings name, with their values. The lowest heading counts first."""
    found = {}
    for field in wanted.axes:
        if field == "month":
            value = " ".join(draft.dating.headings.get(at, ()))
        else:
            values = map(draft.parser(field), reversed(draft.block.parts[at]))
            value = next(filter(None, values), "")
        if value:
            found[field] = value
    return found


def _settle_axis(draft: Draft, field: str, axes: _Axes) -> None:
    """Keep a field in the columns' headings only if it varies there, or no column of the table gives it."""
    values = {axis[field] for axis in axes.values() if field in axis}
    if len(values) > 1:
        _drop_columns_off_the_axis(draft, field, axes)
    elif values and not _lone_value_counts(draft, field, axes):
        for axis in axes.values():
            axis.pop(field, None)


def _lone_value_counts(draft: Draft, field: str, axes: _Axes) -> bool:
    """Say whether the headings give a field, though they name only one value of it."""
    if field == "auction" and any("month" in axis for axis in axes.values()):
        return True
    if field == "side" or _is_in_a_column(draft, field):
        return False
    return field in ("area", "location", "auction", "month") or all(field in axis for axis in axes.values())


def _is_in_a_column(draft: Draft, field: str) -> bool:
    if field == "month":
        return bool(columns_of(draft, count_months, "month|period", BOOKED))
    hint = HINTS[field]
    return bool(columns_of(draft, draft.parser(field), hint.want, hint.avoid))


def _drop_columns_off_the_axis(draft: Draft, field: str, axes: _Axes) -> None:
    """Drop the columns that do not name a field which runs across, and longer terms beside single months."""
    by_month = field == "month" and any(_months_named(axis) == 1 for axis in axes.values())
    for at, axis in list(axes.items()):
        is_off = field not in axis or (by_month and _months_named(axis) > 1)
        if is_off and not _belongs_all_the_same(draft, field, at, axis):
            del axes[at]


def _months_named(axis: dict[str, str]) -> int:
    return len(axis.get("month", "").split())


def _belongs_all_the_same(draft: Draft, field: str, at: int, axis: dict[str, str]) -> bool:
    """Say whether a column that is off an axis gives facts, as a strip does beside months."""
    if draft.looks.says(at, TOTAL):
        return False
    if field == "month":
        is_price_of_a_period = draft.kind.name == "auction_result" and PERIOD in draft.block.names[at]
        return axis.get("auction") == "strip" or is_price_of_a_period
    return _STANDS_IN_FOR.get(field) in axis


def _groups_of_rivals(axes: _Axes) -> list[list[int]]:
    """Group the columns whose headings name the same. Those that name nothing count only if all do."""
    groups = grouped(axes, lambda at: tuple(axes[at].items()))
    if len(groups) > 1:
        groups.pop((), None)
    return list(groups.values())


def _settle_rivals(
    draft: Draft, wanted: WantedFigure, rivals: list[int], scores: dict[int, float]
) -> list[int]:
    """Of columns that compete for one place, give the clear winner, their total, or all as parts."""
    looks = draft.looks
    filled = [at for at in rivals if looks.texts(at)]
    if not filled:
        return [max(rivals, key=lambda at: scores[at])]
    if len(filled) == 1:
        return filled
    rivals = _without_copies(draft, filled, scores)
    leaders = _leaders(rivals, scores)
    segments = looks.headed(SEGMENT, rivals, but=TOTAL)
    if draft.kind.name == "lse_load" and len(segments) > 1 and set(segments) & set(leaders):
        totals = [at for at in rivals if at not in segments and is_sum_of(looks, at, segments)]
        draft.settings["add_up"] = not totals
        draft.is_new = True
        return totals[:1] or _parts_of_a_load(draft, wanted, rivals, _leaders(segments, scores))
    if len(leaders) == 1:
        return leaders
    draft.is_new = True
    return _break_tie(draft, wanted, leaders)


def _parts_of_a_load(draft: Draft, wanted: WantedFigure, rivals: list[int], classes: list[int]) -> list[int]:
    """Give the columns of customers' classes, and ask about any other that may be one more."""
    parts = list(classes)
    for at in rivals:
        heading = draft.block.heading(at)
        is_another_measure = any(points < 0 and says(heading, words) for words, points in wanted.weights)
        if at in classes or is_another_measure or says(heading, f"{TOTAL}|{DERIVED}"):
            continue
        text = f"{draft.heading(at)} stands beside the classes of customer. Is it a part of the load too?"
        if draft.ask(draft.block.name_alone(at), text, Choice("yes"), Choice("no")) == "yes":
            parts.append(at)
    return parts


def _leaders(rivals: list[int], scores: dict[int, float]) -> list[int]:
    """List the columns that no other is clearly ahead of."""
    best = max(scores[at] for at in rivals)
    return [at for at in rivals if scores[at] > best - _CLEAR_LEAD]


def _without_copies(draft: Draft, rivals: list[int], scores: dict[int, float]) -> list[int]:
    """Of the same figures in kW and in MW, keep the finer, and give it the better score of the two."""
    kept = list(rivals)
    for original, copy in permutations(rivals[:_MOST_RIVALS_COMPARED], 2):
        if original in kept and copy in kept and is_coarser_copy(draft.looks, copy, original):
            kept.remove(copy)
            scores[original] = max(scores[original], scores[copy])
    return kept


def _break_tie(draft: Draft, wanted: WantedFigure, tied: list[int]) -> list[int]:
    """Choose among columns that score alike by what they hold, or ask."""
    looks = draft.looks
    for at in tied:
        if is_sum_of(looks, at, [other for other in tied if other != at]):
            return [at]
    if draft.kind.name == "deal" and _are_deals_by_place(draft, tied):
        return tied
    fullest = max(tied, key=looks.fullness)
    if all(only_repeats(looks, at, fullest) for at in tied):
        return [fullest]
    return _ask_among_rivals(draft, wanted, tied)


def _are_deals_by_place(draft: Draft, places: list[int]) -> bool:
    """Say whether each column is headed by a location, and none is a total or a position."""
    if draft.looks.headed(f"{TOTAL}|position|open|target", places):
        return False
    return all(naming.location_in(draft.block.heading(at)) for at in places)


def _ask_among_rivals(draft: Draft, wanted: WantedFigure, rivals: list[int]) -> list[int]:
    """Ask which column gives the figure. Columns with one name cannot be told apart, and are refused."""
    by_name = grouped(rivals, lambda at: draft.block.names[at])
    if len(by_name) == 1:
        first, second = (draft.block.letter(at) for at in rivals[:2])
        months = draft.dating.headings.get(rivals[0])
        month = months[0] if months else "the same"
        way = phrase("pass one over with ", Using(renames={f"${second}": ""}))
        raise Unreadable(Message("ambiguous_column", f"columns {first} and {second} are both {month}; ", way))
    choices = [Choice(name) for name in by_name]
    if _unit_of(draft, wanted) in ("MW", "kW") and draft.kind.name != "customer":
        choices.append(Choice("sum", "they are parts of it"))
    answer = draft.ask(wanted.field, f"Which column gives {wanted.field}?", *choices)
    if answer == "sum":
        draft.settings["add_up"] = draft.kind.name != "deal"
    return by_name.get(answer, rivals)


def _ask_among_all_figures(draft: Draft, wanted: WantedFigure) -> int:
    """Ask which column gives the figure, where none has spoken for itself."""
    places = [at for at in draft.free if at in draft.looks.numeric]
    if not places:
        raise Unreadable(
            Message(
                "missing_column",
                f"{draft.kind.name} needs a column {wanted.field}, but no column has figures",
            )
        )
    return int(draft.ask_column(wanted.field, f"Which column gives {wanted.field}?", places))


def _ask_about_strays(draft: Draft, wanted: WantedFigure, chosen: list[int], others: list[int]) -> None:
    """Ask about each column that stands beside the chosen and is like them, but names no place or month."""
    sizes = [size for at in chosen for size in _sizes(draft, at)]
    if not sizes:
        return
    smallest = min(sizes) / 2
    greatest = max(sizes) * 2
    row_of_figures = set(chosen)
    for at in others:
        is_next_to_one = at - 1 in row_of_figures or at + 1 in row_of_figures
        is_beside = is_next_to_one and at in draft.looks.numeric
        if not is_beside or not _has_puzzling_heading(draft, wanted, at):
            continue
        own = _sizes(draft, at)
        is_alike = bool(own) and smallest <= median(own) <= greatest
        if is_alike and not is_worked_out(draft.looks, at, chosen):
            _ask_to_pass_over(draft, at)
            row_of_figures.add(at)


def _sizes(draft: Draft, at: int) -> list[Decimal]:
    """Give a column's figures without their signs, and without zeros."""
    return [abs(figure) for figure in draft.looks.figures(at) if figure]


def _has_puzzling_heading(draft: Draft, wanted: WantedFigure, at: int) -> bool:
    """Say whether a column has a heading, in which no word says what its figures are."""
    parts = draft.block.parts[at]
    if not parts or draft.looks.says(at, f"{TOTAL}|{DERIVED}|{_ASIDE}"):
        return False
    if any(points < 0 and says(parts[-1], pattern) for pattern, points in wanted.weights):
        return False
    return wanted.weight(_UNIT_WORDS.sub("", parts[-1])) == 0


def _ask_to_pass_over(draft: Draft, at: int) -> None:
    text = (
        f"{draft.heading(at)} stands beside the figures, but names no month or place that is known. "
        "Is it to be passed over?"
    )
    name = draft.block.name_alone(at)
    draft.ask(name, text, Choice("skip", "if not, say what it means in a recipe", Using(renames={name: ""})))
    draft.ignored.add(at)


def _take(draft: Draft, wanted: WantedFigure, chosen: list[int], across: list[str]) -> None:
    """Make the chosen columns the figure's source, and their headings that of the fields `across`."""
    block = draft.block
    within = _needs_looking_within(draft, wanted, chosen)
    if within:
        draft.is_new = True
    for field in across:
        beside: tuple[str, ...] = ()
        if field == "month" and draft.year_column is not None:
            beside = (block.name_alone(draft.year_column),)
        draft.add(field, Source(place="heading", beside=beside))
    if len(chosen) == 1 and set(across) <= {"auction"}:
        draft.take(wanted.field, chosen[0], within=within)
        return
    names = tuple(dict.fromkeys(block.names[at] for at in chosen))
    namesakes = {at for name in names for at in block.find_all(name)}
    if any(draft.looks.texts(at) for at in namesakes - set(chosen)):
        # A shared name would bring in figures that were not chosen.
        names = tuple(map(block.name_alone, chosen))
        draft.used.update(chosen)
    else:
        draft.used.update(namesakes)
    draft.add(wanted.field, Source(columns=names, within=within))


def _needs_looking_within(draft: Draft, wanted: WantedFigure, chosen: list[int]) -> bool:
    """Say whether some cell is a figure, or stands for none, in a spelling that is not the strict one."""
    column = column_for(draft.kind, wanted.field)
    texts = {draft.block.text(index, at) for at in chosen for index in draft.looks.rows} - {""}
    loose = (text for text in texts if not is_spelled(column, text))
    return any(is_nothing(text) or figure_of(text) is not None for text in loose)
