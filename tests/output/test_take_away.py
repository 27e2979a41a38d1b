"""Tables, Python lines, predictions and the report."""

import csv
import io
import json
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest

import ddsviz
from ddsviz.data.generators import example_1, type_synth
from ddsviz.data.read.reader import read_table
from ddsviz.data.samples import load_sample
from ddsviz.output.export import tables
from ddsviz.output.export.code import SAVED_NAME, python_lines
from ddsviz.output.figures.validation import choice_figure


def cells(frame, separator=","):
    text = io.StringIO(tables.to_csv(frame).decode("utf-8-sig"), newline="")
    return list(csv.reader(text, delimiter=separator))


def test_no_text_cell_can_start_a_formula():
    texts = ["=1+1", "+a", "-a", "@a", "\t=a", " =a", "a;=1+1", 'a;"=1', "a\n=1", "a\t=1"]
    frame = pd.DataFrame({"=name": texts, "kind": pd.Categorical(texts)})
    for separator in ",;\t":
        flat = [cell for row in cells(frame, separator) for cell in row]
        assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in flat)
    assert cells(frame)[1] == ["'=1+1", "'=1+1"]


def test_numbers_and_ordinary_text_are_left_alone():
    frame = pd.DataFrame(
        {"town=Ayr": ["a-b", "größe, m²", None], "x": [-0.1 - 0.2, np.nan, 1e-300]}
    )
    expected = [
        ["town=Ayr", "x"],
        ["a-b", "-0.30000000000000004"],
        ["größe, m²", ""],
        ["", "1e-300"],
    ]
    assert cells(frame) == expected


def test_the_tables_hold_the_models(analysis):
    rows = dict(cells(tables.coefficient_table(analysis.model))[1:])
    assert float(rows["(intercept)"]) == analysis.model.intercept
    assert float(rows["**a**"]) == analysis.model.named_coef["**a**"]
    steps, step = tables.l0_path_table(analysis.l0_path), analysis.l0_path.steps[2]
    row = steps.set_index("size").loc[step.size]
    assert (row["delta"], row["status"]) == (step.delta, "optimal")
    assert row[list(step.named_coef)].to_dict() == step.named_coef
    knots = tables.l1_path_table(analysis.l1_path)
    assert knots["$x$"].tolist() == analysis.l1_path.coefs[:, 2].tolist()
    assert "'=1+1" in cells(knots)[0]


def test_a_variable_called_size_keeps_its_own_column():
    X = pd.DataFrame({"size": [1.0, 2, 4], "delta": [1.0, 0, 1]})
    table = tables.l1_path_table(ddsviz.l1_path(X, X @ [2, 3]))
    assert table.iloc[-1][["size", "size (coefficient)"]].tolist() == pytest.approx([2, 2])


def run(analysis):
    namespace = {}
    exec(python_lines(analysis), namespace)
    assert namespace["model"].named_coef == pytest.approx(analysis.model.named_coef)
    return namespace


def test_the_python_lines_give_everything_again(analysis):
    made = run(analysis)
    assert "load_analysis" not in python_lines(analysis)
    pd.testing.assert_frame_equal(made["validation"].table(), analysis.cross_validation.table())
    assert analysis.alternatives.others
    pd.testing.assert_frame_equal(made["others"].table(), analysis.alternatives.table())
    pd.testing.assert_frame_equal(made["roles"].table(), analysis.roles.table())


@pytest.mark.parametrize(
    ("data", "options", "choose"),
    [
        (load_sample("diabetes"), {"methods": ["lasso"], "over": "delta"}, lambda v: v.choose()),
        (load_sample("diabetes"), {"methods": ["l1"], "time_limit": None}, lambda v: v.at(size=4)),
        (load_sample("diabetes"), {"methods": ["lasso"]}, lambda v: v.choose(rule="theorem")),
        (
            example_1(),
            {"max_size": 2, "prove_folds": False, "folds": 2, "time_limit": 3},
            lambda v: v.at("l0", size=2),
        ),
        (type_synth(30, 25, 2, 0.2, 10, 1), {"max_size": 3, "folds": 2}, lambda v: v.choose()),
    ],
)
def test_the_python_lines_follow_the_data_and_the_rule(data, options, choose):
    validation = ddsviz.cross_validate(data, **options)
    made = run(ddsviz.Analysis(data, cross_validation=validation, choice=choose(validation)))
    assert made["model"].size > 0


