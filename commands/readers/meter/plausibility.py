"""Holding an SCR's hourly loads against what is possible for it."""

from dataclasses import dataclass

import numpy as np

from commands.readers.meter.chunks import Mask
from commands.readers.meter.job import Job
from commands.readers.meter.meter_sums import ORIGIN
from commands.readers.questions import Choice, Question
from ledger.errors import count
from ledger.exact import Q, plain
from ledger.messages import Argument, Give, phrase
from projections.meter.loads import NO_LOAD, PARTS_OF_A_KW, Integers

_SURPRISING = 3  # times the ACL
_IMPOSSIBLE = 50
_VANISHING = 300  # the ACL is so many times the highest load, as when MW are read as kW
_DAY = 24


@dataclass
class Plausibility:
    """Asks about loads that cannot be, and warns of those that are only unlikely."""

    job: Job
    scr: str
    parts: Integers  # in which an answer may make gaps
    dips: set[int]  # the event hours in which each of its meters reads zero or less for an interval

    def __post_init__(self) -> None:
        self._site = self.job.directory.sites[self.scr]
        self._acl = min(int((self._site.acl_kw or 0) * PARTS_OF_A_KW), 2**56)
        self._events = np.zeros(len(self.parts), bool)
        self._events[list(self._site.event_hours)] = True

    @property
    def _known(self) -> Mask:
        known: Mask = self.parts != NO_LOAD
        return known

    def check(self) -> None:
        """Check the loads for their size, their sign and their zeros. Raises Undecided."""
        loads = self.parts[self._known]
        if not len(loads):
            return
        lowest = int(loads.min())
        if self._acl:
            self._check_size(int(loads.max()), len(loads))
        if lowest < 0:
            self._check_negatives()
        if lowest <= 0:
            self._check_zeros()
        dips = [hour for hour in self.dips if self.parts[hour] > 0]
        if dips:
            hours = np.isin(np.arange(len(self.parts)), dips)
            self._warn(hours, "in an event, with an interval of zero or less; check that it is a reading")

    def _check_size(self, highest: int, hours: int) -> None:
        acl = f"its ACL of {_kw(self._acl)}"
        remedy = phrase(
            "If the unit is wrong, give the right one with ", Argument("unit"), " or in a recipe."
        )
        if highest > _IMPOSSIBLE * self._acl:
            too_high = self.parts > _IMPOSSIBLE * self._acl
            self._ask("high-loads", too_high, phrase(f"over {_IMPOSSIBLE} times {acl}. ", remedy))
        elif highest > _SURPRISING * self._acl:
            self._warn(self.parts == highest, f"over {_SURPRISING} times {acl}; check the unit")
        elif 0 < highest * _VANISHING < self._acl:
            cause = f"and never reaches one part in {_VANISHING} of {acl}"
            if hours >= _DAY:
                self._ask("low-loads", self._known, phrase(f"{cause}. ", remedy))
            else:
                self._warn(self._known, f"{cause}; check the unit")

    def _check_negatives(self) -> None:
        if self._acl:
            # A site with its own generation may export more than its ACL, but seldom when it is called.
            floor = np.where(self._events, -self._acl, -_SURPRISING * self._acl)
            is_far = self._known & (self.parts < floor)
            if self._known.sum() >= _DAY and self.parts.max() <= 0:
                is_far = self._known
            if is_far.any():
                remedy = phrase(
                    "If the file gives loads a minus sign, ", Give(constants={"multiplier": "-1"}), "."
                )
                self._ask("negative-loads", is_far, phrase("far below zero. ", remedy))
        exports = self._known & self._events & (self.parts < 0)
        if exports.any():
            self._warn(exports, "so that its reduction is above its ACL")

    def _check_zeros(self) -> None:
        zeros = self.parts == 0
        for month, hours in self.job.hours.of_month.items():
            own = np.zeros(len(zeros), bool)
            own[hours.start : hours.stop] = True
            own &= self._known
            if own.sum() >= _DAY and zeros[own].all():
                cause = f"and nothing else in {month}, as a dead meter would"
                zeros &= ~own
                if (own & self._events).any():
                    self._ask("zero-loads", own, f"{cause}.")
                else:
                    self._warn(own, cause)
        if (zeros & self._events).any():
            self._warn(zeros & self._events, "in an event, which counts as a full reduction; check the meter")

    def _describe(self, hours: Mask, cause: str) -> str:
        first = int(hours.argmax())
        others = int(hours.sum()) - 1
        more = f" (and likewise in {count(others, 'more hour')})" if others else ""
        return phrase(
            f"{self.scr} has {_kw(int(self.parts[first]))} in {self.job.hours.name(first)}{more}, ", cause
        )

    def _warn(self, hours: Mask, cause: str) -> None:
        self.job.remarks.warn(ORIGIN, self._describe(hours, cause))

    def _ask(self, name: str, hours: Mask, cause: str) -> None:
        choices = (Choice("gap", "they are no readings"), Choice("load", "they are true"))
        question = Question(name, phrase(self._describe(hours, cause), " What are such figures?"), choices)
        if self.job.answers.obtain(self.scr, question) == "gap":
            self._warn(hours, "which is read as a gap, as you say")
            self.parts[hours] = NO_LOAD


def _kw(parts: int) -> str:
    return f"{plain(Q(parts, PARTS_OF_A_KW), 3, commas=True)} kW"
