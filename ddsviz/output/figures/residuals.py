"""How well predictions agree with the response: in the fitted rows, a test set or new rows."""

import numpy as np
import plotly.graph_objects as go

from ddsviz.core.types import Floats, Indices
from ddsviz.data.dataset import Dataset
from ddsviz.output.export.predictions import Predictions
from ddsviz.output.figures import text, theme
from ddsviz.output.figures.score_text import score_summary

MOST_POINTS = 4000
WORST_POINTS = 200
HEIGHT = 320
_LINE = {"color": theme.NEUTRAL, "width": 1.5}
_BINS = 10


def fit_figures(data: Dataset, predictions: Predictions) -> tuple[go.Figure, go.Figure]:
    """Two pictures of predictions that have scores."""
    assert predictions.actual is not None
    known = (np.isfinite(predictions.actual) & np.isfinite(predictions.values)).to_numpy()
    actual, predicted = predictions.actual[known].to_numpy(), predictions.values[known].to_numpy()
    if data.binary:
        return _roc(actual, predicted), _calibration(data, actual, predicted)
    response = data.response
    residuals = response.transformed(actual) - response.transformed(predicted)
    rows, target = _rows_to_draw(np.nan_to_num(residuals)), text.plotly(response.name, 26)
    labels = [text.plotly(label) for label in predictions.values.index[known][rows]]

    def scatter(x: Floats, y: Floats, across: str, up: str) -> go.Figure:
        points = go.Scatter(
            x=x[rows],
            y=y[rows],
            text=labels,
            mode="markers",
            marker={"color": theme.translucent(theme.L0, 0.55), "size": 4 + 3 * (len(rows) < 600)},
            hovertemplate="row %{text}: %{x:.5~g}, %{y:.5~g}<extra></extra>",
        )
        figure = go.Figure(points).update_layout(xaxis_title=across, yaxis_title=up)
        return theme.styled(figure, HEIGHT)

    agreement = scatter(actual, predicted, f"Actual {target}", f"Predicted {target}")
    low, high = actual.min(), actual.max()
    agreement.add_shape(type="line", x0=low, y0=low, x1=high, y1=high, line=_LINE)
    up = (
        f"Residual on the {response.transform} scale"
        if response.transform
        else "Actual − predicted"
    )
    spread = scatter(predicted, residuals, f"Predicted {target}", up)
    return agreement, spread.add_hline(0, line=_LINE)


def _roc(actual: Floats, predicted: Floats) -> go.Figure:
    from sklearn.metrics import roc_curve

    false, true = roc_curve(actual, predicted)[:2] if 0 < actual.mean() < 1 else ((), ())
    curve = go.Scatter(x=false, y=true, mode="lines", line={"color": theme.L0, "width": 3})
    return _shares(curve, "Share of no taken for yes", "Share of yes found")


def _calibration(data: Dataset, actual: Floats, predicted: Floats) -> go.Figure:
    """Rows in bins of equal count by their probability, against how often it came true."""
    bins = np.array_split(np.argsort(predicted), min(max(len(actual) // 10, 1), _BINS))
    points = go.Scatter(
        x=[predicted[rows].mean() for rows in bins],
        y=[actual[rows].mean() for rows in bins],
        mode="lines+markers",
        line={"color": theme.L0},
        marker_size=9,
        cliponaxis=False,
    )
    yes = text.plotly(data.response.levels[1], 16)
    return _shares(points, f"Predicted probability of {yes}", f"Actual share of {yes}")


def _shares(trace: go.Scatter, across: str, up: str) -> go.Figure:
    figure = go.Figure(trace.update(hovertemplate="%{x:.0%}, %{y:.0%}<extra></extra>"))
    figure.add_shape(type="line", x0=0, y0=0, x1=1, y1=1, line=_LINE | {"dash": "dot"})
    axis = {"range": [-0.02, 1.02], "tickformat": ".0%"}
    figure.update_layout(xaxis=axis | {"title": across}, yaxis=axis | {"title": up})
    return theme.styled(figure, HEIGHT)


def fit_summary(predictions: Predictions, kind: str) -> str:
    """The same, for under the two pictures."""
    sampled = "rmse" in predictions.scores and predictions.scores["rows"] > MOST_POINTS
    drawn = f" The pictures show a sample, with the {WORST_POINTS} largest residuals."
    return score_summary(predictions, kind) + drawn * sampled


def _rows_to_draw(residuals: Floats) -> Indices:
    if len(residuals) <= MOST_POINTS:
        return np.arange(len(residuals))
    sample = np.random.default_rng(0).choice(len(residuals), MOST_POINTS - WORST_POINTS, False)
    return np.union1d(sample, np.argsort(np.abs(residuals))[-WORST_POINTS:])
