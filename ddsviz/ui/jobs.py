"""Starting this tab's background jobs from a page, and watching them."""

import math
import time
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from itertools import count
from typing import Generic

import streamlit as st

from ddsviz.output.figures.text import markdown
from ddsviz.ui import server, state
from ddsviz.ui.runner import Job, P, S, Stage, T, Work
from ddsviz.ui.widgets import errors_as_messages

_PAGE_BEGAN = "page-began"


def begin_page() -> None:
    """Note when this run of the page began, for `watch`."""
    st.session_state[_PAGE_BEGAN] = time.monotonic()


@dataclass(frozen=True)
class Slot(Generic[S, P, T]):
    """Names the place of one `Job[S, P, T]`, by default one for each data set."""

    name: str
    per_data: bool = True

    def get(self) -> Job[S, P, T] | None:
        """The job last started here."""
        return state.shelf(self.per_data).jobs.get(self.name)

    def start(self, work: Work[S, P, T], settings: S) -> Job[S, P, T]:
        """Run `work(job)` in the background, in place of any earlier job.

        `work` must not call Streamlit, nor `state`. It should pass `job.report` and `job.stop` on.
        """
        self.discard()
        state.workspace().rest_others()
        job = Job[S, P, T](id(state.workspace()), settings)
        state.shelf(self.per_data).jobs[self.name] = job
        server.runner.submit(job, work)
        return job

    def discard(self) -> None:
        """Stop the job and forget it."""
        if job := state.shelf(self.per_data).jobs.pop(self.name, None):
            job.stop.set()


def ensure(name: str, work: Work[S, P, T], settings: S) -> Job[S, P, T]:
    """A job that starts by itself, and again whenever `settings` change."""
    slot = Slot[S, P, T](name)
    job = slot.get()
    if job is None or job.settings != settings:
        job = slot.start(work, settings)
        job.automatic = True
    return job


def forget(unwanted: Collection[Job]) -> None:
    """Discard these jobs, so that `ensure` starts them again."""
    for name, job in list(state.shelf().jobs.items()):
        if job in unwanted:
            Slot(name).discard()


def watch(watched: Iterable[Job | None], draw: Callable[[], None], every: float = 0.5) -> None:
    """Call `draw` now, and again and again while a job is active. Rerun the page as each ends."""
    # A job that ended while the page was being drawn may have been read as still running.
    began = st.session_state.get(_PAGE_BEGAN, math.inf)
    awaited = [job for job in watched if job is not None and (job.active or job.ended_at >= began)]
    calls = count()

    @st.fragment(run_every=every if awaited else None)
    def view() -> None:
        ended = next(calls) and not all(job.active for job in awaited)
        # Draw first: this run may carry a click on one of the view's buttons, and the next cannot.
        with errors_as_messages():
            draw()
        if ended:
            st.rerun()

    view()


def show_state(job: Job) -> None:
    """Say why a job has nothing to show: it is waiting, it failed or it never began."""
    # Always one element, so that what follows keeps its place and is not drawn afresh.
    slot = st.empty()
    if job.error:
        slot.error(markdown(job.error), icon=":material/error:")
    elif job.stage is Stage.COMPILING:
        slot.info(server.COMPILING, icon="spinner")
    elif job.stage is Stage.QUEUED and (place := server.runner.place(job)):
        slot.info(
            f"The server is busy with other tabs. This run is number {place} in the queue, and "
            "starts by itself.",
            icon=":material/hourglass_top:",
        )
    elif not job.active and job.result is None:
        slot.info("Stopped before it began.", icon=":material/stop_circle:")


def stop_button(watched: Iterable[Job | None], key: str) -> None:
    """A button that stops these jobs. Each keeps what it has found."""
    active = [job for job in watched if job is not None and job.active]

    def stop() -> None:
        for job in active:
            job.stop.set()

    st.button("Stop", key=key, icon=":material/stop:", on_click=stop, disabled=not active)
