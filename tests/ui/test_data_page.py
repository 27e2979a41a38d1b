"""The Data page without a browser: what chooses data, and what only looks."""

from ddsviz.data import generators
from ddsviz.ui.runner import Job
from tests.ui.test_pages import labelled, small, visit, words

CELLS = "dose,gain\n1,2\n2,5\n4,6\n5,9\n"


def source(app, name):
    labelled(app.get("button_group"), "Source").set_value(name).run()
    assert not app.exception
    return app


def test_looking_at_another_source_keeps_the_data_and_choosing_it_keeps_the_work():
    app = visit("data", None)
    workspace = app.session_state["workspace"]
    source(app, "Generate")
    assert workspace.dataset is None
    source(app, "Paste").text_area[0].set_value(CELLS).run()
    mine = workspace.dataset
    work = workspace.for_data.jobs["validation"] = Job("tab", None)
    for name in ("Sample", "Generate", "Upload"):
        assert "still use Pasted cells" in words(source(app, name))
    assert "4 rows and 1 predictor" in words(source(app, "Paste")) and workspace.dataset is mine

    labelled(source(app, "Sample").selectbox, "Sample").set_value("hitters").run()
    assert workspace.dataset.name == "Hitters" and not workspace.for_data.jobs
    labelled(source(app, "Paste").button, "Use these data").click().run()
    assert workspace.for_data.jobs == {"validation": work} and not work.stop.is_set()


def test_the_data_of_a_saved_analysis_have_no_controls_and_can_be_returned_to():
    app = visit("data", None)
    workspace, saved = app.session_state["workspace"], small()
    workspace.use(saved)
    assert "came from a saved analysis" in words(app.run())
    assert not app.toggle and not app.selectbox
    labelled(source(app, "Sample").button, "Use these data").click().run()
    assert workspace.dataset.name == "Diabetes"
    labelled(source(app, "Opened").button, "Use these data").click().run()
    assert workspace.dataset is saved and "12 rows and 3 predictors" in words(app)


def test_generated_data_from_a_link_come_with_their_own_controls():
    app = visit("data", generators.example_1(n=7))
    assert "7 rows and 8 predictors" in words(app)
    labelled(app.number_input, "Seed").set_value(2).run()
    assert app.session_state["workspace"].dataset.code == generators.example_1(7, seed=2).code
