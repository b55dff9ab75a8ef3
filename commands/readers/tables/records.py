"""The facts-to-be of one table, column by column, while a recipe's steps work on them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from commands.readers import limits
from commands.readers.formats.grid import Cell, text_of


@dataclass
class Records:
    rows: Sequence[int]  # as a user finds them
    cells: dict[str, Sequence[Cell]]

    def __len__(self) -> int:
        return len(self.rows)

    def texts(self, name: str) -> list[str]:
        """Give a field's texts, which are blank where there is no such field."""
        return list(map(text_of, self.cells[name])) if name in self.cells else [""] * len(self)

    def take(self, indexes: Sequence[int]) -> None:
        """Keep these records, in this order. One may come more than once."""
        self.rows = list(map(self.rows.__getitem__, indexes))
        self.cells = {name: list(map(cells.__getitem__, indexes)) for name, cells in self.cells.items()}

    def spread(self, name: str, values_of: Callable[[Cell], Sequence[Cell]]) -> None:
        """Make a record for each of the values that a field's cell stands for."""
        values = {cell: values_of(cell) for cell in set(self.cells[name])}
        if all(list(found) == [cell] for cell, found in values.items()):
            return
        cells = self.cells[name]
        size = sum(len(values[cell]) for cell in cells)
        limits.check_extent(size, len(self.cells))
        self.take([index for index, cell in enumerate(cells) for _ in values[cell]])
        self.cells[name] = [value for cell in cells for value in values[cell]]
