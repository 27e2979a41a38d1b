"""The built-in solver for the staircase: a good model of every size, and then the proofs."""

import math

import numpy as np

from ddsviz.heuristics.local_search import LocalSearch
from ddsviz.search.engine import Engine
from ddsviz.search.ladder import FIRST_TURN, LONGEST_TURN, TIGHTENING
from ddsviz.search.solve import CRAMPED
from ddsviz.search.staircase import Staircase, Step
from ddsviz.search.unbox import lossless_limits, prove_without_box
from ddsviz.solving.boxes import box_around
from ddsviz.types import Box

EXCHANGE_WORK = 4e6
STEP_GROWTH = 3.0
"""How much more work a step's proof is expected to take than the one before."""


class StairSearch:
    """Improves and proves the steps of one staircase."""

    def __init__(self, stairs: Staircase, box: Box, threads: int, seed: int) -> None:
        self.stairs, self.problem, self.clock = stairs, stairs.problem, stairs.clock
        self._box = box
        self._fence = math.inf if box == "auto" else box
        self._walk = LocalSearch(self.problem, self._fence, seed)
        self._exchanger = Engine(self.problem, stairs.sizes[-1])
        self._engine = Engine(self.problem, stairs.sizes[-1], threads)
        self._last_cost = 0.0
        self._unboxing = box == "auto"

    def sketch(self) -> None:
        """Forward selection: some model of every size, at once."""
        stairs, problem = self.stairs, self.problem
        support, grace = problem.force_in, self.clock.extended(1.0)
        for size in stairs.sizes[1:]:
            others = np.setdiff1d(problem.allowed, support)
            if not len(others) or stairs.target(size) < 0 or grace.expired():
                break
            residual = np.abs(problem.correlations(stairs.models[size - 1].beta)[others])
            ranked = others[np.argsort(-residual)]
            if problem.gram.slot[ranked[0]] < 0:
                problem.gram.fetch(ranked[:48])
            tried = {j: stairs.offer([*support, j], self._fence) for j in ranked[:3]}
            support = np.append(support, min(tried, key=tried.__getitem__))

    def improve(self, sizes: list[int], work: float) -> None:
        """Try random moves on these sizes, for about this much work."""
        random, until = self._walk.random, self._effort() + work
        sizes = [size for size in sizes if self.stairs.target(size) >= 0]
        while sizes and self._effort() < until and not self.clock.expired():
            size = int(random.choice(sizes))
            near = int(np.clip(size + random.integers(-1, 2), 0, self.stairs.sizes[-1]))
            start = self.stairs.models[max(near, self.stairs.sizes.start)]
            if self._exchanger.work < self._walk.program.work:
                self._exchange(size, start.support)
            else:
                delta = Step(self.stairs, size).delta
                beta = self._walk.neighbour(start.beta, delta, self.clock)
                if beta is not None and self._walk.size(beta) <= min(
                    size + 1, self.stairs.sizes[-1]
                ):
                    self.stairs.offer(np.flatnonzero(beta))

    def prove(self, size: int, later: list[int]) -> bool:
        """Prove one step, improving it and the `later` ones meanwhile. False if cut short."""
        stairs, engine, goal = self.stairs, self._engine, Step(self.stairs, size)
        started = engine.work
        while stairs.target(size) >= 0:
            box = self.box_for(size)
            if not self._search(goal, box, later):
                return stairs.target(size) < 0 and self.prove(size, later)
            if self._box != "auto" or np.abs(stairs.models[size].beta).max() <= CRAMPED * box:
                stairs.boxes[size] = box
                break
        self._last_cost = engine.work - started
        if self._unboxing and stairs.target(size) >= 0:
            # A larger size is harder still, so one failure ends the attempts.
            self._unboxing = (
                prove_without_box(engine, goal, self._last_cost, self.clock) is not None
            )
        if self._unboxing or stairs.target(size) < 0:
            stairs.boxes[size] = math.inf
        stairs.changed()
        return True

    def box_for(self, size: int) -> float:
        if self._box != "auto":
            return self._box
        return box_around(self.problem, self.stairs.models[size].beta)

    def _search(self, goal: Step, box: float, later: list[int]) -> bool:
        engine, limits, turn = self._engine, np.full(self.problem.p, box), FIRST_TURN
        if math.isinf(box):
            limits = lossless_limits(self.problem, goal.delta, goal.size, self.clock)
        engine.open(goal, limits)
        engine.tighten(TIGHTENING * STEP_GROWTH * self._last_cost)
        while not engine.run(turn):
            if goal.over():
                return False
            self.improve([goal.size], turn * 0.05)
            self.improve(later, turn * 0.15)
            turn = min(2 * turn, LONGEST_TURN)
        return not engine.undecided

    def _exchange(self, size: int, support: np.ndarray) -> None:
        """Keep most of a support, and search exactly for the best way to complete it."""
        random, problem = self._walk.random, self.problem
        members = random.permutation(np.setdiff1d(support, problem.force_in))
        kept = max(size - len(problem.force_in) - int(random.integers(2, 6)), 0)
        box = min(self._fence, box_around(problem, self.stairs.models[size].beta))
        self._exchanger.open(Step(self.stairs, size), np.full(problem.p, box), members[:kept])
        self._exchanger.run(EXCHANGE_WORK * max(1.0, problem.p / 64))

    def _effort(self) -> float:
        return self._walk.program.work + self._exchanger.work
