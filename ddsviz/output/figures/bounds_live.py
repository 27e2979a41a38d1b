"""A solve's bounds and gap against time. A trace has the columns seconds, upper and lower."""

import math
from typing import Any

import numpy as np
import pandas as pd

from ddsviz.output.figures import theme, vega
from ddsviz.output.figures.vega import Spec, at, layer

BOUNDS = {"upper: best model": theme.UPPER, "lower: proved": theme.LOWER}
RUN_COLOURS = tuple(theme.PALETTE[i] for i in (4, 2, 1, 3, 6, 8, 7, 9))
FAR_APART = 25


def bounds_chart(trace: pd.DataFrame, height: int = 300, top: float | None = None) -> Spec:
    """The two bounds closing in. `top` lets several charts share a vertical scale."""
    trace = _from_zero(trace)
    highest = max(top or 0, trace["upper"].fillna(0).max(), trace["lower"].max(), 1)
    x = _seconds(_round_up(trace["seconds"].max()))
    y = vega.whole("size", "variables", (0, highest + 1))
    colours = {"upper": theme.UPPER, "lower": theme.LOWER}
    lines = trace.reset_index(names="order")
    lines = lines.melt(["order", "seconds"], list(colours), "series", "size").dropna()
    shared = {"x": x, "y": y, "color": vega.series(colours)}
    between = {"interpolate": "step-after", "color": theme.FAINT}
    gap = layer(trace.dropna(), "area", between, x=x, y=at(y, "lower"), y2="upper")
    return vega.chart([gap, *_stairs(lines, **shared)], height)


def gap_chart(traces: dict[str, pd.DataFrame], height: int = 300) -> Spec:
    """Each run's `(upper − lower) / upper`. Time is on a log scale if the runs are far apart."""
    lengths = [trace["seconds"].to_numpy().max(initial=0.0) for trace in traces.values()]
    end, shortest = _round_up(max(lengths)), min(filter(None, lengths), default=math.inf)
    start, x = 0.0, _seconds(end)
    if max(lengths) > FAR_APART * shortest:
        start = 10.0 ** min(math.floor(math.log10(max(shortest, 1e-3))) - 1, -2)
        x = vega.log_number("seconds", "seconds, on a log scale", (start, end))
    frames = []
    for label, trace in traces.items():
        rows = _from_zero(trace)
        gap = ((rows["upper"] - rows["lower"]) / rows["upper"].replace(0, 1)).fillna(1.0)
        frames.append(
            pd.DataFrame({"series": label, "seconds": rows["seconds"].clip(start), "gap": gap})
        )
    lines = pd.concat(frames).reset_index(names="order")
    colours = {label: RUN_COLOURS[i % len(RUN_COLOURS)] for i, label in enumerate(traces)}
    shared = {
        "x": x,
        "y": vega.number("gap", "gap", (0, 1.03), format="%", tickCount=5),
        "color": vega.series(colours, columns=1, labelLimit=420),
    }
    return vega.chart(_stairs(lines, **shared), height)


def _seconds(end: float) -> Spec:
    return vega.number("seconds", "seconds", (0, end), tickCount=3)


def _stairs(lines: pd.DataFrame, **place: Any) -> list[vega.Layer]:
    """A staircase for each series, with a dot at its end."""
    ends = lines.groupby("series").tail(1)
    return [layer(lines, "line", vega.STAIRS, **place, order="order"), vega.dots(ends, 80, **place)]


def _from_zero(trace: pd.DataFrame) -> pd.DataFrame:
    """With a first row that knows nothing, so that even an instant solve draws a line."""
    rows = trace[["seconds", "upper", "lower"]].to_numpy(dtype=float)
    return pd.DataFrame(np.vstack([[0, np.nan, 0], rows]), columns=["seconds", "upper", "lower"])


def _round_up(seconds: float) -> float:
    """An axis end that changes seldom, so that the chart stands still while its lines grow."""
    seconds = max(seconds * 1.02, 1e-3)
    decade = 10.0 ** math.floor(math.log10(seconds))
    return next(m * decade for m in (1.5, 2, 3, 5, 7, 10) if m * decade >= seconds)
