"""Time to a proof beside Gurobi, CBC and HiGHS, and on two threads beside one."""

import statistics
from pathlib import Path

from threadpoolctl import threadpool_limits

import ddsviz
from benchmarks.instances import Instance, diabetes64, from_file, khan, synthetic
from benchmarks.tools import figure, heading, row, timed

CAPS = {"gurobi": 90.0, "cbc": 10.0, "highs": 10.0}
QUICK_CAPS = {"gurobi": 15.0, "cbc": 3.0, "highs": 3.0}


def _instances(quick: bool, folder: Path | None) -> list[Instance]:
    chosen = [diabetes64(0.05), diabetes64(0.03), synthetic(100, 200, 10, 0.0, 10, 101)]
    if quick:
        return [*chosen, synthetic(100, 300, 8, 0.5, 10, 102)]
    chosen += [
        synthetic(200, 100, 10, 0.7, 3, 103),
        synthetic(250, 150, 10, 0.3, 3, 104),
        synthetic(100, 300, 8, 0.5, 10, 102),
        synthetic(200, 500, 10, 0.0, 10, 105),
        khan(400),
    ]
    if folder is not None:
        chosen += [
            from_file(folder, "ames.csv", "SalePrice", 0.08),
            from_file(folder, "eyedata.csv", "y", 0.05),
        ]
    return chosen


@threadpool_limits.wrap(limits=1)
def against_peers(quick: bool, folder: Path | None) -> None:
    caps = QUICK_CAPS if quick else CAPS
    heading(
        "Time to a proof, on one thread",
        *("Instance", "n × p", "Box", "Size", "Built-in, s", "Nodes"),
        *("Gurobi, s", "Gurobi ÷ built-in", "CBC, s", "HiGHS, s"),
    )
    ratios = []
    for instance in _instances(quick, folder):
        ours, seconds = timed(lambda i=instance: i.fit(threads=1, time_limit=None), repeats=3)
        cells, ratio = {}, "no Gurobi"
        for solver, cap in caps.items():
            try:
                theirs = instance.fit(solver=solver, threads=1, warm_start=ours, time_limit=cap)
            except ddsviz.SolverError:
                cells[solver] = "cannot run"
                continue
            assert theirs.lower_bound <= ours.size <= theirs.size, (solver, instance.name)
            proved, took = theirs.status.proved, min(theirs.seconds, cap)
            cells[solver] = figure(took) if proved else f"> {cap:g} (bound {theirs.lower_bound})"
            if solver == "gurobi":
                ratio = f"{'' if proved else '≥ '}{figure(took / seconds)}"
                ratios += [(took / seconds, proved)] if took >= 1 else []
        shape = " × ".join(map(str, instance.X.shape))
        front = (instance.name, shape, f"{instance.box:g}", ours.size, figure(seconds))
        row(*front, f"{ours.nodes:,}", cells["gurobi"], ratio, cells["cbc"], cells["highs"])
    for label, group in (("first three", ratios[:3]), (f"{len(ratios)}", ratios)):
        if group:
            mean = statistics.geometric_mean(value for value, _ in group)
            hedge = "" if all(proved for _, proved in group) else "at least "
            print(f"\nGeometric mean over the {label} that take Gurobi 1 s or more: ", end="")
            print(f"{hedge}{figure(mean)}; the smallest ratio is {figure(min(group)[0])}.")


@threadpool_limits.wrap(limits=1)
def two_threads(quick: bool, _folder: Path | None) -> None:
    heading("Two threads", "Instance", "n × p", "One thread, s", "Two threads, s", "Ratio")
    long_ones = [diabetes64(0.023), synthetic(100, 400, 10, 0.0, 10, 106), khan(1400)]
    for instance in long_ones[:1] if quick else long_ones:
        # Both start from the optimum, so that the ratio is not the heuristics' luck.
        best = instance.fit(time_limit=None)
        one, two = (instance.fit(threads=k, time_limit=None, warm_start=best) for k in (1, 2))
        assert one.size == two.size
        shape = " × ".join(map(str, instance.X.shape))
        row(
            instance.name,
            shape,
            *map(figure, (one.seconds, two.seconds, one.seconds / two.seconds)),
        )
