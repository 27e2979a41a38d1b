"""The controls for the response's transform or its yes and no, and for a test set."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import streamlit as st

from ddsviz.data.prepare.holdout import likely_test_value, splitting_columns
from ddsviz.data.prepare.response import labels_of, likely_yes
from ddsviz.data.prepare.transforms import TRANSFORMS, suggest_transform
from ddsviz.data.read.frames import is_real
from ddsviz.output.figures.text import markdown, shorten
from ddsviz.ui.data.form import Form

TRANSFORM_NAMES = {kind: transform.label.capitalize() for kind, transform in TRANSFORMS.items()}
_SPLITS = {"none": "None", "share": "A random share", "column": "By a column"}
_TRANSFORM_HELP = "The transformed response is fitted. Predictions come back in its own units."
_YES_HELP = (
    "Variables are selected on the 0/1 coding and refitted by logistic regression, which predicts "
    "the probability of this value."
)
_TEST_HELP = (
    "Rows that play no part in preparing the data or in choosing a model, so that they give an "
    "honest score at the end."
)
_MOST_MARKS = 50
_LEAST_BINARY_ROWS = 10


def response_input(form: Form, column: pd.Series) -> dict[str, Any]:
    """The keywords of a `Preparation` that say how this column is fitted."""
    numeric = is_real(column.dtype)
    if column.nunique() == 2 and (not numeric or column.count() > _LEAST_BINARY_ROWS):
        choices: dict[str | None, str] = {label: label for label in labels_of(column)}
        choices |= {None: "Neither: fit it as a number"} if numeric else {}
        name, usual = f"yes-{column.name}", likely_yes(column)
        return {"positive": form.select(name, "Counts as yes", choices, usual, help=_YES_HELP)}
    kinds = {"": "None"} | TRANSFORM_NAMES
    kind = form.select(f"transform-{column.name}", "Transform", kinds, help=_TRANSFORM_HELP)
    return {"transforms": {column.name: kind} if kind else {}}


def suggest(form: Form, column: pd.Series, transforms: Mapping[str, str]) -> None:
    """One click that transforms a plainly skewed response."""
    if column.name in transforms or not is_real(column.dtype):
        return
    if kind := suggest_transform(column):
        st.button(
            markdown(f"{shorten(column.name, 24)} is skewed: fit its {TRANSFORMS[kind].label}"),
            icon=":material/lightbulb:", on_click=form.set, args=(f"transform-{column.name}", kind),
        )  # fmt: skip


def test_set_input(form: Form, frame: pd.DataFrame, target: str) -> dict[str, Any]:
    """The keywords of a `Preparation` that set rows aside. A column such as `train` is used."""
    marks = [name for name in splitting_columns(frame) if name != target]
    how = form.select("test", "Test set", _SPLITS, "column" if marks else None, help=_TEST_HELP)
    if how == "share":
        share = form.ask(st.number_input, "share", "Share (%)", 1, 90, 25, 5, width=90)
        seed = form.ask(st.number_input, "test-seed", "Seed", 0, 2**32 - 1, width=90)
        return {"test_share": share / 100, "test_seed": seed}
    if how == "none":
        return {}
    counts = frame.nunique().drop(target)
    names = list(counts.index[counts.between(2, _MOST_MARKS)])
    place = names.index(marks[0]) if marks else None
    name = form.ask(st.selectbox, "test-column", "Column", names, place, placeholder="Choose")
    if name is None:
        return {}
    labels = labels_of(frame[name])
    usual = likely_test_value(frame[name]) or labels[-1]
    value = form.ask(st.selectbox, f"test-value-{name}", "Test rows", labels, labels.index(usual))
    return {"test_column": name, "test_value": value}
