"""The problem itself, and why it limits the residual correlations. Home shows the same picture."""

from collections.abc import Mapping
from functools import cache

import numpy as np
import pandas as pd

from ddsviz.core.problem import Problem, make_problem
from ddsviz.core.results import L0Path, L1Path, PathStep
from ddsviz.core.types import Floats
from ddsviz.data.samples import load_sample
from ddsviz.fitting.l0_path import solve_l0_path
from ddsviz.fitting.l1 import solve_l1_path
from ddsviz.output.figures import theme, vega
from ddsviz.output.figures.text import count, listing
from ddsviz.output.figures.vega import Spec, layer
from ddsviz.stats.theory.noise import estimate_noise, theorem_delta
from ddsviz.ui.lessons.scene import HEIGHT, Control, Lesson, Slide
from ddsviz.ui.openings import saved_for

FORMULA = (
    r"$\text{minimise}\ \|\beta\|_0 \quad\text{subject to}\quad"
    r" |x_j^\top (y - X\beta)| \le \delta\ \text{ for every } j$"
)
IN_WORDS = "Use the **fewest variables** that keep every **residual correlation** within **δ**."
UNITS = (
    "Columns are scaled to length 1 but the residual is not, so these correlations are in the "
    "response's units and can exceed 1."
)
DELTA = 120.0
DRAWS = 200


@cache
def diabetes() -> Problem:
    data = load_sample("diabetes")
    return make_problem(data.X, data.y)


@saved_for(())
def diabetes_paths() -> tuple[L0Path, L1Path]:
    return solve_l0_path(diabetes()), solve_l1_path(diabetes())


def smallest(delta: float) -> PathStep:
    step = diabetes_paths()[0].step_at(delta)
    assert step is not None
    return step


@cache
def noise() -> tuple[float, Floats]:
    """The estimated σ, and the correlations that each draw of such noise has with the columns."""
    problem = diabetes()
    sigma = estimate_noise(problem).sigma
    return sigma, np.random.default_rng(0).normal(0, sigma, (DRAWS, problem.n)) @ problem.X


def residual_correlations(delta: float) -> dict[str, Floats]:
    """A number for each variable, in each of the picture's cases. The noise is the median draw."""
    problem, step = diabetes(), smallest(delta)
    X, y, draws = problem.X, problem.y, noise()[1]
    return {
        "no variables": y @ X,
        "least squares": (y - X @ np.linalg.lstsq(X, y)[0]) @ X,
        "noise alone": draws[np.argsort(np.abs(draws).max(axis=1))[DRAWS // 2]],
        f"ℓ0: {count(step.size)}": (y - X @ problem.to_standard(step.coef)) @ X,
    }


def correlations_chart(
    cases: Mapping[str, Floats], delta: float, height: int, shown: int | None = None
) -> Spec:
    """A stem for each variable in the first `shown` cases, over the band from −δ to δ."""
    stems = pd.DataFrame(
        [
            (case, name, value, 0.0, theme.BAD if abs(value) > delta else theme.GOOD)
            for case, values in list(cases.items())[:shown]
            for name, value in zip(diabetes().names, values, strict=True)
        ],
        columns=["case", "name", "value", "zero", "colour"],
    )
    reach = vega.padded(np.r_[stems["value"], -delta, delta])
    named = list(cases)[:shown]
    x = vega.category("case", cases, values=named, labelAngle=0, ticks=False, labelOverlap=False)
    x["scale"] |= {"paddingInner": 0.25, "paddingOuter": 0.12}
    y = vega.number("value", "residual correlation", reach, tickCount=4, grid=False)
    place = {"x": x, "y": y, "xOffset": {"field": "name", "sort": None}, "color": vega.OWN_COLOUR}
    band = pd.DataFrame({"value": [delta], "end": [-delta], "label": [f"within δ = {delta:g}"]})
    note = {"x": "width", "align": "right", "dy": -10, "color": theme.GOOD, "fontWeight": 600}
    return vega.chart(
        [
            layer(band, "rect", {"color": theme.translucent(theme.GOOD, 0.26)}, y=y, y2="end"),
            layer(band, "text", note, y=y, text="label"),
            layer(stems, "rule", {"strokeWidth": 2}, **place, y2="zero"),
            vega.dots(stems, height / 4, **place, tooltip=vega.tips(name="variable")),
        ],
        height,
    )


def slide(case: int, limit: float) -> Slide:
    problem, step, (sigma, draws) = diabetes(), smallest(limit), noise()
    proved = ", and it is proved that fewer will not do" if step.status == "optimal" else ""
    words, conclusion = [
        (
            f"{IN_WORDS}\n\n{FORMULA}\n\n"
            r"$\|\beta\|_0$ counts the nonzero coefficients, $x_j$ is variable $j$'s column of "
            rf"$X$, and $y - X\beta$ is the residual. {UNITS}",
            f"Each stem is one of {problem.p} measurements on {problem.n} diabetes patients. With "
            f"no variables in the model, the residual is y itself, and the limit is broken by "
            f"{np.sum(np.abs(problem.d) > limit)} of them.",
        ),
        (
            "**Why limit the correlations?** A variable that is correlated with the residual can "
            "improve the fit. **Least squares** goes on until none can: making every residual "
            "correlation zero is what defines it.",
            f"Least squares is the case δ = 0. It pays for that with all {problem.p} variables.",
        ),
        (
            "**Zero is too much to ask.** Even the true model leaves the noise as its residual, "
            "and noise is correlated with each variable by chance. With p variables and Gaussian "
            r"noise of standard deviation σ, the largest is usually below $\sigma\sqrt{2 \log p}$. "
            "A δ of about that size lets the true model in.",
            f"Here σ is about {sigma:.0f}, which gives {theorem_delta(sigma, problem.p):.0f}. In "
            f"{np.sum(np.abs(draws).max(axis=1) <= limit)} of {DRAWS} draws of such noise, all "
            f"{problem.p} correlations are within δ = {limit:g}. The stems show a typical draw.",
        ),
        (
            "A model whose residual correlations are all within δ is **feasible**. The Discrete "
            "Dantzig Selector, or **ℓ0**, takes a feasible model with the fewest variables. The "
            "original Dantzig selector, or **ℓ1**, takes the one with the smallest sum of absolute "
            "coefficients, which is far easier to compute.",
            f"At δ = {limit:g}, ℓ0 needs {count(step.size)} ({listing(step.variables, 10)})"
            f"{proved}. ℓ1 uses {diabetes_paths()[1].model_at(limit).size}."
            if step.size
            else f"At δ = {limit:g} the model with no variables is feasible, so both take it.",
        ),
    ][case]
    chart = correlations_chart(residual_correlations(limit), limit, HEIGHT, case + 1)
    return Slide(words, [chart], conclusion, ["limit"])


LESSON = Lesson(
    "Problem",
    "What is the problem?",
    {"limit": Control("δ", (1000, 600, 300, 200, 150, DELTA, 80, 50, 20), DELTA)},
    [{"case": case} for case in range(4)],
    slide,
)
