"""One reader for every file, in the app and on the command line."""

import os
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pandas as pd

from ddsviz.core.errors import InputError
from ddsviz.core.types import Indices
from ddsviz.data.labels import listing, match_names
from ddsviz.data.read.arff import read_arff
from ddsviz.data.read.columns import Cells, build_frame
from ddsviz.data.read.decoding import decode, is_plain_utf8
from ddsviz.data.read.delimited import split_large, split_text
from ddsviz.data.read.frames import frame_cells, numbered, read_parquet, with_categories
from ddsviz.data.read.grid import Grid, Tick, as_strings
from ddsviz.data.read.header import Survey
from ddsviz.data.read.layout import find_layout
from ddsviz.data.read.packages import READERS, read_package
from ddsviz.data.read.source import format_of, read_bytes, unpack
from ddsviz.data.read.table import ReadOptions, Spelling, Table
from ddsviz.data.read.transposing import hint_at_transposing, transpose
from ddsviz.data.read.workbook import read_sheet
from ddsviz.data.read.workspaces import read_workspace

_WRITTEN_CELLS = 5_000_000
"""The text of a table takes about three times the memory of its numbers."""


def read_table(
    source: str | os.PathLike[str] | bytes | BinaryIO | pd.DataFrame,
    options: ReadOptions | None = None,
    *,
    name: str = "",
    progress: Callable[[int], None] | None = None,
    stop: threading.Event | None = None,
) -> Table:
    """Read a table from text, a workbook, Parquet or the file of a statistics package.

    That is CSV, TSV, spaced or fixed-width text, xlsx, xls, ods, Parquet, SPSS, Stata, SAS, RData,
    RDS, MATLAB or ARFF, also inside a gzip, bz2, xz or zip archive.

    Parameters
    ----------
    source : str, path-like, bytes, binary file or DataFrame
        A path, or the contents. The format is told from the contents.
    options : ReadOptions, optional
        Whatever they leave open is detected.
    name : str
        Names a file that is given as bytes.
    progress : callable, optional
        Called now and then with the number of rows read so far.
    stop : threading.Event, optional
        Once it is set, the reading ends with an `InputError`.

    Returns
    -------
    Table
        Its `notices` report each guess, and each row or cell that was set aside.

    Examples
    --------
    >>> import ddsviz
    >>> table = ddsviz.read_table(b"area;price\\n54,5;210\\n71,25;305\\n")
    >>> table.frame["area"].tolist(), table.detected.decimal
    ([54.5, 71.25], ',')
    """
    options = options or ReadOptions()
    notices: list[str] = []
    sheets: tuple[str, ...] = ()
    origin = os.fspath(source) if isinstance(source, str | os.PathLike) else name
    found = replace(options, sheet=None, encoding=None, separator=None)

    def tick(rows: int) -> None:
        if stop is not None and stop.is_set():
            raise InputError("The reading was stopped.")
        if progress is not None:
            progress(rows)

    body: Grid | pd.DataFrame
    if isinstance(source, pd.DataFrame):
        kind, origin, body, row_names = "DataFrame", "", source, None
    else:
        content = unpack(unpack(read_bytes(source)))  # Twice, for a workbook inside an archive.
        kind, row_names = format_of(content), None
        tick(0)
        if kind == "text":
            body, found = _split(content, options, notices, tick)
        elif kind in ("xlsx", "xls", "ods"):
            body, sheet, sheets = read_sheet(content, kind, options.sheet, notices, tick)
            found = replace(found, sheet=sheet)
        elif kind in ("R", "MATLAB"):
            stored, sheet, sheets = read_workspace(content, kind, options.sheet, notices)
            (body, row_names), found = numbered(stored), replace(found, sheet=sheet)
        elif kind in READERS:
            body, row_names = numbered(read_package(content, kind, options, notices))
        elif kind == "ARFF":
            body, row_names = numbered(
                read_arff(decode(content, options.encoding, notices)[0], tick)
            )
        else:
            body, row_names = numbered(read_parquet(content))

    if isinstance(body, Grid):
        cells, row_names, found, written = _grid_cells(body, found, notices, tick)
    else:
        cells, written = frame_cells(body, notices), body.copy(deep=False).copy
        found = replace(found, header_row=None, footer_rows=None, row_names=row_names is not None)
    if options.transpose:
        cells, row_names = transpose(cells, row_names, notices)
    found = _match_columns(found, cells.names, notices)
    if isinstance(body, pd.DataFrame) and not options.transpose:
        found = with_categories(body, cells.names, found)
    tick(len(cells.index))
    frame, mark = build_frame(cells, found, notices)
    if not options.transpose and not options.new_rows:
        notices += hint_at_transposing(frame)
    return Table(
        frame=frame,
        name=name or Path(origin).name or "Table",
        format=kind,
        options=options,
        detected=replace(found, decimal=mark if kind == "text" or mark == "," else None),
        origin=origin,
        row_names=row_names,
        sheets=sheets,
        notices=tuple(notices),
        spellings=cells.spellings,
        cells=written if options.new_rows or frame.size <= _WRITTEN_CELLS else None,
    )


