"""The runs in this tab's race, and their settings."""

from dataclasses import dataclass, replace

import numpy as np

from ddsviz.core.clock import Clock
from ddsviz.core.errors import InputError
from ddsviz.core.options import Options, options_from
from ddsviz.core.problem import Problem
from ddsviz.core.results import L0Fit
from ddsviz.core.types import Box
from ddsviz.solvers.registry import SOLVERS, solver_for
from ddsviz.stats.subset_mio import SubsetSolve, check_subset, solve_subset
from ddsviz.ui import jobs
from ddsviz.ui.live.runs import Snapshot, Solve, solve_watched
from ddsviz.ui.posing import Posing
from ddsviz.ui.runner import Job

FORMULATIONS = {
    "big_m": "Big-M",
    "sos1": "SOS-1",
    "structured": "Structured",
    "structured_full": "Structured, full",
    "structured_triangular": "Structured, triangular",
    "structured_reduced": "Structured, reduced",
}
WARM_STARTS = {
    "builtin": "Built-in heuristics",
    "admm": "Algorithm 1",
    "reweighted": "Algorithm 2",
    "hybrid": "Algorithm 3",
    "none": "None",
}
BOUNDS = {"box": "Box only", "lp": "From LPs", "warm_start": "From the warm start"}
LINE_UPS = {
    "tight": "Plain against a warm start and tight bounds",
    "warm": "Plain against a warm start alone",
    "builtin": "Warm start and tight bounds against built-in",
    "subset": "ℓ0 against Best subset (needs Gurobi)",
}
PLAIN, WARM, TIGHT = "Plain formulation", "With a warm start", "With a warm start and tight bounds"
PAPER_NAMES = {PLAIN: "Vanilla", WARM: "With Warm", TIGHT: "With Intelligence"}
MOST_RUNS = 6
VANILLA_BOX = 1000.0
"""The paper's, for a response of unit norm."""


@dataclass(frozen=True)
class Entry:
    """One run's settings. Those of a MILO solver mean nothing to the built-in search."""

    delta: float
    time_limit: float
    solver: str
    formulation: str = "big_m"
    warm_start: str = "builtin"
    bounds: str = "box"
    box: Box = "auto"
    tau: float = 1.5
    title: str = ""
    ridge: float = 0.0

    @property
    def options(self) -> Options:
        bounds = None if self.bounds == "box" else self.bounds
        start = None if self.warm_start == "none" else self.warm_start
        return options_from(
            vars(self) | {"bounds": bounds, "warm_start": start, "threads": 1, "effort": "full"}
        )

    @property
    def general(self) -> bool:
        return SOLVERS[self.solver].general


@dataclass(frozen=True)
class SubsetEntry:
    """Least-squares best subset, which has a size where the other runs have a δ."""

    size: int
    time_limit: float
    box: Box = "auto"
    ridge: float = 0.0


def line_up(name: str, like: Entry, problem: Problem) -> list[Entry]:
    """The ℓ0 runs of one of the `LINE_UPS`, with the δ, time, solver, τ and ridge of this entry."""
    solver = like.solver if like.general else "milo"
    base = Entry(like.delta, like.time_limit, solver, tau=like.tau, ridge=like.ridge)
    box = VANILLA_BOX * (float(np.linalg.norm(problem.y)) or 1.0)
    plain = replace(base, warm_start="none", box=box, title=PLAIN)
    tight = replace(
        base, formulation="structured", warm_start="hybrid", bounds="warm_start", title=TIGHT
    )
    return {
        "tight": [plain, tight],
        "warm": [plain, replace(plain, warm_start="hybrid", title=WARM)],
        "builtin": [tight, replace(base, solver="builtin")],
        # Like its rival: big-M, started from a heuristic's model, in a box around that model.
        "subset": [replace(base, box=like.box)],
    }[name]


Run = Solve[Entry]
SLOTS = [jobs.Slot[Entry, Snapshot, L0Fit](f"race-{place}") for place in range(MOST_RUNS)]
SubsetRun = Job[SubsetEntry, SubsetSolve, SubsetSolve]
SUBSET = jobs.Slot[SubsetEntry, SubsetSolve, SubsetSolve]("race-subset")


def started() -> list[Run]:
    return [job for slot in SLOTS if (job := slot.get())]


def clear() -> None:
    for slot in SLOTS:
        slot.discard()
    SUBSET.discard()


def enter(entries: list[Entry], afresh: bool = False, subset: SubsetEntry | None = None) -> None:
    """Start these runs. Runs at another δ or ridge solve another problem, so they make way."""
    problem = Posing(entries[0].ridge).problem()
    for entry in entries:
        solver_for(problem, entry.options)
    if subset:
        check_subset(problem, subset.size)
    if afresh or any(
        (job.settings.delta, job.settings.ridge) != (entries[0].delta, entries[0].ridge)
        for job in started()
    ):
        clear()
    if len(started()) + len(entries) > MOST_RUNS:
        raise InputError(f"A race holds {MOST_RUNS} runs. Clear it to start another.")

    def work(job: Run) -> L0Fit:
        return solve_watched(job, problem, job.settings.delta, job.settings.options)

    def subset_work(job: SubsetRun) -> SubsetSolve:
        clock = Clock(job.settings.time_limit, job.stop)
        return solve_subset(problem, job.settings.size, clock, job.settings.box, job.report)

    for entry in entries:
        SLOTS[len(started())].start(work, entry)
    if subset:
        SUBSET.start(subset_work, subset)
