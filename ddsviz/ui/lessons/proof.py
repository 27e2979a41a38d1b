"""The real search on diabetes, one node at a time: it refutes size 0, then 1, and so on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ddsviz.core.options import Options
from ddsviz.fitting.l0 import solve_l0
from ddsviz.output.figures import theme, vega
from ddsviz.output.figures.text import count, listing
from ddsviz.output.figures.vega import Spec, layer
from ddsviz.ui.lessons.samples import unit_problem
from ddsviz.ui.lessons.scene import HEIGHT, INK, Control, Lesson, Settings, Slide
from ddsviz.ui.lessons.search_tree import Node, search_tree
from ddsviz.ui.openings import saved_for

BOX = 1.0
DELTAS = (0.25, 0.15, 0.09, 0.07, 0.05)
DASHES = {"in": [1, 0], "out": [6, 4]}
COLOURS = {"split": theme.L0, "dead end": theme.BAD, "waiting": theme.NEUTRAL}
BOUNDS = {"found": theme.UPPER, "lower bound": theme.LOWER}


@dataclass(frozen=True, eq=False)
class Replay:
    """The heuristic's model, and a tree for each smaller size. `done` counts solved nodes."""

    model: tuple[str, ...]
    trees: tuple[tuple[Node, ...], ...]
    names: tuple[str, ...]

    @property
    def nodes(self) -> list[Node]:
        return [node for tree in self.trees for node in tree]

    def lower(self, done: int) -> int:
        """Each finished tree has ruled out one more size."""
        return int(np.sum(np.cumsum([len(tree) for tree in self.trees]) <= done))

    def growing(self, done: int) -> tuple[tuple[Node, ...], int]:
        """The tree that holds the last solved node, and how many of its nodes are solved."""
        target = self.nodes[done - 1].target
        return self.trees[target], done - sum(map(len, self.trees[:target]))

    def story(self, done: int) -> str:
        """What the search did at the last solved node, and what is then known."""
        node, lower = self.nodes[done - 1], self.lower(done)
        fixed = [
            f"{', '.join(self.names[j] for j in columns)} {side}"
            for columns, side in ((node.forced_in, "in"), (node.forced_out, "out"))
            if columns
        ]
        given = f"With {' and '.join(fixed) or 'nothing fixed'}, the relaxation needs"
        if node.variable is not None:
            return (
                f"{given} only {node.bound:.1f} variables, so {node.target} may be enough. "
                f"Split on {self.names[node.variable]}."
            )
        closed = f"{given} more than {node.target}: a dead end."
        if lower == node.target:
            return closed
        if lower < len(self.model):
            return f"{closed} No branch is left, so the lower bound rises to {count(lower)}."
        return (
            f"{closed} The bounds meet after {count(done, 'linear program')}: the smallest model "
            f"has {count(lower)}, assuming a box of {BOX:g}."
        )


@saved_for(*zip(DELTAS))
def replay_search(delta: float) -> Replay:
    problem = unit_problem("diabetes")
    model = solve_l0(problem, delta, Options(prove=False, threads=1))
    trees = tuple(search_tree(problem, delta, BOX, size) for size in range(model.size))
    return Replay(model.variables, trees, problem.names)


def charge_chart() -> Spec:
    """What a variable counts for, against its coefficient: truly, and in the relaxation."""
    true, relaxed = "the true count", "the relaxation: its share of the box"
    lines = pd.DataFrame(
        {
            "series": [true] * 4 + [relaxed] * 3,
            "piece": [0, 0, 1, 1, 2, 2, 2],
            "beta": BOX * np.array([-1, -0.025, 0.025, 1, -1, 0, 1]),
            "cost": [1, 1, 1, 1, 1, 0, 1],
        }
    )
    x = vega.number("beta", "a coefficient", (-1.3 * BOX, 1.3 * BOX), tickCount=5)
    y = vega.number("cost", "counts as", (-0.08, 1.25), values=[0, 0.5, 1])
    box = pd.DataFrame({"beta": [-BOX], "end": [BOX], "label": [f"the box: M = {BOX:g}"]})
    note = {"y": 14, "dx": 6, "align": "left", "color": INK}
    colour = vega.series({true: theme.L0, relaxed: theme.L1})
    return vega.chart(
        [
            layer(box, "rect", {"color": theme.FAINT}, x=x, x2="end"),
            layer(box, "text", note, x=x, text="label"),
            layer(lines, "line", {"strokeWidth": 4}, x=x, y=y, color=colour, detail="piece"),
            vega.dots(lines[lines["cost"] == 0], 170, theme.L0, x=x, y=y),
        ],
        HEIGHT,
    )


