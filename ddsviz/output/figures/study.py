"""A study's results: for one metric, each method's replications, median and standard error."""

from collections import Counter
from collections.abc import Sequence

import pandas as pd

from ddsviz.output.figures import theme, vega
from ddsviz.output.figures.text import listing
from ddsviz.output.figures.vega import OWN_COLOUR, Spec, at, layer
from ddsviz.stats.study.results import METRICS, Study
from ddsviz.stats.study.settings import METHODS

COLOURS = dict(zip(METHODS, (theme.PALETTE[i] for i in (0, 6, 1, 8, 9, 4, 2, 7, 3)), strict=True))


def method_names(study: Study) -> dict[str, str]:
    """Each method's name, which says so if a rival's own problem is not solved exactly."""
    names = {method: METHODS[method].label for method in study.settings.methods}
    if "MCP" in names:
        names["MCP"] += " (local)"
    if study.scores()["exact"].eq(False).any():
        names["Best subset"] += " (heuristic)"
    return names


def metric_chart(study: Study, metric: str, title: str) -> Spec:
    """The study must have a replication. Errors that differ tenfold go on a log scale."""
    scores = study.scores()[["method", metric]].set_axis(["method", "value"], axis=1)
    summary = _summary(study, metric).reset_index()
    middle, error = summary["median"], summary["standard_error"]
    low, high = scores["value"].min(), scores["value"].max()
    counted = metric in ("selection_error", "nonzeros")
    true_size = [study.replications[0].true_size] if metric == "nonzeros" else []
    if not counted and low > 0 and high > 10 * low:
        domain = (low / 1.3, high * 1.3)
        x = vega.log_number("value", f"{METRICS[metric]}, log scale", domain, format="~g")
    else:
        domain = vega.padded([high, *true_size])
        steps: Spec = {"tickMinStep": 1, "format": "d"} if counted else {}
        x = vega.number("value", METRICS[metric], domain, tickCount=4, **steps)
    medians = pd.DataFrame(
        {
            "method": summary["method"],
            "value": middle,
            "low": (middle - error).clip(*domain),
            "high": (middle + error).clip(*domain),
            "text": study.table()[METRICS[metric]].to_numpy(),
        }
    )
    medians["figure"] = medians["text"].str.split().str[0]
    names = method_names(study)
    scores, medians = (
        rows.assign(colour=rows["method"].map(COLOURS), method=rows["method"].map(names))
        for rows in (scores, medians)
    )
    y = vega.category("method", names.values(), labelLimit=0)
    place = {"x": x, "y": y, "color": OWN_COLOUR}
    tips = vega.tips(method="method", text="median (standard error)")
    truth = pd.DataFrame({"value": true_size}, dtype=float)
    beside = {"align": "left", "dx": 6, "fontWeight": 600}
    return vega.chart(
        [
            layer(truth, "rule", {"color": theme.NEUTRAL, "strokeDash": [4, 3]}, x=x),
            layer(scores, "tick", {"opacity": 0.45, "size": 14}, **place),
            layer(medians, "rule", {"strokeWidth": 4}, **place | {"x": at(x, "low")}, x2="high"),
            vega.dots(medians, 110, **place, tooltip=tips),
            layer(medians, "text", beside, **place | {"x": {"value": "width"}}, text="figure"),
        ],
        (88 if title else 62) + 23 * len(names),
        title or None,
    )


def conclusion(studies: Sequence[Study], metric: str) -> str:
    """In Markdown, which methods do best by this metric. Each study must have a replication."""
    leaders = Counter(method for study in studies for method in _leaders(study, metric))
    best = f"the least median {METRICS[metric].lower()}"
    best = "the median size nearest the truth" if metric == "nonzeros" else best
    if len(studies) > 1:
        counts = (f"**{METHODS[name].label}** on {count}" for name, count in leaders.most_common())
        return f"Of {len(studies)} designs, {best}, within a standard error: {listing(counts)}."
    names = listing(f"**{METHODS[name].label}**" for name in leaders)
    text = f"{names} has {best}."
    text = f"{names} have {best}, within a standard error." if len(leaders) > 1 else text
    sizes = _summary(studies[0], "nonzeros")["median"]
    if {"L0-DS", "L1-DS"} <= set(sizes.index):
        text += (
            f" The true model's size is {studies[0].replications[0].true_size}; at their best δ, "
            f"ℓ0's is {sizes['L0-DS']:g} and ℓ1's is {sizes['L1-DS']:g}."
        )
    return text


def _summary(study: Study, metric: str) -> pd.DataFrame:
    rows = study.summary().query("metric == @metric")
    return rows.set_index("method").fillna({"standard_error": 0.0})


def _leaders(study: Study, metric: str) -> list[str]:
    summary = _summary(study, metric)
    ideal = study.replications[0].true_size if metric == "nonzeros" else 0
    misses = (summary["median"] - ideal).abs()
    # Two solvers' versions of one model differ in their last digits.
    reach = misses.min() * (1 + 1e-4) + summary["standard_error"][misses.idxmin()]
    return list(misses.index[misses <= reach])
