"""Examples and links, mostly on a small page: what is shown, and that nothing is lost."""

import pytest
from streamlit.testing.v1 import AppTest

from ddsviz.data import generators
from ddsviz.data.dataset import Dataset
from ddsviz.data.prepare.preparation import Preparation
from ddsviz.data.read.reader import read_table
from ddsviz.data.samples import load_sample, prepare_sample, sample_path
from ddsviz.ui import origins
from ddsviz.ui.workspace import Workspace
from tests.ui.test_pages import APP, settled, words


def page():
    from functools import partial

    import streamlit as st

    from ddsviz.data.generators import type_synth
    from ddsviz.ui import examples, links, state, widgets

    name = st.session_state.get("page", "paths")
    state.workspace().turn_to(name)
    links.begin(name)
    make = partial(type_synth, 20, 5 if name == "paths" else 6, 2)
    offered = [examples.Example("one", name, "", make, share=0.5, settings={"view": "grid"})]
    examples.control(offered, examples.settle(offered))
    widgets.delta_input()
    state.remember(st.radio, "View", ["lines", "grid"], key="view", per_data=False, link="view")
    state.remember(st.number_input, "Size", 1, 9, 3, key="size", link="size")
    links.write()
    links.show_complaints()


def visit(workspace=None, **link):
    app = AppTest.from_function(page, default_timeout=60)
    app.session_state["workspace"] = workspace or Workspace()
    app.query_params.update(link)
    assert not app.run().exception
    return app


def address(app):
    return {name: "".join(text) for name, text in app.query_params.items()}


def shown(app):
    return app.session_state["workspace"].for_data.dataset


def click(app, label):
    next(button for button in app.button if button.label == label).click().run()


def own():
    data = generators.type_synth(20, 4, 2)
    return Dataset("Payroll", data.X, data.y)


def test_an_example_leaves_the_users_data_and_settings_as_they_were():
    app = visit(Workspace(dataset=own()))
    app.number_input[0].set_value(0.123).run()
    assert address(app) == {"view": "lines"}
    click(app, "Show an example")
    assert shown(app).X.shape == (20, 5) and app.radio[0].value == "grid"
    assert app.number_input[1].value == pytest.approx(0.5) and address(app)["example"] == "one"
    click(app, "Back to my data")
    assert shown(app).name == "Payroll" and app.number_input[0].value == 0.123
    assert address(app) == {"view": "lines"}


def test_delta_takes_the_example_of_paths_to_live_solve_once_it_is_moved():
    app = visit()
    app.session_state["page"] = "live"
    assert shown(app.run()).X.shape == (20, 6)
    app.session_state["page"] = "paths"
    app.run().number_input[0].set_value(0.2).run()
    app.session_state["page"] = "live"
    assert shown(app.run()).X.shape == (20, 5) and app.number_input[0].value == 0.2
    again = visit(**address(app))
    assert shown(again).key == shown(app).key and again.number_input[0].value == 0.2


def test_a_link_restores_its_settings_and_keeps_the_users_data():
    link = {"sample": "hitters", "delta": "12.5", "view": "grid", "size": "7"}
    app = visit(Workspace(dataset=own()), **link)
    assert shown(app).name == "Hitters" and address(app) == link
    assert [box.value for box in app.number_input][::2] == [12.5, 7]
    click(app, "Back to my data")
    assert shown(app).name == "Payroll" and app.number_input[0].value != 12.5


@pytest.mark.parametrize(
    ("link", "message"),
    [
        ({"delta": "-1"}, "at least 0"),
        ({"delta": "nan"}, "must be a number"),
        ({"size": "2.5"}, "whole number"),
        ({"size": "10"}, "at most 9"),
        ({"view": "pie"}, "Choose from lines, grid"),
        ({"example": "two", "size": "5"}, "no example “two”"),
        ({"sample": "iris", "size": "5"}, "no sample 'iris'"),
        ({"sample": "hitters", "with": "{"}, "how to prepare"),
        ({"generator": "noise_level"}, "no generator"),
        ({"generator": "type_synth", "with": "n:ten"}, "n must be a whole number"),
        ({"generator": "type_synth", "with": "rho:2"}, "between −1 and 1"),
        ({"generator": "type_synth", "with": "n:9000,p:9000"}, "Data page only"),
    ],
)
def test_a_bad_link_is_explained_and_changes_nothing(link, message):
    app = visit(**link)
    assert message in app.warning[0].value.replace("\\", "")
    assert address(app).keys() == {"example", "delta", "view", "size"}
    assert app.number_input[1].value == pytest.approx(0.5) and app.number_input[2].value == 3


def test_every_sample_and_generator_comes_back_from_its_link():
    plan = Preparation("Hits", exclude=("Years",), squares=True)
    changed = prepare_sample("hitters", read_table(sample_path("hitters")), plan)
    drawn = [generate(seed=3) for generate in origins.GENERATORS.values()]
    for data in [load_sample("diabetes"), changed, *drawn]:
        link = origins.origin(data)
        assert origins.load(*map(link.get, ("sample", "generator", "with"))).key == data.key
    assert origins.origin(own()) == {}


@pytest.mark.parametrize(
    ("name", "link", "text"),
    [
        ("data", {"sample": "hitters"}, "263 rows and 19 predictors"),
        ("paths", {"sample": "diabetes", "delta": "150", "view": "grid"}, "framed at this δ"),
        ("live", {"sample": "hitters", "delta": "400"}, "to look for the smallest"),
        ("race", {"sample": "hitters", "delta": "400", "view": "heuristics"}, "Run all three"),
        ("choose", {"sample": "diabetes", "rule": "size", "size": "2"}, "2 variables"),
        ("bounds", {"sample": "diabetes", "a": "1", "view": "gamma"}, "γ"),
        ("simulation", {"preset": "mcp", "view": "nonzeros"}, "not by the paper's MIPGO"),
    ],
)
def test_every_page_follows_a_link_and_keeps_it_in_its_address(name, link, text):
    app = AppTest.from_file(str(APP), default_timeout=300).switch_page(f"pages/{name}.py")
    app.session_state["workspace"] = Workspace()
    app.query_params.update(link)
    said = words(settled(app.run()))
    assert text in said and "The link" not in said and address(app).items() >= link.items()
    assert "sample" not in link or shown(app).key == load_sample(link["sample"]).key
    if "delta" in link:
        assert app.number_input[0].value == float(link["delta"])
