"""Logistic regression on the variables of a linear model of a yes/no response.

Cross-validation makes thousands of these small fits, and each must tell whether its maximum exists,
which scikit-learn's does not. So this is Newton's method itself.
"""

import numpy as np
from scipy.special import expit, log_expit

from ddsviz.core.results import L1Fit, LinearModel
from ddsviz.core.types import Floats

PRIOR, INTERCEPT_PRIOR = 2.5, 10.0
"""Under separation, the standard deviations of the normal priors on the log-odds.

The first is for the step between a column's two values, or for two of its standard deviations.
"""
_STEPS, _SETTLED = 25, 1e-7


def log_loss(y: Floats, log_odds: Floats, weights: Floats | None = None) -> float:
    """The mean of −log(the probability given to what happened)."""
    return float(np.average(-log_expit(np.where(y > 0, log_odds, -log_odds)), weights=weights))


def refit_logistic(
    model: LinearModel, columns: Floats, y: Floats, weights: Floats, standardize: bool
) -> tuple[LinearModel, bool]:
    """A model of the log-odds on `columns`, which are the support's, and whether they separate y.

    ℓ1 and the Lasso keep the proportions of their shrunken coefficients, since shrinking is their
    strength: only their common factor is fitted. Any other model keeps its ridge.
    """
    shape = model.coef[model.support] if isinstance(model, L1Fit) else None
    if shape is not None:
        columns = (columns @ shape)[:, None]
    centre = np.average(columns, axis=0, weights=weights)
    norms = np.sqrt(weights @ (columns - centre) ** 2)
    norms[norms <= 1e-14 * np.abs(centre) * np.sqrt(weights.sum())] = np.inf
    design = np.c_[np.full(len(y), weights.sum() ** -0.5), (columns - centre) / norms]

    beta, share = None, np.average(y, weights=weights)
    if model.ridge and shape is None and 0 < share < 1:
        # At the empty model the curvature is p(1 − p) times that of least squares.
        ridge = model.ridge * share * (1 - share) / np.where(standardize, 1.0, norms**2)
        beta = _newton(design, y, weights, np.r_[0.0, ridge])
    elif 0 < share < 1:
        # An orthonormal basis drops dependent columns, and keeps the test of convergence sharp.
        _, values, axes = np.linalg.svd(design * np.sqrt(weights)[:, None], full_matrices=False)
        basis = (axes.T / np.maximum(values, 1e-300))[:, values > 1e-10 * values[0]]
        found = _newton(design @ basis, y, weights, np.zeros(basis.shape[1]))
        beta = None if found is None else basis @ found
    separated = beta is None
    if beta is None:
        prior = _prior_precision(design, weights)
        beta = _newton(design, y, weights, prior, insist=True)
        assert beta is not None

    slopes = beta[1:] / norms
    coef = np.zeros(len(model.coef))
    coef[model.support] = slopes if shape is None else slopes * shape
    intercept = float(beta[0] * design[0, 0] - centre @ slopes)
    plain = {name: getattr(model, name) for name in ("support", "names", "ridge", "groups")}
    return LinearModel(coef=coef, intercept=intercept, **plain), separated


def _prior_precision(design: Floats, weights: Floats) -> Floats:
    low, high = design.min(axis=0), design.max(axis=0)
    two_valued = ((design == low) | (design == high)).all(axis=0) & (low < high)
    spans = np.where(two_valued, high - low, 2 / np.sqrt(weights.sum()))
    return np.r_[design[0, 0] / INTERCEPT_PRIOR, spans[1:] / PRIOR] ** 2


def _newton(
    design: Floats, y: Floats, weights: Floats, penalty: Floats, insist: bool = False
) -> Floats | None:
    """The penalised maximum, or None if the log-odds keep growing, as under separation."""

    def objective(beta: Floats) -> float:
        return weights.sum() * log_loss(y, design @ beta, weights) + penalty @ beta**2 / 2

    beta = np.zeros(design.shape[1])
    value, signs = objective(beta), 2 * y - 1
    for _ in range(_STEPS * (1 + 3 * insist)):
        log_odds = design @ beta
        if not penalty.any() and (signs * log_odds > 0)[weights > 0].all():
            return None
        missed = expit(-signs * log_odds)
        gradient = (weights * signs * missed) @ design - penalty * beta
        curvature = (design.T * (weights * missed * (1 - missed))) @ design
        step = np.linalg.solve(curvature + np.diag(penalty + 1e-14), gradient)
        if np.abs(design @ step)[weights > 0].max() < _SETTLED:
            return beta + step
        while (lower := objective(beta + step)) > value * (1 + 1e-12):
            step /= 2
        beta, value = beta + step, lower
    return beta if insist else None
