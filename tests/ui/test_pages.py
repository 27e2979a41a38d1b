"""The pages without a browser: what they say about awkward data, and when they solve."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from ddsviz.data.dataset import Dataset
from ddsviz.data.samples import load_sample
from ddsviz.ui.workspace import Workspace

APP = Path(__file__).parents[2] / "app.py"


def visit(page, data):
    app = AppTest.from_file(str(APP), default_timeout=300)
    app.session_state["workspace"] = Workspace(dataset=data)
    return finish(app.switch_page(f"pages/{page}.py").run())


def finish(app):
    for job in app.session_state["workspace"].for_data.jobs.values():
        assert job.ended.wait(300)
    app.run()
    assert not app.exception
    return app


def settled(app):
    """One job's end may let the page start the next, so go on until it starts none."""
    awaited = None
    while awaited != (jobs := list(app.session_state["workspace"].for_data.jobs.values())):
        awaited = jobs
        finish(app)
    return app


def words(app):
    kinds = (app.markdown, app.caption, app.info, app.success, app.warning, app.error)
    return " ".join(item.value for kind in kinds for item in kind).replace("\\", "")


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


def small(p=3, constant=False, scale=1.0):
    X = pd.DataFrame(np.random.default_rng(0).standard_normal((12, p))).add_prefix("v")
    y = np.ones(12) if constant else scale * (X["v0"] + 0.1 * np.arange(12))
    return Dataset("Small", X, pd.Series(y, name="y"))


def test_changing_the_view_of_the_paths_never_solves_again():
    app = visit("paths", load_sample("diabetes"))
    jobs = dict(app.session_state["workspace"].for_data.jobs)
    labelled(app.number_input, "δ / δ_max").set_value(0.25).run()
    assert "ℓ0 uses 2 variables and ℓ1 uses 4" in words(app)
    assert labelled(app.number_input, "δ").value == pytest.approx(0.25 * 949.43526)
    app.select_slider[0].set_value(60).run()
    assert labelled(app.number_input, "δ / δ_max").value == pytest.approx(0.1)

    labelled(app.toggle, "Polish").set_value(True).run()
    cells = app.table[0].value.set_index("variable")["ℓ0"].str.replace(r"[\\,]", "", regex=True)
    shown = cells[cells != ""].astype(float)
    data = load_sample("diabetes")
    design = np.c_[data.X[shown.index[:-1]], np.ones(len(data.y))]
    assert list(shown) == pytest.approx(list(np.linalg.lstsq(design, data.y)[0]), rel=1e-4)
    assert app.session_state["workspace"].for_data.jobs == jobs


@pytest.mark.parametrize("data", [small(1), small(scale=1e8), small(scale=1e-8)])
def test_paths_at_the_extremes_of_delta(data):
    app = visit("paths", data)
    labelled(app.number_input, "δ / δ_max").set_value(5.0).run()
    assert "ℓ0 uses 0 variables and ℓ1 uses 0" in words(app)
    labelled(app.number_input, "δ").set_value(0.0).run()
    assert f"ℓ0 uses {data.X.shape[1]} variable" in words(app)
    assert not app.exception


def test_below_the_last_step_the_page_says_how_to_go_on():
    app = visit("paths", small())
    labelled(app.number_input, "Largest model").set_value(1).run()
    labelled(finish(app).number_input, "δ").set_value(0.0).run()
    assert "raise the largest model" in words(app) and "ℓ1 uses 3 variables" in words(app)


def test_a_constant_response_is_named():
    assert "The response is constant" in words(visit("paths", small(constant=True)))
    app = visit("live", small(constant=True))
    finish(labelled(app.button, "Start").click().run())
    assert "The response is constant" in words(app) and "upper **0** · lower **0**" in words(app)


def test_a_solver_s_refusal_is_a_message_and_changed_settings_are_pointed_out():
    app = visit("live", small())
    labelled(app.number_input, "Box").set_value(1e-6)
    finish(labelled(app.button, "Start").click().run())
    assert "Use a larger box" in words(app) and "settings have changed" not in words(app)
    labelled(app.number_input, "Target gap (%)").set_value(10.0).run()
    assert "settings have changed" in words(app)
