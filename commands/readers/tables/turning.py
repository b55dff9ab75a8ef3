"""Tables that lie on their side, with the headings down the left."""

from commands.readers import limits
from commands.readers.formats.grid import Grid, text_of
from commands.readers.tables.lines import count_filled, first_text, sort_of
from commands.readers.values import naming
from commands.readers.words import says

_LONGEST_HEADING = 44
_DEAL_HEADINGS = (
    "counterparty|seller|other party",
    "location|locality|zone|area",
    "buy / sell|b / s|side|direction",
    "status",
    "term|(start|first)( month| date)?",
    "price.*",
    "(contract )?(quantity|volume|[km]w)( [km]w)?",
)
_LEAST_DEAL_HEADINGS = 3
_REQUIREMENT_HEADINGS = ("peak", "lcr|irm|reserve margin|locational", r"derat\w*")
_LEAST_REQUIREMENT_HEADINGS = 2
_LEAST_AREAS = 3


def runs_sideways(grid: Grid) -> bool:
    """Say whether each deal or area has a column, with the headings down the side."""
    if len(grid.rows) > limits.HEADER_ROWS:
        return False
    lines = [line for _, line in grid.head()]
    firsts = [first_text(line) for line in lines if count_filled(line) > 2]
    headings = [text for text in firsts if len(text) <= _LONGEST_HEADING and not sort_of(text)]

    def is_among_headings(pattern: str) -> bool:
        return any(says(text, pattern) for text in headings)

    of_deals = [pattern for pattern in _DEAL_HEADINGS if is_among_headings(f"^({pattern})$")]
    if len(of_deals) >= _LEAST_DEAL_HEADINGS:
        return True
    of_requirements = [pattern for pattern in _REQUIREMENT_HEADINGS if is_among_headings(pattern)]
    return len(of_requirements) >= _LEAST_REQUIREMENT_HEADINGS and any(map(_lists_areas, lines))


def _lists_areas(line: list[str]) -> bool:
    areas = [text for text in line if naming.exact_location(text)]
    return len(areas) >= _LEAST_AREAS


def turned(grid: Grid, *, skip_titles: bool = False) -> Grid:
    """Make rows of a grid's columns. With `skip_titles`, its lone texts stay above the table."""
    titles = []
    kept = []
    for line in zip(*grid.columns, strict=True):
        texts = list(filter(None, map(text_of, line)))
        if not skip_titles or len(texts) > 1:
            kept.append(line)
        elif texts:
            titles.append(texts)
    made = Grid.of([*titles, *zip(*kept, strict=True)], grid.sheet)
    # A user finds each of its rows by the number of the column that it was.
    column_numbers = range(grid.left + 1, grid.left + len(grid.columns) + 1)
    made.rows = [1] * len(titles) + list(column_numbers)
    made.delimiter = grid.delimiter
    return made
