"""The settings of a cross-validation, and its start."""

import streamlit as st

from ddsviz.stats.selection.cross_validation import cross_validate
from ddsviz.stats.selection.methods import METHODS
from ddsviz.stats.selection.tuning import PROVE_COLUMNS
from ddsviz.ui import jobs, state, widgets
from ddsviz.ui.choose import session

INSTANT_CELLS = 1_000_000
"""With no more cells than this the first curve comes at once, so it needs no click."""
_NOT_FOR_BINARY = ("l0", "l1_polished")
"""After a logistic refit the first is ℓ0 polished again, and the second's long path is slow."""
_RIDGE_HELP = (
    "A ridge shrinks the coefficients, which often predicts better when columns are many or alike. "
    "Left empty, the same folds choose it. 0 gives the paper's estimator."
)
_AXES = {"size": "Model size", "delta": "δ"}


def draw() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        clicked = st.button("Cross-validate", type="primary", icon=":material/play_arrow:")
        stop = st.container(width="content")
        options = _options()
        job = session.VALIDATION.get()
        quick = state.dataset().X.size <= INSTANT_CELLS
        if clicked or (quick and job is None and session.OPENED.get() is None):
            data = state.dataset()
            session.clear()
            job = session.VALIDATION.start(
                lambda job: cross_validate(data, progress=job.report, stop=job.stop, **options),
                options,
            )
        with stop:
            jobs.stop_button([job], key="choose-stop")
        session.open_control()
    if job is not None and job.settings != options:
        st.caption(":material/info: The settings have changed. Cross-validate again to use them.")


def _options() -> session.Request:
    data, remember = state.dataset(), state.remember
    labels = data.column_groups
    grouped = len(set(labels)) < len(labels) and remember(
        st.toggle, "Count a category as one variable", key="choose-grouped", link="grouped",
        help="ℓ0 then takes all of a category's indicators or none. ℓ1 and the Lasso still pick "
        "single indicators, and count one for each category that they touch.",
    )  # fmt: skip
    with st.popover("Settings", icon=":material/tune:"), st.container(width=470):
        with st.container(horizontal=True):
            over = widgets.select("Compare over", _AXES, "choose-over", link="over", width=140)
            max_size = remember(
                st.number_input, "Largest size", 1, value=None, placeholder="auto",
                key="choose-largest", width=140,
                help="Left empty, each method goes on to the size at which its error is lowest.",
            )  # fmt: skip
            ridge = remember(
                st.number_input, "Ridge", 0.0, value=None, step=0.1, format="%g",
                placeholder="auto", key="choose-ridge", link="ridge", width=140, help=_RIDGE_HELP,
            )  # fmt: skip
            folds = remember(
                st.number_input, "Folds", 2, value=max(min(5, len(data.y)), 2), key="choose-folds",
                width=140,
            )  # fmt: skip
            seed = remember(st.number_input, "Seed", 0, 2**32 - 1, key="choose-seed", width=140)
            time_limit = remember(
                st.number_input, "Time limit (s)", 1.0, value=session.SECONDS, step=10.0,
                format="%g", key="choose-seconds", width=140,
                help="For all folds together, and again for each question below.",
            )  # fmt: skip
        usual = [name for name in METHODS if not (data.binary and name in _NOT_FOR_BINARY)]
        methods = remember(
            st.multiselect, "Methods", list(METHODS), usual, METHODS.__getitem__,
            key="choose-methods",
        )  # fmt: skip
        box = widgets.box_input("choose-box")
        prove_folds = remember(
            st.checkbox, "Try to prove the ℓ0 models of each fold",
            data.X.shape[1] <= PROVE_COLUMNS, key="choose-prove",
            help="Otherwise the folds use the best models that the heuristics find.",
        )  # fmt: skip
    with st.popover("Force variables"), st.container(width=380):
        force_in = remember(
            st.multiselect, "In every model", data.names, key="choose-inside", select_all=False
        )
        force_out = remember(
            st.multiselect, "In no model", data.names, key="choose-outside", select_all=False
        )
        st.caption(
            "A variable that is forced out must still keep its residual correlation within δ. To "
            "ignore a column altogether, leave it out on the Data page."
        )
    return session.Request(
        over=over, folds=folds, max_size=max_size, force_in=force_in, force_out=force_out,
        methods=methods, seed=seed, time_limit=time_limit, box=box, prove_folds=prove_folds,
        ridge="auto" if ridge is None else ridge, column_groups=labels if grouped else None,
    )  # fmt: skip
