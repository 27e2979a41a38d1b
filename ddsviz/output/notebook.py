"""Results in a notebook: each as sentences and tables, and the figures behind `plot`."""

import html
import textwrap
from collections.abc import Iterator
from functools import singledispatch
from typing import TypeAlias

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ddsviz.core.checks import check_matrix, check_number
from ddsviz.core.claims import BOX_NOTICE, Status
from ddsviz.core.errors import InputError
from ddsviz.core.problem import make_problem
from ddsviz.core.results import L0Fit, L0Path, L1Path, LinearModel
from ddsviz.core.types import Data, Floats
from ddsviz.output.export.predictions import Predictions
from ddsviz.output.export.tables import coefficient_table
from ddsviz.output.figures import choice_text, path_words, theme
from ddsviz.output.figures.bounds_live import BOUNDS
from ddsviz.output.figures.frequency import frequency_figure
from ddsviz.output.figures.score_text import score_summary
from ddsviz.output.figures.text import count, plotly, rounded
from ddsviz.output.figures.validation import choice_figure
from ddsviz.output.report.paths import path_figure
from ddsviz.stats.final import FinalModel
from ddsviz.stats.selection.choice import Choice
from ddsviz.stats.selection.frequency import SelectionFrequency
from ddsviz.stats.selection.results import CrossValidation

Part: TypeAlias = str | pd.DataFrame
MOST_ROWS = 60
# These two classes keep MathJax from reading a name such as "$x$" as a formula.
_FRAME = '<div class="tex2jax_ignore mathjax_ignore">{}</div>'


def as_html(result: object) -> str:
    """A result's contents and then its notices, with all text escaped."""
    parts = [*contents(result), *getattr(result, "notices", ())]
    return _FRAME.format("".join(map(_part_html, parts)))


def _part_html(part: Part) -> str:
    if isinstance(part, str):
        return f"<p>{html.escape(part)}</p>" if part else ""
    if part.empty:
        return ""
    shown = part.head(MOST_ROWS)
    table = shown.to_html(index=False, border=0, na_rep="", float_format="{:,.6g}".format)
    cut = f"The first {MOST_ROWS} of {len(part):,} rows." * (len(part) > MOST_ROWS)
    return table + _part_html(cut)


@singledispatch
def contents(result: object) -> Iterator[Part]:
    """What a notebook shows of a result, as plain sentences and tables."""
    yield getattr(result, "claim", "")
    if table := getattr(result, "table", None):
        yield table()


@contents.register
def _model(model: LinearModel) -> Iterator[Part]:
    delta = getattr(model, "delta", None)
    where = "" if delta is None else f" at δ = {rounded(delta)}"
    ridge = f", with a ridge of {model.ridge:g}" if model.ridge else ""
    yield f"{count(model.size)}{where}{ridge}. {getattr(model, 'claim', '')}".strip()
    yield coefficient_table(model)


@contents.register
def _l0_path(path: L0Path) -> Iterator[Part]:
    yield path_words.proof_summary(path, drawn=False)
    yield path_words.step_table(path)
    yield BOX_NOTICE * any(step.status is Status.OPTIMAL_IN_BOX for step in path.steps)


@contents.register
def _l1_path(path: L1Path) -> Iterator[Part]:
    ends = f"from δ = {rounded(path.deltas[0])} to {rounded(path.deltas[-1])}"
    yield f"The ℓ1 path has {count(len(path.deltas), 'breakpoint')}, {ends}."
    yield path_words.breakpoint_table(path)


@contents.register
def _validation(validation: CrossValidation) -> Iterator[Part]:
    done = f"{validation.finished_folds} of {validation.settings.folds} folds"
    yield f"Cross-validation on {done}. {choice_text.comparison_summary(validation)}".strip()
    yield choice_text.standings(validation)


@contents.register
def _choice(choice: Choice) -> Iterator[Part]:
    yield choice_text.choice_summary(choice)
    yield getattr(choice.source, "claim", "")
    yield coefficient_table(choice.model)


@contents.register
def _final(final: FinalModel) -> Iterator[Part]:
    yield final.claim
    yield coefficient_table(final.linear)


@contents.register
def _predictions(predictions: Predictions) -> Iterator[Part]:
    yield score_summary(predictions, "scored")
    columns = [column for column in (predictions.values, predictions.actual) if column is not None]
    yield pd.concat(columns, axis=1).rename_axis("row").reset_index(allow_duplicates=True)


def plot_path(path: L0Path | L1Path, X: Data, delta: float | None) -> go.Figure:
    names = path.empty.names if isinstance(path, L0Path) else path.names
    scale = None if X is None else _column_lengths(X, names)
    figure = path_figure(path, scale, None if delta is None else check_number(delta, "delta"))
    if figure is None:
        raise InputError("No variable enters this path, so there is nothing to plot.")
    return _standalone(figure)


def _column_lengths(X: Data, names: tuple[str, ...]) -> Floats:
    matrix, given = check_matrix(X)
    if len(given) != len(names):
        raise InputError(f"X has {len(given)} columns; the path has {len(names)}.")
    lengths = make_problem(X, np.zeros(len(matrix))).x_scale
    reordered = isinstance(X, pd.DataFrame) and given != names and set(given) == set(names)
    return lengths[pd.Index(given).get_indexer(names)] if reordered else lengths


def plot_bounds(fit: L0Fit) -> go.Figure:
    figure = go.Figure()
    trace = fit.trace.reindex(columns=["seconds", "upper", "lower"])
    for bound, (name, colour) in zip(("upper", "lower"), BOUNDS.items(), strict=True):
        line = {"color": colour, "shape": "hv"}
        figure.add_scatter(
            x=trace["seconds"], y=trace[bound], name=name, mode="lines+markers", line=line
        )
    figure.update_xaxes(title="seconds", rangemode="tozero")
    whole = 1 if trace["upper"].max() <= 12 else None
    figure.update_yaxes(title="variables", rangemode="tozero", dtick=whole)
    # The claim goes with the picture, since the lower bound may rest on a box.
    lines = [plotly(line) for line in textwrap.wrap(fit.claim, 80)]
    claim = {"text": "<br>".join(lines), "font_size": 14, "x": 0.01, "y": 0.95}
    return _standalone(
        theme.styled(figure).update_layout(title=claim, margin_t=50 + 20 * len(lines))
    )


def plot_validation(validation: CrossValidation, choice: Choice | None) -> go.Figure:
    return _standalone(choice_figure(validation, _checked(choice), 400))


def plot_frequency(frequency: SelectionFrequency, choice: Choice | None) -> go.Figure:
    choice = _checked(choice)
    return _standalone(frequency_figure(frequency, None if choice is None else choice.model))


def _checked(choice: Choice | None) -> Choice | None:
    if choice is not None and not isinstance(choice, Choice):
        raise InputError("choice must be what a cross-validation's choose() or at() returned.")
    return choice


def _standalone(figure: go.Figure) -> go.Figure:
    """With no page to take a theme from, a figure brings its own background."""
    return figure.update_layout(template="plotly_white", paper_bgcolor="white")
