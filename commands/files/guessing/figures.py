"""Choosing the columns of figures. Headings' words only choose among numbers, and a tie is a question."""

import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from itertools import permutations
from statistics import mean, median
from typing import NamedTuple

from commands.files.guessing.draft import Draft
from commands.files.guessing.labels import HINTS, columns_of
from commands.files.guessing.months import BOOKED, count_months
from commands.files.questions import Choice
from commands.files.recipes.recipe import Source
from commands.files.remarks import Unreadable
from commands.files.tables.blocks import MONTH, PERIOD
from commands.files.tables.parsers import is_spelled
from commands.files.tables.uses import column_for
from commands.files.values import naming
from commands.files.values.sorts import figure_of, is_nothing
from commands.files.words import says
from ledger.grouping import grouped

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
_ASIDE = r"season|winter|summer|year|cumulative|ytd|all|book|system|portfolio|sum|peak|pjm|ieso|hq|ne|ontario|quebec"
_NAMED_BONUS = 1.5
_ZERO = Decimal(0)
Axis = tuple[tuple[str, str], ...]


class Wanted(NamedTuple):
    """The figure that a subject needs, and what a heading's words say for or against a column."""

    field: str
    weights: Sequence[tuple[str, float]]
    axes: Sequence[str] = ()  # the fields that may run across the columns

    def weight(self, text: str) -> float:
        points = sum(points for pattern, points in self.weights if says(text, pattern))
        is_never = says(text, _NEVER) and not naming.power_unit_in(text) and not says(text, "price|amount")
        return points - 9 * is_never


def choose_figures(draft: Draft, wanted: Wanted) -> list[int]:
    """Give the figure its sources, and each field that runs across the columns its own. Gives the columns."""
    scores = _scores(draft, wanted)
    axes = {at: _named_in_headings(draft, wanted, at) for at in scores}
    axes = {at: axis for at, axis in axes.items() if axis or _is_mostly_figures(draft, wanted, at)}
    for field in wanted.axes:
        _settle_axis(draft, field, axes)
    groups = grouped(axes, lambda at: tuple(axes[at].items()))
    if len(groups) > 1:
        groups.pop((), None)
    chosen = sorted(at for rivals in groups.values() for at in _settle(draft, wanted, rivals, scores))
    if not chosen:
        places = [at for at in draft.free if at in draft.looks.numeric]
        if not places:
            raise Unreadable(f"{draft.kind.name} needs a column {wanted.field}, but no column has figures")
        chosen = [int(draft.ask_column(wanted.field, f"Which column gives {wanted.field}?", places))]
        axes[chosen[0]] = {}
    runs_by_month = any("month" in axes[at] for at in chosen)
    if len(chosen) > 1 or runs_by_month:
        has_axes = any(axes.values())
        strays = [at for at in scores if at not in axes or (has_axes and not axes[at])]
        _ask_about_strays(draft, wanted, chosen, strays)
    _take(draft, wanted, chosen, [field for field in wanted.axes if any(field in axes[at] for at in chosen)])
    return chosen


def _is_mostly_figures(draft: Draft, wanted: Wanted, at: int) -> bool:
    return at in draft.looks.numeric or at in dict(draft.matches.get(wanted.field, ()))


def _ask_about_strays(draft: Draft, wanted: Wanted, chosen: list[int], others: list[int]) -> None:
    """Ask about a column that stands among those that run across and is much like them, but names no place or month."""
    looks = draft.looks
    sizes = [abs(figure) for at in chosen for figure in looks.figures(at) if figure]
    row_of_figures = list(chosen)
    for at in others if sizes else ():
        own = [abs(figure) for figure in looks.figures(at) if figure]
        is_next_to_one = at - 1 in row_of_figures or at + 1 in row_of_figures
        is_beside = is_next_to_one and at > chosen[0] and at in looks.numeric
        is_explained = (
            looks.says(at, f"{TOTAL}|{DERIVED}|{_ASIDE}")
            or wanted.weight(draft.block.parts[at][-1] if draft.block.parts[at] else "") != 0
        )
        if not is_beside or is_explained or not own or not draft.block.parts[at]:
            continue
        if min(sizes) / 2 <= median(own) <= max(sizes) * 2 and not _is_worked_out(draft, at, chosen):
            text = f"{draft.heading(at)} stands beside the figures, but names no month or place that is known. Is it to be passed over?"
            name = draft.block.name_alone(at)
            draft.ask(name, text, Choice("skip", "if not, say what it means in a recipe", f'--map "{name}="'))
            draft.ignored.add(at)
            row_of_figures.append(at)


