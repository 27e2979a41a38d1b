import itertools
import json

import numpy as np
import pandas as pd
import pytest

from ddsviz.core.errors import InputError
from ddsviz.data.prepare.preparation import Preparation, likely_target, prepare
from ddsviz.data.prepare.recipe import Recipe
from ddsviz.data.read.reader import read_table
from ddsviz.data.read.table import ReadOptions


@pytest.fixture
def frame():
    rng = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "a": rng.normal(50, 1, 40),
            "town": ["Oslo", "Rome", "Rome", "Bern"] * 10,
            "b": rng.normal(size=40),
            "two": rng.integers(1, 3, 40),
            "y": rng.normal(size=40),
        }
    )


def said(data):
    return " ".join(data.notices)


def test_text_becomes_indicators_against_the_most_common_level(frame):
    data = prepare(frame, "Y")
    expected = pd.get_dummies(frame, prefix_sep="=", dtype=float).drop(columns=["y", "town=Rome"])
    assert data.names == ("a", "town=Bern", "town=Oslo", "b", "two")
    assert np.array_equal(data.X, expected[list(data.names)])
    assert "'Rome' in 'town'" in said(data)


def test_flawed_columns_are_pointed_out_and_can_be_kept(frame):
    frame = frame.assign(
        PID=np.arange(40) * 7,
        name=[f"person {i}" for i in range(40)],
        day=pd.date_range("2024-01-01", periods=40),
        written=["31/01/2024", "1 Feb 2024"] * 20,
        sale_date=np.arange(45000, 45080, 2),
        same=3.0,
        nothing=np.nan,
        twin=frame["a"],
        place=frame["town"],
        leak=frame["y"],
    )
    data = prepare(frame, "y")
    assert list(data.raw.columns) == ["a", "town", "b", "two"]
    for part in (
        "identifier-like: 'PID', 'name'",
        "dates or times: 'day', 'written', 'sale_date'",
        "constant: 'same'",
        "empty: 'nothing'",
        "earlier column: 'twin', 'place'",
        "the response: 'leak'",
    ):
        assert part in said(data)
    kept = prepare(frame, Preparation("y", include="pid", exclude=["town", "place"]))
    assert kept.names == ("a", "b", "two", "PID") and "Kept as asked" in said(kept)


def test_a_counter_and_a_likely_code_are_pointed_out_but_kept(frame):
    frame["dose"] = np.arange(1, 41)
    frame.loc[:3, "a"] = -200
    data = prepare(frame, "y")
    assert "dose" in data.names and len(data.y) == 40
    assert "identifier: 'dose'" in said(data) and "'-200' stands far" in said(data)


@pytest.mark.parametrize(
    ("policy", "gaps", "shape", "notice"),
    [
        ("auto", 4, (36, 5), "Dropped 4 rows"),
        ("auto", 10, (40, 5), "Filled 10 gaps in 1 column"),
        ("auto", 30, (40, 4), "Dropped 1 column mostly missing: 'b'"),
        ("drop_rows", 30, (10, 5), "Dropped 30 rows"),
        ("drop_columns", 1, (40, 4), "Dropped 1 column with gaps"),
        ("impute", 1, (40, 5), "Filled 1 gap"),
    ],
)
def test_policies_for_gaps(frame, policy, gaps, shape, notice):
    frame.loc[: gaps - 1, "b"] = np.nan
    data = prepare(frame, Preparation("y", missing=policy))
    assert data.X.shape == shape and notice in said(data)
    assert data.y.equals(frame["y"][data.X.index]) and data.raw.index.equals(data.X.index)
    if "b" in data.X:
        assert data.X["b"].equals(frame["b"].fillna(frame["b"].median())[data.X.index])


def test_a_table_with_no_complete_row_is_usable_by_default(frame):
    frame.loc[:19, "a"] = np.nan
    frame.loc[20:, "town"] = None
    data = prepare(frame, "y")
    assert len(data.y) == 40 and data.X["town=(missing)"].sum() == 20
    with pytest.raises(InputError, match="leaves 0 of 40"):
        prepare(frame, Preparation("y", missing="drop_rows"))


def test_products_are_of_centred_columns(frame):
    base = prepare(frame, "y").X
    centred = base - base.mean()
    expected = {f"{name}^2": centred[name] ** 2 for name in "ab"} | {
        f"{p}:{q}": centred[p] * centred[q]
        for p, q in itertools.combinations(base, 2)
        if (p, q) != ("town=Bern", "town=Oslo")
    }
    X = prepare(frame, Preparation("y", squares=True, interactions=True)).X
    pd.testing.assert_frame_equal(X, base.assign(**expected))


def test_a_fold_learns_from_its_own_rows_only(frame):
    frame.loc[[0, 30], "b"] = np.nan
    data = prepare(frame, Preparation("y", missing="impute", squares=True))
    train = data.raw.iloc[:20]
    X = data.recipe.relearn(train).apply(data.raw.iloc[20:])
    assert tuple(X.columns) == data.names
    assert X.loc[30, "b"] == train["b"].median()
    np.testing.assert_allclose(X["a^2"], (frame["a"][20:] - train["a"].mean()) ** 2)


