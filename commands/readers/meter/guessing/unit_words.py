"""Settling what a table's figures are to be multiplied by: their unit, and any multiplier of the meter's."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from commands.readers.meter.guessing.draft import Draft
from commands.readers.meter.guessing.proposing import NoIntervals
from commands.readers.meter.intervals import IN_CELLS, Intervals
from commands.readers.meter.job import MeterTable
from commands.readers.meter.plan import FieldColumn, factor_of
from commands.readers.meter.series import Series
from commands.readers.meter.vocabulary import UNITS, has, unit_in
from commands.readers.questions import Choice, Question
from commands.readers.recipes.recipe import Source
from commands.readers.remarks import Unreadable, quoted
from commands.readers.tables.captions import CaptionText, Clue
from commands.readers.values.clocks import HOUR
from commands.readers.words import key
from ledger.exact import Q
from ledger.messages import Argument, Give, Message, Using

_SCALE = re.compile(r"(?i)(?<![a-z])[x*\u00d7] ?[0-9][0-9,.]*|\bthousands\b|\b000s?\b")
_GAS_SERVICE = "^(?:service|commodity|fuel)(?: type)? (?:natural )?gas"
_GAS = ("therm", "therms", "thm", "dth", "ccf", "mcf", "mmbtu", "mlb", "mlbs")


class UnitGuess:
    """Settles the unit and the multiplier of a table's loads."""

    def __init__(self, table: MeterTable, draft: Draft, rows: Intervals, step: int) -> None:
        self.table = table
        self.draft = draft
        self.rows = rows
        self.step = step  # minutes between the times

    def settle_unit(self, series: Sequence[Series], *, is_hourly: bool) -> None:
        """Put in the draft the unit of the series that have none. Raises NoIntervals for gas."""
        self._refuse_unstated_scale()
        units = {each.unit for each in series}
        if "" in units:
            unit = self._unit(is_hourly=is_hourly)
            if unit:
                self.draft.set("unit", unit)
            else:
                self._assume_kw()
        elif len(units) == 1 and not self.rows.plan.columns("unit") and self.draft.origin != "given":
            self._hold_against_notes(units.pop(), is_hourly=is_hourly)
        self._check_marks({each.unit or self.draft.setting("unit") for each in series})

    def _refuse_unstated_scale(self) -> None:
        """Refuse words like `x1000` or `thousands`, unless the user gives the multiplier."""
        heading = self.table.block.heading(self.rows.plan.loads[0].at)
        found = _SCALE.search(heading)
        scale = Clue(found[0], CaptionText("the heading", heading)) if found else self.table.notes.scale()
        if scale and not self.draft.setting("multiplier"):
            cause = f"{scale.source} names a scale ({scale.value}); give it like "
            example = Using(constants={"multiplier": "1000"})
            raise Unreadable(Message("unclear_unit", cause, example, ", or as 1"))

    def _assume_kw(self) -> None:
        text = "names no unit, so its loads are read as kW; if not, give "
        self.table.warn(Message("assumption", text, Argument("unit")))
        unit = "kwh" if self.draft.setting("readings") == "register" else "kw"
        self.draft.assume("unit", unit)

    def _marks(self) -> list[Clue]:
        marks = [text for (text,) in self.rows.flags[IN_CELLS] if unit_in(text)]
        return [Clue(unit_in(text), CaptionText("the mark after a load", text)) for text in marks]

    def _check_marks(self, units: set[str]) -> None:
        for mark in self._marks():
            if units != {mark.value}:
                row = self.rows.flags[IN_CELLS].rows[self.rows.flags[IN_CELLS][mark.source.text,]]
                cause = f"has a load in {mark.source.text} among loads in another unit"
                raise Unreadable(Message("unclear_unit", cause), row)

    def _unit(self, *, is_hourly: bool) -> str:
        """Find the unit that is named or given. It is blank for hourly loads that have none."""
        given = self.table.job.unit
        clues = self._marks()[:1] or self._likeliest(self.table.notes.units())
        if len(clues) == 1 and (clues[0].source.is_firm or not given):
            self._warn_if_given_unit_is_overruled(clues[0].value)
            return self._named_unit(clues[0])
        if given:
            return given
        if any(has(line, _GAS_SERVICE) for line in self.table.notes.lines):
            raise NoIntervals("it is of gas", is_understood=True)
        named = [clue.value for clue in clues]
        if not set(named) <= {"kw", "kwh"}:
            load_units = [unit for unit in named if unit in UNITS]
            return self._ask_for_unit(load_units or ["kw", "kwh"])
        if is_hourly and not self._counts_pulses():
            return ""  # over an hour, kW and kWh are the same figure
        return self._ask_for_unit(["kw", "kwh"])

    def _warn_if_given_unit_is_overruled(self, named: str) -> None:
        given = self.table.job.unit
        if given and named in UNITS and named != given and not self._marks():
            remedy = Give(constants={"unit": given})
            cause = " is not used; to overrule the file, "
            self.table.warn(Message("unused_argument", Using(unit=given), cause, remedy))

    def _ask_for_unit(self, units: Sequence[str]) -> str:
        choices = tuple(Choice(unit, option=Using(unit=unit)) for unit in units)
        names = " or ".join(UNITS[unit].name for unit in units)
        text = f"does not say whether its loads are {names}."
        return self.table.settle(Question("unit", text, choices))

    def _likeliest(self, clues: list[Clue]) -> list[Clue]:
        """Of several units, keep those that fit a load, and a heading like Demand or Usage."""
        clues = [clue for clue in clues if clue.value in UNITS] or clues
        heading = self.table.block.heading(self.rows.plan.loads[0].at)
        if len(clues) > 1 and has(heading, "demand|power") != has(heading, "usage|consumption|energy"):
            is_energy = not has(heading, "demand|power")
            return [c for c in clues if c.value in UNITS and UNITS[c.value].is_energy == is_energy] or clues
        return clues

    def _named_unit(self, clue: Clue) -> str:
        if clue.value in _GAS:
            raise NoIntervals(f"{clue.source} says that it is of gas or steam", is_understood=True)
        if clue.value not in UNITS:
            if self.table.job.unit:
                return self.table.job.unit
            cause = f"{clue.source} names a unit ({clue.value}) that no load is in; if it errs, give "
            raise Unreadable(Message("unclear_unit", cause, Argument("unit")))
        self.table.warn(f"its loads are read in the unit that {clue.source} names")
        return clue.value

    def _hold_against_notes(self, unit: str, *, is_hourly: bool) -> None:
        """Ask where the words round a table name another unit than its heading or its recipe does."""
        notes = self.table.notes
        clues = notes.units()
        if len(clues) != 1:
            return
        [(said, source)] = clues
        is_from_recipe = unit == self.draft.setting("unit")
        if said not in UNITS or said == unit or self.draft.is_firm("unit"):
            return
        is_near = source.text in (*notes.titles, notes.sheet)
        is_stated = not is_hourly and has(source.text, f"(?:values|figures|readings) are (?:in )?{said}")
        if is_from_recipe:
            is_doubted = is_near or self.draft.is_inherited("unit")
        else:
            is_doubted = is_stated or (is_near and UNITS[said].power != UNITS[unit].power)
        if not is_doubted:
            return
        text = (
            f"{source} and the {'recipe' if is_from_recipe else 'heading'} name different units. Which holds?"
        )
        answer = self.table.settle(Question("unit", text, (Choice(unit), Choice(said))))
        self.draft.put("load", *(replace(each, unit=answer) for each in self.draft.sources("load")))

    def settle_multiplier(self, scrs: set[str]) -> None:
        """Decide whether a multiplier that the file states is still to be applied."""
        column = self.rows.plan.column("multiplier")
        renamed = set(map(key, self.table.options.renames))
        if not column and self.draft.is_inherited("multiplier"):
            self._review_kept_multiplier(scrs)
        if self.draft.setting("multiplier"):
            return
        if column and self.draft.origin == "guessed" and key(column.source.column) not in renamed:
            self._settle_multiplier_in_column(column, scrs)
        elif not self.draft.sources("multiplier"):
            self._settle_multiplier_in_notes(scrs)

    def _settle_multiplier_in_column(self, column: FieldColumn, scrs: set[str]) -> None:
        place = self.rows.plan.label_places.index(column.at)
        texts = {cells[place].strip() for cells in self.rows.labels}
        stated = [text for text in texts if text and _factor(text) != 1]
        if not stated:
            self.draft.put("multiplier", column.source, Source(value="1"))
            return
        clue = Clue(min(stated), CaptionText("column", column.source.column))
        if not self._is_due(clue, scrs):
            self.draft.put("multiplier")
            self.draft.set("multiplier", "1")

    def _settle_multiplier_in_notes(self, scrs: set[str]) -> None:
        clue = self.table.notes.multiplier()
        if not clue:
            return
        if self._is_due(clue, scrs):
            self.draft.put("multiplier", Source(place="caption"))
        else:
            self.draft.set("multiplier", "1")

    def _review_kept_multiplier(self, scrs: set[str]) -> None:
        """Forget what a profile says of the multiplier, where this file's words or loads deny it."""
        clue = self.table.notes.multiplier()
        kept = self.draft.setting("multiplier")
        if not clue or not (kept or self.draft.sources("multiplier")):
            return
        is_multiplied = self.table.notes.is_multiplied()
        if kept == "1":
            is_too_low = is_multiplied is None and 0 < 10 * self._highest_kw() < self._acl(scrs)
            is_stale = is_multiplied is False or is_too_low
        else:
            is_stale = bool(is_multiplied) or (bool(kept) and _factor(kept) != _factor(clue.value))
        if is_stale:
            self.draft.put("multiplier")
            self.draft.unset("multiplier")

    def _counts_pulses(self) -> bool:
        load = self.rows.plan.loads[0]
        return has(self.table.block.heading(load.at), "pulses?|counts?") and not load.unit

    def _is_due(self, clue: Clue, scrs: set[str]) -> bool:
        is_multiplied: bool | None = False  # pulses never are
        if not self._counts_pulses():
            is_multiplied = self.table.notes.is_multiplied()
        if is_multiplied is not None:
            self.table.is_plain &= is_multiplied
            return not is_multiplied
        if self._is_too_high(_factor(clue.value), scrs):
            self.table.warn(
                f"its loads are near the ACL, and so are taken to include the multiplier of {clue.value}"
            )
            return False
        choices = (
            Choice("apply", "the loads are multiplied by it"),
            Choice("included", "they include it already"),
        )
        text = f"{clue.source} gives a multiplier of {quoted(clue.value)}. Is it still to be applied?"
        return self.table.settle(Question("multiplier", text, choices)) == "apply"

    def _is_too_high(self, factor: Q, scrs: set[str]) -> bool:
        """Say whether the loads fit the ACL as they stand, and would be far above it if multiplied."""
        acl = self._acl(scrs)
        kw = self._highest_kw()
        return bool(acl / 50 < kw < 3 * acl and kw * factor > 10 * acl)

    def _acl(self, scrs: set[str]) -> Q:
        return max((self.table.job.directory.sites[scr].acl_kw or Q(0) for scr in scrs), default=Q(0))

    def _highest_kw(self) -> Q:
        """Give the highest reading that a multiplier bears on, or zero where its size is not known."""
        unit = self.rows.plan.loads[0].unit or self.draft.setting("unit")
        if unit not in UNITS or self.draft.setting("readings") == "register":
            return Q(0)
        column = self.rows.plan.column("multiplier")
        keys = self.rows.keys()
        counts = np.array([not column or _factor(each.cells[column.at]) != 1 for each in keys])
        highest = max(int((chunk.loads() * counts[chunk.codes.series]).max()) for chunk in self.rows.chunks)
        per_hour = HOUR // self.step if UNITS[unit].is_energy else 1
        return highest * per_hour * Q(10) ** (UNITS[unit].power - self.rows.places)


def _factor(text: str) -> Q:
    try:
        return factor_of(text)
    except ValueError:
        return Q(0)
