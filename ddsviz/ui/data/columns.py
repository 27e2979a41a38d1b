"""The controls that choose the response and the predictors, and say how to prepare them."""

from typing import Any

import pandas as pd
import streamlit as st

from ddsviz.core.errors import InputError
from ddsviz.data.prepare.gaps import POLICIES
from ddsviz.data.prepare.plan import Preparation
from ddsviz.data.prepare.preparation import likely_target, possible_targets
from ddsviz.data.prepare.screening import Flaw, find_flaws
from ddsviz.data.read.frames import is_real
from ddsviz.data.read.table import Table
from ddsviz.stats.cautions import HANDFUL
from ddsviz.ui import state
from ddsviz.ui.data.form import Form
from ddsviz.ui.data.response import TRANSFORM_NAMES, response_input, suggest, test_set_input

_MODES = ("All usable columns, except", "Only these columns")
_GAPS_HELP = (
    "Rows without a response always go. Automatic then drops columns that are more than half "
    "missing. It drops the rows with gaps if they are at most a tenth, and otherwise fills the "
    "gaps: numbers with the median, text as a category of its own."
)
_POOL_HELP = (
    "A label that only a few rows have gets a coefficient that fits just those rows. Such labels "
    "are pooled as “(other)”, or join the most common label if they are still too few together."
)
_ROWS_PER_POOLED = 50


def preparation_input(table: Table, target: str | None = None) -> Preparation:
    """Choices are remembered for each set of columns, so they survive a corrected reading."""
    frame = table.frame
    targets = possible_targets(frame)
    target = target or likely_target(frame)
    if target is None:
        raise InputError(
            "No column holds numbers, or yes and no, so none can be the response. Correct the "
            "reading: check the separator and the header row."
        )
    form = Form(f"data-{hash(tuple(frame.columns))}")
    left, right = st.columns(2)
    with left:
        target = str(form.ask(st.selectbox, "target", "Response", targets, targets.index(target)))
    with right:
        response = response_input(form, frame[target])
    advice = st.container()
    with st.container(horizontal=True):
        test = test_set_input(form, frame, target)
    others = [name for name in frame.columns if name not in (target, test.get("test_column"))]
    predictors = _predictors(form, table, target, others)
    with st.expander("Gaps, rare labels, transforms and products"):
        more = _more(form, frame[others])
    transforms = response.pop("transforms", {}) | more.pop("transforms")
    with advice:
        suggest(form, frame[target], transforms)
    return Preparation(target, transforms=transforms, **response, **test, **predictors, **more)


def _predictors(form: Form, table: Table, target: str, others: list[str]) -> dict[str, Any]:
    only = form.ask(st.radio, "mode", "Predictors", _MODES, horizontal=True) == _MODES[1]
    chosen = form.ask(
        st.multiselect, f"columns-{only}", _MODES[only], others, label_visibility="collapsed",
        placeholder="Choose the predictors" if only else "Choose columns to leave out",
        select_all=False,
    )  # fmt: skip
    chosen = [name for name in chosen if name in others]
    if only:
        return {"predictors": chosen}
    include = []
    if flaws := _flaws(table, target):
        include = form.ask(
            st.multiselect, "include", "Use although flagged", list(flaws),
            format_func=lambda name: f"{name} ({flaws.get(name)})", placeholder="None",
            select_all=False,
        )  # fmt: skip
    return {"exclude": chosen, "include": include}


def _more(form: Form, predictors: pd.DataFrame) -> dict[str, Any]:
    numeric = [name for name, dtype in predictors.dtypes.items() if is_real(dtype)]
    left, right = st.columns(2)
    with left:
        missing = form.select("missing", "Missing values", POLICIES, help=_GAPS_HELP)
    pool = 0
    if len(numeric) < predictors.shape[1]:
        with right:
            pool = form.ask(
                st.number_input, "pool", "Pool labels with fewer rows than", 0,
                value=_usual_pool(predictors), help=_POOL_HELP,
            )  # fmt: skip
    transforms: dict[str, str] = {}
    for kind, label in TRANSFORM_NAMES.items():
        free = [name for name in numeric if name not in transforms]
        chosen = form.ask(
            st.multiselect, kind, f"{label} of", free, placeholder="No predictor", select_all=False
        )
        transforms |= dict.fromkeys(chosen, kind)
    with st.container(horizontal=True):
        squares = form.ask(st.toggle, "squares", "Add squares")
        interactions = form.ask(st.toggle, "interactions", "Add interactions")
    return {
        "missing": missing,
        "pool_below": pool,
        "transforms": transforms,
        "squares": squares,
        "interactions": interactions,
    }


def _usual_pool(predictors: pd.DataFrame) -> int:
    """A handful of rows, or fewer in a small table. Nothing if no label is so rare."""
    least = min(HANDFUL, len(predictors) // _ROWS_PER_POOLED)
    counts = (c.value_counts(dropna=False) for _, c in predictors.select_dtypes("category").items())
    return least * any(count.between(1, least - 1).any() for count in counts)


def _flaws(table: Table, target: str) -> dict[str, Flaw]:
    """As `prepare` finds them: among the rows that have a response."""

    def find() -> dict[str, Flaw]:
        frame = table.frame[table.frame[target].notna()]
        y = frame[target] if is_real(frame[target].dtype) else frame[target].cat.codes
        return find_flaws(frame.drop(columns=target), y) if len(frame) else {}

    return state.cached("data-flaws", find, (table, target), per_data=False)
