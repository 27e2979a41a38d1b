"""The Paths page: how do the ℓ0 and ℓ1 models change as δ falls?"""

import math
from functools import cache

import numpy as np
import streamlit as st

from ddsviz.core.claims import BOX_NOTICE, Status
from ddsviz.core.problem import Problem
from ddsviz.core.results import L0Path, L1Path, LinearModel
from ddsviz.fitting.polish import polish_support
from ddsviz.output.figures import path_words
from ddsviz.output.figures.path_details import band_chart, size_chart
from ddsviz.output.figures.path_lines import Polish, lowest_delta
from ddsviz.output.figures.paths import path_charts
from ddsviz.output.figures.text import markdown, rounded
from ddsviz.ui import jobs, shell, state, widgets
from ddsviz.ui.paths import solving
from ddsviz.ui.runner import Stage

DELTA = state.Key[float]("paths-delta")
NOTCHES = 60
"""Slider positions to a factor of ten."""


def render() -> None:
    shell.heading("Paths")
    problem = state.problem()
    if problem.delta_max == 0:
        st.info("No predictor is correlated with the response, so every path stays at zero.")
        widgets.show_notices(problem.notices)
        return
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        slider = st.container(width="stretch", key="wide-control")
        delta = widgets.delta_input(DELTA, 0.1 if problem.n > problem.p else 0.4)
        polished = state.remember(
            st.toggle, "Polish", key="paths-polish", per_data=False,
            help="Refit each model's variables by least squares, with the ridge if there is one.",
        )  # fmt: skip
        settings = solving.settings_input(problem)
    problem = settings.posing.problem()
    l0_job, l1_job = solving.ensure_paths(problem, settings)
    active = [job for job in (l0_job, l1_job) if job.active]
    l0, l1 = solving.best_path(problem, l0_job), l1_job.result
    with slider:
        _delta_slider(problem.delta_max, lowest_delta(l0) if l0 else 0.0, delta)

    # Only the status line is on a timer. It asks for the charts again when the path has changed.
    def status() -> None:
        if _outline(solving.best_path(problem, l0_job)) != _outline(l0) and drawn:
            st.rerun()
        _status(l0_job, l1_job, l0)

    drawn = False
    charts, line, details = st.container(), st.container(), st.container()
    if l0 is not None and l1 is not None and l0.steps:
        polish = _polisher(problem) if polished else None
        with charts:
            models = _charts(problem, l0, l1, delta, polish)
            widgets.show_notices(settings.posing.remarks)
        with details:
            _details(problem, l0, l1, delta, models, polish)
    elif active:
        for column in charts.columns(2):
            column.skeleton(340)
    with line:
        jobs.watch(active, status, every=0.3 if l0 is None else 1.0)
    drawn = True


def _outline(path: L0Path | None) -> list[tuple]:
    return [] if path is None else [(step.delta, step.status, step.box) for step in path.steps]


def _delta_slider(top: float, low: float, delta: float) -> None:
    """A slider on a log scale that runs the same way as the charts."""
    # Whole half decades, so that the track seldom changes while steps are still being found.
    decades = math.ceil(2 * math.log10(top / low)) / 2 if low else 2
    deltas = top * 10.0 ** (-np.arange(int(max(decades, 0.5) * NOTCHES) + 1) / NOTCHES)
    key = state.widget_key("paths-slider")
    nearest = int(np.abs(deltas - delta).argmin())
    typed = not math.isclose(deltas[nearest], delta)
    if typed or st.session_state.get(key) != nearest:
        st.session_state[key] = nearest
    deltas[nearest] = delta

    st.select_slider(
        "Tolerance δ: further right fits more closely",
        range(len(deltas)),
        format_func=lambda notch: rounded(float(deltas[min(notch, len(deltas) - 1)])),
        key=key,
        on_change=lambda: DELTA.set(float(deltas[st.session_state[key]])),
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


def _charts(
    problem: Problem, l0: L0Path, l1: L1Path, delta: float, polish: Polish | None
) -> dict[str, LinearModel]:
    truth = state.dataset().true_coef
    widgets.side_by_side(path_charts(problem, l0, l1, true_coef=truth, polish=polish, delta=delta))
    models: dict[str, LinearModel] = {}
    remarks = []
    if (step := l0.step_at(delta)) is None:
        remarks.append(
            f"The ℓ0 path ends at δ = {rounded(l0.steps[-1].delta)}. To go lower, raise the "
            "largest model under Solver."
        )
    else:
        models["ℓ0"] = step
        remarks += [f"The ℓ0 model is {step.claim[0].lower()}{step.claim[1:]}"] if step.size else []
    if problem.limit(delta) >= l1.deltas[-1]:
        models["ℓ1"] = l1.model_at(max(delta, l1.deltas[-1]))
    else:
        remarks.append(f"The ℓ1 path ends at δ = {rounded(l1.deltas[-1])}.")
    if truth is not None:
        remarks.append("Dotted lines are the true coefficients.")
    headline = f"**{markdown(path_words.comparison(models, truth))}** " if models else ""
    st.markdown(headline + markdown(" ".join(remarks)))
    return models


def _details(
    problem: Problem,
    l0: L0Path,
    l1: L1Path,
    delta: float,
    models: dict[str, LinearModel],
    polish: Polish | None,
) -> None:
    if polish is not None:
        models = {label: polish(model.support) for label, model in models.items()}
    left, right = st.columns([2, 3], gap="medium")
    if models:
        with left:
            st.markdown(f"**Coefficients at δ = {rounded(delta)}**, in the data's own units")
            widgets.table(path_words.coefficient_table(models, state.dataset().true_coef))
        with right:
            widgets.chart(band_chart(problem, models, delta))
            rule = "Polishing may leave the band" if polish else "A model must keep all in the band"
            st.caption(f"Filled marks are the model's own variables. {rule}.")
    left, right = st.columns([2, 3], gap="medium")
    with left:
        widgets.chart(size_chart(l0, l1, delta))
    with right:
        st.markdown("**Steps of the ℓ0 path**: the smallest δ that each size reaches")
        widgets.table(path_words.step_table(l0))
        if any(step.status is Status.OPTIMAL_IN_BOX for step in l0.steps):
            st.caption(markdown(BOX_NOTICE))
    widgets.show_notices([*l0.notices, *l1.notices])
