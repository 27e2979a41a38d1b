import json
from dataclasses import replace

import altair as alt
import numpy as np
import pandas as pd
import pytest

from ddsviz.core.claims import Status
from ddsviz.core.options import Options
from ddsviz.core.problem import make_problem
from ddsviz.core.results import LinearModel
from ddsviz.data.generators import type_synth
from ddsviz.fitting.l0_path import solve_l0_path
from ddsviz.fitting.l1 import solve_l1_path
from ddsviz.fitting.polish import polish_support
from ddsviz.output.figures import path_grid
from ddsviz.output.figures.bounds_live import bounds_chart, gap_chart
from ddsviz.output.figures.path_details import BAND_ROWS, band_charts, size_chart
from ddsviz.output.figures.path_focus import BACKGROUND, VIVID, distinct_colours, members
from ddsviz.output.figures.path_lines import l0_profile, l1_profile, lowest_delta
from ddsviz.output.figures.path_words import coefficient_table, proof_summary, size_claim
from ddsviz.output.figures.paths import path_charts
from ddsviz.output.figures.theme import NEUTRAL, PALETTE, variable_colour
from ddsviz.output.report.paths import path_figures


@pytest.fixture(scope="module")
def wide():
    data = type_synth(60, 10_000, 3, snr=20, seed=1)
    problem = make_problem(data.X * 7, data.y)
    l0 = solve_l0_path(problem, 4, Options(prove=False, threads=1))
    return problem, l0, solve_l1_path(problem, max_size=40)


def without_data(spec):
    return spec | {"datasets": {}}


def test_profiles_lie_on_the_paths(wide):
    problem, l0, l1 = wide
    low = lowest_delta(l0)
    lines = l1_profile(l1, problem.x_scale, low)
    for delta, beta in zip(lines.deltas, lines.betas, strict=True):
        assert beta == pytest.approx(7 * l1.at(delta)[lines.columns])
    steps = l0_profile(l0, problem.x_scale, low)
    for delta, beta in zip(steps.deltas[1::2], steps.betas[1::2], strict=True):
        residual = problem.y - problem.X[:, steps.columns] @ beta
        assert np.abs(residual @ problem.X).max() == pytest.approx(delta)


def test_polished_profiles_are_least_squares(wide):
    problem, l0, l1 = wide
    for profile, path in ((l0_profile, l0), (l1_profile, l1)):
        made = profile(
            path, problem.x_scale, lowest_delta(l0), lambda s: polish_support(problem, s)
        )
        X = problem.X[:, made.columns]
        assert made.betas.any(axis=1).all()
        assert np.abs((problem.y - made.betas @ X.T) @ X)[made.betas != 0].max() < 1e-10


def labels_of(spec):
    return [data for data in spec["datasets"].values() if "label" in data][-1]


def test_the_models_at_delta_are_named_in_distinct_colours_and_the_rest_is_grey(wide):
    problem, l0, l1 = wide
    delta = 1.01 * l0.steps[2].delta
    models, named = (l0.step_at(delta), l1.model_at(delta)), []
    for spec, model in zip(path_charts(problem, l0, l1, delta=delta), models, strict=True):
        labels = labels_of(spec)
        assert dict(zip(labels["label"], labels["beta"] / 7, strict=True)) == pytest.approx(
            model.named_coef
        )
        drawn = pd.concat(data for data in spec["datasets"].values() if "column" in data)
        assert set(drawn["colour"][~drawn["column"].isin(model.support)]) == {BACKGROUND}
        named.append(drawn[drawn["column"].isin(model.support)])
    pairs = pd.concat(named)[["column", "colour"]].drop_duplicates()
    assert pairs["column"].is_unique and pairs["colour"].is_unique


def test_moving_delta_changes_only_a_chart_s_data_so_that_it_is_not_drawn_afresh(wide):
    problem, l0, l1 = wide
    one, other = (path_charts(problem, l0, l1, delta=step.delta) for step in l0.steps[::3])
    assert list(map(without_data, one)) == list(map(without_data, other))


def test_a_close_view_is_narrower_and_still_holds_both_models(wide):
    problem, l0, l1 = wide
    delta = l0.steps[-1].delta

    def limits(spec):
        place = next(part["encoding"] for part in spec["layer"] if "params" in part)
        return [sorted(place[axis]["scale"]["domain"]) for axis in "xy"]

    far, close = (path_charts(problem, l0, l1, delta=delta, close=flag) for flag in (False, True))
    for whole, spec in zip(far, close, strict=True):
        (left, right), (bottom, top) = limits(spec)
        assert left < delta < right < limits(whole)[0][1]
        assert labels_of(spec)["beta"].between(bottom, top).all()


def ones(support, groups=()):
    names = tuple(f"v{j}" for j in range(60))
    coef = np.isin(np.arange(60), support) * np.arange(60.0, 0, -1)
    model = LinearModel(
        coef=coef, intercept=0, support=np.array(support), names=names, groups=groups
    )
    return members(model, np.ones(60))


def test_variables_whose_own_colours_clash_get_others_and_a_group_has_one():
    step = len(PALETTE)
    colours = distinct_colours(ones([0, 1, step]))
    beside = distinct_colours(ones([step, 2 * step]), colours)
    assert len({*colours.values(), *beside.values()}) == 4 and beside[step] == colours[step]
    assert [colours[0], colours[1]] == [variable_colour(0), variable_colour(1)]
    colours = distinct_colours(ones([3, 4, 5], ("town", "town", "age")))
    assert colours[3] == colours[4] != colours[5]
    many = list(distinct_colours(ones(range(40)), distinct_colours(ones(range(30, 60)))).values())
    assert sorted(many[: len(VIVID)]) == sorted(VIVID) and set(many[len(VIVID) :]) == {NEUTRAL}


