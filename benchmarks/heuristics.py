"""The paper's heuristics and warm starts on its Type-1 and Type-2 instances, as Markdown tables.

python benchmarks/heuristics.py            # at most eight minutes, on one thread
python benchmarks/heuristics.py --quick    # smaller instances and a few seconds each
python benchmarks/heuristics.py --race     # the Race page's first example, on six seeds
"""

import argparse
import math
import os
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from ddsviz.core.clock import Clock
from ddsviz.core.options import Options
from ddsviz.core.problem import Problem, make_problem
from ddsviz.core.results import L0Fit, Progress
from ddsviz.data.generators import reference_delta, type_synth
from ddsviz.data.samples import load_sample
from ddsviz.fitting.l0 import solve_l0
from ddsviz.fitting.l1 import solve_l1
from ddsviz.fitting.paper import HeuristicFit, solve_heuristic
from ddsviz.solvers.bnb.primal import PrimalHeuristic
from ddsviz.solvers.heuristics.paper import TITLES
from ddsviz.solvers.monitor import Monitor
from ddsviz.solvers.registry import SOLVERS
from ddsviz.solvers.warmup import compile_kernels
from ddsviz.ui.race.entries import Entry, line_up

PAPER_BOX = 1000.0


@dataclass(frozen=True)
class Plan:
    """Instances as (n, p, k, rho), multiples of the paper's δ̄, and time limits in seconds."""

    instances: dict[str, tuple[int, int, int, float]]
    multiples: tuple[float, ...]
    algorithm_seconds: float
    builtin_seconds: float
    milo_seconds: float
    proof_deltas: tuple[float, ...]
    proof_seconds: float


FULL = Plan(
    {"Type-1": (100, 1000, 10, 0.0), "Type-2": (300, 1000, 25, 0.8)},
    (1.5, 1.0, 0.5, 0.2), 8.0, 2.0, 13.0, (0.1, 0.08), 30.0,
)  # fmt: skip
QUICK = Plan(
    {"Type-1, small": (40, 150, 4, 0.0), "Type-2, small": (60, 150, 6, 0.8)},
    (1.0,), 2.0, 0.3, 2.0, (0.13,), 3.0,
)  # fmt: skip


def print_row(cells: Iterable[object]) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def print_head(title: str, columns: list[str]) -> None:
    print(f"\n{title}\n")
    print_row(columns)
    print_row(["---"] * len(columns))


class Arrival:
    """A monitor that remembers when its best size was first reached."""

    def __init__(self, problem: Problem, delta: float, seconds: float) -> None:
        self._times: dict[float, float] = {}
        self.monitor = Monitor(problem, delta, Clock(seconds), progress=self._note)

    def _note(self, now: Progress) -> None:
        self._times.setdefault(now.upper, now.seconds)

    def cell(self, earlier: float = 0.0) -> str:
        size = self.monitor.upper
        return "none" if math.isinf(size) else f"{size} ({earlier + self._times[size]:.2g} s)"


def builtin_heuristics(problem: Problem, delta: float, seconds: float) -> str:
    run = Arrival(problem, delta, seconds)
    heuristic = PrimalHeuristic(run.monitor, Options())
    heuristic.start()
    heuristic.advance(math.inf)
    return run.cell()


def milo(
    problem: Problem, delta: float, solver: str, seconds: float, start: HeuristicFit | None
) -> str:
    """As in the paper, the warm start's time counts against the limit."""
    spent = 0.0 if start is None else start.seconds
    run = Arrival(problem, delta, max(seconds - spent, 0.0))
    if start is not None:
        run.monitor.offer(start.support)
    SOLVERS[solver].solve(run.monitor, Options(box=PAPER_BOX, threads=1))
    return run.cell(spent)


