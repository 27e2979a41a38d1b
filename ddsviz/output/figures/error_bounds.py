"""The theorems' bounds against s*, beside their rivals, along a solve and over repeated noise."""

import math
from collections.abc import Iterable, Mapping, Sequence
from decimal import ROUND_CEILING, Context
from itertools import chain

import numpy as np
import pandas as pd

from ddsviz.output.figures import theme, vega
from ddsviz.output.figures.text import shorten
from ddsviz.output.figures.vega import OWN_COLOUR, Layer, Spec, at, layer
from ddsviz.stats.theory.bounds import Bound, Errors
from ddsviz.stats.theory.coverage import Draw
from ddsviz.stats.theory.eigenvalue import SparseEigenvalue

QUANTITIES = Errors("Model size", "Absolute error", "Squared error", "Prediction error")
ESTIMATORS = {"ℓ0": theme.L0, "ℓ0 with γ̃": theme.PALETTE[6], "ℓ1": theme.L1, "Lasso": theme.GOOD}
MOST_NAMES = 14
_DASHED = {"strokeDash": [5, 4], "strokeWidth": 1.5}
_DOTTED = {"strokeDash": [2, 3], "strokeWidth": 2}
_STEPS = {"interpolate": "step-after"}
_CURVES: dict[str, tuple[str, Spec]] = {
    "bound": (theme.L0, {"strokeWidth": 3}),
    "before the cap": (theme.NEUTRAL, {"strokeWidth": 1.5}),
    "at best, were γ exact": (theme.PALETTE[6], _DASHED),
}


def figure(value: float) -> str:
    """Three digits, or ∞."""
    if math.isinf(value):
        return "∞"
    if 1000 <= value < 1e6:
        return f"{float(f'{value:.3g}'):,.0f}"
    return f"{value:.3g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


def figure_up(bound: float) -> str:
    """An upper bound, never rounded down."""
    return figure(float(Context(3, ROUND_CEILING).create_decimal(f"{bound:.7g}")))


def percent_down(probability: float) -> str:
    """A promised probability, never rounded up to a certainty."""
    return f"{min(math.floor(1000 * probability), 999) / 10:.1f}%"


def comparison_chart(
    title: str, bounds: Mapping[str, Bound], actual: Mapping[str, float], empty: float | None
) -> Spec:
    """One quantity for each estimator. `empty` is the error of the model with no variable."""
    ends = [end for bound in bounds.values() for end in (_shown(bound), _least(bound))]
    low, high = _log_range([*ends, *actual.values(), empty or 0.0])
    rows = pd.DataFrame(
        {
            "name": name,
            "colour": ESTIMATORS[name],
            "proved": math.isfinite(bound.value),
            "void": math.isinf(_shown(bound)),
            "best": np.clip(_least(bound), low, high),
            "shown": np.clip(_shown(bound), low, high),
            "label": _label(bound),
        }
        for name, bound in bounds.items()
    )
    errors = pd.DataFrame(
        [(name, max(error, low), figure(error)) for name, error in actual.items()],
        columns=["name", "shown", "label"],
    )
    x = vega.category("name", bounds, labelAngle=0, labelOverlap=False)
    anything = bool(actual) or min(ends) < math.inf
    y = vega.log_number("shown", title, (low, high), format=".5~g", labels=anything)
    place = {"x": x, "y": y, "color": OWN_COLOUR, "tooltip": vega.tips(label="bound")}
    span = {"x": x, "y": at(y, "best"), "y2": "shown", "color": OWN_COLOUR}
    sure, void = rows[rows["proved"]], rows[rows["void"]]
    unsure = rows[~rows["proved"] & ~rows["void"]]
    diamond = {"shape": "diamond", "filled": True, "size": 150, "opacity": 1}
    level = pd.DataFrame({"shown": [empty] if empty else []}, dtype=float)
    beside = {"align": "left", "dx": 9}
    return vega.chart(
        [
            layer(level, "rule", _DOTTED | {"color": theme.NEUTRAL}, y=y),
            layer(sure, "rule", {"strokeWidth": 5, "opacity": 0.4}, **span),
            vega.dots(sure, 150, **place),
            layer(unsure, "point", {"size": 110, "opacity": 1, "strokeWidth": 2}, **place),
            layer(sure, "text", {"dy": -16}, **place, text="label"),
            layer(unsure, "text", {"dy": -16}, **place, text="label"),
            layer(void, "text", {"fontSize": 24, "dy": 6}, **place, text="label"),
            layer(
                errors, "point", diamond,
                x=x, y=y, color={"value": theme.BAD}, tooltip=vega.tips(label="actual"),
            ),
            layer(errors, "text", beside | {"color": theme.BAD}, x=x, y=y, text="label"),
        ],
        320,
    )  # fmt: skip


