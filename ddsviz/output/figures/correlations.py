"""The correlations of the response and the predictors that follow it most closely."""

from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go

from ddsviz.core.types import Floats
from ddsviz.data.dataset import Dataset
from ddsviz.output.figures.text import plotly
from ddsviz.output.figures.theme import L0, L1, NEUTRAL, styled, translucent

MOST_SHOWN = 20
_BLOCK_CELLS = 2_000_000


@dataclass(frozen=True, eq=False)
class Correlations:
    """The response comes first, and the predictors keep their order. There are `total` in all."""

    names: list[str]
    matrix: Floats
    total: int


def correlations(data: Dataset) -> Correlations:
    X, y = data.X.to_numpy(dtype=float), _unit(data.y.to_numpy(dtype=float)[:, None])
    step = max(_BLOCK_CELLS // len(X), 1)
    with_y = np.concatenate(
        [y[:, 0] @ _unit(X[:, j : j + step]) for j in range(0, X.shape[1], step)]
    )
    shown = np.sort(np.argsort(-np.abs(with_y), kind="stable")[:MOST_SHOWN])
    columns = np.hstack([y, _unit(X[:, shown])])
    names = [str(data.y.name), *map(str, data.X.columns[shown])]
    return Correlations(names, np.clip(columns.T @ columns, -1, 1), X.shape[1])


def correlation_figure(found: Correlations) -> go.Figure:
    """The rows are named and numbered, and the columns have only the numbers."""
    labels = [f"{plotly(name, 22)} · {k}" for k, name in enumerate(found.names)]
    crowded = len(labels) > 12
    numbers = ["" if crowded and k % 2 else str(k) for k in range(len(labels))]
    whole = [plotly(name, 80) for name in found.names]
    figure = go.Figure(
        go.Heatmap(
            z=found.matrix,
            zmin=-1,
            zmax=1,
            colorscale=[translucent(L1, 1), translucent(NEUTRAL, 0.05), translucent(L0, 1)],
            xgap=1,
            ygap=1,
            hovertext=[[f"{a} and {b}" for b in whole] for a in whole],
            hovertemplate="%{hovertext}: %{z:.2f}<extra></extra>",
            colorbar={"title": {"text": "correlation", "side": "right"}, "thickness": 12},
        )
    )
    axis = {"tickvals": list(range(len(labels))), "showgrid": False, "zeroline": False}
    figure.update_xaxes(**axis, ticktext=numbers, tickangle=0)
    figure.update_yaxes(**axis, ticktext=labels, autorange="reversed")
    return styled(figure, height=440).update_layout(margin_t=5)


def correlation_sentence(found: Correlations) -> str:
    """What the picture shows, in plain text."""
    names, matrix = found.names, found.matrix
    if matrix[0, 0] == 0:
        return f"The response {names[0]} is constant, so nothing correlates with it."
    best = 1 + int(np.abs(matrix[0, 1:]).argmax())
    text = f"{names[best]} has the strongest correlation with {names[0]} ({matrix[0, best]:.2f})."
    if len(names) > 2:
        rows, columns = np.triu_indices(len(names) - 1, 1)
        pair = np.abs(matrix[rows + 1, columns + 1]).argmax()
        a, b = rows[pair] + 1, columns[pair] + 1
        among = "the predictors"
        if found.total >= len(names):
            among = f"the {len(names) - 1} strongest of {found.total:,} predictors, shown here"
        text += f" Among {among}, {names[a]} and {names[b]} are most alike ({matrix[a, b]:.2f})."
    return text


def _unit(block: Floats) -> Floats:
    """Centred columns of unit norm; a constant one becomes zero."""
    largest = np.abs(block).max(axis=0)
    centred = block / np.where(largest > 0, largest, 1.0)
    centred -= centred.mean(axis=0)
    norms = np.linalg.norm(centred, axis=0)
    return centred / np.where(norms > 0, norms, np.inf)
