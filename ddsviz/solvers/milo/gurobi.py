"""Gurobi, with bounds and models from its callback. gurobipy is optional, so it loads late."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from typing import Any

import numpy as np

from ddsviz.core.errors import SolverError
from ddsviz.solvers.milo.job import Backend, Job, Listener

Work = Callable[[Any, threading.Event], None]
"""Fills and solves a model. The event says that the caller is no longer waiting."""

OVER_LICENCE = 10010
_starting = threading.Lock()


def refusal(variables: int, rows: int, quadratic: bool = False) -> str | None:
    """Why Gurobi cannot solve a model of this size here, or None if it can."""
    try:
        import gurobipy
    except ImportError:
        return "gurobipy is not installed (pip install gurobipy)"

    def solve_empty_model(probe: Any, _: threading.Event) -> None:
        # The licence is checked only on solving, so an empty model of the same size is solved.
        x = probe.addMVar(max(variables, 1))
        probe.addConstr(x[np.arange(rows) % x.size] <= 1)
        if quadratic:
            probe.setObjective(x[0] * x[0])
        probe.optimize()

    try:
        _with_model({}, solve_empty_model)
    except gurobipy.GurobiError as error:
        if error.errno == OVER_LICENCE:
            return (
                f"the {'quadratic ' * quadratic}model has {variables:,} variables and {rows:,} "
                "constraints, which is over the size that its licence allows"
            )
        return f"it has no valid licence ({str(error).strip()})"
    return None


def run(job: Job, listener: Listener) -> None:
    solve_with(_parameters(job), partial(_solve, job, listener))


def solve_with(parameters: dict[str, float], work: Work) -> None:
    """Give `work` an empty model, and turn Gurobi's errors into ours."""
    import gurobipy

    try:
        _with_model(parameters, work)
    except gurobipy.GurobiError as error:
        raise SolverError(f"Gurobi failed: {error}") from None


def optimize(model: Any, listen: Callable[[int], None], stop: Callable[[], bool]) -> None:
    """Solve, with `listen(where)` as the callback. Gurobi itself would swallow its errors."""
    failures: list[BaseException] = []

    def callback(_: Any, where: int) -> None:
        try:
            listen(where)
            if stop():
                model.terminate()
        except BaseException as error:
            failures.append(error)
            model.terminate()

    model.optimize(callback)
    if failures:
        raise failures[0]


def _with_model(parameters: dict[str, float], work: Work) -> None:
    import gurobipy

    def session(abandoned: threading.Event) -> None:
        # Starting one swaps the process's Ctrl-C handler out and back. Two at once could lose it.
        with _starting:
            environment = gurobipy.Env(params={"OutputFlag": 0} | parameters)
        with environment, gurobipy.Model(env=environment) as model:
            work(model, abandoned)

    _off_main_thread(session)


def _off_main_thread(work: Callable[[threading.Event], None]) -> None:
    """Leave Ctrl-C to Python: on the main thread, Gurobi takes it and may never report it."""
    abandoned = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        work(abandoned)
        return
    with ThreadPoolExecutor(1, "gurobi") as pool:
        # The pool does not wait for a thread whose start Ctrl-C broke, so that start gets no work.
        pool.submit(int).result()
        try:
            outcome = pool.submit(work, abandoned)
            # On Windows, Ctrl-C does not break a wait that has no timeout.
            while not wait([outcome], timeout=0.1).done:
                pass
        finally:
            abandoned.set()
    outcome.result()


def _parameters(job: Job) -> dict[str, float]:
    parameters: dict[str, float] = {"Threads": job.threads or 0}
    if job.largest is not None:
        parameters["Cutoff"] = job.cutoff
    if job.integer_tolerance is not None:
        parameters["IntegralityFocus"] = 1
    if job.cuts:
        parameters["LazyConstraints"] = 1
    return parameters


def _solve(job: Job, listener: Listener, model: Any, abandoned: threading.Event) -> None:
    import gurobipy

    grb, codes, source = gurobipy.GRB, gurobipy.GRB.Callback, job.model
    kinds = np.where(source.cost > 0, grb.BINARY, grb.CONTINUOUS)
    x = model.addMVar(len(kinds), source.lower, source.upper, source.cost, kinds)
    model.addMConstr(source.matrix, x, source.sense, source.rhs)
    variables = x.tolist()
    for members in source.sos:
        model.addSOS(grb.SOS_TYPE1, [variables[j] for j in members])
    if job.start is not None:
        x[: source.switches].Start = job.start_values

    def solution_found() -> None:
        values = np.array(model.cbGetSolution(variables[: 2 * source.switches]))
        on = set(np.flatnonzero(values[: source.switches] > 0.5))
        # Cuts are lazy because, as rows, they would count against the licence's size.
        cut = next((cut for cut in map(set, job.cuts) if on <= cut), None)
        if cut is None:
            listener.found(values)
        else:
            others = [variables[j] for j in range(source.switches) if j not in cut]
            model.cbLazy(gurobipy.quicksum(others) >= 1)

    def listen(where: int) -> None:
        if where == codes.MIP:
            listener.bound(model.cbGet(codes.MIP_OBJBND), int(model.cbGet(codes.MIP_NODCNT)))
        elif where == codes.MIPSOL:
            solution_found()

    optimize(model, listen, lambda: abandoned.is_set() or listener.should_stop())
    if model.Status in (grb.INFEASIBLE, grb.INF_OR_UNBD, grb.CUTOFF):
        listener.bound(math.inf, int(model.NodeCount))
    elif model.Status == grb.OPTIMAL:
        listener.bound(model.ObjBound, int(model.NodeCount))
    elif model.Status != grb.INTERRUPTED:
        raise SolverError(f"Gurobi ended early, with status code {model.Status}.")


BACKEND = Backend(
    "gurobi", "Gurobi", "gurobipy", run, lambda shape: refusal(shape.variables, shape.rows), 1e6
)
