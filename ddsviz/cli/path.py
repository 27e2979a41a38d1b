"""`ddsviz path`: the best model of each size."""

import argparse
import math
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from threading import Event
from typing import Any

from ddsviz.cli import solving
from ddsviz.cli.files import check_outputs, load_dataset
from ddsviz.cli.terminal import StatusLine, print_notices, stop_on_interrupt
from ddsviz.core.problem import Problem
from ddsviz.core.results import L0Path, PathStep, Status
from ddsviz.data.labels import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--max-size", type=int, metavar="K", help="the largest model")
    solving.add_solve_arguments(parser).add_argument(
        "--no-proofs", action="store_true", help="stop after the heuristics"
    )


def run(args: argparse.Namespace) -> int:
    check_outputs([args.output, args.save], [args.file])
    data = load_dataset(args.file, args)
    print_notices(data.notices)
    problem = solving.problem_of(data, args)
    options = solving.solver_options(args) | {"max_size": args.max_size}
    with stop_on_interrupt() as stop, StatusLine() as status:
        status.show(solving.STARTING)
        from ddsviz.fitting.l0_path import solve_l0_path

        show = path_progress(status, stop)
        path = solve_l0_path(problem, prove=not args.no_proofs, progress=show, stop=stop, **options)
    print_notices(path.notices)

    if args.json:
        solving.print_json(
            solving.describe_data(data, problem)
            | {
                "steps": [_describe(step, problem) for step in path.steps],
                "complete": path.complete,
                "solver": path.solver,
                "notices": list(dict.fromkeys(data.notices + path.notices)),
            }
        )
    else:
        print(f"{data.y.name}: {counted(problem.p, 'variable')}, {problem.n:,} rows.")
        _print_steps(path, problem)
    if args.output:
        from ddsviz.export.tables import l0_path_table, to_csv

        Path(args.output).write_bytes(to_csv(l0_path_table(path)))
    if args.save:
        solving.save(args.save, data, problem, options, l0_path=path)
    return 0


def path_progress(status: StatusLine, stop: Event) -> Callable[[L0Path], None]:
    def show(path: L0Path) -> None:
        proved = sum(step.status.proved for step in path.steps)
        line = f"{path.seconds:.0f} s: {counted(len(path.steps), 'step')} found, {proved} proved"
        status.show(solving.STOPPING if stop.is_set() else f"{line}. Ctrl-C keeps them.")

    return show


def step_claim(step: PathStep) -> str:
    if not step.status.proved:
        return "Not proved: this is the best model found of its size."
    given = f", assuming every standardised |β_j| ≤ {step.box:.4g}" * math.isfinite(step.box)
    return f"Optimal{given}: no model of this size reaches a smaller δ."


def _describe(step: PathStep, problem: Problem) -> dict[str, Any]:
    return {
        "size": step.size,
        "delta": step.delta,
        "coef": solving.ranked_coef(step, problem),
        "intercept": step.intercept,
        "status": str(step.status),
        "box": solving.finite_or_none(step.box),
    }


def _print_steps(path: L0Path, problem: Problem) -> None:
    words = {Status.OPTIMAL: "optimal", Status.OPTIMAL_IN_BOX: "optimal in box {:.4g}"}
    proofs = [words.get(step.status, "not proved").format(step.box) for step in path.steps]
    width = max(map(len, ["proof", *proofs]))
    print(
        f"{'size':>4}  {'δ':>11}  {'δ/δ_max':>9}  {'proof':<{width}}  variables in (+) and out (−)"
    )
    for (before, step), proof in zip(pairwise((path.empty, *path.steps)), proofs, strict=True):
        old, new = solving.ranked_coef(before, problem), solving.ranked_coef(step, problem)
        changes = [f"+{a}" for a in new if a not in old] + [f"−{a}" for a in old if a not in new]
        share = step.delta / path.delta_max if path.delta_max else 0.0
        # The last step is least squares, whose δ is zero up to rounding.
        delta, share = (step.delta, share) if share > 1e-11 else (0.0, 0.0)
        print(
            f"{step.size:>4}  {delta:>11.6g}  {share:>9.4g}  {proof:<{width}}  {' '.join(changes)}"
        )
    if any(step.status is Status.OPTIMAL_IN_BOX for step in path.steps):
        print("A proof in a box assumes that every standardised |β_j| is at most that number.")
