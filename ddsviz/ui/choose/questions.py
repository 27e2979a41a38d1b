"""The two questions that only an exact method can answer."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import streamlit as st

from ddsviz.core.results import L0Fit, L1Fit, LinearModel, PathStep
from ddsviz.output.export.analysis import Analysis
from ddsviz.output.figures.choice_text import amount
from ddsviz.output.figures.text import count, listing, markdown
from ddsviz.stats.selection.alternatives import DEFAULT_LIMIT, Alternatives, equally_small_models
from ddsviz.stats.selection.indispensable import Roles, indispensable_variables
from ddsviz.ui import jobs, state, widgets
from ddsviz.ui.choose import session

Answer = TypeVar("Answer", Alternatives, Roles)
_FORCED = ("force_in", "force_out")


def draw(analysis: Analysis) -> Analysis:
    """Ask both questions at one δ, which starts from the chosen model's, and add the answers."""
    assert analysis.model is not None
    subject = analysis.choice or analysis.model
    low, high = _delta_range(analysis)
    if session.QUESTION_FOR.get() is not subject:
        session.QUESTION_FOR.set(subject)
        session.QUESTION_DELTA.set(float(low + high) / 2)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        delta = widgets.delta_input(session.QUESTION_DELTA)
        limit = state.remember(
            st.number_input, "List at most", 1, 1000, DEFAULT_LIMIT, key="choose-limit", width=110
        )
        if low < high:
            st.caption(
                f"The ℓ0 path has the chosen model for δ from {amount(low)} to {amount(high)}. "
                "The larger δ is, the more rivals the model has."
            )
        else:
            st.caption("Both questions are about the smallest models that are feasible at this δ.")

    saved = session.OPENED.get() or Analysis(analysis.dataset)
    left, right = st.columns(2, gap="medium")
    with left:
        st.subheader("Which variables are indispensable?", anchor=False)
        roles = _ask(
            session.ROLES,
            saved.roles,
            "Test each variable",
            indispensable_variables,
            analysis,
            delta,
        )
    with right:
        st.subheader("Which other models are just as small?", anchor=False)
        alternatives = _ask(
            session.ALTERNATIVES,
            saved.alternatives,
            "List them",
            equally_small_models,
            analysis,
            delta,
            limit=limit,
        )
    return replace(analysis, alternatives=alternatives, roles=roles)


def _delta_range(analysis: Analysis) -> tuple[float, float]:
    """The δ values that lead to the model: a whole tread of the staircase, if chosen by size."""
    choice = analysis.choice
    if choice is not None and choice.over == "delta":
        return choice.value, choice.value
    source: LinearModel | None = analysis.model if choice is None else choice.source
    if not isinstance(source, L0Fit | L1Fit | PathStep):
        return (0.1 * state.problem().delta_max,) * 2
    if isinstance(source, PathStep) and (path := analysis.l0_path) is not None:
        before = [step.delta for step in (path.empty, *path.steps) if step.size < source.size]
        return source.delta, max(min(before, default=0.0), source.delta)
    return source.delta, source.delta


def _options(analysis: Analysis) -> dict[str, Any]:
    data, validation = analysis.dataset, analysis.cross_validation
    options = {
        "start": analysis.model,
        "fit_intercept": data.fit_intercept,
        "standardize": data.standardize,
        "time_limit": session.seconds(),
    }
    if validation is None:
        return options | {name: analysis.settings.get(name) or () for name in _FORCED}
    settings = validation.settings
    return options | {
        "box": settings.box,
        "force_in": settings.force_in,
        "force_out": settings.force_out,
        "sample_weight": validation.sample_weight,
        "column_groups": settings.column_groups or None,
    }


def _ask(
    slot: jobs.Slot[tuple[float, float], Answer, Answer],
    saved: Answer | None,
    label: str,
    function: Callable[..., Answer],
    analysis: Analysis,
    delta: float,
    **extra: Any,
) -> Answer | None:
    """Draw one question, and return its finished answer at this δ, if there is one."""
    data, options = analysis.dataset, _options(analysis) | extra
    with st.container(horizontal=True):
        if st.button(label, icon=":material/play_arrow:"):
            slot.start(
                lambda job: function(
                    data.X, data.y, delta, progress=job.report, stop=job.stop, **options
                ),
                (delta, options["time_limit"]),
            )
        job = slot.get()
        jobs.stop_button([job], key=f"{slot.name}-stop")

    def answer() -> Answer | None:
        answers = (job.result if job else None, saved)
        return next((found for found in answers if found and found.fit.delta == delta), None)

    def show() -> None:
        found = answer()
        if job is not None and job.settings[0] == delta:
            jobs.show_state(job)
            if job.active:
                limit, found = job.settings[1], job.latest
                text = f"Searching: {job.seconds:.0f} s of at most {limit:g} s"
                st.progress(min(job.seconds / limit, 1.0), text)
        if found is not None:
            _show(
                found, analysis, running=job is not None and found is not job.result and job.active
            )

    jobs.watch([job], show)
    return answer()


def _show(found: Alternatives | Roles, analysis: Analysis, running: bool) -> None:
    fit, table = found.fit, found.table()
    if running:
        table = table[table["verdict"] != "undecided"] if isinstance(found, Roles) else table
    else:
        st.markdown(markdown(found.claim))
    if len(table):
        # Unlike a dataframe, a table wraps long lists of names. Its cells are Markdown.
        cells = table.map(lambda cell: markdown(cell if isinstance(cell, str) else amount(cell)))
        st.table(cells, hide_index=True, height=400 if len(cells) > 8 else "content")
    assert analysis.model is not None
    if fit.support.tolist() == analysis.model.support.tolist():
        about = "This is about the chosen model."
    else:
        about = (
            f"This is about the smallest model found at this δ, which is not the chosen one. It "
            f"has {count(fit.size)}: {listing(fit.named_coef, 30)}."
        )
    st.caption(markdown(f"{about} {fit.claim}"))
