"""The Error bounds page shows the grade that the theory gives, and names what it rests on."""

import math
from dataclasses import replace

import numpy as np
import pytest

from ddsviz.data.generators import type_synth
from ddsviz.stats.theory.restricted import Bracket
from ddsviz.ui.bounds.examples import EXAMPLES
from ddsviz.ui.bounds.page import VIEWS
from tests.stats.theory.test_promise import hidden, judge
from tests.ui.test_pages import finish, labelled, settled, visit, words

DATA = type_synth(60, 6, 2, 0.2, 30)


def views(app):
    for name in VIEWS:
        yield name, words(finish(labelled(app.selectbox, "View").set_value(name).run()))


def test_a_guarantee_needs_both_assertions_and_names_them():
    app = settled(visit("bounds", hidden(DATA)))
    assert "Conditional: probability ≥ 57.8%" in words(app)
    assert not any("Guaranteed" in text for _, text in views(app))
    labelled(app.selectbox, "View").set_value("bounds")
    labelled(app.number_input, "True size s*").set_value(3).run()
    assert "Guaranteed" not in words(finish(app))
    text = words(settled(labelled(app.number_input, "Noise σ").set_value(0.04).run()))
    assert "Guaranteed with probability ≥ 57.8%" in text
    assert "s* ≤ 3 (**your assumption**)" in text and "σ ≤ 0.04 (**your assumption**)" in text
    text = words(settled(labelled(app.number_input, "Noise σ").set_value(0.01).run()))
    assert "Guaranteed" not in text and "The data contradict your σ" in text


def test_every_view_of_known_data_draws_and_a_yes_no_response_is_refused():
    app = settled(visit("bounds", DATA))
    badged = {name for name, text in views(app) if "Guaranteed with probability ≥ 57.8%" in text}
    assert badged == {"bounds", "rivals", "stopped"}

    app = visit("bounds", replace(hidden(DATA), y=1.0 * (DATA.y > 0)))
    labelled(app.number_input, "True size s*").set_value(6)
    text = words(settled(labelled(app.number_input, "Noise σ").set_value(0.5).run()))
    assert "Guaranteed" not in text and "no more than two values" in text


@pytest.mark.parametrize("seed", range(1, 4))
def test_the_first_two_examples_make_their_points_with_other_seeds(seed):
    strong, correlated = (
        judge(example.load(seed=seed), a=example.settings["bounds-a"]) for example in EXAMPLES[:2]
    )
    assert strong.grade == correlated.grade == "guaranteed"
    # Gershgorin's bound on γ, and a witness for it, need no search.
    Q = np.abs(strong.problem.X.T @ strong.problem.X)
    floor = math.sqrt(2 - np.sort(Q, axis=1)[:, -4:].sum(axis=1).max())
    bound = strong.bounds({4: Bracket(floor, 1.0)}).prediction
    assert not bound.capped and bound.value < 0.15 * (strong.problem.y @ strong.problem.y)
    witness = np.linalg.svd(correlated.problem.X[:, :6], compute_uv=False)[-1]
    assert correlated.bounds({6: Bracket(witness, witness)}).prediction.capped
