"""What a user can say about files that do not speak for themselves."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

Paths = Sequence[str | os.PathLike[str]]
DateOrder = Literal["month-first", "day-first"]
DecimalMark = Literal["point", "comma"]


@dataclass(frozen=True)
class ReadOptions:
    kind: str | None = None
    renames: Mapping[str, str] = field(default_factory=dict)  # heading to column; to "" passes it over
    constants: Mapping[str, str] = field(default_factory=dict)  # column to its value in every row
    encoding: str | None = None
    dates: DateOrder | None = None
    decimal: DecimalMark | None = None
    sheet: str | None = None
