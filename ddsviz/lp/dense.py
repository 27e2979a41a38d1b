"""Dense products on the leading part of preallocated arrays, four rows at a time.

At the sizes of a node's basis these beat BLAS, whose call overhead exceeds the work.
"""

from ddsviz.jit import part
from ddsviz.types import Floats, Indices


@part
def add_rows(
    out: Floats, width: int, matrix: Floats, rows: Indices, by: Floats, count: int
) -> None:
    """`out[:width] += by[:count] @ matrix[rows[:count], :width]`."""
    whole = count - count % 4
    for k in range(0, whole, 4):
        r0, r1, r2, r3 = (
            matrix[rows[k]],
            matrix[rows[k + 1]],
            matrix[rows[k + 2]],
            matrix[rows[k + 3]],
        )
        c0, c1, c2, c3 = by[k], by[k + 1], by[k + 2], by[k + 3]
        for j in range(width):
            out[j] += c0 * r0[j] + c1 * r1[j] + c2 * r2[j] + c3 * r3[j]
    for k in range(whole, count):
        row, factor = matrix[rows[k]], by[k]
        for j in range(width):
            out[j] += factor * row[j]


@part
def multiply(out: Floats, matrix: Floats, vector: Floats, size: int) -> None:
    """`out = matrix @ vector` on the leading `size` entries. Rows are padded to a multiple of 4."""
    for k in range(0, size, 4):
        r0, r1, r2, r3 = matrix[k], matrix[k + 1], matrix[k + 2], matrix[k + 3]
        s0 = s1 = s2 = s3 = 0.0
        for j in range(size):
            s0 += r0[j] * vector[j]
            s1 += r1[j] * vector[j]
            s2 += r2[j] * vector[j]
            s3 += r3[j] * vector[j]
        out[k], out[k + 1], out[k + 2], out[k + 3] = s0, s1, s2, s3


@part
def subtract_outer(matrix: Floats, left: Floats, right: Floats, size: int) -> None:
    """`matrix -= outer(left, right)` on the leading `size` rows and columns."""
    for k in range(size):
        row, factor = matrix[k], left[k]
        for j in range(size):
            row[j] -= factor * right[j]


@part
def copy(target: Floats, source: Floats, count: int) -> None:
    for j in range(count):
        target[j] = source[j]


@part
def fill(target: Floats, value: float, count: int) -> None:
    for j in range(count):
        target[j] = value
