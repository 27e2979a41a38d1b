"""What `fit`, `path` and `choose` share: their flags, the problem, and their output's shape."""

import argparse
import json
import math
from typing import Any

from ddsviz.cli.files import FILE_HELP, NAMES, add_data_arguments
from ddsviz.core.errors import InputError
from ddsviz.core.options import MAX_THREADS
from ddsviz.core.problem import Problem
from ddsviz.core.results import LinearModel
from ddsviz.core.types import Box
from ddsviz.data.dataset import Dataset, find_variables, problem_of
from ddsviz.solvers.registry import SOLVERS

JSON_VERSION = 1


def add_solve_arguments(
    parser: argparse.ArgumentParser, validating: bool = False
) -> argparse._ArgumentGroup:
    """Add the shared flags, and return the solver's group. Cross-validation has one solver."""
    parser.add_argument("file", metavar="FILE", help=FILE_HELP)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--output", metavar="CSV", help="write the coefficients as CSV")
    parser.add_argument("--save", metavar="FILE", help="save the analysis, for predict or the app")
    group = parser.add_argument_group("solving")
    add = group.add_argument
    add("--force-in", **NAMES, help="variables that every model must have")
    add("--force-out", **NAMES, help="variables that no model may have")
    add("--group-categories", action="store_true", help="count a category as one variable")
    if validating:
        add("--ridge", type=number_or_auto, default="auto", metavar="L", help="default: auto")
    else:
        add("--ridge", type=float, default=0.0, metavar="L", help="add L to the diagonal of X'X")
        add("--solver", choices=list(SOLVERS), default="builtin")
    add(
        "--box",
        type=number_or_auto,
        default="auto",
        help="the limit on standardised coefficients that a proof assumes: auto, a number or inf",
    )
    add("--time-limit", type=float, default=60.0, metavar="SECONDS", help="default: 60")
    add("--threads", type=int, metavar="N", help=f"default: every core, up to {MAX_THREADS}")
    add("--seed", type=int, default=0, metavar="N", help="for the heuristics (default: 0)")
    add_data_arguments(parser)
    return group


def number_or_auto(text: str) -> Box:
    return "auto" if text == "auto" else float(text)


def constrained_problem(data: Dataset, args: argparse.Namespace) -> Problem:
    return problem_of(
        data,
        force_in=find_variables(data, args.force_in),
        force_out=find_variables(data, args.force_out),
        ridge=args.ridge,
        column_groups=data.column_groups if args.group_categories else None,
    )


def check_proof_flag(wanted: str | None, solver: str, flag: str) -> None:
    if wanted and not SOLVERS[solver].records_proofs:
        raise InputError(f"Only the built-in solver writes proofs. Leave out --solver or {flag}.")


def solver_options(args: argparse.Namespace) -> dict[str, Any]:
    names = ("solver", "box", "time_limit", "threads", "seed")
    return {name: getattr(args, name) for name in names}


def ranked_coef(model: LinearModel, problem: Problem) -> dict[str, float]:
    """The nonzero coefficients, largest first on the standardised scale."""
    weight = abs(problem.to_standard(model.coef)) * problem.norms
    order = sorted(model.support, key=lambda j: (-float(f"{weight[j]:.9g}"), model.names[j]))
    return {model.names[j]: float(model.coef[j]) for j in order}


def describe_data(data: Dataset, problem: Problem) -> dict[str, Any]:
    return {
        "version": JSON_VERSION,
        "target": data.y.name,
        "n_rows": problem.n,
        "n_columns": problem.p,
        "delta_max": problem.delta_max,
        "ridge": problem.ridge,
        "n_groups": len(set(problem.groups.labels)) or None,
    }


def finite_or_none(value: float) -> float | None:
    """JSON has no infinity."""
    return value if math.isfinite(value) else None


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def save(
    path: str, data: Dataset, problem: Problem, settings: dict[str, Any], **found: Any
) -> None:
    from ddsviz.output.export.analysis import Analysis
    from ddsviz.output.export.archive import save_analysis

    forced = {
        "force_in": tuple(problem.names[j] for j in problem.force_in),
        "force_out": tuple(problem.names[j] for j in problem.force_out),
    }
    settings = settings | ({"ridge": problem.ridge} if problem.ridge else {})
    settings |= {"group_categories": True} if problem.groups.labels else {}
    save_analysis(Analysis(data, settings=settings | forced, **found), path)
