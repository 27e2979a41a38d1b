"""Cross-validated error, or BIC, of each method along the sizes or the δ values tried."""

import numpy as np
import plotly.graph_objects as go

from ddsviz.core.types import Floats
from ddsviz.output.figures import theme
from ddsviz.output.figures.choice_text import method_label
from ddsviz.stats.selection.choice import Choice
from ddsviz.stats.selection.methods import RULES, family
from ddsviz.stats.selection.results import CrossValidation

COLOURS = {"l0": theme.L0, "l1": theme.L1, "lasso": theme.GOOD, "best_subset": theme.PALETTE[4]}
SYMBOLS = {"l0": "circle", "l1": "square", "lasso": "diamond", "best_subset": "triangle-up"}
LONG = 40
"""An axis of sizes that goes further than this is on a square-root scale."""
CROWDED = 25
"""With more points than this, a rival's curve has a marker only at its best."""
NEAR, SLOW_APPROACH = 2.5, 8
"""The chart ends at this many times the lowest error, if so many points before it are lower."""
TICKS = np.array([0, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000])


def choice_figure(
    validation: CrossValidation, choice: Choice | None, height: int = 360
) -> go.Figure:
    """The curve that explains a choice, with the choice marked on it."""
    if choice is not None and choice.rule in ("bic", "ebic"):
        figure = _criterion_figure(validation, choice)
    else:
        figure = _error_figure(validation, choice)
    over = validation.settings.over
    if over == "size":
        step = 1 if len(validation.grid) <= 12 else None
        figure.update_xaxes(title="Variables in the model, at most", dtick=step, zeroline=False)
        if validation.grid[-1] > LONG:
            figure.update_xaxes(
                title="Variables in the model, at most (square-root scale)",
                tickvals=_place(validation, TICKS),
                ticktext=[str(tick) for tick in TICKS],
            )
    else:
        theme.falling_delta(figure)
    if choice is not None:
        reached = choice.model.size if over == "size" else choice.source.delta
        where = choice.value if choice.over == over else reached
        if over == "size":
            where = float(_place(validation, np.array(where)))
        if over == "size" or where > 0:
            figure.add_vline(where, line={"color": theme.NEUTRAL, "width": 2}, layer="below")
            figure.add_annotation(
                text="chosen", x=where if over == "size" else np.log10(where), y=1, yref="paper",
                xanchor="left", yanchor="top", showarrow=False, font_color=theme.NEUTRAL,
            )  # fmt: skip
    return theme.styled(figure, height)


def _place(validation: CrossValidation, sizes: Floats) -> Floats:
    """Where sizes lie on the axis. The rivals' long tails must not squeeze the small models."""
    last = validation.grid[-1]
    return 20 * np.sqrt(sizes / last) if last > LONG else sizes


def _error_figure(validation: CrossValidation, choice: Choice | None) -> go.Figure:
    """Mean held-out error, in a band of one standard error for the method that is chosen from.

    A missing point leaves a gap.
    """
    figure, methods = go.Figure(), validation.settings.methods
    means = {method: validation.mean(method) for method in methods}
    spreads = {method: validation.standard_error(method) for method in methods}
    for method in methods:
        trace = _curve(validation, method, means[method], choice)
        if np.isfinite(means[method]).any():
            # A larger marker shows each method's own best.
            sizes = np.full(len(validation.grid), trace.marker.size)
            sizes[np.nanargmin(means[method])] = 13
            trace.marker.update(size=sizes, opacity=1, line_width=0 if _solid(method) else 1)
        figure.add_trace(trace)
    if choice is not None:
        method = choice.method
        figure.add_trace(_band(validation, method, means[method], spreads[method]))
    if choice is not None and choice.rule == "one_se":
        lowest = np.nanargmin(means[choice.method])
        figure.add_hline(
            means[choice.method][lowest] + spreads[choice.method][lowest],
            line={"color": theme.NEUTRAL, "width": 1, "dash": "dot"},
            annotation_text="lowest + 1 s.e.",
            annotation_position="bottom left",
            annotation_font_color=theme.NEUTRAL,
        )
    figure.update_yaxes(
        title=f"Held-out {validation.loss}",
        range=_error_range(np.array([*means.values()]), np.array([*spreads.values()]), choice),
        exponentformat="e",
    )
    return figure


def _band(validation: CrossValidation, method: str, mean: Floats, spread: Floats) -> go.Scatter:
    """One outline for each run of known points."""
    x, y = [], []
    places = _places(validation)
    for run in np.ma.clump_unmasked(np.ma.masked_invalid(mean + spread)):
        x += [*places[run], *places[run][::-1], None]
        y += [*(mean + spread)[run], *(mean - spread)[run][::-1], None]
    return go.Scatter(
        x=x, y=y, mode="none", fill="toself", showlegend=False, hoverinfo="skip",
        fillcolor=theme.translucent(COLOURS[family(method)], 0.15),
    )  # fmt: skip


def _places(validation: CrossValidation) -> Floats:
    grid = validation.grid
    return _place(validation, grid) if validation.settings.over == "size" else grid


def _criterion_figure(validation: CrossValidation, choice: Choice) -> go.Figure:
    """The BIC, or the extended BIC, that `choice` was made by."""
    curves = [
        _curve(validation, method, validation.bic(method, choice.rule == "ebic"), choice)
        for method in validation.settings.methods
    ]
    return go.Figure(curves).update_yaxes(title=f"{RULES[choice.rule]} (lower is better)")


def _solid(method: str) -> bool:
    return method not in ("l0", "l1")


def _curve(
    validation: CrossValidation, method: str, values: Floats, choice: Choice | None
) -> go.Scatter:
    grid = validation.grid
    ahead = choice is None or method == choice.method
    solid = _solid(method)
    by_size = validation.settings.over == "size"
    return go.Scatter(
        x=_places(validation),
        y=values,
        customdata=grid,
        name=method_label(validation, method),
        mode="lines+markers",
        opacity=1 if ahead else 0.75,
        zorder=int(ahead),
        line={
            "color": COLOURS[family(method)],
            "width": 3 if ahead else 1.5,
            "dash": "solid" if solid else "dash",
        },
        marker={
            "symbol": SYMBOLS[family(method)] + ("" if solid else "-open"),
            "size": 6 if ahead else 0 if len(grid) > CROWDED else 5,
        },
        hovertemplate=f"{'size' if by_size else 'δ ='} %{{customdata:.4~g}}: %{{y:.5~g}}",
    )


def _error_range(means: Floats, spreads: Floats, choice: Choice | None) -> list[float] | None:
    """Leave off the top what would flatten the part of the curves where the choice is made."""
    known = np.isfinite(means)
    if not known.any():
        return None
    spreads = np.nan_to_num(spreads)
    tops, first = means + spreads, np.flatnonzero(known.any(axis=0))[0]
    low, high = np.nanmin(means - spreads), min(np.nanmax(tops), 1.5 * np.nanmax(tops[:, first]))
    best = np.fmin.reduce(means, axis=0)
    near = NEAR * np.nanmin(best)
    if (best[: np.nanargmin(best)] < near).sum() >= SLOW_APPROACH:
        high = min(high, np.fmax(near, 1.1 * choice.error if choice else np.nan))
    return [low - 0.12 * (high - low), high + 0.04 * (high - low)] if high > low else None
