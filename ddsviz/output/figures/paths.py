"""The ℓ0 and ℓ1 coefficient paths against log δ, on shared axes."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ddsviz.core.problem import Problem
from ddsviz.core.results import L0Path, L1Path
from ddsviz.core.types import Floats, Indices
from ddsviz.output.figures import path_focus, theme, vega
from ddsviz.output.figures.path_focus import BACKGROUND, LONGEST_NAME
from ddsviz.output.figures.path_lines import (
    BETA_TITLE,
    L0_TITLE,
    L1_TITLE,
    Polish,
    Profile,
    l0_profile,
    l1_profile,
    lowest_delta,
)
from ddsviz.output.figures.text import shorten
from ddsviz.output.figures.vega import OWN_COLOUR, Layer, Spec, layer

MOST_TRUE = 30
LINE, LETTER, AROUND = 17, 8.5, 100
"""In pixels: a label's height, a letter's width, and the height that title and axis take."""
CLOSE = 1.2, 0.55
"""A close view runs between these multiples of δ, which leaves room for names on the right."""
ZOOM_HELP = "Pinch or Ctrl + scroll to zoom, drag to move, double-click to reset."


def delta_axis(top: float, low: float) -> Spec:
    axis = vega.log_number("delta", theme.DELTA_TITLE, (top * 1.1, low / 1.02), tickCount=5)
    # Round ticks for the whole axis would leave a zoomed one with none.
    zoomed = "domain('x')[0] / domain('x')[1] < 5"
    axis["axis"]["values"] = {"expr": f"{zoomed} ? null : {axis['axis']['values']}"}
    return axis


def amount_axis(field: str, title: str, domain: tuple[float, float], **axis: object) -> Spec:
    """An axis in the response's units. Large numbers are short, such as 200k, to save room."""
    if max(map(abs, domain)) > 1e4:
        axis["labelExpr"] = "format(datum.value, '~s')"
    return vega.number(field, title, domain, None, **axis)


def zoomable(layers: list[Layer]) -> list[Layer]:
    """These layers, cut off at the axes, which follow the gestures of `ZOOM_HELP`."""
    # The wheel alone must go on scrolling the page.
    select = {"type": "interval", "zoom": "wheel![event.ctrlKey || event.metaKey]"}
    clipped = [(data, part | {"mark": part["mark"] | {"clip": True}}) for data, part in layers]
    both = next(part for _, part in clipped if {"x", "y"} <= part["encoding"].keys())
    both["params"] = [{"name": "zoom", "select": select, "bind": "scales"}]
    return clipped


