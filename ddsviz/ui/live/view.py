"""The runs of the Live solve page at one moment, live or replayed. Each element keeps its place."""

import math

import pandas as pd
import streamlit as st

from ddsviz.core.claims import limit_text
from ddsviz.core.results import Progress, relative_gap
from ddsviz.output.figures.bounds_live import bounds_chart, gap_chart
from ddsviz.output.figures.path_words import coefficient_table
from ddsviz.output.figures.text import count, listing, markdown, shorten
from ddsviz.solvers.registry import SOLVERS
from ddsviz.ui import jobs, server, state, tables, widgets
from ddsviz.ui.live.proof import offer_proof
from ddsviz.ui.live.runs import (
    closing_time,
    duration,
    label,
    last_bounds,
    own_trace,
    trace_or_empty,
)
from ddsviz.ui.live.timeline import Moment

HEIGHT = 250


def draw(moments: list[Moment], stale: bool) -> None:
    runs = [moment.run for moment in moments]
    traces = {label(moment.run): trace_or_empty(moment.snapshot) for moment in moments}
    top = max(trace["upper"].fillna(0).to_numpy().max(initial=0) for trace in traces.values())
    *columns, last = st.columns(len(runs) + 1)
    for column, moment in zip(columns, moments, strict=True):
        with column.container(border=True, height="stretch", gap="xsmall"):
            _run(moment, traces[label(moment.run)], top)
    with last.container(border=True, height="stretch", gap="xsmall"):
        st.markdown(f"**Gap** at δ = {runs[0].settings.delta:.6g}")
        st.markdown("(upper − lower) / upper")
        widgets.chart(gap_chart(traces, HEIGHT))
        st.markdown(markdown(" ".join(map(_verdict, moments))))
        watched = [run for run in runs if run.active]
        if watched and server.runner.others_running(watched):
            st.caption("Another run shares the processor, so these times are longer than usual.")
        if ridge := runs[0].settings.posing.ridge:
            st.caption(f"These runs have a ridge of {ridge:g}.")
        if stale:
            st.warning("The settings have changed since this run. Start again to use them.")
    models = {
        label(moment.run): moment.snapshot.progress.model
        for moment in moments
        if moment.snapshot and moment.snapshot.progress.model
    }
    if models:
        ended = all(moment.ended for moment in moments)
        st.markdown(f"**Best models{'' if ended else ' so far'}**, in the data's own units")
        with st.container(width=720):
            tables.whole(coefficient_table(models, state.dataset().true_coef))


def _run(moment: Moment, trace: pd.DataFrame, top: float) -> None:
    run, now = moment.run, moment.snapshot.progress if moment.snapshot else None
    effort = "" if now is None else f" :gray[{duration(now.seconds)}, {count(now.nodes, 'node')}]"
    st.markdown(f"**{label(run)}**{effort}")
    upper, lower = last_bounds(trace)
    st.markdown(
        f"upper **{'–' if math.isinf(upper) else f'{upper:.0f}'}** · lower **{lower:.0f}** · "
        f"gap **{relative_gap(upper, lower):.0%}**"
    )
    st.caption(_assumed(now))
    widgets.chart(bounds_chart(trace, HEIGHT, top))
    chosen = [shorten(name, 16) for name in now.model.variables] if now and now.model else []
    st.markdown(f"**Model:** {markdown(listing(chosen, 12))}")
    if moment.ended or run.active:
        jobs.show_state(run)
    if moment.ended and (fit := run.result):
        widgets.show_claim(fit)
        widgets.show_notices(fit.notices)
        if fit.check_seconds and not run.settings.proof:
            st.caption(f"The built-in search then checked this for {duration(fit.check_seconds)}.")
        offer_proof(fit)
    elif now is not None and not moment.ended:
        remarks = [f"Now: {'stopping' if run.stop.is_set() else now.phase}."] * run.active
        if SOLVERS[now.solver].general and now.lower > now.unconditional_bound:
            remarks.append("The lower bound is the solver's word, and is not yet checked.")
        st.caption(markdown(" ".join(remarks)))


def _assumed(now: Progress | None) -> str:
    """The box, and the lower bound that assumes nothing, to stand beside the one that is drawn."""
    if now is None or not now.assumptions:
        return "This lower bound assumes nothing."
    return (
        f"In a box of **{limit_text(now.box)}**. With no box, lower **{now.unconditional_bound}**."
    )


def _verdict(moment: Moment) -> str:
    """When the solver closed its gap, or how far it has got by itself."""
    trace = own_trace((moment.ended and moment.run.result) or moment.snapshot)
    if trace.empty:
        return ""
    if (closed := closing_time(trace)) is not None:
        return f"{label(moment.run)} closed the gap in {duration(closed)}."
    verb = "ended at" if moment.ended else "is at"
    return f"{label(moment.run)} {verb} a gap of {relative_gap(*last_bounds(trace)):.0%}."
