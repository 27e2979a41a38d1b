"""The Simulation page: which estimator comes closest to a known truth?"""

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from ddsviz.core.errors import DdsvizError
from ddsviz.output.figures.study import conclusion, method_names, metric_chart
from ddsviz.output.figures.text import markdown
from ddsviz.stats.study.presets import PRESETS
from ddsviz.stats.study.results import METRICS, Study, caveats, pooled_scores
from ddsviz.stats.study.runner import run_studies
from ddsviz.stats.study.settings import METHODS, StudySettings
from ddsviz.stats.study.storage import file_name, load_study, study_bytes
from ddsviz.ui import jobs, shell, state, tables, widgets
from ddsviz.ui.runner import Job
from ddsviz.ui.simulation import controls

Studies = tuple[Study, ...]
Wanted = tuple[StudySettings, ...]
# Each choice has its own, so that looking at another loses nothing.
JOBS = {
    name: jobs.Slot[None, Studies, Studies](f"study-job-{name}", per_data=False)
    for name in controls.CHOICES
}
KEPT = {name: state.Key[Studies](f"study-kept-{name}", per_data=False) for name in JOBS}
UPLOAD, REFUSAL = "study-upload", "study-refusal"
KEY = "● median, with one standard error each way · | one replication · ┆ the true size"
DEFINITIONS = (
    r"- **Estimation error:** $\|\hat\beta - \beta^*\|_2^2$.",
    "- **Selection error:** the number of variables wrongly in or wrongly out.",
    r"- **Prediction error:** $\|X\hat\beta - X\beta^*\|_2^2 \,/\, \|X\beta^*\|_2^2$.",
    "- **Nonzeros:** the size of the model.",
    "- **Standard error:** the mean absolute deviation from the median, over the root of the "
    "number of replications.",
)


def render() -> None:
    shell.heading("Simulation", data=False)
    row, below = (st.container(horizontal=True, vertical_alignment="bottom") for _ in range(2))
    with row:
        choice = controls.choice_input()
        keywords, place = controls.settings_input(choice, below)
    wanted: Wanted = ()
    with widgets.errors_as_messages():
        wanted = controls.studies(choice, keywords)
    every = [slot.get() for slot in JOBS.values()]
    # Two studies at once would share the cores, and so the seconds that each ℓ0 fit has.
    busy = [name for name, job in zip(JOBS, every, strict=True) if job and job.active]
    with row:
        _start_button(choice, wanted, place, bool(busy))
        jobs.stop_button(every, "study-stop")
        with st.popover("Load", icon=":material/folder_open:"):
            st.file_uploader(
                "A saved study", "json", key=UPLOAD, on_change=_open, max_upload_size=50
            )
    if refusal := st.session_state.pop(REFUSAL, None):
        st.error(markdown(refusal), icon=":material/error:")
    if busy and choice not in busy:
        st.caption(f"“{controls.CHOICES[busy[0]]}” is still running. Stop it to start another.")
    metric = None
    if choice in PRESETS and len(PRESETS[choice].studies) > 1:
        metric = state.remember(
            below.segmented_control, "Compare by", list(METRICS), default="estimation_error",
            format_func=METRICS.get, required=True, label_visibility="collapsed",
            key="study-metric", link="view", per_data=False,
        )  # fmt: skip
    jobs.watch(every, partial(_draw, choice, wanted, metric))
    if studies := _current(choice):
        _take_away(studies, running=choice in busy)


def _current(choice: str) -> Studies:
    """The studies as far as they have come: a job that fails or never begins loses nothing."""
    job = JOBS[choice].get()
    return (job.latest if job else None) or KEPT[choice].get() or ()


def _same(studies: Studies, wanted: Wanted) -> bool:
    """Whether they agree in all but the number of replications."""
    ours = [replace(study.settings, replications=1) for study in studies]
    return ours == [replace(settings, replications=1) for settings in wanted]