def witness_chart(gamma: SparseEigenvalue) -> Spec:
    """The weights of the combination of variables that X nearly cancels."""
    rows = pd.DataFrame(
        {
            "name": [
                f"{place}. {shorten(name, 28)}" for place, name in enumerate(gamma.variables, 1)
            ],
            "weight": gamma.direction,
            "colour": [theme.variable_colour(j) for j in gamma.support],
        }
    ).head(MOST_NAMES)
    y = vega.category("name", rows["name"], labelLimit=240)
    x = vega.number("weight", "weight in θ", (-1, 1), tickCount=5)
    bars = layer(rows, "bar", x=x | {"stack": None}, y=y, color=OWN_COLOUR)
    return vega.chart([bars], max(60 + 22 * len(rows), 200))


def sparsity_chart(
    title: str, bounds: Mapping[int, Bound], marks: Mapping[int, str], levels: Mapping[str, float]
) -> Spec:
    """One bound for each supposed true size. `marks` name sizes, and `levels` values."""
    sizes = list(bounds)
    domain = (min(sizes) / 1.15, max(sizes) * 1.15)
    x = vega.log_number(
        "x", "if the true size s* is… (log scale)", domain, values=sizes, format="d"
    )
    named = pd.DataFrame(marks.items(), columns=["x", "label"])
    upright = {"angle": 270, "align": "right", "dy": 9, "dx": -2, "color": theme.NEUTRAL}
    return vega.chart(
        [
            layer(named, "rule", {"color": theme.NEUTRAL, "strokeWidth": 1.5}, x=x),
            layer(named, "text", upright, x=x, y={"value": 0}, text="label"),
            *_bound_layers(title, x, sizes, list(bounds.values()), levels, {}),
        ],
        320,
    )


def tightening_chart(title: str, seconds: Sequence[float], bounds: Sequence[Bound]) -> Spec:
    """One of Theorem 4's bounds against time."""
    x = vega.number("x", "seconds", (0, 1.03 * max(seconds)), tickCount=4, format="~g")
    return vega.chart(_bound_layers(title, x, seconds, bounds, {}, _STEPS), 280)


def _bound_layers(
    title: str,
    x: Spec,
    places: Sequence[float],
    bounds: Sequence[Bound],
    levels: Mapping[str, float],
    style: Spec,
) -> list[Layer]:
    """A bound's course, with what the theorem alone gives. Where it is infinite, it has no line."""
    curves = {"bound": [bound.value for bound in bounds]}
    if any(bound.capped and math.isfinite(bound.proved) for bound in bounds):
        curves["before the cap"] = [bound.proved for bound in bounds]
    if any(bound.at_best < 0.99 * bound.value for bound in bounds):
        curves["at best, were γ exact"] = [_least(bound) for bound in bounds]
    if any(bound.capped for bound in bounds):
        levels = {"trivial bound": bounds[-1].trivial, **levels}
    low, high = _log_range([*chain(*curves.values()), *levels.values()])
    y = vega.log_number("y", title, (low, high), format=".5~g")
    shared = {"x": x, "y": y, "color": vega.series({name: _CURVES[name][0] for name in curves})}
    lines = {
        name: pd.DataFrame({"series": name, "x": places, "y": np.maximum(values, low)})
        .replace(math.inf, math.nan)
        .dropna()
        .reset_index(names="order")
        for name, values in curves.items()
    }
    heights = np.maximum(np.array(list(levels.values()), dtype=float), low)
    named = pd.DataFrame(
        {
            "label": list(levels),
            "y": heights,
            "apart": np.exp(vega.spread(np.log(heights), (math.log(low), math.log(high)), 12)),
            "colour": [theme.BAD if name == "actual" else theme.NEUTRAL for name in levels],
        }
    )
    return [
        layer(named, "rule", _DOTTED, y=y, color=OWN_COLOUR),
        layer(
            named, "text", {"align": "left", "dx": 5},
            x={"value": "width"}, y=at(y, "apart"), text="label", color=OWN_COLOUR,
        ),
        *(
            layer(rows, "line", style | _CURVES[name][1], **shared, order="order")
            for name, rows in reversed(lines.items())
        ),
        vega.dots(lines["bound"], 60, **shared),
    ]  # fmt: skip


