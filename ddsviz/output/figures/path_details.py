"""Two charts that go with the paths: model size against δ, and the ±δ band at one δ."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
import pandas as pd

from ddsviz.core.claims import Status, proof_label
from ddsviz.core.problem import Problem
from ddsviz.core.results import L0Path, L1Path, LinearModel
from ddsviz.core.types import Floats
from ddsviz.output.figures import theme, vega
from ddsviz.output.figures.path_focus import LONGEST_NAME, members
from ddsviz.output.figures.path_lines import lowest_delta
from ddsviz.output.figures.paths import AROUND, amount_axis, delta_axis, zoomable
from ddsviz.output.figures.text import count, rounded, shorten
from ddsviz.output.figures.vega import Spec, layer

COLOURS = {"ℓ0": theme.L0, "ℓ1": theme.L1}
PROOFS = {Status.OPTIMAL: "circle", Status.OPTIMAL_IN_BOX: "square"}
ROW = 19
"""Pixels for a row with a name."""
BAND_ROWS, LEAST_OUTSIDE = 15, 3
"""The band chart's rows, and how many of them are kept for variables outside the model."""


def size_chart(l0: L0Path, l1: L1Path, delta: float, height: int = 320) -> Spec:
    low = lowest_delta(l0)
    rows = []
    for before, step in pairwise((l0.empty, *l0.steps)):
        rows += [("ℓ0", max(end, low), step.size) for end in (before.delta, step.delta)]
    for start, end in pairwise(l1.deltas):
        if start > low:
            size = l1.model_at((start + end) / 2).size
            rows += [("ℓ1", start, size), ("ℓ1", max(end, low), size)]
    lines = pd.DataFrame(rows, columns=["series", "delta", "size"]).reset_index(names="order")
    marks = pd.DataFrame(
        [(max(step.delta, low), step.size, proof_label(step.status)) for step in l0.steps],
        columns=["delta", "size", "proof"],
    )
    x = delta_axis(l0.delta_max, low)
    y = vega.number("size", "variables", (0, 1.05 * lines["size"].max()), tickMinStep=1, format="d")
    present = {proof_label(step.status): PROOFS.get(step.status, "cross") for step in l0.steps}
    shape = vega.series(present, "proof", symbolFillColor=theme.L0)
    dots = {"filled": True, "color": theme.L0, "size": 70, "opacity": 1}
    return vega.chart(
        zoomable(
            [
                vega.marker(delta, x),
                layer(lines, "line", x=x, y=y, color=vega.series(COLOURS), order="order"),
                layer(marks, "point", dots, x=x, y=y, shape=shape, tooltip=vega.tips(proof="step")),
            ]
        ),
        height,
        "Model size",
    )


def row_keys(names: Iterable[str]) -> list[str]:
    """Values for `name_axis`. The position is added invisibly, since two names may be cut alike."""
    return [f"{shorten(name, LONGEST_NAME)}\x1f{row}" for row, name in enumerate(names)]


def name_axis(rows: list[str]) -> Spec:
    """A row for each name, written out level."""
    shown = "split(datum.value, '\\u001f')[0]"
    every = {"labelLimit": 0, "labelOverlap": False, "labelFlush": False, "labelBaseline": "middle"}
    return vega.category("row", rows, labelExpr=shown, grid=True, zindex=0, **every)


def band_charts(problem: Problem, models: dict[str, LinearModel], delta: float) -> list[Spec]:
    """For each model, its residual correlations beside the band from −δ to δ, on a shared axis."""
    values = {
        label: problem.correlations(problem.to_standard(model.coef))
        for label, model in models.items()
    }
    reach = 1.15 * max(delta, *(float(np.abs(value).max()) for value in values.values())) or 1.0
    x = amount_axis("value", "residual correlation", (-reach, reach), tickCount=4)
    return [_band(problem, label, models[label], values[label], delta, x) for label in models]


def _band(
    problem: Problem, label: str, model: LinearModel, values: Floats, delta: float, x: Spec
) -> Spec:
    """The model's largest variables, filled, then those nearest the edge, then the rest's range."""
    used = np.isin(np.arange(problem.p), model.support)
    own = members(model, problem.x_scale)["column"].to_numpy()
    outside = np.flatnonzero(~used)[np.argsort(-np.abs(values[~used]), kind="stable")]
    room = problem.p if problem.p <= BAND_ROWS else BAND_ROWS - 1
    own = own[: room - min(len(outside), LEAST_OUTSIDE)]
    shown = np.r_[own, outside][:room]
    rest = np.delete(values, shown)
    names = [problem.names[j] for j in shown]
    rows = row_keys([*names, *[f"{len(rest):,} others"] * bool(len(rest))])
    points = pd.DataFrame(
        {
            "row": rows[:room],
            "name": names,
            "value": values[shown],
            "used": used[shown],
            "zero": 0.0,
        }
    ).assign(shown=[rounded(value) for value in values[shown]])
    span = pd.DataFrame(
        [(rows[-1], rest.min(), rest.max())] if len(rest) else [], columns=["row", "value", "end"]
    )
    band = pd.DataFrame({"value": [-delta], "end": [delta]})
    edges = pd.DataFrame({"value": [-delta, delta], "label": ["−δ", "+δ"]})
    colour, place = {"color": COLOURS[label]}, {"x": x, "y": name_axis(rows)}
    tooltip = vega.tips(name="variable", shown="residual correlation")
    hollow = {"size": 80, "opacity": 1, "fill": {"expr": "background"}, "stroke": COLOURS[label]}
    return vega.chart(
        [
            layer(band, "rect", {"color": theme.FAINT}, x=x, x2="end"),
            layer(edges, "rule", {"color": theme.NEUTRAL}, x=x),
            layer(edges, "text", {"y": -10, "color": theme.NEUTRAL}, x=x, text="label"),
            layer(span, "rule", colour | {"strokeWidth": 8, "opacity": 0.5}, **place, x2="end"),
            layer(points, "rule", colour, **place, x2="zero"),
            layer(points[~points["used"]], "point", hollow, **place, tooltip=tooltip),
            vega.dots(points[points["used"]], 130, COLOURS[label], **place, tooltip=tooltip),
        ],
        ROW * len(rows) + AROUND,
        f"{label}: {count(model.size)}",
    )