def upper_bounds(plan: Plan, solver: str, seed: int) -> None:
    print_head(
        f"Model size, and the time to reach it. SNR 3, seed {seed}. Algorithms 1 to 3 get "
        f"{plan.algorithm_seconds:g} s (* cut short), the built-in heuristics "
        f"{plan.builtin_seconds:g} s, and big-M on {solver} with a box of {PAPER_BOX:g} gets "
        f"{plan.milo_seconds:g} s, its warm start from Algorithm 3 included.",
        ["Instance", "δ/δ̄", "ℓ1", *TITLES.values(), "Built-in", "MILO", "MILO, warm"],
    )
    for name, (n, p, k, rho) in plan.instances.items():
        data = type_synth(n, p, k, rho, snr=3.0, seed=seed)
        problem = make_problem(data.X, data.y)
        for multiple in plan.multiples:
            delta = multiple * reference_delta(data)
            fits = [
                solve_heuristic(problem, delta, algorithm, Clock(plan.algorithm_seconds))
                for algorithm in TITLES
            ]
            print_row(
                [
                    name,
                    f"{multiple:g}",
                    solve_l1(problem, delta).size,
                    *(f"{f.size} ({f.seconds:.2g} s){'' if f.finished else '*'}" for f in fits),
                    builtin_heuristics(problem, delta, plan.builtin_seconds),
                    milo(problem, delta, solver, plan.milo_seconds, None),
                    milo(problem, delta, solver, plan.milo_seconds, fits[-1]),
                ]
            )


def lower_bounds(plan: Plan, solver: str) -> None:
    data = load_sample("diabetes64")
    y = data.y - data.y.mean()
    problem = make_problem(data.X, y / np.linalg.norm(y))
    print_head(
        f"Diabetes-64 with unit-norm y: the bounds reached within {plan.proof_seconds:g} s. "
        f"The plain formulation is big-M with a box of {PAPER_BOX:g}. The other is the structured "
        "model with bounds from Algorithm 3 (τ = 1.5), so it assumes more.",
        ["δ", "Solver", "Plain", "Warm start and tight bounds"],
    )

    def bounds(fit: L0Fit) -> str:
        return f"{fit.lower_bound} to {fit.size} ({fit.seconds:.3g} s)"

    for delta in plan.proof_deltas:
        shared = {"solver": solver, "time_limit": plan.proof_seconds, "threads": 1}
        vanilla = solve_l0(problem, delta, Options(**shared, box=PAPER_BOX, warm_start=None))
        paper = {"formulation": "structured", "warm_start": "hybrid", "bounds": "warm_start"}
        informed = solve_l0(problem, delta, Options(**shared, **paper))
        print_row([delta, vanilla.solver, bounds(vanilla), bounds(informed)])


def race(solver: str, seeds: int) -> None:
    print_head(
        f"The Race page's first example, on {solver}: processor seconds to close the gap, the warm "
        "start and the check included, and nodes.",
        ["Seed", "Plain", "Warm start alone", "Warm start and tight bounds"],
    )
    for seed in range(seeds):
        data = type_synth(100, 60, 5, snr=10.0, seed=seed)
        problem, cells = make_problem(data.X, data.y), []
        like = Entry(reference_delta(data), math.inf, solver)
        for entry in (*line_up("warm", like, problem), line_up("tight", like, problem)[1]):
            before = sum(os.times()[:4])
            fit = solve_l0(problem, entry.delta, entry.options)
            assert fit.status.proved
            cells.append(f"{sum(os.times()[:4]) - before:.1f} ({fit.nodes:,})")
        print_row([seed, *cells])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--quick", action="store_true", help="smaller instances, shorter limits")
    parser.add_argument("--race", action="store_true", help="only the Race page's first example")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--solver",
        choices=("highs", "cbc", "gurobi"),
        default="highs",
        help="the MILO solver; Gurobi's licence forbids publishing its results",
    )
    args = parser.parse_args()
    plan = QUICK if args.quick else FULL
    compile_kernels()
    with threadpool_limits(1):
        if args.race:
            race(args.solver, 1 if args.quick else 6)
        else:
            upper_bounds(plan, args.solver, args.seed)
            lower_bounds(plan, args.solver)


if __name__ == "__main__":
    main()
