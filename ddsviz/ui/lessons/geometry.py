"""Two variables: the feasible set is a parallelogram, and each estimator picks a point of it."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ddsviz.core.options import Options
from ddsviz.core.problem import Problem, make_problem
from ddsviz.core.results import L0Fit, L1Fit
from ddsviz.core.types import Floats
from ddsviz.fitting.l0 import solve_l0
from ddsviz.fitting.l0_path import solve_l0_path
from ddsviz.fitting.l1 import solve_l1, solve_l1_path
from ddsviz.output.figures import theme, vega
from ddsviz.output.figures.vega import Layer, Spec, layer
from ddsviz.ui.lessons.scene import HEIGHT, INK, Control, Lesson, Slide, notches
from ddsviz.ui.openings import saved_for

LEAST_SQUARES = np.array([1.0, 0.4])
DELTAS = notches(1.4, 0.05, 0.05)
STEPS = [{"delta": 0.35, "rho": 0.5}, {"delta": 0.15, "rho": 0.5}, {"delta": 0.5, "rho": 0.0}]
_SQUARE = np.array([[1, 1], [1, -1], [-1, -1], [-1, 1]])
_DIAMOND = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])


@dataclass(frozen=True, eq=False)
class Geometry:
    """`corners` go round the set of β with `|d − Qβ|∞ ≤ δ`."""

    corners: Floats
    l0: L0Fit
    l1: L1Fit

    @property
    def conclusion(self) -> str:
        if self.l0.size == 0:
            return "The feasible set holds the origin, so both methods choose no variable."
        if self.l0.size == 2:
            return "The feasible set misses both axes, so every model needs both variables."
        axis = f"The feasible set crosses the β{'₁₂'[self.l0.support[0]]} axis"
        if self.l1.size == 1:
            return f"{axis}, and ℓ1's diamond first touches it there: both use one variable."
        return (
            f"{axis}, so ℓ0 uses one variable. ℓ1's diamond first touches the set off the axes, so "
            "ℓ1 uses two."
        )


def _problem(correlation: float) -> Problem:
    X = np.array([[1.0, correlation], [0.0, math.sqrt(1 - correlation**2)]])
    return make_problem(X, X @ LEAST_SQUARES, fit_intercept=False)


@saved_for(*((step["delta"], step["rho"]) for step in STEPS))
def geometry(delta: float, correlation: float) -> Geometry:
    problem = _problem(correlation)
    X = problem.X
    corners = LEAST_SQUARES + delta * np.linalg.solve(X.T @ X, _SQUARE.T).T
    l0 = solve_l0(problem, delta, Options(box=math.inf, threads=1))
    return Geometry(corners, l0, solve_l1(problem, delta))


@saved_for(*((step["rho"],) for step in STEPS))
def entries(correlation: float) -> Floats:
    """The δ below which ℓ0 (first row) and ℓ1 use a first variable, and a second."""
    problem = _problem(correlation)
    l0, l1 = solve_l0_path(problem, 1, Options(threads=1)), solve_l1_path(problem)
    return np.array([[l0.delta_max, l0.steps[0].delta], l1.deltas[:2]])


def sizes_chart(delta: float, correlation: float) -> Spec:
    top = DELTAS[0] + 0.1
    stairs = pd.DataFrame(
        [
            (method, edge, size, order)
            for method, edges in zip(("ℓ0", "ℓ1"), entries(correlation), strict=True)
            for order, (edge, size) in enumerate(zip((top, *edges, 0), (0, 1, 2, 2), strict=True))
        ],
        columns=["series", "delta", "size", "order"],
    )
    x = vega.number("delta", "δ, falling", (top, 0), tickCount=4, grid=False)
    y = vega.number("size", "variables used", (-0.1, 2.2), values=[0, 1, 2])
    shared = {"x": x, "y": y, "color": vega.series({"ℓ0": theme.L0, "ℓ1": theme.L1})}
    # ℓ0's line is the wider, so that both show where they coincide.
    lines = [
        layer(rows, "line", vega.STAIRS | {"strokeWidth": width}, **shared, order="order")
        for (_, rows), width in zip(stairs.groupby("series"), (8, 3), strict=True)
    ]
    return vega.chart([vega.marker(delta, x), *lines], HEIGHT)


def geometry_chart(scene: Geometry) -> Spec:
    place = {
        "x": vega.number("x", "β₁", (-1.5, 2.9), grid=False, tickCount=5),
        "y": vega.number("y", "β₂", (-0.7, 1.4), grid=False, tickCount=4),
    }

    def polygon(corners: Floats, colour: str) -> Layer:
        fill = theme.translucent(colour, 0.18)
        style = {"interpolate": "linear-closed", "fill": fill, "stroke": colour, "clip": True}
        data = pd.DataFrame(corners, columns=["x", "y"]).reset_index(names="order")
        return layer(data, "line", style, **place, order="order")

    def point(where: Floats, name: str, colour: str, shape: str, dx: int, dy: int) -> list[Layer]:
        data = pd.DataFrame([[*where, name]], columns=["x", "y", "name"])
        dot = {"color": colour, "shape": shape, "size": 150, "filled": True, "opacity": 1}
        align = "left" if dx > 0 else "right"
        text = {"color": colour, "dx": dx, "dy": dy, "align": align, "fontSize": 17}
        return [
            layer(data, "point", dot, **place),
            layer(data, "text", text | {"fontWeight": 600}, **place, text="name"),
        ]

    origin = pd.DataFrame({"x": [0.0], "y": [0.0]})
    axis = {"color": theme.L0, "strokeWidth": 2, "opacity": 0.7}
    key = {
        "feasible set": theme.GOOD,
        "ℓ1's diamond": theme.L1,
        "axes: one variable": theme.L0,
    }
    legend = vega.series(key)
    nothing = pd.DataFrame({"series": list(key)})
    return vega.chart(
        [
            layer(nothing, "square", {"size": 0, "opacity": 1}, color=legend),
            layer(origin, "rule", axis, x=place["x"]),
            layer(origin, "rule", axis, y=place["y"]),
            polygon(scene.corners, theme.GOOD),
            polygon(np.abs(scene.l1.coef).sum() * _DIAMOND, theme.L1),
            *point(LEAST_SQUARES, "least squares", INK, "cross", 10, -12),
            *point(scene.l1.coef, "ℓ1", theme.L1, "diamond", -10, -13),
            *point(scene.l0.coef, "ℓ0", theme.L0, "circle", 12, 16),
        ],
        HEIGHT,
    )


def slide(delta: float, rho: float) -> Slide:
    scene = geometry(delta, rho)
    return Slide(
        "With two variables, a model is a point (β₁, β₂). The feasible models form a parallelogram "
        "around least squares, which shrinks as δ falls. **ℓ0** takes a point of it on an axis if "
        "it can, since there one coefficient is zero. **ℓ1** inflates the diamond "
        "|β₁| + |β₂| = constant until it touches.",
        [geometry_chart(scene), sizes_chart(delta, rho)],
        f"δ is {delta:g} and the two variables' correlation is {rho:g}. {scene.conclusion}",
        ["delta", "rho"],
        [3, 2],
    )


LESSON = Lesson(
    "Geometry",
    "Why does ℓ1 use more variables than it must?",
    {
        "delta": Control("δ", DELTAS, STEPS[0]["delta"]),
        "rho": Control("Correlation of x1 and x2", notches(-0.7, 0.7, 0.1), STEPS[0]["rho"]),
    },
    STEPS,
    slide,
)
