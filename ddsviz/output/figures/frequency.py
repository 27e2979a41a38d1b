"""How often each variable is chosen again, beside the spread of its coefficient."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from ddsviz.core.results import LinearModel
from ddsviz.output.figures import text, theme
from ddsviz.stats.selection.frequency import SelectionFrequency

MOST_CHOSEN, RIVALS = 30, 6
"""The chart has this many of the model's variables at most, and this many others."""
STEADY, SHAKY = 0.8, 0.5
_ROW = 24


def frequency_figure(frequency: SelectionFrequency, model: LinearModel | None) -> go.Figure:
    """The model's variables are in colour, and those that it lacks in grey."""
    shares = _shown(frequency, model)
    ours = shares.index.isin(shares.index if model is None else model.variables)
    table = frequency.table()
    table = table[table["variable"].isin(shares.index)]
    columns = table["column" if frequency.column_groups else "variable"]
    X = frequency.dataset.X.set_axis(frequency.dataset.names, axis="columns")
    effects = table[["low", "median", "high"]].mul(_spreads(X, columns), axis=0)
    # A category's indicators share its row.
    within = table.groupby("variable")["share"]
    rows = shares.index.get_indexer(table["variable"])
    places = rows + 0.7 * ((within.cumcount() + 0.5) / within.transform("size") - 0.5)
    alone = (within.transform("size") == 1).to_numpy()

    figure = make_subplots(cols=2, shared_yaxes=True, horizontal_spacing=0.04)
    for inside, name, colour in (
        (True, "in the model", theme.L0),
        (False, "not in it", theme.NEUTRAL),
    ):
        bars, dots = np.flatnonzero(ours == inside), ours[rows] == inside
        figure.add_bar(
            x=shares.iloc[bars], y=bars, orientation="h", marker_color=colour, name=name,
            text=[f"{share:.0%}" for share in shares.iloc[bars]], textposition="outside",
            constraintext="none", cliponaxis=False, hoverinfo="skip",
            showlegend=model is not None, row=1, col=1,
        )  # fmt: skip
        low, median, high = effects[dots].to_numpy().T
        figure.add_scatter(
            x=median, y=places[dots], mode="markers", showlegend=False,
            marker={"color": colour, "size": np.where(alone[dots], 8, 4), "line_width": 0},
            error_x={"array": high - median, "arrayminus": median - low, "width": 0},
            error_x_color=colour,
            text=[text.plotly(column) for column in columns[dots]],
            hovertemplate="%{text}: %{x:.4~g}<extra></extra>", row=1, col=2,
        )  # fmt: skip
    data = frequency.dataset
    unit = "log-odds" if data.binary else text.plotly(data.y.name, 20)
    figure.update_xaxes(
        title="Share of resamples that chose it", range=[0, 1.17], tickformat=".0%",
        tickvals=[0, 0.5, 1], row=1, col=1,
    )  # fmt: skip
    figure.update_xaxes(title=f"Effect of one standard deviation<br>on {unit}", row=1, col=2)
    figure.add_vline(0, line={"color": theme.NEUTRAL, "width": 1}, row=1, col=2)
    figure.update_yaxes(
        tickvals=np.arange(len(shares)), ticktext=[text.plotly(name, 28) for name in shares.index],
        range=[len(shares) - 0.4, -0.6], zeroline=False,
    )  # fmt: skip
    return theme.styled(figure.update_layout(barmode="overlay"), 120 + _ROW * max(len(shares), 3))


def _shown(frequency: SelectionFrequency, model: LinearModel | None) -> pd.Series:
    shares = frequency.shares
    if model is None:
        return shares[shares > 0].head(MOST_CHOSEN)
    ours = shares.index.isin(model.variables)
    others = ~ours & (shares > 0).to_numpy()
    return shares[(ours & (ours.cumsum() <= MOST_CHOSEN)) | (others & (others.cumsum() <= RIVALS))]


def _spreads(X: pd.DataFrame, columns: pd.Series) -> np.ndarray:
    return X.loc[:, ~X.columns.duplicated()][columns].std(ddof=0).to_numpy()


def frequency_summary(frequency: SelectionFrequency, model: LinearModel | None) -> str:
    """What the chart shows, in a few sentences."""
    if model is None or not model.size or not frequency.finished:
        return frequency.claim
    shares = frequency.shares
    inside = shares.index.isin(model.variables)
    ours, others = shares[inside], shares[~inside & (shares >= SHAKY).to_numpy()]
    if len(ours) == 1:
        steady = f"The model's one variable came back in {ours.iloc[0]:.0%} of them."
    else:
        steady = (
            f"Of the model's {text.count(len(ours))}, {(ours >= STEADY).sum() or 'none'} came back "
            f"in at least {STEADY:.0%} of them."
        )
    parts = [frequency.claim, steady]
    if len(ours) > 1 and len(shaky := ours[ours < SHAKY]):
        parts.append(f"In fewer than half: {text.listing(shaky.index, 6)}.")
    if len(others):
        parts.append(f"Not in the model, but in half or more: {text.listing(others.index, 6)}.")
    return " ".join(parts)


SPREAD_NOTE = (
    "Each line covers the middle 90% of a coefficient's values in the resamples that chose it; a "
    "category has one for each label. These are not confidence intervals. Textbook intervals and "
    "p-values assume that the variables were fixed before the data were seen, so none are given."
)
