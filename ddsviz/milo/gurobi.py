"""Gurobi, with bounds and models from its callback. gurobipy is optional, so it loads late."""

import math
from typing import Any

import numpy as np

from ddsviz.errors import SolverError
from ddsviz.milo.job import Job, Listener

OVER_LICENCE = 10010


def refusal(variables: int, rows: int) -> str | None:
    """Why Gurobi cannot solve a model of this size here, or None if it can."""
    try:
        import gurobipy
    except ImportError:
        return "gurobipy is not installed (pip install gurobipy)"
    try:
        # The licence is checked only on solving, so an empty model of the same size is solved.
        with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.Model(env=env) as probe:
            x = probe.addMVar(max(variables, rows))
            probe.addConstr(x[:rows] <= 1)
            probe.optimize()
    except gurobipy.GurobiError as error:
        if error.errno == OVER_LICENCE:
            return (
                f"the model has {variables:,} variables and {rows:,} constraints, which is over "
                "the size that its licence allows"
            )
        return f"it has no valid licence ({str(error).strip()})"
    return None


def run(job: Job, listener: Listener) -> None:
    import gurobipy

    try:
        with gurobipy.Env(params=_parameters(job)) as env, gurobipy.Model(env=env) as model:
            _solve(gurobipy, model, job, listener)
    except gurobipy.GurobiError as error:
        raise SolverError(f"Gurobi failed: {error}") from None


def _parameters(job: Job) -> dict[str, float]:
    parameters: dict[str, float] = {"OutputFlag": 0, "Threads": job.threads or 0}
    if job.largest is not None:
        parameters["Cutoff"] = job.cutoff
    if job.integer_tolerance is not None:
        parameters["IntegralityFocus"] = 1
    if job.cuts:
        parameters["LazyConstraints"] = 1
    return parameters


def _solve(gurobipy: Any, model: Any, job: Job, listener: Listener) -> None:
    grb, codes, source = gurobipy.GRB, gurobipy.GRB.Callback, job.model
    kinds = np.where(source.cost > 0, grb.BINARY, grb.CONTINUOUS)
    x = model.addMVar(len(kinds), source.lower, source.upper, source.cost, kinds)
    model.addMConstr(source.matrix, x, source.sense, source.rhs)
    variables = x.tolist()
    for members in source.sos:
        model.addSOS(grb.SOS_TYPE1, [variables[j] for j in members])
    if job.start is not None:
        x[: source.switches].Start = job.start_values
    failures: list[BaseException] = []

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

    def callback(_: Any, where: int) -> None:
        try:
            if where == codes.MIP:
                listener.bound(model.cbGet(codes.MIP_OBJBND), int(model.cbGet(codes.MIP_NODCNT)))
            elif where == codes.MIPSOL:
                solution_found()
            if listener.should_stop():
                model.terminate()
        except BaseException as error:
            failures.append(error)
            model.terminate()

    model.optimize(callback)
    if failures:
        raise failures[0]
    if model.Status in (grb.INFEASIBLE, grb.INF_OR_UNBD, grb.CUTOFF):
        listener.bound(math.inf, int(model.NodeCount))
    elif model.Status == grb.OPTIMAL:
        listener.bound(model.ObjBound, int(model.NodeCount))
    elif model.Status != grb.INTERRUPTED:
        raise SolverError(f"Gurobi ended early, with status code {model.Status}.")
    elif not listener.should_stop():
        # On the main thread Gurobi takes Ctrl-C for itself.
        raise KeyboardInterrupt
