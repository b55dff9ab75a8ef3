"""Which kind of fact a table holds, by its name and its headings."""

import re
from collections.abc import Sequence
from functools import cache

from commands.files import limits
from commands.files.company import SUBJECTS
from commands.files.grids.grid import Grid
from commands.files.guessing.headings import Header, headings_of, match_header
from commands.files.options import ReadOptions
from commands.files.remarks import Unreadable, quoted
from commands.files.tables.blocks import Block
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


def headers(block: Block, kinds: Sequence[Kind], options: ReadOptions) -> dict[Kind, Header]:
    """Take a table's headings as those of each kind in turn."""
    known = known_words(tuple(kinds)) | set(map(key, options.renames))
    headings, is_across = headings_of(block, known)
    return {kind: match_header(kind, block, headings, options, is_across=is_across) for kind in kinds}


@cache
def known_words(kinds: tuple[Kind, ...]) -> frozenset[str]:
    return frozenset(word for kind in kinds for word in vocabulary(kind)) - {""}


def _outdoes(one: Header, other: Header) -> bool:
    fuller = (len(one.matches), not one.is_inferred) > (len(other.matches), False)
    return set(one.matches) > set(other.matches) or (
        other.is_inferred and fuller and not set(one.matches) < set(other.matches)
    )


def header_of(kind: Kind, block: Block, found: dict[Kind, Header]) -> Header:
    """Give the header of a table whose kind is settled."""
    grid = block.grid
    is_over_figures = any(figure_in(text) is not None for text in block.line(0)) if len(block) else False
    is_worded = all(figure_in(heading) is None for heading in found[kind].headings)
    is_named = len(found[kind].matches) > 2 * found[kind].is_across
    if is_named or (is_over_figures and is_worded):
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
    block: Block, title: str, kinds: Sequence[Kind], found: dict[Kind, Header], every: dict[Kind, Header]
) -> tuple[Header, str | None]:
    """Choose among the headers that are `found` to fit, and give a warning where the name misleads."""
    grid, hint = block.grid, block.caption.file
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
        return header_of(exact, block, every), None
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
