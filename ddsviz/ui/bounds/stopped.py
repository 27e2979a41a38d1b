"""The view of Theorem 4: a solve's bounds, tightening as its gap closes."""

import math
from dataclasses import replace
from functools import partial

import streamlit as st

from ddsviz.core.results import L0Fit
from ddsviz.output.figures.bounds_live import bounds_chart
from ddsviz.output.figures.error_bounds import QUANTITIES, figure, tightening_chart
from ddsviz.stats.theory import early
from ddsviz.stats.theory.bounds import order_for
from ddsviz.stats.theory.noise import probability_at
from ddsviz.ui import jobs, state, widgets
from ddsviz.ui.bounds import statements, verdict, work
from ddsviz.ui.bounds.work import Case, OrdersJob, View
from ddsviz.ui.live.runs import LiveSettings, Solve, label, live_runs, standing, trace_of
from ddsviz.ui.posing import Posing

OWN = "This page's solve"


def prepare(case: Case) -> View:
    promise = case.promise
    # The theorems say nothing of a ridge or of groups.
    plain = [run for run in live_runs() if run.settings.posing == Posing()]
    runs = {OWN: case.fit} | {f"Live solve: {label(run)}": run for run in plain}
    chance = partial(probability_at, promise.problem, promise.sigma.value)
    covered = [place for place, run in enumerate(runs.values()) if chance(run.settings.delta)]
    place = statements.quantity_input()
    solve = case.fit
    if plain:
        solve = runs[st.selectbox("Run", list(runs), max(covered, default=0), width=200)]

    def needed() -> list[int]:
        return early.orders_needed(trace_of(solve), promise.sparsity.value)

    orders = work.orders_job(str(solve.settings), case, solve, needed)
    return View(lambda _: _draw(case, solve, orders, place), [solve, orders])


def _send(delta: float) -> None:
    state.DELTA.set(delta)
    tab, shown = state.workspace(), state.example()
    if shown is None:
        tab.examples.pop("live", None)
    else:
        tab.examples["live"] = shown
    st.switch_page("pages/live.py")


def _draw(case: Case, solve: Solve[LiveSettings], orders: OrdersJob, place: int) -> None:
    jobs.show_state(solve)
    s, now = case.promise.sparsity.value, standing(solve)
    model = now if now is None or isinstance(now, L0Fit) else now.model
    trace = trace_of(solve)
    psis = [early.excess(*pair, s) for pair in zip(trace["upper"], trace["lower"], strict=True)]
    course = trace.assign(psi=psis)[lambda rows: rows["psi"] < math.inf]
    if now is None or model is None or course.empty:
        st.info("Theorem 4 needs a model and a lower bound, and this run has not both yet.")
        return
    promise = replace(case.promise, delta=solve.settings.delta, model=model, solve=now)
    gammas = case.gammas(orders)
    *earlier, last = course["psi"]
    bounds = promise.capped(promise.bounds_at(gammas, last), model.coef)
    verdict.show(promise)
    left, right = st.columns(2)
    with left:
        widgets.chart(bounds_chart(trace, 280), key="bounds-trace")
    with right:
        history = [*(promise.bounds_at(gammas, psi)[place] for psi in earlier), bounds[place]]
        if all(math.isinf(min(bound.at_best, bound.value)) for bound in history):
            st.info("Theorem 4 gives no such bound anywhere along the run, because γ is 0.")
        else:
            chart = tightening_chart(QUANTITIES[place], course["seconds"].tolist(), history)
            widgets.chart(chart, key="bounds-tightening")
    first, k = course["psi"].iloc[0], order_for(s, last)
    st.markdown(
        f"ψ = upper / lower − 1 {f'fell from {figure(first)} to' if first > last else 'is'} "
        f"**{figure(last)}**, and {statements.bracket(f'γ({k})', early.gamma_between(gammas, k))}."
        + " Only the last model is kept, so only its bound has a cap." * bounds[place].capped
        + " :gray[Still searching for γ…]" * orders.active
    )
    st.caption(statements.THEOREM_4)
    with st.expander("The bounds at the end of the run"):
        statements.table(bounds, promise.actual)
        statements.formulas("Theorem 4")
        st.caption("A lower bound above s\\* counts as s\\*, so these bounds assume no box.")
    if st.button("Solve at this page's δ on Live solve", icon=":material/timer:"):
        _send(case.promise.delta)
