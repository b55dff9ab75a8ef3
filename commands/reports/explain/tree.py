"""Steps turned into trees of plain data, for the terminal, JSON and pages."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from commands.reports.explain.withholding import SOME_WITHHELD, WITHHELD, Hides, Withholding, places_shown
from commands.writers.report import Cell, Field, LongField
from commands.writers.tables.terminal import inert, wrapped
from ledger.errors import count
from ledger.exact import Q, plain
from ledger.kinds import Fact
from ledger.messages import Argument, phrase
from projections.trace import Step, Term, value_of

Node = dict[str, Any]

# A list longer than this shows only its first few.
LONGEST_LIST = 8
FIRST_FEW = 3
ROW_FIELDS = (
    Field("depth", "count"),
    Field("item"),
    LongField("value", "number"),
    Field("unit"),
    Field("formula"),
    Field("section"),
    Field("batch", "count"),
    Field("file"),
    Field("row", "count"),
)
_NO_ORIGIN = (None, "", None)  # a step's batch, file and row


def figure_text(value: Q | int, unit: str = "", *, commas: bool = True) -> str:
    least = 2 if unit.startswith("$") else 0
    return plain(Q(value), places_shown(unit), least, commas=commas)


class Trees:
    """Turns steps into nodes.

    A step met again is not written out twice: its node has `same_as`, the first one's id, and no parts.
    """

    def __init__(self, *, fold: bool, depth: int | None = None, hides: Hides | None = None) -> None:
        self.fold = fold
        self.depth = depth
        self._withholding = Withholding(hides)
        self._ids: dict[Step, int] = {}

    def node(self, step: Step, level: int = 0, *, brief: bool = False) -> Node:
        node: Node = {
            "label": step.label,
            "value": figure_text(step.value, step.unit, commas=False),
            "unit": step.unit,
            "formula": self._formula(step),
            "section": step.section,
        }
        terms, basis = self._shown_parts(step)
        is_one_fact = not terms and len(basis) == 1 and isinstance(basis[0], Fact)
        if step in self._ids and not is_one_fact:
            return node | {"same_as": self._ids[step]}
        is_too_deep = self.depth is not None and level >= self.depth
        if is_too_deep or (brief and not is_one_fact):
            return node | {"parts": [], "folded": len(terms) + len(basis)}
        node["id"] = self._ids.setdefault(step, len(self._ids) + 1)
        node["parts"] = [self.node(term, level + 1) for term in terms]
        is_long = self.fold and len(basis) > LONGEST_LIST
        if is_long:
            node["folded"] = len(basis) - FIRST_FEW
            basis = basis[:FIRST_FEW]
        for part in basis:
            if isinstance(part, Step):
                node["parts"].append(self.node(part, level + 1, brief=is_long))
            else:
                node["parts"].append(self._fact_node(part))
        return node

    def _shown_parts(self, step: Step) -> tuple[list[Step], list[Step | Fact]]:
        """Give the terms that the reader may see, and what else the step rests on."""
        shows = self._withholding.shows
        terms = [term for term in step.terms if isinstance(term, Step) and shows(term)]
        # A fact that a term shows right below needs no second line.
        shown_already: set[Step | Fact] = set(terms)
        for term in terms:
            if len(term.basis) == 1 and isinstance(term.basis[0], Fact):
                shown_already.add(term.basis[0])
        basis = [part for part in dict.fromkeys(step.basis) if shows(part) and part not in shown_already]
        return terms, basis

    def _formula(self, step: Step) -> str:
        texts = []
        for term, is_shown in zip(step.terms, self._withholding.terms_shown(step), strict=True):
            texts.append(_term_text(term) if is_shown else WITHHELD)
        formula = step.formula.format(*texts)
        if self._withholding.shows_basis(step):
            return formula
        return f"{formula} {SOME_WITHHELD}"

    def _fact_node(self, fact: Fact) -> Node:
        values = {}
        for name, text in zip(fact.kind.names, fact.values(), strict=True):
            if text is not None and name not in fact.kind.key:
                values[name] = text
        node: Node = {
            "fact": str(fact),
            "kind": fact.kind.name,
            "key": list(fact.key()),
            "values": values,
            "batch": fact.source.batch,
            "file": None,
            "row": None,
        }
        if self._withholding.shows_origins:
            node.update(file=fact.source.file, row=fact.row)
        return node


def _term_text(term: Term) -> str:
    unit = term.unit if isinstance(term, Step) else ""
    return figure_text(value_of(term), unit)


def value_text(node: Node) -> str:
    text = figure_text(Q(node["value"]), node["unit"])
    return text if node["unit"] in ("", "$") else f"{text} {node['unit']}"


def values_text(node: Node) -> str:
    return ", ".join(f"{name} {text}" for name, text in node["values"].items())


def origin_text(node: Node) -> str:
    batch = f"batch {node['batch']}" if node["batch"] else "not recorded"
    if node["file"] is None:
        return batch
    return f"{batch}, {node['file']}, row {node['row']}"


def _node_text(node: Node) -> str:
    if "fact" in node:
        return f"fact {node['fact']}: {values_text(node)} ({origin_text(node)})"
    text = f"{node['label']}: {value_text(node)}"
    if "same_as" in node:
        return f"{text} (see above)"
    text += f" = {node['formula']}"
    if node["section"]:
        text += f" [{node['section']}]"
    return text


def tree_lines(node: Node, width: int, lead: str = "", margin: str = "") -> Iterator[str]:
    """Draw a tree. `lead` starts the node's own line, and `margin` every line under it."""
    text = _node_text(node)
    parts: Sequence[Node] = node.get("parts", ())
    folded = node.get("folded", 0)
    if folded and not parts:
        text = f"{text} (+{folded:,} folded)"
        folded = 0
    hanging = "|   " if parts else "    "
    yield from wrapped(inert(text), max(width, len(margin) + 30), lead, margin + hanging)
    for number, part in enumerate(parts, 1):
        if number == len(parts) and not folded:
            yield from tree_lines(part, width, f"{margin}`-", f"{margin}  ")
        else:
            yield from tree_lines(part, width, f"{margin}|-", f"{margin}| ")
    if folded:
        more = count(folded, "more", "more")
        yield phrase(f"{margin}`-... {more}; ", Argument("full"), " shows all")


def tree_rows(node: Node, depth: int = 0) -> Iterator[tuple[Cell, ...]]:
    """Give the tree as rows, parents before their parts."""
    # By position, since a market's explanation has a row for each of its facts.
    if "fact" in node:
        origin = (node["batch"], node["file"], node["row"])
        yield (depth, node["fact"], None, "", values_text(node), "", *origin)
        return
    formula = "see above" if "same_as" in node else node["formula"]
    value = Decimal(node["value"])
    yield (depth, node["label"], value, node["unit"], formula, node["section"], *_NO_ORIGIN)
    for part in node.get("parts", ()):
        yield from tree_rows(part, depth + 1)
