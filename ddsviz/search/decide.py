"""The yes-or-no question: is some model of at most this size feasible?"""

import math
from dataclasses import dataclass

from ddsviz.core.clock import Clock
from ddsviz.core.problem import Problem
from ddsviz.search.solve import solve_builtin
from ddsviz.search.upper import Walk
from ddsviz.solving.monitor import Monitor
from ddsviz.types import Box, Indices


@dataclass(frozen=True, eq=False)
class Verdict:
    """A model if one was found. Otherwise `proved` says that there is none inside `box`."""

    support: Indices | None
    proved: bool
    box: float


def find_model(problem: Problem, delta: float, max_size: int, box: Box, clock: Clock) -> Verdict:
    monitor = Monitor(problem, delta, clock, max_size=max_size)
    if not monitor.settled and not monitor.offer(()):
        walk = Walk(monitor, math.inf if box == "auto" else box, seed=0)
        walk.start()
        solve_builtin(monitor, box, walk, threads=1)
    if monitor.best is not None and monitor.upper <= max_size:
        return Verdict(monitor.best.support, False, math.inf)
    return Verdict(None, monitor.settled, monitor.box)
