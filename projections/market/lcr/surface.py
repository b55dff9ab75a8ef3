"""The reliability surface: the logarithm of the LOLE, as a polynomial in the Localities' percentages.

Floats find the coefficients. They are then rounded, and every use of the surface that decides is exact.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Context
from itertools import combinations
from math import prod

import numpy as np

from ledger.errors import SettlementError, count
from ledger.exact import Q, rounded, to_decimal, total
from ledger.facts.lcr import LcrRun
from ledger.messages import Message
from projections.market.lcr.floors import SECTION
from projections.trace import PUBLIC, Step, passed_on, rule, summed

# 5.11.4(b): no more than 0.1 days a year, whose logarithm to base 10 is exact.
MOST_LOG_LOLE = Q(-1)
COEFFICIENT_PLACES = 8
_PRECISE = Context(prec=30)
# A richer form must do this much better at predicting a run that it was not shown.
_GAIN = 0.9

_TERM_RULES = (
    rule(SECTION, "", "{factor} x ({one} - {one_mean})"),
    rule(SECTION, "", "{factor} x ({one} - {one_mean}) x ({other} - {other_mean})"),
)

# The places of the Localities whose distances from the centre are multiplied together.
Monomial = tuple[int, ...]


@dataclass(frozen=True)
class Surface:
    form: str
    areas: Sequence[str]
    runs: Sequence[LcrRun]
    centre: Sequence[Q]
    coefficients: dict[Monomial, Q]

    def log_lole(self, pcts: Sequence[Q]) -> Q:
        away = [pct - mean for pct, mean in zip(pcts, self.centre, strict=True)]
        return total(prod((away[at] for at in term), start=c) for term, c in self.coefficients.items())

    def lole(self, pcts: Sequence[Q]) -> Q:
        return Q(_PRECISE.power(10, to_decimal(self.log_lole(pcts), 20)))

    def point(self, run: LcrRun) -> list[Q]:
        return [run.pct(area) for area in self.areas]

    def worst_run(self) -> tuple[LcrRun, Q]:
        """The run that the surface is furthest from, and by what percentage of its LOLE."""
        misses = ((run, abs(self.lole(self.point(run)) / run.lole - 1) * 100) for run in self.runs)
        return max(misses, key=lambda miss: miss[1])

    def r_squared(self) -> Q:
        logs = [_log(run.lole) for run in self.runs]
        mean = total(logs) / len(logs)
        left = total((self.log_lole(self.point(r)) - y) ** 2 for r, y in zip(self.runs, logs, strict=True))
        return 1 - left / (total((y - mean) ** 2 for y in logs) or 1)

    def explained(self, pcts: Sequence[Q]) -> Step:
        fitted, parts = passed_on(SECTION, "", "fitted by least squares to these runs"), []
        for term, factor in self.coefficients.items():
            if not term:
                parts.append(fitted("at the mean of the runs", PUBLIC, self.runs, figure=factor))
                continue
            terms = {"factor": factor}
            for name, at in zip(("one", "other"), term, strict=False):
                terms |= {name: pcts[at], f"{name}_mean": self.centre[at]}
            label = f"term in {' and '.join(self.areas[at] for at in term)}"
            parts.append(_TERM_RULES[len(term) - 1](label, PUBLIC, **terms))
        return summed("logarithm of the LOLE, which may not exceed -1", parts, "", PUBLIC, SECTION)


def _log(lole: Q) -> Q:
    return Q(_PRECISE.log10(to_decimal(lole, 20)))


def fit(runs: Sequence[LcrRun], areas: Sequence[str], what: str) -> Surface:
    """Of three forms, the one that best predicts each run from the others. `what` names the runs."""
    places = range(len(areas))
    plane: list[Monomial] = [(), *((at,) for at in places)]
    squares = [*plane, *((at, at) for at in places)]
    forms = {
        "linear": plane,
        "quadratic without cross terms": squares,
        "quadratic": [*squares, *combinations(places, 2)],
    }
    if len(runs) <= len(plane):
        raise SettlementError(
            Message(
                "missing_fact",
                f"a fit needs at least {len(plane) + 1} of {what}, and there {_are(len(runs))}",
            )
        )
    centre = [rounded(total(run.pct(area) for run in runs) / len(runs), 1) for area in areas]
    away = np.array([[float(run.pct(area) - centre[at]) for at, area in enumerate(areas)] for run in runs])
    logs, best, least = np.array([float(_log(run.lole)) for run in runs]), None, np.inf
    for form, terms in forms.items():
        design = np.column_stack([away[:, term].prod(axis=1) for term in map(list, terms)])
        if len(runs) <= len(terms) or np.linalg.matrix_rank(design, tol=1e-6) < len(terms):
            continue
        inverse = np.linalg.pinv(design)
        factors, spare = inverse @ logs, 1 - np.einsum("ij,ji->i", design, inverse)
        # A run that alone fixes a coefficient cannot be predicted from the others.
        error = np.linalg.norm((logs - design @ factors) / spare) if spare.min() > 1e-9 else np.inf
        if best is None or error + 1e-9 < least * _GAIN:
            exact = [rounded(Q(factor), COEFFICIENT_PLACES) for factor in factors.tolist()]
            best, least = (
                Surface(form, areas, runs, centre, dict(zip(terms, exact, strict=True))),
                float(error),
            )
    if best is None:
        raise SettlementError(
            Message(
                "missing_fact", f"{what} do not vary each Locality apart from the others; add runs that do"
            )
        )
    return best


def _are(number: int) -> str:
    return f"{'is' if number == 1 else 'are'} {count(number, 'run')}"
