from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import ddsviz
from tests.tables import houses, patients


def drawn(n, seed, index):
    return np.random.default_rng([seed, index]).choice(n, n)


def test_each_resample_gets_the_model_that_enumeration_gives(small):
    X, y = small.draw(1, n=30, p=5, noise=2.5)
    found = ddsviz.selection_frequency(X, y, size=2, resamples=8, seed=3, jobs=1)
    for index, coef in enumerate(found.coefs):
        rows = drawn(30, 3, index)
        reached = small.every_support(X[rows], y[rows], 2)
        support = list(min(reached, key=lambda support: reached[support][0]))
        assert np.flatnonzero(coef).tolist() == support
        expected = np.linalg.lstsq(np.c_[X[rows][:, support], np.ones(30)], y[rows])[0]
        np.testing.assert_allclose(coef[support], expected[:2])
    table = found.table().set_index("variable")
    assert len({tuple(row) for row in found.coefs != 0}) > 1 and not found.notices
    assert table["share"].sum() == 2 and table["share"].is_monotonic_decreasing
    first = found.coefs[:, 0]
    assert table.loc["x1", "median"] == np.median(first[first != 0])


def test_best_subset_is_redone_too_and_the_workers_do_not_matter(small):
    X, y = small.draw(2, n=30, p=5, noise=2.5)
    found = ddsviz.selection_frequency(X, y, size=2, method="best_subset", resamples=4, jobs=2)
    for index, coef in enumerate(found.coefs):
        rows = drawn(30, 0, index)

        def error(support, rows=rows):
            return np.linalg.lstsq(np.c_[X[rows][:, support], np.ones(30)], y[rows])[1][0]

        assert tuple(np.flatnonzero(coef)) == min(combinations(range(5), 2), key=error)
    assert found.finished == 4


def test_without_a_size_each_resample_cross_validates_and_noise_seldom_comes_back(small):
    X, y = small.draw(0, n=120, p=6, noise=0.5)
    found = ddsviz.selection_frequency(X, y, resamples=6, jobs=1)
    assert found.shares.iloc[:3].to_dict() == {"x1": 1, "x2": 1, "x3": 1}
    assert found.shares.iloc[3:].max() < 0.5 and "its own cross-validation" in found.claim
    assert ddsviz.selection_frequency(X, y[::-1], resamples=4, jobs=1).sizes.min() == 0


def test_groups_count_once_and_a_forced_label_may_be_absent():
    data = ddsviz.prepare(
        houses(), ddsviz.Preparation("SalePrice", transforms={"SalePrice": "log"})
    )
    found = ddsviz.selection_frequency(
        data, size=3, resamples=3, jobs=1, column_groups=data.column_groups
    )
    assert found.shares[found.shares > 0].to_dict() == dict.fromkeys(
        ["Gr Liv Area", "Overall Qual", "Neighborhood"], 1
    )
    assert found.table()["column"].str.startswith("Neighborhood=").sum() == 2
    forced = ddsviz.selection_frequency(
        data, size=2, resamples=6, jobs=1, force_in=["Roof Matl=ClyTile"]
    )
    present = np.mean([0 in drawn(400, 0, index) for index in range(6)])
    assert 0 < present < 1 and forced.shares["Roof Matl=ClyTile"] == present


def test_a_yes_no_response_gives_log_odds():
    data = ddsviz.prepare(patients(), "outcome")
    table = ddsviz.selection_frequency(data, size=2, resamples=20, jobs=1).table()
    dose = table.set_index("variable").loc["dose"]
    assert dose["low"] < -2 < dose["high"] < -1


def test_a_stop_keeps_what_is_finished_and_names_stay_text(small):
    X, y = small.draw(0)
    frame, seen = pd.DataFrame(X).add_prefix("<b>"), []
    found = ddsviz.selection_frequency(
        frame, y, size=2, resamples=10**5, jobs=1, progress=seen.append, stop=lambda: len(seen) > 2
    )
    assert [so_far.finished for so_far in seen[:3]] == [1, 2, 3] and found.finished == len(seen)
    assert found.notices[0].startswith(f"Stopped after {found.finished} of")
    figure = found.plot()
    assert "<b>" not in found._repr_html_() and figure.layout.yaxis.ticktext[0].startswith("&lt;b")
    assert list(figure.data[0].x) == found.shares[found.shares > 0].tolist()
    nothing = ddsviz.selection_frequency(frame, y, size=2, stop=lambda: True, jobs=1)
    assert not nothing.finished and nothing.table().empty and nothing.plot().data


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"size": 7}, "from 0 to 6"),
        ({"size": 2, "ridge": "auto"}, "needs a cross-validation"),
        ({"resamples": 0}, "resamples must be"),
        ({"method": "mcp"}, "method must be"),
        ({"jobs": 0}, "jobs must be"),
    ],
)
def test_bad_arguments_are_named(small, options, message):
    with pytest.raises(ddsviz.InputError, match=message):
        ddsviz.selection_frequency(*small.draw(0), **options)
