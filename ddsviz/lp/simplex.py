"""The dual simplex loop: find the primal point of the basis, price it, pivot."""

from ddsviz.jit import inline, kernel, part
from ddsviz.lp.basis import refresh
from ddsviz.lp.dense import add_rows, copy, multiply
from ddsviz.lp.pivot import pivot
from ddsviz.lp.state import CUT_OFF, INFEASIBLE, LP, MISSING, PAUSED, SOLVED, STALLED

ROUNDING = 2e-13
"""Violations below this, times the size of the coefficients, are rounding."""
ROW_WEIGHT = 0.3
"""Stands in for the steepest-edge weight of a row, which would cost more than it saves."""
DRIFT = 1e-9
"""The inverse is computed afresh when the tight rows miss their bounds by more."""


@part
def find_primal(lp: LP) -> float:
    """Set `value` and `residual`. Return their rounding error, or -1 if a column is missing."""
    p, info = len(lp.d), lp.info[0]
    size = count = info.size
    for k in range(size):
        lp.picks[k] = lp.cols[k]
        lp.right[k] = lp.d[lp.rows[k]] - lp.side[k] * lp.width[lp.rows[k]]
    for j in range(p):
        if lp.rest[j] != 0:
            lp.picks[count], lp.factors[count] = j, -lp.rest[j]
            count += 1
    for k in range(count):
        if lp.slot[lp.picks[k]] < 0:
            info.missing = lp.picks[k]
            return -1.0
        lp.picks[k] = lp.slot[lp.picks[k]]
    for k in range(size, count):
        gram = lp.store[lp.picks[k]]
        for r in range(size):
            lp.right[r] += lp.factors[k] * gram[lp.rows[r]]
    multiply(lp.value, lp.inverse, lp.right, size)
    for k in range(size):
        lp.factors[k] = -lp.value[k]
    copy(lp.residual, lp.d, p)
    add_rows(lp.residual, p, lp.store, lp.picks, lp.factors, count)

    error, magnitude = 0.0, 1.0
    for r in range(size):
        row = lp.rows[r]
        error += abs(lp.residual[row] - lp.side[r] * lp.width[row])
        lp.residual[row] = 0.0
    for k in range(count):
        magnitude += abs(lp.factors[k])
    return error + ROUNDING * magnitude


@inline
def _price(lp: LP, tolerance: float) -> tuple[int, float, float]:
    """The violation to mend next, as `pivot` takes it; the target is -1 if there is none."""
    p, size = len(lp.d), lp.info[0].size
    target, side, violation = -1, 0.0, tolerance
    residual, width = lp.residual, lp.width
    for i in range(p):
        if abs(residual[i]) - width[i] > violation:
            target, violation = i, abs(residual[i]) - width[i]
    if target >= 0:
        side = 1.0 if residual[target] > 0 else -1.0
    score = violation**2 * ROW_WEIGHT if target >= 0 else 0.0
    for k in range(size):
        high, low = lp.value[k] - lp.ceiling[k], lp.floor[k] - lp.value[k]
        if max(high, low) > tolerance:
            row, length = lp.inverse[k], 0.0
            for r in range(size):
                length += row[r] * row[r]
            if max(high, low) ** 2 > score * length:
                target, side, violation = p + k, 1.0 if high > low else -1.0, max(high, low)
                score = violation**2 / length
    return target, side, violation


@inline
def _objective(lp: LP) -> float:
    """The dual objective at u."""
    total = 0.0
    for r in range(lp.info[0].size):
        total += lp.u[r] * lp.d[lp.rows[r]] - abs(lp.u[r]) * lp.width[lp.rows[r]]
    for j in range(len(lp.d)):
        rest = lp.rest[j]
        total += max(rest, 0.0) * lp.w_pos[j] - min(rest, 0.0) * lp.w_neg[j] - rest * lp.g[j]
    for k in range(lp.info[0].size):
        j = lp.cols[k]
        if lp.floor[k] == lp.ceiling[k]:
            total += lp.floor[k] * ((lp.w_pos[j] if lp.floor[k] > 0 else -lp.w_neg[j]) - lp.g[j])
    return total


@kernel
def solve(lp: LP, cutoff: float, pause_at: float) -> int:
    """Pivot until the program is solved or its value is known to exceed `cutoff`.

    After MISSING (fetch `info.missing`) or PAUSED (`info.work` passed `pause_at`), call again.
    """
    info = lp.info[0]
    info.objective = _objective(lp)
    while info.objective <= cutoff:
        tolerance = find_primal(lp)
        if tolerance < 0:
            return MISSING
        if not tolerance < DRIFT and info.age > 10:
            refresh(lp)
            info.objective = _objective(lp)
            continue
        target, side, violation = _price(lp, tolerance)
        if target < 0:
            return SOLVED if tolerance < 1e-5 else STALLED
        if info.work >= pause_at:
            return PAUSED
        if info.size + 4 >= len(lp.rows) or info.pivots > 200 + 50 * len(lp.rows):
            return STALLED
        if target < len(lp.d) and lp.slot[target] < 0:
            info.missing = target
            return MISSING
        if not pivot(lp, target, side, violation):
            return INFEASIBLE
    return CUT_OFF
