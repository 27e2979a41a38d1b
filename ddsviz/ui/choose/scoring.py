"""How the chosen model fits: its own rows, and on request the test set."""

import streamlit as st

from ddsviz.output.export.analysis import Analysis
from ddsviz.output.export.predictions import Predictions
from ddsviz.output.figures.residuals import fit_figures, fit_summary
from ddsviz.output.figures.text import count, markdown
from ddsviz.ui import state, widgets

_SCORED = state.Key[frozenset[bytes]]("choose-scored")
"""The coefficients of each model that has been scored on the test set."""


def draw(analysis: Analysis) -> None:
    test, model = analysis.dataset.test, analysis.final.linear.coef.round(12).tobytes()
    scored = _SCORED.get() or frozenset()
    if test is not None and model not in scored:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(
                f"Score the {count(len(test), 'test row')}", icon=":material/lock_open:",
                on_click=_SCORED.set, args=(scored | {model},),
            )  # fmt: skip
            st.caption("Settle on a model first: a test set is honest only if it is used once.")
    elif analysis.tested is not None:
        show(analysis, analysis.tested, "test")
        widgets.show_notices(analysis.tested.notices)
        if len(scored) > 1:
            st.warning(
                f"{len(scored)} models have now been scored on these rows. If you choose among "
                "them by that score, it becomes optimistic.",
                icon=":material/warning:",
            )
        st.caption(markdown(fit_summary(analysis.fitted, "fitted")))
        return
    show(analysis, analysis.fitted, "fitted")


def show(analysis: Analysis, predictions: Predictions, kind: str) -> None:
    """The scores of some rows, in words and pictures, if they have any."""
    if predictions.scores:
        st.markdown(markdown(fit_summary(predictions, kind)))
        figures = state.cached(
            f"choose-{kind}", lambda: fit_figures(analysis.dataset, predictions), predictions
        )
        for place, (column, figure) in enumerate(zip(st.columns(2), figures, strict=True)):
            with column:
                widgets.chart(figure, key=f"choose-{kind}-{place}")
