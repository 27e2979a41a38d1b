"""Live solve and Race without a browser: their examples, links, replay and verdicts."""

import math
import sys

import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

import ddsviz
from ddsviz.core.results import Progress
from ddsviz.data.samples import load_sample
from ddsviz.solvers.milo.confirm import CHECKING
from ddsviz.ui.live import replay
from ddsviz.ui.live.runs import LiveSettings, Snapshot, closing_time, last_bounds, own_trace
from ddsviz.ui.live.timeline import Timeline
from ddsviz.ui.race.examples import EXAMPLES
from ddsviz.ui.runner import Job
from ddsviz.ui.workspace import Workspace
from tests.ui.test_pages import APP, finish, labelled, words


def follow(page, data=None, **link):
    app = AppTest.from_file(str(APP), default_timeout=300)
    app.session_state["workspace"] = Workspace(dataset=data)
    app.query_params.update(link)
    return finish(app.switch_page(f"pages/{page}.py").run())


def press(app, label):
    return finish(labelled(app.button, label).click().run())


def results(app):
    return [job.result for job in app.session_state["workspace"].for_data.jobs.values()]


def ended_run(solver, *rows):
    """Each row is seconds, upper, lower, the bound with no box, the box and perhaps a phase."""
    reports = tuple(
        Progress(
            seconds=seconds, upper=upper, lower=lower, unconditional_bound=floor, box=box,
            assumptions=(str(box),) * math.isfinite(box), phase="".join(phase), model=None,
            solver=solver, nodes=0,
        )
        for seconds, upper, lower, floor, box, *phase in rows
    )  # fmt: skip
    job = Job("tab", LiveSettings(solver, 1.0, 60))
    job.report(Snapshot(reports[-1], reports))
    job.ended.set()
    return job


def test_a_replay_tells_each_change_and_nothing_that_came_later():
    inf = math.inf
    slow = ended_run(
        "highs",
        *[(0, inf, 1, 1, inf), (1, 6, 3, 1, 2), (3, 5, 1, 1, 4), (4, 5, 5, 1, 4)],
        *[(4, 5, 1, 1, inf, CHECKING), (4, 4, 4, 4, inf, CHECKING)],
    )
    quick = ended_run(
        "builtin", (0.5, 4, 1, 1, inf), (1.5, 4, 4, 1, 3), (2, 4, 4, 2, 3), (2.5, 4, 4, 4, inf)
    )
    timeline = Timeline([slow, quick])
    assert [timeline.story(place) for place in range(len(timeline.steps))] == [
        "At 0 s: HiGHS starts.",
        "At 0.5 s: Built-in search starts and finds a model of 4 variables.",
        "At 1.0 s: HiGHS finds a model of 6 variables, assumes a box of 2 and rules out fewer "
        "than 3 variables in the box.",
        "At 1.5 s: Built-in search assumes a box of 3 and rules out fewer than 4 variables in "
        "the box.",
        "At 2.0 s: Built-in search rules out fewer than 2 variables, in any box.",
        "At 2.5 s: Built-in search no longer needs its box.",
        "At 2.5 s: Built-in search ends.",
        "At 3.0 s: HiGHS finds a model of 5 variables and starts afresh in a box of 4.",
        "At 4.0 s: HiGHS rules out fewer than 5 variables in the box.",
        "At 4.0 s: The check of HiGHS drops its box.",
        "At 4.0 s: The check of HiGHS finds a model of 4 variables and rules out fewer than 4 "
        "variables.",
        "At 4.0 s: HiGHS ends.",
    ]
    assert timeline.moments(0)[1].snapshot is None
    first, second = timeline.moments(6)
    assert (first.ended, second.ended, first.snapshot.progress.box) == (False, True, 2)
    assert first.snapshot.trace.iloc[1:].to_numpy().tolist() == [[1, 6, 3], [2.5, 6, 3]]


def test_the_replay_shows_a_box_until_it_is_removed_and_plays_to_the_end(monkeypatch):
    app = follow("live", solvers="builtin", delta="104.4")
    (fit,) = results(press(app, "Start"))
    assert fit.size == 5 and app.query_params["example"] in ("meet", ["meet"])
    last, boxed = app.slider[0].value, []
    for step in range(last - 4, last):
        app.slider[0].set_value(step).run()
        assert "Optimal" not in words(app) and "Best models so far" in words(app)
        boxed += ["In a box of" in words(app)]
    assert boxed[0] and not boxed[-1]

    monkeypatch.setattr(replay, "PACE", 1e-9)
    labelled(app.button, "Play").click().run()
    assert app.slider[0].value == last and "Optimal: no smaller model" in words(app)
    monkeypatch.setattr(replay, "PACE", 1e3)
    press(app, "Replay")
    assert app.slider[0].value == 1 and "upper **–**" in words(app)
    press(app, "Pause")
    assert press(app, "Start again").slider[0].value == app.slider[0].max


def test_a_gap_that_opens_again_was_not_closed():
    trace = pd.DataFrame(
        {"seconds": range(5), "upper": [None, 4, 4, 3, 3], "lower": [1, 4, 2, 3, 3]}
    )
    assert [closing_time(trace[:rows]) for rows in range(6)] == [None, None, 1, None, 3, 3]


def test_a_link_restores_the_race_and_its_heuristics_state_theorem_5():
    app = follow("race", example="does-not-pay", delta="20", view="heuristics")
    assert "Theorem 5.**" in words(press(app, "Run all three"))
    assert results(app)[0].exact.delta == 20
    assert len({example.name for example in EXAMPLES}) == len(EXAMPLES)


def test_best_subset_says_what_it_needs_or_that_its_problem_differs(monkeypatch):
    data = load_sample("diabetes")
    with monkeypatch.context() as hidden:
        hidden.setitem(sys.modules, "gurobipy", None)
        app = follow("race", data, compare="subset")
        assert "pip install gurobipy" in words(app)
        assert labelled(app.button, "Start the race").disabled
    pytest.importorskip("gurobipy")
    fit, subset = results(press(app.run(), "Start the race"))
    assert subset.closed and set(subset.model.variables) == {"sex", "bmi", "bp", "s3", "s5"}
    assert fit.status.proved and "A different problem" in words(app)


def test_a_model_of_last_resort_is_not_credited_to_the_solver():
    data = load_sample("diabetes")
    fit = ddsviz.fit_l0(data.X, data.y, 95, "highs", warm_start=None, stop=lambda: True)
    assert fit.size >= 5 and "The solver found no model" in fit.notices[-1]
    assert last_bounds(own_trace(fit)) == (math.inf, 1)