def test_data_with_no_known_origin_come_from_the_saved_analysis(analysis, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ddsviz.save_analysis(analysis, SAVED_NAME)
    reopened = replace(ddsviz.load_analysis(SAVED_NAME), alternatives=None, roles=None)
    assert run(reopened)["data"].key == analysis.dataset.key
    assert "validation" not in run(ddsviz.Analysis(analysis.dataset, analysis.model))


def test_a_new_file_may_lack_a_category_and_unused_columns_in_any_order(analysis, table_file):
    frame = pd.read_csv(table_file)
    kept = (frame["town"] == "Bath").to_numpy()
    text = (
        frame[kept]
        .drop(columns=["noise", "</title><b>y"])
        .iloc[:, ::-1]
        .to_csv(index=False, sep=";")
    )
    table = read_table(text.encode(), analysis.recipe.read_options())
    predicted = analysis.predict(table)
    np.testing.assert_allclose(predicted.values, analysis.model.predict(analysis.dataset.X)[kept])
    assert predicted.notices == () and "town=Bath" in analysis.model.named_coef
    assert predicted.beside(table).shape == (kept.sum(), 2 + table.frame.shape[1])


def test_what_a_prediction_assumes_is_said(analysis, table_file):
    frame = pd.read_csv(table_file).head(3).assign(town=["Ayr", "Derby", "Bath"])
    frame.loc[0, "$x$"] = np.nan
    predicted = analysis.predict(frame)
    assert np.isfinite(predicted.values).all() and len(predicted.values) == 3
    assert "Derby" in " ".join(predicted.notices) and "$x$" in " ".join(predicted.notices)
    with pytest.raises(ddsviz.InputError, match="town"):
        analysis.predict(frame.drop(columns="town"))
    with pytest.raises(ddsviz.InputError, match="no chosen model"):
        ddsviz.Analysis(analysis.dataset).predict(frame)


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes, self.texts = [], [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.texts.append(data)


def test_the_report_is_self_contained_and_keeps_text_as_text(analysis, awkward):
    page = Page(ddsviz.html_report(analysis))
    assert page.tags.count("script") == 1 and not {"b", "i", "link", "img"} & set(page.tags)
    assert not {"src", "href"} & {name for name, _ in page.attributes}
    assert {awkward[0], *awkward[2:], "<i>inf", analysis.roles.claim} <= set(page.texts)
    assert analysis.choice.source.claim in page.texts
    figures = [json.loads(value) for name, value in page.attributes if name == "data-figure"]
    assert len(figures) == 5 and "<script" not in json.dumps(figures)
    assert "$x$" not in json.dumps(figures)


def test_a_report_needs_only_what_there_is(analysis):
    data = analysis.dataset
    fit = ddsviz.fit_l0(data.X, data.y, 1e9)
    assert fit.claim in ddsviz.html_report(ddsviz.Analysis(data, fit))
    paths_only = ddsviz.html_report(ddsviz.Analysis(data, l1_path=analysis.l1_path))
    assert "<h2>Paths" in paths_only and "<h2>The model" not in paths_only


def test_the_chart_leaves_a_gap_where_a_point_is_missing():
    validation = ddsviz.cross_validate(
        load_sample("diabetes"), over="delta", methods="l0", max_size=3
    )
    for rule in ("one_se", "ebic"):
        heights = choice_figure(validation, validation.choose(rule=rule)).data[0].y
        assert np.isnan(heights[-1]) and np.nanmin(heights) > 0
    band = choice_figure(validation, validation.choose()).data[-1].y
    tops = validation.mean("l0") + validation.standard_error("l0")
    known = tops[np.isfinite(tops)].tolist()
    assert len(band) == 2 * len(known) + 1 and list(band[: len(known)]) == known
