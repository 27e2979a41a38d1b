"""Downloads, the Python lines, and predictions for a new file."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from ddsviz.output.export import tables
from ddsviz.output.export.analysis import Analysis
from ddsviz.output.export.archive import analysis_bytes
from ddsviz.output.export.code import SAVED_NAME, python_lines
from ddsviz.output.figures.text import count, listing, markdown
from ddsviz.output.report.page import html_report
from ddsviz.ui import state, widgets
from ddsviz.ui.choose import scoring
from ddsviz.ui.data.reading import read_upload

PREVIEW_ROWS = 1000


def downloads(analysis: Analysis) -> None:
    """Each file is made only when its button is clicked."""
    model, validation = analysis.model, analysis.cross_validation
    l0, l1 = analysis.l0_path, analysis.l1_path
    lasso = None if validation is None else validation.paths.lasso
    with st.container(horizontal=True):
        widgets.download("Report (HTML)", "report.html", "text/html", lambda: html_report(analysis))
        widgets.download(
            "Saved analysis", SAVED_NAME, "application/zip", lambda: analysis_bytes(analysis)
        )
        if model is not None:
            _csv(
                "Coefficients",
                "coefficients",
                lambda: tables.coefficient_table(analysis.final.linear),
            )
        if l0 is not None:
            _csv("ℓ0 path", "l0-path", lambda: tables.l0_path_table(l0))
        if l1 is not None:
            _csv("ℓ1 path", "l1-path", lambda: tables.l1_path_table(l1))
        if lasso is not None:
            _csv("Lasso path", "lasso-path", lambda: tables.l1_path_table(lasso))
        if validation is not None:
            _csv("CV errors", "cross-validation", validation.table)
        if analysis.frequency is not None:
            _csv("Selection frequencies", "frequencies", analysis.frequency.table)
    st.caption(
        "The report opens offline. The saved analysis holds the data too, so share it as you "
        "would the data. These lines give the same results in Python:"
    )
    st.code(python_lines(analysis), language="python", wrap_lines=True)


def predictions(analysis: Analysis) -> None:
    assert analysis.model is not None
    used = list(analysis.model.named_coef)
    st.markdown(
        markdown(
            "Upload new rows, with their columns named as in the data and in any order. "
            f"The model uses: {listing(analysis.model.variables, 12)}. If the rows have "
            f"{analysis.dataset.response.name} too, the predictions are scored."
        )
    )
    with widgets.errors_as_messages():
        table = read_upload("choose-new", partial(analysis.recipe.read_options, only=used))
        if table is None:
            return
        predicted = state.cached(
            "choose-predicted", lambda: analysis.predict(table), (analysis, table)
        )
        result = state.cached(
            "choose-beside", lambda: predicted.beside(table, as_written=True), (analysis, table)
        )
        st.markdown(f"Predicted {count(predicted.values.count(), 'row')}.")
        widgets.show_notices(predicted.notices)
        _csv("Predictions", "predictions", lambda: result)
        st.dataframe(result.iloc[:PREVIEW_ROWS, :30], hide_index=True, row_height=28)
        scoring.show(analysis, predicted, "new")


def _csv(label: str, stem: str, make: Callable[[], pd.DataFrame]) -> None:
    widgets.download_csv(f"{label} (CSV)", f"{stem}.csv", make)
