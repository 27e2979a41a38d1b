"""The tables of docs/study.md: the presets "noise" and "mcp", beside the paper's figures.

python benchmarks/study.py            # about 30 minutes on two idle cores
python benchmarks/study.py --quick    # a check that it runs
"""

import argparse
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from ddsviz.solvers.warmup import compile_kernels
from ddsviz.stats.study.presets import preset_studies
from ddsviz.stats.study.replication import GRID_RANGE, run_replication
from ddsviz.stats.study.results import METRICS, Study, caveats
from ddsviz.stats.study.runner import run_studies
from ddsviz.stats.study.settings import METHODS, CustomDesign, StudySettings

TIME_LIMITS = {"noise": 0.3, "mcp": 0.5}
LEVEL = 0.01
"""Estimation errors that differ by less than this share are level."""

# Medians from the appendix of Mazumder and Radchenko, "The Discrete Dantzig Selector", in the
# order of METRICS: estimation error, selection error, prediction error, nonzeros.
PAPER = {
    ("A", 3): {
        "L0-DS": (3.858, 6, 0.158, 24),
        "L0-DS-Pol": (1.123, 16, 0.581, 35),
        "L1-DS": (5.266, 102, 0.18, 122),
        "L1-DS-Pol": (2.163, 30, 0.777, 50),
        "Warm-Paper": (3.429, 43, 0.133, 63),
    },
    ("A", 10): {
        "L0-DS": (0.635, 1, 0.031, 21),
        "L0-DS-Pol": (0.172, 0, 0.249, 20),
        "L1-DS": (1.58, 102, 0.054, 122),
        "L1-DS-Pol": (0.282, 11, 0.292, 31),
        "Warm-Paper": (0.664, 29, 0.028, 49),
    },
    ("B", 3): {
        "L0-DS": (150.386, 11, 0.155, 16),
        "L0-DS-Pol": (64.17, 16, 0.109, 23),
        "L1-DS": (137.073, 38, 0.132, 46),
        "Warm-Paper": (102.583, 14, 0.123, 22),
    },
    ("B", 10): {
        "L0-DS": (45.599, 9, 0.045, 17),
        "L0-DS-Pol": (13.773, 11, 0.052, 23),
        "L1-DS": (47.113, 36, 0.043, 50),
        "Warm-Paper": (38.256, 14, 0.035, 26),
    },
    ("C", 3): {
        "L0-DS": (7.322, 10, 0.168, 13),
        "L0-DS-Pol": (6.823, 9, 0.966, 13),
        "L1-DS": (6.452, 43, 0.172, 47),
        "Warm-Paper": (7.674, 21, 0.193, 22),
    },
    ("C", 10): {
        "L0-DS": (2.395, 10, 0.054, 18),
        "L0-DS-Pol": (1.988, 10, 0.515, 18),
        "L1-DS": (3.245, 38, 0.056, 48),
        "Warm-Paper": (2.529, 27, 0.051, 35),
    },
    ("D", 3): {
        "L0-DS": (0.019, 0, 0.033, 2),
        "L0-DS-Pol": (0.015, 0, 0.955, 2),
        "L1-DS": (0.191, 36, 0.101, 38),
        "Warm-Paper": (0.018, 12, 0.028, 14),
    },
    ("D", 10): {
        "L0-DS": (0.005, 0, 0.006, 2),
        "L0-DS-Pol": (0.004, 1, 0.527, 3),
        "L1-DS": (0.057, 36, 0.03, 38),
        "Warm-Paper": (0.006, 13, 0.007, 15),
    },
}
# From its Table 3, by n, p and k: estimation error and selection error. For MCP they are MIPGO's,
# at the longer of its two time limits.
PAPER_MCP = {
    (100, 200, 20): {"L0-DS-Pol": (0.309, 0), "MCP": (8.79, 14)},
    (100, 200, 10): {"L0-DS-Pol": (0.063, 0), "MCP": (0.076, 4)},
    (300, 600, 20): {"L0-DS-Pol": (0.094, 0), "MCP": (1.548, 5)},
    (300, 1000, 25): {"L0-DS-Pol": (0.175, 0), "MCP": (14.893, 16)},
}


