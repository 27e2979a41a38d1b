"""`ddsviz fit`: the smallest model at one δ, or the best model of one size."""

import argparse
import math
from collections.abc import Callable
from threading import Event
from typing import Any

from ddsviz.cli import solving
from ddsviz.cli.files import check_outputs, load_dataset
from ddsviz.cli.outcome import describe_final, print_final, write_coefficients
from ddsviz.cli.path import path_progress
from ddsviz.cli.terminal import print_notices, solve_stoppably
from ddsviz.core.checks import check_number
from ddsviz.core.clock import Clock
from ddsviz.core.errors import InputError
from ddsviz.core.options import Options
from ddsviz.core.problem import Problem
from ddsviz.core.results import L0Fit, LinearModel, PathStep, Progress
from ddsviz.data.dataset import problem_of
from ddsviz.data.labels import counted
from ddsviz.fitting.l0 import solve_l0
from ddsviz.fitting.l0_path import solve_l0_size
from ddsviz.output.export.analysis import Analysis

FALLBACK_FRACTION = 0.1
_AT_DELTA_ONLY = ("target_gap", "formulation", "warm_start", "bounds")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "how close a fit", "Give at most one. The default is δ = σ√(2 log p), with σ estimated."
    )
    add = group.add_mutually_exclusive_group().add_argument
    add("--delta", type=float, metavar="D", help="δ, for unit-norm columns and y in its own units")
    add("--fraction", type=float, metavar="F", help="δ as a share of δ_max, the empty model's δ")
    add("--size", type=int, metavar="K", help="the best model of at most K variables")
    add = solving.add_solve_arguments(parser).add_argument
    add("--target-gap", type=float, metavar="G", help="stop at this (upper − lower) / upper")
    add("--formulation", choices=["big_m", "sos1", "structured"], help="for a MILO solver")
    add("--warm-start", choices=["builtin", "admm", "reweighted", "hybrid", "none"])
    add("--bounds", choices=["lp", "warm_start"], help="where a formulation's bounds come from")
    parser.add_argument("--polish", action="store_true", help="refit the model by least squares")
    parser.add_argument("--proof", metavar="FILE", help="save the proof, for ddsviz verify")


def run(args: argparse.Namespace) -> int:
    _check_flags(args)
    data = load_dataset(args.file, args)
    print_notices(data.notices)
    problem = solving.constrained_problem(data, args)
    notices = list(data.notices)

    def solve(stop: Event, show: Callable[[str], None]) -> L0Fit | PathStep:
        if args.size is not None:
            return _fit_size(problem, args, stop, show)
        plain = problem_of(data) if problem.ridge else problem
        return _fit_delta(problem, _delta(plain, args, stop, notices), args, stop, show)

    result = solve_stoppably(solve)
    notices += result.notices if isinstance(result, L0Fit) else problem.notices
    model: LinearModel = result
    if args.polish:
        from ddsviz.fitting.polish import polish_support

        model = polish_support(problem, result.support)
        how = "ridge regression" if problem.ridge else "least squares"
        notices.append(f"The coefficients are polished: refitted by {how} on these variables.")
    print_notices(notices[len(data.notices) :])

    analysis = Analysis(data, model)
    report = solving.describe_data(data, problem) | describe_final(analysis, problem)
    report |= _describe(result, args)
    if args.json:
        solving.print_json(report | {"notices": list(dict.fromkeys(notices))})
    else:
        _print_claim(report)
        print_final(analysis, report)
    if args.output:
        write_coefficients(analysis, args.output)
    if args.save:
        settings = {name: report[name] for name in ("delta", "polished", "claim")}
        solving.save(args.save, data, problem, solving.solver_options(args) | settings, model=model)
    if args.proof:
        if result.proof is None:
            raise InputError(f"There is no complete proof, so {args.proof!r} was not written.")
        result.proof.save(args.proof)
    return 0


def _check_flags(args: argparse.Namespace) -> None:
    check_outputs([args.output, args.save, args.proof], [args.file])
    given = [name for name in _AT_DELTA_ONLY if getattr(args, name) is not None]
    if args.size is not None and given:
        flag = "--" + given[0].replace("_", "-")
        raise InputError(
            f"{flag} applies to a fit at one δ. Use --delta or --fraction, not --size."
        )
    solving.check_proof_flag(args.proof, args.solver, "--proof")


def _delta(problem: Problem, args: argparse.Namespace, stop: Event, notices: list[str]) -> float:
    if args.delta is not None:
        return float(args.delta)
    if args.fraction is not None:
        return check_number(args.fraction, "--fraction") * problem.delta_max
    from ddsviz.stats.theory.noise import estimate_noise, problem_delta

    try:
        noise = estimate_noise(problem, Clock(args.time_limit, stop))
        delta = problem_delta(problem, noise.sigma)
        rule = f"σ√(2 log p), with σ = {noise.sigma:.4g} estimated from {noise.method}"
    except InputError:
        delta = FALLBACK_FRACTION * problem.delta_max
        rule = f"{FALLBACK_FRACTION} of δ_max, since σ cannot be estimated from these data"
    notices.append(f"No δ was given, so it is {rule}. Choose by --delta, --fraction or --size.")
    return delta


def _fit_delta(
    problem: Problem,
    delta: float,
    args: argparse.Namespace,
    stop: Event,
    show: Callable[[str], None],
) -> L0Fit:
    def report(now: Progress) -> None:
        best = "no model yet" if math.isinf(now.upper) else f"best {now.upper:.0f}"
        line = f"{now.seconds:.0f} s: {best}, lower bound {now.lower}, {now.nodes:,} nodes"
        line += f", {now.phase}" if now.lower == now.upper else ""
        show(f"{line}. Ctrl-C keeps the best.")

    extra = {name: v for name in _AT_DELTA_ONLY if (v := getattr(args, name)) is not None}
    if args.warm_start == "none":
        extra["warm_start"] = None
    if args.proof:
        extra["proof"] = True
    options = solving.solver_options(args) | extra
    return solve_l0(problem, delta, Options(progress=report, stop=stop, **options))


def _fit_size(
    problem: Problem, args: argparse.Namespace, stop: Event, show: Callable[[str], None]
) -> PathStep:
    options = Options(
        progress=path_progress(show),
        stop=stop,
        proof=bool(args.proof),
        **solving.solver_options(args),
    )
    return solve_l0_size(problem, args.size, options)


def _describe(result: L0Fit | PathStep, args: argparse.Namespace) -> dict[str, Any]:
    fit = result if isinstance(result, L0Fit) else None
    return {
        "delta": result.delta,
        "polished": args.polish,
        "upper_bound": result.size,
        # A search over one size bounds δ from below, not the number of variables.
        "lower_bound": fit and fit.lower_bound,
        "status": str(result.status),
        "unconditional_bound": fit and fit.unconditional_bound,
        "reason": result.reason,
        "box": solving.finite_or_none(result.box),
        "claim": result.claim,
        "solver": fit.solver if fit else args.solver,
    }


def _print_claim(report: dict[str, Any]) -> None:
    total = report["n_groups"] or report["n_columns"]
    share = (
        f" ({report['delta'] / report['delta_max']:.3g} of δ_max)" if report["delta_max"] else ""
    )
    print(
        f"{report['target']}: {report['upper_bound']} of {counted(total, 'variable')}"
        f" at δ = {report['delta']:.6g}{share}, on {report['n_rows']:,} rows.\n{report['claim']}"
    )
