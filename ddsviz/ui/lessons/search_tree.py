"""The real search, one node at a time, with a record of each: for showing how a proof is found."""

from dataclasses import dataclass

import numpy as np

from ddsviz.core.errors import SolverError
from ddsviz.core.problem import Problem
from ddsviz.solvers.bnb.certificate import SPLIT
from ddsviz.solvers.bnb.cover import Cover, Region, new_table
from ddsviz.solvers.bnb.kernel import EXHAUSTED, FOUND, STUCK
from ddsviz.solvers.bnb.worker import Worker
from ddsviz.solvers.lp.program import SLICE


@dataclass(frozen=True)
class Node:
    """One step of the search for a model of at most `target` variables.

    `variable` is the one that it branches on, or None if it is closed. `taken` says whether it is
    its parent's "in" child. `bound` is the relaxation's value: a closed node's is only known to
    exceed the target, and is given as that.
    """

    target: int
    parent: int | None
    taken: bool
    forced_in: tuple[int, ...]
    forced_out: tuple[int, ...]
    bound: float
    variable: int | None


def search_tree(problem: Problem, delta: float, box: float, target: int) -> tuple[Node, ...]:
    """The nodes, in the order solved, that refute a target size inside the box."""
    table = new_table()
    worker = Worker(problem, target, np.zeros(1, np.int64), table)
    worker.aim(target, delta)
    worker.start(Cover(problem, Region(np.full(problem.p, box)), target, table, ()).roots[0])

    nodes: list[Node] = []
    pending: list[tuple[int | None, bool, tuple[int, ...], tuple[int, ...]]] = [
        (None, True, (), ())
    ]
    outcome = None
    while outcome != EXHAUSTED:
        solved = worker.info["nodes"]
        outcome = worker.advance(SLICE, record=True, nodes=1)
        if outcome in (FOUND, STUCK):
            raise SolverError(f"The search cannot rule out models of size {target}.")
        if worker.info["nodes"] == solved:
            continue
        parent, taken, inside, outside = pending.pop()
        last = worker.tree.log[max(worker.info["logged"] - 1, 0)]
        variable = int(last[1]) if last[0] == SPLIT else None
        if variable is not None:
            pending.append((len(nodes), False, inside, (*outside, variable)))
            pending.append((len(nodes), True, (*inside, variable), outside))
        bound = float(worker.info["bound"])
        nodes.append(Node(target, parent, taken, inside, outside, bound, variable))
    return tuple(nodes)
