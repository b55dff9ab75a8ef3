"""The page docs/facts.md, made from the definitions of the kinds: `make docs`."""

from collections.abc import Iterator

from commands.readers.deals import Deal
from ledger.catalog import kinds_of, subjects
from ledger.kinds import Kind

INTRODUCTION = """\
# Facts

<!-- Made by `make docs` from the definitions in ledger/facts. -->

A fact is one row of one kind. Its **key**, in bold, says what it is about: a later row with the same key
is a correction, which replaces the whole row. `?` marks an optional column. `icap-ledger template KIND`
gives a file to fill in, and [Input files](files.md) lists the other spellings that are read. The rows of one
`deal`, or of one `customer`'s account, are [replaced together](lists.md).

| Takes | Meaning |
|---|---|
| month, quarter, date | `2021-06`, `2021Q3`, `2021-06-16` |
| period | `2021-summer` is May to October 2021; `2021-winter` is November 2021 to April 2022. Where a column takes a month or a period, a period makes six facts |
| year | A Capability Year, named by its first May |
| time | New York time unless it has an offset. One that comes twice there, or never, is refused |
| area | Nested. `NYCA` holds `G-J` (from May 2014) and `LI`; `G-J` holds `NYC` |
| location | An area without those inside it: `ROS`, `GHI`, `NYC`, `LI`. Or external: `HQ`, `IESO`, `NE`, `PJM` |
| auction | `monthly` is the Monthly Auction just before the month; an earlier one is named for its first delivery month |
| district | Stored in capitals |
| price | $/kW-month, so one MW for a month costs 1,000 x price |
| percent, fraction | A percent of 80.3 is written `80.3`. A fraction is below 1, so 8.77% is `0.0877` |
| amount, cash | Dollars. Cash is in whole cents |
| id | A name or number of your own choosing |

Import refuses a malformed value, an unknown participant or SCR, and a key that is repeated in one file or
that two files disagree on. Other checks only warn, since facts arrive in any order;
[`check`](checks.md) lists them all.

The kinds under the first two headings are enough for an ordinary month, and [`setting`](#setting) holds the
ledger's choices. The [glossary](glossary.md) explains the market's words, and the [rules](rules.md) say what
is worked out from each fact."""


def _section(kind: Kind) -> Iterator[str]:
    yield from (
        f"### `{kind.name}`",
        "",
        kind.about + (f" Tariff {kind.section}." if kind.section else ""),
        "",
    )
    yield from ("| Column | Takes | Note |", "|---|---|---|")
    for c in kind.columns:
        name = (f"**{c.name}**" if c.key else c.name) + ("?" if c.optional else "")
        takes = ", ".join(c.form.choices) if c.form.family == "choice" else c.form.name
        note = ". ".join(filter(None, (c.note, c.default and f"Blank: {c.default}")))
        yield f"| {name} | {takes} | {note} |"
    yield ""


def reference() -> str:
    lines = [INTRODUCTION, ""]
    for subject, heading in subjects().items():
        kinds = kinds_of(subject)
        if subject == "trading":
            kinds.append(Deal.kind)
        lines += [f"## {heading}", "", *(line for kind in kinds for line in _section(kind))]
    return "\n".join(lines)


if __name__ == "__main__":
    print(reference(), end="")
