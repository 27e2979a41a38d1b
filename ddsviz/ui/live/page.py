"""The Live solve page: how do the bounds close on the smallest model?"""

import os
from functools import partial

import streamlit as st

from ddsviz.core.problem import Problem
from ddsviz.core.results import L0Fit
from ddsviz.data.samples import load_sample
from ddsviz.output.figures.text import markdown
from ddsviz.solvers.registry import SOLVERS
from ddsviz.ui import found, jobs, shell, state, widgets
from ddsviz.ui.examples import Example
from ddsviz.ui.live import replay, view
from ddsviz.ui.live.runs import SLOTS, LiveRun, LiveSettings, live_runs, solve_live
from ddsviz.ui.live.timeline import Moment
from ddsviz.ui.posing import posing_input

EXAMPLES = [
    Example(
        "meet",
        "Watch the bounds meet",
        "A general solver starts with no model. Over some seconds its upper bound falls and its "
        "lower bound rises, until they meet at 5 variables. The built-in search does the same in "
        "an instant, which the replay slows down.",
        partial(load_sample, "diabetes64"),
        share=0.11,
        settings={"live-solvers": ["builtin", "highs"], "live-warm": False},
    ),
    Example(
        "figure-2",
        "The paper's Figure 2",
        "A good model comes early, and its proof much later. The data are the paper's. It gives "
        "no δ, so this is one at which about 41 variables are needed, as there. Its gap closed, "
        "on Gurobi and a cluster; expect these to stay open.",
        partial(load_sample, "diabetes64"),
        share=0.003,
        settings={"live-solvers": ["builtin", "milo"], "live-warm": False},
    ),
]


def render() -> None:
    example = shell.heading("Live solve", examples=EXAMPLES)
    problem = state.problem()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        wanted = _settings_input(problem)
        label = "Start again" if live_runs() else "Start"
        start = partial(st.button, type="primary", icon=":material/play_arrow:", key="live-start")
        if start(label, disabled=not wanted):
            _start(wanted[0].posing.problem(), wanted)
            st.rerun()
        started = live_runs()
        jobs.stop_button(started, "live-stop")
    if not wanted:
        st.warning("Choose at least one solver under Solvers.")
    if not started:
        _invitation(example if example in EXAMPLES else None)
        return
    draw = partial(view.draw, stale={job.settings for job in started} != set(wanted))
    if any(job.active for job in started):
        jobs.watch(started, lambda: draw([Moment.latest(job) for job in started]))
    else:
        jobs.watch(started, lambda: None)
        replay.show(started, draw)


def _settings_input(problem: Problem) -> list[LiveSettings]:
    delta = widgets.delta_input(fraction=0.05 if problem.n > problem.p else 0.25)
    with st.container(width=140):
        time_limit = widgets.time_limit_input("live-time")
    with st.popover("Solvers", icon=":material/tune:"):
        solvers = state.remember(
            st.multiselect, "Run side by side", widgets.solver_names(), ["builtin", "milo"],
            widgets.solver_label, key="live-solvers", per_data=False, max_selections=3,
            help=widgets.SOLVER_HELP, link="solvers",
        )  # fmt: skip
        warm = state.remember(
            st.toggle, "Warm start: begin with the heuristics' model", True, key="live-warm",
            per_data=False, link="warm",
        )  # fmt: skip
        gap = state.remember(
            st.number_input, "Target gap (%)", 0.0, 99.0, 0.0, 5.0, "%g", key="live-gap",
            per_data=False, help="End once (upper − lower) / upper is this small.", link="gap",
        )  # fmt: skip
        box = widgets.box_input("live-box")
        posing = posing_input()
        if posing.grouped:
            st.caption("Only the built-in search counts categories, so it runs alone.")
            solvers = [name for name, solver in SOLVERS.items() if not solver.general]
        proof = state.remember(
            st.toggle, "Record the built-in search's proof", True, key="live-proof", per_data=False
        )
    return [
        LiveSettings(
            solver,
            delta,
            time_limit,
            gap / 100,
            box,
            proof and SOLVERS[solver].records_proofs,
            posing,
            "builtin" if warm else None,
        )
        for solver in solvers
    ]


def _start(problem: Problem, wanted: list[LiveSettings]) -> None:
    # An equal share of the cores each, so that the comparison is fair.
    threads = max((os.cpu_count() or 1) // len(wanted), 1)
    known = found.of(problem, wanted[0].box)

    def work(job: LiveRun) -> L0Fit:
        fit = solve_live(problem, threads, job, effort="full")
        known.add(problem, fit)
        return fit

    replay.reset()
    for slot in SLOTS.values():
        slot.discard()
    for settings in wanted:
        SLOTS[settings.solver].start(work, settings)


def _invitation(example: Example | None) -> None:
    with st.container(border=True):
        st.markdown(
            "Press **Start** to look for the smallest model that meets this δ.\n\n"
            "- The **upper bound** is the size of the best model found so far.\n"
            "- The **lower bound** is a size below which the search has ruled every model out.\n"
            "- When they meet, the **gap** is zero and the model is proved smallest.\n"
            "- That is first shown for coefficients up to a limit, the **box**. A second phase "
            "then rules out all larger ones, so that the proof assumes nothing.\n\n"
            f"{widgets.SOLVER_HELP} "
            "You can stop at any time and keep the best model, and replay a run once it has ended."
        )
        if example:
            st.info(markdown(example.shows), icon=":material/lightbulb:")
