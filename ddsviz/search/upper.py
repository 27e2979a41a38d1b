"""The built-in heuristics at one δ: a walk on each thread, all reporting to the monitor.

A walk stays among models one variable smaller than the best, and tries to bring their δ down.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import numpy as np

from ddsviz.core.clock import Clock
from ddsviz.heuristics.local_search import LocalSearch
from ddsviz.lp.refit import Refit, refit
from ddsviz.search.moves import Moves, without_smallest
from ddsviz.solving.boxes import box_around
from ddsviz.solving.monitor import Monitor

SHARED_WORK = 5e7
"""Less work than this is not worth starting other threads for."""
PATIENCE = 3e10
"""After this much work without a smaller model, some seconds, the walks get half their share."""
RESTART = 0.005
"""The chance at each move of going back to the best model."""


class Walks:
    """Looks for smaller models inside `box` whenever it is given some work to do."""

    def __init__(self, monitor: Monitor, box: float, threads: int, seed: int) -> None:
        self.monitor = monitor
        self._box, self._threads, self._seed = box, threads, seed
        self._moves: list[Moves] = []
        self._positions: list[Refit | None] = [None] * threads
        self._halt = Event()
        self._allowance = 0.0
        self._record = (math.inf, 0.0)

    @property
    def work(self) -> float:
        return sum(moves.work for moves in self._moves)

    def start(self) -> None:
        """Find a first model, if the box holds one, and drop its members while that works."""
        monitor = self.monitor
        search = LocalSearch(monitor.problem, self._box, self._seed)
        if (beta := search.start(monitor.delta, Clock(None, monitor.should_stop))) is not None:
            monitor.offer(np.flatnonzero(beta))
        while monitor.best is not None and not monitor.should_stop():
            fewer = without_smallest(monitor.problem, monitor.best, 1)
            if not self._offer(refit(monitor.problem, fewer, monitor.clock)):
                break

    def walk(self, work: float) -> None:
        """Do about this much work in each thread, or less once the walks have long been fruitless.

        A move that overruns is paid for next time.
        """
        if self.monitor.upper < self._record[0]:
            self._record = (self.monitor.upper, self.work)
        self._allowance += work / (1 + ((self.work - self._record[1]) / PATIENCE) ** 2)
        if self._allowance <= 0 or self._mover(0) is None:
            return
        before = self._moves[0].work
        others = range(1, self._threads if self._allowance >= SHARED_WORK else 1)
        with ThreadPoolExecutor(max(len(others), 1), "ddsviz-walk") as pool:
            futures = [pool.submit(self._walk, k) for k in others if self._mover(k)]
            try:
                self._walk(0)
            finally:
                self._halt.set()
            for future in futures:
                future.result()
        self._halt.clear()
        self._allowance -= self._moves[0].work - before

    def _mover(self, index: int) -> Moves | None:
        """The moves of one thread; None if there is nothing to improve."""
        monitor = self.monitor
        if monitor.best is None or monitor.should_stop():
            return None
        if index == len(self._moves):
            self._moves.append(
                Moves(monitor.problem, monitor.wanted, self._box, self._seed + index, monitor.clock)
            )
        return self._moves[index]

    def _walk(self, index: int) -> None:
        monitor, moves = self.monitor, self._moves[index]
        until = moves.work + self._allowance
        while moves.work < until and not self._halt.is_set() and not monitor.should_stop():
            here, best = self._positions[index], monitor.best
            assert best is not None
            size = min(monitor.wanted, len(best.support) - 1)
            if size < monitor.floor:
                return
            if here is None or len(here.support) > size or moves.random.random() < RESTART:
                here = best
            box = min(self._box, box_around(monitor.problem, best.beta))
            self._positions[index] = here = moves.propose(here, size, monitor.delta, box)
            self._offer(here)

    def _offer(self, model: Refit) -> bool:
        monitor = self.monitor
        feasible = model.delta <= monitor.problem.limit(monitor.delta)
        return feasible and np.abs(model.beta).max() <= self._box and monitor.offer(model.support)