def tree_chart(replay: Replay, done: int) -> Spec:
    """Nodes keep the places that they have in the finished tree, so nothing moves as it grows."""
    tree, solved = replay.growing(done)
    across, down = _layout(tree)
    rows = []
    for here, node in enumerate(tree):
        parent = here if node.parent is None else node.parent
        if parent >= solved:
            continue
        if here >= solved:
            kind, value, split = "waiting", "?", ""
        elif node.variable is None:
            kind, value, split = "dead end", f">{node.target}", ""
        else:
            kind, value, split = "split", f"{node.bound:.1f}", f"{replay.names[node.variable]}?"
        rows.append(
            {
                "x": across[here],
                "y": down[here],
                "from_x": across[parent],
                "from_y": down[parent],
                "series": kind,
                "value": value,
                "split": split,
                "edge": "in" if node.taken else "out",
            }
        )
    nodes = pd.DataFrame(rows)
    x = vega.number("x", domain=(-0.8, max(across) + 0.8)) | {"axis": None}
    y = vega.number("y", domain=(max(down) + 0.5, -0.6)) | {"axis": None}
    area = 1500 if max(down) < 4 else 800
    ring = {"size": 1.5 * area, "color": theme.L1, "strokeWidth": 3, "opacity": 1}
    # A name goes on the side away from the edge that comes down from the parent.
    side = {
        "align": {"expr": "datum.x < datum.from_x ? 'right' : 'left'"},
        "dx": {"expr": "datum.x < datum.from_x ? -28 : 28"},
        "dy": -4,
        "color": theme.L0,
        "fontWeight": 600,
    }
    dashes = vega.series(DASHES, "edge", symbolType="stroke", symbolSize=600)
    colour = vega.series(COLOURS, symbolSize=150)
    return vega.chart(
        [
            layer(
                nodes,
                "rule",
                {"color": theme.NEUTRAL, "strokeWidth": 2},
                x=x,
                y=y,
                x2="from_x",
                y2="from_y",
                strokeDash=dashes,
            ),
            vega.dots(nodes, area, x=x, y=y, color=colour),
            layer(nodes.iloc[[solved - 1]], "point", ring, x=x, y=y),
            layer(nodes, "text", {"color": "white", "fontWeight": 600}, x=x, y=y, text="value"),
            layer(nodes, "text", side, x=x, y=y, text="split"),
        ],
        HEIGHT,
        f"Can {count(tree[0].target)} be enough?",
    )


def progress_chart(replay: Replay, done: int) -> Spec:
    upper = len(replay.model)
    steps = pd.DataFrame(
        [
            (label, solved, bound)
            for solved in range(done + 1)
            for label, bound in zip(BOUNDS, (upper, replay.lower(solved)), strict=True)
        ],
        columns=["series", "solved", "size"],
    )
    x = vega.whole("solved", "linear programs solved", (-0.3, len(replay.nodes) + 0.3))
    y = vega.number("size", "variables", (-0.2, upper + 0.5), values=list(range(upper + 1)))
    shared = {"x": x, "y": y, "color": vega.series(BOUNDS)}
    now = steps[steps["solved"] == done]
    return vega.chart(
        [layer(steps, "line", vega.STAIRS, **shared), vega.dots(now, 120, **shared)], HEIGHT
    )


def _layout(tree: Sequence[Node]) -> tuple[list[float], list[int]]:
    """Leaves in the order solved, and each parent midway above its children."""
    children: list[list[int]] = [[] for _ in tree]
    down = [0] * len(tree)
    for index, node in enumerate(tree):
        if node.parent is not None:
            children[node.parent].append(index)
            down[index] = down[node.parent] + 1
    leaves = [index for index, below in enumerate(children) if not below]
    across = [0.0] * len(tree)
    for index, below in reversed(list(enumerate(children))):
        across[index] = sum(across[j] for j in below) / len(below) if below else leaves.index(index)
    return across, down


def slide(fit: float, done: int) -> Slide:
    replay = replay_search(fit)
    if done:
        words = (
            "The search rules out size 0, then 1, and so on. Each circle is a relaxation, and its "
            "value is a floor on the size of every model in that branch. If the floor is too low, "
            "**split** on a variable: either it is **in**, and counts as a whole one, or it is "
            "**out**, and the others must do its work. The ring marks the latest circle."
        )
        chart, conclusion = tree_chart(replay, done), replay.story(done)
    else:
        words = (
            "Counting variables is hard, so solvers assume a **box**: no coefficient is above M in "
            "size. Then they charge each variable only for the share of the box that it uses. "
            "That never overcounts, and the least total of any feasible model is a quick linear "
            "program, the **relaxation**. The data are diabetes again, with y scaled to length 1."
        )
        chart = charge_chart()
        conclusion = (
            f"At δ = {fit:g}, a quick search finds a feasible model of {count(len(replay.model))}: "
            f"{listing(replay.model)}. The hard part is to raise a proved lower bound to meet it."
        )
    return Slide(words, [chart, progress_chart(replay, done)], conclusion, ["fit", "step"], [2, 1])


def steps(settings: Settings) -> list[Settings]:
    return [{"done": done} for done in range(len(replay_search(settings["fit"]).nodes) + 1)]


LESSON = Lesson(
    "A proof",
    "How can we know that no smaller model exists?",
    {"fit": Control("δ", DELTAS, 0.09)},
    steps,
    slide,
)
