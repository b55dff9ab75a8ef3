"""Which kind of fact a grid holds, and in which row its header is."""

import re
from collections.abc import Sequence

from commands.files import limits
from commands.files.company import SUBJECTS
from commands.files.grids.grid import Grid, as_shown
from commands.files.options import ReadOptions
from commands.files.remarks import Unreadable, quoted
from commands.files.tables.captions import Caption
from commands.files.tables.headings import Header, match_header
from commands.files.tables.vocabulary import vocabulary
from commands.files.values import mentions
from commands.files.values.numbers import figure_in
from commands.files.words import key, words
from ledger.errors import some
from ledger.kinds import Kind

# Words that tell one file of a kind from another, and say nothing of the kind.
_FILLER = re.compile(
    r"\d.*|[vq]\d+|copy|of|final|new|list|data|summer|winter|may|sept"
    r"|jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|june?|july?|aug(ust)?|sep(tember)?|oct(ober)?|(nov|dec)(ember)?"
)
_WITH_A_UNIT = re.compile(r"(?i)[0-9][0-9,. ]{0,30}[km]w")


class NoTable(Unreadable):
    """Nothing suggests that this holds facts. Beside other files or sheets, it is only passed over."""

    def __init__(self, cause: str, *, has_figures: bool = False) -> None:
        super().__init__(cause)
        self.has_figures = has_figures  # it looks like the market's figures, so a folder may not hide it


def kinds_named(title: str, kinds: Sequence[Kind]) -> tuple[Kind | None, list[Kind]]:
    """The kind that a file's or sheet's name is, and all that it mentions."""
    parts = words(re.sub(r"(?<=[a-z])(?=[A-Z0-9])", " ", title))
    whole = "".join(part for part in parts if not _FILLER.fullmatch(part))
    runs = {"".join(parts[i : i + n]) for i in range(len(parts)) for n in range(1, 6)}
    exact, mentioned = None, []
    for kind in kinds:
        name = key(kind.name)
        spellings = {name, f"{name}s", f"{name}es", f"{name[:-1]}ies"}
        if whole in spellings or key(title) in spellings:
            exact = kind
        if kind is exact or spellings & runs:
            mentioned.append(kind)
    return exact, mentioned


def headers(grid: Grid, kinds: Sequence[Kind], options: ReadOptions, caption: Caption) -> dict[Kind, Header]:
    """For each kind that any heading belongs to, the row that is most like its header."""
    renamed = {key(heading) or heading for heading in options.renames}
    best: dict[Kind, Header] = {}
    for index, line in grid.head():
        keys = {key(text) or text for text in line if text}
        likely = [kind for kind in kinds if keys & renamed or not vocabulary(kind).keys().isdisjoint(keys)]
        titled = caption.above(grid, index) if likely else caption
        with_units = _showing_units(grid, index + 1) if likely else ()
        for kind in likely:
            header = match_header(kind, index, line, options, titled, with_units)
            if header.matches and (kind not in best or _merit(header) > _merit(best[kind])):
                best[kind] = header
    return best


def _showing_units(grid: Grid, index: int) -> set[int]:
    shown = (as_shown(column[index]) for column in grid.columns) if index < len(grid.rows) else ()
    return {at for at, text in enumerate(shown) if _WITH_A_UNIT.fullmatch(text)}


def _merit(header: Header) -> tuple[int, int]:
    return -len(header.missing), len({match.column for match in header.matches.values()})


def _outdoes(one: Header, other: Header) -> bool:
    if one.index == other.index:
        fuller = (len(one.matches), not one.is_inferred) > (len(other.matches), False)
        return set(one.matches) > set(other.matches) or (
            other.is_inferred and fuller and not set(one.matches) < set(other.matches)
        )
    return len(one.matches) > len(other.matches)


def header_of(kind: Kind, grid: Grid, found: dict[Kind, Header]) -> Header:
    """The header of a grid whose kind is settled."""
    if kind in found:
        return found[kind]
    needed = ", ".join(column.name for column in kind.columns if not column.optional)
    raise Unreadable(
        f"has no header for {kind.name} in its first {limits.HEADER_ROWS} rows: expected {needed}"
        f"{_first_row(grid)}; add a header, or name the columns with --map{_limit_met(grid)}"
    )


