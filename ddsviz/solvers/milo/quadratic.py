"""Least-squares best subset as a mixed integer quadratic model, on Gurobi: the paper's rival.

In the units of `core.scaled`, with a binary switch z_j for each variable:

    min b'Gb − 2·target'b    subject to    |b_j| ≤ M_j·z_j,    Σ z_j ≤ k
"""

import threading
from typing import Any, Protocol

import numpy as np

from ddsviz.core.errors import SolverError
from ddsviz.core.problem import Problem
from ddsviz.core.scaled import rescale
from ddsviz.core.types import Indices
from ddsviz.solvers.milo import gurobi
from ddsviz.solvers.milo.shape import MAX_ENTRIES

PARAMETERS = {"Threads": 1, "MIPGap": 0, "MIPGapAbs": 1e-8, "IntegralityFocus": 1}


class Listener(Protocol):
    def found(self, support: Indices) -> None:
        """The solver has a model on these columns."""

    def bound(self, squares: float, nodes: int) -> None:
        """No model in the box leaves a smaller residual sum of squares."""

    def should_stop(self) -> bool: ...


def refusal(problem: Problem) -> str | None:
    """Why this model cannot be solved here, or None if it can."""
    columns = len(problem.allowed)
    if columns * problem.p > MAX_ENTRIES:
        return f"X'X of {problem.p:,} columns is over the limit of {MAX_ENTRIES:,} matrix entries"
    return gurobi.refusal(2 * columns, 2 * columns + 1, quadratic=True)


def search(problem: Problem, size: int, box: float, start: Indices, listener: Listener) -> None:
    """Search the models of at most `size` variables inside the box, beginning with `start`."""
    import gurobipy

    grb, codes = gurobipy.GRB, gurobipy.GRB.Callback
    scaled, allowed, total = rescale(problem, 0.0), problem.allowed, float(problem.y @ problem.y)

    def report(objective: float, nodes: float) -> None:
        listener.bound(total + scaled.size**2 * objective, int(nodes))

    def solve(model: Any, abandoned: threading.Event) -> None:
        limits, forced = box / scaled.unit[allowed], np.isin(allowed, problem.force_in)
        b = model.addMVar(len(allowed), -limits, limits)
        z = model.addMVar(len(allowed), forced.astype(float), 1.0, vtype=grb.BINARY)
        model.addConstr(b <= limits * z)
        model.addConstr(-b <= limits * z)
        model.addConstr(z.sum() <= size)
        gram = problem.gram.rows(allowed)[:, allowed]
        model.setMObjective(gram, -2 * scaled.target[allowed], 0.0, b, b, b)
        z.Start = np.isin(allowed, start).astype(float)

        def listen(where: int) -> None:
            if where == codes.MIP:
                report(model.cbGet(codes.MIP_OBJBND), model.cbGet(codes.MIP_NODCNT))
            elif where == codes.MIPSOL:
                listener.found(allowed[model.cbGetSolution(z) > 0.5])

        gurobi.optimize(model, listen, lambda: abandoned.is_set() or listener.should_stop())
        if model.Status == grb.OPTIMAL:
            listener.found(allowed[z.X > 0.5])
            report(model.ObjBound, model.NodeCount)
        elif model.Status != grb.INTERRUPTED:
            raise SolverError(f"Gurobi ended early, with status code {model.Status}.")

    gurobi.solve_with(PARAMETERS, solve)
