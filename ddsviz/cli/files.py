"""The flags that say how a file is read and prepared, shared by every command that takes one."""

import argparse
import os
import shlex
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from ddsviz.cli.terminal import StatusLine
from ddsviz.core.errors import InputError
from ddsviz.data.dataset import Dataset
from ddsviz.data.labels import find_names, quoted
from ddsviz.data.prepare.gaps import POLICIES
from ddsviz.data.prepare.preparation import Preparation, prepare
from ddsviz.data.prepare.suspicions import suspect_codes
from ddsviz.data.prepare.transforms import TRANSFORMS
from ddsviz.data.read.reader import read_table
from ddsviz.data.read.table import DECIMAL_MARKS, SEPARATORS, ReadOptions, Table

FILE_HELP = "a table as text, Excel, ods, Parquet, SPSS, Stata, SAS, R, MATLAB or ARFF; - for stdin"
NAMES: dict[str, Any] = {"nargs": "+", "action": "extend", "default": [], "metavar": "NAME"}


def _several(metavar: str) -> dict[str, Any]:
    return NAMES | {"metavar": metavar}


def add_data_arguments(parser: argparse.ArgumentParser) -> None:
    """`--target` and all flags for reading and preparing, but not the file itself."""
    parser.add_argument("--target", required=True, metavar="NAME", help="the response column")
    add = add_reading_arguments(parser).add_argument
    add("--text-columns", **NAMES, help="read these as categories")
    add("--number-columns", **NAMES, help="read these as numbers; words count as missing")
    add("--keep-case", action="store_true", help="keep categories such as Aa and aa apart")
    add("--keep-labels", **_several("LABEL"), help="labels, such as NA, that are no gaps")
    add = parser.add_argument_group("preparing the table").add_argument
    add("--predictors", **NAMES, help="use only these columns")
    add("--exclude", **NAMES, help="leave these columns out")
    add("--include", **NAMES, help="keep these although they look like identifiers, dates, …")
    add(
        "--missing",
        choices=[policy.replace("_", "-") for policy in POLICIES],
        default="auto",
        help="what to do about gaps in the predictors (default: auto)",
    )
    add("--squares", action="store_true", help="add each numeric predictor's square")
    add("--interactions", action="store_true", help="add the product of each pair")
    add("--transform", **_several("NAME=KIND"), help=f"{', '.join(TRANSFORMS)}, as in price=log")
    add("--positive", metavar="VALUE", help="the value of a yes/no response that counts as yes")
    add("--pool-below", type=int, default=0, metavar="N", help="pool labels with fewer than N rows")
    add("--no-intercept", action="store_true", help="do not centre the columns")
    add("--no-standardize", action="store_true", help="do not scale the columns to unit norm")
    add = parser.add_argument_group("setting a test set aside").add_argument
    add("--test-share", type=float, default=0.0, metavar="F", help="this share, drawn at random")
    add("--test-seed", type=int, default=0, metavar="N", help="for that draw (default: 0)")
    add("--test-column", metavar="NAME", help="or the rows that this column marks")
    add("--test-value", metavar="VALUE", help="its value for a test row, unless that is plain")


