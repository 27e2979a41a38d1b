"""The noise level σ, and the δ that the theorems derive from it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ddsviz.core.checks import check_count, check_number
from ddsviz.core.clock import Clock
from ddsviz.core.errors import InputError
from ddsviz.core.problem import Problem, make_problem
from ddsviz.core.types import Data, Floats
from ddsviz.stats.lasso import lasso_at

SPARE_ROWS = 20
"""Least squares is trusted with this many residual degrees of freedom, or with half the rows."""
LEAST_SQUARES_WORK = 5e10
FOLDS = 5
LARGE_MODEL, PATIENCE = 100, 3
"""Beyond this size the path is slow, so it ends this many penalties after the lowest error."""


@dataclass(frozen=True)
class NoiseEstimate:
    """An estimate of the noise's standard deviation.

    Attributes
    ----------
    sigma : float
        σ, in the response's units.
    method : str
        Where it comes from, in words that read well after "estimated from".
    """

    sigma: float
    method: str


def theorem_delta(sigma: float, p: int, a: float = 0.0) -> float:
    """The δ of the paper's error bounds: `σ·√(2(1 + a)·log p)`.

    Parameters
    ----------
    sigma : float
        The noise's standard deviation.
    p : int
        The number of columns, each of unit norm.
    a : float
        Zero or more. It raises both δ and `theorem_probability`.

    Returns
    -------
    float
        δ, on the standardised problem.

    Examples
    --------
    >>> import ddsviz
    >>> round(ddsviz.theorem_delta(1.0, 100), 3)
    3.035
    """
    spread = 2 * (1 + check_number(a, "a")) * math.log(check_count(p, "p", least=1))
    return check_number(sigma, "sigma") * math.sqrt(spread)


def theorem_probability(p: int, a: float = 0.0) -> float:
    """The chance, at least, that Gaussian noise leaves β* feasible at `theorem_delta`.

    It needs independent noise whose true level is at most the σ in that δ. With an estimated σ it
    is only a guide. It is the error bounds' probability only if s* is no smaller than the true
    size, and a fit's own size is a lower bound on that.

    Parameters
    ----------
    p, a
        See `theorem_delta`.

    Returns
    -------
    float
        `1 − p^(−a) / √(π·log p)`, or 0 for a single column.
    """
    a = check_number(a, "a")
    if check_count(p, "p", least=1) == 1:
        return 0.0
    return 1 - p**-a / math.sqrt(math.pi * math.log(p))


def varying_columns(problem: Problem) -> int:
    """The theorems' p: a constant column adds no constraint."""
    return max(int(np.count_nonzero(problem.norms)), 1)


def problem_delta(problem: Problem, sigma: float, a: float = 0.0) -> float:
    """The theorem's δ for this problem. Columns left unscaled count with their largest norm."""
    return theorem_delta(sigma, varying_columns(problem), a) * float(problem.norms.max())


def probability_at(problem: Problem, sigma: float, delta: float) -> float:
    """The theorem's probability for the a that gives this δ. It is 0 if that a is negative."""
    p, least = varying_columns(problem), problem_delta(problem, sigma)
    if sigma == 0:
        return 1.0
    # A δ typed from the screen has six digits.
    if p == 1 or delta < least * (1 - 1e-5):
        return 0.0
    return theorem_probability(p, max(min(delta / least, 1e3) ** 2 - 1, 0.0))


def estimate_sigma(
    X: Data, y: Data, *, fit_intercept: bool = True, standardize: bool = True
) -> NoiseEstimate:
    """Estimate the noise level σ as `√(RSS / residual degrees of freedom)`.

    The residuals are those of least squares on all columns when rows are plentiful, and those of
    a cross-validated Lasso otherwise.

    Parameters
    ----------
    X, y : array-like
        The predictors and the response, as in `fit_l0`.
    fit_intercept, standardize
        How the data are prepared: see `fit_l0`.

    Returns
    -------
    NoiseEstimate
        σ, and which fit it comes from.

    Examples
    --------
    >>> import ddsviz
    >>> data = ddsviz.load_sample("diabetes")
    >>> round(ddsviz.estimate_sigma(data.X, data.y).sigma, 1)
    54.2
    """
    return estimate_noise(make_problem(X, y, fit_intercept=fit_intercept, standardize=standardize))


def estimate_noise(problem: Problem, clock: Clock | None = None) -> NoiseEstimate:
    """`estimate_sigma` on an unweighted problem. A clock that expires leaves fewer folds."""
    rows, p = problem.n - problem.fit_intercept, varying_columns(problem)
    X = problem.X
    if not problem.standardize:
        X = X / problem.divisors
    few_rows = problem.n < 2 * FOLDS
    plentiful = rows - p >= min(SPARE_ROWS, rows / 2) and rows * p * p <= LEAST_SQUARES_WORK
    if plentiful or (few_rows and rows > p):
        beta, _, rank, _ = np.linalg.lstsq(X, problem.y)
        used, fit = int(rank), "least squares on all columns"
    elif few_rows:
        raise InputError(
            f"σ cannot be estimated from {problem.n} rows and {p} columns. Give σ yourself."
        )
    else:
        beta = _cross_validated_lasso(X, problem.y, clock or Clock())
        used = int(np.count_nonzero(beta))
        fit = f"a cross-validated Lasso with {used} variable{'' if used == 1 else 's'}"
    sigma = float(np.linalg.norm(problem.y - X @ beta)) / math.sqrt(rows - used)
    return NoiseEstimate(sigma, f"the residuals of {fit} ({rows - used} degrees of freedom)")


def _cross_validated_lasso(X: Floats, y: Floats, clock: Clock) -> Floats:
    def solutions(X: Floats, y: Floats, penalties: Floats) -> Iterator[Floats]:
        return lasso_at(make_problem(X, y, fit_intercept=False, standardize=False), penalties)

    largest = np.abs(y @ X).max()
    if largest == 0:
        return np.zeros(X.shape[1])
    penalties = largest * np.geomspace(1, 0.01, 30)
    errors = np.zeros(len(penalties))
    folds = np.random.default_rng(0).permutation(len(y)) % FOLDS
    for fold in range(FOLDS):
        train, test = folds != fold, folds == fold
        for i, beta in enumerate(solutions(X[train], y[train], penalties * train.mean())):
            errors[i] += np.sum((y[test] - X[test] @ beta) ** 2)
            overfitting = i >= errors[: i + 1].argmin() + PATIENCE
            if np.count_nonzero(beta) > LARGE_MODEL and (overfitting or clock.expired()):
                penalties, errors = penalties[: i + 1], errors[: i + 1]
                break
        if clock.expired():
            break
    path = solutions(X, y, penalties[: int(errors.argmin()) + 1])
    # A fit that nearly interpolates leaves too few degrees of freedom to measure anything.
    return [beta for beta in path if np.count_nonzero(beta) <= 0.75 * len(y)][-1]
