"""The Paths page's settings, and the two jobs that follow from them."""

import os
from dataclasses import dataclass

import streamlit as st

from ddsviz.core.options import options_from
from ddsviz.core.problem import Problem
from ddsviz.core.results import L0Path, L1Path
from ddsviz.core.types import Box
from ddsviz.fitting.l0_path import solve_l0_path
from ddsviz.fitting.l1 import solve_l1_path
from ddsviz.ui import found, jobs, state, widgets
from ddsviz.ui.posing import Posing, posing_input
from ddsviz.ui.runner import Job

DEFAULT_SIZE = 20
THREADS = max((os.cpu_count() or 1) - 1, 1)
"""One core is left for the browser, since people use the slider while the proofs run."""
L1_ROOM = 6
"""ℓ1 is followed to this many times ℓ0's largest size, since it needs more to reach the same δ."""


@dataclass(frozen=True)
class Settings:
    solver: str
    max_size: int
    time_limit: float
    box: Box
    posing: Posing


L0Job = Job[Settings, L0Path, L0Path]
L1Job = Job[tuple[int, float, Posing], None, L1Path]


def settings_input(problem: Problem) -> Settings:
    most = max(min(problem.n, len(problem.allowed)), 1)
    with st.popover("Solver", icon=":material/tune:"):
        return Settings(
            solver=widgets.solver_input("paths-solver"),
            max_size=state.remember(
                st.number_input, "Largest model", 1, most, min(most, DEFAULT_SIZE), key="paths-size"
            ),
            time_limit=widgets.time_limit_input("paths-time", 30),
            box=widgets.box_input("paths-box"),
            posing=posing_input(),
        )


def ensure_paths(problem: Problem, settings: Settings) -> tuple[L0Job, L1Job]:
    def l0(job: L0Job) -> L0Path:
        def report(path: L0Path) -> None:
            known.add(problem, path)
            job.report(path)

        watching = {"threads": THREADS, "effort": "full", "progress": report, "stop": job.stop}
        return solve_l0_path(problem, settings.max_size, options_from(vars(settings) | watching))

    def l1(job: L1Job) -> L1Path:
        return solve_l1_path(problem, max_size=l1_size, time_limit=l1_time, stop=job.stop)

    known = found.of(problem, settings.box)
    l1_size = L1_ROOM * max(settings.max_size, DEFAULT_SIZE)
    l1_time = max(settings.time_limit, 30.0)
    l1_job = jobs.ensure("paths-l1", l1, (l1_size, l1_time, settings.posing))
    l0_job = jobs.ensure("paths-l0", l0, settings)
    if l0_job.newest is None:
        # On small data this is time enough for a first path, which saves drawing the page twice.
        l0_job.ended.wait(0.15)
    return l0_job, l1_job


def best_path(problem: Problem, job: L0Job) -> L0Path | None:
    """The job's path so far, with whatever better the other pages have found."""
    path, settings = job.newest, job.settings
    return path and found.share(problem, path, settings.max_size, settings.box)
