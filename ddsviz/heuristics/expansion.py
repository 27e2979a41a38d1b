"""The paper's support expansion: from a nearly feasible point to a feasible set of variables."""

import numpy as np

from ddsviz.heuristics.history import History
from ddsviz.lp.refit import refit
from ddsviz.types import Floats, Indices


def expand_support(
    history: History, sparse: Floats, guide: Floats, parameter: float = np.nan
) -> Indices | None:
    """Add variables to the support of `sparse`, by falling |guide|, until it is feasible.

    The paper adds one at a time. Adding never hurts feasibility, so doubling and then bisecting
    finds the same set with fewer LPs. None if there is no such set, or no time to find one.
    """
    problem = history.problem
    base = np.union1d(np.flatnonzero(sparse), problem.force_in)
    others = np.setdiff1d(problem.allowed, base)
    queue = others[np.argsort(-np.abs(guide[others]), kind="stable")]
    too_few, count, found = -1, 0, None
    while not history.clock.expired():
        model = refit(problem, np.union1d(base, queue[:count]), history.clock)
        if model.delta <= problem.limit(history.delta):
            found = (count, model)
        else:
            too_few = count
        count = min(2 * count + 1, len(queue)) if found is None else (too_few + found[0]) // 2
        if count == too_few:
            break
    if found is None:
        return None
    count, model = found
    history.monitor.offer(model.support)
    history.record("expansion", model.beta, parameter)
    return np.union1d(base, queue[:count])
