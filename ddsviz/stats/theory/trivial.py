"""What least squares on all columns shows with no sparsity: a floor on σ, and trivial bounds.

P projects on a space that holds every column. Then `Xh = Pε − P(y − Xβ̂)` for any model β̂, and
`|Pε|₂² / σ²` and `|y − Py|₂² / σ²` are χ² variables.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import linalg, special

from ddsviz.core.problem import Problem
from ddsviz.core.types import Floats
from ddsviz.stats.theory.bounds import Errors
from ddsviz.stats.theory.columns import ROUNDING
from ddsviz.stats.theory.noise import probability_at, varying_columns

WORK = 1e10
"""The most multiplications to spend. Beyond them P is the identity, which is valid but looser."""
FALSE_ALARM = 1e-3
"""The chance that each of the two checks refutes a true σ."""
ALLOWANCE = 1e-10
"""For rounding in a residual, as a share of the response's length."""


@dataclass(frozen=True)
class Span:
    """P's `dimension`, and `outside = |y − Py|₂` on `spare` degrees of freedom.

    `smallest` is a lower bound on the smallest singular value of X, and `outlier` the largest
    entry of `y − Py` in size.
    """

    dimension: int
    spare: int = 0
    outside: float = 0.0
    smallest: float = 0.0
    outlier: float = 0.0

    @property
    def least_sigma(self) -> float:
        """A lower confidence limit on σ. No linear model explains what lies outside the span."""
        if not self.spare:
            return 0.0
        return self.outside / math.sqrt(special.chdtri(self.spare, FALSE_ALARM))

    def too_far_out(self, sigma: float, rows: int) -> bool:
        """Whether `outlier` is beyond Gaussian noise. Projection only shrinks a row's variance."""
        return bool(self.outlier > -sigma * special.ndtri(FALSE_ALARM / (2 * rows)))


def span_of(problem: Problem) -> Span:
    """By a QR factorisation, which unlike a rank decision loses no nearly dependent column."""
    first, p = int(problem.fit_intercept), varying_columns(problem)
    rows = problem.n - first
    if p >= rows or rows * p * p > WORK:
        return Span(rows)
    table = np.c_[np.ones((problem.n, first)), problem.X[:, problem.norms > 0], problem.y]
    basis, triangle = np.linalg.qr(table)
    values = linalg.svdvals(triangle[first:-1, first:-1])
    smallest = max(float(values[-1] - ROUNDING * p * values[0]), 0.0)
    outside = max(float(abs(triangle[-1, -1]) - ALLOWANCE * np.linalg.norm(problem.y)), 0.0)
    return Span(p, rows - p, outside, smallest, outside * float(np.abs(basis[:, -1]).max()))


def trivial_bounds(
    problem: Problem, span: Span, coef: Floats, sigma: float, delta: float
) -> Errors[float]:
    """Bounds on any model's errors, whatever s* is, that hold together with the theorems' at δ."""
    p = varying_columns(problem)
    residual = float(np.linalg.norm(problem.y - problem.X @ problem.to_standard(coef)))
    residual += ALLOWANCE * float(np.linalg.norm(problem.y))
    length = math.sqrt(max(residual**2 - span.outside**2, 0.0))
    if sigma:
        # The theorem's probability rounds a Gaussian tail up. What that leaves over pays for a
        # limit on |Pε|, so the two together still have the theorem's probability.
        spent = 2 * p * special.ndtr(-delta / (sigma * problem.norms.max()))
        left = max(1 - probability_at(problem, sigma, delta) - spent, 0.0)
        length += sigma * math.sqrt(special.chdtri(span.dimension, left))
    miss = length / span.smallest if span.smallest else math.inf
    return Errors(float(p), math.sqrt(p) * miss, miss * miss, length * length)