def test_a_new_file_may_differ_in_order_case_and_categories(frame):
    recipe = prepare(frame, "y").recipe
    new = read_table(
        b"TWO;extra;B;Town;a\n1;x;0,5;oslo;50\n2;x;;Lima;oops\n", recipe.read_options()
    )
    medians = frame[["a", "b"]].median()
    assert recipe.apply(new).to_numpy().tolist() == [
        [50, 0, 1, 0.5, 1],
        [medians["a"], 0, 0, medians["b"], 2],
    ]
    notices = " ".join(new.notices + recipe.review(new))
    assert "'Lima' in row 3" in notices and "'oops' in row 3" in notices and "2 gaps" in notices


def test_only_the_needed_columns_must_be_there(frame):
    data = prepare(frame, Preparation("y", squares=True, interactions=True))
    for only in (["town=Oslo:b", "b^2"], ["b", "town=Bern"], ["b^2"], []):
        assert np.array_equal(data.recipe.apply(frame[["b", "town"]], only), data.X[only])
    with pytest.raises(InputError, match=r"lacks 2 columns .* 'a', 'two'"):
        data.recipe.apply(frame[["b", "town"]])


def test_codes_and_numeric_labels_carry_over_to_new_rows():
    options = ReadOptions(missing_codes="-200", text_columns="zip")
    data = prepare(read_table(b"zip,a,y\n020,1,1\n030,2,5\n020,6,2\n", options), "y")
    new = pd.DataFrame({"zip": [30.0, 20.0], "a": [-200, 4]})
    assert data.recipe.apply(new).to_numpy().tolist() == [[1, 2], [0, 4]]


def test_a_recipe_survives_json_and_a_newer_one_is_refused(frame):
    data = prepare(frame, Preparation("y", squares=True, interactions=True))
    saved = json.loads(json.dumps(data.recipe.to_dict()))
    assert Recipe.from_dict(saved).apply(frame).equals(data.X)
    for change, message in [({"version": 4}, "newer"), ({"centres": []}, "damaged")]:
        with pytest.raises(InputError, match=message):
            Recipe.from_dict(saved | change)


def test_awkward_names_stay_text_in_columns_and_code(tmp_path):
    names = ["<script>", "=1+1", "$x$", "**a**", 'it\'s \\n "q"', "a", "a^2", "y"]
    values = np.random.default_rng(0).normal(size=(9, len(names)))
    pd.DataFrame(values, columns=names).to_csv(tmp_path / "it's.csv", index=False)
    plan = Preparation("y", predictors=names[:-1], squares=True)
    data = prepare(read_table(tmp_path / "it's.csv", ReadOptions(decimal=".")), plan)
    assert data.names[:7] == tuple(names[:7]) and len(set(data.names)) == 14
    namespace = {}
    exec(data.code, namespace)
    assert namespace["data"].key == data.key


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ({"target": "town"}, "holds text"),
        ({"target": "towns"}, "Did you mean 'town'"),
        ({"target": "y", "predictors": ["y"]}, "is the response"),
        ({"target": "y", "predictors": []}, "no predictor"),
        ({"target": "y", "missing": "guess"}, "drop_rows"),
    ],
)
def test_refusals_name_the_cause(frame, plan, message):
    with pytest.raises(InputError, match=message):
        prepare(frame, Preparation(**plan))


def test_too_many_interactions_are_refused():
    wide = pd.DataFrame(np.random.default_rng(0).normal(size=(5, 1001)))
    with pytest.raises(InputError, match=r"500,500 columns.* no interactions"):
        prepare(wide, Preparation("0", interactions=True))


def test_the_likely_target(frame):
    assert likely_target(frame[["y", "a"]]) == "y"
    assert likely_target(frame[["b", "a", "town"]]) == "a"
    assert likely_target(frame[["town"]]) is None


def test_counters_indexes_and_serial_dates_are_left_out_but_a_trend_is_kept(frame):
    rows = np.arange(40)
    extra = {"Unnamed: 0.1": rows[::-1] * 3, "when": 45000 + 7 * rows, "name": rows // 2 % 20}
    data = prepare(pd.concat([pd.Series(rows, name="n"), frame.assign(**extra)], axis=1), "y")
    assert list(data.raw) == ["a", "town", "b", "two", "name"]
    assert "week" in prepare(pd.concat([pd.Series(rows, name="week"), frame], axis=1), "y").names


def test_functions_of_the_response_are_pointed_out(frame):
    assert "function of the response" not in said(prepare(frame, "y"))
    leaky = frame.assign(
        rest=1 - frame["y"], high=1 * (frame["y"] > 0), near=frame["y"] + frame["b"]
    )
    assert "complement: 'rest', 'high'. " in said(prepare(leaky, "y"))


def test_a_category_that_goes_with_the_dropped_rows_is_named(frame):
    frame.loc[0, ["town", "b"]] = ["Lima", np.nan]
    assert "every case of 'Lima' in 'town'" in said(prepare(frame, "y"))


@pytest.mark.parametrize(
    ("values", "suspected"),
    [
        ([0, 1, 0, 9], True),
        ([60, 71, 65, 99], True),
        ([3, 7, 8, 9], False),
        ([5, 50, 90, 99], False),
    ],
)
def test_nines_are_suspected_only_far_from_the_rest(frame, values, suspected):
    assert ("stands far" in said(prepare(frame.assign(c=values * 10), "y"))) == suspected
