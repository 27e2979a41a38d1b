"""`ddsviz choose`: cross-validate, pick a model, question it and take it away."""

import argparse
from collections.abc import Callable
from pathlib import Path
from threading import Event
from typing import Any

from ddsviz.cli import solving
from ddsviz.cli.files import NAMES, check_outputs, load_dataset
from ddsviz.cli.outcome import describe_final, print_final, write_coefficients
from ddsviz.cli.terminal import print_notices, solve_stoppably
from ddsviz.core.checks import check_count
from ddsviz.core.errors import InputError
from ddsviz.data.dataset import Dataset, find_variables, problem_of
from ddsviz.output.export.analysis import Analysis
from ddsviz.output.export.archive import save_analysis
from ddsviz.output.export.code import python_lines
from ddsviz.output.figures.choice_text import choice_summary, comparison_summary, standings
from ddsviz.output.figures.frequency import frequency_summary
from ddsviz.output.report.page import html_report
from ddsviz.stats.selection.cross_validation import cross_validate
from ddsviz.stats.selection.methods import AXES, DEFAULT_METHODS, METHODS, RULES
from ddsviz.stats.selection.resampling import arguments_for, selection_frequency


def add_arguments(parser: argparse.ArgumentParser) -> None:
    solving.add_solve_arguments(parser, validating=True)
    parser.add_argument("--report", metavar="HTML", help="write the report")
    parser.add_argument(
        "--script", metavar="FILE", help="write Python that gives the results again"
    )
    add = parser.add_argument_group("choosing").add_argument
    add("--method", choices=list(METHODS), default="l0_polished", help="default: l0_polished")
    add("--rule", choices=list(RULES), default="one_se", help="default: one_se")
    add(
        "--compare", **NAMES, choices=list(METHODS), help="the rivals; default: all but best_subset"
    )
    add("--over", choices=AXES, default="size", help="what is varied (default: size)")
    add("--folds", type=int, default=5, metavar="N", help="default: 5")
    add("--max-size", type=int, metavar="K", help="default: as far as each method's error falls")
    add = parser.add_argument_group("how sure is the choice?").add_argument
    add("--resamples", type=int, default=0, metavar="N", help="choose again in N resamples")
    add("--size-again", action="store_true", help="cross-validate in each resample too")
    add("--jobs", type=int, metavar="N", help="resamples at once (default: one on each core)")


def run(args: argparse.Namespace) -> int:
    check_outputs([args.output, args.save, args.report, args.script], [args.file])
    if not check_count(args.resamples, "--resamples") and args.size_again:
        raise InputError("--size-again is about the resamples. Give --resamples too.")
    if args.jobs is not None:
        check_count(args.jobs, "--jobs", least=1)
    data = load_dataset(args.file, args)
    print_notices(data.notices)
    analysis = solve_stoppably(lambda stop, show: _analyse(data, args, stop, show))
    validation, choice, frequency = analysis.cross_validation, analysis.choice, analysis.frequency
    assert validation is not None and choice is not None
    notices = [*validation.notices, *choice.notices, *(frequency.notices if frequency else ())]
    print_notices(notices)

    problem = problem_of(data, ridge=choice.model.ridge, column_groups=_groups(data, args))
    report = solving.describe_data(data, problem) | describe_final(analysis, problem)
    report |= {
        "method": choice.method,
        "rule": choice.rule,
        "size": choice.model.size,
        "loss": choice.loss,
        "error": solving.finite_or_none(choice.error),
        "standard_error": solving.finite_or_none(choice.standard_error),
        "claim": getattr(choice.source, "claim", None),
        "standings": standings(validation).rename(columns=_key).to_dict("records"),
        "frequency": frequency and frequency.table().to_dict("records"),
    }
    if args.json:
        solving.print_json(report | {"notices": list(dict.fromkeys([*data.notices, *notices]))})
    else:
        lines = (choice_summary(choice), comparison_summary(validation, choice), report["claim"])
        print(f"{report['target']}: " + "\n".join(filter(None, lines)))
        print_final(analysis, report)
        if frequency is not None and frequency.finished:
            print(frequency_summary(frequency, choice.model))
            shares = frequency.shares[list(choice.model.variables)].sort_values(ascending=False)
            for name, share in shares.items():
                print(f"  {share:>4.0%}  {name}")
    _write(analysis, args)
    return 0


def _key(name: str) -> str:
    return name.replace(" ", "_").replace("-", "_")


def _groups(data: Dataset, args: argparse.Namespace) -> Any:
    return data.column_groups if args.group_categories else None


def _analyse(
    data: Dataset, args: argparse.Namespace, stop: Event, show: Callable[[str], None]
) -> Analysis:
    validation = cross_validate(
        data,
        over=args.over,
        methods=dict.fromkeys([*(args.compare or DEFAULT_METHODS), args.method]),
        folds=args.folds,
        max_size=args.max_size,
        ridge=args.ridge,
        column_groups=_groups(data, args),
        force_in=find_variables(data, args.force_in),
        force_out=find_variables(data, args.force_out),
        progress=lambda so_far: show(f"{so_far.notices[0]}. Ctrl-C keeps the curves so far."),
        stop=stop,
        **{name: getattr(args, name) for name in ("box", "time_limit", "threads", "seed")},
    )
    choice, frequency = validation.choose(args.method, args.rule), None
    if args.resamples and not stop.is_set():
        show("Starting the resamples …")
        frequency = selection_frequency(
            data,
            resamples=args.resamples,
            time_limit=args.time_limit,
            jobs=args.jobs,
            progress=lambda so_far: show(
                f"{so_far.finished} of {so_far.resamples} resamples. Ctrl-C keeps them."
            ),
            stop=stop,
            **arguments_for(validation, choice, args.size_again),
        )
    return Analysis(data, cross_validation=validation, choice=choice, frequency=frequency)


def _write(analysis: Analysis, args: argparse.Namespace) -> None:
    if args.output:
        write_coefficients(analysis, args.output)
    if args.save:
        save_analysis(analysis, args.save)
    for path, make in ((args.report, html_report), (args.script, python_lines)):
        if path:
            Path(path).write_text(make(analysis), encoding="utf-8")
