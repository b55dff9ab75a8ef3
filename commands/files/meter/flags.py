"""Columns beside a meter file's loads that say how to read them: a multiplier, or a reading's quality."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from commands.files.grids.grid import trimmed
from commands.files.meter.cells import Cells
from commands.files.meter.layouts import Layout
from commands.files.remarks import Remarks, Unreadable, quoted
from commands.files.values.numbers import figure_in
from commands.files.words import key

_MULTIPLIER = re.compile("(?:meter|billing)?(?:multiplier|mult|constant)|scal(?:e|ing)(?:factor)?|ctratio")
_QUALITY = re.compile(".*(?:quality|status|flag|valid).*|read(?:ing)?type|notes?|comments?")
_NO_READING = re.compile(r"(?i)\b(?:missing|no (?:data|read(?:ing)?)|invalid|bad|void(?:ed)?|rejected)\b|^m$")
_ESTIMATED = re.compile(r"(?i)\bestimated?\b|^e(?:st)?$")


def rows_with_no_reading(
    name: str, layout: Layout, block: Cells, rows: Sequence[int], remarks: Remarks
) -> NDArray[np.bool_]:
    """Utilities fill a missing interval with zero, which would pass for a full reduction."""
    lacking = np.zeros(len(rows), bool)
    for at in layout.unused:
        heading = layout.headings[at]
        multiplies = _MULTIPLIER.fullmatch(key(heading))
        if not multiplies and not _QUALITY.fullmatch(key(heading)):
            continue
        cells = block.columns([at])
        firsts, which = cells.distinct()
        texts = [trimmed(text[:100]) for text in cells.texts(firsts)]
        for first, text in zip(firsts.tolist(), texts, strict=True):
            says = f"column {quoted(heading)} says {quoted(text)}"
            if multiplies and figure_in(text) not in (None, 1):
                way = f'if they include it already, give --map "{heading}="'
                raise Unreadable(f"{says}, so multiply the loads by it; {way}", rows[first])
            if _NO_READING.search(text):
                remarks.warn(name, f"where {says}, the load is read as a gap")
            elif _ESTIMATED.search(text):
                remarks.warn(name, f"where {says}, the load is read all the same")
        lacking |= np.array([bool(_NO_READING.search(text)) for text in texts])[which]
    return lacking
