"""The Discrete Dantzig Selector at one δ: `min |β|₀` subject to `|X'(y − Xβ)|∞ ≤ δ`."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ddsviz.core.checks import check_number
from ddsviz.core.claims import assuming
from ddsviz.core.errors import InfeasibleError
from ddsviz.core.options import Options, options_from, problem_from
from ddsviz.core.problem import Problem
from ddsviz.core.results import L0Fit, Progress
from ddsviz.core.types import Box, Columns, Data, Stop
from ddsviz.fitting.record import checked_proof
from ddsviz.fitting.warm_start import apply_warm_start
from ddsviz.solvers.boxes import outgrown
from ddsviz.solvers.heuristics.fallback import any_model
from ddsviz.solvers.monitor import GRACE, Monitor
from ddsviz.solvers.protocol import Refutation, Solver
from ddsviz.solvers.registry import solver_for
from ddsviz.solvers.warmup import compile_kernels

FALLING_BACK = "making a model of last resort"
LAST_RESORT = (
    "The solver found no model. This one comes from adding the variables with the largest residual "
    "correlations until δ is met."
)


def fit_l0(
    X: Data,
    y: Data,
    delta: float,
    solver: str = "builtin",
    box: Box = "auto",
    time_limit: float | None = 60,
    threads: int | None = None,
    *,
    target_gap: float = 0.0,
    formulation: str = "big_m",
    warm_start: Any = "builtin",
    bounds: Any = None,
    tau: float = 1.5,
    progress: Callable[[Progress], None] | None = None,
    stop: Stop = None,
    proof: bool = False,
    seed: int = 0,
    fit_intercept: bool = True,
    standardize: bool = True,
    sample_weight: Data = None,
    force_in: Columns = (),
    force_out: Columns = (),
    ridge: float = 0.0,
    column_groups: Data = None,
) -> L0Fit:
    """Fit the Discrete Dantzig Selector: `min |β|₀` subject to `|X'(y − Xβ)|∞ ≤ δ`.

    This is the smallest linear model whose residual correlations all stay within δ. `delta` and
    `box` refer to the standardised problem: columns centred and of unit norm, y centred but in
    its own units. A solve that ends early still returns its best model, with both bounds.

    Parameters
    ----------
    X : array-like of shape (n, p)
        The predictors, in your own units. A DataFrame's column names are kept.
    y : array-like of shape (n,)
        The response.
    delta : float
        δ, zero or more. From `delta_max(X, y)` up, the empty model is feasible.
    solver : {"builtin", "milo", "gurobi", "cbc", "highs"}
        The built-in branch and bound, or a general solver. "milo" is Gurobi if it is installed
        and its licence admits the model, else CBC, else HiGHS.
    box : float or "auto"
        The limit on each coefficient's size that the lower bound may assume. "auto" proves the
        answer in a box, and then with none unless that would take some 30 times as long.
        `math.inf` insists.
    time_limit : float or None
        Seconds, or None for no limit. Compiling the kernels does not count.
    threads : int, optional
        By default the built-in search uses every core, up to 8. With more than one, which of
        several equally small models comes back can vary.
    target_gap : float
        End once `(upper − lower) / upper` is this small.
    formulation : str
        For a general solver: "big_m", "sos1", "structured" or a variant of the last.
    warm_start : str, LinearModel, array-like or None
        Where the first model comes from: "builtin", "admm", "reweighted", "hybrid", a fitted
        model or a vector of coefficients. Only its variables count: they are refitted.
    bounds : {None, "lp", "warm_start"}
        For a general solver: tighten the limits on the coefficients by linear programs, or take
        them from the warm start, which makes them assumptions.
    tau : float
        With `bounds="warm_start"`, the limits are this multiple of the warm start's own values.
    progress : callable, optional
        Gets a `Progress` at each change and a few times a second, possibly from another thread.
    stop : threading.Event or callable, optional
        Set it, or return True from it, to end early.
    proof : bool
        Record a `Proof` that can be saved, and check it. The check may pass the time limit.
        Built-in search only.
    seed : int
        For the heuristics.
    fit_intercept : bool
        Centre the columns and y, and fit an intercept.
    standardize : bool
        Scale the columns to unit norm.
    sample_weight : array-like of shape (n,), optional
        A row of weight w counts as w copies of that row.
    force_in : iterable of int or str
        Columns that belong to every model, and count towards its size.
    force_out : iterable of int or str
        Columns that no model may use. Their residual correlations must still stay within δ.
    ridge : float
        λ, zero or more. The constraint becomes `|X'(y − Xβ) − λβ|∞ ≤ δ`, which shrinks the
        coefficients and steadies the choice among correlated columns. At 1, λ weighs as much as a
        standardised column does.
    column_groups : sequence or mapping, optional
        A label for each column. Columns with the same label enter together and count as one
        variable, so forcing one in takes them all. Built-in search only.

    Returns
    -------
    L0Fit
        The model in your own units, and what is proved about it. `status` says whether it is
        proved smallest and, if it is not, `reason` says why.

    Raises
    ------
    InputError
        If the data or a setting cannot be used.
    InfeasibleError
        If no model meets δ with the variables and the box allowed.
    SolverError
        If the solver cannot run, or time ends before any model is found.

    Examples
    --------
    >>> import ddsviz
    >>> data = ddsviz.load_sample("hitters")
    >>> fit = ddsviz.fit_l0(data.X, data.y, 0.1 * ddsviz.delta_max(data.X, data.y))
    >>> fit.size, fit.lower_bound
    (4, 4)
    >>> fit.claim
    'Optimal: no smaller model is feasible.'
    """
    return solve_l0(problem_from(locals()), delta, options_from(locals()))


def solve_l0(problem: Problem, delta: float, options: Options = Options()) -> L0Fit:
    """`fit_l0` on a problem that is already standardised."""
    delta, solver = check_number(delta, "delta"), solver_for(problem, options)
    compile_kernels()
    clock, gap = options.start_clock(), options.target_gap
    monitor = Monitor(problem, delta, clock, target_gap=gap, progress=options.progress)
    refutation = run_solver(solver, monitor, options)
    _ensure_model(monitor, options)
    fit = monitor.result()
    if not options.proof:
        return fit
    monitor.hold_the_clock("checking the proof")
    proof = checked_proof(fit, problem, refutation, monitor.side_clock(math.inf))
    if isinstance(proof, str):
        return replace(fit, notices=(*fit.notices, f"There is no proof to save: {proof}."))
    return replace(fit, proof=proof, check_seconds=clock.seconds - fit.seconds)


def run_solver(solver: Solver, monitor: Monitor, options: Options) -> Refutation | None:
    monitor.solver, monitor.phase = options.solver, "finding a first model"
    monitor.offer(())
    apply_warm_start(monitor, options, thorough=solver.general)
    refutation = solver.solve(monitor, options)
    if monitor.settled and outgrown(options.box, monitor):
        monitor.retract()
    return refutation


def _ensure_model(monitor: Monitor, options: Options) -> None:
    if monitor.best is not None:
        return
    problem, delta, refuted = monitor.problem, monitor.delta, monitor.settled
    model = any_model(problem, delta, monitor.clock.extended(GRACE))
    if refuted and options.box != "auto" and monitor.assumptions:
        raise InfeasibleError(
            f"No model meets δ = {delta:.6g}{assuming(monitor.assumptions)}. "
            'Use a larger box, or box="auto".'
        )
    if refuted:
        monitor.retract()
    monitor.phase = FALLING_BACK
    monitor.notices.append(LAST_RESORT)
    monitor.offer(model.support)
    monitor.best = monitor.best or model
