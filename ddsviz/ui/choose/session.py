"""What the page holds for the data in hand: its jobs, and a reopened analysis."""

from dataclasses import replace
from typing import Any, Literal, TypedDict

import streamlit as st

from ddsviz.core.errors import DdsvizError
from ddsviz.core.results import LinearModel
from ddsviz.core.types import Box
from ddsviz.output.export.analysis import Analysis
from ddsviz.output.export.archive import SUFFIX, load_analysis
from ddsviz.output.figures.text import markdown
from ddsviz.stats.selection.alternatives import Alternatives
from ddsviz.stats.selection.choice import Choice
from ddsviz.stats.selection.frequency import SelectionFrequency
from ddsviz.stats.selection.indispensable import Roles
from ddsviz.stats.selection.methods import family
from ddsviz.stats.selection.results import CrossValidation
from ddsviz.stats.selection.settings import whole_problem
from ddsviz.ui import found, jobs, state

SECONDS = 30.0


class Request(TypedDict):
    """The arguments of `cross_validate` that the page sets."""

    over: str
    folds: int
    max_size: int | None
    force_in: list[str]
    force_out: list[str]
    methods: list[str]
    seed: int
    time_limit: float
    box: Box
    prove_folds: bool
    ridge: float | Literal["auto"]
    column_groups: tuple[str, ...] | None


VALIDATION = jobs.Slot[Request, CrossValidation, CrossValidation]("choose-validation")
# A question's settings are its δ and its time limit.
ALTERNATIVES = jobs.Slot[tuple[float, float], Alternatives, Alternatives]("choose-alternatives")
ROLES = jobs.Slot[tuple[float, float], Roles, Roles]("choose-roles")
FREQUENCY = jobs.Slot[dict[str, Any], SelectionFrequency, SelectionFrequency]("choose-frequency")
QUESTION_DELTA = state.Key[float]("choose-question-delta")
QUESTION_FOR = state.Key[Choice | LinearModel]("choose-question-for")
OPENED = state.Key[Analysis]("choose-opened")
"""The reopened analysis, until another cross-validation is started."""
_UPLOAD, _FAILURE = "choose-upload", state.Key[str]("choose-open-failure")


def validation() -> CrossValidation | None:
    """The finished cross-validation, if there is one, with what other pages have found since."""
    if (job := VALIDATION.get()) is not None:
        return None if job.active or job.result is None else _shared(job.result)
    saved = OPENED.get()
    if saved is None or saved.cross_validation is None:
        return None
    # A reopened analysis stays as it was saved, but the other pages learn from it.
    _shared(saved.cross_validation)
    return saved.cross_validation


def _shared(result: CrossValidation) -> CrossValidation:
    paths, settings = result.paths, result.settings
    if paths.l0 is None:
        return result
    ridge = result.ridge(next(name for name in settings.methods if family(name) == "l0"))
    problem = state.cached(
        "choose-problem",
        lambda: whole_problem(result.dataset, settings, result.sample_weight, ridge),
        result,
    )
    l0 = found.share(problem, paths.l0, paths.l0_reach, settings.box)
    if l0 is paths.l0:
        return result
    return state.cached(
        "choose-shared", lambda: replace(result, paths=replace(paths, l0=l0)), (result, l0)
    )


def seconds() -> float:
    """The page's time limit."""
    return float(st.session_state.get(state.widget_key("choose-seconds"), SECONDS))


def clear() -> None:
    for slot in (VALIDATION, ALTERNATIVES, ROLES, FREQUENCY):
        slot.discard()
    OPENED.set(None)


def open_control() -> None:
    def take() -> None:
        _FAILURE.set(None)
        if (upload := st.session_state[_UPLOAD]) is not None:
            try:
                _restore(load_analysis(upload.getvalue()))
            except DdsvizError as error:
                _FAILURE.set(f"{upload.name}: {error}")

    with st.popover("Open saved", icon=":material/folder_open:"):
        st.file_uploader(f"A saved analysis ({SUFFIX})", key=_UPLOAD, on_change=take, width=320)
        if st.session_state[_UPLOAD] is not None and (failure := _FAILURE.get()):
            st.error(markdown(failure), icon=":material/error:", width=320)
        st.caption("It replaces the data in hand, and nothing is solved again.")


def _restore(analysis: Analysis) -> None:
    state.set_dataset(analysis.dataset)
    clear()
    OPENED.set(analysis)
    if (result := analysis.cross_validation) is not None:
        settings, names = result.settings, analysis.dataset.names
        _preset(
            over=settings.over,
            folds=settings.folds,
            seed=settings.seed,
            largest=None if settings.extended else settings.max_size,
            ridge=None if settings.ridge == "auto" else float(settings.ridge),
            grouped=bool(settings.column_groups),
            methods=list(settings.methods),
            seconds=min(max(settings.time_limit, 1.0), 1e6),
            prove=settings.prove_folds,
            box=None if settings.box in ("auto", float("inf")) else settings.box,
            inside=[names[j] for j in settings.force_in],
            outside=[names[j] for j in settings.force_out],
        )
    if (choice := analysis.choice) is not None:
        _restore_choice(choice)
    if (frequency := analysis.frequency) is not None:
        _preset(resamples=max(frequency.resamples, 2), again=frequency.size is None)
    if (answer := analysis.alternatives or analysis.roles) is not None:
        QUESTION_DELTA.set(answer.fit.delta)
        QUESTION_FOR.set(choice or analysis.model)


def _restore_choice(choice: Choice) -> None:
    _preset(method=choice.method, rule=choice.over if choice.rule == "given" else choice.rule)
    if choice.rule == "given":
        _preset(**{choice.over: int(choice.value) if choice.over == "size" else choice.value})
    if choice.rule == "theorem":
        _preset(sigma=choice.sigma)


def _preset(**values: object) -> None:
    state.preset("choose", values)
