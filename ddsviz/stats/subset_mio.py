"""Least-squares best subset of one size on Gurobi, with both bounds, to race against ℓ0.

The objective is the residual sum of squares (with the ridge's penalty, if there is one), as a share
of the total. Every model is refitted here. The lower bound is Gurobi's word, so the box is kept
narrow enough for its tolerances.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ddsviz.core.checks import check_count
from ddsviz.core.claims import ENDINGS, Reason, assuming
from ddsviz.core.clock import Clock
from ddsviz.core.errors import InputError, SolverError
from ddsviz.core.problem import Problem
from ddsviz.core.results import LinearModel
from ddsviz.core.types import Box, Indices
from ddsviz.fitting.polish import polish_support
from ddsviz.solvers.boxes import box_around
from ddsviz.solvers.heuristics.paper import WARM_SHARE
from ddsviz.solvers.milo import quadratic
from ddsviz.solvers.milo.job import LEAKY
from ddsviz.solvers.monitor import HEARTBEAT
from ddsviz.stats.subsets import subset_path

TOLERANCE = 1e-6
"""Bounds that are this close, as a share of the total sum of squares, have met."""


@dataclass(frozen=True, eq=False)
class SubsetSolve:
    """A solve as it stands. No model of `size` variables inside `box` leaves less than `lower`."""

    size: int
    model: LinearModel
    upper: float
    lower: float
    box: float
    seconds: float
    nodes: int
    trace: pd.DataFrame = field(repr=False)
    ending: Reason | None = None

    @property
    def closed(self) -> bool:
        return self.lower >= self.upper

    @property
    def claim(self) -> str:
        """What Gurobi has shown, with its assumption, in one sentence."""
        subject, given = f"subset of size {self.size}", assuming(self.box)
        if self.closed:
            return (
                f"By Gurobi's bound, no {subject} leaves less than this one's {self.upper:.2%} of "
                f"the total sum of squares{given}."
            )
        ended = f"{ENDINGS.get(self.ending, 'Stopped')}. " if self.ending else ""
        return (
            f"{ended}By Gurobi's bound, the best {subject} leaves {self.lower:.2%} to "
            f"{self.upper:.2%} of the total sum of squares{given}."
        )


def check_subset(problem: Problem, size: int) -> None:
    """Raise the reason why this solve cannot run, if there is one."""
    if problem.groups.largest > 1:
        raise InputError("Best subset on Gurobi cannot count groups of columns.")
    if not problem.delta_max:
        raise InputError("No column explains any of the response, so every subset fits alike.")
    if check_count(size, "The subset's size", 1) not in problem.sizes:
        least, most = max(problem.sizes[0], 1), problem.sizes[-1]
        raise InputError(f"A subset of these data has {least} to {most} variables; got {size}.")
    if why := quadratic.refusal(problem):
        raise SolverError(f"Best subset needs Gurobi, which cannot run: {why}.")


def solve_subset(
    problem: Problem,
    size: int,
    clock: Clock,
    box: Box = "auto",
    progress: Callable[[SubsetSolve], None] | None = None,
) -> SubsetSolve:
    """Start from the stepwise search's subset, whose time counts. "auto" is a box around it."""
    check_subset(problem, size)
    start = subset_path(problem, size, clock.slice(WARM_SHARE * clock.remaining))[-1]
    if box == "auto":
        box = box_around(problem, problem.to_standard(start.coef))
    box = min(box, LEAKY * problem.scale / problem.norms.max())
    record = _Record(problem, size, box, clock, start, progress)
    if not record.should_stop():
        quadratic.search(problem, size, box, start.support, record)
    return record.now(clock.why_ended() or Reason.ROUNDING)


class _Record:
    """Listens to the solver, and keeps the best model and the bounds against time."""

    def __init__(
        self,
        problem: Problem,
        size: int,
        box: float,
        clock: Clock,
        start: LinearModel,
        progress: Callable[[SubsetSolve], None] | None,
    ) -> None:
        self._problem, self._size, self._box, self._clock = problem, size, box, clock
        self._progress, self._total = progress, float(problem.y @ problem.y)
        self._best, self._upper = start, self._share_left(start)
        self._lower, self._nodes = 0.0, 0
        self._rows: list[tuple[float, float, float]] = []

    def found(self, support: Indices) -> None:
        model = polish_support(self._problem, support)
        if (left := self._share_left(model)) < self._upper:
            self._best, self._upper = model, left

    def bound(self, squares: float, nodes: int) -> None:
        self._lower, self._nodes = max(self._lower, squares / self._total), nodes

    def should_stop(self) -> bool:
        last = self._rows[-1][0] if self._rows else -math.inf
        if self._clock.seconds - last >= HEARTBEAT:
            now = self.now()
            if self._progress is not None:
                self._progress(now)
        return self._met or self._clock.expired()

    def now(self, ending: Reason | None = None) -> SubsetSolve:
        """Add a row to the trace, and say how the solve stands."""
        seconds, lower = self._clock.seconds, self._upper if self._met else self._lower
        self._rows.append((seconds, self._upper, lower))
        trace = pd.DataFrame(self._rows, columns=["seconds", "upper", "lower"])
        return SubsetSolve(
            self._size, self._best, self._upper, lower, self._box, seconds, self._nodes, trace,
            None if self._met else ending,
        )  # fmt: skip

    @property
    def _met(self) -> bool:
        return self._upper - self._lower <= TOLERANCE

    def _share_left(self, model: LinearModel) -> float:
        problem, beta = self._problem, self._problem.to_standard(model.coef)
        squares = np.sum((problem.y - problem.X @ beta) ** 2) + problem.ridge * beta @ beta
        return float(squares) / self._total