def _is_worked_out(draft: Draft, at: int, others: list[int]) -> bool:
    """Say whether a column is, row by row, the sum, the mean or the greatest of some others."""
    rows = list(zip(*(draft.looks.figures(place) for place in others), strict=True))
    own = _vector(draft, at)
    ways: list[Callable[[list[Decimal]], Decimal]] = [lambda row: sum(row, _ZERO), mean, max]
    for way in ways:
        results = [way([figure for figure in row if figure is not None] or [_ZERO]) for row in rows]
        if all(abs(a - b) <= abs(a) / 100 + _grain(own) for a, b in zip(own, results, strict=True)):
            return True
    return False


def _take(draft: Draft, wanted: Wanted, chosen: list[int], across: list[str]) -> None:
    block = draft.block
    column = column_for(draft.kind, wanted.field)
    texts = {block.text(index, at) for at in chosen for index in draft.looks.rows} - {""}
    within = any(
        not is_spelled(column, text) and (is_nothing(text) or figure_of(text) is not None) for text in texts
    )
    draft.is_new |= within
    for field in across:
        years = [draft.year_column] if field == "month" and draft.year_column is not None else []
        draft.add(field, Source(place="heading", beside=tuple(map(block.name_alone, years))))
    if len(chosen) == 1 and set(across) <= {"auction"}:
        draft.take(wanted.field, chosen[0], within=within)
        return
    names = tuple(dict.fromkeys(block.names[at] for at in chosen))
    shared = {at for name in names for at in block.find_all(name)}
    if any(draft.looks.texts(at) for at in shared - set(chosen)):
        names = tuple(map(block.name_alone, chosen))
        shared = set(chosen)
    draft.used |= shared
    draft.add(wanted.field, Source(columns=names, within=within))


def _may_be_a_figure(text: str) -> bool:
    """Say whether a text is a figure, or one with a slip or a mark in it, like 2.6e."""
    return figure_of(text) is not None or bool(re.fullmatch(r"\D{0,8}[0-9]+[.,][0-9]+\D{0,12}", text))


def _scores(draft: Draft, wanted: Wanted) -> dict[int, float]:
    looks = draft.looks
    named = {at: match for at, match in draft.matches.get(wanted.field, ())}
    if draft.mapped(wanted.field) is not None:
        return dict.fromkeys(draft.block.find_all(draft.block.names[draft.mapped(wanted.field) or 0]), 9)
    is_price = column_for(draft.kind, wanted.field).form.unit == "$/kW-month"
    taken = {
        at
        for field, pairs in draft.matches.items()
        for at, _ in pairs
        if field in _OTHER_FIGURES and field != wanted.field
    }
    scores = {}
    for at in draft.free:
        # A month still to come is empty, and a known heading's faults are better told row by row.
        is_to_come = not looks.texts(at) and MONTH in draft.block.names[at]
        has_figures = (
            any(map(_may_be_a_figure, looks.texts(at)))
            or is_to_come
            or at in named
            or (MONTH in draft.block.names[at] and bool(named))
        )
        if (
            not has_figures
            or at in taken
            or (looks.counts_up(at) and not looks.says(at, "[km]w") and at not in named)
        ):
            continue
        score = wanted.weight(draft.block.heading(at)) + _NAMED_BONUS * (
            at in named and len(named) == 1 and MONTH not in draft.block.names[at]
        )
        shown = " ".join(looks.shown(at)[:3])
        if "$" in shown and at not in named:
            score += 1 if column_for(draft.kind, wanted.field).form.unit.startswith("$") else -9
        elif naming.power_unit_in(shown):
            score += -9 if is_price else 3
        elif "%" in shown and at not in named:
            score -= 9
        # A heading that comes again under the same area is a stray.
        if is_price and re.search(" #[0-9]+$", draft.block.names[at]):
            continue
        if score >= 0 and not (
            score == 0 and looks.share(at, count_months) == 1 and looks.says(at, "month|period")
        ):
            scores[at] = score
    return scores


