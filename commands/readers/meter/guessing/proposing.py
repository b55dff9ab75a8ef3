"""Proposing the columns of a recipe from a table's opening rows.

`table_reading` adds what needs all of them.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from commands.readers.meter.guessing.columns import Column, columns_of, hint_of
from commands.readers.meter.guessing.draft import Draft
from commands.readers.meter.guessing.label_columns import (
    describes_meters,
    put_flags,
    put_labels,
    put_unit,
    role_of,
)
from commands.readers.meter.guessing.load_columns import (
    NO_LOADS,
    Candidate,
    ChosenLoads,
    LoadGuess,
    Remapped,
    candidates_across,
    is_product,
)
from commands.readers.meter.guessing.time_columns import Axes, TimeGuess, ask_for_day
from commands.readers.meter.job import MeterTable
from commands.readers.meter.plan import Plan
from commands.readers.meter.vocabulary import has, measure_in, without
from commands.readers.recipes.recipe import Source
from commands.readers.remarks import Unreadable, quoted
from ledger.errors import some
from ledger.exact import Q
from ledger.grouping import grouped
from ledger.messages import Message, Using, phrase

_LABELS = ("scr", "site", "account", "meter", "channel", "unit")


class NoIntervals(Exception):
    """A table holds no loads by the interval."""

    def __init__(self, why: str, *, is_understood: bool = False) -> None:
        super().__init__(why)
        self.is_understood = is_understood  # it is meter data, but of something else


def propose(table: MeterTable, draft: Draft) -> None:
    """Fill in a draft's fields. Raises NoIntervals, or Undecided with the draft as far as it got."""
    renames = dict(table.options.renames)
    start = draft.recipe
    while True:
        try:
            return _propose(table, draft, renames)
        except Remapped as answer:
            renames |= answer.renames
            draft.recipe = start


def is_settled_by_headings(plan: Plan) -> bool:
    """Say whether a proposal would hold for any file with these headings, whatever its values."""
    block = plan.block
    unused = [block.heading(at) for at in plan.unused()]
    notes = [found.at for found in plan.columns("note")]
    are_unused_named = all(measure_in(heading) or hint_of(heading) == "about" for heading in unused)
    return are_unused_named and all(hint_of(block.heading(at)) == "note" for at in notes)


def _propose(table: MeterTable, draft: Draft, renames: Mapping[str, str]) -> None:
    every = columns_of(table.block, renames)
    columns = [column for column in every if column.target != ""]
    ignored = [column for column in every if column.target == ""]
    for column in ignored:
        draft.ignore(column.name)
    axes = TimeGuess(table, draft, columns).propose()
    if axes is None:
        raise NoIntervals("it has no times of day")
    _restore_meter_columns(table, ignored, axes)

    roles = _roles(table, columns, axes)
    put_labels(draft, roles)
    figures = [column for column, role in roles.items() if not role]
    candidates = _candidates(axes, figures, roles)
    _add_channel_legends(table, candidates)
    guess = LoadGuess(table, axes.step, _greatest_acl(table, draft, roles))
    chosen = _by_owner(table, draft, candidates, axes) or guess.choose(candidates)
    if not chosen.loads:
        raise _no_loads(candidates)

    _put_loads(table, draft, chosen)
    put_unit(draft, roles, chosen.loads[0].columns)
    _choose_among_multipliers(draft, roles)
    _drop_included_multiplier(draft, roles, chosen.loads[0], candidates)
    load_columns = [column for load in chosen.loads for column in load.columns]
    put_flags(draft, roles, load_columns, [*axes.across, *figures])
    if axes.across:
        _put_row_total(draft, roles)
    ask_for_day(table, draft)


def _restore_meter_columns(table: MeterTable, ignored: Sequence[Column], axes: Axes) -> None:
    """Raise Remapped for a column that the user passes over, but that tells meters apart."""
    for column in ignored:
        if _tells_meters_apart(column, axes):
            heading = quoted(column.heading)
            table.warn(f"column {heading} is used after all, since it tells meters apart")
            raise Remapped(column.heading, hint_of(column.heading))


def _roles(table: MeterTable, columns: Sequence[Column], axes: Axes) -> dict[Column, str]:
    """Give the role of each column that the times do not take up."""
    timely = {*axes.used, *axes.across}
    roles = {column: role_of(table, column) for column in columns if column not in timely}
    meters = [column for column in roles if roles[column] == "meter"]
    for column in roles:
        if roles[column] == "note" and describes_meters(column, meters):
            roles[column] = "meter"
    return roles


def _add_channel_legends(table: MeterTable, candidates: Sequence[Candidate]) -> None:
    for candidate in candidates:
        if has(candidate.heading, "ch|chan|channel"):
            candidate.legend = table.notes.channel(without(candidate.heading, "[km]?wh?"))


def _drop_included_multiplier(
    draft: Draft, roles: Mapping[Column, str], load: Candidate, candidates: Sequence[Candidate]
) -> None:
    """Take out a column of multipliers that the load already includes."""
    for column, role in roles.items():
        if role == "multiplier" and is_product(load, candidates, column):
            draft.put("multiplier")
            draft.set("multiplier", draft.setting("multiplier") or "1")


def _put_row_total(draft: Draft, roles: Mapping[Column, str]) -> None:
    """Put in the draft the first column that totals each row, or else take that field out."""
    for column in roles:
        if has(column.heading, "total|sum|^[km]wh$") and column.has_figures:
            draft.put("total", column.source())
            return
    draft.put("total")