def _limit_met(grid: Grid) -> str:
    searched = sum(1 for _ in grid.head())
    if grid.keyed or searched == len(grid.rows):
        return ""
    if searched == limits.HEADER_ROWS:
        return f" (the limit for a header is row {limits.HEADER_ROWS})"
    return f" (the limit for filled cells above a header is {limits.CELLS_ABOVE_HEADER:,})"


def _first_row(grid: Grid) -> str:
    line = next((line for _, line in grid.head() if any(line)), None)
    return f", but it begins {some((quoted(text) for text in line if text), 4)}" if line else ""


def detect(
    grid: Grid, title: str, hint: str, kinds: Sequence[Kind], found: dict[Kind, Header]
) -> tuple[Header, str | None]:
    """The header, and a warning where the name misleads. `hint` is the name of a sheet's workbook."""
    exact, mentioned = kinds_named(title, kinds)
    fitting = [header for header in found.values() if header.convinces]
    best = [h for h in fitting if not any(_outdoes(other, h) for other in fitting)]
    names = " or ".join(header.kind.name for header in best)
    for named in ([exact] if exact else mentioned, [] if mentioned else kinds_named(hint, kinds)[1]):
        if len(agreed := [header for header in best if header.kind in named]) == 1:
            return agreed[0], None
    rival = exact or next((h.kind for h in fitting if h.kind in mentioned and h not in best), None)
    if rival and best and (rival not in found or not any(_outdoes(found[rival], h) for h in best)):
        raise Unreadable(f"is named for {rival.name}, but has the columns of {names}; say which with --kind")
    if exact:
        return header_of(exact, grid, found), None
    near = _nearest(found, mentioned)
    if near and not any(len(header.matches) >= len(near.matches) for header in best):
        if near.missing:
            return near, None
        raise Unreadable(
            f"may hold {near.kind.name}, but most of its columns are unknown; say so with --kind"
        )
    if len(best) > 1:
        raise Unreadable(f"its columns fit {names}; say which with --kind, or name it for its kind")
    if best:
        misled = (
            f"read as {names}, which its columns show, though its name suggests {mentioned[0].name}"
            if mentioned
            else None
        )
        return best[0], misled
    raise NoTable(
        f"neither its name nor its header shows a kind of fact{_first_row(grid)}; "
        "give --kind, and --map for headings of your own" + _limit_met(grid),
        has_figures=_has_figures(grid, found),
    )


def likeliest_header(grid: Grid) -> list[str]:
    """Of a table whose kind is not known: the first of its fullest rows."""
    return max((line for _, line in grid.head()), key=lambda line: sum(map(bool, line)), default=[])


def _has_figures(grid: Grid, found: dict[Kind, Header]) -> bool:
    """A report that the ledger itself wrote may lie beside facts, and is known by its plain headings."""
    headings = list(filter(None, likeliest_header(grid)))
    if len(headings) < 2 or (len(headings) > 3 and all(re.fullmatch("[a-z_]+", text) for text in headings)):
        return False
    texts = [text for _, line in grid.head() for text in line if text]
    of_the_market = bool(found) or any(mentions.months(text[:40]) for text in texts)
    return of_the_market and any(figure_in(text) is not None for text in texts)


def _lacks_only_a_unit(header: Header) -> bool:
    return set(header.missing) <= {*header.unitless, SUBJECTS.get(header.kind.name)}


def _nearest(found: dict[Kind, Header], mentioned: list[Kind]) -> Header | None:
    """A header so like a kind's that the file must not be passed over."""
    near = [
        header
        for header in found.values()
        if (header.kind in mentioned and len(header.matches) >= len(header.missing))
        or (len(header.matches) > 2 and header.unitless and _lacks_only_a_unit(header))
        or (len(header.missing) == 1 and len(header.matches) >= max(3, len(header.unused) + 1))
    ]
    return max(near, key=lambda h: (h.kind in mentioned, len(h.matches), -len(h.missing)), default=None)
