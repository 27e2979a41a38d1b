"""The ℓ1 Dantzig selector: `min |β|₁` subject to `|X'(y − Xβ)|∞ ≤ δ`."""

from collections import deque
from collections.abc import Callable

import numpy as np

from ddsviz.core.checks import check_count, check_number
from ddsviz.core.clock import Clock
from ddsviz.core.errors import SolverError
from ddsviz.core.options import problem_from
from ddsviz.core.problem import Problem
from ddsviz.core.results import L1Fit, L1Path
from ddsviz.core.types import Columns, Data, Floats, Stop
from ddsviz.solvers.heuristics.fallback import out_of_reach, why_no_lower
from ddsviz.solvers.lp.homotopy import breakpoints
from ddsviz.solvers.warmup import compile_kernels

MAX_PATH_CELLS = 100_000_000


def fit_l1(
    X: Data,
    y: Data,
    delta: float,
    *,
    progress: Callable[[float], None] | None = None,
    stop: Stop = None,
    fit_intercept: bool = True,
    standardize: bool = True,
    sample_weight: Data = None,
    force_in: Columns = (),
    force_out: Columns = (),
    ridge: float = 0.0,
) -> L1Fit:
    """Fit the ℓ1 Dantzig selector: `min |β|₁` subject to `|X'(y − Xβ)|∞ ≤ δ`.

    Parameters
    ----------
    X, y : array-like
        The predictors and the response, as in `fit_l0`.
    delta : float
        δ, the largest residual correlation allowed, on the standardised problem.
    progress : callable, optional
        Gets each δ reached on the way down from δ_max.
    stop : threading.Event or callable, optional
        Set it, or return True from it, to end early.
    fit_intercept, standardize, sample_weight, force_in, force_out, ridge
        How the data are prepared: see `fit_l0`. Variables that are forced in go unpenalised.

    Returns
    -------
    L1Fit
        The model in your own units.

    Raises
    ------
    SolverError
        If it is stopped: no model on the way is feasible at δ.

    Examples
    --------
    >>> import ddsviz
    >>> data = ddsviz.load_sample("hitters")
    >>> ddsviz.fit_l1(data.X, data.y, 0.1 * ddsviz.delta_max(data.X, data.y)).size
    6
    """
    return solve_l1(problem_from(locals()), delta, progress=progress, stop=stop)


def solve_l1(
    problem: Problem,
    delta: float,
    *,
    progress: Callable[[float], None] | None = None,
    stop: Stop = None,
) -> L1Fit:
    delta = check_number(delta, "delta")
    compile_kernels()
    clock = Clock(stop=stop)
    reached, beta = deque(breakpoints(problem, delta, clock, progress), maxlen=1)[0]
    if reached > problem.limit(delta):
        if clock.stopped():
            raise SolverError(f"The ℓ1 fit was stopped at δ = {reached:.6g}, above {delta:.6g}.")
        raise out_of_reach(problem, delta, reached)
    model = problem.model(beta, np.flatnonzero(beta))
    return L1Fit(**vars(model), delta=delta, notices=problem.notices)


def l1_path(
    X: Data,
    y: Data,
    *,
    min_delta: float = 0.0,
    max_size: int | None = None,
    time_limit: float | None = None,
    progress: Callable[[float], None] | None = None,
    stop: Stop = None,
    fit_intercept: bool = True,
    standardize: bool = True,
    sample_weight: Data = None,
    force_in: Columns = (),
    force_out: Columns = (),
    ridge: float = 0.0,
) -> L1Path:
    """Trace `min |β|₁` subject to `|X'(y − Xβ)|∞ ≤ δ` exactly, as δ falls from δ_max.

    Parameters
    ----------
    X, y : array-like
        The predictors and the response, as in `fit_l0`.
    min_delta : float
        The δ at which the path ends.
    max_size : int, optional
        End sooner, at the first model of more variables than this.
    time_limit : float, optional
        End sooner, after this many seconds.
    progress : callable, optional
        Gets each δ reached.
    stop : threading.Event or callable, optional
        Set it, or return True from it, to end early.
    fit_intercept, standardize, sample_weight, force_in, force_out, ridge
        How the data are prepared: see `fit_l0`. Variables that are forced in go unpenalised.

    Returns
    -------
    L1Path
        The breakpoints reached, between which the coefficients are linear in δ.

    Examples
    --------
    >>> import ddsviz
    >>> data = ddsviz.load_sample("hitters")
    >>> path = ddsviz.l1_path(data.X, data.y)
    >>> path.model_at(0.1 * path.deltas[0]).size
    6
    """
    return solve_l1_path(
        problem_from(locals()),
        min_delta=min_delta,
        max_size=max_size,
        time_limit=time_limit,
        progress=progress,
        stop=stop,
    )


def solve_l1_path(
    problem: Problem,
    *,
    min_delta: float = 0.0,
    max_size: int | None = None,
    time_limit: float | None = None,
    progress: Callable[[float], None] | None = None,
    stop: Stop = None,
) -> L1Path:
    min_delta = check_number(min_delta, "min_delta")
    largest = problem.p if max_size is None else check_count(max_size, "max_size")
    compile_kernels()
    clock, deltas, rows, reason = Clock(time_limit, stop), [], [], None
    for delta, beta in breakpoints(problem, min_delta, clock, progress):
        deltas.append(delta)
        rows.append(beta / problem.x_scale)
        if np.count_nonzero(beta) > largest:
            break
        if len(rows) * problem.p > MAX_PATH_CELLS:
            reason = "its table of coefficients reached the limit on memory"
            break
    else:
        if deltas[-1] > problem.limit(min_delta):
            reason = "it was cut short" if clock.expired() else why_no_lower(problem)
    ending = [] if reason is None else [f"The ℓ1 path ends at δ = {deltas[-1]:.6g}: {reason}."]
    return linear_path(problem, deltas, rows, (*problem.notices, *ending))


def linear_path(
    problem: Problem, deltas: list[float], rows: list[Floats], notices: tuple[str, ...] = ()
) -> L1Path:
    """The path through these breakpoints, whose coefficients are in the user's units."""
    coefs = np.array(rows)
    return L1Path(
        deltas=np.array(deltas),
        coefs=coefs,
        intercepts=problem.y_offset - coefs @ problem.x_offset,
        names=problem.names,
        ridge=problem.ridge,
        column_groups=problem.groups.labels,
        notices=notices,
    )
