"""The view of coverage: how often the bounds hold when the noise is drawn again."""

import math
from collections.abc import Sequence
from functools import partial

import streamlit as st
from scipy.stats import binomtest

from ddsviz.core.clock import Clock
from ddsviz.output.figures.error_bounds import QUANTITIES, coverage_chart, draws_chart, percent_down
from ddsviz.output.figures.text import count, markdown
from ddsviz.stats.theory.bounds import Bound, Errors, l0_bounds
from ddsviz.stats.theory.coverage import Draw, repeat_noise
from ddsviz.stats.theory.eigenvalue import SparseEigenvalue
from ddsviz.ui import jobs, shell, state, widgets
from ddsviz.ui.bounds import statements
from ddsviz.ui.bounds.work import Case, View
from ddsviz.ui.runner import Job

Draws = Sequence[Draw]
Coverage = Job[tuple[float, int], Draws, Draws]
JOB = jobs.Slot[tuple[float, int], Draws, Draws]("bounds-coverage")
FIT_SECONDS = 0.5


def prepare(case: Case) -> View:
    promise = case.promise
    truth, sigma = promise.data.true_coef, promise.data.sigma
    if truth is None or not sigma:
        reason = "the true model is not known" if truth is None else "there is no noise"
        return View(lambda _: _unavailable(reason))
    repeats = state.remember(
        st.number_input, "Draws", 10, 5000, 200, 50, key="bounds-draws", width=80
    )

    def work(job: Coverage) -> Draws:
        return repeat_noise(
            promise.problem, truth, sigma, promise.delta, repeats, Clock(stop=job.stop),
            fit_limit=FIT_SECONDS, progress=job.report,
        )  # fmt: skip

    if st.button("Repeat", type="primary", icon=":material/casino:"):
        JOB.start(work, (promise.delta, repeats))
        st.rerun()
    job = JOB.get()
    return View(partial(_draw, case, job), [job])


def _unavailable(reason: str) -> None:
    st.info(f"For these data {reason}. To repeat the noise, choose a generator that has some.")
    shell.link("data")


def forget_unless(delta: float) -> None:
    job = JOB.get()
    if job is not None and job.settings[0] != delta:
        JOB.discard()


def _draw(case: Case, job: Coverage | None, gamma: SparseEigenvalue) -> None:
    if job is None:
        st.markdown(
            "**Repeat** keeps the columns and the true model, draws new noise, fits ℓ0 at this δ "
            "and checks Theorem 3's bounds, with no cap."
        )
        st.caption(statements.THEOREM_3)
        return
    jobs.show_state(job)
    draws, repeats = job.newest, job.settings[1]
    if not draws:
        st.caption("Fitting the first draw…" if job.active else "No draw was finished.")
        return
    promise = case.promise
    bounds = l0_bounds(gamma, promise.sparsity.value, promise.reach)
    # The draws do not depend on the response in hand, so its own bad luck voids nothing here.
    promised = promise.probability if promise.true_premises else None
    left, right = st.columns(2)
    with left:
        widgets.chart(coverage_chart(draws, bounds, promised, repeats), "bounds-coverage")
    with right:
        errors = [one.errors.absolute for one in draws]
        chart = draws_chart(QUANTITIES.absolute, errors, bounds.absolute, repeats)
        widgets.chart(chart, "bounds-errors")
    st.markdown(markdown(_conclusion(draws, bounds, promised)))
    st.caption(statements.THEOREM_3)


def _conclusion(draws: Sequence[Draw], bounds: Errors[Bound], promised: float | None) -> str:
    total, held = len(draws), sum(one.within(bounds) for one in draws)
    low, high = binomtest(held, total).proportion_ci()
    against = (
        f", against a promise of at least {percent_down(promised)}"
        if promised
        else ". Nothing is promised with this σ and s*"
    )
    text = (
        f"All four of Theorem 3's bounds held in {held} of {count(total, 'draw')} "
        f"({held / total:.1%}; 95% interval {low:.0%} to {high:.0%}){against}. The true model met "
        f"δ, the event that the theorem counts, in {sum(one.feasible for one in draws)}."
    )
    if math.isinf(bounds.squared.at_best):
        text += " Three of the bounds are infinite, so this tests only the one on the size."
    if unproved := sum(not one.proved for one in draws):
        text += (
            f" In {count(unproved, 'draw')} the fit was not proved optimal within "
            f"{FIT_SECONDS:g} s, and the best model found stands in. Where the true model "
            "met δ and was smaller, the search started again from it."
        )
    return text
