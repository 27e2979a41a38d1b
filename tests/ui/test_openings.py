"""Home and the lessons' steps need no solver."""

import json
import threading
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from ddsviz.solvers import warmup
from ddsviz.ui import openings, server
from ddsviz.ui.lessons import geometry
from ddsviz.ui.lessons.course import LESSONS, Place
from ddsviz.ui.workspace import Workspace

SAVED = json.loads(openings.FILE.read_bytes())


def leaves(node, place=""):
    if not isinstance(node, dict | list):
        return {place: node}
    parts = node.items() if isinstance(node, dict) else enumerate(node)
    return {k: v for key, part in parts for k, v in leaves(part, f"{place}/{key}").items()}


def test_the_saved_scenes_are_what_the_solver_finds():
    advice = "Save them again with `python -m ddsviz.ui.lessons`."
    assert leaves(SAVED) == {
        place: pytest.approx(value, rel=1e-6, abs=1e-9) if isinstance(value, float) else value
        for place, value in leaves(openings.solve_all()).items()
    }, advice
    assert {key: openings.encode(openings.decode(node)) for key, node in SAVED.items()} == SAVED


@pytest.fixture
def compiling(monkeypatch):
    """A server whose solver is not ready. Waiting for it, or using it, fails."""
    monkeypatch.setattr(server, "start", lambda: None)
    monkeypatch.setattr(server, "is_compiling", lambda: True)
    monkeypatch.setattr(server, "wait_for_kernels", lambda: 1 / 0)
    monkeypatch.setattr(warmup, "_ready", threading.Event())
    monkeypatch.setattr(warmup, "_run_kernels", lambda *halves: 1 / 0)
    monkeypatch.setattr(warmup, "_can_delegate", lambda: False)


@pytest.mark.parametrize("lesson", [None, "proof"])
def test_a_page_draws_its_chart_while_the_solver_compiles(compiling, lesson):
    app = AppTest.from_file(Path(__file__).parents[2] / "app.py", default_timeout=60)
    app.session_state["workspace"] = Workspace()
    if lesson is not None:
        app.query_params["lesson"] = lesson
        app.switch_page("pages/lessons.py")
    app.run()
    assert not app.exception and not app.error
    assert app.title[0].value.startswith(LESSONS[lesson].question if lesson else "ddsviz")
    assert app.get("vega_lite_chart")


def test_the_whole_lecture_can_be_given_while_the_solver_compiles(compiling):
    places = [Place()]
    while after := places[-1].beside(1):
        assert after.beside(-1) == places[-1]
        places.append(after)
    assert list(dict.fromkeys(place.name for place in places)) == list(LESSONS)
    assert len({place.slide().conclusion for place in places}) == len(places)


def test_any_other_scene_waits_for_the_solver(compiling, monkeypatch):
    monkeypatch.setattr(server, "wait_for_kernels", lambda: {}["waited"])
    with pytest.raises(KeyError, match="waited"):
        geometry.geometry(0.1, 0.5)
