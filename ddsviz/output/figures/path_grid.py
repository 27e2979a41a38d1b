"""Which variables each size of ℓ0 model holds, as a grid like that of R's `regsubsets`."""

import numpy as np
import pandas as pd

from ddsviz.core.claims import proof_label
from ddsviz.core.problem import Problem
from ddsviz.core.results import L0Path
from ddsviz.output.figures import path_focus, theme, vega
from ddsviz.output.figures.path_details import ROW, name_axis, row_keys
from ddsviz.output.figures.path_lines import Polish
from ddsviz.output.figures.text import rounded
from ddsviz.output.figures.vega import Spec, layer

MOST_ROWS = 17
SIGNS = {"positive": ("+", theme.L0), "negative": ("−", theme.BAD), "category": ("•", theme.GOOD)}


def grid_chart(
    problem: Problem, path: L0Path, delta: float, polish: Polish | None = None, whole: bool = False
) -> Spec:
    """A row for each variable, in order of entry, and a column for each step. That at δ is framed.

    Unless `whole`, the rows are that step's variables and then those most often used, and a last
    row counts the rest.
    """
    cells = pd.concat(_cells(problem, path, polish), ignore_index=True)
    here = path.step_at(delta)
    current = cells.loc[cells["size"] == (here.size if here else 0), "variable"]
    uses = cells.groupby("variable", sort=False).size()
    kept = uses.index
    if not whole and len(uses) > MOST_ROWS:
        often = uses.drop(current).sort_values(ascending=False, kind="stable").index
        kept = kept[kept.isin([*current, *often[: max(MOST_ROWS - 1 - len(current), 0)]])]
    hidden = cells[~cells["variable"].isin(kept)].groupby("size").size().reset_index(name="mark")
    cells = cells[cells["variable"].isin(kept)]
    names = [*kept, *[f"{len(uses) - len(kept):,} others"] * (len(kept) < len(uses))]
    rows = row_keys(names)
    cells = cells.assign(row=cells["variable"].map(dict(zip(kept, rows, strict=False))))

    steps = pd.DataFrame(
        [(step.size, step.status.proved, step is here) for step in path.steps],
        columns=["size", "proved", "here"],
    )
    x = vega.category("size", steps["size"].tolist(), title="size of the ℓ0 model", labelAngle=0)
    x["axis"] |= {"orient": "top", "labelOverlap": True}
    y = name_axis(rows)
    looks = {sign: colour for sign, (_, colour) in SIGNS.items() if (cells["sign"] == sign).any()}
    tooltip = vega.tips(variable="variable", size="model size", reaches="δ", proof="step")
    fill = {"color": vega.series(looks, "sign", orient="right"), "tooltip": tooltip}
    frame = {"filled": False, "stroke": theme.NEUTRAL, "strokeWidth": 3}
    gaps = {"stroke": {"expr": "background"}, "strokeWidth": 2}
    return vega.chart(
        [
            layer(steps[~steps["proved"]], "rect", {"color": theme.FAINT}, x=x),
            layer(cells, "rect", gaps, x=x, y=y, **fill),
            layer(cells, "text", {"color": "white", "fontWeight": 700}, x=x, y=y, text="mark"),
            layer(
                hidden.assign(row=rows[-1]), "text", {"color": theme.NEUTRAL}, x=x, y=y, text="mark"
            ),
            layer(steps[steps["here"]], "rect", frame, x=x),
        ],
        max(ROW * len(names), min(32 * len(names), 300)) + 60,
    )


def _cells(problem: Problem, path: L0Path, polish: Polish | None) -> list[pd.DataFrame]:
    tables = []
    for step in path.steps:
        table = path_focus.members(polish(step.support) if polish else step, problem.x_scale)
        several = table["variable"].duplicated(keep=False)
        signs = np.select([several, table["beta"] < 0], ["category", "negative"], "positive")
        table = table.assign(
            sign=signs, mark=[SIGNS[sign][0] for sign in signs], size=step.size,
            reaches=rounded(step.delta), proof=proof_label(step.status, step.box),
        )  # fmt: skip
        tables.append(table[table["leads"]])
    return tables