def _start_button(choice: str, wanted: Wanted, place: controls.Place, busy: bool) -> None:
    studies, todo, label = _current(choice), tuple(map(Study, wanted)), "Start"
    done = [one.index for study in studies for one in study.replications]
    if done and _same(studies, wanted) and max(done) < wanted[0].replications:
        longer = tuple(map(Study, wanted, (study.replications for study in studies)))
        if any(study.missing for study in longer):
            todo, label = longer, "Resume"
    if st.button(label, type="primary", icon=":material/play_arrow:", disabled=busy or not todo):
        KEPT[choice].set(todo)

        def work(job: Job[None, Studies, Studies]) -> Studies:
            return run_studies(todo, **vars(place), progress=job.report, stop=job.stop)

        JOBS[choice].start(work, None)
        st.rerun()


def _open() -> None:
    upload = st.session_state[UPLOAD]
    if upload is None:
        return
    try:
        study = load_study(upload.getvalue())
    except DdsvizError as error:
        st.session_state[REFUSAL] = str(error)
        return
    JOBS[controls.OWN].discard()
    KEPT[controls.OWN].set((study,))
    controls.adopt(study.settings)


def _draw(choice: str, wanted: Wanted, metric: str | None) -> None:
    """One design is shown by every metric, and several by the chosen one."""
    job, studies = JOBS[choice].get(), _current(choice)
    if not studies:
        _introduce(choice, wanted)
        return
    if job is not None:
        jobs.show_state(job)
    done = sum(len(study.replications) for study in studies)
    total = sum(study.settings.replications for study in studies)
    title = studies[0].settings.title if metric is None else f"{len(studies)} designs"
    text = f"**{title}**: {done} of {total} replications"
    if job is not None and job.active:
        text += f", {job.seconds:.0f} s" + ("" if done else ". Waiting for the first…")
    elif wanted and not _same(studies, wanted):
        text += " :orange-badge[The settings above have changed. Start replaces these results.]"
    elif done < total:
        text += ". Resume runs the rest."
    st.progress(done / total, text)
    if not done:
        return
    begun = [study for study in studies if study.replications]
    if metric is None:
        charts = [metric_chart(begun[0], name, "") for name in METRICS]
    else:
        charts = [metric_chart(study, metric, study.settings.title) for study in begun]
    for first in range(0, len(charts), 2):
        for place, column in zip(range(first, len(charts)), st.columns(2), strict=False):
            with column:
                widgets.chart(charts[place], key=f"study-chart-{place}")
    st.markdown(conclusion(begun, metric or "estimation_error"))
    st.caption(f"{KEY}\n\n{markdown(' '.join(caveats(studies)))}")


def _introduce(choice: str, wanted: Wanted) -> None:
    with st.container(border=True):
        if choice in PRESETS:
            st.markdown(f"**{PRESETS[choice].shows}**")
        st.markdown(
            "Press **Start** to draw data from a known model, again and again, and see how "
            "close each method comes. Results fill in as the replications finish."
        )
        _glossary(wanted[0].methods if wanted else ())


def _take_away(studies: Studies, running: bool) -> None:
    begun = [study for study in studies if study.replications]
    if begun and not running:
        with st.container(horizontal=True):
            with st.popover("Save a design's study") if len(studies) > 1 else st.container():
                for study in begun:
                    label = study.settings.title if len(studies) > 1 else "Save the study"
                    name, make = file_name(study.settings), partial(study_bytes, study)
                    widgets.download(label, name, "application/json", make)
            scores = partial(pooled_scores, begun) if len(studies) > 1 else begun[0].scores
            widgets.download_csv("Scores as CSV", "scores.csv", scores)
        with st.expander("Medians (standard errors)"):
            parts = {s.settings.title: s.table().rename(index=method_names(s)) for s in begun}
            tables.whole(pd.concat(parts, names=["Design", "Method"]).reset_index())
    with st.expander("Methods and metrics"):
        _glossary(studies[0].settings.methods)


def _glossary(methods: tuple[str, ...]) -> None:
    left, right = st.columns(2)
    left.markdown("\n".join("- **{}:** {}.".format(*METHODS[name]) for name in methods))
    right.markdown("\n".join(DEFINITIONS))
