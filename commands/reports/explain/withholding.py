"""What is withheld of a calculation. Explanations, workbooks and evidence packs all go by this."""

from collections.abc import Callable

from ledger.kinds import Fact
from projections.trace import Step

# Says whether a step or a fact is confidential to the reader, as `Visibility.hides` does.
Hides = Callable[[Step | Fact], bool]

WITHHELD = "withheld"
SOME_WITHHELD = f"(some parts {WITHHELD})"


class Withholding:
    """With no `hides`, the reader may see the whole ledger."""

    def __init__(self, hides: Hides | None) -> None:
        self._hides = hides

    @property
    def shows_origins(self) -> bool:
        """Whether facts name their files and rows. A file's name may say anything, and rows count others'."""
        return self._hides is None

    def shows(self, part: Step | Fact) -> bool:
        return self._hides is None or not self._hides(part)

    def shows_basis(self, step: Step) -> bool:
        """Say whether all that a step rests on, beyond its terms, is shown."""
        return self._hides is None or not any(map(self._hides, step.basis))

    def terms_shown(self, step: Step) -> list[bool]:
        """Say of each term in a step's formula whether its figure is shown."""
        # A bare figure may be a sum of the facts that the step rests on, and would give them away.
        shows_bare = self.shows_basis(step)
        return [self.shows(term) if isinstance(term, Step) else shows_bare for term in step.terms]


def places_shown(unit: str) -> int:
    """Give a figure's decimals. A ratio gets ten, so that a formula worked by hand comes within a cent."""
    return 10 if unit == "" else 6
