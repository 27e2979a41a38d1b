"""Which model should I use? Compare, choose, question the choice and take it away."""

from dataclasses import replace
from functools import partial

import streamlit as st

from ddsviz.data.dataset import Dataset
from ddsviz.data.prepare.plan import Preparation
from ddsviz.data.read.reader import read_table
from ddsviz.data.samples import load_sample, prepare_sample, sample_path
from ddsviz.output.export.analysis import Analysis
from ddsviz.output.figures.choice_text import choice_summary, comparison_summary, standings
from ddsviz.output.figures.text import count, markdown
from ddsviz.output.figures.validation import choice_figure
from ddsviz.stats.selection.choice import Choice
from ddsviz.stats.selection.results import CrossValidation
from ddsviz.ui import jobs, shell, state, tables, widgets
from ddsviz.ui.choose import controls, pick, questions, resampling, scoring, session, take_away
from ddsviz.ui.examples import Example
from ddsviz.ui.runner import Job

_NOTES_AT_A_GLANCE = 2
_TABS = (
    "How it fits", "How sure is it?", "Each method's best", "What else would do?", "Take it away",
    "Predict",
)  # fmt: skip


def _salaries() -> Dataset:
    plan = Preparation("Salary", transforms={"Salary": "log"}, test_share=0.25)
    return prepare_sample("hitters", read_table(sample_path("hitters")), plan)


EXAMPLES = [
    Example(
        "diabetes",
        "Diabetes",
        "A few of the ten measurements predict about as well as all of them.",
        partial(load_sample, "diabetes"),
    ),
    Example(
        "salaries",
        "Salaries, with a test set",
        "The logarithm of baseball salaries. Many variables are alike, so the choice is unsure.",
        _salaries,
    ),
]


def render() -> None:
    shell.heading("Choose a model", examples=EXAMPLES)
    # Containers keep the tabs in their place, and so open, when a message comes or goes.
    with (top := st.container()):
        controls.draw()
    job, validation, saved = session.VALIDATION.get(), session.validation(), session.OPENED.get()
    if saved is not None:
        top.caption(":material/folder_open: Reopened from a saved analysis, with its results.")
    if validation is not None:
        with st.container():
            analysis = _comparison(validation)
        _details(analysis)
    elif job is not None:
        jobs.watch([job], lambda: _progress(job))
    elif saved is not None:
        if saved.model is not None:
            st.markdown(f"The saved model has {count(saved.model.size)}.")
            pick.show_model(saved)
        _details(saved)
    else:
        st.info(
            "Cross-validate fits ℓ0 and its rivals on part of the rows and measures their error "
            "on the rest. It then proposes the smallest model that predicts about as well as the "
            "best.",
            icon=":material/checklist:",
        )


def _progress(job: Job[session.Request, CrossValidation, CrossValidation]) -> None:
    jobs.show_state(job)
    if not job.active:
        return
    so_far = job.latest
    folds, limit = job.settings["folds"], job.settings["time_limit"]
    doing = "Fitting the paths to all rows" if so_far is None else so_far.notices[0]
    st.progress(
        min(job.seconds / limit, 1.0), f"{doing}: {job.seconds:.0f} s of at most about {limit:g} s"
    )
    if so_far is not None and so_far.finished_folds:
        _chart(so_far, None)
        if so_far.finished_folds == folds:
            st.caption("The curves are being refined. Stop keeps them, and lets you choose now.")


def _chart(validation: CrossValidation, choice: Choice | None) -> None:
    figure = state.cached(
        "choose-figure", lambda: choice_figure(validation, choice, 410), (validation, choice)
    )
    widgets.chart(figure, key="choose-curve")


def _comparison(validation: CrossValidation) -> Analysis:
    left, right = st.columns([3, 2], gap="medium")
    data = validation.dataset
    analysis = Analysis(data, cross_validation=validation)
    with right, widgets.errors_as_messages():
        chosen = pick.pick(validation)
        analysis = state.cached(
            "choose-analysis",
            lambda: Analysis(data, cross_validation=validation, choice=chosen),
            (validation, chosen),
        )
        pick.show_model(analysis)
    choice = analysis.choice
    with left:
        _chart(validation, choice)
        picked = "" if choice is None else choice_summary(choice)
        compared = state.cached(
            "choose-compared", lambda: comparison_summary(validation, choice), (validation, choice)
        )
        st.markdown(markdown(f"{picked} {compared}"))
        _notes([*(choice.notices if choice else ()), *validation.notices])
    return analysis


def _notes(notices: list[str]) -> None:
    many = len(notices) > _NOTES_AT_A_GLANCE
    with st.expander(f"{len(notices)} cautions about this comparison") if many else st.container():
        widgets.show_notices(notices)


def _standings(validation: CrossValidation | None) -> None:
    if validation is None or validation.finished_folds < 2:
        st.caption("Cross-validate to compare the methods.")
        return
    tables.whole(state.cached("choose-standings", lambda: standings(validation), validation))
    st.caption(
        "Each method at the size and ridge where its own error is lowest. All these errors are a "
        "little optimistic, since the same folds chose them."
    )


def _details(analysis: Analysis) -> None:
    model = analysis.model
    if model is None:
        take_away.downloads(analysis)
        return
    fit, sure, methods, rivals, away, new = st.tabs(_TABS)
    with methods:
        _standings(analysis.cross_validation)
    with fit:
        scoring.draw(analysis)
    with sure:
        frequency = resampling.draw(analysis)
    with rivals:
        answered = questions.draw(analysis)
    with away:
        take_away.downloads(replace(answered, frequency=frequency))
    with new:
        take_away.predictions(analysis)
