"""Hitters, where the smallest model has large coefficients and a modest box hides it."""

import math

import numpy as np
import pandas as pd

from ddsviz.core.options import Options
from ddsviz.core.results import L0Fit
from ddsviz.core.types import Floats
from ddsviz.fitting.l0 import solve_l0
from ddsviz.fitting.l1 import solve_l1
from ddsviz.output.figures import theme, vega
from ddsviz.output.figures.vega import Spec, layer
from ddsviz.ui.lessons.samples import unit_problem
from ddsviz.ui.lessons.scene import HEIGHT, INK, Control, Lesson, Slide, notches
from ddsviz.ui.openings import saved_for

BOXES = notches(1, 6, 0.5)
DELTA = 0.0135
INSIDE, FREE, SHRUNK = "smallest inside the box", "smallest of all", "the same, shrunk"
FLOOR = "floor before any split"


@saved_for(*zip((*BOXES, math.inf)))
def fit(box: float) -> L0Fit:
    return solve_l0(unit_problem("hitters"), DELTA, Options(box=box, threads=1))


@saved_for(())
def l1_beta() -> Floats:
    """ℓ1's model lies in every one of the boxes, so it is the solution of the first relaxation."""
    problem = unit_problem("hitters")
    return problem.to_standard(solve_l1(problem, DELTA).coef)


def first_relaxation(box: float) -> float:
    return float(np.abs(l1_beta()).sum() / box)


def beta(box: float) -> Floats:
    return unit_problem("hitters").to_standard(fit(box).coef)


def coefficients_chart(models: dict[str, Floats], box: float) -> Spec:
    names = unit_problem("hitters").names
    bars = pd.DataFrame(
        [(label, names[j], one[j]) for label, one in models.items() for j in np.flatnonzero(one)],
        columns=["series", "name", "beta"],
    )
    reach = max(box, 4) + 0.5
    y = vega.number("beta", "coefficient", (-reach, reach), tickCount=4)
    used = [name for name in names if name in set(bars["name"])]
    x = vega.category("name", used, labelAngle=-40, labelOverlap=False)
    band = pd.DataFrame({"beta": [box], "end": [-box], "label": [f"the box: M = {box:g}"]})
    note = {"x": "width", "align": "right", "dx": -6, "dy": 12, "color": INK}
    looks = {INSIDE: theme.BAD, FREE: theme.L0, SHRUNK: theme.GOOD}
    colour = vega.series({label: looks[label] for label in models})
    side = {"field": "series", "sort": None}
    return vega.chart(
        [
            layer(band, "rect", {"color": theme.FAINT}, y=y, y2="end"),
            layer(band, "text", note, y=y, text="label"),
            layer(bars, "bar", x=x, y=y, xOffset=side, color=colour),
        ],
        HEIGHT,
    )


def answer_chart(box: float) -> Spec:
    answers = pd.DataFrame(
        [(limit, fit(limit).size, first_relaxation(limit)) for limit in BOXES],
        columns=["box", INSIDE, FLOOR],
    ).melt("box", var_name="series", value_name="size")
    x = vega.number("box", "box M", (BOXES[0] - 0.3, BOXES[-1] + 0.3), tickCount=6)
    y = vega.number("size", "variables", (0, answers["size"].max() + 1), tickCount=5)
    colour = vega.series({INSIDE: theme.BAD, FLOOR: theme.NEUTRAL}, direction="vertical")
    truth = pd.DataFrame({"size": [fit(math.inf).size], "label": [FREE]})
    note = {"x": "width", "align": "right", "dy": 18, "color": theme.L0}
    return vega.chart(
        [
            vega.marker(box, x),
            layer(truth, "rule", {"color": theme.L0, "strokeWidth": 2}, y=y),
            layer(truth, "text", note, y=y, text="label"),
            vega.dots(answers, 110, x=x, y=y, color=colour),
        ],
        HEIGHT,
    )


def boxed_slide(box: float) -> Slide:
    size, free, hidden = fit(box).size, fit(math.inf), np.abs(beta(math.inf))
    if size == free.size:
        conclusion = (
            f"A box of {box:g} is wide enough: it gives {size} variables. But the boxed search "
            "cannot tell that it is, and its first floor is down to "
            f"{first_relaxation(box):.2f}, which leaves more work to the splits."
        )
    else:
        conclusion = (
            f"In a box of {box:g} the search proves that {size} variables are needed. Yet "
            f"{free.size} are enough, if {free.names[hidden.argmax()]} has a coefficient of size "
            f"{hidden.max():.1f}. The proof is sound; its assumption is not."
        )
    return Slide(
        "Solvers want a **narrow** box. The wider it is, the smaller each variable's share of it, "
        "so the relaxation's floor sinks and closes fewer branches. But a narrow box can shut the "
        f"best model out. These are baseball salaries (Hitters, standardised, at δ = {DELTA}), "
        "whose career totals are so alike that large coefficients can cancel.",
        [coefficients_chart({INSIDE: beta(box), FREE: beta(math.inf)}, box), answer_chart(box)],
        conclusion,
        ["box"],
        [2, 1],
    )


def leader_slide(box: float) -> Slide:
    free, hidden = fit(math.inf), beta(math.inf)
    leader = int(np.abs(hidden).argmax())
    share = box / abs(hidden[leader])
    models = {FREE: hidden}
    found = f"The smallest model is already inside a box of {box:g}."
    if share < 1:
        models[SHRUNK] = share * hidden
        found = f"Shrunk by s = {share:.2f}, the model led by {free.names[leader]} fits the box."
    ending = "is proved smallest, assuming nothing" if free.status == "optimal" else "is the best"
    return Slide(
        "**Getting rid of the box.** A model outside it has a largest coefficient, its **leader**. "
        "Shrink the model, y and δ by one factor s, until the leader sits on the box's edge. The "
        "model is still feasible, and the relaxation is still a linear program, with s as one "
        "more unknown. So the same search works, once for each leader and sign. M then "
        "affects only the speed.",
        [coefficients_chart(models, box)],
        f"{found} With {2 * len(hidden)} leaders' searches beside the boxed one, no model is left "
        f"out: this one of {free.size} variables {ending}.",
        ["box"],
    )


LESSON = Lesson(
    "The box",
    "Can a solver prove the wrong answer?",
    {"box": Control("Box M", BOXES, 2.0)},
    [
        {"box": box, "leaders": leaders}
        for box, leaders in ((2.0, False), (4.0, False), (2.0, True))
    ],
    lambda box, leaders: (leader_slide if leaders else boxed_slide)(box),
)