def _split(
    content: bytes, options: ReadOptions, notices: list[str], tick: Tick
) -> tuple[Grid, ReadOptions]:
    """The cells of a text file, and the options with its encoding and separator filled in."""
    encoding = "utf-8"
    split = (
        split_large(content, options, tick) if is_plain_utf8(content, options.encoding) else None
    )
    if split is None:
        text, encoding = decode(content, options.encoding, notices)
        if encoding != "utf-8":
            split = split_large(text.encode(errors="replace"), options, tick)
        split = split or split_text(text, options, notices, tick)
    return split[0], replace(options, sheet=None, encoding=encoding, separator=split[1])


def _grid_cells(
    grid: Grid, options: ReadOptions, notices: list[str], tick: Tick
) -> tuple[Cells, pd.Series | None, ReadOptions, Callable[[], pd.DataFrame]]:
    """The body of the table, its row names, the options with the layout, and the body's text."""
    kinds, values = grid.classify(tick)
    if not kinds.any():
        where = "file" if options.sheet is None else f"sheet {options.sheet!r}"
        raise InputError(f"The {where} is empty.")
    survey = Survey(grid, kinds, values, np.flatnonzero(kinds.any(axis=1)))
    layout = find_layout(survey, options, notices)

    rows, columns = _run(layout.rows), _run(layout.columns)
    index = pd.Index(grid.lines[layout.rows])
    spellings = {
        name: Spelling(j, unit=unit)
        for name, j, unit in zip(layout.names, layout.columns.tolist(), layout.units, strict=True)
    }
    cells = Cells(
        kinds[rows][:, columns],
        values[rows][:, columns],
        lambda j: as_strings(grid.column(layout.columns[j], layout.rows)),
        layout.names,
        index,
        spellings,
        None if grid.percent is None else grid.percent.reshape(kinds.shape)[rows][:, columns],
    )
    row_names = None
    if layout.label_column is not None:
        row_names = pd.Series(grid.column(layout.label_column, layout.rows).to_pylist(), index)
    found = replace(
        options,
        header_row=layout.header_row,
        footer_rows=layout.footer_rows,
        row_names=row_names is not None,
    )
    return cells, row_names, found, partial(grid.block, layout.rows, layout.columns)


def _run(positions: Indices) -> Indices | slice:
    """Positions without a break as a slice, which selects without copying."""
    first, last = int(positions[0]), int(positions[-1])
    return slice(first, last + 1) if last - first + 1 == len(positions) else positions


def _match_columns(options: ReadOptions, names: list[str], notices: list[str]) -> ReadOptions:
    """Spell the declared columns as the table does."""
    declared = (*options.text_columns, *options.number_columns, *dict(options.missing_in))
    found = match_names(declared, names)
    if absent := [name for name in declared if name not in found]:
        notices.append(f"Named in the reading options, but not in the table: {listing(absent)}.")
    return replace(
        options,
        text_columns=tuple(found[name] for name in options.text_columns if name in found),
        number_columns=tuple(found[name] for name in options.number_columns if name in found),
        missing_in=tuple((found[name], code) for name, code in options.missing_in if name in found),
    )
