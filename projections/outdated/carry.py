"""What a carry read: the MW that one load shift puts into one load report (5.11.3)."""

from ledger import origins
from ledger.facts.load import LoadShift, LseLoad
from projections.load.reflection import Reflection
from projections.once import once
from projections.outdated.inputs import Inputs, Reader


class CarryReader(Reader[LseLoad]):
    @once
    def shift(self) -> LoadShift | None:
        name = origins.shift_carried(self.origin)
        return next((shift for shift in self.facts.about(LoadShift) if shift.id == name), None)

    def inputs(self, row: LseLoad) -> Inputs:
        mw = Reflection(self.facts).mw_in(row, self.shift())
        return {f"load_shift {origins.shift_carried(self.origin)} in {row}": {"MW": mw}}
