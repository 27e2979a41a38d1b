"""Fitting a recipe to the rows and columns that were kept."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ddsviz.core.types import Floats
from ddsviz.data import limits
from ddsviz.data.labels import counted, first_few, listing, quoted
from ddsviz.data.prepare.raw_column import OTHER_LEVEL, RawColumn, learn_levels
from ddsviz.data.prepare.reading import learn_reading
from ddsviz.data.prepare.recipe import Recipe
from ddsviz.data.prepare.screening import number_block
from ddsviz.data.read.frames import is_real
from ddsviz.data.read.table import Spelling, Table

_MANY_LABELS = 50


def learn_recipe(
    raw: pd.DataFrame,
    table: Table,
    response: RawColumn,
    *,
    transforms: Mapping[str, str],
    pool_below: int,
    squares: bool,
    interactions: bool,
) -> Recipe:
    """Fit a recipe to some rows and columns of a table, refusing an X that would be too large."""
    names, block = number_block(raw)
    numbers, options = dict(zip(names, block.T, strict=True)), table.detected

    def with_reading(column: RawColumn, values: Floats | None) -> RawColumn:
        codes = tuple(code for name, code in options.missing_in if name == column.name)
        spelling = table.spellings.get(column.name, Spelling(0))
        return replace(column, reading=learn_reading(spelling, codes, values))

    columns = [
        with_reading(RawColumn(name, transform=transforms.get(name, "")), numbers[name])
        if name in numbers
        else with_reading(learn_levels(name, raw[name], pool_below), None)
        for name in raw.columns
    ]
    y = table.frame[response.name]
    fitted = y[y.index.isin(raw.index)].to_numpy(dtype=float) if is_real(y.dtype) else None
    width = table.frame.shape[1]
    widths = (width, width - 1) if table.frame.columns[-1] == response.name else (width,)
    squared: tuple[int, ...] = ()
    if squares:
        # The square of a column with two values is a linear function of it.
        low, high = np.fmin.reduce(block, axis=0), np.fmax.reduce(block, axis=0)
        curved = {names[j] for j in np.flatnonzero(((block > low) & (block < high)).any(axis=0))}
        owners = [column.name for column in columns for _ in column.outputs]
        squared = tuple(j for j, name in enumerate(owners) if name in curved)
    recipe = Recipe(
        tuple(columns),
        squared,
        interactions,
        missing_codes=options.missing_codes,
        keep_case=options.keep_case,
        file_widths=widths,
        response=with_reading(response, fitted),
    )
    largest = max(columns, key=lambda column: len(column.levels))
    remedy = "Choose fewer predictors" + (", or no interactions." if interactions else ".")
    if len(largest.levels) > 100:
        remedy += f" {quoted(largest.name)} alone has {len(largest.levels):,} categories."
    limits.check_design(len(raw), recipe.width, remedy)
    return recipe.relearn(raw)


def describe_indicators(recipe: Recipe) -> list[str]:
    """Notices about the categories: those pooled, those that are very many, and the baselines."""
    text = sorted((c for c in recipe.columns if c.levels), key=lambda column: column.name)
    notices = []
    if pooled := [column for column in text if column.pooled]:
        rare = sum(len(column.pooled) for column in pooled)
        notices.append(
            f"Pooled {counted(rare, 'rare label')} of {listing([c.name for c in pooled])}: as "
            f"{OTHER_LEVEL!r}, or with the baseline where they are still too few together."
        )
    if constant := [column.name for column in pooled if not column.outputs]:
        notices.append(f"Left with one category after pooling, and so unused: {listing(constant)}.")
    if many := [column.name for column in text if len(column.levels) > _MANY_LABELS]:
        notices.append(
            f"Kept, but with over {_MANY_LABELS} categories each: {listing(many)}. "
            "Leave out any that only names the rows."
        )
    if text := [column for column in text if column.name not in constant]:
        count = sum(len(column.outputs) for column in text)
        baselines = [f"{quoted(column.levels[0])} in {quoted(column.name)}" for column in text[:3]]
        notices.append(
            f"{counted(len(text), 'text column')} became {counted(count, 'indicator')}. "
            f"Baseline{'s' * (len(text) > 1)}: {first_few(baselines, len(text))}."
        )
    return notices
