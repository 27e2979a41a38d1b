"""The Lessons page: one slide at a time, with its place in the address."""

from functools import partial
from typing import Any

import streamlit as st

from ddsviz.core.errors import InputError
from ddsviz.output.figures.text import markdown
from ddsviz.ui import links, shell, state, widgets
from ddsviz.ui.lessons import clicker
from ddsviz.ui.lessons.course import LESSONS, NAMES, Place
from ddsviz.ui.lessons.scene import Control

PLACE = state.Key[Place]("lesson", per_data=False)

# The words have a height of their own, so that the charts stay still from step to step.
_STYLE = """<style>
.st-key-lesson-words { min-height: 10rem; }
.st-key-lesson-words p { font-size: 1.25rem; line-height: 1.35; margin-bottom: 0.4rem; }
.st-key-lesson-words .katex { font-size: 1.1em; }
.st-key-lesson-words [data-testid="stMarkdownContainer"] { margin-bottom: 0; }
.st-key-lesson-controls :is(label p, [data-testid="stSliderThumbValue"] p) { font-size: 1.05rem; }
.st-key-lesson-menu button { padding-inline: 0.6rem; }
.st-key-conclusion { padding-block: 0.5rem; }
.st-key-conclusion p { font-size: 1.25rem; line-height: 1.4; }
</style>"""


def render() -> None:
    _follow_link()
    place = _place()
    links.put("lesson", place.name)
    links.put("step", place.step)
    for name, value in place.moved.items():
        links.put(name, value)

    st.html(_STYLE)
    with st.container(gap="xsmall"):
        _menu(place)
        # A wait for the compiler is shown here, and so cannot shift the slide that is still up.
        body, waiting = st.container(gap="xsmall"), st.container()
    clicker.listen()
    with waiting:
        slide = place.slide()
    with body:
        with st.container(horizontal=True, gap="medium", wrap=False):
            st.container(key="lesson-words").markdown(slide.words)
            if slide.controls:
                with st.container(width=220, gap=None, key="lesson-controls"):
                    for name in slide.controls:
                        _control(place, name)
        widgets.side_by_side(slide.charts, slide.widths)
        st.container(key="conclusion", border=True).markdown(markdown(slide.conclusion))


def _place() -> Place:
    return PLACE.get() or Place()


def _menu(place: Place) -> None:
    def move(by: int) -> None:
        PLACE.set(_place().beside(by) or _place())

    st.session_state["lesson-menu"] = place.name
    st.segmented_control(
        "Lesson",
        NAMES,
        format_func=lambda name: f"{NAMES.index(name)} · {LESSONS[name].title}",
        key="lesson-menu",
        required=True,
        on_change=lambda: PLACE.set(Place(st.session_state["lesson-menu"])),
        label_visibility="collapsed",
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        shell.heading(place.lesson.question, data=False)
        st.button("Back", clicker.BACK, on_click=move, args=(-1,), disabled=not place.beside(-1))
        st.markdown(f"{place.step} of {len(place.steps)}", width="content")
        st.button(
            "Next", clicker.NEXT, on_click=move, args=(1,), disabled=not place.beside(1),
            type="primary",
        )  # fmt: skip


def _control(place: Place, name: str) -> None:
    key = f"lesson-{place.name}-{name}"

    def move() -> None:
        value = st.session_state[key]
        PLACE.set(place.at(value) if name == "step" else place.setting(name, value))

    if name == "step":
        st.session_state[key] = place.step
        st.slider("Step", 1, len(place.steps), key=key, on_change=move)
        return
    label, options, default = place.lesson.controls[name]
    st.session_state[key] = place.settings[name]
    if isinstance(default, str):
        st.radio(label, options, key=key, on_change=move, horizontal=True)
    else:
        st.select_slider(label, options, format_func="{:,g}".format, key=key, on_change=move)


def _follow_link() -> None:
    # The first links to Geometry name only its settings, since it was the page's first lesson.
    if "lesson" not in st.query_params and {"delta", "rho"} & set(st.query_params):
        PLACE.set(Place("geometry"))
    links.follow("lesson", _lesson_named, lambda name: PLACE.set(Place(name)))
    for name, control in _place().lesson.controls.items():
        links.follow(name, partial(_option, control), partial(_set, name))
    links.follow(
        "step",
        partial(links.number, least=1, most=len(_place().steps), whole=True),
        lambda step: PLACE.set(Place(_place().name, step, _place().moved)),
    )
    # Settings of other lessons are dropped from the address.
    for lesson in LESSONS.values():
        for name in lesson.controls:
            links.take(name)


def _set(name: str, value: object) -> None:
    PLACE.set(_place().setting(name, value))


def _lesson_named(text: str) -> str:
    known = {str(number): name for number, name in enumerate(NAMES)} | {n: n for n in NAMES}
    if text not in known:
        raise InputError(f"Choose from {', '.join(NAMES)}, or give a lesson's number.")
    return known[text]


def _option(control: Control, text: str) -> Any:
    """A link may spell a number in any way: `1`, `1.0`, or `0.30000000000000004`."""
    value = text if isinstance(control.default, str) else round(links.number(text), 9)
    options: list[Any] = list(control.options)
    if value not in options:
        shown = options if len(options) <= 12 else [*options[:3], "…", options[-1]]
        raise InputError(f"Choose from {', '.join(map(links.spell, shown))}.")
    return options[options.index(value)]
