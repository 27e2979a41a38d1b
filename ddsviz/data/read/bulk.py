"""The fast path for a large text file: Arrow parses its clean columns straight into numbers.

The first lines are split as usual, and show which columns look clean. The result is a grid like
any other, so that the header, the footer and the untidy columns follow the usual rules.
"""

import os
import re
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from ddsviz.core.types import Floats, Indices
from ddsviz.data import limits
from ddsviz.data.read.dialect import Dialect
from ddsviz.data.read.grid import Grid, Tick, make_grid
from ddsviz.data.read.numerals import Kind, Kinds, classify
from ddsviz.data.read.table import ReadOptions

_GAPS = ["", "NA", "NaN", "nan", "N/A", "null", "NULL", "?", ".", "#N/A"]
_BLOCK = 1 << 20
_THREADS = min(os.cpu_count() or 1, 8)
_RETRIES = 3
"""Columns that may turn out untidy, each costing a new start, before all are read as text."""


class _Untidy(Exception):
    """The column `args[0]` holds more than plain numbers."""


class _Irregular(Exception):
    """Some line is not one full row."""


@dataclass(eq=False)
class _Body:
    """The lines of a file from `start` to `end`, each a row of `width` fields."""

    content: bytes
    start: int
    end: int
    width: int
    dialect: Dialect
    texts: dict[int, pa.Array] = field(default_factory=dict)
    _lines: tuple[int, Sequence[bytes]] = (-1, ())

    @property
    def block_bytes(self) -> int:
        return max(_BLOCK, 4000 * self.width)

    @cached_property
    def blocks(self) -> list[tuple[int, int, slice]]:
        """Runs of whole lines that fit a processor's cache: their bytes, and their rows."""
        cuts = [self.start]
        while cut := self.content.find(b"\n", cuts[-1] + self.block_bytes, self.end) + 1:
            cuts.append(cut)
        codes, blocks, done = np.frombuffer(self.content, np.uint8), [], 0
        for a, b in pairwise([*cuts, self.end + 1]):
            count = int(np.count_nonzero(codes[a : b - 1] == ord("\n"))) + 1
            blocks.append((a, min(b, self.end), slice(done, done := done + count)))
        return blocks

    def parse(self, a: int, b: int, types: dict[int, pa.DataType], mark: str = ".") -> pa.Table:
        names = [str(j) for j in range(self.width)]
        return csv.read_csv(
            pa.BufferReader(pa.py_buffer(self.content)[a:b]),
            csv.ReadOptions(column_names=names, block_size=b - a + 1, use_threads=False),
            csv.ParseOptions(delimiter=self.dialect.separator),
            csv.ConvertOptions(
                column_types={str(j): kind for j, kind in types.items()},
                include_columns=[str(j) for j in types],
                null_values=_GAPS,
                decimal_point=mark,
            ),
        )

    def column(self, j: int) -> pa.Array:
        if j not in self.texts:
            # Whoever wants one column's text often wants the next, and a pass costs the same.
            wanted = [k for k in range(j, min(j + 20, self.width)) if k not in self.texts]
            types = dict.fromkeys(wanted, pa.large_string())
            tables = [self.parse(a, b, types) for a, b, _ in self.blocks]
            for k in wanted:
                self.keep(k, [part for table in tables for part in table[str(k)].chunks])
        return self.texts[j]

    def keep(self, j: int, parts: list[pa.Array]) -> None:
        self.texts[j] = pc.utf8_trim_whitespace(pa.concat_arrays(parts))

    def row(self, i: int) -> list[str]:
        a, b, rows = next(block for block in self.blocks if i < block[2].stop)
        if self._lines[0] != a:
            self._lines = (a, self.content[a:b].split(b"\n"))
        line = self._lines[1][i - rows.start].decode()
        return [text.strip() for text in next(self.dialect.split([line]))]

    def as_grid(self) -> Grid:
        """All of it as text, split as the first lines were."""
        parts = (self.content[a:b].decode().removesuffix("\n") for a, b, _ in self.blocks)
        rows = self.dialect.split(line for part in parts for line in part.split("\n"))
        return make_grid(enumerate(rows), lambda _: None)


@dataclass(frozen=True, eq=False, kw_only=True)
class _BulkGrid(Grid):
    """`cells` holds only the first `top` rows. The text of the others is fetched on demand."""

    top: int
    body: _Body
    kinds: Kinds
    values: Floats

    def classify(self, tick: Tick) -> tuple[Kinds, Floats]:
        return self.kinds, self.values

    def row(self, i: int) -> list[str]:
        return super().row(i) if i < self.top else self.body.row(i - self.top)

    def column(self, j: int, rows: Indices) -> pa.Array:
        above = super().column(j, rows[rows < self.top])
        below = rows[rows >= self.top] - self.top
        return pa.concat_arrays([above, self.body.column(j).take(below)]) if len(below) else above

    def block(self, rows: Indices, columns: Indices) -> pd.DataFrame:
        above = super().block(rows[rows < self.top], columns)
        below = self.body.as_grid().block(rows[rows >= self.top] - self.top, columns)
        return pd.concat([above, below], ignore_index=True)

    def cell(self, i: int, j: int) -> str:
        return self.row(i)[j]