def test_the_band_chart_summarises_the_variables_that_it_leaves_out(wide):
    problem, l0, _ = wide
    step = l0.steps[-1]
    [spec] = band_charts(problem, {"ℓ0": step}, step.delta)
    *_, rest, named, unused, used = spec["datasets"].values()
    assert len(named) + 1 == BAND_ROWS and set(used["name"]) == set(step.named_coef)
    everything = pd.Series((problem.y - 7 * problem.X @ step.coef) @ problem.X, problem.names)
    assert list(named["value"]) == pytest.approx(list(everything[named["name"]]))
    hidden = everything.drop(named["name"])
    assert list(rest.iloc[0][["value", "end"]]) == pytest.approx([hidden.min(), hidden.max()])
    assert hidden.abs().max() <= unused["value"].abs().min() * (1 + 1e-9)


def test_the_grid_accounts_for_every_variable_of_every_step(wide, monkeypatch):
    problem, l0, _ = wide
    monkeypatch.setattr(path_grid, "MOST_ROWS", 3)
    here = l0.steps[1]
    for whole in (False, True):
        spec = path_grid.grid_chart(problem, l0, here.delta, whole=whole)
        _, cells, _, hidden, framed = spec["datasets"].values()
        assert list(framed["size"]) == [here.size] and hidden.empty == whole
        for step in l0.steps:
            shown = cells[cells["size"] == step.size]
            left_out = hidden.loc[hidden["size"] == step.size, "mark"].sum()
            assert len(shown) + left_out == step.size and not (step is here and left_out)
            signs = ["+" if step.named_coef[name] > 0 else "−" for name in shown["variable"]]
            assert list(shown["mark"]) == signs


def test_the_claim_at_a_delta_rests_on_the_steps_that_fall_short_of_it(wide):
    _, l0, _ = wide
    one, two, three, _ = l0.steps
    proved = {"status": Status.OPTIMAL}
    boxed = {"status": Status.OPTIMAL_IN_BOX, "box": 3.0}

    def claim(delta, *changes):
        steps = (replace(s, **change) for s, change in zip(l0.steps, changes, strict=False))
        return size_claim(replace(l0, steps=tuple(steps)), delta)

    between = (two.delta + three.delta) / 2
    assert claim(between, {}, proved, {}) == "No smaller model meets this δ."
    assert "assuming every standardised" in claim(between, proved, boxed, proved)
    assert claim(between, proved, {}, proved).endswith("lower bound is 2.")
    assert claim(0.0, proved, proved | {"delta": 0.0}) == "No smaller model meets this δ."
    # A step is proved only to one part in a million.
    assert claim(one.delta * (1 - 1e-7), proved, proved).endswith("lower bound is 1.")
    assert claim(three.delta / 2, proved, proved, proved) == claim(2 * l0.delta_max, proved) == ""


def test_the_report_brings_the_chosen_variables_forward_in_both_paths(wide):
    problem, l0, l1 = wide
    chosen = l0.steps[-1]
    for figure in path_figures(problem, l0, l1, chosen).values():
        forward = {line.name: line for line in figure.data if line.line.color != BACKGROUND}
        assert set(forward) == set(chosen.variables) & {line.name for line in figure.data}
        labelled = {label.text[3:-4] for label in figure.layout.annotations}
        assert labelled and labelled == {n for n, line in forward.items() if not line.showlegend}


def test_a_category_is_one_bold_line_in_the_report():
    data = type_synth(40, 6, 6, snr=20)
    problem = make_problem(data.X, data.y, column_groups=list("aaabbb"))
    [figure] = path_figures(problem, solve_l0_path(problem), None).values()
    assert sum(line.line.width > 1 for line in figure.data) == 2
    assert {label.text for label in figure.layout.annotations} == {"<b>a</b>", "<b>b</b>"}


def test_unproved_steps_are_called_so_and_shaded(wide):
    problem, l0, l1 = wide
    unproved = sum(not step.status.proved for step in l0.steps)
    assert unproved and f"{unproved} not proved" in proof_summary(l0)
    assert len(path_charts(problem, l0, l1)[0]["datasets"]["d0"]) == unproved


def test_the_table_lists_true_variables_that_a_model_misses(wide):
    problem, l0, _ = wide
    truth = np.zeros(problem.p)
    truth[17] = 2.0
    table = coefficient_table({"ℓ0": l0.steps[0]}, truth).set_index("variable")
    assert table.loc["x18", "true"] == 2.0 and np.isnan(table.loc["x18", "ℓ0"])
    assert table.loc["(intercept)", "ℓ0"] == l0.steps[0].intercept


def test_charts_are_valid_vega_lite(wide):
    problem, l0, l1 = wide
    trace = pd.DataFrame({"seconds": [0.1, 2.0], "upper": [np.nan, 4], "lower": [1, 3]})
    specs = *path_charts(problem, l0, l1), size_chart(l0, l1, 0.5), bounds_chart(trace)
    specs += path_grid.grid_chart(problem, l0, 0.5), *band_charts(problem, {"ℓ0": l0.steps[0]}, 0.5)
    for spec in specs:
        checked = alt.LayerChart.from_dict(json.loads(json.dumps(without_data(spec))))
        assert len(checked.layer) == len(spec["datasets"])


def test_an_instant_solve_still_draws_a_closing_gap():
    instant = pd.DataFrame({"seconds": [0.0], "upper": [0.0], "lower": [0]})
    assert list(gap_chart({"run": instant})["datasets"]["d0"]["gap"]) == [1, 0]
    start, end = bounds_chart(instant)["layer"][0]["encoding"]["x"]["scale"]["domain"]
    assert start == 0 < end
