"""How a race stands: the gap chart, and what each run has proved."""

import math

import streamlit as st

from ddsviz.core.claims import assuming
from ddsviz.core.results import L0Fit, relative_gap
from ddsviz.output.figures.bounds_live import gap_chart
from ddsviz.output.figures.text import count, listing, markdown, shorten
from ddsviz.ui import jobs, widgets
from ddsviz.ui.live.runs import (
    closing_time,
    duration,
    last_bounds,
    own_trace,
    standing,
    trace_or_empty,
)
from ddsviz.ui.race.entries import BOUNDS, FORMULATIONS, PAPER_NAMES, WARM_STARTS, Run, SubsetRun

SUBSET = "Best subset"
ANOTHER_PROBLEM = (
    "A different problem: the least residual sum of squares with this many variables, whatever "
    "their residual correlations. Its gap is in that sum, so the two gaps are alike only at zero."
)


def draw(runs: list[Run], subset: SubsetRun | None, delta: float) -> None:
    named = {f"{place}. {_name(job)}": job for place, job in enumerate(runs, 1)}
    traces = {label: own_trace(job.newest) for label, job in named.items()}
    if subset:
        traces[f"{SUBSET}, with its own gap"] = trace_or_empty(subset.newest)
    left, right = st.columns([11, 9], gap="medium")
    with left:
        widgets.chart(gap_chart(traces, 340), "race")
        st.markdown(markdown(_summary(runs)))
        raced = runs[0].settings.delta
        moved = " Adding a run at the new δ starts a new race." if raced != delta else ""
        st.caption(
            f"At δ = {raced:.6g}, on one thread each, warm starts included.{moved} The gap is the "
            "share of the best model's size that the lower bound has yet to reach."
        )
    with right:
        for label, job in named.items():
            with st.container(gap="xsmall"):
                _show_run(label, job)
        if subset:
            with st.container(gap="xsmall"):
                _show_subset(subset)


def _solver(job: Run) -> str:
    return widgets.solver_label((standing(job) or job.settings).solver)


def _name(job: Run) -> str:
    entry = job.settings
    if entry.title or not entry.general:
        return entry.title or _solver(job)
    return f"ℓ0 on {_solver(job)}, {FORMULATIONS[entry.formulation]}"


def _show_run(label: str, job: Run) -> None:
    entry, fit, latest = job.settings, job.result, job.latest
    if entry.title:
        settings = [f"The paper's “{PAPER_NAMES[entry.title]}”, on {_solver(job)}"]
    else:
        settings = [f"warm start: {WARM_STARTS[entry.warm_start]}"]
        settings += [f"bounds: {BOUNDS[entry.bounds]}"] * entry.general
    if entry.ridge:
        settings.append(f"ridge: {entry.ridge:g}")
    if fit:
        settings.append(count(fit.nodes, "node"))
    if fit and fit.check_seconds:
        settings.append(f"then checked by the built-in search in {duration(fit.check_seconds)}")
    st.markdown(f"**{markdown(label)}**{_outcome(fit) if fit else ''}")
    st.caption(" · ".join(settings))
    jobs.show_state(job)
    if fit is not None:
        widgets.show_claim(fit)
        widgets.show_notices(fit.notices)
    elif latest is not None and job.active:
        now = latest.progress
        best = "No model yet" if math.isinf(now.upper) else f"Best model: {count(int(now.upper))}"
        given = assuming(now.assumptions)
        text = f"{best}. Lower bound: {now.lower}{given}. Now {now.phase}, at {now.seconds:.0f} s."
        st.markdown(markdown(text))


def _outcome(fit: L0Fit) -> str:
    """The solver's own result, on which a check or a last resort may have improved."""
    upper, _ = last_bounds(own_trace(fit))
    return f": {'no model' if math.isinf(upper) else count(upper)}, {duration(fit.seconds)}"


def _show_subset(job: SubsetRun) -> None:
    now = job.newest
    effort = f", {duration(now.seconds)}, {count(now.nodes, 'node')}" if now else ""
    st.markdown(f"**{SUBSET}**, on Gurobi: {count(job.settings.size)}{effort}")
    penalty = " The sum includes the ridge's penalty." * bool(job.settings.ridge)
    st.caption(ANOTHER_PROBLEM + penalty)
    jobs.show_state(job)
    if now is not None:
        show = st.markdown if job.active else st.info if now.closed else st.warning
        show(markdown(now.claim))
        chosen = listing((shorten(name, 16) for name in now.model.variables), 12)
        st.caption(markdown(f"Its variables: {chosen}."))


def _summary(runs: list[Run]) -> str:
    """The runs that closed their gaps, quickest first, and then the others."""
    times = {
        place: seconds
        for place, job in enumerate(runs, 1)
        if job.result and job.result.status.proved
        if (seconds := closing_time(own_trace(job.result))) is not None
    }
    parts = [
        f"run {place} closed its gap in {duration(times[place])}"
        for place in sorted(times, key=times.__getitem__)
    ]
    for place, job in enumerate(runs, 1):
        if place in times:
            continue
        gap = relative_gap(*last_bounds(own_trace(job.newest)))
        if job.active or gap:
            parts.append(f"run {place} {'is' if job.active else 'ended'} at a gap of {gap:.0%}")
        else:
            parts.append(f"run {place} ended without a proof")
    text = f"{listing(parts).capitalize()}."
    if len({job.result.assumptions for job in runs if job.result}) > 1:
        text += " The runs assume different things, and one that assumes more has less to prove."
    return text
