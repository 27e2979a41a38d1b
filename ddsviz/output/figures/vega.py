"""Vega-Lite charts as plain dictionaries, for charts that follow a solver or a slider.

Plotly blinks when its data change, and Altair validates a chart each time it is built, which takes
processor time from the solver being watched. Users' text goes only into the data, where it is text.
"""

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ddsviz.core.types import Floats
from ddsviz.output.figures.theme import NEUTRAL, TEXT_SIZE, TITLE_SIZE

Spec: TypeAlias = dict[str, Any]
Layer: TypeAlias = tuple[pd.DataFrame, Spec]

OWN_COLOUR: Spec = {"field": "colour", "type": "nominal", "scale": None}
"""The encoding that takes each row's colour from its `colour` column."""
STAIRS: Spec = {"interpolate": "step-after", "strokeWidth": 2.5}
_CONFIG = {
    "axis": {
        "labelFontSize": TEXT_SIZE,
        "titleFontSize": TITLE_SIZE,
        "titleFontWeight": 400,
        "titlePadding": 6,
        "labelPadding": 5,
        "labelSeparation": 6,
        "tickSize": 4,
        "tickColor": NEUTRAL,
    },
    "axisX": {"ticks": True},
    "legend": {"orient": "top", "labelFontSize": TEXT_SIZE, "labelLimit": 400, "offset": 6},
    "title": {"fontSize": TITLE_SIZE + 1, "offset": 8},
    "text": {"fontSize": TEXT_SIZE},
}


def layer(data: pd.DataFrame, mark: str, style: Spec | None = None, **channels: Any) -> Layer:
    """A mark for each row. A channel takes an encoding, or just the name of a column."""
    encoding = {name: {"field": c} if isinstance(c, str) else c for name, c in channels.items()}
    return data, {"mark": {"type": mark, **(style or {})}, "encoding": encoding}


def dots(data: pd.DataFrame, size: float, colour: str | None = None, /, **channels: Any) -> Layer:
    """Solid circles, of one colour unless a channel gives it."""
    style = {"color": colour} if colour else {}
    return layer(data, "circle", {"size": size, "opacity": 1, **style}, **channels)


def marker(value: float, x: Spec) -> Layer:
    """A vertical line at the chosen value, if the axis reaches it."""
    low, high = sorted(x["scale"]["domain"])
    data = pd.DataFrame({x["field"]: [value] if low <= value <= high else []}, dtype=float)
    return layer(data, "rule", {"color": NEUTRAL, "strokeWidth": 2.5}, x=x)


def chart(layers: Sequence[Layer], height: int, title: str | None = None) -> Spec:
    """Stack the layers. Their data travel apart, so that new data alone do not redraw the axes."""
    spec: Spec = {
        "height": height,
        "autosize": {"type": "fit", "contains": "padding", "resize": True},
        "padding": {"left": 4, "right": 8, "top": 4, "bottom": 4},
        "layer": [{"data": {"name": f"d{i}"}, **part} for i, (_, part) in enumerate(layers)],
        "datasets": {f"d{i}": data for i, (data, _) in enumerate(layers)},
        "config": _CONFIG,
        # Streamlit would draw a chart of many marks on a canvas, which cannot be saved as SVG.
        "usermeta": {"embedOptions": {"renderer": "svg"}},
    }
    return spec if title is None else spec | {"title": title}


def number(
    field: str,
    title: str | None = None,
    domain: Sequence[float] | None = None,
    scale: Spec | None = None,
    **axis: Any,
) -> Spec:
    """A numeric position."""
    limits = {} if domain is None else {"domain": [float(end) for end in domain], "nice": False}
    # Vega warns of `zero` on a log scale.
    free = {} if scale and scale.get("type") == "log" else {"zero": False}
    return {
        "field": field,
        "type": "quantitative",
        "scale": free | limits | (scale or {}),
        "axis": {"title": title, "format": ",.7~g", **axis},
    }


def whole(field: str, title: str, domain: Sequence[float]) -> Spec:
    """A position that counts something."""
    return number(field, title, domain, tickMinStep=1, format="d")


def category(field: str, names: Iterable[str], **axis: Any) -> Spec:
    """A position for each name, in this order."""
    scale = {"domain": list(names)}
    return {"field": field, "type": "nominal", "scale": scale, "axis": {"title": None, **axis}}


def log_number(field: str, title: str, domain: Sequence[float], **axis: Any) -> Spec:
    """A position on a log scale, with round ticks. `domain` may fall."""
    low, high = min(domain), max(domain)
    decades = 10.0 ** np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)) + 1)
    multiples = (1,) if high > 3000 * low else (1, 2, 5) if high > 12 * low else range(1, 10)
    ticks = [float(m * ten) for ten in decades for m in multiples if low <= m * ten <= high]
    style = ",.6~r" if low >= 1e-5 and high <= 1e7 else ".1~e"
    options = {"values": ticks, "format": style, "grid": False, "labelOverlap": True} | axis
    return number(field, title, domain, {"type": "log"}, **options)


def at(position: Spec, field: str) -> Spec:
    """Another field on the same axis."""
    return position | {"field": field}


def series(looks: dict[str, Any], field: str = "series", **legend: Any) -> Spec:
    """A colour, shape or dash for each name, with a legend."""
    scale = {"domain": list(looks), "range": list(looks.values())}
    return {"field": field, "type": "nominal", "scale": scale, "legend": {"title": None, **legend}}


def tips(**fields: str) -> list[Spec]:
    """A tooltip of text fields, each with its title."""
    return [{"field": field, "type": "nominal", "title": title} for field, title in fields.items()]


def padded(values: Sequence[float] | Floats) -> tuple[float, float]:
    """A range that holds the values and zero, with a little air."""
    low, high = float(np.min(values, initial=0.0)), float(np.max(values, initial=0.0))
    air = 0.06 * (high - low) or 1.0
    return low - air, high + air


def spread(positions: Floats, domain: tuple[float, float], room: int) -> Floats:
    """Move labels apart, keeping their order, on an axis that has room for this many."""
    gap = (domain[1] - domain[0]) / room
    order = np.argsort(positions)
    steps = gap * np.arange(len(positions))
    wanted = positions[order] - steps
    upwards, downwards = np.maximum.accumulate(wanted), np.minimum.accumulate(wanted[::-1])[::-1]
    placed = np.clip((upwards + downwards) / 2, domain[0], domain[1] - gap * (len(positions) - 1))
    return (placed + steps)[np.argsort(order)]