def path_charts(
    problem: Problem,
    l0: L0Path,
    l1: L1Path,
    *,
    true_coef: Floats | None = None,
    polish: Polish | None = None,
    delta: float = np.nan,
    low: float | None = None,
    height: int = 340,
    close: bool = False,
) -> tuple[Spec, Spec]:
    """The two panels. Unproved steps are dashed on grey, and true coefficients are dotted.

    Each names and colours the variables of its model at δ, or where the axis ends if δ is not on
    it. `close` zooms in on those models.
    """
    low = low or lowest_delta(l0)
    steps = l0_profile(l0, problem.x_scale, low, polish)
    lines = l1_profile(l1, problem.x_scale, low, polish)
    truth = np.zeros(problem.p) if true_coef is None else problem.to_standard(true_coef)
    where = low if math.isnan(delta) else max(delta, low)
    models = [path_focus.model_at(path, where) for path in (l0, l1)]
    if polish is not None:
        models = [model and polish(model.support) for model in models]
    sparse, dense = (path_focus.members(model, problem.x_scale) for model in models)

    x = delta_axis(problem.delta_max, low)
    betas = np.r_[steps.betas.ravel(), lines.betas.ravel(), truth]
    if close and where < problem.delta_max:
        x = delta_axis(where * CLOSE[0], where * CLOSE[1])
        betas = 1.15 * np.r_[sparse["beta"], dense["beta"]]
    title = BETA_TITLE if problem.standardize else "coefficient"
    y = amount_axis("beta", title, vega.padded(betas), tickCount=6)
    room = max((height - AROUND) // LINE, 3)
    left = _Panel(problem.names, x, y, room, sparse, path_focus.distinct_colours(sparse))
    right = _Panel(
        problem.names, x, y, room, dense, path_focus.distinct_colours(dense, left.colours)
    )

    def chart(panel: _Panel, title: str, drawn: list[Layer]) -> Spec:
        marks = [*drawn, panel.truth(truth), vega.marker(delta, x), *panel.labels(where)]
        return vega.chart(zoomable([*marks, panel.note()]), height, title)

    return chart(left, L0_TITLE, left.steps(steps)), chart(right, L1_TITLE, right.lines(lines))


@dataclass(frozen=True)
class _Panel:
    """`members` are those of the model that comes forward, and `room` counts lines of text."""

    names: tuple[str, ...]
    x: Spec
    y: Spec
    room: int
    members: pd.DataFrame
    colours: dict[int, str]

    def named(self, columns: Indices, **data: object) -> pd.DataFrame:
        colours = [self.colours.get(j, BACKGROUND) for j in columns]
        names = [self.names[j] for j in columns]
        return pd.DataFrame({"column": columns, "name": names, "colour": colours, **data})

    def lines(self, profile: Profile, width: float = 2.5) -> list[Layer]:
        points = profile.points()
        data = self.named(points.pop("column").to_numpy(), **points)
        shared = {"x": self.x, "y": self.y, "color": OWN_COLOUR, "detail": "column"}
        each = {"order": "order", "tooltip": vega.tips(name="variable")}
        bold = data["colour"].isin(path_focus.VIVID) & data["column"].isin(self.leading["column"])
        return [
            layer(data[~bold], "line", {"strokeWidth": 1}, **shared, **each),
            layer(data[bold], "line", {"strokeWidth": width}, **shared, **each),
        ]

    def steps(self, profile: Profile) -> list[Layer]:
        spans, betas = profile.spans(), profile.betas[::2]
        rows, places = np.nonzero(betas)
        treads = self.named(
            profile.columns[places],
            beta=betas[rows, places],
            **spans.iloc[rows].reset_index(drop=True),
        )
        across = {"x": self.x, "x2": "end"}
        dashes = {"condition": {"test": "datum.proved", "value": [1, 0]}, "value": [4, 3]}
        edge = {"color": theme.NEUTRAL, "opacity": 0.35, "strokeDash": [2, 3]}
        return [
            layer(spans[~spans["proved"]], "rect", {"color": theme.FAINT}, **across),
            layer(spans, "rule", edge, x=self.x),
            *self.lines(profile, width=1),
            layer(
                treads[treads["column"].isin(self.leading["column"])],
                "rule",
                {"strokeWidth": 3.5},
                **across,
                y=self.y,
                color=OWN_COLOUR,
                strokeDash=dashes,
                tooltip=vega.tips(name="variable", proved="proved"),
            ),
        ]

    def truth(self, beta: Floats) -> Layer:
        largest = np.argsort(-np.abs(beta), kind="stable")[:MOST_TRUE]
        columns = largest[beta[largest] != 0]
        colours = [self.colours.get(j, theme.NEUTRAL) for j in columns]
        return layer(
            self.named(columns, beta=beta[columns]).assign(colour=colours),
            "rule",
            {"strokeDash": [0.1, 6], "strokeWidth": 2.5, "strokeCap": "round"},
            y=self.y,
            color=OWN_COLOUR,
            tooltip=vega.tips(name="true coefficient of"),
        )

    @property
    def leading(self) -> pd.DataFrame:
        """A column for each variable. The others of a group have its colour, but thin lines."""
        return self.members[self.members["leads"]]

    @property
    def shown(self) -> pd.DataFrame:
        """The variables that are named. If that is not all, a line is left for the `note`."""
        return self.leading.head(self.room - 1 - (len(self.leading) >= self.room))

    def labels(self, delta: float) -> list[Layer]:
        """A dot at δ for each of the largest variables, and its name on the side that has room."""
        shown = self.shown
        beta = shown["beta"].to_numpy()
        bottom, top = self.y["scale"]["domain"]
        noted = len(shown) < len(self.leading)
        free = (bottom + noted * (top - bottom) / self.room, top)
        shifts = (beta - path_focus.label_heights(beta, free, self.room - noted)) / (top - bottom)
        labels = [shorten(name, LONGEST_NAME) for name in shown["variable"]]
        data = self.named(
            shown["column"].to_numpy(), beta=beta, delta=delta, shift=shifts, label=labels,
            need=LETTER * max(map(len, labels), default=0) + 25,
        )  # fmt: skip
        at = "scale('x', datum.delta)"
        side = f"({at} + datum.need > width && {at} > width / 2 ? -1 : 1)"
        shift = {"expr": "datum.shift * height"}
        leader = {"x2Offset": {"expr": f"22 * {side}"}, "y2Offset": shift}
        align = {"expr": f"{side} > 0 ? 'left' : 'right'"}
        text = {"dx": {"expr": f"25 * {side}"}, "dy": shift, "align": align, "fontWeight": 600}
        halo = {"stroke": {"expr": "background"}, "strokeWidth": 7, "strokeJoin": "round"}
        own = {"x": self.x, "y": self.y, "color": OWN_COLOUR}
        return [
            layer(data, "text", text | halo | {"aria": False}, x=self.x, y=self.y, text="label"),
            layer(data, "rule", leader, **own, x2="delta", y2="beta"),
            vega.dots(data, 55, **own),
            layer(data, "text", text, **own, text="label", tooltip=vega.tips(name="variable")),
        ]

    def note(self) -> Layer:
        """Says so, if some of the model's variables have no name."""
        size, named = len(self.leading), len(self.shown)
        words = pd.DataFrame({"words": [path_focus.NAMING.format(named, size)]})
        corner = {"x": 6, "y": {"expr": "height - 9"}, "align": "left", "color": theme.NEUTRAL}
        return layer(words.head(int(named < size)), "text", corner, text="words")
