"""The Choose a model page, without a browser."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

import ddsviz
from ddsviz.data.dataset import Dataset
from ddsviz.output.export.archive import analysis_bytes
from ddsviz.ui.workspace import Workspace
from tests.tables import houses
from tests.ui.test_pages import finish, labelled, visit, words
from tests.ui.test_pages import small as other_data


@pytest.fixture(scope="module")
def data(small):
    X, y = small.draw(0, n=100, p=5, noise=0.3)
    return Dataset("Small", pd.DataFrame(X, columns=list("abcde")), pd.Series(y, name="y"))


def coefficients(app):
    """The chosen model's table, whose cells are Markdown with five figures."""
    cells = app.table[0].value.map(lambda cell: cell.replace("\\", "").replace(",", ""))
    return cells.set_index("variable")["coefficient"].astype(float)


def jobs_of(app):
    return dict(app.session_state["workspace"].for_data.jobs)


def test_changing_the_choice_never_searches_again(data):
    app = visit("choose", data)
    started = jobs_of(app)
    labelled(app.selectbox, "Chosen by").set_value("size").run()
    labelled(app.number_input, "Size").set_value(5).run()
    design = np.c_[np.ones(100), data.X]
    np.testing.assert_allclose(coefficients(app), np.linalg.lstsq(design, data.y)[0], rtol=1e-4)
    labelled(app.number_input, "Size").set_value(9).run()
    assert "has no model at size 9" in words(app) and not app.table
    labelled(app.selectbox, "Method").set_value("lasso")
    labelled(app.selectbox, "Chosen by").set_value("theorem").run()
    assert "for Lasso at δ" in words(app) and "Optimal" not in words(app)
    assert jobs_of(app) == started and not app.exception


def test_new_settings_take_effect_on_the_button_and_drop_old_answers(data):
    app = visit("choose", data)
    finish(labelled(app.button, "Test each variable").click().run())
    assert "3 indispensable" in words(app)
    labelled(app.multiselect, "In every model").set_value(["e"])
    labelled(app.multiselect, "Methods").set_value(["l1"])
    labelled(app.selectbox, "Compare over").set_value("delta").run()
    assert "The settings have changed" in words(app)
    finish(labelled(app.button, "Cross-validate").click().run())
    assert "for ℓ1 at δ" in words(app) and "3 indispensable" not in words(app)
    assert "e" in coefficients(app)
    labelled(app.multiselect, "In no model").set_value(["e"])
    finish(labelled(app.button, "Cross-validate").click().run())
    assert "forced both in and out" in words(app) and not app.table


def test_a_constant_response_gets_the_empty_model(data):
    app = visit("choose", Dataset("Flat", data.X, data.y * 0 + 2))
    assert "picks 0 variables" in words(app) and "The response is constant" in words(app)


def reopen(analysis):
    app = AppTest.from_file(str(Path(__file__).parents[2] / "app.py"), default_timeout=300)
    app.session_state["workspace"] = Workspace(dataset=other_data())
    app.switch_page("pages/choose.py").run()
    app.file_uploader[0].upload("a.ddsviz", analysis_bytes(analysis)).run()
    assert not app.exception and not jobs_of(app)
    return app


def test_a_reopened_analysis_shows_its_settings_and_its_choice(data):
    validation = ddsviz.cross_validate(data, over="delta", folds=3, seed=7, force_in=["d"])
    for choice in (validation.at("l1", delta=2.0), validation.choose("l0", "theorem")):
        app = reopen(ddsviz.Analysis(data, cross_validation=validation, choice=choice))
        shown = coefficients(app).iloc[1:]
        assert shown.to_dict() == pytest.approx(choice.model.named_coef, rel=1e-4)
        assert labelled(app.number_input, "Seed").value == 7
        assert labelled(app.multiselect, "In every model").value == ["d"]


def test_a_single_fit_or_a_path_reopens_too(data):
    fit = ddsviz.fit_l0(data.X, data.y, 2.0)
    app = reopen(ddsviz.Analysis(data, fit))
    assert fit.claim in words(app)
    finish(labelled(app.button, "List them").click().run())
    assert "This is about the chosen model" in words(app)
    app = reopen(ddsviz.Analysis(data, l0_path=ddsviz.l0_path(data.X, data.y)))
    assert "ℓ0 path (CSV)" in [button.label for button in app.download_button]


def test_the_test_set_is_scored_on_a_click_and_each_further_model_is_counted():
    plan = ddsviz.Preparation(
        "SalePrice", predictors=("Overall Qual", "Gr Liv Area"), test_share=0.25
    )
    app = visit("choose", ddsviz.prepare(houses(), plan))
    assert "On the 300 fitted rows" in words(app) and "On the 100 test rows" not in words(app)
    labelled(app.button, "Score the 100 test rows").click().run()
    assert "On the 100 test rows" in words(app) and "have now been scored" not in words(app)
    labelled(app.selectbox, "Chosen by").set_value("size").run()
    labelled(app.number_input, "Size").set_value(1).run()
    assert "On the 100 test rows" not in words(app)
    labelled(app.button, "Score the 100 test rows").click().run()
    assert "2 models have now been scored" in words(app)


def test_every_coefficient_is_shown_however_many_there_are():
    app = visit("choose", ddsviz.load_sample("diabetes"))
    labelled(app.selectbox, "Chosen by").set_value("size").run()
    for size in (8, 10):
        labelled(app.number_input, "Size").set_value(size).run()
        assert len(coefficients(app)) == size + 1


def test_a_better_model_from_another_page_replaces_the_pages_own(data):
    app = visit("choose", data)
    job = jobs_of(app)["choose-validation"]
    good, paths = job.result, job.result.paths
    labelled(app.selectbox, "Chosen by").set_value("size").run()
    labelled(app.number_input, "Size").set_value(1).run()
    best = coefficients(app)
    assert "e" not in best

    # A run that found only a poor model of this size, while the page's store knows the best.
    poor = ddsviz.fit_l0_size(data.X, data.y, 1, force_in=["e"], ridge=good.ridge("l0"))
    steps = (replace(poor, status=ddsviz.Status.STOPPED), *paths.l0.steps[1:])
    job.result = replace(
        good, paths=replace(paths, l0=replace(paths.l0, steps=steps, complete=False))
    )
    assert coefficients(app.run()).equals(best)
