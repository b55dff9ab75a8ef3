"""Which kind of fact a table holds, by its name and its headings."""

import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from commands.readers import limits
from commands.readers.company import SUBJECTS
from commands.readers.formats.grid import Grid
from commands.readers.guessing.headings import Header, headings_of, match_headers
from commands.readers.options import ReadOptions
from commands.readers.remarks import Unreadable, quoted
from commands.readers.tables.blocks import Block
from commands.readers.tables.vocabulary import vocabulary
from commands.readers.values import mentions
from commands.readers.values.numbers import figure_in
from commands.readers.words import key, says, words
from ledger.errors import some
from ledger.facts.money import Adjustment, Payment, Remittance
from ledger.kinds import Kind
from ledger.messages import Argument, Message

# Words that tell one file of a kind from another, and say nothing of the kind.
_FILLER = re.compile(
    r"\d.*|[vq]\d+|copy|of|final|new|list|data|summer|winter|may|sept"
    r"|jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|june?|july?|aug(ust)?|sep(tember)?|oct(ober)?|(nov|dec)(ember)?"
)
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z0-9])")
_MOST_WORDS_IN_A_KIND = 5
_PLAIN_HEADING = re.compile("[a-z_]+")
_LONGEST_MONTH = 40
_LIKE_REMITTANCES = (Payment.kind, Adjustment.kind)  # they have nearly all of its columns
_NOT_OF_CASH = "month|period|location|locality|zone|reason|due"


class NoTable(Unreadable):
    """Nothing suggests that this holds facts. Beside other files or sheets, it is only passed over."""

    def __init__(self, cause: Message, *, has_figures: bool = False) -> None:
        super().__init__(cause)
        self.has_figures = has_figures  # it looks like the market's figures, so a folder may not hide it


class NamedKinds(NamedTuple):
    """What the name of a file or sheet says of its kind."""

    exact: Kind | None  # the name is this kind's, but for filler
    mentioned: list[Kind]


def kinds_named(title: str, kinds: Sequence[Kind]) -> NamedKinds:
    """Find the kind that a file's or sheet's name is, and all that it mentions."""
    parts = words(_CAMEL_HUMP.sub(" ", title))
    whole = "".join(part for part in parts if not _FILLER.fullmatch(part))
    runs = set()
    for start in range(len(parts)):
        for length in range(1, _MOST_WORDS_IN_A_KIND + 1):
            runs.add("".join(parts[start : start + length]))
    exact = None
    mentioned = []
    for kind in kinds:
        name = key(kind.name)
        spellings = {name, f"{name}s", f"{name}es", f"{name[:-1]}ies"}
        if whole in spellings or key(title) in spellings:
            exact = kind
        if kind is exact or spellings & runs:
            mentioned.append(kind)
    return NamedKinds(exact, mentioned)


def headers(block: Block, kinds: Sequence[Kind], options: ReadOptions) -> dict[Kind, Header]:
    """Take a table's headings as those of each kind in turn."""
    known = known_words(tuple(kinds)) | set(map(key, options.renames))
    headings, is_across = headings_of(block, known)
    return match_headers(kinds, block, headings, options, is_across=is_across)


@cache
def known_words(kinds: tuple[Kind, ...]) -> frozenset[str]:
    """Give the keys of all the headings that any of these kinds knows."""
    return frozenset(word for kind in kinds for word in vocabulary(kind)) - {""}


def _outdoes(one: Header, other: Header) -> bool:
    """Say whether one kind explains a table's headings better than another does."""
    own = set(one.matches)
    others = set(other.matches)
    if own > others:
        return True
    if not other.is_inferred:
        return False
    if len(own) == len(others):
        return not one.is_inferred
    return len(own) > len(others)


def header_of(kind: Kind, block: Block, found: dict[Kind, Header]) -> Header:
    """Give the header of a table whose kind is settled."""
    grid = block.grid
    header = found[kind]
    is_over_figures = len(block) > 0 and any(map(_is_figure, block.line(0)))
    is_worded = not any(map(_is_figure, header.headings))
    # Months that run across make two headings by themselves: their own, and that of their figures.
    is_named = len(header.matches) > (2 if header.is_across else 0)
    if is_named or (is_over_figures and is_worded):
        return header
    needed = ", ".join(column.name for column in kind.columns if not column.optional)
    raise Unreadable(
        Message(
            "no_table",
            f"has no header for {kind.name} in its first {limits.HEADER_ROWS} rows: expected "
            f"{needed}{_first_row(grid)}; add a header, or name the columns with ",
            Argument("renames"),
            _limit_met(grid),
        )
    )


def _is_figure(text: str) -> bool:
    return figure_in(text) is not None


def _limit_met(grid: Grid) -> str:
    """End a message with the limit that cut short the search for a header, if one did."""
    searched = sum(1 for _ in grid.head())
    if grid.keyed or searched == len(grid.rows):
        return ""
    if searched == limits.HEADER_ROWS:
        return f" (the limit for a header is row {limits.HEADER_ROWS})"
    return f" (the limit for filled cells above a header is {limits.CELLS_ABOVE_HEADER:,})"


def _first_row(grid: Grid) -> str:
    """End a message with the first texts of a sheet, if it has any."""
    for _, line in grid.head():
        if any(line):
            texts = [quoted(text) for text in line if text]
            return f", but it begins {some(texts, 4)}"
    return ""