def _greatest_acl(table: MeterTable, draft: Draft, roles: Mapping[Column, str]) -> Q:
    """Give the greatest ACL of the SCRs that a table is seen to be of, or else of all."""
    directory = table.job.directory
    texts: list[str] = []
    for column, role in roles.items():
        if role in ("scr", "site", "account"):
            texts.extend(column.counts)
    texts.append(draft.setting("scr"))
    named = {match.scr for match in map(directory.find, texts) if match}
    acls = [directory.sites[scr].acl_kw or Q(0) for scr in named or directory.sites]
    return max(acls, default=Q(0))


def _choose_among_multipliers(draft: Draft, roles: Mapping[Column, str]) -> None:
    """Take the one column of multipliers that are not 1. Two, like CT and PT ratios, are refused."""
    multipliers = [column for column in roles if roles[column] == "multiplier"]
    in_effect = [column for column in multipliers if set(column.figures) - {None, 1}]
    if len(in_effect) == 1 and not any(column.target for column in multipliers):
        draft.put("multiplier", in_effect[0].source(may_fill_down=True))
    if len(in_effect) > 1 and not any(column.target for column in in_effect):
        if not draft.setting("multiplier"):
            names = some(quoted(column.heading) for column in in_effect)
            example = Using(constants={"multiplier": "40"})
            remedy = phrase("give what the loads are to be multiplied by, like ", example, ", or as 1")
            raise Unreadable(Message("unclear_unit", f"has several multipliers, {names}; ", remedy))
        draft.put("multiplier")


def _tells_meters_apart(column: Column, axes: Axes) -> bool:
    """Say whether a time comes twice but for this column, so that one meter would pass for a repeat."""
    if hint_of(column.heading) not in ("meter", "channel") or not axes.used:
        return False
    others = [each.texts for each in axes.used]
    for each in columns_of(column.block, {}):
        if each.hint in _LABELS and each.at != column.at:
            others.append(each.texts)
    rows_with_it = set(zip(*others, column.texts, strict=True))
    rows_without_it = set(zip(*others, strict=True))
    return len(rows_with_it) > len(rows_without_it)


def _candidates(axes: Axes, figures: Sequence[Column], roles: Mapping[Column, str]) -> list[Candidate]:
    if axes.across:
        return candidates_across(axes.across)
    labels = [column.texts for column, role in roles.items() if role in _LABELS]
    series = list(zip(*labels, strict=True))
    in_first_series = [each == series[0] for each in series]
    candidates = []
    for column in figures:
        in_series = in_first_series or [True] * len(column.texts)
        candidates.append(Candidate([column], column.heading, in_series))
    return candidates


def _by_owner(table: MeterTable, draft: Draft, candidates: list[Candidate], axes: Axes) -> ChosenLoads | None:
    """Take the columns whose headings name SCRs or their accounts, if there are any."""
    if any(has(source.column, "scr|resource") for source in draft.sources("scr")):
        return None
    if any(each.columns[0].target for each in candidates):
        return None
    owners = {each: table.job.directory.within(each.heading) for each in candidates}
    by_owner = grouped(candidates, lambda each: owners[each])
    unowned = by_owner.pop(None, [])
    if not by_owner:
        return None
    loads = []
    for owned in by_owner.values():
        if len(owned) == 1 and owned[0].sort not in NO_LOADS:
            loads += owned
        else:
            loads += LoadGuess(table, axes.step).choose(owned).loads
    _ignore_unenrolled(table, draft, unowned)
    draft.put("scr", Source(place="heading"))
    draft.put("account")
    draft.put("meter")
    if len(loads) > len(by_owner):
        draft.put("meter", Source(place="heading"))
    return ChosenLoads(loads)


def _ignore_unenrolled(table: MeterTable, draft: Draft, unowned: Sequence[Candidate]) -> None:
    """Pass over, with a warning, the columns of loads whose headings name no enrolled SCR."""
    strangers = [each for each in unowned if each.sort not in (*NO_LOADS, "total")]
    if strangers:
        names = some(quoted(each.name) for each in strangers)
        table.warn(f"not used, as not enrolled in {table.job.hours.period}: {names}")
    for each in strangers:
        draft.ignore(each.columns[0].name)


def _put_loads(table: MeterTable, draft: Draft, chosen: ChosenLoads) -> None:
    sources = [each.source() for each in chosen.loads]
    if chosen.loads[0].columns[0].target and table.notes.other_measure():
        sources = [replace(source, despite_title=True) for source in sources]
    draft.put("load", *sources)
    draft.put("less", *(each.source() for each in chosen.less))
    if draft.sources("scr") == (Source(place="heading"),):
        return
    if len(sources) > 1 or chosen.less:
        draft.put("meter", Source(place="heading"), *draft.sources("meter"))
    first = chosen.loads[0]
    if first.is_register:
        draft.set("readings", "register")
    is_named = first.columns[0].target or len(first.columns) > 1 or first.label in ("", "net")
    if first.is_register or not is_named or first.unit in ("w", "wh"):
        table.is_plain = False


def _no_loads(candidates: Sequence[Candidate]) -> NoIntervals:
    others = [each for each in candidates if each.sort in NO_LOADS]
    if not others:
        return NoIntervals("it has no column of loads")
    names = some(quoted(each.name) for each in others)
    return NoIntervals(f"it holds {names}, and no electricity drawn from the grid", is_understood=True)
