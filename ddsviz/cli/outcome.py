"""What `fit` and `choose` say about their model: its coefficients, warnings and test scores."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ddsviz.cli.solving import finite_or_none, ranked_coef
from ddsviz.cli.terminal import print_notices
from ddsviz.core.problem import Problem
from ddsviz.output.export.analysis import Analysis
from ddsviz.output.export.tables import coefficient_table, to_csv
from ddsviz.output.figures.score_text import score_summary


def describe_final(analysis: Analysis, problem: Problem) -> dict[str, Any]:
    """The JSON keys. Warnings, and notices about the test rows, go to stderr as well."""
    final, tested = analysis.final, analysis.tested
    for warning in analysis.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    print_notices(f"In the test set: {notice}" for notice in (tested.notices if tested else ()))
    return {
        "coef": ranked_coef(final.linear, problem),
        "intercept": final.linear.intercept,
        "scale": "log_odds" if analysis.dataset.binary else final.response.transform or "plain",
        "warnings": list(analysis.warnings),
        "test_scores": tested and plain_scores(tested.scores),
    }


def plain_scores(scores: Mapping[str, float]) -> dict[str, float | None] | None:
    return {name: finite_or_none(value) for name, value in scores.items()} or None


def print_final(analysis: Analysis, report: dict[str, Any]) -> None:
    if analysis.final.claim:
        print(analysis.final.claim)
    terms = [("(intercept)", report["intercept"]), *report["coef"].items()]
    width = max(len(name) for name, _ in terms)
    for name, value in terms:
        print(f"  {name:<{width}}  {value:>12.6g}")
    if analysis.tested is not None:
        print(score_summary(analysis.tested, "test"))


def write_coefficients(analysis: Analysis, path: str) -> None:
    Path(path).write_bytes(to_csv(coefficient_table(analysis.final.linear)))
