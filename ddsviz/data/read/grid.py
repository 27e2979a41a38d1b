"""A rectangle of text cells, which every format is turned into before it is interpreted."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ddsviz.core.types import Floats, Indices
from ddsviz.data import limits
from ddsviz.data.read.numerals import Kind, Kinds, classify

Tick = Callable[[int], None]
"""Hears how many rows have been read, and raises if the reading is to stop."""
_BATCH = 200_000


@dataclass(frozen=True, eq=False)
class Grid:
    """`cells` runs row by row, trimmed and padded to `width`.

    `lines` holds each row's number in the file, and `lengths` the fields that it had there.
    `stored` marks the cells that a workbook stores as numbers, which no decimal mark can confuse.
    `percent` marks those of them that are shown, and written here, as percentages.
    `untrimmed` is `cells` with the spaces around them, if any has such.
    """

    cells: pa.Array
    width: int
    lines: Indices
    lengths: Indices
    stored: NDArray[np.bool_] | None = None
    percent: NDArray[np.bool_] | None = None
    untrimmed: pa.Array | None = None

    def classify(self, tick: Tick) -> tuple[Kinds, Floats]:
        """Each cell's kind and value, as rows by columns."""
        kinds, values = classify(self.cells, lambda: tick(len(self.lines)))
        if self.stored is not None:
            kinds[self.stored & (kinds > Kind.NUMBER)] = Kind.NUMBER
        if self.percent is not None:
            numbers = pc.ascii_rtrim(self.cells.filter(self.percent), "%")
            kinds[self.percent], values[self.percent] = classify(numbers)
            kinds[self.percent & (kinds > Kind.NUMBER)] = Kind.NUMBER
        shape = (len(self.lines), self.width)
        return kinds.reshape(shape), values.reshape(shape)

    def row(self, i: int) -> list[str]:
        return self.cells.slice(i * self.width, self.width).to_pylist()

    def column(self, j: int, rows: Indices) -> pa.Array:
        return self.cells.take(rows * self.width + j)

    def block(self, rows: Indices, columns: Indices) -> pd.DataFrame:
        """Some cells as they were written."""
        written = self.cells if self.untrimmed is None else self.untrimmed
        cells = as_strings(written.take((rows[:, None] * self.width + columns).ravel()))
        shaped = np.array(cells, dtype=object).reshape(len(rows), len(columns))
        return pd.DataFrame(shaped, dtype=object)

    def cell(self, i: int, j: int) -> str:
        return self.cells[int(i * self.width + j)].as_py()


def make_grid(rows: Iterable[tuple[int, Sequence[str]]], tick: Tick) -> Grid:
    """Collect numbered rows in batches, since Python strings take five times Arrow's memory."""
    batches = []
    pending: list[str] = []
    lines, lengths, width = [], [], 0
    for line, fields in rows:
        lines.append(line)
        lengths.append(len(fields))
        width = max(width, len(fields))
        pending += fields
        if len(pending) > _BATCH:
            limits.check_file_cells(len(lines), width)
            tick(len(lines))
            batches.append(pa.array(pending, pa.large_string()))
            pending = []
    limits.check_file_cells(len(lines), width)
    cells = pa.concat_arrays([*batches, pa.array(pending, pa.large_string())])
    del batches
    counts = np.array(lengths, dtype=np.int64)
    if len(cells) < len(lines) * width:
        absent = np.arange(width) >= counts[:, None]
        positions = pa.array(np.cumsum(~absent) - 1, mask=absent.ravel())
        cells = cells.take(positions).fill_null("")
    bare = pc.utf8_trim_whitespace(cells)
    untrimmed = None if bare.equals(cells) else cells
    return Grid(bare, width, np.array(lines, dtype=np.int64), counts, untrimmed=untrimmed)


def trimmed(texts: Sequence[str]) -> pa.Array:
    return pc.utf8_trim_whitespace(pa.array(texts, pa.large_string()))


def as_strings(cells: pa.Array) -> list[str]:
    """With one Python string for all the cells that are alike."""
    coded = cells.dictionary_encode()
    return np.array(coded.dictionary.to_pylist(), dtype=object)[coded.indices.to_numpy()].tolist()
