"""A fitted way from a raw table to a numeric X, for cross-validation folds and for new files.

Each raw column gives base columns: itself with its gaps filled, or its indicators. Squares and
interactions are products of base columns from which their means, the `centres`, were subtracted.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ddsviz.core.errors import InputError
from ddsviz.core.types import Floats, Indices
from ddsviz.data import limits
from ddsviz.data.labels import find_names, quoted, unique_names
from ddsviz.data.prepare.alignment import align, declare, review_aligned
from ddsviz.data.prepare.raw_column import (
    UNSEEN,
    RawColumn,
    column_from_dict,
    column_to_dict,
)
from ddsviz.data.prepare.screening import number_block
from ddsviz.data.read.table import ReadOptions, Table

VERSION = 3


@dataclass(frozen=True)
class Recipe:
    """The fitted way from a raw table to X, for folds and for new files. `prepare` makes it.

    Each raw column gives base columns: itself with its gaps filled, or its indicators.

    Attributes
    ----------
    columns : tuple of RawColumn
        The raw columns that are used.
    squared : tuple of int
        The positions of the base columns that have a square.
    interactions : bool
        Whether X has the products of pairs of base columns.
    centres : tuple of float
        The base columns' means, which are subtracted before a product is taken.
    missing_codes, keep_case
        As in the `ReadOptions` of the table.
    file_widths : tuple of int
        How many columns a new file without a header may have: as many as the fitted one, or one
        fewer if the response was last.
    response : RawColumn or None
        How the response was read and coded. Its `levels` are no and yes, if it has any.
    """

    columns: tuple[RawColumn, ...] = field(repr=False)
    squared: tuple[int, ...] = field(default=(), repr=False)
    interactions: bool = False
    centres: tuple[float, ...] = field(default=(), repr=False)
    missing_codes: tuple[str, ...] = ()
    keep_case: bool = False
    file_widths: tuple[int, ...] = field(default=(), repr=False)
    response: RawColumn | None = field(default=None, repr=False)

    @classmethod
    def identity(cls, names: Iterable[str]) -> "Recipe":
        """Make the recipe for columns that are numbers already.

        Parameters
        ----------
        names : iterable of str
            The columns.

        Returns
        -------
        Recipe
            It fills gaps with 0 until `relearn` gives it better values.
        """
        return cls(tuple(RawColumn(str(name)) for name in names))

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The columns of X."""
        base = [name for column in self.columns for name in column.outputs]
        pairs = self._factors[len(base) :].tolist()
        products = [f"{base[a]}^2" if a == b else f"{base[a]}:{base[b]}" for a, b in pairs]
        return tuple(unique_names(base + products))

    def relearn(self, raw: pd.DataFrame | Table) -> "Recipe":
        """Learn the fill values and centres again, as a fold must.

        Parameters
        ----------
        raw : DataFrame or Table
            The rows to learn from.

        Returns
        -------
        Recipe
            With the same columns of X.
        """
        frame, _ = align(raw, self.columns, self.options, self.file_widths)
        names, block = number_block(frame)
        fills = dict(zip(names, _medians(block).tolist(), strict=True))
        # With no value in these rows the column is constant, at a value that has a logarithm.
        fills |= {c.name: fills[c.name] or 1.0 for c in self.columns if c.transform == "log"}
        columns = tuple(replace(c, fill=fills.get(c.name, 0.0)) for c in self.columns)
        recipe = replace(self, columns=columns)
        if self.squared or self.interactions:
            base = recipe._base(frame, np.arange(len(self._owners)))
            recipe = replace(recipe, centres=tuple(base.mean(axis=1).tolist()))
        return recipe

    def apply(self, raw: pd.DataFrame | Table, only: Sequence[str] | None = None) -> pd.DataFrame:
        """Turn raw rows into X. Columns are matched by name, and no row is dropped.

        Parameters
        ----------
        raw : DataFrame or Table
            The rows.
        only : sequence of str, optional
            Make just these columns of X, so that only their raw columns are needed.

        Returns
        -------
        DataFrame
            X, with the index of the rows. NaN where a transform is not defined.
        """
        names, factors, needed = self._select(only)
        frame, _ = align(raw, self._columns_of(needed), self.options, self.file_widths)
        limits.check_design(len(frame), len(names), "Use fewer rows at a time.")
        base = self._base(frame, needed)
        first, second = np.searchsorted(needed, factors.T)
        products = np.flatnonzero(factors[:, 1] >= 0)
        matrix = base if np.array_equal(first, np.arange(len(base))) else base[first]
        if len(products):
            centred = base - np.array(self.centres)[needed, None]
            with np.errstate(over="ignore"):
                for k in products:
                    np.multiply(centred[first[k]], centred[second[k]], out=matrix[k])
        return pd.DataFrame(matrix.T, index=frame.index, columns=names, copy=False)

    def review(
        self, raw: pd.DataFrame | Table, only: Sequence[str] | None = None
    ) -> tuple[str, ...]:
        """Say what `apply` has to assume about these rows.

        Parameters
        ----------
        raw, only
            See `apply`.

        Returns
        -------
        tuple of str
            Notices of gaps, stray words and new categories.
        """
        columns = self._columns_of(self._select(only)[2])
        frame, notices = align(raw, columns, self.options, self.file_widths)
        return (*notices, *review_aligned(frame, columns))

    def read_options(
        self, options: ReadOptions | None = None, only: Sequence[str] | None = None
    ) -> ReadOptions:
        """Say how to read a new file, whose few rows may not show what each column holds.

        Parameters
        ----------
        options : ReadOptions, optional
            The options to start from.
        only : sequence of str, optional
            See `apply`.

        Returns
        -------
        ReadOptions
            With each column declared as text or as numbers, and its missing codes.
        """
        given, columns = options or ReadOptions(), self._columns_of(self._select(only)[2])
        codes = tuple(dict.fromkeys(given.missing_codes + self.missing_codes))
        return declare(replace(given, missing_codes=codes, keep_case=self.keep_case), columns)

    def to_dict(self) -> dict[str, Any]:
        """Describe the recipe in plain values, for JSON.

        Returns
        -------
        dict
            What `from_dict` reads, with a version number.
        """
        return {
            "version": VERSION,
            "columns": [*map(column_to_dict, self.columns)],
            "squared": list(self.squared),
            "interactions": self.interactions,
            "centres": list(self.centres),
            "missing_codes": list(self.missing_codes),
            "keep_case": self.keep_case,
            "file_widths": list(self.file_widths),
            "response": self.response and column_to_dict(self.response),
        }

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> "Recipe":
        """Rebuild a saved recipe.

        Parameters
        ----------
        saved : mapping
            What `to_dict` returned.

        Returns
        -------
        Recipe
            An equal recipe.
        """
        try:
            newer = saved["version"] > VERSION
            recipe = None if newer else cls._rebuild(saved)
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise InputError(f"The saved preparation is damaged ({quoted(error)}).") from None
        if recipe is None:
            raise InputError("The preparation was saved by a newer ddsviz. Upgrade to open it.")
        return recipe

    @classmethod
    def _rebuild(cls, saved: Mapping[str, Any]) -> "Recipe":
        """Version 1 lacks the readings and the file's widths, and version 2 the response."""
        recipe = cls(
            columns=tuple(map(column_from_dict, saved["columns"])),
            squared=tuple(map(int, saved["squared"])),
            interactions=bool(saved["interactions"]),
            centres=tuple(map(float, saved["centres"])),
            missing_codes=tuple(map(str, saved["missing_codes"])),
            keep_case=bool(saved["keep_case"]),
            file_widths=tuple(map(int, saved.get("file_widths", ()))),
            response=column_from_dict(saved["response"]) if saved.get("response") else None,
        )
        count = len(recipe._owners)
        centred = len(recipe.centres) == count or not (recipe.squared or recipe.interactions)
        if not centred or not all(0 <= j < count for j in recipe.squared):
            raise ValueError("its products do not match its columns")
        limits.check_design(1, recipe.width, "")
        return recipe

    @property
    def width(self) -> int:
        """How many columns X has, counted without making them."""
        counts = np.bincount(self._owners)
        pairs = (int(counts.sum()) ** 2 - int(counts @ counts)) // 2
        return len(self._owners) + len(self.squared) + pairs * self.interactions

    @property
    def options(self) -> ReadOptions:
        """The reading options that hold for every column."""
        return ReadOptions(missing_codes=self.missing_codes, keep_case=self.keep_case)

    @cached_property
    def _owners(self) -> Indices:
        """The raw column of each base column."""
        counts = [len(column.levels) - 1 if column.levels else 1 for column in self.columns]
        return np.repeat(np.arange(len(counts)), counts)

    @cached_property
    def _factors(self) -> Indices:
        """The two base columns behind each column of X; the second is −1 if there is only one."""
        count = len(self._owners)
        parts = [np.c_[np.arange(count), np.full(count, -1)], np.c_[self.squared, self.squared]]
        if self.interactions:
            # Owners are sorted, so a column's partners are all those after its own raw column.
            starts = np.searchsorted(self._owners, self._owners, side="right")
            parts += [
                np.c_[np.full(count - s, a), np.arange(s, count)] for a, s in enumerate(starts)
            ]
        return np.concatenate(parts).astype(np.int64)

    def _select(self, only: Sequence[str] | None) -> tuple[list[str], Indices, Indices]:
        """The names and factors of the wanted columns of X, and the base columns they need."""
        names, factors = list(self.names), self._factors
        if only is not None:
            wanted = find_names(list(only), names)
            names, factors = wanted, factors[pd.Index(names).get_indexer(wanted)]
        return names, factors, np.unique(factors[factors >= 0])

    def _columns_of(self, needed: Indices) -> list[RawColumn]:
        return [self.columns[k] for k in np.unique(self._owners[needed])]

    def _base(self, frame: pd.DataFrame, needed: Indices) -> Floats:
        """The needed base columns, one a row."""
        owners = self._owners[needed]
        base = np.empty((len(needed), len(frame)))
        numeric = np.array([not self.columns[k].levels for k in owners], dtype=bool)
        columns = [self.columns[k] for k in owners[numeric]]
        base[numeric] = frame[[column.name for column in columns]].to_numpy(dtype=float).T
        for row, column in zip(np.flatnonzero(numeric), columns, strict=True):
            base[row][np.isnan(base[row])] = column.fill
            base[row] = column.transformed(base[row])
        for k in np.unique(owners[~numeric]):
            column = self.columns[k]
            levels = needed[owners == k] - np.searchsorted(self._owners, k) + 1
            codes = column.codes(frame[column.name])
            base[owners == k] = np.where(codes == UNSEEN, column.fallback, codes) == levels[:, None]
        return base


def _medians(block: Floats) -> Floats:
    """Zero for a column with no value, which then is constant."""
    medians = np.zeros(block.shape[1])
    for j, column in enumerate(block.T):
        known = np.sort(column)[: np.count_nonzero(~np.isnan(column))]  # NaN sorts last.
        if count := len(known):
            medians[j] = known[(count - 1) // 2] / 2 + known[count // 2] / 2
    return medians
