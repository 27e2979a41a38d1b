"""One column of a raw table as a recipe remembers it, and how new values are matched to it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ddsviz.core.types import Floats, Indices
from ddsviz.data.labels import label_key, number_label
from ddsviz.data.prepare.reading import Reading, reading_from_dict, reading_to_dict
from ddsviz.data.prepare.transforms import TRANSFORMS
from ddsviz.data.read.numerals import Kind, classify_one

MISSING_LEVEL = "(missing)"
OTHER_LEVEL = "(other)"
UNSEEN = -1


@dataclass(frozen=True)
class RawColumn:
    """One column of a raw table, as a `Recipe` remembers it.

    Attributes
    ----------
    name : str
        Its name in the table.
    fill : float
        For numbers, the value that fills a gap.
    levels : tuple of str
        For categories, the labels. The first is the baseline; each other has an indicator.
    reading : Reading or None
        How it was written in the fitted table. None if that is not known.
    transform : {"", "log", "log1p", "sqrt"}
        For numbers, what is taken of them once the gaps are filled.
    pooled : tuple of str
        Rare labels that have no level of their own. They count as `fallback`.
    """

    name: str
    fill: float = 0.0
    levels: tuple[str, ...] = ()
    reading: Reading | None = None
    transform: str = ""
    pooled: tuple[str, ...] = ()

    @property
    def outputs(self) -> list[str]:
        """The names of the columns of X that it becomes, before any products."""
        if self.levels:
            return [f"{self.name}={level}" for level in self.levels[1:]]
        return [f"{self.transform}({self.name})" if self.transform else self.name]

    @property
    def fallback(self) -> int:
        """The position in `levels` for a rare or unknown label: "(other)", or else the baseline."""
        return self.levels.index(OTHER_LEVEL) if self.pooled and OTHER_LEVEL in self.levels else 0

    def transformed(self, values: Floats) -> Floats:
        """Apply the column's transform, if it has one.

        Parameters
        ----------
        values : ndarray
            Numbers in the column's own units.

        Returns
        -------
        ndarray
            NaN where the transform is not defined.
        """
        return TRANSFORMS[self.transform].apply(values) if self.transform else values

    def codes(self, column: pd.Series) -> Indices:
        """Match labels to `levels`. A label may be spelled another way.

        Parameters
        ----------
        column : Series
            The labels.

        Returns
        -------
        ndarray of int
            Each row's position in `levels`, or −1 for an unknown label.
        """
        exact = {level: k for k, level in enumerate(self.levels)}
        exact |= dict.fromkeys(self.pooled, self.fallback)
        keys = [_loose(level) for level in exact]
        counts = Counter(keys)
        loose = {key: k for key, k in zip(keys, exact.values(), strict=True) if counts[key] == 1}
        gap = exact.get(MISSING_LEVEL, UNSEEN)
        loose.setdefault("na", gap)  # A new file's NA may have passed for a label.
        positions, labels = pd.factorize(column)
        found = [exact.get(str(label), loose.get(_loose(str(label)), UNSEEN)) for label in labels]
        return np.array([*found, gap], dtype=np.int64)[positions]


def learn_levels(name: str, column: pd.Series, pool_below: int = 0) -> RawColumn:
    """The baseline is the most common level; of two, the first, so that "yes" gets the 1.

    Labels with fewer than `pool_below` rows share one level, or the baseline if they are still so
    few together.
    """
    counts = {str(label): count for label, count in column.value_counts().items() if count}
    levels = sorted(counts, key=lambda level: (level.casefold(), level))
    rows = counts.copy()
    if gaps := int(column.isna().sum()):
        levels.append(MISSING_LEVEL)
        rows[MISSING_LEVEL] = gaps
    if pooled := tuple(a for a in levels if rows[a] < pool_below and a != OTHER_LEVEL):
        levels = [level for level in levels if level not in (*pooled, OTHER_LEVEL)]
        together = sum(rows.get(label, 0) for label in (*pooled, OTHER_LEVEL))
        levels += [OTHER_LEVEL] * (together >= pool_below or not levels)
    if len(levels) > 2 or pooled:
        levels.insert(0, levels.pop(levels.index(max(levels, key=lambda a: counts.get(a, 0)))))
    return RawColumn(name, levels=tuple(levels), pooled=pooled)


def column_to_dict(column: RawColumn) -> dict[str, Any]:
    optional = {
        "reading": column.reading and reading_to_dict(column.reading),
        "transform": column.transform,
        "pooled": list(column.pooled),
    }
    values = {"levels": list(column.levels)} if column.levels else {"fill": column.fill}
    return {"name": column.name, **values} | {key: v for key, v in optional.items() if v}


def column_from_dict(saved: Mapping[str, Any]) -> RawColumn:
    transform = str(saved.get("transform", ""))
    if transform not in ("", *TRANSFORMS):
        raise ValueError(f"it has the unknown transform {transform}")
    return RawColumn(
        str(saved["name"]),
        float(saved.get("fill", 0)),
        tuple(map(str, saved.get("levels", ()))),
        reading_from_dict(saved["reading"]) if "reading" in saved else None,
        transform,
        tuple(map(str, saved.get("pooled", ()))),
    )


def _loose(label: str) -> str:
    """Also equal for 020, 20 and 20.0, since a spreadsheet turns one into the other."""
    kind, value = classify_one(label)
    return number_label(value) if kind >= Kind.NUMBER else label_key(label)
