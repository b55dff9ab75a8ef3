"""Choosing, among a table's columns of figures, those that hold what was drawn from the grid."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import pairwise

from commands.readers.formats.grid import as_shown
from commands.readers.meter.guessing.columns import Column
from commands.readers.meter.job import MeterTable
from commands.readers.meter.plan import LENGTHS, day_part, time_part
from commands.readers.meter.stamps import WEEKDAY
from commands.readers.meter.vocabulary import (
    CHECK_METER,
    LOAD_WORDS,
    SUMMARY,
    UNITS,
    has,
    measure_in,
    unit_in,
    without,
)
from commands.readers.questions import Choice, Question
from commands.readers.recipes.recipe import Source
from commands.readers.remarks import quoted
from commands.readers.values.clocks import HOUR
from commands.readers.words import key
from ledger.errors import some
from ledger.exact import Q
from ledger.grouping import grouped
from ledger.messages import Using

NO_LOADS = ("other", "derived", "export", "generation")
_GENERIC = (
    f"{LOAD_WORDS}|[km]?wh?|power|electric|electricity|real|active|use|used|per|hour"
    "|(?:5|10|15|30|60) min\\w*"
)
_METERS = (
    "meter|mtr|service|feeder|feed|account|main|mains|transformer|xfmr|incomer|switchgear|bank|phase"
    "|[ml] [0-9]+"
)
_REGISTER = "register|cumulative|cum|accumulated|accum|odometer|totalizer|dial|running|to date|today|counter"
_GROSS = "building|site|facility|plant|total|gross|consumption"
_ADDED = r"sum of|add (?:\w+ ){0,3}together|added|(?:two|three|both|[234]) (?:\w+ )?(?:meters|services|feeds)"
_ALL = "all"


@dataclass(eq=False)
class Candidate:
    """A column of figures, or the columns of one kind that stand under days or times."""

    columns: list[Column]
    heading: str  # without its day or its time
    in_series: Sequence[bool]  # the rows of the sample that are of the first series; none under days or times
    legend: str = ""  # what a title says of a channel that the heading only numbers

    @property
    def name(self) -> str:
        return self.heading or self.columns[0].name

    @cached_property
    def unit(self) -> str:
        """Its own heading's unit, which outranks the one that `renames` gives it."""
        first = self.columns[0]
        shown = ""  # a sheet may show a unit after a number
        cells = first.block.cells(first.at)
        if cells and not isinstance(cells[0], str):
            shown = as_shown(cells[0])
        for text in (*first.parts[-1:], first.heading, shown, self.legend, first.target or ""):
            if unit_in(text) in UNITS:
                return unit_in(text)
        return ""

    @cached_property
    def sort(self) -> str:
        parts = self.columns[0].parts
        own = measure_in(parts[-1]) if len(self.columns) == 1 and parts else ""
        return own or measure_in(self.heading) or measure_in(self.legend)

    @cached_property
    def label(self) -> str:
        """What its heading says beyond that it is a load."""
        return without(self.heading, _GENERIC)

    @cached_property
    def figures(self) -> list[Decimal | None]:
        return [figure for column in self.columns for figure in column.figures]

    @cached_property
    def size(self) -> Decimal:
        """The median of its figures, which a code for no reading does not move."""
        sizes = sorted(abs(figure) for figure in self.figures if figure)
        return sizes[len(sizes) // 2] if sizes else Decimal(0)

    @cached_property
    def is_register(self) -> bool:
        """Whether its figures run on like a meter's dial."""
        if not self.in_series or (self.unit and not UNITS[self.unit].is_energy):
            return False
        figures = self._positive_figures_of_first_series()
        steps = [later - earlier for earlier, later in pairwise(figures)]
        rises = sum(step > 0 for step in steps)
        falls = sum(step < 0 for step in steps)
        moves = rises + falls
        reversals = min(rises, falls)
        if not moves or 10 * reversals > len(steps) or 2 * moves < len(steps):
            return False
        if has(self.heading, _REGISTER):
            return True
        is_long = len(steps) > 24
        if has(self.heading, "read|reading|index") and len(steps) > 2:
            dwarfs_its_steps = min(figures) > 20 * max(map(abs, steps))
            return dwarfs_its_steps or is_long
        return is_long and len(set(steps)) > 3 and 20 * reversals < len(steps)

    def _positive_figures_of_first_series(self) -> list[Decimal]:
        pairs = zip(self.figures, self.in_series, strict=True)
        return [figure for figure, is_own in pairs if is_own and figure and figure > 0]

    def source(self) -> Source:
        if len(self.columns) == 1:
            return Source(column=self.columns[0].name, unit=self.unit)
        block = self.columns[0].block
        names = tuple(dict.fromkeys(block.names[column.at] for column in self.columns))
        if {at for name in names for at in block.find_all(name)} != {column.at for column in self.columns}:
            names = tuple(column.name for column in self.columns)
        return Source(columns=names, unit=self.unit)


def candidates_across(columns: Sequence[Column]) -> list[Candidate]:
    """Group the columns under days or times by what else their headings say."""

    def rest(column: Column) -> str:
        axes = (day_part(column.parts), time_part(column.parts))
        parts = [unit_in(part) if part in axes else part for part in column.parts]
        return " ".join(part for part in parts if part and not has(part, f"^{WEEKDAY}$"))

    groups = grouped(columns, rest)
    days = [(day_part(column.parts), time_part(column.parts)) for column in columns]
    if (
        len(set(days)) == len(days)
        and len({measure_in(heading) or unit_in(heading) for heading in groups}) == 1
    ):
        # No day comes twice, so a word like "Event day" over one of them does not make it another meter.
        return [Candidate(list(columns), min(groups, key=len), ())]
    return [Candidate(own, heading, ()) for heading, own in groups.items()]


class Remapped(Exception):
    """An answer has given a column a role, as `renames` would, so the guessing must start again."""

    def __init__(self, heading: str, target: str) -> None:
        super().__init__(heading)
        self.renames = {heading: target}


@dataclass
class ChosenLoads:
    loads: list[Candidate]
    less: Sequence[Candidate] = ()


@dataclass
class LoadGuess:
    table: MeterTable
    step: int  # minutes between the times of the sample
    acl_kw: Q | None = None  # the greatest of the SCRs that the table may be of

    def choose(self, every: list[Candidate]) -> ChosenLoads:
        """Choose the columns that are the load, and any generation to be taken off it."""
        renamed = [each for each in every if each.columns[0].target]
        if len(renamed) == 1:
            return ChosenLoads(renamed)
        if renamed:
            return ChosenLoads(self._ask(renamed))
        loads = self._likely_loads(every)
        generation = [each for each in every if each.sort == "generation"]
        if len(loads) > 1:
            self.table.is_plain = False
            loads = _preferred(loads, lambda each: not _is_gross(each, loads, generation))
            loads = _from_the_grid(loads)
        if len(loads) > 1:
            loads = self._of_several(loads)
        elif loads and loads[0].sort == "peak":
            loads = self._ask(loads, "may be each interval's highest, and not its mean")
        if generation and len(loads) == 1 and _may_include_generation(loads[0]):
            return self._ask_about_generation(loads[0], generation)
        return ChosenLoads(loads)

    def _likely_loads(self, every: list[Candidate]) -> list[Candidate]:
        """Drop what is no load, and each lesser kind of load where a better one remains."""
        loads = [each for each in every if each.sort not in NO_LOADS and not _is_counter(each)]
        loads = _preferred(loads, lambda each: each.sort != "peak")
        loads = _preferred(loads, lambda each: not has(each.heading, "inst|instant|instantaneous"))
        loads = _preferred(loads, lambda each: not each.is_register)
        loads = _preferred(loads, lambda each: not self._is_rollup(each))
        return self._without_copies(self._without_strays(loads))

    def _is_rollup(self, candidate: Candidate) -> bool:
        """Say whether a column sums up the others by the hour or the day, or is a box of totals."""
        is_sparse = 2 * candidate.figures.count(None) >= len(candidate.figures)
        if is_sparse and (not candidate.heading or has(candidate.heading, f"{SUMMARY}|daily|summary")):
            return True
        return self.step < HOUR and has(candidate.heading, "hourly|daily|(?:hour|day) (?:average|total)")

    def _without_strays(self, found: list[Candidate]) -> list[Candidate]:
        """Pass over figures that nothing calls a load, beside those that something does."""
        named = [each for each in found if each.unit or each.columns[0].hint == "load" or each.sort]
        if not named:
            return found
        kept = []
        for each in found:
            is_alike = any(other.size < 2 * each.size < 4 * other.size for other in named)
            if each in named or has(each.heading, _METERS) or (is_alike and len(set(each.figures)) > 1):
                kept.append(each)
            elif not self._is_idle_constant(each, named[0]):
                self._ask_about_stray(each)
        return kept

    def _is_idle_constant(self, stray: Candidate, load: Candidate) -> bool:
        """Say whether a column's one number is no other length, and is too great to be a multiplier."""
        is_length = stray.size in LENGTHS and stray.size != self.step
        if not self.acl_kw or not load.unit or is_length or len(set(stray.figures) - {None}) != 1:
            return False
        return Q(self._kw(load)) <= 3 * self.acl_kw < Q(self._kw(load) * stray.size)

    def _ask_about_stray(self, stray: Candidate) -> None:
        """Ask about a column of one number or of a few small ones, which might be a multiplier or a flag."""
        figures = sorted({figure for figure in stray.figures if figure is not None})
        is_constant = len(figures) == 1 and 1 < stray.size <= 20_000
        is_coded = 1 < len(figures) < 5 and all(figure in range(256) for figure in figures)
        if not is_constant and not is_coded:
            return
        roles = ("multiplier", "minutes") if is_constant else ("flag", "channel")
        choices = [Choice(role, option=Using(renames={stray.name: role})) for role in roles]
        choices.append(Choice("nothing", option=Using(renames={stray.name: ""})))
        text = f"column {quoted(stray.name)} holds only {some(map(str, figures))}. What is it?"
        answer = self.table.settle(Question(f"column-{key(stray.name)}", text, tuple(choices)))
        target = "" if answer == "nothing" else answer
        raise Remapped(stray.columns[0].name, target)

    def _without_copies(self, found: list[Candidate]) -> list[Candidate]:
        """Keep one of the columns that give the same load in different units. Energy is the most exact."""
        order = [*UNITS, ""]
        kept: list[Candidate] = []
        for each in sorted(found, key=lambda each: (order.index(each.unit), has(each.heading, "demand"))):
            if not any(self._is_copy(each, other) for other in kept):
                kept.append(each)
        return [each for each in found if each in kept]

    def _is_copy(self, copy: Candidate, original: Candidate) -> bool:
        if not copy.unit and not original.unit and has(copy.heading, "demand") and original.size:
            ratio = copy.size / original.size / (HOUR // self.step)
            return has(original.heading, "usage|consumption|energy") and Decimal("0.9") < ratio < 2
        if copy.unit == original.unit or not original.unit:
            return False
        if not copy.size or not original.size:
            return copy.label == original.label and not copy.size
        if not copy.unit:
            return _are_proportional(copy, original) and not has(
                copy.heading, f"{_METERS}|adj\\w*|correct\\w*"
            )
        ratio = self._kw(copy) / self._kw(original)
        if copy.label == original.label:
            # A demand beside the energy may be the interval's highest.
            return Decimal("0.9") < ratio < 2
        return abs(ratio - 1) < Decimal("0.01") and _are_proportional(copy, original)

    def _kw(self, candidate: Candidate) -> Decimal:
        unit = UNITS[candidate.unit]
        per_hour = HOUR // self.step if unit.is_energy else 1
        return candidate.size.scaleb(unit.power) * per_hour

    def _of_several(self, candidates: list[Candidate]) -> list[Candidate]:
        """Choose among several loads: a total, or meters that add up. Ask where neither is sure."""
        counted_once = self._total_or_its_parts(candidates)
        if counted_once:
            return counted_once
        wholes = _preferred(candidates, lambda each: each.sort != "part")
        if len(wholes) == 1:
            return wholes
        totals = [each for each in wholes if each.sort == "total"]
        if len(totals) == 1 and all(totals[0].size >= each.size for each in wholes):
            return totals
        if self._are_meters_that_add_up(wholes):
            return wholes
        return self._ask(wholes)

    def _total_or_its_parts(self, candidates: list[Candidate]) -> list[Candidate]:
        """Give the columns to read where one is the sum of the others, and else none."""
        for total in candidates:
            parts = [each for each in candidates if each is not total]
            error = _error_of_sum(total, parts)
            if error is not None and len(parts) > 1:
                self.table.warn(f"{quoted(total.name)} is the sum of {_names(parts)}, and they count once")
                # The parts show a gap that their total would hide.
                is_exact = error == 0 and all(each.unit == parts[0].unit for each in parts)
                return parts if is_exact else [total]
        return []

    def _are_meters_that_add_up(self, candidates: list[Candidate]) -> bool:
        if any(has(each.heading, CHECK_METER) for each in candidates):
            return False
        are_distinct = len({each.label for each in candidates}) == len(candidates)
        are_alike = len({has(each.heading, f"{_GROSS}|load") for each in candidates}) == 1
        if not are_distinct or not are_alike:
            return False
        are_said_to_add = any(has(line, _ADDED) for line in self.table.notes.titles)
        return are_said_to_add or all(map(_names_a_meter, candidates))

    def _ask(self, found: list[Candidate], doubt: str = "may each be the load") -> list[Candidate]:
        names = {each.name: each for each in found}
        choices = [Choice(name) for name in names]
        if len(found) > 1:
            choices.append(Choice(_ALL, "they are meters that add up"))
        text = f"{_names(found)} {doubt}. Which is to be read as the load?"
        answer = self.table.settle(Question("load", text, tuple(choices)))
        return [names[answer]] if answer in names else found

    def _ask_about_generation(self, load: Candidate, own: list[Candidate]) -> ChosenLoads:
        text = f"has {_names(own)} beside {quoted(load.name)}. Is that load what was drawn from the grid?"
        choices = (Choice("yes"), Choice("no", "the generation is to be taken off it"))
        answer = self.table.settle(Question("load-is-from-grid", text, choices))
        if answer == "no":
            return ChosenLoads([load], less=own)
        return ChosenLoads([load])


def is_product(load: Candidate, figures: Sequence[Candidate], multiplier: Column) -> bool:
    """Say whether a load is another column times the multiplier, and so includes it."""
    for other in figures:
        rows = zip(load.figures, other.figures, multiplier.figures, strict=False)
        errors = [abs(raw * factor / own - 1) for own, raw, factor in rows if own and raw and factor]
        if other is not load and errors and max(errors) < Decimal("0.01"):
            return True
    return False


def _preferred(found: list[Candidate], test: Callable[[Candidate], bool]) -> list[Candidate]:
    return list(filter(test, found)) or found


def _is_gross(total: Candidate, found: list[Candidate], generation: list[Candidate]) -> bool:
    """Say whether a column is the site's whole use: the sum of its meters and of its own generation."""
    parts = [each for each in found if each is not total]
    running = [each for each in generation if each.size]
    return bool(generation) and _error_of_sum(total, parts + running) is not None


def _may_include_generation(load: Candidate) -> bool:
    """Say whether a load is headed as a site's own use, or as anything but a meter's reading."""
    if load.sort not in ("", "total"):
        return False
    is_named_otherwise = bool(load.label) and not _names_a_meter(load)
    return has(load.heading, _GROSS) or is_named_otherwise


def _from_the_grid(candidates: list[Candidate]) -> list[Candidate]:
    """Keep the columns that say that they are from the grid, with their total, or else those that are net."""
    for sort in ("import", "net"):
        kept = [each for each in candidates if each.sort == sort]
        if kept:
            kept += filter(_is_plain_meter, candidates)
            if len(kept) > 1:
                kept += [each for each in candidates if each.sort == "total"]
            return [each for each in candidates if each in kept]
    return candidates


def _is_plain_meter(candidate: Candidate) -> bool:
    """Say whether a heading names a meter, like Feeder 2, and not what it measures."""
    return not candidate.sort and has(candidate.heading, "(?:meter|service|feeder|feed) \\w")


def _names_a_meter(candidate: Candidate) -> bool:
    is_channel = has(candidate.heading, "ch|chan|channel") and not has(candidate.heading, _METERS)
    is_number = candidate.label.replace(" ", "").isdigit() and len(candidate.label) > 4
    return not is_channel and (is_number or has(candidate.heading, _METERS))


def _is_counter(candidate: Candidate) -> bool:
    """Say whether a column with no unit only numbers the rows."""
    figures = [figure for figure in candidate.figures if figure is not None]
    is_named = candidate.unit or candidate.columns[0].hint == "load"
    counts_up = all(later - earlier == 1 for earlier, later in pairwise(figures))
    return not is_named and len(figures) > 1 and figures[0] in (0, 1) and counts_up


def _are_proportional(first: Candidate, second: Candidate) -> bool:
    pairs = [(own, its) for own, its in zip(first.figures, second.figures, strict=False) if own and its]
    ratio = first.size / second.size
    close = sum(abs(own / its / ratio - 1) < Decimal("0.02") for own, its in pairs)
    return 10 * close >= 9 * len(pairs) > 0


def _error_of_sum(total: Candidate, parts: list[Candidate]) -> Decimal | None:
    """Give the most by which one column differs from the sum of the others, if that is only rounding."""
    errors = []
    for own, *others in zip(total.figures, *(part.figures for part in parts), strict=False):
        figures = [figure for figure in others if figure is not None]
        if own and own > 0 and len(figures) == len(others) and min(figures) >= 0:
            errors.append(abs(own - sum(figures)))
            if errors[-1] > min(own / 100, Decimal(len(parts))):
                return None
    return max(errors) if errors and all(part.size for part in parts) else None


def _names(candidates: Sequence[Candidate]) -> str:
    return some(quoted(each.name) for each in candidates)
