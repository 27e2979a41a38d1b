"""The Solvers view: choose runs, and watch their gaps close on one chart."""

from dataclasses import replace

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ddsviz.fitting.milo_file import milo_text
from ddsviz.output.figures.text import markdown
from ddsviz.solvers.registry import SOLVERS
from ddsviz.ui import jobs, server, state, widgets
from ddsviz.ui.posing import Posing, posing_input
from ddsviz.ui.race import entries, standings
from ddsviz.ui.race.entries import BOUNDS, FORMULATIONS, LINE_UPS, WARM_STARTS, Entry, SubsetEntry

FILE = state.Key[tuple[Entry, str, str]]("race-file")
LINE_UP_HELP = (
    "The plain formulation (the paper's “Vanilla”) is big-M with a very wide box and no first "
    "model. A warm start is Algorithm 3's model, and its time counts. Tight bounds assume that no "
    "better model is much larger than that one, in any norm. The paper calls the two together "
    "“With Intelligence”."
)
NEEDS_GUROBI = (
    "Best subset is a mixed-integer quadratic model, which CBC and HiGHS cannot solve. It needs "
    "Gurobi: `pip install gurobipy`, then start the app again. The licence that comes with it "
    "admits up to 100 columns here."
)
HELP = {
    "Formulation": "Big-M ties each coefficient to a switch through the box. SOS-1 needs no box. "
    "Structured adds limits on the sum of the coefficients and on the predictions.",
    "Warm start": "Where the first model comes from. Algorithm 1 is ADMM, 2 is reweighted ℓ1, and "
    "3 is the second run on the variables of the first.",
    "Bounds": "Bounds from linear programs assume nothing beyond the box. Bounds from the warm "
    "start assume that no better model is more than τ times as large, in each norm.",
}


def render(delta: float, seconds: float, buttons: DeltaGenerator) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = widgets.select(
            "Compare", LINE_UPS, "race-compare", per_data=False, link="compare",
            help=LINE_UP_HELP, width=370,
        )  # fmt: skip
        with st.container(width=200):
            solver = widgets.solver_input("race-solver", "milo")
        size = _size_input() if name == "subset" else None
        with st.popover("Your own run", icon=":material/tune:"):
            entry = _entry_input(delta, seconds, solver)
            add = st.button("Add run", icon=":material/add:", type="primary")
            _model_file(entry)
    blocked = size is not None and not SOLVERS["gurobi"].installed()
    with buttons:
        start = st.button("Start the race", type="primary", disabled=blocked)
    with widgets.errors_as_messages():
        if add:
            entries.enter([entry])
        elif start:
            subset = None if size is None else SubsetEntry(size, seconds, entry.box, entry.ridge)
            entries.enter(entries.line_up(name, entry, state.problem()), True, subset)
    runs, rival = entries.started(), entries.SUBSET.get()
    with buttons:
        jobs.stop_button([*runs, rival], key="race-stop")
        st.button("Clear", icon=":material/delete:", on_click=entries.clear, disabled=not runs)
    if blocked:
        st.warning(NEEDS_GUROBI, icon=":material/extension:")
    if runs:
        jobs.watch([*runs, rival], lambda: standings.draw(runs, rival, delta))
    elif not blocked:
        st.container(border=True).markdown(
            "Press **Start the race**. Each run looks for the smallest model that meets this δ, "
            f"and draws its gap against time. At zero it has finished.\n\n{LINE_UP_HELP}"
        )


def _size_input() -> int:
    truth, most = state.dataset().true_coef, max(state.problem().sizes[-1], 1)
    usual = 5 if truth is None else max(int(np.count_nonzero(truth)), 1)
    return state.remember(
        st.number_input, "Subset size", 1, most, min(usual, most), key="race-size", link="size",
        width=130,
    )  # fmt: skip


def _entry_input(delta: float, seconds: float, solver: str) -> Entry:
    builtin = not SOLVERS[solver].general
    with st.container(horizontal=True):
        formulation = _choice("Formulation", FORMULATIONS, builtin)
        warm_start = _choice("Warm start", WARM_STARTS)
        bounds = _choice("Bounds", BOUNDS, builtin)
    with st.container(horizontal=True):
        box = widgets.box_input("race-box")
        tau = state.remember(
            st.number_input, "τ, for tight bounds", 1.0, value=1.5, step=0.5, key="race-tau",
            per_data=False,
        )  # fmt: skip
        ridge = posing_input(groups=False).ridge
    entry = Entry(delta, seconds, solver, formulation, warm_start, bounds, box, tau, ridge=ridge)
    return replace(entry, formulation="big_m", bounds="box") if builtin else entry


def _choice(label: str, names: dict[str, str], disabled: bool = False) -> str:
    key, tip = f"race-{label}", HELP[label]
    return widgets.select(label, names, key, per_data=False, help=tip, disabled=disabled, width=205)


def _model_file(entry: Entry) -> None:
    """The chosen formulation as a file. It is made on request, since its bounds take time."""
    kind = st.radio("This formulation as a file", ["LP", "MPS"], horizontal=True, key="race-format")
    suffix = f".{kind.lower()}"
    if st.button("Make the file"):
        server.wait_for_kernels()
        start = "reweighted" if entry.warm_start in ("builtin", "none") else entry.warm_start
        with widgets.errors_as_messages(), st.spinner("Writing the model"):
            options = replace(entry.options, warm_start=start)
            pieces = milo_text(Posing(entry.ridge).problem(), entry.delta, suffix, options)
            FILE.set((entry, suffix, "".join(pieces)))
    made = FILE.get()
    if made is not None and made[:2] == (entry, suffix):
        name = f"{entry.formulation}{suffix}"
        widgets.download(f"Download {markdown(name)}", name, "text/plain", lambda: made[2])
