"""The Heuristics view: the iterations of Algorithms 1 to 3, against the optimum."""

from dataclasses import dataclass, field, replace

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ddsviz.core.clock import Clock
from ddsviz.core.options import Options
from ddsviz.core.problem import Problem
from ddsviz.core.results import L0Fit
from ddsviz.fitting.l0 import solve_l0
from ddsviz.fitting.paper import HeuristicFit, solve_heuristic
from ddsviz.output.figures.heuristics import rate_chart, size_chart, violation_chart
from ddsviz.output.figures.text import count, markdown
from ddsviz.solvers.heuristics.paper import TITLES
from ddsviz.solvers.heuristics.reweighted import convergence
from ddsviz.ui import jobs, state, widgets
from ddsviz.ui.runner import Job

METHODS = {"admm": "ADMM", "reweighted": "reweighted ℓ1", "hybrid": "hybrid"}
THEOREM_5 = (
    "**Theorem 5.** At a fixed γ, Algorithm 2's penalty h never rises from h₁, and tends to ĥ. "
    "Each step promises a gain, −Δ, which is zero only at a stationary point. After K steps:\n\n"
    "$\\text{least gain so far} \\le (h_1 - \\hat h) / K$\n\n"
    "A stationary point need not be the smallest model."
)
NOTES = (
    "ADMM starts afresh for each λ, and its last model is expanded until it is feasible. "
    "Its violation is how far the largest residual correlation is over δ, as a share of the empty "
    "model's. Algorithm 2 is always feasible. Its penalty is a concave stand-in for the number of "
    "variables, closer as γ falls, and the count K starts again at each γ. In place of ĥ the chart "
    "has the level that the last step is sure to reach, which can only tighten the bound."
)


@dataclass(frozen=True)
class Comparison:
    """The histories so far, the algorithms that have ended, and the exact solve after them."""

    histories: dict[str, pd.DataFrame] = field(default_factory=dict)
    fits: dict[str, HeuristicFit] = field(default_factory=dict)
    exact: L0Fit | None = None


JOB = jobs.Slot[float, Comparison, Comparison]("race-heuristics")


def render(delta: float, seconds: float, buttons: DeltaGenerator) -> None:
    problem = state.problem()
    with buttons:
        if st.button("Run all three", type="primary"):
            JOB.start(lambda job: _compare(job, problem, delta, seconds), delta)
        job = JOB.get()
        jobs.stop_button([job], key="race-stop-heuristics")
    if job is None:
        st.container(border=True).markdown(
            "Press **Run all three** to see the paper's three heuristics iterate, and Algorithm 2 "
            "beside the rate that Theorem 5 promises. The built-in search then looks for the "
            "optimum to compare them with."
        )
    else:
        jobs.watch([job], lambda: _draw(job, problem.delta_max))


def _compare(
    job: Job[float, Comparison, Comparison], problem: Problem, delta: float, seconds: float
) -> Comparison:
    now = Comparison()
    for name in TITLES:
        if job.stop.is_set():
            return now

        def report(history: pd.DataFrame, name: str = name, now: Comparison = now) -> None:
            job.report(replace(now, histories=now.histories | {name: history}))

        fit = solve_heuristic(problem, delta, name, Clock(seconds, job.stop), report)
        now = Comparison(now.histories | {name: fit.history}, now.fits | {name: fit})
        job.report(now)
    return replace(now, exact=solve_l0(problem, delta, Options(time_limit=seconds, stop=job.stop)))


def _draw(job: Job[float, Comparison, Comparison], delta_max: float) -> None:
    jobs.show_state(job)
    now = job.newest or Comparison()
    target = _target(now)
    sizes = [history["size"].to_numpy().max(initial=1) for history in now.histories.values()]
    rule = target[1] if target else None
    top = max([*sizes, rule or 1])
    for name, column in zip(TITLES, st.columns(3), strict=True):
        with column.container(gap="xsmall"):
            st.markdown(f"**{TITLES[name]}, {METHODS[name]}**: {_outcome(now, name, job.active)}")
            if name in now.histories:
                widgets.chart(size_chart(now.histories[name], top, rule), f"size-{name}")
            if name in now.fits:
                widgets.show_notices(now.fits[name].notices)
    first, second, third = st.columns(3)
    if "admm" in now.histories:
        with first:
            widgets.chart(violation_chart(now.histories["admm"], delta_max), "violation")
    # The bound needs the end of each γ's steps, so it waits for the algorithm to end.
    if "reweighted" in now.fits and not (rows := convergence(now.histories["reweighted"])).empty:
        with second:
            widgets.chart(rate_chart(rows), "rate")
        third.markdown(THEOREM_5)
    if now.exact is not None and target is not None:
        st.markdown(markdown(_verdict(now, *target)))
        st.caption(markdown(f"The built-in search: {now.exact.claim}"))
    elif job.active and len(now.fits) == len(TITLES):
        st.markdown(f"The built-in search is looking for the optimum ({job.seconds:.0f} s).")
    st.caption(f"At δ = {job.settings:.6g}. {NOTES}")


def _target(now: Comparison) -> tuple[str, int] | None:
    exact = now.exact
    if exact is None:
        return None
    smallest = min(exact.size, *(fit.size for fit in now.fits.values()))
    if not exact.status.proved or smallest < exact.size:
        return "best model known", smallest
    return "optimum in the box" if exact.assumptions else "optimum", smallest


def _outcome(now: Comparison, name: str, active: bool) -> str:
    fit = now.fits.get(name)
    if fit is None:
        return "not run" if not active else "running" if name in now.histories else "waiting"
    return f"{count(fit.size)}, {fit.seconds:.2g} s{'' if fit.finished else ', cut short'}"


def _verdict(now: Comparison, label: str, size: int) -> str:
    parts = [
        f"{TITLES[name]} {'reaches it' if fit.size == size else f'uses {fit.size - size} more'}"
        for name, fit in now.fits.items()
    ]
    return f"The {label} (dashed) has {count(size)}: {', '.join(parts)}."
