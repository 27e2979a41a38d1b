"""The Lasso path, `min ½|y − Xβ|₂² + δ|β|₁`, for comparison.

With this scaling the penalty is the largest residual correlation, so it shares the selectors' δ.
"""

import warnings

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import lars_path

from ddsviz.core.problem import Problem
from ddsviz.core.results import L1Path

MAX_STEPS = 2000


def lasso_path(problem: Problem, min_delta: float = 0.0, max_size: int | None = None) -> L1Path:
    """Every breakpoint down to `min_delta`, or well past `max_size` variables.

    Forced variables carry no penalty: they are projected out, and fitted to what is left.
    """
    forced = problem.X[:, problem.force_in]
    free = np.setdiff1d(problem.allowed, problem.force_in)
    inverse = np.linalg.pinv(forced)
    X, y = problem.X[:, free], problem.y - forced @ (inverse @ problem.y)
    if forced.size:
        X -= forced @ (inverse @ X)
    top = float(np.abs(y @ X).max(initial=0.0))

    deltas, weights = np.zeros(1), np.zeros((len(free), 1))
    if top > 1e-12 * problem.delta_max:
        # LARS has absolute tolerances, so it is given unit-size columns and a first penalty of 1.
        column_scale, response_scale = problem.norms.max(), top / problem.n
        with warnings.catch_warnings():
            # It warns when it passes over a column that others already span, as indicators do.
            warnings.simplefilter("ignore", ConvergenceWarning)
            alphas, _, weights = lars_path(
                X / column_scale,
                y * column_scale / response_scale,
                method="lasso",
                alpha_min=min(min_delta * (1 - 1e-3) / top, 0.5),
                max_iter=MAX_STEPS if max_size is None else 4 * max_size + 20,
            )
        deltas = np.where(alphas > 1e-7, alphas, 0.0) * top
        weights = np.where(np.abs(weights) > 1e-13 * np.abs(weights).max(), weights, 0.0)
        weights *= response_scale / column_scale**2

    betas = np.zeros((len(deltas), problem.p))
    betas[:, free] = weights.T
    betas[:, problem.force_in] = inverse @ problem.y - betas @ (inverse @ problem.X).T
    coefs = betas / problem.x_scale
    return L1Path(
        deltas=deltas,
        coefs=coefs,
        intercepts=problem.y_offset - coefs @ problem.x_offset,
        names=problem.names,
    )
