"""Proposing the columns of a recipe from a table's opening rows. `completing` adds what needs all of them."""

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
    Chosen,
    LoadGuess,
    Remapped,
    candidates_across,
    is_product,
)
from commands.readers.meter.guessing.time_columns import Axes, TimeGuess, ask_for_day
from commands.readers.meter.job import MeterTable
from commands.readers.meter.plan import Plan
from commands.readers.meter.vocabulary import has, sort_of, without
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
    are_unused_named = all(sort_of(heading) or hint_of(heading) == "about" for heading in unused)
    return are_unused_named and all(hint_of(block.heading(at)) == "note" for at in notes)


def _propose(table: MeterTable, draft: Draft, renames: Mapping[str, str]) -> None:
    every = columns_of(table.block, renames)
    columns = [column for column in every if column.target != ""]
    for column in every:
        if column not in columns:
            draft.ignore(column.name)
    axes = TimeGuess(table, draft, columns).propose()
    if axes is None:
        raise NoIntervals("it has no times of day")
    for column in every:
        if column.target == "" and _tells_meters_apart(column, axes):
            table.warn(f"column {quoted(column.heading)} is used after all, since it tells meters apart")
            raise Remapped(column.heading, hint_of(column.heading))
    taken = {*axes.used, *axes.across}
    roles = {column: role_of(table, column) for column in columns if column not in taken}
    meters = [column for column in roles if roles[column] == "meter"]
    roles |= {c: "meter" for c in roles if roles[c] == "note" and describes_meters(c, meters)}
    put_labels(draft, roles)
    figures = [column for column, role in roles.items() if not role]
    candidates = _candidates(axes, figures, roles)
    for each in candidates:
        if has(each.heading, "ch|chan|channel"):
            each.legend = table.notes.channel(without(each.heading, "[km]?wh?"))
    guess = LoadGuess(table, axes.step, _greatest_acl(table, draft, roles))
    chosen = _by_owner(table, draft, candidates, axes) or guess.choose(candidates)
    if not chosen.loads:
        raise _no_loads(candidates)
    _put_loads(table, draft, chosen)
    put_unit(draft, roles, chosen.loads[0].columns)
    _choose_among_multipliers(draft, roles)
    for column in roles:
        if roles[column] == "multiplier" and is_product(chosen.loads[0], candidates, column):
            draft.put("multiplier")
            draft.set("multiplier", draft.setting("multiplier") or "1")
    put_flags(draft, roles, [c for each in chosen.loads for c in each.columns], [*axes.across, *figures])
    if axes.across:
        totals = [
            column for column in roles if has(column.heading, "total|sum|^[km]wh$") and column.has_figures
        ]
        draft.put("total", *(column.source() for column in totals[:1]))
    ask_for_day(table, draft)


def _greatest_acl(table: MeterTable, draft: Draft, roles: Mapping[Column, str]) -> Q:
    """Give the greatest ACL of the SCRs that a table is seen to be of, or else of all."""
    directory = table.job.directory
    texts = [
        text for column in roles if roles[column] in ("scr", "site", "account") for text in column.counts
    ]
    named = {match.scr for match in map(directory.find, [*texts, draft.setting("scr")]) if match}
    return max((directory.sites[scr].acl_kw or Q(0) for scr in named or directory.sites), default=Q(0))


def _choose_among_multipliers(draft: Draft, roles: Mapping[Column, str]) -> None:
    """Take the one column of multipliers that are not 1. Two, like CT and PT ratios, are refused."""
    found = [column for column in roles if roles[column] == "multiplier" and set(column.figures) - {None, 1}]
    if len(found) == 1 and not any(roles[column] == "multiplier" and column.target for column in roles):
        draft.put("multiplier", found[0].source(may_fill_down=True))
    if len(found) > 1 and not any(column.target for column in found):
        if not draft.setting("multiplier"):
            names = some(quoted(column.heading) for column in found)
            way = phrase(
                "give what the loads are to be multiplied by, like ",
                Using(constants={"multiplier": "40"}),
                ", or as 1",
            )
            raise Unreadable(Message("unclear_unit", f"has several multipliers, {names}; ", way))
        draft.put("multiplier")


def _tells_meters_apart(column: Column, axes: Axes) -> bool:
    """Say whether a time comes twice but for this column, so that one meter would pass for a repeat."""
    if hint_of(column.heading) not in ("meter", "channel") or not axes.used:
        return False
    others = [
        each.texts for each in columns_of(column.block, {}) if each.hint in _LABELS and each.at != column.at
    ]
    rest = [*(each.texts for each in axes.used), *others]
    return len(set(zip(*rest, column.texts, strict=True))) > len(set(zip(*rest, strict=True)))


def _candidates(axes: Axes, figures: Sequence[Column], roles: Mapping[Column, str]) -> list[Candidate]:
    if axes.across:
        return candidates_across(axes.across)
    labels = [column.texts for column, role in roles.items() if role in _LABELS]
    series = list(zip(*labels, strict=True))
    return [
        Candidate(
            [column], column.heading, [each == series[0] for each in series] or [True] * len(column.texts)
        )
        for column in figures
    ]


def _by_owner(table: MeterTable, draft: Draft, candidates: list[Candidate], axes: Axes) -> Chosen | None:
    """Take the columns whose headings name SCRs or their accounts, if there are any."""
    directory = table.job.directory
    if any(has(source.column, "scr|resource") for source in draft.sources("scr")):
        return None
    if any(each.columns[0].target for each in candidates):
        return None
    owners = {each: directory.within(each.heading) for each in candidates}
    named = grouped((each for each in candidates if owners[each]), lambda each: owners[each])
    if not named:
        return None
    loads = []
    for own in named.values():
        is_sure = len(own) == 1 and own[0].sort not in NO_LOADS
        loads += own if is_sure else LoadGuess(table, axes.step).choose(own).loads
    strangers = [each for each in candidates if not owners[each] and each.sort not in (*NO_LOADS, "total")]
    if strangers:
        names = some(quoted(each.name) for each in strangers)
        table.warn(f"not used, as not enrolled in {table.job.hours.period}: {names}")
    for each in strangers:
        draft.ignore(each.columns[0].name)
    draft.put("scr", Source(place="heading"))
    draft.put("account")
    draft.put("meter")
    if len(loads) > len(named):
        draft.put("meter", Source(place="heading"))
    return Chosen(loads)


def _put_loads(table: MeterTable, draft: Draft, chosen: Chosen) -> None:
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
