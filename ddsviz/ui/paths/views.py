"""The Paths page's views of one pair of paths, and the words and tables under them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import streamlit as st

from ddsviz.core.claims import BOX_NOTICE, Status
from ddsviz.core.problem import Problem
from ddsviz.core.results import L0Path, L1Path, LinearModel
from ddsviz.output.figures import path_words
from ddsviz.output.figures.path_details import band_charts, size_chart
from ddsviz.output.figures.path_focus import model_at
from ddsviz.output.figures.path_grid import grid_chart
from ddsviz.output.figures.path_lines import Polish, lowest_delta
from ddsviz.output.figures.paths import ZOOM_HELP, path_charts
from ddsviz.output.figures.text import markdown, rounded
from ddsviz.ui import state, tables, widgets

HEIGHT = 385


@dataclass(frozen=True)
class Shown:
    problem: Problem
    l0: L0Path
    l1: L1Path
    delta: float
    polish: Polish | None
    detail: bool
    """Whether the view's own switch is on."""

    @cached_property
    def models(self) -> dict[str, LinearModel]:
        """The model at δ of each path that reaches it, polished if that is asked for."""
        found = {"ℓ0": model_at(self.l0, self.delta), "ℓ1": model_at(self.l1, self.delta)}
        return {
            label: self.polish(model.support) if self.polish else model
            for label, model in found.items()
            if model is not None
        }


def _paths(shown: Shown) -> str:
    truth = state.dataset().true_coef
    widgets.side_by_side(
        path_charts(
            shown.problem, shown.l0, shown.l1,
            true_coef=truth, polish=shown.polish, delta=shown.delta, height=HEIGHT,
            close=shown.detail,
        )
    )  # fmt: skip
    dotted = " Dotted lines are the true coefficients." * (truth is not None)
    where = "at the grey line" if shown.delta >= lowest_delta(shown.l0) else "where the axis ends"
    return f"The variables of each model {where} are named.{dotted} {ZOOM_HELP}"


def _grid(shown: Shown) -> str:
    widgets.chart(grid_chart(shown.problem, shown.l0, shown.delta, shown.polish, shown.detail))
    return "A column is the best model found of one size: framed at this δ, on grey if not proved."


def _band(shown: Shown) -> str:
    if not shown.models:
        return ""
    widgets.side_by_side(band_charts(shown.problem, shown.models, shown.delta))
    rule = "Polishing may leave the band" if shown.polish else "A model must keep all in the band"
    return (
        f"Filled marks are the model's own variables, and hollow ones are nearest the edge. {rule}."
    )


def _sizes(shown: Shown) -> str:
    widgets.chart(size_chart(shown.l0, shown.l1, shown.delta, HEIGHT))
    return f"Each mark is the lowest δ found for a size. {ZOOM_HELP}"


VIEWS: dict[str, tuple[str, Callable[[Shown], str]]] = {
    "paths": ("Coefficients", _paths),
    "grid": ("Variables by size", _grid),
    "band": ("Residual correlations", _band),
    "sizes": ("Model size", _sizes),
}
"""By its name in a link: a view's label, and what draws it and returns how to read it."""

SWITCHES = {
    "paths": ("zoom", "Zoom in", "Show the coefficients close to this δ, and follow it."),
    "grid": ("whole", "All variables", "Give a row to every variable that enters."),
}
"""A view's switch for more detail: its name in a link, its label and its help."""


def view_input() -> str:
    view = state.remember(
        st.segmented_control, "View", list(VIEWS), default="paths", required=True,
        format_func=lambda name: VIEWS[name][0], label_visibility="collapsed",
        key="paths-view", per_data=False, link="view",
    )  # fmt: skip
    return str(view)


def detail_input(view: str) -> bool:
    if view not in SWITCHES:
        return False
    name, label, tip = SWITCHES[view]
    return state.remember(
        st.toggle, label, key=f"paths-{name}", per_data=False, link=name, help=tip
    )


def show(view: str, shown: Shown) -> str:
    """Draw a view, say what the models at δ come to, and return how to read the view."""
    reading = VIEWS[view][1](shown)
    l0, l1, models = shown.l0, shown.l1, shown.models
    remarks = [path_words.size_claim(l0, shown.delta)]
    if "ℓ0" not in models:
        remarks.append(
            f"The ℓ0 path ends at δ = {rounded(l0.steps[-1].delta)}. To go lower, raise the "
            "largest model under Solver."
        )
    if "ℓ1" not in models:
        remarks.append(f"The ℓ1 path ends at δ = {rounded(l1.deltas[-1])}.")
    truth = state.dataset().true_coef
    headline = f"**{markdown(path_words.comparison(models, truth))}** " if models else ""
    st.markdown(headline + markdown(" ".join(remarks)))
    return reading


def show_tables(shown: Shown) -> None:
    left, right = st.columns([2, 3], gap="medium")
    if shown.models:
        with left:
            st.markdown(f"**Coefficients at δ = {rounded(shown.delta)}**, in the data's own units")
            tables.whole(path_words.coefficient_table(shown.models, state.dataset().true_coef))
    with right:
        st.markdown("**Steps of the ℓ0 path**: the lowest δ found for each size")
        tables.whole(path_words.step_table(shown.l0))
        if any(step.status is Status.OPTIMAL_IN_BOX for step in shown.l0.steps):
            st.caption(markdown(BOX_NOTICE))
    widgets.show_notices([*shown.l0.notices, *shown.l1.notices])
