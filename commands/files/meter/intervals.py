"""One table of a meter file as arrays, with each text that repeats held once."""

from array import array
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from commands.files.grids.grid import trimmed
from commands.files.meter.amounts import FAULTY, amount, amounts
from commands.files.meter.blocks import Block
from commands.files.meter.cells import Cells
from commands.files.meter.chunks import Chunk, Codes, Compact
from commands.files.meter.flags import rows_with_no_reading
from commands.files.meter.layouts import UNITS, Layout
from commands.files.options import ReadOptions
from commands.files.remarks import Remarks, Unreadable, quoted
from commands.files.tables.styles import style_of
from commands.files.tables.table import Table
from commands.files.values.spelling import Style
from commands.files.words import key
from ledger import forms
from ledger.exact import Q
from ledger.kinds import Fact, column, fact
from projections.meter.loads import KW_PLACES, NO_LOAD, Integers

STRANGER = -1
_SAMPLE_CELLS = 2000


@fact("interval", "")
class _Spelled(Fact):
    """Never recorded: it lets a meter file's dates and decimals be judged as any other file's are."""

    day: str = column(forms.TIME, "")
    load: Q = column(forms.SIGNED_KW, "")


@dataclass
class Intervals:
    name: str
    layout: Layout
    delimiter: str | None
    scrs: Mapping[str, int]
    only_scr: str | None  # of a file with no column for it
    unit: str | None
    options: ReadOptions
    remarks: Remarks

    def __post_init__(self) -> None:
        self.ids, self.days, self.clocks = Codes(), Codes(), Codes()
        self.chunks: list[Chunk] = []
        self.strangers: dict[str, None] = {}
        self._numbers: Compact = np.zeros(0, np.min_scalar_type(-len(self.scrs) - 1))
        self._style: Style | None = None

    def style(self, name: str, texts: Sequence[str], rows: Sequence[int]) -> Style:
        table = Table(_Spelled.kind, self.name, list(rows), {name: texts}, delimiter=self.delimiter)
        return style_of([table], self.options, self.remarks)

    def add(self, block: Block) -> None:
        self._refuse_long_rows(block)
        (cells, rows), scr = self._enrolled_rows(block)
        if not rows:
            return
        column = {role: cells.columns([at]) for role, at in self.layout.places.items()}
        self._settle_unit(column.get("unit"), rows)
        day = self.days.of(column.get("date") or column["time"], rows, column.get("time_zone"))
        if "date" in column and "time" in column:
            clock = self.clocks.of(column["time"], rows)[:, None]
        else:
            labels = self.layout.clocks or [""]
            clock = self.clocks.of(Cells.of([labels]).columns([0]), [rows[0] - 1] * len(labels))[None, :]
        loads = self._loads(cells, rows)
        loads[rows_with_no_reading(self.name, self.layout, cells, rows, self.remarks)] = NO_LOAD
        self.chunks.append(Chunk(rows, scr, day[:, None], clock, loads))

    def _refuse_long_rows(self, block: Block) -> None:
        for at in range(self.layout.width, block.cells.starts.shape[1]) if self.delimiter else ():
            cells = block.cells.columns([at])
            for index in np.flatnonzero(cells.lengths).tolist():
                if trimmed(cells.text(index)):
                    cause = (
                        "has more cells than the header; put quotes around a value that holds the delimiter"
                    )
                    raise Unreadable(cause, block.rows[index])

    def _enrolled_rows(self, block: Block) -> tuple[Block, Compact]:
        """Without empty rows, and those of anything but an enrolled SCR."""
        places = self.layout.places
        role = next(role for role in ("scr", "date", "time") if role in places)
        lead = block.cells.columns([places[role]])
        if role == "scr":
            codes = self.ids.of(lead, block.rows)
            if len(self.ids) > len(self._numbers):
                new = [self._number(text) for text in list(self.ids)[len(self._numbers) :]]
                self._numbers = np.append(self._numbers, np.array(new, self._numbers.dtype))
            kept = (numbers := self._numbers[codes]) != STRANGER
            scr = numbers[kept][:, None]
        else:
            kept = lead.lengths > 0
            scr = np.array([[self.scrs[name] for name in self.layout.scrs or [self.only_scr or ""]]])
        if kept.all():
            return block, scr
        loaded = block.cells.columns(self.layout.loads).lengths.reshape(len(kept), -1).any(axis=1)
        if (orphans := loaded & (lead.lengths == 0)).any():
            raise Unreadable(
                f"has a load, but no {'SCR' if role == 'scr' else 'day'}", block.rows[orphans.argmax()]
            )
        return Block(block.cells.rows(kept), array("q", compress(block.rows, kept.tolist()))), scr

    def _number(self, text: str) -> int:
        scr = trimmed(text).removeprefix("'")
        if scr not in self.scrs and scr.removesuffix(".0").isdigit():
            scr = scr.removesuffix(".0")  # as a data frame writes a numeric id
        if scr and scr not in self.scrs and text != self.layout.headings[self.layout.places["scr"]]:
            self.strangers[scr] = None
        return self.scrs.get(scr, STRANGER)

    def _settle_unit(self, cells: Cells | None, rows: Sequence[int]) -> None:
        """A file's own word outranks the option."""
        if self._style is None:
            self.unit = key(cells.text(0)) if cells else self.layout.unit or self.unit
        for index in cells.distinct()[0].tolist() if cells else ():
            if cells and (key(text := cells.text(index)) not in UNITS or key(text) != self.unit):
                cause = f"unit {quoted(text)}: expected kW, kWh, MW or MWh, and the same in every row"
                raise Unreadable(cause, rows[index])

    def _loads(self, block: Cells, rows: Sequence[int]) -> Integers:
        cells, width = block.columns(self.layout.loads), len(self.layout.loads)
        if self._style is None:
            sample = cells.texts(slice(_SAMPLE_CELLS))
            self._style = self.style("load", sample, [rows[at // width] for at in range(len(sample))])
        places = KW_PLACES + (3 if self.unit in ("mw", "mwh") else 0)
        found = amounts(cells, places, self._style)
        for at in np.flatnonzero(found == FAULTY)[:1].tolist():
            try:
                amount(cells.text(at), places, self._style)
            except ValueError as error:
                heading = self.layout.headings[self.layout.loads[at % width]]
                raise Unreadable(f"{heading} {quoted(cells.text(at))}: {error}", rows[at // width]) from None
        return found.reshape(len(rows), width)
