"""The Paths page: how do the ℓ0 and ℓ1 models change as δ falls?"""

import math
from functools import cache

import numpy as np
import streamlit as st

from ddsviz.core.problem import Problem
from ddsviz.core.results import L0Path, LinearModel
from ddsviz.fitting.polish import polish_support
from ddsviz.output.figures import path_words
from ddsviz.output.figures.path_lines import Polish, lowest_delta
from ddsviz.output.figures.text import markdown, rounded
from ddsviz.ui import jobs, shell, state, widgets
from ddsviz.ui.paths import solving, views
from ddsviz.ui.paths.examples import EXAMPLES
from ddsviz.ui.runner import Stage

NOTCHES = 60
"""Slider positions to a factor of ten."""


def render() -> None:
    example = shell.heading("Paths", examples=EXAMPLES)
    problem = state.problem()
    if problem.delta_max == 0:
        st.info("No predictor is correlated with the response, so every path stays at zero.")
        widgets.show_notices(problem.notices)
        return
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        slider = st.container(width="stretch", key="wide-control")
        delta = widgets.delta_input(fraction=0.1 if problem.n > problem.p else 0.4)
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        view = views.view_input()
        polished = state.remember(
            st.toggle, "Polish", key="paths-polish", per_data=False, link="polish",
            help="Refit each model's variables by least squares, with the ridge if there is one.",
        )  # fmt: skip
        settings = solving.settings_input(problem)
        detail = views.detail_input(view)
    problem = settings.posing.problem()
    l0_job, l1_job = solving.ensure_paths(problem, settings)
    active = [job for job in (l0_job, l1_job) if job.active]
    l0, l1 = solving.best_path(problem, l0_job), l1_job.result
    with slider:
        _delta_slider(problem.delta_max, lowest_delta(l0) if l0 else problem.delta_max / 100, delta)

    # Only the status line is on a timer. It asks for the charts again when the path has changed.
    def status() -> None:
        if _outline(solving.best_path(problem, l0_job)) != _outline(l0) and drawn:
            st.rerun()
        _status(l0_job, l1_job, l0)

    drawn = False
    with st.container(gap="xsmall"):
        charts, line, notes = (st.container(gap="xsmall") for _ in range(3))
    if l0 is not None and l1 is not None and l0.steps:
        polish = _polisher(problem) if polished else None
        shown = views.Shown(problem, l0, l1, delta, polish, detail)
        with charts:
            reading = views.show(view, shown)
        with notes:
            st.caption(markdown(reading))
            widgets.show_notices([*settings.posing.remarks, *([example.shows] if example else [])])
        views.show_tables(shown)
    elif active:
        for column in charts.columns(2):
            column.skeleton(views.HEIGHT)
    with line:
        jobs.watch(active, status, every=0.3 if l0 is None else 1.0)
    drawn = True


def _outline(path: L0Path | None) -> list[tuple]:
    return [] if path is None else [(step.delta, step.status, step.box) for step in path.steps]


def _delta_slider(top: float, low: float, delta: float) -> None:
    """A slider on a log scale that runs the same way as the charts, and ends where they do."""
    notches = max(round(NOTCHES * math.log10(top / low)), 1)
    deltas = np.r_[top * 10.0 ** (-np.arange(notches) / NOTCHES), low]
    key = state.widget_key("paths-slider")
    nearest = int(np.abs(deltas - delta).argmin())
    typed = not math.isclose(deltas[nearest], delta)
    if typed or st.session_state.get(key) != nearest:
        st.session_state[key] = nearest
    if 0 < nearest < notches:
        deltas[nearest] = delta

    st.select_slider(
        "δ, the limit on the residual correlations: further right fits more closely",
        range(len(deltas)),
        format_func=lambda notch: rounded(float(deltas[min(notch, notches)])),
        key=key,
        on_change=lambda: state.DELTA.set(float(deltas[st.session_state[key]])),
    )


def _polisher(problem: Problem) -> Polish:
    @cache
    def fit(support: tuple[int, ...]) -> LinearModel:
        return polish_support(problem, np.array(support, dtype=np.int64))

    return state.cached("paths-polisher", lambda: lambda support: fit(tuple(support)), problem)


def _status(l0_job: solving.L0Job, l1_job: solving.L1Job, path: L0Path | None) -> None:
    jobs.show_state(l1_job if l1_job.error else l0_job)
    summary = path_words.proof_summary(path) if path and path.steps else ""
    active = l0_job.active or l1_job.active
    if l0_job.stage is Stage.RUNNING or l1_job.stage is Stage.RUNNING:
        seconds = max(l0_job.seconds, l1_job.seconds)
        doing = "Improving and proving" if summary else "Finding a first model of each size"
        summary += f" {doing}: {seconds:.0f} of at most {l0_job.settings.time_limit:g} s."
    elif path is not None and not path.steps:
        summary = "No model of an allowed size was found that fits better than the empty one."
    elif path is not None and not path.complete and l0_job.stop.is_set():
        summary += " Stopped."
    elif path is not None and not path.complete:
        summary += " A longer time limit, under Solver, may prove more."
    elif path is not None:
        summary += f" Solved in {path.seconds:.2g} s ({widgets.solver_label(path.solver)})."
    cut_short = l0_job.stop.is_set() or l0_job.error or l1_job.error
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(markdown(summary), width="content")
        if active:
            jobs.stop_button([l0_job, l1_job], "paths-stop")
        elif cut_short and st.button("Solve again", icon=":material/replay:"):
            jobs.forget([l0_job, l1_job])
            st.rerun()
