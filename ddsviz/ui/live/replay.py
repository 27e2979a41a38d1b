"""The replay of ended runs: a scrubber over their steps, which can also play by itself."""

import time
from collections.abc import Callable

import streamlit as st

from ddsviz.output.figures.text import markdown
from ddsviz.ui import state
from ddsviz.ui.live.runs import LiveRun
from ddsviz.ui.live.timeline import Moment, Timeline

PACE = 1.0
"""Seconds for which a step is shown."""
STEP = state.Key[int]("live-step")
"""The step shown, counted from 1. None is the last."""
PLAYING = state.Key[float]("live-playing")
"""While the replay plays, when it last moved."""


def reset() -> None:
    STEP.set(None)
    PLAYING.set(None)


def show(runs: list[LiveRun], draw: Callable[[list[Moment]], None]) -> None:
    timeline = Timeline(runs)
    last, ticking = len(timeline.steps), PLAYING.get() is not None
    if not last:
        draw([Moment.latest(run) for run in runs])
        return

    @st.fragment(run_every=PACE if ticking else None)
    def view() -> None:
        step = _advance(last)
        # Only a run of the whole page starts or stops the timer.
        if ticking != (PLAYING.get() is not None):
            st.rerun()
        _controls(step, last, ticking, timeline.story(step - 1))
        draw(timeline.moments(step - 1))

    view()


def _advance(last: int) -> int:
    step, moved = STEP.get() or last, PLAYING.get()
    # Other reruns than the timer's must not hurry it.
    if moved is not None and time.monotonic() - moved > PACE / 2:
        STEP.set(step := min(step + 1, last))
        PLAYING.set(time.monotonic() if step < last else None)
    return step


def _controls(step: int, last: int, playing: bool, story: str) -> None:
    key = state.widget_key("live-scrubber")
    st.session_state[key] = step

    def play_or_pause() -> None:
        STEP.set(1 if step == last else step)
        PLAYING.set(None if playing else time.monotonic())

    def scrub() -> None:
        STEP.set(st.session_state[key])
        PLAYING.set(None)

    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        label = "Pause" if playing else "Replay" if step == last else "Play"
        icon = ":material/pause:" if playing else ":material/slow_motion_video:"
        st.button(label, icon=icon, key="live-play", on_click=play_or_pause, width=110)
        st.slider(
            "Step of the replay", 1, last, format="step %d", key=key, on_change=scrub,
            label_visibility="collapsed", width=260,
        )  # fmt: skip
        st.markdown(markdown(story), width="stretch")
