"""Which way of solving is quickest here, and how close do the heuristics come?"""

import streamlit as st

from ddsviz.output.figures.text import markdown
from ddsviz.ui import shell, state, widgets
from ddsviz.ui.race import heuristics, solvers
from ddsviz.ui.race.examples import EXAMPLES

VIEWS = {"solvers": solvers, "heuristics": heuristics}


def render() -> None:
    example = shell.heading("Race", examples=EXAMPLES)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = state.remember(
            st.segmented_control, "View", list(VIEWS), default="solvers", required=True,
            format_func=str.capitalize, key="race-view", per_data=False, link="view",
        )  # fmt: skip
        delta = widgets.delta_input(state.Key[float]("race-delta"))
        with st.container(width=120):
            seconds = widgets.time_limit_input("race-seconds", 30)
        buttons = st.container(horizontal=True, width="content")
    VIEWS[name].render(delta, seconds, buttons)
    if example in EXAMPLES and example.settings["race-view"] == name:
        st.info(markdown(example.shows), icon=":material/lightbulb:")