def coverage_chart(
    draws: Sequence[Draw], bounds: Errors[Bound], promised: float | None, repeats: int
) -> Spec:
    """The running share of draws that the theorem covers, against its promise if it makes one."""
    colours = {"all four bounds held": theme.L0, "the true model met δ": theme.L1}
    number = np.arange(1, len(draws) + 1)
    hits = ([draw.within(bounds) for draw in draws], [draw.feasible for draw in draws])
    observed = pd.concat(
        pd.DataFrame({"series": name, "draw": number, "share": np.cumsum(hit) / number})
        for name, hit in zip(colours, hits, strict=True)
    )
    promise = pd.DataFrame(
        {"series": "promised", "draw": [0, repeats], "share": promised or math.nan}
    ).dropna()
    colours |= {"promised": theme.NEUTRAL} if promised else {}
    lowest = max(math.floor(10 * min(promised or 1, observed["share"].min()) - 0.5) / 10, 0.0)
    shared = {
        "x": _draws_axis(repeats),
        "y": vega.number("share", "share of the draws so far", (lowest, 1.01), format="%"),
        "color": vega.series(colours),
    }
    lines = layer(observed, "line", {"strokeWidth": 2.5}, **shared)
    return vega.chart([layer(promise, "line", _DASHED, **shared), lines], 280)


def draws_chart(title: str, errors: Sequence[float], bound: Bound, repeats: int) -> Spec:
    """One error for each draw of the noise, under its bound."""
    low, high = _log_range([*errors, bound.at_best])
    label = "Theorem 3" if bound.proved == bound.at_best else "Theorem 3 at best"
    colours = {"actual": theme.BAD} | ({label: theme.L0} if math.isfinite(bound.at_best) else {})
    points = pd.DataFrame(
        {"series": "actual", "draw": np.arange(len(errors)) + 1, "error": np.maximum(errors, low)}
    )
    limit = pd.DataFrame({"series": label, "draw": [0, repeats], "error": bound.at_best})
    shared = {
        "x": _draws_axis(repeats),
        "y": vega.log_number("error", title, (low, high), format=".5~g"),
        "color": vega.series(colours),
    }
    return vega.chart(
        [
            layer(limit[np.isfinite(limit["error"])], "line", {"strokeWidth": 2.5}, **shared),
            layer(points, "circle", {"size": 30, "opacity": 0.7}, **shared),
        ],
        280,
    )


def _draws_axis(repeats: int) -> Spec:
    return vega.number("draw", "draws of the noise", (0, repeats), tickCount=5, format="d")


def _shown(bound: Bound) -> float:
    return bound.value if math.isfinite(bound.value) else bound.at_best


def _label(bound: Bound) -> str:
    if math.isfinite(bound.value):
        return figure_up(bound.value) + ", capped" * bound.capped
    return f"{figure(bound.at_best)} at best" if math.isfinite(bound.at_best) else "∞"


def _least(bound: Bound) -> float:
    return min(bound.at_best, bound.value)


def _log_range(values: Iterable[float]) -> tuple[float, float]:
    """A range for a log scale, with headroom for labels. Zeros will sit at its foot."""
    usable = [value for value in values if 0 < value < math.inf] or [1.0]
    low, high = min(usable), max(usable)
    air = max((high / low) ** 0.1, 1.6)
    return low / air**1.5, high * air**2
