"""The Simulation page without a browser: links, and presets of several designs."""

from dataclasses import replace

from streamlit.testing.v1 import AppTest

from ddsviz.stats.study.presets import PRESETS
from ddsviz.stats.study.settings import CustomDesign, StudySettings
from ddsviz.ui.workspace import Workspace
from tests.ui.test_pages import APP, labelled, words


def follow(**link):
    app = AppTest.from_file(str(APP), default_timeout=300)
    app.session_state["workspace"] = Workspace()
    app.switch_page("pages/simulation.py").query_params.update(link)
    return app.run()


def press(app, label):
    labelled(app.button, label).click().run()
    jobs = list(app.session_state["workspace"].for_tab.jobs.values())
    assert all(job.ended.wait(300) for job in jobs) and not app.run().exception
    return jobs[-1].result


def test_a_preset_runs_each_design_survives_a_look_at_another_and_resumes(monkeypatch):
    small = StudySettings(design=CustomDesign(30, 6, 2), methods=("L1-DS", "Best subset"))
    studies = (replace(small, snr=100), replace(small, snr=200))
    monkeypatch.setitem(PRESETS, "mcp", PRESETS["mcp"]._replace(studies=studies))
    app = follow(preset="mcp", view="selection_error", replications="1")
    first = press(app, "Start")
    assert "Of 2 designs, the least median selection error" in words(app)
    assert "**Best subset** on 2" in words(app)
    labelled(app.selectbox, "Study").set_value("opposed").run()
    assert "Press **Start**" in words(app)
    labelled(app.selectbox, "Study").set_value("mcp").run()
    labelled(app.number_input, "Local cores").set_value(1)
    labelled(app.number_input, "Replications").set_value(2).run()
    for before, after in zip(first, press(app, "Resume"), strict=True):
        assert after.replications[0] is before.replications[0] and not after.missing


def test_a_link_restores_a_study_of_your_own_and_its_faults_are_named():
    link = {"preset": "own", "n": "20", "p": "5", "k": "2", "methods": "Lasso", "redraw_x": "0"}
    (study,) = press(follow(**link, replications="1"), "Start")
    design = CustomDesign(20, 5, 2, 0.5)
    wanted = StudySettings(design=design, methods=("Lasso",), replications=1, extend_grid=True)
    assert study.settings == wanted
    assert "k must be at most 5" in words(follow(**link | {"k": "9"}))
    assert "Choose from opposed" in words(follow(preset="mipgo"))
