"""Which changed facts moved a line, found by comparing its two explanations."""

from collections.abc import Collection
from itertools import zip_longest

from ledger.kinds import Fact, Values
from projections.trace import Step

# A kind's name, and a key.
FactId = tuple[str, Values]


class Causes:
    """Finds the changed facts behind a line's change.

    A branch whose value is unchanged is not followed, so a fact that made no difference is not
    blamed.
    """

    def __init__(self, changed: Collection[FactId]) -> None:
        self.changed = changed
        self._kinds = {kind for kind, _ in changed}
        self._compared: dict[tuple[Step | None, Step | None], frozenset[FactId]] = {}

    def between(self, before: Step | None, after: Step | None) -> frozenset[FactId]:
        """Give the changed facts that moved a step from one value to the other."""
        if before and after and before.value == after.value:
            return frozenset()
        if (before, after) not in self._compared:
            blamed: set[FactId] = set()
            old_steps = self._steps_under(before, blamed)
            new_steps = self._steps_under(after, blamed)
            for label in old_steps.keys() | new_steps.keys():
                for old, new in zip_longest(old_steps.get(label, ()), new_steps.get(label, ())):
                    blamed |= self.between(old, new)
            self._compared[before, after] = frozenset(blamed)
        return self._compared[before, after]

    def _steps_under(self, step: Step | None, blamed: set[FactId]) -> dict[str, list[Step]]:
        """Give the steps directly under one, by label, and add the changed facts there to `blamed`."""
        if step is None:
            return {}
        steps: dict[str, list[Step]] = {}
        for part in step.parts():
            if isinstance(part, Step):
                steps.setdefault(part.label, []).append(part)
            elif isinstance(part, Fact) and part.kind.name in self._kinds:
                fact_id = (part.kind.name, part.key())
                if fact_id in self.changed:
                    blamed.add(fact_id)
        return steps