_OTHER_FIGURES = ("cleared_mw", "excess_mw", "buyer_price")


def _named_in_headings(draft: Draft, wanted: Wanted, at: int) -> dict[str, str]:
    found = {}
    for field in wanted.axes:
        if field == "month":
            value = " ".join(draft.dating.headings.get(at, ()))
        else:
            value = next(filter(None, map(draft.parser(field), reversed(draft.block.parts[at]))), "")
        if value:
            found[field] = value
    return found


def _settle_axis(draft: Draft, field: str, axes: dict[int, dict[str, str]]) -> None:
    """Keep a field in the columns' headings only if it varies there, or no column of the table gives it."""
    values = {axis[field] for axis in axes.values() if field in axis}
    is_lone_month = field == "month" and any(MONTH in draft.block.names[at] for at in axes)
    if len(values) > 1:
        _drop_columns_off_the_axis(draft, field, axes)
    elif values and (
        field == "side" or _is_in_a_column(draft, field) or not (is_lone_month or _is_everywhere(field, axes))
    ):
        if field != "auction" or not any("month" in axis for axis in axes.values()):
            for axis in axes.values():
                axis.pop(field, None)


def _is_everywhere(field: str, axes: Mapping[int, Mapping[str, str]]) -> bool:
    return field in ("area", "location", "auction", "month") or all(field in axis for axis in axes.values())


def _is_in_a_column(draft: Draft, field: str) -> bool:
    if field == "month":
        return bool(columns_of(draft, count_months, "month|period", BOOKED))
    return bool(columns_of(draft, draft.parser(field), *HINTS[field]))


def _drop_columns_off_the_axis(draft: Draft, field: str, axes: dict[int, dict[str, str]]) -> None:
    by_month = field == "month" and any(len(axis.get(field, "").split()) == 1 for axis in axes.values())
    for at, axis in list(axes.items()):
        heading = draft.block.heading(at)
        is_strip = axis.get("auction") == "strip" or (
            draft.kind.name == "auction_result" and PERIOD in draft.block.names[at]
        )
        if field == "month" and is_strip and not says(heading, TOTAL):
            continue
        # Con Ed J beside O&R, whose one zone goes without saying; or Strip beside months.
        has_other_half = {"zone": "district", "district": "zone", "auction": "month"}.get(field) in axis
        if field not in axis and has_other_half and not says(heading, TOTAL):
            continue
        if field not in axis or (by_month and len(axis[field].split()) > 1):
            del axes[at]


def _vector(draft: Draft, at: int) -> list[Decimal]:
    return [figure or _ZERO for figure in draft.looks.figures(at)]


def _grain(figures: Sequence[Decimal]) -> Decimal:
    return Decimal(1).scaleb(min((int(figure.as_tuple().exponent) for figure in figures), default=0))


