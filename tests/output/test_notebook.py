import html
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import ddsviz
from ddsviz.output.figures.path_focus import BACKGROUND
from ddsviz.output.notebook import MOST_ROWS


@pytest.fixture(scope="module")
def results(analysis):
    X, y = analysis.dataset.X, analysis.dataset.y
    fit = ddsviz.fit_l0(X, y, 2.0)
    return {
        "fit": fit, "polished": ddsviz.polish(X, y, fit), "l1 fit": ddsviz.fit_l1(X, y, 2.0),
        "l0": ddsviz.l0_path(X, y), "l1": ddsviz.l1_path(X, y), "choice": analysis.choice,
        "roles": analysis.roles,
    }  # fmt: skip


def test_results_are_tables_in_which_names_stay_text(results, awkward):
    for result in results.values():
        page = result._repr_html_()
        assert "<table" in page and "<script" not in page and "mathjax_ignore" in page
        assert html.escape(awkward[0]) in page
        assert html.escape(getattr(result, "claim", "")) in page
    assert f"{results['fit'].intercept:.6g}" in results["fit"]._repr_html_()


def test_a_cross_validation_shows_each_method_s_best_and_plots_its_errors(analysis):
    validation = analysis.cross_validation
    assert f"{validation.choose(rule='min').error:.6g}" in validation._repr_html_()
    for method, curve in zip(validation.settings.methods, validation.plot().data, strict=True):
        np.testing.assert_array_equal(curve.y, validation.mean(method))
    assert "chosen" in [note.text for note in validation.plot(analysis.choice).layout.annotations]
    with pytest.raises(ddsviz.InputError, match="choose"):
        validation.plot("l0")


def test_a_long_table_says_that_it_is_cut():
    p = 2 * MOST_ROWS
    names = tuple(f"v{j}" for j in range(p))
    model = ddsviz.LinearModel(coef=np.ones(p), intercept=0.0, support=np.arange(p), names=names)
    assert f"The first {MOST_ROWS} of {p + 1} rows" in model._repr_html_()


def test_a_fit_plots_its_bounds_under_its_claim(results):
    fit = results["fit"]
    figure = fit.plot()
    assert [bound.y[-1] for bound in figure.data] == [fit.size, fit.lower_bound]
    assert figure.layout.title.text == fit.claim


@pytest.mark.parametrize("kind", ["l0", "l1"])
def test_a_path_plots_the_model_at_delta_in_front(results, analysis, kind):
    X, path, delta = analysis.dataset.X, results[kind], 9.0
    model = path.step_at(delta) if kind == "l0" else path.model_at(delta)
    assert 1 < model.size < X.shape[1] - 1
    lengths = np.linalg.norm(X - X.mean(), axis=0)
    for given, scale in ((None, 1.0), (X, lengths), (X.iloc[:, ::-1], lengths)):
        figure = path.plot(given, delta=delta)
        named = sorted(label.y for label in figure.layout.annotations)
        assert named == pytest.approx(sorted((model.coef * scale)[model.support]))
        colours = [line.line.color for line in figure.data if line.line.color != BACKGROUND]
        assert len(set(colours)) == len(colours) == model.size
    assert "<script" not in "".join(label.text for label in path.plot().layout.annotations)
    with pytest.raises(ddsviz.InputError, match="X has 2 columns"):
        path.plot(X.iloc[:, :2])


@pytest.mark.parametrize("trace", [ddsviz.l0_path, ddsviz.l1_path])
def test_an_empty_path_is_shown_but_not_plotted(trace):
    path = trace(np.eye(4), np.ones(4))
    assert "The response is constant" in path._repr_html_()
    with pytest.raises(ddsviz.InputError, match="nothing to plot"):
        path.plot()


def test_results_load_without_the_code_that_draws_them():
    script = (
        "import sys, ddsviz; ddsviz.L0Fit; "
        "assert not {'ddsviz.output', 'plotly.graph_objs._figure'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, cwd=Path(__file__).parents[2])
