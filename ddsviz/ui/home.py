"""The Home page: the problem, and the diabetes paths, with no click."""

import streamlit as st

from ddsviz.data.samples import SAMPLES
from ddsviz.output.figures.path_words import widest_difference
from ddsviz.output.figures.paths import path_charts
from ddsviz.output.figures.text import count, markdown
from ddsviz.ui import shell, widgets
from ddsviz.ui.lessons import problem as intro

NEXT = {
    "data": "Bring a file of your own, or pick a sample.",
    "paths": "Move δ and compare the two models.",
    "live": "Watch the bounds close until a model is proved smallest.",
    "lessons": "A lecture for a projector and a clicker.",
}


def render() -> None:
    shell.heading("ddsviz: the fewest variables that explain your data", data=False)
    problem, (l0, l1) = intro.diabetes(), intro.diabetes_paths()
    words, picture = st.columns(2, gap="medium")
    words.markdown(
        f"{intro.IN_WORDS}\n\n{intro.FORMULA}\n\nLeast squares makes the correlations all zero. "
        "But noise alone makes them about as big as the green band, so a closer fit may only be "
        f"fitting noise. {intro.UNITS}"
    )
    with picture:
        cases = intro.residual_correlations(intro.DELTA)
        widgets.chart(intro.correlations_chart(cases, intro.DELTA, height=200))

    widgets.side_by_side(path_charts(problem, l0, l1, delta=intro.DELTA, low=10, height=300))
    step = intro.smallest(intro.DELTA)
    proved = " (proved to be the fewest)" if step.status == "optimal" else ""
    delta, sparse, dense = widest_difference(l0, l1)
    st.markdown(
        f"Stems and lines are {problem.p} measurements on {problem.n} diabetes patients. **ℓ0** "
        "solves this problem; **ℓ1** minimises the sum of absolute coefficients instead. "
        f"At the grey line, ℓ0 needs **{count(step.size)}**{proved} where ℓ1 uses "
        f"**{l1.model_at(intro.DELTA).size}**. At δ = {delta:.3g} it is **{sparse.size}** against "
        f"**{dense.size}**."
    )
    for column, (page, purpose) in zip(st.columns(len(NEXT)), NEXT.items(), strict=True):
        with column.container(border=True, height="stretch", gap="xxsmall"):
            shell.link(page, f"**{shell.PAGES[page][0]}**")
            st.caption(purpose)
    st.caption(
        "Method: Mazumder and Radchenko, “The Discrete Dantzig Selector”. "
        f"Data: {markdown(SAMPLES['diabetes'].credit)}"
    )
