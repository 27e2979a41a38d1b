"""The exact Lasso path, `min ½|y − Xβ|₂² + δ|β|₁`, for comparison.

With this scaling the penalty is the largest residual correlation, so it shares the selectors' δ.
Between breakpoints the active set A and its signs s are fixed, and `Q_AA β_A = d_A − δ·s`. A forced
variable is active with sign 0. scikit-learn's LARS cannot be stopped, and it ends early on the
dependent indicator columns that real files bring.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ddsviz.core.clock import Clock
from ddsviz.core.problem import Problem
from ddsviz.core.results import L1Path
from ddsviz.core.types import Floats
from ddsviz.fitting.l1 import linear_path

MAX_STEPS, MAX_CELLS = 5000, 100_000_000
TOLERANCE = 1e-10


def lasso_path(problem: Problem, min_delta: float, max_size: int | None, clock: Clock) -> L1Path:
    """Every breakpoint down to `min_delta`, or to the first with more than `max_size` variables."""
    deltas: list[float] = []
    rows: list[Floats] = []
    for delta, beta in islice(lasso_breakpoints(problem), min(MAX_STEPS, MAX_CELLS // problem.p)):
        if deltas and delta == deltas[-1]:
            del deltas[-1], rows[-1]
        deltas.append(delta)
        rows.append(beta / problem.x_scale)
        too_large = max_size is not None and np.count_nonzero(beta) > max_size
        if delta <= min_delta or too_large or clock.expired():
            break
    return linear_path(problem, deltas, rows)


def lasso_at(problem: Problem, penalties: Floats) -> Iterator[Floats]:
    """The standardised solution at each of these falling penalties, found as it is asked for."""
    path = lasso_breakpoints(problem)
    high, above = low, below = next(path)
    for penalty in penalties:
        while low > penalty:
            (high, above), (low, below) = (low, below), next(path)
        share = (penalty - low) / (high - low) if high > low else 0.0
        yield below + share * (above - below)


def lasso_breakpoints(problem: Problem) -> Iterator[tuple[float, Floats]]:
    """The penalty and the standardised solution at each breakpoint, from the sparsest on."""
    signs: dict[int, float] = {}
    for j in problem.force_in:
        if _independent(problem, list(signs), j):
            signs[j] = 0.0
    rank = problem.p if problem.ridge else problem.n - problem.fit_intercept
    free = np.zeros(problem.p, dtype=bool)
    free[np.setdiff1d(problem.allowed, problem.force_in)] = True
    beta, forced = np.zeros(problem.p), np.array(list(signs), dtype=np.int64)
    beta[forced] = np.linalg.solve(problem.gram_rows(forced)[:, forced], problem.d[forced])
    delta = float(np.abs(problem.correlations(beta)[free]).max(initial=0.0))

    while delta > TOLERANCE * problem.delta_max:
        yield delta, beta.copy()
        active, s = np.array(list(signs), dtype=np.int64), np.array(list(signs.values()))
        rows, norms = problem.gram.rows(active), problem.norms[active]
        correlations = problem.d - (beta[active] * norms) @ rows * problem.norms
        direction = np.linalg.solve(rows[:, active], s / norms) / norms
        leaving = _falls(s * beta[active], -s * direction)
        slopes = (direction * norms) @ rows * problem.norms
        entering = np.array(
            [_falls(delta - sign * correlations, 1 - sign * slopes, TOLERANCE) for sign in (1, -1)]
        )
        entering[:, ~free] = entering[:, active] = np.inf
        fall = min(leaving.min(initial=np.inf), delta)
        # A column that the active ones span adds nothing, and would make them singular.
        while len(active) < rank and entering.min() < fall:
            side, j = np.unravel_index(entering.argmin(), entering.shape)
            if _independent(problem, list(signs), int(j)):
                fall, signs[int(j)] = entering[side, j], 1.0 - 2 * side
                break
            entering[:, j] = np.inf
        beta[active] += fall * direction
        if len(signs) == len(active) and fall < delta:
            gone = active[leaving.argmin()]
            beta[gone] = 0.0
            del signs[gone]
        delta = float(delta - fall)
    yield 0.0, beta


def _falls(room: Floats, rate: Floats, least: float = 0.0) -> Floats:
    """How far δ may fall before each room is used up at its rate."""
    never = np.full(len(room), np.inf)
    return np.divide(np.maximum(room, 0.0), rate, out=never, where=rate > least)


def _independent(problem: Problem, active: list[int], column: int) -> bool:
    columns = np.array([*active, column], dtype=np.int64)
    gram = problem.gram
    gram.fetch(columns)
    try:
        factor = np.linalg.cholesky(gram.store[np.ix_(gram.slot[columns], columns)])
    except np.linalg.LinAlgError:
        return False
    return bool(factor[-1, -1] ** 2 > TOLERANCE)
