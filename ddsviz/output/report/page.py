"""One HTML file with its charts and their library inside, so that it opens offline."""

import base64
import hashlib
import math
from importlib.resources import files
from typing import Any

import jinja2
import pandas as pd
import plotly.graph_objects as go
import plotly.io
from plotly.offline import get_plotlyjs

from ddsviz import __version__
from ddsviz.core.results import L0Fit, L1Fit, PathStep
from ddsviz.data.dataset import problem_of
from ddsviz.output.export.analysis import Analysis
from ddsviz.output.export.code import python_lines
from ddsviz.output.export.tables import coefficient_table, l0_path_table
from ddsviz.output.figures.choice_text import (
    choice_summary,
    claimant,
    comparison_summary,
    standings,
)
from ddsviz.output.figures.frequency import SPREAD_NOTE, frequency_figure, frequency_summary
from ddsviz.output.figures.residuals import fit_figures, fit_summary
from ddsviz.output.figures.text import count
from ddsviz.output.figures.validation import choice_figure
from ddsviz.output.report.paths import path_figures
from ddsviz.stats.selection.methods import METHODS

_DRAW = """
for (const box of document.querySelectorAll("[data-figure]")) {
  const figure = JSON.parse(box.dataset.figure);
  Plotly.newPlot(box, figure.data, figure.layout, { displayModeBar: false, responsive: true });
}
"""


def html_report(analysis: Analysis) -> str:
    """Render an analysis as one web page, with its charts inside, so that it opens offline.

    Parameters
    ----------
    analysis : Analysis
        What to report.

    Returns
    -------
    str
        The HTML. Write it to a file in UTF-8.
    """
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters.update(figure=_figure_json, cell=_cell)
    template = files("ddsviz.output.report").joinpath("report.html").read_text(encoding="utf-8")
    script = get_plotlyjs() + _DRAW
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return environment.from_string(template).render(
        analysis=analysis,
        data=analysis.dataset,
        settings=_settings(analysis),
        paths=_paths(analysis),
        steps=None if analysis.l0_path is None else _steps(analysis),
        code=python_lines(analysis),
        version=__version__,
        script=script,
        digest=digest,
        **_model(analysis),
        **_validation(analysis),
        **_frequency(analysis),
    )


def _model(analysis: Analysis) -> dict[str, Any]:
    model, choice = analysis.model, analysis.choice
    if model is None:
        return {}
    summary = f"The model has {count(model.size)}."
    if choice is not None:
        summary = choice_summary(choice)
    elif isinstance(model, L0Fit | L1Fit | PathStep):
        summary = f"The model has {count(model.size)} at δ = {model.delta:.6g}."
    return {
        "summary": summary,
        "proof": claimant(model, choice),
        "notices": choice.notices if choice else getattr(model, "notices", ()),
        "coefficients": coefficient_table(analysis.final.linear),
        "fits": [
            (title, fit_figures(analysis.dataset, rows), fit_summary(rows, kind), rows.notices)
            for title, kind, rows in (
                ("On the test set", "test", analysis.tested),
                ("How it fits", "fitted", analysis.fitted),
            )
            if rows is not None and rows.scores
        ],
    }


def _frequency(analysis: Analysis) -> dict[str, Any]:
    if (frequency := analysis.frequency) is None or not frequency.finished:
        return {}
    return {
        "frequency_figure": frequency_figure(frequency, analysis.model),
        "frequency_summary": frequency_summary(frequency, analysis.model),
        "frequency_notes": (SPREAD_NOTE, *frequency.notices),
    }


def _validation(analysis: Analysis) -> dict[str, Any]:
    if (validation := analysis.cross_validation) is None:
        return {}
    return {
        "validation_figure": choice_figure(validation, analysis.choice, 400),
        "comparison": comparison_summary(validation, analysis.choice),
        "standings": standings(validation),
    }


def _paths(analysis: Analysis) -> dict[str, go.Figure]:
    if analysis.l0_path is None and analysis.l1_path is None:
        return {}
    chosen = analysis.model if analysis.choice is None else analysis.choice.source
    return path_figures(problem_of(analysis.dataset), analysis.l0_path, analysis.l1_path, chosen)


def _steps(analysis: Analysis) -> pd.DataFrame:
    path = analysis.l0_path
    assert path is not None
    table = l0_path_table(path).iloc[1:, :2].set_axis(["size", "δ"], axis="columns")
    table["variables"] = [", ".join(step.named_coef) for step in path.steps]
    table["what is proved"] = [step.claim for step in path.steps]
    return table


def _settings(analysis: Analysis) -> dict[str, Any]:
    data = analysis.dataset
    shown: dict[str, Any] = {"Intercept": data.fit_intercept, "Unit-norm columns": data.standardize}
    if (validation := analysis.cross_validation) is not None:
        settings = validation.settings
        shown |= {
            "Methods": [METHODS[method] for method in settings.methods],
            "Folds": settings.folds,
            "Seed": settings.seed,
            "Largest size": "each method's own" if settings.extended else settings.max_size,
            "Ridge": "chosen for each method" if settings.ridge == "auto" else settings.ridge,
            "A group of columns counts as one": bool(settings.column_groups),
            "Box": settings.box,
            "Time limit (s)": settings.time_limit,
            "Forced in": [data.names[j] for j in settings.force_in],
            "Forced out": [data.names[j] for j in settings.force_out],
            "Weighted rows": validation.sample_weight is not None,
        }
    if analysis.model is not None and analysis.model.ridge:
        shown["The model's ridge"] = analysis.model.ridge
    if analysis.choice is not None and analysis.choice.sigma is not None:
        shown["σ"] = analysis.choice.sigma
    return shown | dict(analysis.settings)


def _figure_json(figure: go.Figure) -> str:
    return plotly.io.to_json(figure.update_layout(template="plotly_white"))


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple | list):
        return ", ".join(map(str, value)) or "none"
    if isinstance(value, float):
        return f"{value:.6g}" if math.isfinite(value) else "none"
    return "none" if value is None else str(value)
