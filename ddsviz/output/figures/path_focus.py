"""Which variables a path chart brings forward: those of the model at one δ, each in its colour."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ddsviz.core.results import L0Path, L1Path, LinearModel
from ddsviz.core.types import Floats
from ddsviz.output.figures import theme, vega

LONGEST_NAME = 28
NAMING = "The {} largest of {} are named"
BACKGROUND = theme.translucent(theme.NEUTRAL, 0.35)
"""The colour of a variable that is not in the model."""
VIVID = tuple(c for c in theme.PALETTE if np.ptp(list(bytes.fromhex(c.removeprefix("#")))) > 64)
"""The palette, without what could be taken for grey."""


def model_at(path: L0Path | L1Path, delta: float) -> LinearModel | None:
    """A path's model at δ. None below its end."""
    if isinstance(path, L0Path):
        return path.step_at(delta)
    end = path.deltas[-1]
    return path.model_at(delta) if delta >= end - 1e-11 * path.deltas[0] else None


def members(model: LinearModel | None, scale: Floats) -> pd.DataFrame:
    """A model's columns, the largest first: column, beta, and the variable that it belongs to.

    `leads` marks one column of each variable, which is all of them unless there are groups.
    """
    rows = []
    if model is not None:
        owners = model.groups or [model.names[j] for j in model.support]
        rows = [
            (j, model.coef[j] * scale[j], of) for j, of in zip(model.support, owners, strict=True)
        ]
    table = pd.DataFrame(rows, columns=["column", "beta", "variable"])
    table = table.astype({"column": int, "beta": float})
    table = table.sort_values("beta", key=abs, ascending=False, kind="stable", ignore_index=True)
    return table.assign(leads=~table["variable"].duplicated())


def distinct_colours(
    table: pd.DataFrame, beside: Mapping[int, str] | None = None
) -> dict[int, str]:
    """A colour for each column of these `members`, which no other variable among them has.

    A variable has the colour that it has in the chart `beside`, or else its own if that is free.
    The other chart's colours are given out last, and then the smallest variables are `NEUTRAL`.
    """
    columns = table.groupby("variable", sort=False)["column"].agg(list).head(len(VIVID))
    beside = beside or {}
    given: dict[str, str] = {}
    free = sorted(VIVID, key=lambda colour: colour in beside.values())

    def give(name: str, colour: str) -> None:
        if name not in given and colour in free:
            given[name] = colour
            free.remove(colour)

    for name, own in columns.items():
        give(name, next((beside[j] for j in own if j in beside), ""))
    for name, own in columns.items():
        if (colour := theme.variable_colour(min(own))) not in beside.values():
            give(name, colour)
    given |= {name: free.pop(0) for name in columns.index if name not in given}
    pairs = zip(table["column"], table["variable"], strict=True)
    return {column: given.get(name, theme.NEUTRAL) for column, name in pairs}


def label_heights(betas: Floats, domain: tuple[float, float], room: int) -> Floats:
    """Where the names of fewer than `room` coefficients stand: apart, and clear of the edges."""
    half = (domain[1] - domain[0]) / room / 2
    return vega.spread(betas, (domain[0] + half, domain[1] - half), room - 1)
