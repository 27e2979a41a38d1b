"""The best model known of each size, and what is proved about each."""

import threading
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ddsviz.core.claims import Reason
from ddsviz.core.clock import Clock
from ddsviz.core.problem import Problem
from ddsviz.core.types import Floats, Indices
from ddsviz.solvers.boxes import holds
from ddsviz.solvers.lp.refit import Refit, refit
from ddsviz.solvers.monitor import GRACE
from ddsviz.solvers.refutation import Refutation

JUST_BELOW = 1e-6
"""A step is proved by refuting a δ this much lower, relatively."""


def _target(problem: Problem, delta: float) -> float:
    rounding = 2 * problem.limit(0.0)
    return min(delta * (1 - JUST_BELOW), delta - rounding) if delta > rounding else -np.inf


def bar(problem: Problem, delta: float) -> float:
    """What a model must reach to replace one that reaches δ. Negative once none can."""
    return (_target(problem, delta) + delta) / 2


class Staircase:
    """`models[k]` has at most k variables, and `boxes[k]` is the box in which that is proved best.

    Sizes start from the number of variables forced in; `wanted` are those to prove. `changed` is
    told of each change, and whether it is worth a report at once. Safe to share between threads.
    """

    def __init__(
        self, problem: Problem, wanted: range, clock: Clock, changed: Callable[[bool], None]
    ) -> None:
        self.problem, self.clock, self.changed = problem, clock, changed
        self.sizes = range(problem.sizes.start, wanted.stop)
        self.wanted = [size for size in wanted if size > self.sizes.start]
        self.models = dict.fromkeys(self.sizes, refit(problem, problem.force_in))
        self.boxes = {self.sizes.start: np.inf}
        self.obstacles: dict[int, Reason] = {}
        self.refutations: dict[int, Refutation | None] = {}
        self.solver = ""
        self.notices: list[str] = []
        self._lock = threading.Lock()

    def open_sizes(self) -> Iterator[int]:
        """The smallest size that needs a search, until none does or time is up."""
        while sizes := [k for k in self.wanted if k not in self.boxes and k not in self.obstacles]:
            if self.target(sizes[0]) < 0:
                self.conclude(sizes[0], np.inf)
            elif self.clock.expired():
                self.obstacles[sizes[0]] = self.clock.why_ended() or Reason.TIME
            else:
                yield sizes[0]

    def conclude(self, size: int, outcome: float | Reason) -> None:
        """Record the box in which a step is proved, or why it is not."""
        if isinstance(outcome, Reason):
            self.obstacles[size] = outcome
        else:
            self.boxes[size] = outcome
            self.obstacles.pop(size, None)
        self.changed(True)

    def why_unproved(self, size: int) -> Reason | None:
        if size in self.boxes:
            return None
        return self.obstacles.get(size) or self.clock.why_ended() or Reason.NOT_ATTEMPTED

    def target(self, size: int) -> float:
        """The δ that a model must reach to count as better. Negative once none can."""
        return _target(self.problem, self.models[size].delta)

    def is_new(self, size: int) -> bool:
        """Whether this size gains anything over the one before."""
        return size == self.sizes.start or self.models[size] is not self.models[size - 1]

    def offer(self, support: Iterable[int] | Indices, box: float = np.inf) -> float:
        """Refit a support, keep it wherever it is best and inside `box`, and return its δ."""
        columns = np.union1d(np.fromiter(support, np.int64), self.problem.force_in)
        model = refit(self.problem, columns, self.clock.extended(GRACE))
        if np.abs(model.beta).max() <= box:
            self.keep(model)
        return model.delta

    def keep(self, model: Refit) -> None:
        """Take a refitted model, if it is the best of its size."""
        size = model.size
        with self._lock:
            if size not in self.sizes or model.delta > self._bar(size):
                return
            self._replace(size, model)
            for larger in range(size + 1, self.sizes.stop):
                # A larger model stays only if it is clearly better.
                if self.models[larger].delta > self._bar(larger - 1):
                    self._replace(larger, self.models[larger - 1])
        self.changed(False)

    def _replace(self, size: int, model: Refit) -> None:
        """A model from outside a step's box reopens it: no proof may rest on that box now."""
        self.models[size] = model
        if not holds(self.boxes.get(size, np.inf), model.beta):
            del self.boxes[size]

    def _bar(self, size: int) -> float:
        return bar(self.problem, self.models[size].delta)


@dataclass
class Step:
    """The goal of one search: a model of this size that reaches a lower δ than the best."""

    stairs: Staircase
    size: int

    @property
    def problem(self) -> Problem:
        return self.stairs.problem

    @property
    def incumbent(self) -> Floats:
        return self.stairs.models[self.size].beta

    @property
    def delta(self) -> float:
        return max(self.stairs.target(self.size), 0.0)

    def offer(self, support: Indices) -> None:
        self.stairs.offer(support)

    def over(self) -> bool:
        return self.stairs.target(self.size) < 0 or self.stairs.clock.expired()
