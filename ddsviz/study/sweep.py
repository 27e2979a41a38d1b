"""The Discrete Dantzig Selector along a falling grid of δ, each fit helped by the others."""

from collections.abc import Sequence
from dataclasses import dataclass

from ddsviz.core.clock import Clock
from ddsviz.core.problem import Problem
from ddsviz.core.results import L0Fit, LinearModel, Status
from ddsviz.fitting.l0 import solve_l0
from ddsviz.fitting.paper import HeuristicFit
from ddsviz.types import Floats


@dataclass(frozen=True)
class GridFit:
    """The smallest model known at one δ of the grid, and what is proved about it there."""

    model: LinearModel
    status: Status


def sweep_l0(
    problem: Problem, grid: Floats, time_limit: float, known: Sequence[HeuristicFit], clock: Clock
) -> list[GridFit]:
    """A model found at one δ serves at every larger δ, and a lower bound at every smaller one.

    `known` are models from elsewhere, used wherever the search finds nothing smaller.
    """
    fits: list[L0Fit] = []
    for delta in grid:
        if not fits or (fits[-1].achieved_delta > delta and not clock.expired()):
            fits.append(
                solve_l0(problem, delta, time_limit=time_limit, threads=1, stop=clock.expired)
            )
    if clock.expired():
        return []
    return [_best_at(delta, problem, fits, known) for delta in grid]


def _best_at(
    delta: float, problem: Problem, fits: Sequence[L0Fit], known: Sequence[HeuristicFit]
) -> GridFit:
    models: list[L0Fit | HeuristicFit] = [*fits, *known]
    model = min(
        (one for one in models if one.achieved_delta <= problem.limit(delta)),
        key=lambda one: (one.size, one.achieved_delta),
    )
    proofs = [fit for fit in fits if fit.delta >= delta and fit.lower_bound == model.size]
    if not proofs:
        return GridFit(model, Status.TIME_LIMIT)
    boxed = all(fit.assumptions for fit in proofs)
    return GridFit(model, Status.OPTIMAL_IN_BOX if boxed else Status.OPTIMAL)