def print_table(header: list[str], rows: list[list[str]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(row)} |")
    print()


def result_rows(study: Study, paper: dict[str, tuple[float, ...]], metrics: int) -> list[list[str]]:
    """The first few metrics beside the paper's, then how each method did against ℓ0 polished."""
    errors = study.scores().pivot(index="replication", columns="method", values="estimation_error")
    rows = []
    for method, ours in study.table().iloc[:, :metrics].iterrows():
        theirs = [f"{value:g}" for value in paper[method]] if method in paper else ["–"] * metrics
        cells = [cell for pair in zip(ours, theirs, strict=True) for cell in pair]
        ratio = errors[method] / errors["L0-DS-Pol"]
        better, worse = (ratio < 1 - LEVEL).sum(), (ratio > 1 + LEVEL).sum()
        record = f"{better} / {len(ratio) - better - worse} / {worse}" * (method != "L0-DS-Pol")
        rows.append(["" if rows else study.settings.title, METHODS[method].label, *cells, record])
    return rows


def result_header(metrics: int, *more: str) -> list[str]:
    pairs = [cell for title in list(METRICS.values())[:metrics] for cell in (title, "paper")]
    return ["Design", "Method", *pairs, "Better / level / worse", *more]


def mcp_rows(study: Study) -> list[list[str]]:
    rows = result_rows(study, PAPER_MCP[study.settings.design[:3]], 2)
    found = (study.scores().set_index("method")["selection_error"] == 0).groupby("method").sum()
    for row, method in zip(rows, study.settings.methods, strict=True):
        row.append(str(found[method]))
    return rows


def seconds_alone(settings: StudySettings, method: str) -> float:
    """The median of three replications of just this method."""
    alone = replace(settings, methods=(method,))
    return float(np.median([run_replication(alone, index).seconds for index in range(3)]))


def search_row(study: Study) -> list[str]:
    """How much ℓ0 proved, and how often the best δ lay outside the usual grid."""
    fits = sum(one.fits for one in study.replications)
    boxed = sum(one.proved_in_box for one in study.replications)
    scores = study.scores()
    centres = scores["replication"].map(
        {one.index: one.reference_delta for one in study.replications}
    )
    below = scores["delta"] < centres * GRID_RANGE[1] * (1 - 1e-9)
    shares = (
        study.proved_share,
        study.proved_share - boxed / fits,
        scores["proved"].dropna().mean(),
    )
    return [
        study.settings.title,
        str(fits),
        *(f"{share:.0%}" for share in shares),
        ", ".join(
            f"{METHODS[a].label} {n}" for a, n in scores["method"][below].value_counts().items()
        ),
        f"{np.mean([one.seconds for one in study.replications]):.1f}",
    ]


def seconds_to_first_result(jobs: int | None) -> float:
    """For the preset that the page opens with, and with the start of its worker processes."""
    began, arrivals = time.perf_counter(), []

    def note(studies: tuple[Study, ...]) -> None:
        if studies[0].replications:
            arrivals.append(time.perf_counter())

    run_studies(preset_studies("opposed"), jobs=jobs, progress=note, stop=lambda: bool(arrivals))
    return arrivals[0] - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--quick", action="store_true", help="one replication, on four values of δ")
    parser.add_argument("--replications", type=int, default=16)
    parser.add_argument(
        "--time-limit", type=float, help=f"for each ℓ0 fit (default: {TIME_LIMITS})"
    )
    parser.add_argument("--jobs", type=int, help="replications at once (default: every core)")
    parser.add_argument("--save", type=Path, metavar="FOLDER", help="keep and resume studies here")
    args = parser.parse_args()
    sizes = (
        {"replications": 1, "grid_size": 4} if args.quick else {"replications": args.replications}
    )

    compile_kernels()
    print(f"The page's first result took {seconds_to_first_result(args.jobs):.1f} s.\n")
    began, done = time.perf_counter(), {}
    for name, limit in TIME_LIMITS.items():
        todo = preset_studies(name, time_limit=args.time_limit or limit, **sizes)
        done[name] = run_studies(todo, save=args.save, jobs=args.jobs)
        print(f"{name}: done at {time.perf_counter() - began:.0f} s", file=sys.stderr)
        print(*caveats(done[name]), "", sep="\n")

    rows = [
        row
        for study in done["noise"]
        for row in result_rows(study, PAPER[study.settings.design, study.settings.snr], 4)
    ]
    print_table(result_header(4), rows)
    rows = [row for study in done["mcp"] for row in mcp_rows(study)]
    print_table(result_header(2, "True support found"), rows)
    proofs = ["ℓ0 fits", "Proved", "With no box", "Scored fits proved"]
    print_table(
        ["Design", *proofs, "Best δ below 0.2·δ̄", "Seconds a replication"],
        [search_row(study) for studies in done.values() for study in studies],
    )

    # This compiles skglm, so that the times below leave that out.
    run_replication(StudySettings(design=CustomDesign(10, 3, 1), methods=("MCP",), grid_size=2), 0)
    rivals = ("MCP", "Best subset")
    print_table(
        ["Seconds a replication", *rivals],
        [
            [study.settings.title, *(f"{seconds_alone(study.settings, one):.2f}" for one in rivals)]
            for study in done["mcp"]
        ],
    )


if __name__ == "__main__":
    main()
