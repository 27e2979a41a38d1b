"""The live solves of this tab, as other pages may read them."""

import math
from dataclasses import dataclass, field, replace
from typing import Protocol

import pandas as pd

from ddsviz.core.options import Options, options_from
from ddsviz.core.problem import Problem
from ddsviz.core.results import L0Fit, Progress
from ddsviz.core.types import Box
from ddsviz.fitting.l0 import LAST_RESORT, solve_l0
from ddsviz.solvers.registry import SOLVERS
from ddsviz.ui import jobs
from ddsviz.ui.posing import Posing
from ddsviz.ui.runner import Job, S

_COLUMNS = ["seconds", "upper", "lower"]


@dataclass(frozen=True)
class Snapshot:
    """The newest report of a solve, and those that changed a bound or what it assumes."""

    progress: Progress
    changes: tuple[Progress, ...]

    @property
    def trace(self) -> pd.DataFrame:
        rows = [(now.seconds, now.upper, now.lower) for now in (*self.changes, self.progress)]
        return pd.DataFrame(rows, columns=_COLUMNS).replace(math.inf, math.nan)


Solve = Job[S, Snapshot, L0Fit]


def solve_watched(job: Solve[S], problem: Problem, delta: float, options: Options) -> L0Fit:
    """A fit that reports to its job, and stops with it."""

    def report(now: Progress) -> None:
        changes = job.latest.changes if job.latest else ()
        if not changes or _known(changes[-1]) != _known(now):
            changes += (now,)
        job.report(Snapshot(now, changes))

    return solve_l0(problem, delta, replace(options, progress=report, stop=job.stop))


def _known(now: Progress) -> tuple[object, ...]:
    return now.upper, now.lower, now.unconditional_bound, now.assumptions


def standing(job: Solve[S]) -> L0Fit | Progress | None:
    """The fit, or else the newest report."""
    return job.result or (job.latest.progress if job.latest else None)


class Traced(Protocol):
    @property
    def trace(self) -> pd.DataFrame: ...


def trace_of(job: Solve[S]) -> pd.DataFrame:
    return trace_or_empty(job.newest)


def trace_or_empty(source: Traced | None) -> pd.DataFrame:
    return pd.DataFrame(columns=_COLUMNS, dtype=float) if source is None else source.trace


def own_trace(source: L0Fit | Snapshot | None) -> pd.DataFrame:
    """What a solver reached by itself, for comparing it with others."""
    trace = trace_or_empty(source)
    rescued = isinstance(source, L0Fit) and LAST_RESORT in source.notices
    return trace.assign(upper=math.nan) if rescued else trace


def last_bounds(trace: pd.DataFrame) -> tuple[float, float]:
    """The upper bound, infinite while there is no model, and the lower."""
    if trace.empty:
        return math.inf, 0
    upper, lower = trace[["upper", "lower"]].iloc[-1]
    return math.inf if math.isnan(upper) else upper, lower


def closing_time(trace: pd.DataFrame) -> float | None:
    """When the gap closed for good. A run may go on after that, to try to remove its box."""
    closed = (trace["upper"] == trace["lower"])[::-1].cummin()
    return float(trace["seconds"][::-1][closed].min()) if closed.any() else None


def duration(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds >= 1 else f"{seconds:.2g} s"


@dataclass(frozen=True)
class LiveSettings:
    solver: str
    delta: float
    time_limit: float
    target_gap: float = 0.0
    box: Box = "auto"
    proof: bool = False
    posing: Posing = field(default_factory=Posing)
    warm_start: str | None = "builtin"


LiveRun = Solve[LiveSettings]


SLOTS = {name: jobs.Slot[LiveSettings, Snapshot, L0Fit](f"live-{name}") for name in SOLVERS}


def solve_live(problem: Problem, threads: int, job: LiveRun, effort: str = "usual") -> L0Fit:
    options = options_from(vars(job.settings) | {"threads": threads, "effort": effort})
    return solve_watched(job, problem, job.settings.delta, options)


def live_runs() -> list[LiveRun]:
    """The runs last started on the data in hand, running or ended."""
    return [job for slot in SLOTS.values() if (job := slot.get())]


def label(job: LiveRun) -> str:
    ran = (standing(job) or job.settings).solver
    return SOLVERS[ran].label if ran == job.settings.solver else f"MILO on {SOLVERS[ran].label}"
