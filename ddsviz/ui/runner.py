"""Background work, a thread to a job, with a fair queue between browser tabs. No Streamlit here."""

import logging
import math
import os
import threading
import time
from collections.abc import Callable
from enum import StrEnum
from typing import Generic, TypeVar

from ddsviz.core.errors import DdsvizError

S = TypeVar("S")
P = TypeVar("P")
T = TypeVar("T")
SLOTS = max(2, (os.cpu_count() or 2) // 2)
"""Tabs that may compute at once. A tab often runs two solvers side by side."""
POLL = 0.1


class Stage(StrEnum):
    COMPILING = "compiling"
    QUEUED = "queued"
    RUNNING = "running"
    ENDED = "ended"


class Job(Generic[S, P, T]):
    """Work with settings S, progress reports P and a result T. Its thread writes and pages read.

    An ended job has a `result`, an `error`, or neither if it was stopped before it began. An
    `automatic` one was started by a page, and not by a click.
    """

    def __init__(self, owner: object, settings: S) -> None:
        self.owner = owner
        self.settings = settings
        self.automatic = False
        self.stop = threading.Event()
        self.ended = threading.Event()
        self.ended_at = math.inf
        self.stage = Stage.QUEUED
        self.latest: P | None = None
        self.result: T | None = None
        self.error: str | None = None
        self._began: float | None = None
        self._finished: float | None = None

    def report(self, progress: P) -> None:
        """The progress callback: keeps the newest value in `latest`."""
        self.latest = progress

    @property
    def newest(self) -> T | P | None:
        """The result, or else the last report."""
        return self.latest if self.result is None else self.result

    @property
    def active(self) -> bool:
        return not self.ended.is_set()

    @property
    def seconds(self) -> float:
        """Time spent working, not waiting."""
        if self._began is None:
            return 0.0
        return (self._finished or time.monotonic()) - self._began

    def run(self, work: Callable[["Job[S, P, T]"], T]) -> None:
        self.stage, self._began = Stage.RUNNING, time.monotonic()
        try:
            self.result = work(self)
        except DdsvizError as error:
            self.error = str(error)
        except MemoryError:
            self.error = "The computer ran out of memory. Use fewer rows or predictors."
        except Exception as error:
            logging.getLogger(__name__).exception("A background job failed")
            self.error = (
                f"ddsviz failed with {type(error).__name__}: {error}. This is a fault in ddsviz; "
                "the terminal that started the app has the details."
            )
        finally:
            self._finished = time.monotonic()


Work = Callable[[Job[S, P, T]], T]


class Runner:
    """Lets `slots` owners work at once, first come first served. An owner's jobs run together.

    No job begins before `ready` is set, so that compilation never eats into a time limit.
    """

    def __init__(self, ready: threading.Event, slots: int = SLOTS) -> None:
        self._ready = ready
        self._slots = slots
        self._jobs: list[Job] = []
        self._changed = threading.Condition()

    def submit(self, job: Job[S, P, T], work: Work[S, P, T]) -> None:
        with self._changed:
            self._jobs.append(job)
        threading.Thread(target=self._serve, args=(job, work), name="job", daemon=True).start()

    def place(self, job: Job) -> int:
        """The job's place in the queue: 1 is next, and 0 means that it need not wait."""
        with self._changed:
            owners = list(dict.fromkeys(other.owner for other in self._jobs))
            working = {other.owner for other in self._jobs if other.stage is Stage.RUNNING}
        waiting = [owner for owner in owners if owner not in working]
        if job.owner not in waiting:
            return 0
        return max(waiting.index(job.owner) + len(working) + 1 - self._slots, 0)

    def others_running(self, jobs: list[Job]) -> bool:
        with self._changed:
            return any(job.stage is Stage.RUNNING and job not in jobs for job in self._jobs)

    def shut_down(self, patience: float = 5.0) -> None:
        """Stop everything and wait, so that solvers can end their child processes."""
        with self._changed:
            for job in self._jobs:
                job.stop.set()
            self._changed.wait_for(lambda: not self._jobs, patience)

    def _serve(self, job: Job[S, P, T], work: Work[S, P, T]) -> None:
        try:
            if self._admit(job):
                job.run(work)
        finally:
            with self._changed:
                job.stage = Stage.ENDED
                self._jobs.remove(job)
                self._changed.notify_all()
            # In this order, a page that saw the job active always began before `ended_at`.
            job.ended.set()
            job.ended_at = time.monotonic()

    def _admit(self, job: Job) -> bool:
        with self._changed:
            while not job.stop.is_set():
                if not self._ready.is_set():
                    job.stage = Stage.COMPILING
                elif self.place(job):
                    job.stage = Stage.QUEUED
                else:
                    job.stage = Stage.RUNNING
                    self._changed.notify_all()
                    return True
                self._changed.wait(POLL)
        return False
