"""The reliability surface: the logarithm of the LOLE, as a polynomial in the Localities' percentages.

Floats find the coefficients. They are then rounded, and every use of the surface that decides is exact.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Context
from itertools import combinations
from math import prod

import numpy as np
from numpy.typing import NDArray

from ledger.errors import SettlementError, count
from ledger.exact import ZERO, Q, rounded, to_decimal, total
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
        terms = []
        for monomial, coefficient in self.coefficients.items():
            distances = [away[index] for index in monomial]
            terms.append(prod(distances, start=coefficient))
        return total(terms)

    def lole(self, pcts: Sequence[Q]) -> Q:
        return Q(_PRECISE.power(10, to_decimal(self.log_lole(pcts), 20)))

    def point(self, run: LcrRun) -> list[Q]:
        return [run.pct(area) for area in self.areas]

    def worst_run(self) -> tuple[LcrRun, Q]:
        """Give the run that the surface is furthest from, and by what percentage of its LOLE."""
        worst = max(self.runs, key=self._miss_pct)
        return worst, self._miss_pct(worst)

    def _miss_pct(self, run: LcrRun) -> Q:
        return abs(self.lole(self.point(run)) / run.lole - 1) * 100

    def r_squared(self) -> Q:
        logs = [_log(run.lole) for run in self.runs]
        mean = total(logs) / len(logs)
        unexplained = ZERO
        variation = ZERO
        for run, log in zip(self.runs, logs, strict=True):
            unexplained += (self.log_lole(self.point(run)) - log) ** 2
            variation += (log - mean) ** 2
        return 1 - unexplained / (variation or 1)

    def explained(self, pcts: Sequence[Q]) -> Step:
        """Give `log_lole` with its explanation."""
        fitted = passed_on(SECTION, "", "fitted by least squares to these runs")
        parts = []
        for monomial, factor in self.coefficients.items():
            if not monomial:
                parts.append(fitted("at the mean of the runs", PUBLIC, self.runs, figure=factor))
                continue
            terms = {"factor": factor}
            for name, index in zip(("one", "other"), monomial, strict=False):
                terms[name] = pcts[index]
                terms[f"{name}_mean"] = self.centre[index]
            areas = " and ".join(self.areas[index] for index in monomial)
            term_rule = _TERM_RULES[len(monomial) - 1]
            parts.append(term_rule(f"term in {areas}", PUBLIC, **terms))
        return summed("logarithm of the LOLE, which may not exceed -1", parts, "", PUBLIC, SECTION)


def _log(lole: Q) -> Q:
    return Q(_PRECISE.log10(to_decimal(lole, 20)))


def fit(runs: Sequence[LcrRun], areas: Sequence[str], runs_name: str) -> Surface:
    """Fit three forms, and choose the one that best predicts each run from the others."""
    forms = _forms(len(areas))
    needed = len(forms["linear"]) + 1
    if len(runs) < needed:
        verb = "is" if len(runs) == 1 else "are"
        cause = f"a fit needs at least {needed} of {runs_name}, and there {verb} {count(len(runs), 'run')}"
        raise SettlementError(Message("missing_fact", cause))
    centre = [_mean_pct(runs, area) for area in areas]
    away = np.array([_distances(run, areas, centre) for run in runs])
    logs = np.array([float(_log(run.lole)) for run in runs])
    best = None
    least_error = np.inf
    for form, terms in forms.items():
        design = np.column_stack([away[:, list(term)].prod(axis=1) for term in terms])
        if len(runs) <= len(terms) or np.linalg.matrix_rank(design, tol=1e-6) < len(terms):
            continue
        coefficients, error = _least_squares(design, logs)
        if best is None or error + 1e-9 < least_error * _GAIN:
            best = Surface(form, areas, runs, centre, dict(zip(terms, coefficients, strict=True)))
            least_error = error
    if best is None:
        cause = f"{runs_name} do not vary each Locality apart from the others; add runs that do"
        raise SettlementError(Message("missing_fact", cause))
    return best


def _forms(localities: int) -> dict[str, list[Monomial]]:
    """Give the terms of each form, from the simplest."""
    indices = range(localities)
    linear: list[Monomial] = [(), *((index,) for index in indices)]
    squares = [(index, index) for index in indices]
    return {
        "linear": linear,
        "quadratic without cross terms": [*linear, *squares],
        "quadratic": [*linear, *squares, *combinations(indices, 2)],
    }


def _mean_pct(runs: Sequence[LcrRun], area: str) -> Q:
    return rounded(total(run.pct(area) for run in runs) / len(runs), 1)


def _distances(run: LcrRun, areas: Sequence[str], centre: Sequence[Q]) -> list[float]:
    return [float(run.pct(area) - mean) for area, mean in zip(areas, centre, strict=True)]


def _least_squares(design: NDArray[np.float64], logs: NDArray[np.float64]) -> tuple[list[Q], float]:
    """Give the rounded coefficients, and the error in predicting each run from the others."""
    inverse = np.linalg.pinv(design)
    factors = inverse @ logs
    coefficients = [rounded(Q(factor), COEFFICIENT_PLACES) for factor in factors.tolist()]
    leverage = np.einsum("ij,ji->i", design, inverse)
    spare = 1 - leverage
    # A run that alone fixes a coefficient cannot be predicted from the others.
    if spare.min() <= 1e-9:
        return coefficients, np.inf
    residuals = logs - design @ factors
    return coefficients, float(np.linalg.norm(residuals / spare))
