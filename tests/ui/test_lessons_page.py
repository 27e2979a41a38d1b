"""Finding a place in the lessons: by a link, the buttons and the controls."""

from pathlib import Path
from urllib.parse import parse_qsl

import pytest
from streamlit.testing.v1 import AppTest

from ddsviz.ui import server
from ddsviz.ui.lessons.course import LESSONS, Place
from ddsviz.ui.lessons.page import PLACE
from ddsviz.ui.workspace import Workspace


@pytest.fixture
def follow(monkeypatch):
    monkeypatch.setattr(server, "start", lambda: None)

    def open_link(query):
        app = AppTest.from_file(Path(__file__).parents[2] / "app.py", default_timeout=60)
        app.session_state["workspace"] = Workspace()
        app.query_params.update(parse_qsl(query))
        app.switch_page("pages/lessons.py").run()
        assert not app.exception and not app.error
        return app

    return open_link


def place_of(app):
    return app.session_state["workspace"].shelf(False).values.get(PLACE.name, Place())


@pytest.mark.parametrize(
    ("query", "place"),
    [
        ("", Place("problem")),
        # As the first releases wrote them.
        ("delta=1.0&rho=0.30000000000000004", Place("geometry", 1, {"delta": 1, "rho": 0.3})),
        (
            "lesson=l1-fails&design=Example+1′&r=0.5",
            Place("l1-fails", 1, {"design": "Example 1′", "r": 0.5}),
        ),
        ("lesson=thresholding&threshold=0.0&delta=0.1", Place("thresholding", 1, {"threshold": 0})),
        ("lesson=oracle&n=1024", Place("oracle", 1, {"n": 1024})),
        ("lesson=proof&fit=0.05&step=30", Place("proof", 30, {"fit": 0.05})),
        ("lesson=6&box=4", Place("box", 1, {"box": 4})),
    ],
)
def test_a_link_opens_its_lesson_and_settings(follow, query, place):
    app = follow(query)
    assert place_of(app) == place and not app.warning
    assert app.title[0].value == place.lesson.question


def test_the_first_lessons_keep_their_numbers():
    assert list(LESSONS)[1:7] == ["geometry", "l1-fails", "thresholding", "oracle", "proof", "box"]


@pytest.mark.parametrize(
    ("query", "name", "cause"),
    [
        ("lesson=nine", "problem", "Choose from problem, geometry"),
        ("lesson=box&box=nan", "box", "It must be a number"),
        ("lesson=oracle&n=100", "oracle", "Choose from 16, 32"),
        ("lesson=proof&step=99", "proof", "It must be at most 10"),
    ],
)
def test_a_bad_link_says_what_was_left_out(follow, query, name, cause):
    app = follow(query)
    assert place_of(app) == Place(name)
    assert cause in app.warning[0].value.replace("\\", "")


def test_a_step_takes_back_only_the_controls_that_it_sets(follow):
    app = follow("lesson=l1-fails&tau=0.4&r=0.9")
    app.button("lesson-next").click().run()
    assert app.select_slider[0].value == 0.25
    app.button("lesson-next").click().run()
    assert app.select_slider[0].value == 0.9
    assert place_of(follow("lesson=l1-fails&step=3&r=0.9")) == place_of(app)


def test_a_shorter_proof_starts_again():
    assert Place("proof", 10).setting("fit", 0.25) == Place("proof", 1, {"fit": 0.25})


def test_delta_falls_along_every_slider():
    controls = [control for lesson in LESSONS.values() for control in lesson.controls.values()]
    deltas = [list(control.options) for control in controls if control.label == "δ"]
    assert deltas and all(options == sorted(options, reverse=True) for options in deltas)
