"""A file's contents as named columns of numbers and categories, and how it was read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ddsviz.core.errors import InputError
from ddsviz.core.types import Indices
from ddsviz.data.labels import counted
from ddsviz.data.settings import Settings

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": " "}
DECIMAL_MARKS = {"point": ".", "comma": ","}


@dataclass(frozen=True, repr=False)
class ReadOptions(Settings):
    """How `read_table` reads a file. Whatever is left as None is detected.

    Parameters
    ----------
    sheet : str, optional
        The sheet of a workbook.
    encoding : str, optional
        The encoding of a text file.
    separator : str, optional
        One character. " " means any run of spaces and tabs.
    decimal : {".", ","}, optional
        The decimal mark. Thousands are then separated by the other, a space or an apostrophe.
    header_row : int, optional
        The row of names, counted from 1 as in an editor or a spreadsheet. 0 means there is none.
    footer_rows : int, optional
        How many filled rows to skip at the end.
    row_names : bool, optional
        Whether the first column names the rows.
    missing_codes : sequence of str
        Further values that mean a gap, such as "-999".
    text_columns, number_columns : sequence of str
        Columns to read as categories, and as numbers, whatever they look like.
    keep_case : bool
        Keep categories such as "Aa" and "aa" apart.
    missing_in : mapping or pairs
        Codes that mean a gap in one column only, such as `{"smoker": 9, "height": [99, 999]}`.
    keep_labels : sequence of str
        Spellings of a gap, such as "NA", that are real labels in columns of text.
    transpose : bool
        The file has a variable in each row, named in the first column.
    new_rows : bool
        Leave an ambiguous decimal mark for a recipe to settle. `Recipe.read_options` sets this.
    """

    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header_row: int | None = None
    footer_rows: int | None = None
    row_names: bool | None = None
    missing_codes: tuple[str, ...] = ()
    text_columns: tuple[str, ...] = ()
    number_columns: tuple[str, ...] = ()
    keep_case: bool = False
    missing_in: tuple[tuple[str, str], ...] = ()
    keep_labels: tuple[str, ...] = ()
    transpose: bool = False
    new_rows: bool = False

    def __post_init__(self) -> None:
        self._freeze("missing_codes", "text_columns", "number_columns", "keep_labels")
        object.__setattr__(self, "missing_in", _pairs(self.missing_in))
        mark = self.separator
        if mark is not None and not (isinstance(mark, str) and len(mark) == 1):
            raise InputError(f"The separator must be one character; got {mark!r}.")
        if mark in ('"', "\r", "\n"):
            raise InputError(f"{mark!r} cannot be the separator.")
        if self.decimal not in (None, *DECIMAL_MARKS.values()):
            raise InputError(f"The decimal mark must be '.' or ','; got {self.decimal!r}.")
        for name in ("header_row", "footer_rows"):
            value = getattr(self, name)
            if value is not None and not (type(value) is int and value >= 0):
                raise InputError(f"{name} must be a whole number, 0 or more; got {value!r}.")
        if both := set(self.text_columns) & set(self.number_columns):
            raise InputError(f"{min(both)!r} is declared both text and numbers. Choose one.")


def _pairs(given: Any) -> tuple[tuple[str, str], ...]:
    items = list(given.items()) if isinstance(given, Mapping) else given
    if not isinstance(items, list | tuple) or not all(
        isinstance(item, list | tuple) and len(item) == 2 for item in items
    ):
        raise InputError(f"missing_in must pair columns with codes: {{'age': 99}}; got {given!r}.")
    pairs = (
        (str(name), str(code))
        for name, codes in items
        for code in (codes if isinstance(codes, list | tuple | set) else [codes])
    )
    return tuple(dict.fromkeys(pairs))


@dataclass(eq=False)
class Spelling:
    """How one column of a `Table` was written.

    Attributes
    ----------
    position : int
        Its place in the file, counted from 0.
    decimal, unit : str
        Its decimal mark and its unit, or "" if no cell has one.
    stored_percent : bool
        Whether a workbook stores it as fractions, and shows it as percentages.
    guessed : ndarray of int or None
        The positions of the cells, such as 1,250, whose value rests on a guess of the mark.
    unread : str
        The first cell, with its row, whose number was lost to another unit or mark.
    gap : str
        For text, the word such as NA that all its gaps were written as.
    """

    position: int
    decimal: str = ""
    unit: str = ""
    stored_percent: bool = False
    guessed: Indices | None = None
    unread: str = ""
    gap: str = ""


@dataclass(frozen=True, eq=False)
class Table:
    """A file's contents, and how they were read: what `read_table` returns.

    Attributes
    ----------
    frame : DataFrame
        Float and category columns, with NaN for a gap, indexed by the row numbers of the file.
    name, format : str
        The file's name, and what it was found to be: "text", "xlsx", "Stata" and so on.
    options, detected : ReadOptions
        The options given, and the same with the rest filled in.
    origin : str
        The path or name by which the file can be read again, if there is one.
    row_names : Series or None
        The rows' names, if the file has them.
    sheets : tuple of str
        The sheets of a workbook.
    notices : tuple of str
        Each guess, and each row or cell that was set aside.
    spellings : mapping
        How each column was written, which a recipe compares with the fitted data.
    cells : callable or None
        Gives the cells before they were interpreted, for `as_written`.
    """

    frame: pd.DataFrame = field(repr=False)
    name: str
    format: str
    options: ReadOptions
    detected: ReadOptions
    origin: str = ""
    row_names: pd.Series | None = field(default=None, repr=False)
    sheets: tuple[str, ...] = ()
    notices: tuple[str, ...] = ()
    spellings: Mapping[str, Spelling] = field(default_factory=dict, repr=False)
    cells: Callable[[], pd.DataFrame] | None = field(default=None, repr=False)

    def as_written(self) -> pd.DataFrame:
        """The table as its file has it: 007 stays 007, and a gap keeps its spelling.

        Returns
        -------
        DataFrame
            With the rows and columns of `frame`. A table of over five million cells keeps them
            only if it was read with `Recipe.read_options`, and otherwise gives `frame`.
        """
        if self.cells is None:
            return self.frame
        cells = self.cells()
        if self.options.transpose:
            cells = cells.iloc[:, -len(self.frame) :].T
        return cells.set_axis(self.frame.index).set_axis(self.frame.columns, axis="columns")

    @property
    def summary(self) -> str:
        """The shape and what was detected, in a line."""
        found = self.detected
        parts = [self.format]
        if found.sheet is not None:
            parts.append(f"sheet {found.sheet!r}")
        if found.encoding is not None:
            parts.append(found.encoding)
        if found.separator is not None:
            words = {mark: f"{word}s" for word, mark in SEPARATORS.items()}
            parts.append(f"separated by {words.get(found.separator, repr(found.separator))}")
        if found.decimal is not None:
            parts.append("numbers like " + ("1,234.5" if found.decimal == "." else "1.234,5"))
        if found.header_row is not None:
            parts.append(f"header in row {found.header_row}" if found.header_row else "no header")
        if found.row_names:
            parts.append("row names")
        if found.transpose:
            parts.append("transposed")
        rows, columns = self.frame.shape
        return f"{counted(rows, 'row')} × {counted(columns, 'column')}: {', '.join(parts)}."
