"""The built-in heuristics at one δ: a walk on each thread, all reporting to the monitor."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ddsviz.core.clock import Clock
from ddsviz.heuristics.local_search import LocalSearch
from ddsviz.solving.monitor import Monitor
from ddsviz.types import Floats

UPHILL = 0.05
"""The chance of moving to a model one variable larger; its square for two, and so on."""


class Walks:
    """Looks for smaller models inside `box` whenever it is given some work to do."""

    def __init__(self, monitor: Monitor, box: float, threads: int, seed: int) -> None:
        self.monitor = monitor
        self._box, self._threads, self._seed = box, threads, seed
        self._searches = [LocalSearch(monitor.problem, box, seed)]
        self._positions: list[Floats | None] = [None] * threads
        self._clock = Clock(None, monitor.clock.expired)

    @property
    def work(self) -> float:
        return sum(search.program.work for search in self._searches)

    def start(self) -> None:
        """Find a first model, if the box holds one."""
        watched = Clock(None, self.monitor.should_stop)
        beta = self._searches[0].start(self.monitor.delta, watched)
        if beta is not None:
            self.monitor.offer(np.flatnonzero(beta))

    def walk(self, work: float) -> None:
        """Do about this much work in each thread."""
        if self._threads == 1 or work < 2e7:
            return self._walk(0, work)
        for index in range(len(self._searches), self._threads):
            self._searches.append(LocalSearch(self.monitor.problem, self._box, self._seed + index))
        with ThreadPoolExecutor(self._threads - 1, "ddsviz-walk") as pool:
            others = [pool.submit(self._walk, index, work) for index in range(1, self._threads)]
            self._walk(0, work)
            for other in others:
                other.result()

    def _walk(self, index: int, work: float) -> None:
        monitor, search = self.monitor, self._searches[index]
        until = search.program.work + work
        while search.program.work < until and monitor.best and not self._clock.expired():
            here = self._positions[index]
            if here is None or search.size(here) > monitor.upper + max(2, monitor.upper / 10):
                here = monitor.best.beta
            found = search.neighbour(here, monitor.delta, self._clock)
            rise = math.inf if found is None else search.size(found) - search.size(here)
            if found is not None and (rise <= 0 or search.random.random() < UPHILL**rise):
                here = found
                if search.size(here) < monitor.upper:
                    monitor.offer(np.flatnonzero(here))
            self._positions[index] = here
            if monitor.should_stop():
                break
