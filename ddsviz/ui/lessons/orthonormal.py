"""An orthonormal design, where ℓ0 is hard thresholding of `c = X'y` and ℓ1 is soft."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ddsviz.core.options import Options
from ddsviz.core.problem import make_problem
from ddsviz.core.types import Floats
from ddsviz.fitting.l0 import solve_l0
from ddsviz.fitting.l1 import solve_l1
from ddsviz.fitting.polish import polish_support
from ddsviz.output.figures import theme, vega
from ddsviz.output.figures.vega import Spec, layer
from ddsviz.ui.lessons.scene import HEIGHT, Control, Lesson, Slide, notches
from ddsviz.ui.openings import saved_for

CORRELATIONS = np.array([3.63, -2.87, 2.24, -1.66, 1.27, -0.83, 0.58, -0.32, 0.14])
REACH = 4.0
DELTAS = (1.0, 0.5)


@dataclass(frozen=True, eq=False)
class Thresholding:
    """`hard` is the polished ℓ0 fit and `soft` the ℓ1 fit, both as the solvers find them."""

    delta: float
    correlations: Floats
    hard: Floats
    soft: Floats

    @property
    def conclusion(self) -> str:
        kept = self.hard != 0
        if not kept.any():
            return "Every c is within δ of zero, so both methods keep nothing."
        shrinkage = np.abs(self.correlations - self.soft)[kept].mean()
        return (
            f"At δ = {self.delta:g}, ℓ0 keeps {kept.sum()} of the {len(kept)} variables, and "
            f"polishing leaves them at full size. ℓ1 keeps {np.count_nonzero(self.soft)} and "
            f"shrinks each by {shrinkage:.2f}."
        )


@saved_for(*zip(DELTAS))
def thresholding(delta: float) -> Thresholding:
    X, _ = np.linalg.qr(np.random.default_rng(0).standard_normal((30, len(CORRELATIONS))))
    problem = make_problem(X, X @ CORRELATIONS, fit_intercept=False)
    support = solve_l0(problem, delta, Options(box=math.inf, threads=1)).support
    hard = polish_support(problem, support).coef
    return Thresholding(delta, problem.d, hard, solve_l1(problem, delta).coef)


def threshold_charts(scene: Thresholding) -> tuple[Spec, Spec]:
    delta = scene.delta
    place = {
        "x": vega.number("c", "c: the correlation with y", (-REACH, REACH), tickCount=4),
        "y": vega.number("beta", "fitted coefficient", (-REACH, REACH), tickCount=4),
    }
    inside = pd.DataFrame({"c": [-delta], "end": [delta]})
    diagonal = pd.DataFrame({"c": [-REACH, REACH], "beta": [-REACH, REACH]})
    charts = []
    for title, colour, coef, pull in (
        ("ℓ0 polished: hard thresholding", theme.L0, scene.hard, 0.0),
        ("ℓ1: soft thresholding", theme.L1, scene.soft, delta),
    ):
        rule = pd.DataFrame(
            {
                "c": [-REACH, -delta, -delta, delta, delta, REACH],
                "beta": [pull - REACH, pull - delta, 0, 0, delta - pull, REACH - pull],
                "segment": [0, 0, 1, 1, 2, 2],
            }
        )
        # Theorem 1: every coefficient within δ of c is a solution too.
        ties = rule[(rule["segment"] != 1) & (coef is scene.hard)]
        ties = ties.assign(beta=ties["c"] - delta, end=ties["c"] + delta)
        shade = {"color": colour, "opacity": 0.28, "clip": True}
        fitted = pd.DataFrame({"c": scene.correlations, "beta": coef})
        dashed = {"color": theme.NEUTRAL, "strokeDash": [4, 4], "strokeWidth": 1}
        layers = [
            layer(inside, "rect", {"color": theme.FAINT}, x=place["x"], x2="end"),
            layer(ties, "area", shade, **place, y2="end", detail="segment"),
            layer(diagonal, "line", dashed, **place),
            layer(rule, "line", {"color": colour}, **place, detail="segment"),
            vega.dots(fitted, 130, colour, **place),
        ]
        charts.append(vega.chart(layers, HEIGHT, title))
    return charts[0], charts[1]


def slide(threshold: float) -> Slide:
    scene = thresholding(threshold)
    return Slide(
        "**Theorem 1.** Let the columns be uncorrelated and of length 1, and let c be a column's "
        "correlation with y. Then ℓ0 drops just the variables whose c is within δ of zero (grey). "
        "For the rest, any coefficients within δ of c will do (blue). **Polishing**, or least "
        "squares on the chosen variables, picks c itself, and no model of that size fits better. "
        "Lines are theory; dots are the solvers' answers.",
        threshold_charts(scene),
        scene.conclusion,
        ["threshold"],
    )


LESSON = Lesson(
    "Thresholds",
    "What if the variables are uncorrelated?",
    {"threshold": Control("δ", notches(3.8, 0, 0.05), DELTAS[0])},
    [{"threshold": delta} for delta in DELTAS],
    slide,
)
