"""The Discrete Dantzig Selector along a falling grid of δ, each fit helped by the others."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ddsviz.core.claims import Status
from ddsviz.core.clock import Clock
from ddsviz.core.options import Options
from ddsviz.core.problem import Problem
from ddsviz.core.results import L0Fit, LinearModel
from ddsviz.fitting.l0 import solve_l0
from ddsviz.fitting.paper import HeuristicFit
from ddsviz.solvers.heuristics.local_search import LocalSearch

NEIGHBOURS = 3


@dataclass(frozen=True)
class GridFit:
    """The smallest model known at one δ of the grid, and what is proved about it there."""

    model: LinearModel
    status: Status


def sweep_l0(
    problem: Problem,
    deltas: Sequence[float],
    time_limit: float,
    warm: Sequence[HeuristicFit],
    clock: Clock,
) -> list[L0Fit]:
    """Solve at each of these falling δ, unless the last model found is still feasible there.

    Each search starts from the `warm` model for its δ, or from a smaller neighbour of the last fit.
    """
    fits: list[L0Fit] = []
    local = LocalSearch(problem, math.inf, seed=0)
    for delta, heuristic in zip(deltas, warm, strict=False):
        if clock.stopped() or (fits and fits[-1].achieved_delta <= delta):
            continue
        starts = [heuristic.coef]
        for _ in range(NEIGHBOURS if fits else 0):
            beta = local.neighbour(problem.to_standard(fits[-1].coef), delta, clock)
            starts += [] if beta is None else [beta]
        start = min(starts, key=lambda coef: int(np.count_nonzero(coef)))
        options = Options(
            effort="brief", time_limit=time_limit, threads=1, warm_start=start, stop=clock.stopped
        )
        fits.append(solve_l0(problem, delta, options))
    return fits


def best_at(
    delta: float, problem: Problem, fits: Sequence[L0Fit], warm: Sequence[HeuristicFit]
) -> GridFit:
    """A model found at one δ serves at every larger δ, and a lower bound at every smaller one."""
    models: list[L0Fit | HeuristicFit] = [*fits, *warm]
    model = min(
        (one for one in models if one.achieved_delta <= problem.limit(delta)),
        key=lambda one: (one.size, one.achieved_delta),
    )
    proofs = [fit for fit in fits if fit.delta >= delta and fit.lower_bound == model.size]
    if not proofs:
        return GridFit(model, Status.TIME_LIMIT)
    boxed = all(fit.assumptions for fit in proofs)
    return GridFit(model, Status.OPTIMAL_IN_BOX if boxed else Status.OPTIMAL)
