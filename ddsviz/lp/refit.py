"""The recheck of a support: `min |d − Q_S β_S|∞`, measured again on all p rows."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog

from ddsviz.core.problem import Problem
from ddsviz.types import Floats, Indices


@dataclass(frozen=True, eq=False)
class Refit:
    """Standardised coefficients on a support, and the δ that they reach."""

    support: Indices
    beta: Floats
    delta: float


def refit(problem: Problem, support: Indices) -> Refit:
    """The coefficients on `support` with the smallest largest residual correlation."""
    beta = np.zeros(problem.p)
    if len(support) and problem.delta_max > 0:
        block, ones = problem.gram_rows(support).T, np.ones((problem.p, 1))
        d = problem.d / problem.delta_max
        solution = linprog(
            np.r_[np.zeros(len(support)), 1.0],
            A_ub=np.block([[block, -ones], [-block, -ones]]),
            b_ub=np.r_[d, -d],
            bounds=(None, None),
        )
        beta[support] = solution.x[:-1] * problem.delta_max
    return Refit(np.union1d(np.flatnonzero(beta), problem.force_in), beta, problem.achieved(beta))
