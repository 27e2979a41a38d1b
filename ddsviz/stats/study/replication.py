"""One replication: fit every method along the δ grid, and score each at its best δ."""

import math
from collections.abc import Callable

import numpy as np

from ddsviz.core.claims import Status
from ddsviz.core.clock import Clock
from ddsviz.core.problem import make_problem
from ddsviz.core.types import Floats
from ddsviz.data.generators import reference_delta
from ddsviz.solvers.warmup import compile_kernels
from ddsviz.stats.study.candidates import Candidates
from ddsviz.stats.study.results import Replication, Score
from ddsviz.stats.study.settings import SUBSET_COLUMNS, StudySettings
from ddsviz.stats.theory.bounds import actual_errors
from ddsviz.stats.workers import Throttled

GRID_RANGE = (1.5, 0.2)
"""The first and the last δ of the grid, as multiples of δ̄."""
REACH = 100
"""An extended grid goes this many times higher, or to the empty model, and this many lower."""
TIE = 1e-6
"""Errors this close, as a share, belong to one model."""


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
    grid, span = _grid(centre, settings.grid_size, problem.delta_max)
    fits = Candidates(problem, grid, settings.time_limit, clock)
    scores = []
    for method in settings.methods:
        score = _best_score(method, fits, span, data.true_coef, settings.extend_grid)
        if score is None:
            return None
        scores.append(score)
    statuses = [fit.status for fit in fits.l0().values()]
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


def _grid(centre: float, size: int, delta_max: float) -> tuple[list[float], range]:
    """The widest grid that extension can reach, and the places on it where each method starts."""
    usual = centre * np.geomspace(*GRID_RANGE, size)
    ratio = (GRID_RANGE[0] / GRID_RANGE[1]) ** (1 / (size - 1))
    factors = ratio ** np.arange(1, math.ceil(math.log(REACH, ratio)) + 1)
    above = usual[0] * factors[usual[0] * factors < delta_max * ratio][::-1]
    return np.r_[above, usual, usual[-1] / factors].tolist(), range(len(above), len(above) + size)


def _best_score(
    method: str, fits: Candidates, span: range, truth: Floats, extend: bool
) -> Score | None:
    """Score the candidate that is closest to β*. Of equals, the first has the largest δ."""
    problem, by_size, places = fits.problem, method == "Best subset", len(fits.grid)
    if by_size:
        places = min(problem.p, problem.n - 1) + 1
        few = places if problem.p <= SUBSET_COLUMNS else 2 * int(np.count_nonzero(truth)) + 1
        span = range(min(few, places))
    stride = math.ceil(len(span) / 6)
    while True:
        models = fits.along(method, span)
        if fits.clock.stopped():
            return None
        misses = np.array([np.sum(problem.to_standard(one.coef - truth) ** 2) for one in models])
        tied = [models[i] for i in np.flatnonzero(misses <= misses.min() * (1 + TIE))]
        # Nothing lies beyond the empty model, nor beyond the largest subset.
        above = tied[0].place == span[0] and bool(tied[0].coef.any())
        below = tied[-1].place == span[-1] and not (by_size and span.stop == places)
        wider = range(max(span.start - stride * above, 0), min(span.stop + stride * below, places))
        if not extend or wider == span:
            break
        span = wider
    best = models[int(misses.argmin())]
    errors = actual_errors(problem, best.coef, truth)
    return Score(
        method=method,
        delta=None if by_size else fits.grid[best.place],
        proved=best.proved,
        estimation_error=errors.squared,
        selection_error=int(np.sum((best.coef != 0) != (truth != 0))),
        prediction_error=errors.prediction / actual_errors(problem, 0 * truth, truth).prediction,
        nonzeros=int(errors.size),
        on_edge=above or below,
        concavity=best.concavity,
        exact=best.exact,
    )