def add_reading_arguments(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("reading the file (detected unless given)")
    add = group.add_argument
    add("--sheet", help="a sheet's name, or its number from 1")
    add("--encoding", help="such as utf-8, utf-16 or cp1252")
    add("--separator", metavar="MARK", help=f"{', '.join(SEPARATORS)} or one character")
    mark = group.add_mutually_exclusive_group().add_argument
    mark("--decimal", metavar="MARK", help="point (1,234.5) or comma (1.234,5)")
    mark("--thousands", metavar="MARK", help="comma or point; the other is the decimal mark")
    add("--header-row", type=int, metavar="N", help="the row of column names; 0 for none")
    add("--footer-rows", type=int, metavar="N", help="how many rows to skip at the end")
    add(
        "--row-names",
        action=argparse.BooleanOptionalAction,
        help="whether the first column names the rows",
    )
    add("--missing-codes", **_several("CODE"), help="values that mean missing, such as -200")
    add(
        "--missing-in",
        **_several("NAME=CODE"),
        help="a value that means missing in one column, such as height=99",
    )
    add("--transpose", action="store_true", help="the file has a variable in each row")
    return group


def read_options(args: argparse.Namespace) -> ReadOptions:
    decimal = DECIMAL_MARKS.get(args.decimal, args.decimal)
    if args.thousands is not None:
        decimal = {",": ".", ".": ","}.get(DECIMAL_MARKS.get(args.thousands, args.thousands))
        if decimal is None:
            raise InputError(
                "--thousands must be comma or point. Spaces and apostrophes are always understood."
            )
    return ReadOptions(
        sheet=args.sheet,
        encoding=args.encoding,
        separator=(SEPARATORS | {r"\t": "\t"}).get(args.separator, args.separator),
        decimal=decimal,
        header_row=args.header_row,
        footer_rows=args.footer_rows,
        row_names=args.row_names,
        missing_codes=args.missing_codes,
        missing_in=_pairs(args.missing_in, "--missing-in takes NAME=CODE, such as height=99"),
        transpose=args.transpose,
    )


def _pairs(given: list[str], usage: str) -> tuple[tuple[str, str], ...]:
    if odd := [pair for pair in given if "=" not in pair]:
        raise InputError(f"{usage}; got {quoted(odd[0])}.")
    return tuple(pair.rpartition("=")[::2] for pair in given)


def load_table(path: str | os.PathLike[str], options: ReadOptions) -> Table:
    """Read the file, and say on stderr what was detected."""
    with StatusLine() as status:
        status.show(f"Reading {path} …")
        table = read_table(
            sys.stdin.buffer if path == "-" else path,
            options,
            progress=lambda rows: status.show(f"Reading {path}: {rows:,} rows (Ctrl-C stops) …"),
        )
    print(f"Read {table.summary}", file=sys.stderr)
    return table


def load_dataset(path: str | os.PathLike[str], args: argparse.Namespace) -> Dataset:
    """The data that the flags of `add_data_arguments` describe. Printing its notices is left."""
    options = replace(
        read_options(args),
        text_columns=args.text_columns,
        number_columns=args.number_columns,
        keep_case=args.keep_case,
        keep_labels=args.keep_labels,
    )
    preparation = Preparation(
        target=args.target,
        predictors=args.predictors or None,
        exclude=args.exclude,
        include=args.include,
        missing=args.missing.replace("-", "_"),
        squares=args.squares,
        interactions=args.interactions,
        transforms=_pairs(args.transform, "--transform takes NAME=KIND, such as price=log"),
        positive=args.positive,
        pool_below=args.pool_below,
        test_share=args.test_share,
        test_seed=args.test_seed,
        test_column=args.test_column,
        test_value=args.test_value,
    )
    table = load_table(path, options)
    try:
        find_names(
            [*args.text_columns, *args.number_columns, *dict(options.missing_in)],
            list(table.frame.columns),
        )
        data = prepare(table, preparation)
    except InputError as error:
        # A doubtful header or a stray word is often the real cause.
        raise InputError(" ".join([str(error), *table.notices])) from None
    _offer_codes(table, data)
    return replace(data, fit_intercept=not args.no_intercept, standardize=not args.no_standardize)


def _offer_codes(table: Table, data: Dataset) -> None:
    used = {data.response.name, *([] if data.raw is None else data.raw.columns)}
    codes = suspect_codes(table.frame)
    pairs = [f"{name}={code}" for code, names in codes.items() for name in names if name in used]
    if pairs:
        flag = ["--missing-in", *pairs] if len(pairs) <= 20 else ["--missing-codes", *codes]
        print(
            "warning: Some values look like codes for missing, and would distort the model. "
            f"If they are, add {shlex.join(flag)}",
            file=sys.stderr,
        )


def check_outputs(outputs: list[str | None], inputs: list[str]) -> None:
    """Refuse, before any work, a file that cannot be written or would replace another in use."""
    in_use = [Path(name).resolve() for name in inputs]
    for name in (name for name in outputs if name is not None):
        path = Path(name).resolve()
        if any(path == o or (path.exists() and o.exists() and path.samefile(o)) for o in in_use):
            raise InputError(f"Writing {name!r} would replace another file of this command.")
        if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
            raise InputError(f"Cannot write {name!r}: name a file in a folder that can be written.")
        in_use.append(path)
