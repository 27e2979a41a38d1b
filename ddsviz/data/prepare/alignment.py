"""Bringing a new table into the shape that a recipe was fitted on."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ddsviz.core.errors import InputError
from ddsviz.data.labels import counted, first_few, listing, match_names, quoted
from ddsviz.data.prepare.raw_column import MISSING_LEVEL, UNSEEN, RawColumn
from ddsviz.data.prepare.reading import on_scale, reconcile
from ddsviz.data.prepare.screening import number_block
from ddsviz.data.prepare.transforms import find_undefined
from ddsviz.data.read.columns import code_values
from ddsviz.data.read.frames import is_real
from ddsviz.data.read.numerals import spells_a_gap
from ddsviz.data.read.reader import read_table
from ddsviz.data.read.table import ReadOptions, Table


def align(
    raw: pd.DataFrame | Table,
    columns: Sequence[RawColumn],
    options: ReadOptions,
    widths: tuple[int, ...],
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """These columns, under their fitted names, types and units, and the notices of converting them.

    `widths` says how many columns a file without a header may have.
    """
    frame = raw.frame if isinstance(raw, Table) else raw
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"Expected a DataFrame or a Table; got {type(raw).__name__}.")
    wanted, present = [column.name for column in columns], [str(name) for name in frame.columns]
    found = match_names(wanted, present)
    notices: list[str] = []
    if isinstance(raw, Table) and raw.detected.header_row == 0 and widths:
        unnamed = [c for c in columns if re.fullmatch(r"V\d+", found.get(c.name, ""))]
        _check_positions(raw, unnamed, widths, notices)
    if lacking := [name for name in wanted if name not in found]:
        raise InputError(
            f"The new table lacks {counted(len(lacking), 'column')} that the model needs: "
            f"{listing(lacking)}. It has {listing(present)}."
            + (transposing_hint(raw, lacking[0]) if isinstance(raw, Table) else "")
        )
    frame = frame.set_axis(present, axis=1)[[found[name] for name in wanted]]
    if frame.shape[1] > len(wanted):
        repeated = list(frame.columns[frame.columns.duplicated()])
        raise InputError(f"The new table has more than one column named {listing(repeated)}.")
    frame = frame.set_axis(wanted, axis=1)
    if isinstance(raw, Table):
        frame = _as_fitted(frame, columns, raw, found, options.missing_codes, notices)
    if not len(frame) or _is_ready(frame, columns, options):
        return frame, tuple(notices)
    unread = [c for c, dtype in zip(columns, frame.dtypes, strict=True) if not is_real(dtype)]
    table = read_table(frame, declare(options, columns))
    notices += table.notices
    renamed = dict(zip(wanted, table.frame.columns, strict=True))
    frame = _as_fitted(table.frame.set_axis(wanted, axis=1), unread, table, renamed, (), notices)
    return frame, tuple(notices)


def declare(options: ReadOptions, columns: Sequence[RawColumn]) -> ReadOptions:
    """The options, with all that is known of how these columns are read."""
    labels = {level for c in columns for level in (*c.levels, *c.pooled)} - {MISSING_LEVEL}
    return replace(
        options,
        text_columns=tuple(column.name for column in columns if column.levels),
        number_columns=tuple(column.name for column in columns if not column.levels),
        missing_in=(*options.missing_in, *_own_codes(columns)),
        keep_labels=tuple(sorted({*options.keep_labels, *filter(spells_a_gap, labels)})),
        new_rows=all(column.reading for column in columns),
    )


def transposing_hint(table: Table, name: str) -> str:
    """A sentence if `name`, which is no column, labels a row."""
    labels = table.frame.iloc[:, 0] if table.row_names is None else table.row_names
    if is_real(labels.dtype) or not match_names([name], list(map(str, labels.dropna()))):
        return ""
    return f" {quoted(name)} names a row: if the variables are in rows, transpose the table."


def _own_codes(columns: Sequence[RawColumn]) -> list[tuple[str, str]]:
    return [(c.name, code) for c in columns if c.reading for code in c.reading.missing_codes]


def _check_positions(
    table: Table, columns: Sequence[RawColumn], widths: tuple[int, ...], notices: list[str]
) -> None:
    """Without a header, a name such as V2 means the same only if no column has moved."""
    width = table.frame.shape[1]
    for column in columns:
        fitted, new = column.reading, table.spellings.get(column.name)
        if fitted is None or new is None:
            continue
        sure = width in widths and new.position == fitted.position
        if sure and width != widths[0] and is_real(table.frame[column.name].dtype):
            sure = bool(column.levels) or on_scale(fitted, table.frame[column.name].to_numpy())
        if not sure:
            raise InputError(
                f"The new table has {counted(width, 'unnamed column')} and the fitted one had "
                f"{widths[0]}, so it is not certain which is {quoted(column.name)}. Give it the "
                "same columns in the same places, or a header with the fitted names."
            )
    if columns and width != widths[0]:
        notices.append("The new table has one column fewer, which was taken to be the response.")


def _as_fitted(
    frame: pd.DataFrame,
    columns: Sequence[RawColumn],
    table: Table,
    names: Mapping[str, str],
    missing_codes: Sequence[str],
    notices: list[str],
) -> pd.DataFrame:
    """Make up for the ways in which `table`, where they have these `names`, wrote the columns."""
    changed = {}
    for column in columns:
        if (spelling := table.spellings.get(names[column.name])) is None:
            continue
        cells = frame[column.name]
        if column.levels:
            if spelling.gap in (*column.levels, *column.pooled):
                changed[column.name] = cells.astype(object).fillna(spelling.gap).astype("category")
        elif is_real(cells.dtype):
            values = cells.to_numpy()
            settled = reconcile(column.name, values, spelling, column.reading, notices)
            if settled is not values:
                codes = [*missing_codes, *(code for _, code in _own_codes([column]))]
                changed[column.name] = np.where(
                    np.isin(values, code_values(codes)), np.nan, settled
                )
    frame = frame.copy(deep=False)
    for name, values in changed.items():
        frame[name] = values
    return frame


def review_aligned(frame: pd.DataFrame, columns: Sequence[RawColumn]) -> list[str]:
    """Notices for gaps, for values that a transform cannot take, and for new categories."""
    notices = []
    names, block = number_block(frame)
    gaps = np.isnan(block)
    if gaps.any():
        rows = frame.index[gaps.any(axis=1)]
        notices.append(
            f"Filled {counted(int(gaps.sum()), 'gap')} with the medians of the fitted data, in "
            f"{listing([names[j] for j in np.flatnonzero(gaps.any(axis=0))])} "
            f"(row{'s' * (len(rows) > 1)} {first_few(list(rows[:5]), len(rows))})."
        )
    for column in (column for column in columns if column.transform):
        if undefined := find_undefined(frame[column.name], column.transform):
            notices.append(f"{undefined} Such rows get no prediction.")
    for column in (column for column in columns if column.levels):
        unseen = frame[column.name][column.codes(frame[column.name]) == UNSEEN]
        if len(unseen):
            shown = [
                f"{'a gap' if pd.isna(label) else quoted(label)} in row {row}"
                for row, label in unseen.iloc[:3].items()
            ]
            notices.append(
                f"{quoted(column.name)} has values that the fitted data lack: "
                f"{first_few(shown, len(unseen))}. "
                f"They count as {quoted(column.levels[column.fallback])}."
            )
    return notices


def _is_ready(frame: pd.DataFrame, columns: Sequence[RawColumn], options: ReadOptions) -> bool:
    """Whether the table looks as if `read_table` had made it with these options."""
    for column, dtype in zip(columns, frame.dtypes, strict=True):
        if not (isinstance(dtype, pd.CategoricalDtype) if column.levels else is_real(dtype)):
            return False
        labels = map(str, dtype.categories) if column.levels else ()
        if not set(options.missing_codes).isdisjoint(labels):
            return False
    if any(
        frame[name].isin([code, *code_values([code])]).any() for name, code in _own_codes(columns)
    ):
        return False
    block = number_block(frame)[1]
    codes = code_values(options.missing_codes)
    return not (np.isinf(block).any() or any((block == code).any() for code in codes))
