"""`ddsviz predict`: apply a saved analysis to the rows of a new file."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ddsviz.cli.files import (
    FILE_HELP,
    add_reading_arguments,
    check_outputs,
    load_table,
    read_options,
)
from ddsviz.cli.outcome import plain_scores
from ddsviz.cli.solving import JSON_VERSION, finite_or_none, print_json
from ddsviz.cli.terminal import StatusLine, print_notices
from ddsviz.core.errors import InputError
from ddsviz.core.results import LinearModel
from ddsviz.output.export.analysis import Analysis
from ddsviz.output.export.archive import load_analysis
from ddsviz.output.export.tables import to_csv
from ddsviz.output.figures.score_text import score_summary


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("analysis", metavar="ANALYSIS", help="from --save, or from the app")
    parser.add_argument("file", metavar="FILE", help=FILE_HELP)
    parser.add_argument("--size", type=int, metavar="K", help="use this step of the saved path")
    parser.add_argument("--json", action="store_true", help="print one JSON object, not CSV")
    parser.add_argument("--output", metavar="CSV", help="write the CSV here instead of printing it")
    parser.add_argument("--keep-columns", action="store_true", help="add the file's own columns")
    add_reading_arguments(parser)


def run(args: argparse.Namespace) -> int:
    check_outputs([args.output], [args.analysis, args.file])
    with StatusLine() as status:
        status.show(f"Opening {args.analysis} …")
        analysis = load_analysis(args.analysis)
    model = _model(analysis, args.size)
    options = analysis.recipe.read_options(read_options(args), only=list(model.named_coef))
    table = load_table(args.file, options)
    predictions = replace(analysis, model=model).predict(table)
    notices = list(dict.fromkeys(table.notices + predictions.notices))
    print_notices([*notices, *filter(None, [score_summary(predictions, "new")])])

    values = predictions.values
    names = {} if table.row_names is None else {"name": table.row_names}
    frame = pd.DataFrame({"row": values.index, **names, str(values.name): values})
    if args.keep_columns:
        frame = predictions.beside(table, as_written=True)
    if args.output:
        Path(args.output).write_bytes(to_csv(frame))
    if args.json:
        print_json(
            {
                "version": JSON_VERSION,
                "target": analysis.dataset.response.name,
                "n_rows": len(values),
                "rows": values.index.tolist(),
                "predictions": [finite_or_none(value) for value in values.tolist()],
                "scores": plain_scores(predictions.scores),
                "notices": notices,
            }
        )
    elif not args.output:
        sys.stdout.write(to_csv(frame).decode("utf-8-sig").replace("\r\n", "\n"))
    return 0


def _model(analysis: Analysis, size: int | None) -> LinearModel:
    if size is None and analysis.model is not None:
        return analysis.model
    if analysis.l0_path is None:
        lacking = "chosen model" if size is None else "path to take a size from"
        raise InputError(f"This analysis holds no {lacking}.")
    steps = {step.size: step for step in (analysis.l0_path.empty, *analysis.l0_path.steps)}
    if size is None or size not in steps:
        sizes = ", ".join(map(str, steps))
        raise InputError(f"Choose a model from the saved path with --size. Its sizes are {sizes}.")
    return steps[size]