def _without_copies(draft: Draft, rivals: list[int], scores: dict[int, float]) -> list[int]:
    """Of the same figures in kW and in MW, keep the finer."""
    kept = list(rivals)
    for one, other in permutations(rivals[:12], 2):
        units = [naming.power_unit_in(draft.block.heading(at)) for at in (one, other)]
        if one not in kept or other not in kept or units[0] == units[1] or None in units:
            continue
        ratio = Decimal(1000) if units[0] == "kw" else Decimal("0.001")
        own, copied = _vector(draft, one), _vector(draft, other)
        slack = (_grain(own) + _grain(copied) * ratio) * Decimal("0.51")
        is_finer = _grain(own) <= _grain(copied) * ratio
        if is_finer and all(abs(a - b * ratio) <= slack for a, b in zip(own, copied, strict=True)):
            kept.remove(other)
            scores[one] = max(scores[one], scores[other])
    return kept


def _is_sum_of(draft: Draft, total: int, parts: Sequence[int]) -> bool:
    own = _vector(draft, total)
    sums = [sum(row, _ZERO) for row in zip(*(_vector(draft, at) for at in parts), strict=True)]
    return len(parts) > 1 and all(
        abs(a - b) <= abs(a) / 100 + _grain(own) for a, b in zip(own, sums, strict=True)
    )


def _only_repeats(draft: Draft, at: int, other: int) -> bool:
    """Say whether a column has the same figures as another, in all but a few rows where it has none."""
    pairs = zip(draft.looks.figures(at), draft.looks.figures(other), strict=True)
    filled = [(own, others) for own, others in pairs if own is not None]
    is_mostly_filled = len(filled) > 2 and len(filled) >= 0.8 * len(draft.looks.texts(other))
    return is_mostly_filled and all(own == others for own, others in filled)


def _settle(draft: Draft, wanted: Wanted, rivals: list[int], scores: dict[int, float]) -> list[int]:
    """Of columns that compete for one place, give the clear winner, their total, or all as parts."""
    filled = [at for at in rivals if draft.looks.texts(at)]
    if len(filled) < 2:
        return filled or [max(rivals, key=scores.__getitem__)]
    rivals = _without_copies(draft, filled, scores)
    best = max(scores[at] for at in rivals)
    top = [at for at in rivals if scores[at] > best - 1]
    parts = [at for at in rivals if draft.looks.says(at, SEGMENT) and not draft.looks.says(at, TOTAL)]
    if draft.kind.name == "lse_load" and len(parts) > 1 and set(parts) & set(top):
        totals = [at for at in rivals if at not in parts and _is_sum_of(draft, at, parts)]
        draft.settings["add_up"] = not totals
        draft.is_new = True
        return totals[:1] or [at for at in parts if scores[at] > max(map(scores.__getitem__, parts)) - 1]
    if len(top) == 1:
        return top
    draft.is_new = True
    for at in top:
        if _is_sum_of(draft, at, [other for other in top if other != at]):
            return [at]
    is_grouped_by_place = all(naming.location_in(draft.block.heading(at)) for at in top)
    if (
        draft.kind.name == "deal"
        and is_grouped_by_place
        and not draft.looks.headed(f"{TOTAL}|position|open|target", top)
    ):
        return top
    fullest = max(top, key=draft.looks.fullness)
    if all(_only_repeats(draft, at, fullest) for at in top):
        return [fullest]
    return _ask(draft, wanted, top)


def _ask(draft: Draft, wanted: Wanted, rivals: list[int]) -> list[int]:
    by_name = grouped(rivals, draft.block.names.__getitem__)
    if len(by_name) == 1:
        first, second = (draft.block.letter(at) for at in rivals[:2])
        month = draft.dating.headings.get(rivals[0], ("the same",))[0]
        way = f'pass one over with --map "${second}="'
        raise Unreadable(f"columns {first} and {second} are both {month}; {way}")
    choices = [Choice(name) for name in by_name]
    if column_for(draft.kind, wanted.field).form.unit in ("MW", "kW") and draft.kind.name != "customer":
        choices.append(Choice("sum", "they are parts of it"))
    answer = draft.ask(wanted.field, f"Which column gives {wanted.field}?", *choices)
    if answer == "sum":
        draft.settings["add_up"] = draft.kind.name != "deal"
    return by_name.get(answer, rivals)
