"""Each method's models along one replication's grid, fitted when they are first asked for."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from ddsviz.core.clock import Clock
from ddsviz.core.problem import Problem
from ddsviz.core.results import L0Fit
from ddsviz.core.types import Floats
from ddsviz.fitting.l1 import solve_l1_path
from ddsviz.fitting.paper import solve_heuristic
from ddsviz.fitting.polish import polish_support
from ddsviz.solvers.heuristics.history import History
from ddsviz.solvers.heuristics.reweighted import reweighted
from ddsviz.stats.lasso import lasso_at
from ddsviz.stats.mcp import CONCAVITIES, mcp_surface
from ddsviz.stats.study.sweep import GridFit, best_at, sweep_l0
from ddsviz.stats.subsets import subset_path

PAPER_GAMMAS = 0.01 * 0.8 ** np.arange(10)
"""The paper's grid for Warm, in the units of β."""


@dataclass(frozen=True, eq=False)
class Candidate:
    """A model in the user's units. `place` is its position on the grid, or best subset's size."""

    place: int
    coef: Floats
    proved: bool | None = None
    concavity: float | None = None
    exact: bool | None = None


class Candidates:
    """`grid` has every δ that a method may need, falling. A `span` is a range of places."""

    def __init__(
        self, problem: Problem, grid: list[float], time_limit: float, clock: Clock
    ) -> None:
        self.problem, self.grid, self.time_limit, self.clock = problem, grid, time_limit, clock
        self._swept: set[int] = set()
        self._l0_fits: list[L0Fit] = []
        self._warm = cache(lambda at: solve_heuristic(problem, grid[at], "reweighted", clock))
        self._paper_warm = cache(lambda at: paper_warm(problem, grid[at], clock))
        self._l1 = cache(
            lambda end: solve_l1_path(problem, min_delta=grid[end], stop=clock.stopped)
        )
        self._mcp = cache(lambda end: mcp_surface(problem, np.array(grid[: end + 1]), clock))

    def along(self, method: str, span: range) -> list[Candidate]:
        """A model for each place, or for MCP several. After a stop they are of no use."""
        problem, places = self.problem, (at for at in span if not self.clock.stopped())
        match method:
            case "L0-DS-Pol" | "L1-DS-Pol":
                return [
                    replace(one, coef=polish_support(problem, np.flatnonzero(one.coef)).coef)
                    for one in self.along(method.removesuffix("-Pol"), span)
                ]
            case "L0-DS":
                self._sweep(span)
                fits = {} if self.clock.stopped() else self.l0()
                return [Candidate(at, fits[at].model.coef, fits[at].status.proved) for at in places]
            case "L1-DS":
                path = self._l1(span[-1])
                return [Candidate(at, path.at(self.grid[at])) for at in places]
            case "Warm":
                return [Candidate(at, self._warm(at).coef) for at in places]
            case "Warm-Paper":
                return [Candidate(at, self._paper_warm(at) / problem.x_scale) for at in places]
            case "Lasso":
                betas = zip(span, lasso_at(problem, np.take(self.grid, span)), strict=True)
                return [Candidate(at, beta / problem.x_scale) for at, beta in betas]
            case "MCP":
                surface = self._mcp(span[-1]) / problem.x_scale
                return [
                    Candidate(at, coef, concavity=concavity)
                    for at in places
                    for concavity, coef in zip(CONCAVITIES, surface[at], strict=True)
                ]
        subsets = subset_path(problem, span[-1], self.clock)
        return [Candidate(fit.size, fit.coef, exact=fit.exact) for fit in subsets]

    def l0(self) -> dict[int, GridFit]:
        """The best that is known at each place where ℓ0 has been asked for."""
        warm = [self._warm(at) for at in sorted(self._swept)]
        return {at: best_at(self.grid[at], self.problem, self._l0_fits, warm) for at in self._swept}

    def _sweep(self, span: range) -> None:
        new = [at for at in span if at not in self._swept]
        warm = [self._warm(at) for at in new if not self.clock.stopped()]
        deltas = [self.grid[at] for at in new]
        self._l0_fits += sweep_l0(self.problem, deltas, self.time_limit, warm, self.clock)
        self._swept.update(new)


def paper_warm(problem: Problem, delta: float, clock: Clock) -> Floats:
    """Algorithm 2's last iterate on the paper's γ grid, standardised and not refitted."""
    history = _LastIterate(problem, delta, clock)
    history.beta = np.zeros(problem.p)
    reweighted(history, gammas=list(PAPER_GAMMAS / problem.scale))
    return history.beta


class _LastIterate(History):
    beta: Floats

    def record(self, stage: str, beta: Floats, *rest: Any, **named: Any) -> None:
        if stage == "reweighted":
            self.beta = beta
