import numpy as np
import pytest
from sklearn.datasets import load_diabetes

from ddsviz.core.errors import InputError
from ddsviz.data import generators
from ddsviz.data.prepare.preparation import Preparation
from ddsviz.data.read.reader import read_table
from ddsviz.data.samples import SAMPLES, load_sample, prepare_sample, sample_path


def unit(matrix):
    centred = np.asarray(matrix) - np.mean(np.asarray(matrix), axis=0)
    return centred / np.linalg.norm(centred, axis=0)


def rebuilt(data):
    namespace = {}
    exec(data.code, namespace)
    return namespace["data"]


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("diabetes", (442, 10)),
        ("diabetes64", (442, 64)),
        ("hitters", (263, 19)),
        ("khan", (83, 2308)),
    ],
)
def test_samples_have_their_shape_and_credit(name, shape):
    data = load_sample(name)
    assert data.X.shape == shape
    assert np.isfinite(data.X.to_numpy()).all()
    assert "BSD" in data.credit
    assert f"`{name}.csv`" in (sample_path(name).parent / "README.md").read_text(encoding="utf-8")


def test_diabetes_is_scikit_learns():
    X, y = load_diabetes(scaled=False, return_X_y=True)
    data = load_sample("diabetes")
    assert np.array_equal(data.X, X) and np.array_equal(data.y, y)
    assert np.abs(unit(X).T @ unit(y)).max() == pytest.approx(0.58645013, abs=1e-8)


def test_diabetes_64_holds_the_standardised_squares_and_products():
    base, wide = load_sample("diabetes").X.apply(unit), load_sample("diabetes64").X
    assert "sex^2" not in wide
    for name in wide:
        factors = [name[:-2]] * 2 if name.endswith("^2") else name.split(":")
        np.testing.assert_allclose(wide[name], unit(base[factors].prod(axis=1)), atol=1e-11)


def test_khans_response_is_planted_and_says_so():
    data = load_sample("khan")
    noise = data.y - data.X.to_numpy() @ data.true_coef
    assert "semi-synthetic" in data.name
    assert list(np.flatnonzero(data.true_coef)) == list(range(10))
    assert noise.std() == pytest.approx(data.sigma, rel=0.2)


def test_a_sample_prepared_another_way_has_no_truth_but_can_be_rebuilt():
    plan = Preparation("g1", predictors=["g2", "g3"])
    data = prepare_sample("khan", read_table(sample_path("khan")), plan)
    assert data.true_coef is None and data.sigma is None
    assert rebuilt(data).key == data.key


def test_an_unknown_sample_lists_the_known():
    with pytest.raises(InputError, match=", ".join(SAMPLES)):
        load_sample("../iris")


@pytest.mark.parametrize(
    ("name", "shape", "size"),
    [
        ("example_a", (200, 500), 20),
        ("example_b", (200, 500), 20),
        ("example_c", (100, 500), 10),
        ("example_d", (100, 300), 2),
        ("type_1", (100, 1000), 10),
        ("type_2", (300, 1000), 25),
        ("type_3", (600, 2000), 40),
        ("type_5", (1000, 3000), 10),
    ],
)
def test_the_papers_examples(name, shape, size):
    data = getattr(generators, name)(snr=3, seed=1)
    signal = data.X.to_numpy() @ data.true_coef
    assert data.X.shape == shape and np.count_nonzero(data.true_coef) == size
    np.testing.assert_allclose(data.X, unit(data.X), atol=1e-14)
    assert signal.var() / data.sigma**2 == pytest.approx(3)
    assert (data.y - signal).std() == pytest.approx(data.sigma, rel=0.25)
    assert rebuilt(data).key == data.key


def test_example_1_has_its_two_representations():
    data = generators.example_1(n=6, tau=0.1)
    X = data.X.to_numpy()
    np.testing.assert_allclose(data.y, X[:, 0] - X[:, 1])
    np.testing.assert_allclose(data.y, 0.1 * X[:, 2:].sum(axis=1))
    assert not data.fit_intercept and not data.standardize
    assert rebuilt(data).key == data.key


def test_correlations_are_as_asked():
    lags = np.abs(np.subtract.outer(range(5), range(5)))
    X = generators.type_synth(20_000, 5, 2, rho=0.8).X
    np.testing.assert_allclose(X.corr(), 0.8**lags, atol=0.02)
    expected = np.eye(4)
    expected[0, 1] = expected[1, 0] = 0.7
    np.testing.assert_allclose(generators.example_1_prime(20_000, 4).X.corr(), expected, atol=0.02)


def test_the_seed_fixes_the_data_and_noise_can_be_redrawn_alone():
    first = generators.type_synth(seed=4)
    assert first.key == generators.type_synth(seed=4).key != generators.type_synth(seed=5).key
    assert first.X.equals(generators.type_synth(snr=50, seed=4).X)
    again = generators.redraw_noise(first, 4)
    assert again.X is first.X and not np.allclose(again.y, first.y)
    assert again.y.equals(generators.redraw_noise(first, 4).y)


def test_the_reference_delta_is_where_the_truth_becomes_feasible():
    data = load_sample("khan")
    noise = data.y - data.X.to_numpy() @ data.true_coef
    assert generators.reference_delta(data) == pytest.approx(np.abs(unit(data.X).T @ noise).max())


@pytest.mark.parametrize(
    "bad",
    [
        {"n": 1},
        {"k": 300},
        {"rho": 1},
        {"snr": 0},
        {"seed": -1},
        {"p": 2.5},
        {"n": 10**6, "p": 10**5},
    ],
)
def test_impossible_settings_are_refused(bad):
    with pytest.raises(InputError):
        generators.type_synth(**bad)
