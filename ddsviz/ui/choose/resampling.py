"""How sure is the choice? The selection is redone on resamples, in the background."""

from typing import Any

import streamlit as st

from ddsviz.output.export.analysis import Analysis
from ddsviz.output.figures.frequency import SPREAD_NOTE, frequency_figure, frequency_summary
from ddsviz.output.figures.text import markdown
from ddsviz.stats.selection.frequency import SelectionFrequency
from ddsviz.stats.selection.resampling import arguments_for, selection_frequency
from ddsviz.ui import jobs, state, widgets
from ddsviz.ui.choose import session

_AGAIN_HELP = (
    "Each resample then has its own cross-validation, which is the whole procedure but is slower. "
    "Otherwise the size and the ridge stay as chosen, and only the variables are chosen again."
)


def draw(analysis: Analysis) -> SelectionFrequency | None:
    """Draw the question, and return its last finished answer."""
    saved = (session.OPENED.get() or analysis).frequency
    validation, choice = analysis.cross_validation, analysis.choice
    if validation is None or choice is None:
        if saved is None:
            st.caption("Cross-validate to ask this.")
        else:
            _show(saved, analysis)
        return saved
    with st.container(horizontal=True, vertical_alignment="bottom"):
        count = state.remember(
            st.number_input, "Resamples", 2, value=50, step=10, key="choose-resamples", width=100
        )
        again = choice.rule != "given" and state.remember(
            st.toggle, "Choose the size again too", key="choose-again", help=_AGAIN_HELP
        )
        asked = arguments_for(validation, choice, again)
        if st.button("Resample", icon=":material/play_arrow:"):
            settings: dict[str, Any] = {
                **asked,
                "resamples": count,
                "time_limit": session.seconds(),
            }
            session.FREQUENCY.start(
                lambda job: selection_frequency(
                    analysis.dataset, progress=job.report, stop=job.stop, **settings
                ),
                settings,
            )
        job = session.FREQUENCY.get()
        jobs.stop_button([job], key="choose-frequency-stop")
    answer = saved if job is None else job.result

    def show() -> None:
        if job is not None:
            jobs.show_state(job)
        if job is not None and job.active:
            done, total = job.latest.finished if job.latest else 0, job.settings["resamples"]
            st.progress(done / total, f"{done} of {total} resamples. Stop keeps those.")
        elif answer is not None:
            if _differs(answer, asked):
                st.caption(":material/info: The choice has changed. Resample again to question it.")
            _show(answer, analysis)
        elif job is None:
            st.caption(
                "Resample draws the rows again with replacement, and chooses the variables afresh "
                "each time. A variable that seldom comes back may be in the model by chance."
            )

    jobs.watch([job], show)
    return answer


def _differs(answer: SelectionFrequency, asked: dict[str, Any]) -> bool:
    return any(getattr(answer, name) != asked[name] for name in ("method", "size", "rule", "ridge"))


def _show(answer: SelectionFrequency, analysis: Analysis) -> None:
    model = analysis.model
    st.markdown(markdown(frequency_summary(answer, model)))
    if answer.finished:
        figure = state.cached(
            "choose-shares", lambda: frequency_figure(answer, model), (answer, model)
        )
        widgets.chart(figure, key="choose-shares")
        st.caption(SPREAD_NOTE)
    widgets.show_notices(answer.notices)
