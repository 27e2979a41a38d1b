"""The iterations of the paper's algorithms."""

import pandas as pd

from ddsviz.output.figures import theme, vega
from ddsviz.output.figures.vega import Spec, layer

STAGES = {"admm": "ADMM", "expansion": "expanded", "reweighted": "reweighted ℓ1"}
COLOURS = dict(zip(STAGES.values(), (theme.L1, theme.GOOD, theme.L0), strict=True))
BOUND, LEAST = "Theorem 5", "least so far"


def size_chart(history: pd.DataFrame, top: float, target: int | None) -> Spec:
    """Model size by iteration. `target` is a size to compare with, drawn as a rule."""
    y = vega.whole("size", "variables", (0, 1.05 * top + 1))
    rule = pd.DataFrame({"size": [] if target is None else [target]}, dtype=float)
    dashes = {"color": theme.NEUTRAL, "strokeDash": [5, 4], "strokeWidth": 1.5}
    return vega.chart([layer(rule, "rule", dashes, y=y), *_iterates(history, y, True)], 205)


def violation_chart(history: pd.DataFrame, delta_max: float) -> Spec:
    """How far the largest residual correlation is over δ, as a share of the empty model's."""
    rows = history.assign(over=history["violation"] / (delta_max or 1.0))
    top = max(rows["over"].to_numpy().max(initial=0.0), 0.05)
    y = vega.number("over", "violation", (0, 1.05 * top), format="~%", tickCount=3)
    return vega.chart(_iterates(rows, y, legend=False), 225)


def rate_chart(rows: pd.DataFrame) -> Spec:
    """Theorem 5's bound over the least gain so far, from the rows of `convergence`."""
    lines = rows.rename(columns={"bound": BOUND, "least": LEAST})
    lines = lines.melt(["iteration", "parameter"], [BOUND, LEAST], "series", "gain")
    top = max(lines["gain"].max(), 1e-3)
    place = {
        "x": _iterations(len(rows)),
        "y": vega.number("gain", "gain, −Δ", (0, 1.1 * top), {"type": "sqrt"}, tickCount=3),
        "color": vega.series({BOUND: theme.BAD, LEAST: theme.L0}),
    }
    bound, least = (lines[lines["series"] == name] for name in (BOUND, LEAST))
    rings = {"size": 90, "opacity": 1, "filled": False}
    layers = [
        layer(lines, "line", {"strokeWidth": 1.5}, detail="parameter", **place),
        layer(bound, "point", rings, **place),
        vega.dots(least, 35, **place),
    ]
    return vega.chart(layers, 225)


def _iterations(steps: int) -> Spec:
    return vega.whole("iteration", "iteration", (0, max(steps, 5) * 1.03))


def _iterates(history: pd.DataFrame, y: Spec, legend: bool) -> list[vega.Layer]:
    rows = history.assign(series=history["stage"].map(STAGES))
    # Each λ starts afresh, so no line joins one to the next.
    restart = (rows["stage"] != rows["stage"].shift()) | (rows["stage"] == "expansion")
    rows = rows.assign(run=restart.cumsum())[["iteration", "series", "run", y["field"]]]
    x = _iterations(len(rows))
    shown = {name: colour for name, colour in COLOURS.items() if (rows["series"] == name).any()}
    # Three entries overflow a third of a small screen, and the other two charts explain them all.
    colour = vega.series(shown or COLOURS, values=list(shown or COLOURS)[-2:])
    colour |= {} if legend else {"legend": None}
    feasible = rows[rows["series"] != STAGES["admm"]]
    return [
        layer(rows, "line", {"strokeWidth": 1.5}, x=x, y=y, color=colour, detail="run"),
        vega.dots(feasible, 45, x=x, y=y, color=colour),
    ]
