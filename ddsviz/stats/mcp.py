"""Least squares with the minimax concave penalty, `min ½|y − Xβ|₂² + Σ ρ(|β_j|)`, for comparison.

`ρ(t) = δt − t²/2a` up to `t = aδ`, and is flat from there. With unit-norm columns, a concavity a
near 1 gives hard thresholding and a large one the Lasso. The problem is not convex, and skglm's
coordinate descent reaches a stationary point: a local answer, where the paper's MIPGO is global.
"""

import math

import numpy as np

from ddsviz.core.clock import Clock
from ddsviz.core.problem import Problem
from ddsviz.core.types import Floats

CONCAVITIES = (1000.0, 20.0, 8.0, 4.5, 3.0, 2.0, 1.5, 1.2, 1.01)
"""From all but the Lasso to all but hard thresholding. The paper gives MIPGO 2."""
TOLERANCE = 1e-7
GAIN = 1e-6
"""The share by which a solution must lower the objective to count as another one."""


def mcp_surface(problem: Problem, penalties: Floats, clock: Clock) -> Floats:
    """Standardised solutions, indexed by these falling penalties and then by `CONCAVITIES`.

    Each is started from its neighbours on that grid, again and again until none lowers its
    objective. The problem must have unit-norm columns, no ridge and nothing forced.
    """
    # Only a study that asks for MCP pays for skglm, which compiles afresh in every process.
    from skglm.datafits import Quadratic
    from skglm.penalties import MCPenalty
    from skglm.solvers import AndersonCD

    # skglm divides the squares by n.
    X, y = np.asfortranarray(problem.X * math.sqrt(problem.n)), problem.y * math.sqrt(problem.n)
    solver = AndersonCD(tol=TOLERANCE * problem.delta_max, fit_intercept=False)
    shape = (len(penalties), len(CONCAVITIES))
    betas, objectives = np.zeros((*shape, problem.p)), np.full(shape, np.inf)
    starts = {(0, 0)}
    while starts and not clock.stopped():
        row, column = here = min(starts)
        starts.remove(here)
        for i, j in ((row, column - 1), (row, column + 1), (row - 1, column), (row + 1, column)):
            if not (0 <= i < shape[0] and 0 <= j < shape[1]):
                continue
            penalty, start = MCPenalty(float(penalties[i]), CONCAVITIES[j]), betas[here].copy()
            beta = solver.solve(X, y, Quadratic(), penalty, start, X @ start)[0]
            value = np.sum((problem.y - problem.X @ beta) ** 2) / 2 + penalty.value(beta)
            if value < objectives[i, j] * (1 - GAIN):
                betas[i, j], objectives[i, j] = beta, value
                starts.add((i, j))
    return betas
