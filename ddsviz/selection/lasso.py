"""The Lasso path, `min ½|y − Xβ|₂² + δ|β|₁`, for comparison.

With this scaling the penalty is the largest residual correlation, so it shares the selectors' δ.
"""

import warnings

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import lars_path

from ddsviz.core.clock import Clock
from ddsviz.core.problem import Problem
from ddsviz.core.results import L1Path
from ddsviz.types import Floats

FIRST_STEPS, MAX_STEPS = 128, 2048


def lasso_path(problem: Problem, min_delta: float, max_size: int | None, clock: Clock) -> L1Path:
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
        X /= column_scale
        alphas, weights = _lars(
            X,
            y * column_scale / response_scale,
            min(min_delta * (1 - 1e-3) / top, 0.5),
            MAX_STEPS if max_size is None else 4 * max_size + 20,
            clock,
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


def _lars(X: Floats, y: Floats, lowest: float, most: int, clock: Clock) -> tuple[Floats, Floats]:
    """LARS cannot be interrupted, so it starts again with twice the steps while time allows."""
    steps = min(FIRST_STEPS, most)
    while True:
        began = clock.seconds
        with warnings.catch_warnings():
            # It warns when it passes over a column that others already span, as indicators do.
            warnings.simplefilter("ignore", ConvergenceWarning)
            alphas, _, weights = lars_path(X, y, method="lasso", alpha_min=lowest, max_iter=steps)
        no_time = clock.stopped() or clock.remaining < 3 * (clock.seconds - began)
        if len(alphas) <= steps or steps == most or no_time:
            return alphas, weights
        steps = min(2 * steps, most)
