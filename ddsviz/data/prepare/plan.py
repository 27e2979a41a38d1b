"""What the user says about preparing a table."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ddsviz.core.checks import check_count, check_number, check_option
from ddsviz.core.errors import InputError
from ddsviz.data.labels import listing, quoted
from ddsviz.data.prepare.gaps import POLICIES
from ddsviz.data.prepare.transforms import TRANSFORMS
from ddsviz.data.read.workbook import as_text
from ddsviz.data.settings import Settings


@dataclass(frozen=True, repr=False)
class Preparation(Settings):
    """Which columns of a table `prepare` uses, and how.

    Parameters
    ----------
    target : str
        The response: numbers, or text with two labels. Rows without it are dropped.
    predictors : sequence of str, optional
        Use just these columns. By default every other column is a predictor, unless it is empty,
        constant, a duplicate, a date, identifier-like, a row counter or has too many categories.
    exclude : sequence of str
        Columns to leave out.
    include : sequence of str
        Columns to keep although they would be left out by default.
    missing : {"auto", "drop_rows", "drop_columns", "impute"}
        What to do about gaps. "impute" gives numbers the median, and text a category of its own.
        "auto" drops the columns that are more than half missing, then the incomplete rows if they
        are at most a tenth of the table, and otherwise imputes.
    squares : bool
        Add the square of each centred numeric column that has more than two values.
    interactions : bool
        Add the product of each pair of centred columns, except indicators of the same column.
    transforms : mapping or pairs
        "log", "log1p" or "sqrt" for the response or a predictor, such as `{"price": "log"}`.
    positive : str, optional
        The value of a yes/no response that counts as yes. For text it is by default the word for
        yes, or else the rarer label. Numbers are taken as yes/no only if this is given.
    pool_below : int
        Labels of a category that have fewer rows than this are pooled.
    test_share : float
        The share of the rows, drawn at random, that are set aside as a test set.
    test_seed : int
        For that draw.
    test_column, test_value : str, optional
        Instead, set aside the rows where this column has this value. The value may be left out
        where it is plain, as with the labels train and test, or a yes/no column called train.
    """

    target: str
    predictors: tuple[str, ...] | None = None
    exclude: tuple[str, ...] = ()
    include: tuple[str, ...] = ()
    missing: str = "auto"
    squares: bool = False
    interactions: bool = False
    transforms: Mapping[str, str] | tuple[tuple[str, str], ...] = ()
    positive: str | None = None
    pool_below: int = 0
    test_share: float = 0.0
    test_seed: int = 0
    test_column: str | None = None
    test_value: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "target", str(self.target))
        self._freeze("exclude", "include", *["predictors"] * (self.predictors is not None))
        if self.missing not in POLICIES:
            raise InputError(f"missing must be one of {listing(list(POLICIES))}.")
        checked = {
            "transforms": _check_transforms(self.transforms),
            "pool_below": check_count(self.pool_below, "pool_below"),
            "test_share": check_number(self.test_share, "test_share"),
            "test_seed": check_count(self.test_seed, "test_seed"),
        }
        for name in ("positive", "test_column", "test_value"):
            checked[name] = None if (value := getattr(self, name)) is None else as_text(value)
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if self.test_share >= 1:
            raise InputError(f"test_share is below 1, such as 0.25; got {self.test_share:g}.")
        if self.test_share and self.test_column is not None:
            raise InputError("Choose the test set by a share or by a column, not by both.")
        if self.test_value is not None and self.test_column is None:
            raise InputError("A test value needs the test column that has it.")


def _check_transforms(given: Any) -> tuple[tuple[str, str], ...]:
    try:
        pairs = tuple((str(name), str(kind)) for name, kind in dict(given).items())
    except (TypeError, ValueError):
        raise InputError(f"transforms must be like {{'price': 'log'}}; got {given!r}.") from None
    for name, kind in pairs:
        check_option(kind, TRANSFORMS, f"The transform of {quoted(name)}")
    return pairs
