"""Which changed facts moved a line, found by comparing its two explanations."""

from collections.abc import Collection
from itertools import zip_longest

from ledger.grouping import grouped
from ledger.kinds import Fact, Values
from projections.trace import Step

# A kind's name, and a key.
FactId = tuple[str, Values]


class Causes:
    """A branch whose value is unchanged is not followed, so a fact that made no difference is not blamed."""

    def __init__(self, changed: Collection[FactId]) -> None:
        self.changed = changed
        self._kinds = {kind for kind, _ in changed}
        self._found: dict[tuple[Step | None, Step | None], frozenset[FactId]] = {}

    def between(self, before: Step | None, after: Step | None) -> frozenset[FactId]:
        if before and after and before.value == after.value:
            return frozenset()
        if (before, after) not in self._found:
            found: set[FactId] = set()
            old, new = self._parts(before, found), self._parts(after, found)
            for label in old.keys() | new.keys():
                for one, other in zip_longest(old.get(label, ()), new.get(label, ())):
                    found |= self.between(one, other)
            self._found[before, after] = frozenset(found)
        return self._found[before, after]

    def _parts(self, step: Step | None, found: set[FactId]) -> dict[str, list[Step]]:
        parts = list(step.parts()) if step else []
        named = ((p.kind.name, p.key()) for p in parts if isinstance(p, Fact) and p.kind.name in self._kinds)
        found.update(fact for fact in named if fact in self.changed)
        return grouped((part for part in parts if isinstance(part, Step)), lambda part: part.label)