def detect(
    block: Block, title: str, kinds: Sequence[Kind], found: dict[Kind, Header], every: dict[Kind, Header]
) -> tuple[Header, str | None]:
    """Choose among the headers that are `found` to fit, and give a warning where the name misleads."""
    named = kinds_named(title, kinds)
    suggested = _suggested(named, block.caption.file, kinds)
    fitting = [header for header in found.values() if header.convinces]
    if Remittance.kind not in suggested and any(header.kind in _LIKE_REMITTANCES for header in fitting):
        fitting = [header for header in fitting if header.kind is not Remittance.kind]
    best = [header for header in fitting if not any(_outdoes(other, header) for other in fitting)]
    best_names = " or ".join(header.kind.name for header in best)

    agreed = [header for header in best if header.kind in suggested]
    if len(agreed) == 1:
        return agreed[0], None

    rival = _rival_by_name(named, found, fitting, best)
    if rival:
        raise Unreadable(
            Message(
                "unknown_kind",
                f"is named for {rival.name}, but has the columns of {best_names}; say which with ",
                Argument("kind"),
            )
        )
    if named.exact:
        return header_of(named.exact, block, every), None

    near = _nearest(found, named.mentioned)
    if near and all(len(header.matches) < len(near.matches) for header in best):
        if near.missing:
            return near, None
        raise Unreadable(
            Message(
                "unknown_kind",
                f"may hold {near.kind.name}, but most of its columns are unknown; say so with ",
                Argument("kind"),
            )
        )

    if len(best) > 1:
        raise Unreadable(
            Message(
                "unknown_kind",
                f"its columns fit {best_names}; say which with ",
                Argument("kind"),
                ", or name it for its kind",
            )
        )
    if not best:
        raise _unknown_kind(block, found)
    if best[0].kind is Remittance.kind:
        _check_that_it_is_cash(best[0], suggested)
    warning = None
    if named.mentioned:
        misleading = named.mentioned[0].name
        warning = f"read as {best_names}, which its columns show, though its name suggests {misleading}"
    return best[0], warning


def _check_that_it_is_cash(header: Header, suggested: list[Kind]) -> None:
    """Refuse what only fits remittances, if its name or a spare heading speaks of payments or of charges."""
    has_other_heading = any(says(header.headings[at], _NOT_OF_CASH) for at in header.unused)
    if has_other_heading or any(kind in _LIKE_REMITTANCES for kind in suggested):
        cause = "has the columns of remittance, but may hold payment or adjustment; say which with "
        raise Unreadable(Message("unknown_kind", cause, Argument("kind")))


def _unknown_kind(block: Block, found: dict[Kind, Header]) -> NoTable:
    """Make the error for a table whose name and headings show no kind."""
    cause = Message(
        "unknown_kind",
        f"neither its name nor its header shows a kind of fact{_first_row(block.grid)}; give ",
        Argument("kind"),
        ", and ",
        Argument("renames"),
        f" for headings of your own{_limit_met(block.grid)}",
    )
    return NoTable(cause, has_figures=_has_figures(block.grid, found))


def _suggested(named: NamedKinds, file: str, kinds: Sequence[Kind]) -> list[Kind]:
    """List the kinds that a table's own name suggests, or else those that its file's does."""
    if named.exact:
        return [named.exact]
    return named.mentioned or kinds_named(file, kinds).mentioned


def _rival_by_name(
    named: NamedKinds, found: dict[Kind, Header], fitting: list[Header], best: list[Header]
) -> Kind | None:
    """Find a kind that the name stands for, though the headings fit others at least as well."""
    outdone = (header.kind for header in fitting if header.kind in named.mentioned and header not in best)
    rival = named.exact or next(outdone, None)
    if rival is None or not best:
        return None
    if rival in found and any(_outdoes(found[rival], header) for header in best):
        return None
    return rival


def _likeliest_header(grid: Grid) -> list[str]:
    """Give the first of the fullest rows, for a table whose kind is not known."""
    lines = (line for _, line in grid.head())
    return max(lines, key=lambda line: sum(map(bool, line)), default=[])


def _has_figures(grid: Grid, found: dict[Kind, Header]) -> bool:
    """Say whether a table of no known kind seems to hold the market's figures all the same."""
    headings = [text for text in _likeliest_header(grid) if text]
    # A report that the ledger itself wrote may lie beside facts, and is known by its plain headings.
    is_our_report = len(headings) > 3 and all(map(_PLAIN_HEADING.fullmatch, headings))
    if len(headings) < 2 or is_our_report:
        return False
    texts = [text for _, line in grid.head() for text in line if text]
    of_the_market = bool(found) or any(mentions.months(text[:_LONGEST_MONTH]) for text in texts)
    return of_the_market and any(map(_is_figure, texts))


def _nearest(found: dict[Kind, Header], mentioned: list[Kind]) -> Header | None:
    """Find a header so like a kind's that the file must not be passed over."""

    def nearness(header: Header) -> tuple[bool, int, int]:
        return header.kind in mentioned, len(header.matches), -len(header.missing)

    near = [header for header in found.values() if _is_near(header, mentioned)]
    return max(near, key=nearness, default=None)


def _is_near(header: Header, mentioned: list[Kind]) -> bool:
    known = len(header.matches)
    if header.kind in mentioned and known >= len(header.missing):
        return True
    if known < 3:
        return False
    lacks_only_one_column = len(header.missing) == 1 and known > len(header.unused)
    return lacks_only_one_column or _lacks_only_a_unit(header)


def _lacks_only_a_unit(header: Header) -> bool:
    unitless = header.unitless
    return bool(unitless) and set(header.missing) <= {*unitless, SUBJECTS.get(header.kind.name)}
