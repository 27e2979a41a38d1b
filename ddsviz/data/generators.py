"""Seeded versions of the paper's synthetic examples: `y = Xβ* + ε`, with Gaussian noise.

Except in Example 1, columns are centred and have unit norm, so `true_coef` is β* on the
standardised problem too. `snr` is `Var(Xβ*) / σ²`; `math.inf` means no noise. X depends on the
seed and the design's own settings, never on `snr`.
"""

import functools
import inspect
import math
from collections.abc import Callable
from dataclasses import replace
from numbers import Integral, Real
from typing import ParamSpec

import numpy as np
import pandas as pd

from ddsviz.core.errors import InputError
from ddsviz.core.types import Floats
from ddsviz.data.dataset import Dataset
from ddsviz.data.limits import check_design

CREDIT = 'Generated as in Mazumder and Radchenko, "The Discrete Dantzig Selector".'
_DESIGN, _NOISE, _NEW_NOISE = range(3)
_Arguments = ParamSpec("_Arguments")


def _with_code(generate: Callable[_Arguments, Dataset]) -> Callable[_Arguments, Dataset]:
    """Record the call, with every argument, as the data set's `code`."""

    @functools.wraps(generate)
    def recorded(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> Dataset:
        data = generate(*args, **kwargs)
        call = inspect.signature(generate).bind(*args, **kwargs)
        call.apply_defaults()
        spelled = ", ".join(
            f'{name}=float("inf")' if value == math.inf else f"{name}={value}"
            for name, value in call.arguments.items()
        )
        code = f"from ddsviz.data import generators\n\ndata = generators.{generate.__name__}"
        return replace(data, code=f"{code}({spelled})")

    return recorded


@_with_code
def type_synth(
    n: int = 100, p: int = 200, k: int = 10, rho: float = 0.0, snr: float = 3.0, seed: int = 0
) -> Dataset:
    """Draw Gaussian columns with correlation `rho^|i−j|`, and k equally spaced coefficients of 1.

    Parameters
    ----------
    n, p : int
        The numbers of rows and columns.
    k : int
        The number of true variables.
    rho : float
        The correlation of neighbouring columns, strictly between −1 and 1.
    snr : float
        `Var(Xβ*) / σ²`, or `math.inf` for no noise. X does not depend on it.
    seed : int
        For the columns and the noise.

    Returns
    -------
    Dataset
        With centred, unit-norm columns, `true_coef` and `sigma`.

    Examples
    --------
    >>> from ddsviz.data import generators
    >>> data = generators.type_synth(n=50, p=9, k=3, rho=0.5, snr=10)
    >>> data.X.shape, data.true_coef.nonzero()[0].tolist()
    ((50, 9), [0, 4, 8])
    """
    columns = _gaussian(n, p, seed)
    coef = _spaced(p, k, 1.0)
    _check_correlation(rho)
    if rho:
        for j in range(1, p):
            _correlate(columns[j], columns[j - 1], rho)
    text = f"Gaussian columns with correlation {rho:g} between neighbours; {k} coefficients are 1."
    return _dataset("Type-Synth", text, _unit_norm(columns), coef, snr, seed)


@_with_code
def example_1(
    n: int = 10, tau: float | None = None, snr: float = math.inf, seed: int = 0
) -> Dataset:
    """Build `x1 = (1, τ, …, τ)` beside the identity matrix, with `y = x1 − x2`.

    ℓ1 methods prefer the dense representation of y when `τ(n − 1) < 2`.

    Parameters
    ----------
    n : int
        The number of rows. There are `p = n + 1` columns.
    tau : float, optional
        τ, by default `1 / (2p)`.
    snr, seed
        See `type_synth`. The paper's Figure 1 adds noise with `snr=1.3e5`.

    Returns
    -------
    Dataset
        To be fitted with `fit_intercept=False, standardize=False`, as it records.
    """
    _check_shape(n, n)
    tau = 1 / (2 * (n + 1)) if tau is None else tau
    if not (isinstance(tau, Real) and 0 < float(tau) < math.inf):
        raise InputError(f"tau must be a positive number; got {tau!r}.")
    columns = np.eye(n + 1, n, k=-1)
    columns[0] = tau
    columns[0, 0] = 1.0
    text = f"x1 = (1, τ, …, τ) with τ = {tau:.4g}, beside the identity matrix; y = x1 − x2."
    data = _dataset("Example 1", text, columns, _contrast(n + 1), snr, seed)
    return replace(data, fit_intercept=False, standardize=False)


@_with_code
def example_1_prime(
    n: int = 10, p: int = 12, rho: float = 0.7, snr: float = 1400.0, seed: int = 0
) -> Dataset:
    """Draw Gaussian columns, of which only the first two are correlated, and `y = x1 − x2 + ε`.

    Parameters
    ----------
    n, p : int
        The numbers of rows and columns.
    rho : float
        The correlation of x1 and x2.
    snr, seed
        See `type_synth`.

    Returns
    -------
    Dataset
        With centred, unit-norm columns, `true_coef` and `sigma`.
    """
    columns = _gaussian(n, p, seed)
    _check_whole(p, "p", 2)
    _check_correlation(rho)
    _correlate(columns[1], columns[0], rho)
    text = f"Gaussian columns; x1 and x2 have correlation {rho:g} and coefficients 1 and −1."
    return _dataset("Example 1′", text, _unit_norm(columns), _contrast(p), snr, seed)


@_with_code
def example_a(snr: float = 10.0, seed: int = 0) -> Dataset:
    """Draw the paper's Example A: Type-Synth with independent columns and 20 coefficients.

    Parameters
    ----------
    snr, seed
        See `type_synth`.

    Returns
    -------
    Dataset
        200 rows and 500 columns.
    """
    return replace(type_synth(200, 500, 20, 0.0, snr, seed), name="Example A")


@_with_code
def example_b(snr: float = 10.0, seed: int = 0) -> Dataset:
    """Draw the paper's Example B: Example A, with coefficients equally spaced from −10 to 10.

    Parameters
    ----------
    snr, seed
        See `type_synth`.

    Returns
    -------
    Dataset
        200 rows and 500 columns.
    """
    coef = _spaced(500, 20, np.linspace(-10, 10, 20))
    text = "Independent Gaussian columns; 20 coefficients run from −10 to 10."
    return _dataset("Example B", text, _unit_norm(_gaussian(200, 500, seed)), coef, snr, seed)


@_with_code
def example_c(snr: float = 10.0, seed: int = 0) -> Dataset:
    """Draw the paper's Example C: Type-Synth with ρ = 0.85 and 10 coefficients.

    Parameters
    ----------
    snr, seed
        See `type_synth`.

    Returns
    -------
    Dataset
        100 rows and 500 columns.
    """
    return replace(type_synth(100, 500, 10, 0.85, snr, seed), name="Example C")


@_with_code
def example_d(snr: float = 10.0, seed: int = 0) -> Dataset:
    """Draw the paper's Example D: a larger Example 1′, with ρ = 0.7.

    Parameters
    ----------
    snr, seed
        See `type_synth`.

    Returns
    -------
    Dataset
        100 rows and 300 columns.
    """
    return replace(example_1_prime(100, 300, 0.7, snr, seed), name="Example D")


@_with_code
def type_1(snr: float = 3.0, seed: int = 0) -> Dataset:
    """Draw the paper's Type-1 data: Type-Synth with independent columns and 10 coefficients.

    Parameters
    ----------
    snr, seed
        See `type_synth`.

    Returns
    -------
    Dataset
        100 rows and 1,000 columns.
    """
    return replace(type_synth(100, 1000, 10, 0.0, snr, seed), name="Type-1")


@_with_code
def type_2(snr: float = 3.0, seed: int = 0) -> Dataset:
    """Draw the paper's Type-2 data: Type-Synth with ρ = 0.8 and 25 coefficients.

    Parameters
    ----------
    snr, seed
        See `type_synth`.

    Returns
    -------
    Dataset
        300 rows and 1,000 columns.
    """
    return replace(type_synth(300, 1000, 25, 0.8, snr, seed), name="Type-2")


@_with_code
def type_3(snr: float = 3.0, seed: int = 0) -> Dataset:
    """Draw the paper's Type-3 data: Type-Synth with ρ = 0.8 and 40 coefficients.

    Parameters
    ----------
    snr, seed
        See `type_synth`.

    Returns
    -------
    Dataset
        600 rows and 2,000 columns.
    """
    return replace(type_synth(600, 2000, 40, 0.8, snr, seed), name="Type-3")


@_with_code
def type_5(snr: float = 3.0, seed: int = 0) -> Dataset:
    """Draw the paper's Type-5 data: Type-Synth with independent columns and 10 coefficients.

    Parameters
    ----------
    snr, seed
        See `type_synth`.

    Returns
    -------
    Dataset
        1,000 rows and 3,000 columns.
    """
    return replace(type_synth(1000, 3000, 10, 0.0, snr, seed), name="Type-5")


def redraw_noise(data: Dataset, seed: int) -> Dataset:
    """Draw fresh noise for the same X, β* and σ.

    Parameters
    ----------
    data : Dataset
        One whose `true_coef` and `sigma` are known.
    seed : int
        For the new noise.

    Returns
    -------
    Dataset
        With a new y. X is shared, not copied.
    """
    if data.sigma is None:
        raise InputError(f"The noise of {data.name} is not known, so it cannot be drawn again.")
    noise = data.sigma * _stream(seed, _NEW_NOISE).standard_normal(len(data.y))
    y = pd.Series(_signal(data) + noise, data.y.index, name=data.y.name)
    return replace(data, y=y, code="")


def reference_delta(data: Dataset) -> float:
    """The paper's `δ̄ = |X'(y − Xβ*)|∞`: the smallest δ at which β* is feasible.

    Parameters
    ----------
    data : Dataset
        One whose `true_coef` is known.

    Returns
    -------
    float
        δ̄ on the problem as `data.fit_intercept` and `data.standardize` prepare it.
    """
    X = data.X.to_numpy(dtype=float)
    noise = data.y.to_numpy(dtype=float) - _signal(data)
    if data.fit_intercept:
        noise = noise - noise.mean()
    correlations = np.abs(noise @ X)
    if data.standardize:
        for start in range(0, X.shape[1], 256):
            block = X[:, start : start + 256]
            norms = np.linalg.norm(block - data.fit_intercept * block.mean(axis=0), axis=0)
            correlations[start : start + 256] /= np.where(norms > 0, norms, np.inf)
    return float(correlations.max())


def noise_level(signal: Floats, snr: float) -> float:
    """The σ at which `Var(signal) / σ²` is `snr`.

    Parameters
    ----------
    signal : ndarray of shape (n,)
        The response without noise, Xβ*.
    snr : float
        A positive ratio, or `math.inf` for no noise.

    Returns
    -------
    float
        The noise's standard deviation.
    """
    if not (isinstance(snr, Real) and float(snr) > 0):
        raise InputError(f"snr must be a positive number, or math.inf for no noise; got {snr!r}.")
    return math.sqrt(signal.var() / snr)


def _signal(data: Dataset) -> Floats:
    if data.true_coef is None:
        raise InputError(f"The true coefficients of {data.name} are not known.")
    support = np.flatnonzero(data.true_coef)
    return data.X.iloc[:, support].to_numpy(dtype=float) @ data.true_coef[support]


def _dataset(name: str, text: str, columns: Floats, coef: Floats, snr: float, seed: int) -> Dataset:
    """`columns` holds one variable a row, which is how pandas stores a table without a copy."""
    support = np.flatnonzero(coef)
    signal = coef[support] @ columns[support]
    sigma = noise_level(signal, snr)
    noise = sigma * _stream(seed, _NOISE).standard_normal(len(signal))
    return Dataset(
        name=name,
        X=pd.DataFrame(columns.T, columns=[f"x{j + 1}" for j in range(len(coef))], copy=False),
        y=pd.Series(signal + noise, name="y"),
        description=f"{text} " + (f"SNR {snr:g}, seed {seed}." if sigma else "No noise."),
        credit=CREDIT,
        true_coef=coef,
        sigma=sigma,
    )


def _gaussian(n: int, p: int, seed: int) -> Floats:
    _check_shape(n, p)
    return _stream(seed, _DESIGN).standard_normal((p, n))


def _correlate(column: Floats, other: Floats, rho: float) -> None:
    column *= math.sqrt(1 - rho**2)
    column += rho * other


def _unit_norm(columns: Floats) -> Floats:
    columns -= columns.mean(axis=1, keepdims=True)
    columns /= np.sqrt(np.einsum("ji,ji->j", columns, columns))[:, None]
    return columns


def _spaced(p: int, k: int, values: Floats | float) -> Floats:
    _check_whole(k, "k", 1)
    if k > p:
        raise InputError(f"k = {k} true coefficients do not fit in p = {p} columns.")
    coef = np.zeros(p)
    coef[np.linspace(0, p - 1, k).round().astype(int)] = values
    return coef


def _contrast(p: int) -> Floats:
    return np.concatenate([[1.0, -1.0], np.zeros(p - 2)])


def _stream(seed: int, purpose: int) -> np.random.Generator:
    _check_whole(seed, "seed", 0)
    return np.random.default_rng(np.random.SeedSequence(int(seed), spawn_key=(purpose,)))


def _check_shape(n: int, p: int) -> None:
    _check_whole(n, "n", 2)
    _check_whole(p, "p", 1)
    check_design(int(n), int(p), "Choose a smaller n or p.")


def _check_whole(value: object, label: str, least: int) -> None:
    if not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{label} must be a whole number, {least} or more; got {value!r}.")


def _check_correlation(rho: object) -> None:
    if not (isinstance(rho, Real) and abs(float(rho)) < 1):
        raise InputError(f"rho must lie strictly between −1 and 1; got {rho!r}.")
