"""One replication: fit every method along the δ grid, and score each at its best δ."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from ddsviz.core.claims import Status
from ddsviz.core.clock import Clock
from ddsviz.core.problem import Problem, make_problem
from ddsviz.core.types import Floats
from ddsviz.data.generators import reference_delta
from ddsviz.fitting.l1 import solve_l1_path
from ddsviz.fitting.paper import HeuristicFit, solve_heuristic
from ddsviz.fitting.polish import polish_support
from ddsviz.solvers.warmup import compile_kernels
from ddsviz.stats.lasso import lasso_at
from ddsviz.stats.study.results import Replication, Score
from ddsviz.stats.study.settings import StudySettings
from ddsviz.stats.study.sweep import GridFit, sweep_l0
from ddsviz.stats.subsets import best_subsets
from ddsviz.stats.theory.bounds import actual_errors
from ddsviz.stats.workers import Throttled

GRID_RANGE = (1.5, 0.2)
"""The first and the last δ of the grid, as multiples of δ̄."""
L0_METHODS = {"L0-DS", "L0-DS-Pol"}


def run_replication(
    settings: StudySettings, index: int, halted: Callable[[], bool] = lambda: False
) -> Replication | None:
    """None if halted: fits that were cut short would bias the study."""
    if halted():
        return None
    compile_kernels()
    clock = Clock(stop=Throttled(halted))
    data = settings.data(index)
    assert data.true_coef is not None
    problem, centre = make_problem(data.X, data.y), reference_delta(data)
    grid = centre * np.geomspace(*GRID_RANGE, settings.grid_size)
    fits = _Fits(problem, grid, settings, clock)
    scores = []
    for method in settings.methods:
        coefs = fits.coefs(method)
        if clock.stopped():
            return None
        scores.append(_best_score(method, fits, coefs, data.true_coef))
    statuses = [fit.status for fit in fits.l0] if L0_METHODS & set(settings.methods) else []
    return Replication(
        index=index,
        reference_delta=centre,
        true_size=int(np.count_nonzero(data.true_coef)),
        scores=tuple(scores),
        fits=len(statuses),
        proved=sum(status.proved for status in statuses),
        proved_in_box=statuses.count(Status.OPTIMAL_IN_BOX),
        seconds=clock.seconds,
    )


def _best_score(method: str, fits: "_Fits", coefs: Sequence[Floats], truth: Floats) -> Score:
    """Score the candidate that is closest to β*. Of equals, the first has the largest δ."""
    problem = fits.problem
    best = int(np.argmin([np.sum(problem.to_standard(coef - truth) ** 2) for coef in coefs]))
    errors = actual_errors(problem, coefs[best], truth)
    return Score(
        method=method,
        delta=None if method == "Best subset" else float(fits.grid[best]),
        proved=fits.l0[best].status.proved if method in L0_METHODS else None,
        estimation_error=errors.squared,
        selection_error=int(np.sum((coefs[best] != 0) != (truth != 0))),
        prediction_error=errors.prediction / actual_errors(problem, 0 * truth, truth).prediction,
        nonzeros=int(errors.size),
    )


class _Fits:
    """Each family of fits is made once, when a method first needs it."""

    def __init__(self, problem: Problem, grid: Floats, settings: StudySettings, clock: Clock):
        self.problem, self.grid, self.settings, self.clock = problem, grid, settings, clock

    def coefs(self, method: str) -> list[Floats]:
        """The method's candidates: one for each δ, or for best subset each size."""
        problem = self.problem
        if method.endswith("-Pol"):
            supports = map(np.flatnonzero, self.coefs(method.removesuffix("-Pol")))
            return [polish_support(problem, support).coef for support in supports]
        if method == "L0-DS":
            return [fit.model.coef for fit in self.l0]
        if method == "L1-DS":
            return self.l1
        if method == "Warm":
            return [fit.coef for fit in self.warm]
        if method == "Lasso":
            return [problem.to_user(beta)[0] for beta in lasso_at(problem, self.grid)]
        return [polish_support(problem, support).coef for support in best_subsets(problem)]

    @cached_property
    def l1(self) -> list[Floats]:
        path = solve_l1_path(self.problem, min_delta=self.grid[-1], stop=self.clock.stopped)
        return [] if self.clock.stopped() else [path.at(delta) for delta in self.grid]

    @cached_property
    def warm(self) -> list[HeuristicFit]:
        return [
            solve_heuristic(self.problem, delta, "reweighted", self.clock)
            for delta in self.grid
            if not self.clock.stopped()
        ]

    @cached_property
    def l0(self) -> list[GridFit]:
        return sweep_l0(self.problem, self.grid, self.settings.time_limit, self.warm, self.clock)
