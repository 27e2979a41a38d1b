"""Coefficient paths drawn with Plotly, for the report and for notebooks."""

import math

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ddsviz.core.problem import Problem
from ddsviz.core.results import L0Path, L1Path, LinearModel
from ddsviz.core.types import Floats
from ddsviz.output.figures import path_focus, text, theme, vega
from ddsviz.output.figures.path_focus import LONGEST_NAME
from ddsviz.output.figures.path_lines import (
    BETA_TITLE,
    L0_TITLE,
    L1_TITLE,
    ZERO,
    Profile,
    l0_profile,
    l1_profile,
    lowest_delta,
)

HEIGHT, ROOM, MOST_NAMED = 420, 19, 16
"""A figure's height, the lines of text that fit along its axis, and how many of them are used."""


def path_figures(
    problem: Problem, l0: L0Path | None, l1: L1Path | None, chosen: LinearModel | None = None
) -> dict[str, go.Figure]:
    """A figure for each path that has something to show, by its title.

    The variables of `chosen` come forward in both, and a line marks its δ.
    """
    delta = None
    if chosen is not None:
        beta = problem.to_standard(chosen.coef)
        delta = getattr(chosen, "delta", None) or problem.achieved(beta)
    figures = {
        title: path and path_figure(path, problem.x_scale, delta, chosen)
        for title, path in ((L0_TITLE, l0), (L1_TITLE, l1))
    }
    return {title: figure for title, figure in figures.items() if figure is not None}


def path_figure(
    path: L0Path | L1Path,
    scale: Floats | None,
    delta: float | None = None,
    chosen: LinearModel | None = None,
) -> go.Figure | None:
    """One path, or None if no variable enters it. Without `scale`, it is in the data's units.

    The variables of `chosen` come forward. By default that is the path's model at δ, or its last.
    """
    names = path.empty.names if isinstance(path, L0Path) else path.names
    title = "coefficient, in the data's own units" if scale is None else BETA_TITLE
    scale = np.ones(len(names)) if scale is None else scale
    if (profile := _profile(path, scale)) is None or not profile.betas.any():
        return None
    top, low = profile.deltas[[0, -1]]
    marked = delta is not None and low <= delta <= top
    delta = low if delta is None else min(max(delta, low), top)
    here = path_focus.members(path_focus.model_at(path, delta), scale)
    forward = here if chosen is None else path_focus.members(chosen, scale)
    colours = path_focus.distinct_colours(forward)
    leading = forward[forward["leads"]].head(MOST_NAMED)
    labels = here[here["leads"] & here["variable"].isin(leading["variable"])]
    # A chosen variable that this path holds only at another δ is named in the legend.
    elsewhere = leading.loc[~leading["variable"].isin(labels["variable"]), "column"]
    bold = {*labels["column"], *elsewhere}

    figure = go.Figure()
    _draw_lines(figure, profile, names, colours, bold, set(elsewhere))
    for start, end, proved in profile.spans().itertuples(index=False):
        if not proved:
            figure.add_vrect(start, end, fillcolor=theme.FAINT, line_width=0, layer="below")
    if marked:
        # What lies past the line is paler, so that the names stand clear of it.
        figure.add_vrect(delta, low, fillcolor="white", opacity=0.7, line_width=0)
        figure.add_vline(delta, line={"color": theme.NEUTRAL, "width": 2})
    domain = vega.padded(profile.betas.ravel())
    _draw_labels(figure, labels, delta, colours, domain)
    if len(leading) < (size := forward["leads"].sum()):
        note = path_focus.NAMING.format(len(leading), size)
        figure.update_layout(title={"text": note, "x": 0.99, "font_size": 14})
    theme.falling_delta(figure)
    # Names stand to the right of the line, so the axis goes on until they fit.
    span = math.log10(top / low)
    end = min(math.log10(low), math.log10(delta) - 0.35 * math.log10(top / delta))
    figure.update_xaxes(autorange=False, range=[math.log10(top) + 0.02 * span, end - 0.02 * span])
    figure.update_yaxes(title=title, range=domain, exponentformat="none")
    legend = "Chosen, and in this path at another δ: "
    return theme.styled(figure, HEIGHT).update_layout(showlegend=True, legend_title_text=legend)


def _profile(path: L0Path | L1Path, scale: Floats) -> Profile | None:
    if isinstance(path, L0Path):
        drawn = path.steps and path.delta_max > 0
        return l0_profile(path, scale, lowest_delta(path)) if drawn else None
    if len(path.deltas) < 2:
        return None
    return l1_profile(path, scale, float(path.deltas[path.deltas > ZERO * path.deltas[0]][-1]) / 2)


def _draw_lines(
    figure: go.Figure,
    profile: Profile,
    names: tuple[str, ...],
    colours: dict[int, str],
    bold: set[int],
    in_legend: set[int],
) -> None:
    betas = np.where(profile.drawn, profile.betas, np.nan)
    for place, column in sorted(enumerate(profile.columns), key=lambda pair: pair[1] in bold):
        colour = colours.get(column, path_focus.BACKGROUND)
        figure.add_scatter(
            x=profile.deltas,
            y=betas[:, place],
            name=text.plotly(names[column], LONGEST_NAME),
            mode="lines",
            line={"color": colour, "width": 2.5 if column in bold else 0.7},
            showlegend=column in in_legend,
        )


def _draw_labels(
    figure: go.Figure,
    labels: pd.DataFrame,
    delta: float,
    colours: dict[int, str],
    domain: tuple[float, float],
) -> None:
    heights = path_focus.label_heights(labels["beta"].to_numpy(), domain, ROOM)
    for row, height in zip(labels.itertuples(), heights, strict=True):
        colour = colours.get(row.column, theme.NEUTRAL)
        figure.add_annotation(
            text=f"<b>{text.plotly(row.variable, LONGEST_NAME)}</b>", font_color=colour,
            x=math.log10(delta), y=row.beta, ax=22, ay=height, ayref="y", xanchor="left",
            arrowcolor=colour, arrowwidth=1, arrowhead=6, arrowsize=1.6,
            bgcolor="rgba(255, 255, 255, 0.85)", borderpad=0,
        )  # fmt: skip
