"""One step of the long-step dual simplex: a direction, the ratio test and the exchange."""

from ddsviz.jit import inline, part
from ddsviz.lp.basis import add_gram_rows, grow, shrink, swap_column, swap_row
from ddsviz.lp.dense import add_rows, fill
from ddsviz.lp.state import INF, LP, activate, rest_at

NO_PIVOT = 1e-11
"""Rates below this share of the direction's norm are rounding, and are never pivoted on."""
TIE = 1e-12
"""Added to each distance, so that the largest rate wins among breakpoints that nearly tie."""


@inline
def _aim_at_row(lp: LP, row: int, side: float) -> None:
    """Set du to move the row's own dual while g stands still on the active columns."""
    size = lp.info[0].size
    gram = lp.store[lp.slot[row]]
    for k in range(size):
        lp.left[k] = -side * gram[lp.cols[k]]
    fill(lp.du, 0.0, size)
    add_rows(lp.du, size, lp.inverse, lp.order, lp.left, size)
    lp.rows[size], lp.side[size], lp.u[size], lp.du[size] = row, side, 0.0, side


@inline
def _aim_at_column(lp: LP, position: int, side: float) -> None:
    """Set du to move g on one active column, which goes to rest at the end of its range."""
    for r in range(lp.info[0].size):
        lp.du[r] = side * lp.inverse[position, r]
    rest_at(lp, lp.cols[position], lp.ceiling[position] if side > 0 else lp.floor[position])


@inline
def _time_breakpoints(lp: LP, count: int) -> None:
    """When each column, and then each tight row, meets its next breakpoint along du."""
    p, length, tie = len(lp.d), 0.0, 1e-9
    for r in range(count):
        length += abs(lp.du[r])
        tie += abs(lp.u[r])
    tie, tiny = tie * TIE, length * NO_PIVOT
    times, dg, g, above, below = lp.times, lp.dg, lp.g, lp.above, lp.below
    for j in range(p):
        up, down = above[j] - g[j], g[j] - below[j]
        time = (max(up if dg[j] > 0 else down, 0.0) + tie) / abs(dg[j])
        times[j] = time if abs(dg[j]) > tiny else INF
    for r in range(count):
        rate = -lp.side[r] * lp.du[r]
        times[p + r] = (max(lp.side[r] * lp.u[r], 0.0) + tie) / rate if rate > tiny else INF


@inline
def _earliest(lp: LP, count: int) -> int:
    times, found, time = lp.times, -1, INF
    for k in range(count):
        if times[k] < time:
            found, time = k, times[k]
    return found


@inline
def _next_rest(lp: LP, j: int) -> float:
    if lp.dg[j] > 0:
        return 0.0 if lp.rest[j] < 0 else lp.hi[j]
    return 0.0 if lp.rest[j] > 0 else lp.lo[j]


@inline
def _breakpoint(lp: LP, j: int) -> float:
    return lp.above[j] if lp.dg[j] > 0 else lp.below[j]


@inline
def _ratio_test(lp: LP, count: int, slope: float) -> tuple[int, float]:
    """Pass breakpoints while the dual objective still rises. Return the one to stop at, and when.

    Returns -1, with every move undone, if it rises for ever.
    """
    p, info = len(lp.d), lp.info[0]
    passed, step, gain = 0, 0.0, 0.0
    while True:
        k = _earliest(lp, p + count)
        if k < 0:
            break
        if k < p:
            time = (_breakpoint(lp, k) - lp.g[k]) / lp.dg[k]
            drop = (_next_rest(lp, k) - lp.rest[k]) * lp.dg[k]
        else:
            time = -lp.u[k - p] / lp.du[k - p]
            drop = 2 * lp.width[lp.rows[k - p]] * abs(lp.du[k - p])
        time = max(time, step)
        gain, step, slope = gain + slope * (time - step), time, slope - drop
        if slope <= 1e-14:
            info.objective += gain
            return k, step
        lp.picks[passed] = k
        if k < p:
            lp.factors[passed] = lp.rest[k]
            rest_at(lp, k, _next_rest(lp, k))
            lp.times[k] = max((_breakpoint(lp, k) - lp.g[k]) / lp.dg[k], 0.0)
        else:
            lp.side[k - p], lp.times[k] = -lp.side[k - p], INF
        passed += 1
        info.work += 2 * p
    for move in range(passed - 1, -1, -1):
        k = lp.picks[move]
        if k < p:
            rest_at(lp, k, lp.factors[move])
        else:
            lp.side[k - p] = -lp.side[k - p]
    return -1, INF


@part
def pivot(lp: LP, target: int, side: float, violation: float) -> bool:
    """Mend one violation: row `target`, or the active column at position `target − p`.

    `side` is +1 if it is too high and -1 if too low. Returns False if nothing can mend it; then
    du, on the tight rows and `info.entering`, is a ray that proves the program infeasible.
    """
    p, info = len(lp.d), lp.info[0]
    size = count = info.size
    info.entering = target if target < p else -1
    if target < p:
        _aim_at_row(lp, target, side)
        count += 1
    else:
        _aim_at_column(lp, target - p, side)
    fill(lp.dg, 0.0, p)
    add_gram_rows(lp, lp.dg, lp.rows, lp.du, count)
    info.work += (size + 20) * (2 * p + 4 * size) + 2000
    info.age += 1
    info.pivots += 1
    info.total += 1

    _time_breakpoints(lp, count)
    stop, step = _ratio_test(lp, count, violation)
    if stop < 0:
        if target >= p:
            activate(lp, lp.cols[target - p], target - p)
        return False

    reached = _breakpoint(lp, stop) if stop < p else 0.0
    for r in range(count):
        lp.u[r] += step * lp.du[r]
    for k in range(size):
        if k != target - p:
            lp.dg[lp.cols[k]] = 0.0
    g, dg = lp.g, lp.dg
    for j in range(p):
        g[j] += step * dg[j]
    if stop < p:
        lp.g[stop] = reached
        if target < p:
            grow(lp, stop)
        else:
            swap_column(lp, target - p, stop)
    elif target < p:
        swap_row(lp, stop - p)
    else:
        shrink(lp, target - p, stop - p)
    return True
