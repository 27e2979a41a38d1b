"""The theorems' bounds on `h = β̂ − β*`, for the standardised problem.

They all hold whenever `|X'ε|∞ ≤ δ` and β* has at most s nonzeros. Whether that may be taken for
granted is for `promise.py` to say. The prediction bounds are on `|Xh|₂²`, without the paper's
factor 1/n: with unit-norm columns its proof gives this sharper form.
"""

import math
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ddsviz.core.problem import Problem
from ddsviz.core.types import Floats
from ddsviz.stats.theory.eigenvalue import SparseEigenvalue
from ddsviz.stats.theory.restricted import Bracket, RestrictedEigenvalues

T = TypeVar("T")


@dataclass(frozen=True)
class Bound:
    """A theorem's bound, whose constant is known only within a bracket.

    `proved` uses the constant's lower bound. `at_best` uses its upper bound: the theorem can give
    no less than this, however long the search runs. `trivial` holds without the theorem.
    """

    proved: float
    at_best: float
    trivial: float = math.inf

    @property
    def value(self) -> float:
        """The bound to quote."""
        return min(self.proved, self.trivial)

    @property
    def capped(self) -> bool:
        return self.trivial < self.proved


class Errors(NamedTuple, Generic[T]):
    """One entry for each of `|β̂|₀`, `|h|₁`, `|h|₂²` and `|Xh|₂²`."""

    size: T
    absolute: T
    squared: T
    prediction: T


def actual_errors(problem: Problem, coef: Floats, true_coef: Floats) -> Errors[float]:
    """The four quantities for a fitted model. Both vectors are in the user's units."""
    miss = problem.to_standard(coef - true_coef)
    # Without noise the bounds are 0, and rounding must not seem to break them.
    miss[np.abs(miss) <= 1e-10 * np.abs(problem.to_standard(true_coef)).max()] = 0.0
    return Errors(
        float(np.count_nonzero(coef)),
        float(np.abs(miss).sum()),
        float(miss @ miss),
        float(np.sum((problem.X @ miss) ** 2)),
    )


def l0_bounds(
    gamma: SparseEigenvalue | Bracket, s: int, delta: float, psi: float = 0.0
) -> Errors[Bound]:
    """Theorem 3 from γ(2s) or γ̃. With ψ > 0 it is Theorem 4, from γ(`order_for(s, ψ)`).

    The proofs use optimality only to limit the size. So these hold for any model that meets δ with
    at most `(1 + ψ)·s` variables, whatever box it was sought in.
    """
    reach = (2 + psi) * s
    return Errors(
        Bound((1 + psi) * s, (1 + psi) * s),
        _over(2 * reach * delta, gamma, 2),
        _over(4 * reach * delta**2, gamma, 4),
        _over(4 * reach * delta**2, gamma, 2),
    )


def order_for(s: int, psi: float) -> int:
    """The most nonzeros that h can have in Theorem 4: `(2 + ψ)·s`, rounded down."""
    return math.floor((2 + psi) * s + 1e-9)


def minimum_signal(bounds: Errors[Bound]) -> float:
    """A true variable above this size is in the model: to miss it would break a bound on h."""
    return math.sqrt(bounds.squared.value)


def selector_bounds(kappas: RestrictedEigenvalues, s: int, delta: float) -> Errors[Bound]:
    """The ℓ1 Dantzig selector at δ, with m = s. Nothing bounds its size."""
    kappa = kappas.selector
    return Errors(
        Bound(math.inf, math.inf),
        _over(8 * s * delta, kappa.narrow, 2),
        _over(64 * s * delta**2, kappa.wide, 4),
        _over(16 * s * delta**2, kappa.narrow, 2),
    )


def lasso_bounds(kappas: RestrictedEigenvalues, s: int, delta: float) -> Errors[Bound]:
    """The minimiser of `½|y − Xβ|₂² + 2δ·|β|₁`, with m = s."""
    kappa = kappas.lasso
    return Errors(
        _over(64 * kappas.largest * s, kappa.narrow, 2),
        _over(32 * s * delta, kappa.narrow, 2),
        _over(1024 * s * delta**2, kappa.wide, 4),
        _over(64 * s * delta**2, kappa.narrow, 2),
    )


def _over(top: float, constant: SparseEigenvalue | Bracket, power: int) -> Bound:
    bottoms = (constant.lower**power, constant.upper**power)
    return Bound(*(top / bottom if bottom > 0 else math.inf for bottom in bottoms))
