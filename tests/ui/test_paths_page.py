"""The Paths page's examples, link, slider and tables."""

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from ddsviz.data.dataset import Dataset
from ddsviz.data.samples import load_sample
from ddsviz.output.figures.text import rounded
from ddsviz.ui.paths import solving
from ddsviz.ui.paths.views import VIEWS
from ddsviz.ui.workspace import Workspace
from tests.ui.test_found import poor_path
from tests.ui.test_pages import APP, finish, labelled, small, visit, words


def follow(**link):
    app = AppTest.from_file(str(APP), default_timeout=300)
    app.session_state["workspace"] = Workspace()
    app.switch_page("pages/paths.py").query_params.update(link)
    return finish(app.run())


@pytest.mark.parametrize(
    ("link", "sizes"),
    [
        ({}, "5 variables and ℓ1 uses 11"),
        ({"example": "figure-1-left"}, "2 variables and ℓ1 uses 9"),
        ({"example": "figure-1-middle"}, "2 variables and ℓ1 uses 5"),
        ({"example": "figure-1-right"}, "2 variables and ℓ1 uses 4"),
    ],
)
def test_each_example_opens_on_a_proved_difference(link, sizes):
    said = words(follow(**link))
    assert f"ℓ0 uses {sizes}." in said and "No smaller model meets this δ." in said
    assert "not proved" not in said


@pytest.mark.parametrize("view", VIEWS)
def test_a_link_restores_delta_and_the_view(view):
    app = follow(sample="diabetes", delta="100", view=view)
    assert labelled(app.number_input, "δ").value == 100
    assert app.segmented_control[0].value == view and app.get("vega_lite_chart")


def test_the_slider_ends_where_the_charts_do_and_the_table_hides_no_row():
    app = visit("paths", load_sample("hitters"))
    labelled(app.number_input, "Largest model").set_value(12).run()
    path = finish(app).session_state["workspace"].for_data.jobs["paths-l0"].result
    ends = [rounded(path.delta_max), rounded(path.steps[-1].delta)]
    for delta in (0.0, 2 * path.delta_max):
        notches = labelled(app.number_input, "δ").set_value(delta).run().select_slider[0].options
        assert [notches[0], notches[-1]] == ends
    app.select_slider[0].set_value(len(notches) - 1).run()
    assert "ℓ0 uses 12 variables" in words(app)
    assert not app.dataframe and (app.table[0].value["ℓ0"] != "").sum() == 13


def test_paths_shows_the_better_models_that_choose_a_model_found(monkeypatch):
    monkeypatch.setattr(solving, "solve_l0_path", lambda problem, *_: poor_path(problem))
    app = visit("paths", small(4))
    assert list(app.table[-1].value["in"]) == ["v3"]
    finish(app.switch_page("pages/choose.py").run())
    steps = finish(app.switch_page("pages/paths.py").run()).table[-1].value
    assert steps["in"][0] == "v0" and set(steps["proof"]) == {"optimal"}


def test_names_stay_text_in_the_tables():
    X = pd.DataFrame(np.random.default_rng(0).normal(size=(12, 2)), columns=["**a**", "$x$"])
    app = visit("paths", Dataset("Odd", X, X.sum(axis=1).rename("y")))
    assert {r"\*\*a\*\*", r"\$x\$"} <= set(app.table[0].value["variable"])
