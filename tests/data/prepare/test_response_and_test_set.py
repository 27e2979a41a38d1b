"""Transforms, yes/no responses, pooled labels and the test set."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest

from ddsviz import InputError, Preparation, ReadOptions, Recipe, prepare, read_table
from ddsviz.data.prepare.transforms import suggest_transform
from tests.tables import houses, patients

LOGS = {"SalePrice": "log", "gr liv area": "sqrt", "Lot Frontage": "log1p"}


def test_transforms_are_taken_after_the_gaps_are_filled_and_name_their_columns():
    frame = houses()
    data = prepare(frame, Preparation("SalePrice", transforms=LOGS))
    frontage = frame["Lot Frontage"].fillna(frame["Lot Frontage"].median())
    np.testing.assert_allclose(data.X["log1p(Lot Frontage)"], np.log(1 + frontage))
    np.testing.assert_allclose(data.X["sqrt(Gr Liv Area)"] ** 2, frame["Gr Liv Area"])
    np.testing.assert_allclose(np.exp(data.y), frame["SalePrice"])
    assert data.y.name == "log(SalePrice)" and not data.binary


def test_a_plan_and_its_recipe_survive_json_and_repr():
    plan = Preparation("SalePrice", transforms=LOGS, pool_below=5, test_share=0.2, squares=True)
    assert Preparation.from_dict(json.loads(json.dumps(plan.to_dict()))) == eval(repr(plan)) == plan
    recipe = prepare(houses(), plan).recipe
    assert Recipe.from_dict(json.loads(json.dumps(recipe.to_dict()))) == recipe


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"transforms": {"Slope": "sqrt"}}, "0 or more, but it has -.* in row"),
        ({"transforms": {"zero": "log"}}, "Use log1p"),
        ({"transforms": {"Neighborhood": "log"}}, "holds text"),
        ({"transforms": {"Slope": "cube"}}, "must be one of"),
        ({"transforms": "log"}, "must be like"),
        ({"transforms": {"Slop": "log"}}, "Did you mean 'Slope'"),
        ({"positive": 1}, "a yes/no response has two"),
        ({"test_share": 25}, "below 1"),
        ({"test_share": 0.001}, "no row at all"),
        ({"test_share": 0.999}, "leaves 0 rows"),
        ({"test_share": 0.2, "test_column": "zero"}, "not by both"),
        ({"test_column": "Neighborhood"}, "Say which value"),
        ({"test_column": "Neighborhood", "test_value": "Mars"}, "has no value 'Mars'"),
        ({"test_column": "SalePrice", "test_value": 1}, "is the response"),
        ({"test_value": "F"}, "needs the test column"),
        ({"pool_below": -1}, "whole number"),
    ],
)
def test_a_bad_plan_is_refused_with_its_cause(settings, message):
    with pytest.raises(InputError, match=message):
        prepare(houses().assign(zero=np.arange(400) % 3), Preparation("SalePrice", **settings))


def test_a_transform_is_suggested_only_for_a_plainly_skewed_response():
    rng = np.random.default_rng(0)
    columns = {
        "log": rng.lognormal(size=500),
        "log1p": np.floor(rng.lognormal(2, 1.5, size=500)),
        "sqrt": rng.chisquare(3, size=500),
    }
    assert all(suggest_transform(pd.Series(v)) == kind for kind, v in columns.items())
    for plain in (rng.normal(50, 5, 500), rng.lognormal(size=500) - 1, rng.random(500) < 0.05):
        assert suggest_transform(pd.Series(plain * 1.0)) is None
    assert any("skewed" in notice for notice in prepare(houses(), "SalePrice").notices)


@pytest.mark.parametrize(
    ("no", "yes", "positive"),
    [("no", "Yes", None), ("FALSE", "TRUE", None), ("b", "a", "A"), (2, 1, 1), (False, True, True)],
)
def test_yes_is_coded_one(no, yes, positive):
    frame = patients()
    well = frame.pop("outcome") == "well"
    data = prepare(frame.assign(y=np.where(well, yes, no)), Preparation("y", positive=positive))
    assert data.binary and data.y.tolist() == well.tolist()


def test_two_numbers_stay_numbers_unless_one_is_named_and_the_rarer_label_is_yes():
    frame = patients()
    assert prepare(frame, "outcome").response.levels == ("well", "relapse")
    data = prepare(frame.assign(outcome=3 * (frame["outcome"] == "well")), "outcome")
    assert not data.binary and set(data.y) == {0, 3} and "two values" in " ".join(data.notices)


def test_rare_labels_share_a_level_or_join_the_baseline():
    labels = ["a"] * 30 + ["b"] * 20 + ["c"] * 4 + ["d"] * 3 + [None]
    frame = pd.DataFrame({"k": labels, "x": np.sin(np.arange(58)), "y": np.cos(np.arange(58))})
    new = pd.DataFrame({"k": ["C", None, "never seen", "b"], "x": 0.0})
    pooled = prepare(frame, Preparation("y", pool_below=5, missing="impute"))
    assert pooled.X.sum().drop("x").to_dict() == {"k=b": 20, "k=(other)": 8}
    assert pooled.recipe.apply(new)["k=(other)"].tolist() == [1, 1, 1, 0]
    (notice,) = pooled.recipe.review(new)
    assert "'never seen' in row 2. They count as '(other)'" in notice
    assert prepare(frame, Preparation("y", pool_below=9, missing="impute")).names == ("k=b", "x")
    alone = prepare(frame, Preparation("y", pool_below=40, missing="impute", interactions=True))
    assert alone.names == ("x",) and "unused: 'k'" in " ".join(alone.notices)


@pytest.mark.parametrize("seed", range(4))
def test_nothing_in_the_test_rows_changes_what_is_fitted(seed):
    frame = houses(200, seed)
    plan = Preparation(
        "SalePrice", transforms=LOGS, pool_below=4, squares=True, test_share=0.3, test_seed=seed
    )
    data = prepare(frame, plan)
    held = data.test.index
    assert len(held) == 60 and sorted([*held, *data.X.index]) == list(frame.index)
    frame.loc[held, ["Gr Liv Area", "SalePrice"]] *= 1000
    frame.loc[held, ["Lot Frontage", "Roof Matl"]] = [np.nan, "ClyTile"]
    frame.loc[held, "Neighborhood"] = [f"new {k % 9}" for k in range(60)]
    changed = prepare(frame, plan)
    assert changed.X.equals(data.X) and changed.y.equals(data.y) and changed.key != data.key
    assert changed.recipe == data.recipe and changed.notices == data.notices


def test_a_random_test_set_keeps_the_share_of_yes():
    frame = patients()
    data = prepare(frame, Preparation("outcome", test_share=0.2))
    expected = (0.2 * frame["outcome"].value_counts()).round()
    assert data.test["outcome"].value_counts().to_dict() == expected.to_dict()


@pytest.mark.parametrize(
    ("name", "fit", "test", "value"),
    [("train", "T", "F", None), ("is_test", 0, 1, None), ("set", "Training", "test", None),
     ("year", 2009, 2010, 2010)],
)  # fmt: skip
def test_a_column_marks_the_test_rows_and_is_no_predictor(name, fit, test, value):
    frame = houses(50).assign(**{name: [test if k % 5 == 0 else fit for k in range(50)]})
    data = prepare(frame, Preparation("SalePrice", test_column=name, test_value=value))
    assert list(data.test.index) == list(range(0, 50, 5)) and name not in data.raw


def test_a_column_that_seems_to_mark_a_test_set_is_pointed_out():
    frame = houses(50).assign(train=["T", "F"] * 25)
    assert "mark a test set: 'train'" in " ".join(prepare(frame, "SalePrice").notices)


def test_a_table_gives_its_cells_back_as_they_were_written():
    cells = [["id", "style", "x"], ["007", "1Story", "1.50"], ["010", "2Story", "NA"]]
    expected = pd.DataFrame(cells[1:], columns=cells[0]).to_dict("list")
    across, down = ("\n".join(map(",".join, rows)) for rows in (cells, zip(*cells, strict=True)))
    table = pickle.loads(pickle.dumps(read_table(across.encode())))
    assert table.frame["id"].tolist() == [7, 10] and table.as_written().to_dict("list") == expected
    turned = read_table(down.encode(), ReadOptions(transpose=True, header_row=0, row_names=False))
    assert turned.as_written().to_dict("list") == expected
    whole = pd.DataFrame({"id": [2**60 + 1, 3], "x": [0.5, 1]})
    assert read_table(whole).as_written()["id"].tolist() == [2**60 + 1, 3]
