"""Independent answers to test against: SciPy's LP solver, and enumeration of supports."""

from itertools import combinations

import numpy as np
from scipy.optimize import linprog


def standardise(X, y):
    """Q and d of the centred, unit-norm columns, and the columns' norms."""
    X = np.asarray(X, float) - np.mean(np.asarray(X, float), axis=0)
    norms = np.linalg.norm(X, axis=0)
    X = X / np.where(norms > 0, norms, 1)
    return X.T @ X, X.T @ (np.asarray(y, float) - np.mean(y)), norms


def achieved(X, y, coef):
    """The largest residual correlation of coefficients in the user's units."""
    Q, d, norms = standardise(X, y)
    return np.abs(d - Q @ (coef * norms)).max()


def minimax(Q, d, support, box=None):
    """The smallest δ that a support reaches."""
    block, ones, scale = Q[:, list(support)], np.ones((len(d), 1)), np.abs(d).max()
    limit = (None, None) if box is None else (-box / scale, box / scale)
    result = linprog(
        np.r_[np.zeros(block.shape[1]), 1.0],
        A_ub=np.block([[block, -ones], [-block, -ones]]),
        b_ub=np.r_[d, -d] / scale,
        bounds=[limit] * block.shape[1] + [(0, None)],
    )
    return result.fun * scale


def minimax_by_duality(Q, d, supports):
    """`minimax` for many supports of one size. A lower bound if the columns are dependent.

    The value is the largest `|u'd| / |u|₁` over the vectors u on k + 1 rows with `u'Q_S = 0`.
    """
    supports = np.array(supports)
    rows = np.array(list(combinations(range(len(d)), supports.shape[1] + 1)))
    blocks = Q[rows[None, :, :, None], supports[:, None, None, :]]
    u = np.linalg.qr(blocks, mode="complete")[0][..., -1]
    return (np.abs((u * d[rows]).sum(axis=-1)) / np.abs(u).sum(axis=-1)).max(axis=1)


def best_delta(Q, d, size, box=None):
    """The smallest δ over all supports of this size."""
    supports = list(combinations(range(len(d)), size))
    if box is not None or not 0 < size < len(d):
        return min(minimax(Q, d, support, box) for support in supports)
    # Duality gives a lower bound even for dependent columns, which spares most of the LPs.
    floors, best = minimax_by_duality(Q, d, supports), np.inf
    for index in np.argsort(floors):
        if floors[index] >= best * (1 - 1e-10):
            break
        best = min(best, minimax(Q, d, supports[index]))
    return best


def smallest_size(X, y, delta, box=None):
    """The ℓ0 optimum, by trying every support."""
    Q, d, _ = standardise(X, y)
    limit = delta + 1e-9 * np.abs(d).max()
    return next((k for k in range(len(d) + 1) if best_delta(Q, d, k, box) <= limit), None)


def smallest_l1_norm(Q, d, delta):
    block = np.hstack([Q, -Q])
    return linprog(
        np.ones(2 * len(d)), A_ub=np.vstack([block, -block]), b_ub=np.r_[d + delta, delta - d]
    ).fun


def small_problem(seed, most_columns=7):
    """A seeded X and y: plain, correlated, exactly collinear, wide or integer, in turn."""
    random = np.random.default_rng(seed)
    kind, p = seed % 5, int(random.integers(3, most_columns + 1))
    n = int(random.integers(3, p + 1)) if kind == 3 else int(random.integers(p + 2, 25))
    X = random.standard_normal((n, p))
    if kind == 1:
        X += random.uniform(1, 6) * random.standard_normal((n, 1))
    elif kind == 2:
        X[:, -1] = X[:, 0] + random.choice([0, -1, 2]) * X[:, 1]
    elif kind == 4:
        X = random.integers(0, 3, (n, p))
    coef = random.standard_normal(p) * (random.random(p) < 0.6)
    return X, X @ coef + random.uniform(0.1, 1) * random.standard_normal(n)
