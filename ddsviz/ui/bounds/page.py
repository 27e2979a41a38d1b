"""The Error bounds page: how wrong can the fit be, on the data in hand?"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import streamlit as st

from ddsviz.core.problem import Problem
from ddsviz.data.dataset import Dataset
from ddsviz.output.figures.text import rounded
from ddsviz.stats.theory.noise import NoiseEstimate, problem_delta, varying_columns
from ddsviz.stats.theory.promise import Given, Promise, Source, given_sigma, given_sparsity
from ddsviz.ui import jobs, shell, state, widgets
from ddsviz.ui.bounds import overview, repeats, rivals, stopped, weakest, work
from ddsviz.ui.bounds.examples import EXAMPLES
from ddsviz.ui.bounds.work import Case, View
from ddsviz.ui.live.runs import LiveSettings
from ddsviz.ui.runner import Job

VIEWS: dict[str, tuple[str, Callable[[Case], View]]] = {
    "bounds": ("The bounds", overview.prepare),
    "rivals": ("Against ℓ1", rivals.prepare),
    "stopped": ("Stopped early", stopped.prepare),
    "repeats": ("Do they hold?", repeats.prepare),
    "gamma": ("What makes γ small", weakest.prepare),
}
"""Each view's title, and what draws its controls and starts its jobs."""
CAUTION_HELP = (
    "δ, the limit on the residual correlations, follows from σ and a. A larger a buys a higher "
    "probability with a larger δ, and so with looser bounds."
)


def render() -> None:
    shell.heading("Error bounds", examples=EXAMPLES)
    data, problem = state.dataset(), state.problem()
    if not problem.norms.any():
        st.info("Every predictor is constant, so there is nothing to bound. Choose other data.")
        return
    noise = work.noise_job(problem) if data.sigma is None else None
    estimate = noise.result if noise else None
    controls = st.container(horizontal=True, vertical_alignment="bottom")
    with controls:
        titles = {name: title for name, (title, _) in VIEWS.items()}
        name = widgets.select("View", titles, "bounds-view", per_data=False, link="view", width=180)
        typed_sigma, typed_sparsity = _inputs(data, problem, estimate)
        extras = st.container(horizontal=True, vertical_alignment="bottom", width="content")
        with st.popover("Settings", icon=":material/tune:"):
            a = state.remember(
                st.number_input, "Caution a", 0.0, 100.0, 0.0, 0.25, "%g", key="bounds-a",
                link="a", help=CAUTION_HELP,
            )  # fmt: skip
            time_limit = widgets.time_limit_input("bounds-time", 10)
            solver = widgets.solver_input("bounds-solver")

    guess = Given(estimate.sigma, Source.GUESSED) if estimate else None
    sigma = given_sigma(data, typed_sigma) or guess
    if sigma is None:
        _wait(controls, noise, "Estimating σ… or type it above.")
        return
    delta = problem_delta(problem, sigma.value, a)
    repeats.forget_unless(delta)
    fit = work.fit_job(problem, LiveSettings(solver, delta, time_limit))
    span = work.span_job(problem)
    if fit.result is None:
        _wait(controls, fit, f"Fitting at δ = {delta:.6g}, for up to {time_limit:g} s.")
        return
    if span.result is None:
        _wait(controls, span, "Fitting least squares on all columns, for the trivial bounds.")
        return
    sparsity = given_sparsity(data, typed_sparsity, fit.result)
    promise = Promise(data, problem, span.result, sigma, sparsity, delta, fit.result, fit.result)
    case = Case(promise, time_limit, fit, work.gamma_job(problem, sparsity.value, time_limit))
    with extras:
        view = VIEWS[name][1](case)
    with controls:
        _stop_button([case.gamma, fit, *view.jobs, repeats.JOB.get()])
    jobs.watch([case.gamma, *view.jobs], partial(_draw, case, view), 1.0)


def _inputs(
    data: Dataset, problem: Problem, estimate: NoiseEstimate | None
) -> tuple[float | None, int | None]:
    """σ and s* start empty, so that only a value that the user has typed is an assertion."""
    if data.sigma is not None:
        level, whence = rounded(data.sigma), "the true one"
    elif estimate is not None:
        level, whence = f"≈ {rounded(estimate.sigma)}", f"estimated from {estimate.method}"
    else:
        level, whence = "unknown", "estimated"
    typed_sigma = state.remember(
        st.number_input, "Noise σ", 0.0, 1e100, None, format="%g", key="bounds-sigma", width=150,
        placeholder=level, link="sigma",
        help="The noise's standard deviation, in the units of the response as it is fitted. Type a "
        f"value to assert that σ is no larger. Left empty, it is {whence}.",
    )  # fmt: skip
    known = data.true_coef
    typed_sparsity = state.remember(
        st.number_input, "True size s*", 1, varying_columns(problem), None, key="bounds-size",
        width=145, placeholder="unknown" if known is None else str(np.count_nonzero(known)),
        link="size", help="Type a number to assert that the true model has no more variables.",
    )  # fmt: skip
    return typed_sigma, typed_sparsity


def _stop_button(watched: Sequence[Job | None]) -> None:
    """Stop, which turns into a way to search again once something has been cut short."""
    started = [job for job in watched if job is not None]
    if any(job.active for job in started) or not any(job.stop.is_set() for job in started):
        jobs.stop_button(started, "bounds-stop")
    elif st.button("Search again", icon=":material/refresh:"):
        jobs.forget([job for job in started if job.stop.is_set()])
        st.rerun()


def _wait(controls: st.delta_generator.DeltaGenerator, job: Job | None, message: str) -> None:
    assert job is not None

    def draw() -> None:
        jobs.show_state(job)
        if job.active:
            st.info(f"{message} ({job.seconds:.0f} s)", icon="spinner")

    with controls:
        _stop_button([job])
    jobs.watch([job], draw)


def _draw(case: Case, view: View) -> None:
    jobs.show_state(next((job for job in view.jobs if job and job.error), case.gamma))
    if (gamma := case.gamma.newest) is not None:
        view.draw(gamma)
    elif case.gamma.active:
        st.info(
            f"Preparing the search for γ, which the bounds rest on ({case.gamma.seconds:.0f} s). "
            "The first search on a computer has to be compiled.",
            icon="spinner",
        )