def split_in_bulk(
    content: bytes,
    start: int,
    lines_above: int,
    top: Grid,
    dialect: Dialect,
    options: ReadOptions,
    tick: Tick,
) -> Grid | None:
    """`top` and the lines from byte `start` on, or None unless each of those is one full row."""
    end = len(content)
    while end > start and content[end - 1] in b"\r\n":
        end -= 1
    padded_quotes = content.find(b'"', start) >= 0 and _has_padded_quotes(content, start, dialect)
    if end <= start or padded_quotes or not dialect.separator.isascii() or not len(top.lines):
        return None
    body = _Body(content, start, end, top.width, dialect)
    count, above = body.blocks[-1][2].stop, len(top.lines)
    limits.check_file_cells(above + count - 1, top.width)
    kinds = np.empty((above + count, top.width), np.int8, order="F")
    values = np.empty(kinds.shape, order="F")
    kinds[:above], values[:above] = top.classify(tick)
    mark, clean = _clean_columns(kinds[above // 2 : above], options.decimal, dialect.separator)
    for attempt in range(_RETRIES + 2):
        try:
            _fill(body, clean, mark, kinds[above:], values[above:], tick)
            break
        except _Irregular:
            return None
        except _Untidy as untidy:
            clean.pop(untidy.args[0])
            if attempt == _RETRIES:
                clean.clear()
    # Arrow does not tell an empty cell from NA, which matters in a row without any number.
    empty = np.flatnonzero(kinds[above:].max(axis=1) < Kind.NUMBER).tolist() if clean else []
    if len(empty) > count / 10:
        return None
    for i in empty:
        kinds[above + i] = classify(pa.array(body.row(i), pa.large_string()))[0]
    lines = np.concatenate([top.lines, lines_above + 1 + np.arange(count)])
    lengths = np.concatenate([top.lengths, np.full(count, top.width)])
    return _BulkGrid(
        top.cells,
        top.width,
        lines,
        lengths,
        untrimmed=top.untrimmed,
        top=above,
        body=body,
        kinds=kinds,
        values=values,
    )


def _has_padded_quotes(content: bytes, start: int, dialect: Dialect) -> bool:
    """Arrow does not see a quotation mark that follows a space."""
    padded = f'{dialect.separator} "'.encode()
    return content.find(b" ", start) >= 0 and content.find(padded, start) >= 0


def _clean_columns(
    kinds: Kinds, decimal: str | None, separator: str
) -> tuple[str | None, dict[int, Kind]]:
    """The decimal mark if these rows settle it, and the kind of each column of plain numbers."""
    points, commas = (kinds == Kind.POINT).any(), (kinds == Kind.COMMA).any()
    mark = decimal or (None if points == commas else "." if points else ",")
    if mark == separator:
        mark = None
    sure, unsure = {
        ".": (Kind.POINT, Kind.POINT_OR_THOUSANDS),
        ",": (Kind.COMMA, Kind.COMMA_OR_THOUSANDS),
        None: (Kind.NUMBER, Kind.NUMBER),
    }[mark]
    plain = np.isin(kinds, (Kind.BLANK, Kind.MISSING, Kind.NUMBER, sure, unsure)).all(axis=0)
    highest = kinds.max(axis=0)
    columns = np.flatnonzero(plain & (highest >= Kind.NUMBER)).tolist()
    return mark, {j: sure if highest[j] > Kind.NUMBER else Kind.NUMBER for j in columns}


def _fill(
    body: _Body, clean: dict[int, Kind], mark: str | None, kinds: Kinds, values: Floats, tick: Tick
) -> None:
    """Fill the arrays, a block in each thread."""
    number = pa.float64() if mark else pa.int64()
    types = {j: number if j in clean else pa.large_string() for j in range(body.width)}
    untidy = [j for j in types if j not in clean]

    def fill(a: int, b: int, rows: slice) -> list[pa.Array]:
        try:
            table = body.parse(a, b, types, mark or ".")
        except pa.ArrowInvalid as error:
            if (named := re.match(r"In CSV column #(\d+)", str(error))) and int(named[1]) in clean:
                raise _Untidy(int(named[1])) from None
            raise _Irregular from None
        # Arrow takes a quotation mark that is never closed in the last row.
        last_line = body.content[max(body.content.rfind(b"\n", a, b - 1), a) : b]
        if len(table) != rows.stop - rows.start or last_line.count(b'"') % 2:
            raise _Irregular
        columns = table.combine_chunks().to_batches()[0].columns
        for j, kind in clean.items():
            values[rows, j], kinds[rows, j] = columns[j].to_numpy(zero_copy_only=False), kind
            gaps = ~np.isfinite(values[rows, j])
            if count := np.count_nonzero(gaps):
                if count > columns[j].null_count:
                    raise _Untidy(j)
                kinds[rows, j][gaps] = Kind.MISSING
        return [columns[j] for j in untidy]

    texts, pool = [], ThreadPoolExecutor(_THREADS)
    try:
        for block, task in [(block, pool.submit(fill, *block)) for block in body.blocks]:
            texts.append(task.result())
            tick(block[2].stop)
    finally:
        pool.shutdown(cancel_futures=True)
    for k, j in enumerate(untidy):
        body.keep(j, [parts[k] for parts in texts])
        # Labels repeat, so each is looked at once.
        coded = body.texts[j].dictionary_encode()
        found = classify(coded.dictionary, lambda: tick(len(values)))
        kinds[:, j], values[:, j] = (part[coded.indices.to_numpy()] for part in found)
