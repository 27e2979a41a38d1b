"""Algorithm 2: reweighted ℓ1 for a concave penalty ρ_γ, with γ falling towards zero.

The penalty sees `t = |b|` in the units of `heuristics.scaled`, so γ does not depend on the data's.
The objective is `h = Σ ρ_γ(t_j)`. Each LP minimises h's tangent, and its value is the paper's
stationarity measure `Δ = Σ ρ'_γ(t_j)(|b_j| − t_j)`, which is zero only at a stationary point.
"""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from ddsviz.core.types import Floats, Indices
from ddsviz.solvers.heuristics.expansion import expand_support
from ddsviz.solvers.heuristics.history import History
from ddsviz.solvers.heuristics.projection import Projection
from ddsviz.solvers.lp.weighted import WeightedL1

Penalty = Callable[[Floats, float], tuple[Floats, Floats]]
"""From sizes and γ to ρ_γ and its slope."""
Solve = Callable[[Floats], Floats | None]
"""From weights to the b of least weighted ℓ1 norm; None if there is none, or no time."""

ITERATIONS = 50
TOLERANCE = 1e-5
PROXIMAL_ROUNDS = 30
PROXIMAL_STEPS = 2000


def log_penalty(sizes: Floats, gamma: float) -> tuple[Floats, Floats]:
    whole = np.log1p(1 / gamma)
    return np.log1p(sizes / gamma) / whole, 1 / ((sizes + gamma) * whole)


def power_penalty(sizes: Floats, gamma: float) -> tuple[Floats, Floats]:
    with np.errstate(divide="ignore"):
        return sizes**gamma, gamma * sizes ** (gamma - 1)


PENALTIES: dict[str, Penalty] = {"log": log_penalty, "power": power_penalty}
GAMMAS = {"log": (1.0, 0.3, 0.1, 0.03, 0.01, 0.001), "power": (0.9, 0.7, 0.5, 0.3, 0.1)}


def simplex_solver(history: History) -> Solve:
    program, unit = WeightedL1(history.problem, history.delta), history.scaled.unit

    def solve(weights: Floats) -> Floats | None:
        beta = program.solve(weights / unit, history.clock)
        return None if beta is None else beta / unit

    return solve


def first_order_solver(history: History) -> Solve:
    """The appendix's proximal steps, each solved by the dual gradient method. It is approximate."""
    projection = Projection(history.scaled, history.clock)
    point = np.zeros(history.problem.p)

    def solve(weights: Floats) -> Floats | None:
        nonlocal point
        lightest = weights[weights > 0].min(initial=np.inf)
        # Scaling the weights leaves the LP as it is, and sets the length of the proximal steps.
        weights = weights / lightest if np.isfinite(lightest) else weights
        for _ in range(PROXIMAL_ROUNDS):
            previous, point = point, projection.solve(point, weights, 1e-9, PROXIMAL_STEPS)
            if np.abs(point - previous).max() <= 1e-7:
                break
        return None if history.clock.expired() else np.where(np.abs(point) > 1e-7, point, 0.0)

    return solve


LP_METHODS = {"simplex": simplex_solver, "first_order": first_order_solver}


def reweighted(
    history: History,
    penalty: str = "log",
    gammas: Sequence[float] | None = None,
    lp_method: str = "simplex",
    max_iterations: int = ITERATIONS,
    within: Indices | None = None,
) -> None:
    """Run on the variables `within`, or on all that are allowed."""
    problem, solve = history.problem, LP_METHODS[lp_method](history)
    penalised = np.setdiff1d(problem.allowed if within is None else within, problem.force_in)
    weights = np.full(problem.p, np.inf)
    weights[problem.force_in] = 0.0
    # All slopes are equal at β = 0, so the first step from there is the ℓ1 selector.
    weights[penalised] = 1.0
    point = solve(weights)
    for gamma in GAMMAS[penalty] if gammas is None else gammas:
        for _ in range(max_iterations):
            if point is None or history.clock.expired():
                break
            sizes = np.abs(point[penalised])
            values, slopes = PENALTIES[penalty](sizes, gamma)
            weights[penalised] = slopes
            moved = solve(weights)
            if moved is None:
                break
            gain = np.abs(moved[penalised]) - sizes
            # Rounding can make the LP's answer worse than staying put, which is always allowed.
            stationarity = min(float(np.where(np.isfinite(slopes), slopes, 0.0) @ gain), 0.0)
            beta = history.scaled.unit * point
            history.record("reweighted", beta, gamma, float(values.sum()), stationarity)
            if -stationarity < TOLERANCE:
                break
            point = moved
        if point is None:
            return
        support = np.flatnonzero(point)
        if len(support) < history.monitor.upper and not history.monitor.offer(support):
            # A first-order solution can miss a small coefficient that feasibility needs.
            guide = history.scaled.residual(point)
            expand_support(history, point, guide, gamma)
        if history.clock.expired():
            return


def convergence(history: pd.DataFrame) -> pd.DataFrame:
    """Both sides of Theorem 5, for each of Algorithm 2's rows in a history.

    After K steps at one γ, `least`, the smallest −Δ so far, is at most `bound`, `(h₁ − ĥ) / K`. The
    limit ĥ is never reached, but the last step brings h down to `h + Δ` or less. That stands in for
    it, so `bound` is never looser than the theorem's, and the same proof covers it.
    """
    rows = history[history["stage"] == "reweighted"]
    runs = rows.groupby("parameter", sort=False)
    h, steps = runs["objective"], runs.cumcount() + 1
    fall = h.transform("first") - h.transform("last") - runs["stationarity"].transform("last")
    return rows.assign(least=-runs["stationarity"].cummax(), bound=fall / steps)
