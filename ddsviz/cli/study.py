"""Run the paper's simulation study, or resume a saved one."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from ddsviz.cli.terminal import StatusLine, print_notices, stop_on_interrupt
from ddsviz.core.errors import InputError
from ddsviz.output.export.tables import to_csv
from ddsviz.stats.study.presets import PRESETS, preset_studies
from ddsviz.stats.study.results import Study, pooled_scores, report
from ddsviz.stats.study.runner import run_studies, run_study
from ddsviz.stats.study.settings import (
    EXAMPLES,
    METHODS,
    SUBSET_COLUMNS,
    CustomDesign,
    StudySettings,
)
from ddsviz.stats.study.storage import load_study

INTERRUPTED = 130


def add_arguments(parser: argparse.ArgumentParser) -> None:
    default = StudySettings()
    designs = parser.add_mutually_exclusive_group()
    designs.add_argument(
        "--example", type=str.upper, choices=EXAMPLES, help=f"default: {default.design}"
    )
    designs.add_argument(
        "--custom",
        nargs=4,
        metavar=("N", "P", "K", "RHO"),
        help="rows, columns, true size and the correlation of neighbouring columns",
    )
    designs.add_argument(
        "--preset",
        choices=PRESETS,
        help="; ".join(f"{name}: {preset.label}" for name, preset in PRESETS.items()),
    )
    for name, text in {
        "snr": "the signal-to-noise ratio",
        "replications": "draws of the data",
        "grid_size": "values of δ",
        "time_limit": "seconds for each ℓ0 fit",
        "seed": "decides X and every draw",
    }.items():
        value = getattr(default, name)
        flag = f"--{name.replace('_', '-')}"
        parser.add_argument(
            flag, type=type(value), metavar="N", help=f"{text} (default: {value:g})"
        )
    for flag, text in {
        "--redraw-x": "draw X afresh in each replication",
        "--extend-grid": "go past an end of the grid while a method does best there",
    }.items():
        parser.add_argument(
            flag, action=argparse.BooleanOptionalAction, help=f"{text} (default: only in a preset)"
        )
    parser.add_argument(
        "--methods",
        nargs="+",
        metavar="NAME",
        help=f"among {', '.join(METHODS)} (default: {', '.join(default.methods)}, and with up to "
        f"{SUBSET_COLUMNS} columns Best subset)",
    )
    parser.add_argument("--jobs", type=int, metavar="N", help="replications at once")
    parser.add_argument("--cluster", metavar="ADDRESS", help="run on this Dask cluster")
    parser.add_argument(
        "--save",
        type=Path,
        metavar="FILE",
        help="keep the study here, or resume it from here; for a preset, a folder",
    )
    parser.add_argument("--csv", type=Path, metavar="FILE", help="write every replication's scores")


def run(args: argparse.Namespace) -> int:
    flags: dict[str, Any] = vars(args) | {"design": args.example or _custom(args.custom)}
    given = {name: flags[name] for name in vars(StudySettings()) if flags[name] is not None}
    if args.csv and (not args.csv.parent.is_dir() or args.csv.is_dir()):
        raise InputError(f"--csv {args.csv} must name a file in a folder that exists.")
    if args.csv and args.save and args.csv.resolve() == args.save.resolve():
        raise InputError("--csv and --save name the same file. Give each its own.")
    with stop_on_interrupt() as stop, StatusLine() as line:

        def show(*studies: Study) -> None:
            study = next((one for one in studies if one.missing), studies[-1])
            done = f"{len(study.replications)} of {study.settings.replications} replications"
            line.show(f"{study.settings.title}: {done}. Ctrl-C keeps them.")

        how = {"save": args.save, "jobs": args.jobs, "cluster": args.cluster, "stop": stop}
        if args.preset:
            todo = preset_studies(args.preset, **given)
            studies = run_studies(todo, progress=lambda so_far: show(*so_far), **how)
        else:
            studies = (run_study(_settings(args.save, given), progress=show, **how),)
    print(report(studies))
    if args.csv:
        args.csv.write_bytes(to_csv(pooled_scores(studies) if args.preset else studies[0].scores()))
    if not any(study.missing for study in studies):
        return 0
    again = "Run the same command to resume" if args.preset else f"Resume with --save {args.save}"
    print_notices([f"Stopped early. {again if args.save else '--save makes a study resumable'}."])
    return INTERRUPTED


def _settings(save: Path | None, given: dict[str, Any]) -> StudySettings:
    """The flags that were given, over the saved study's settings or else the defaults."""
    if save and save.exists():
        return replace(load_study(save).settings, **given)
    return StudySettings(**given)


def _custom(words: list[str] | None) -> CustomDesign | None:
    if words is None:
        return None
    try:
        return CustomDesign(int(words[0]), int(words[1]), int(words[2]), float(words[3]))
    except ValueError:
        raise InputError(
            f"--custom needs three whole numbers and a correlation; got {' '.join(words)}."
        ) from None
