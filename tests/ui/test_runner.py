import threading
import time
from dataclasses import replace

import pytest

from ddsviz.core.errors import InputError
from ddsviz.data.generators import type_synth
from ddsviz.ui.runner import Job, Runner, Stage
from ddsviz.ui.workspace import GRACE, KEEP, MOST_CLOSED, MOST_KEPT, Example, Workspace, Workspaces

PATIENCE = 20


@pytest.fixture
def runner():
    ready = threading.Event()
    ready.set()
    runner = Runner(ready, slots=2)
    yield runner
    runner.shut_down()


def hold(runner, owner):
    """A job that runs until it is stopped, and an event for its beginning."""
    job, began = Job(owner, None), threading.Event()
    runner.submit(job, lambda job: (began.set(), job.stop.wait(PATIENCE))[1])
    return job, began


def test_tabs_beyond_the_slots_queue_in_order(runner):
    (a, a_began), (_, b_began), (c, c_began), (d, d_began) = (hold(runner, tab) for tab in "abcd")
    assert a_began.wait(PATIENCE) and b_began.wait(PATIENCE)
    assert [runner.place(job) for job in (a, c, d)] == [0, 1, 2]
    a.stop.set()
    assert c_began.wait(PATIENCE)
    assert not d_began.is_set() and runner.place(d) == 1


def test_one_tab_runs_all_its_jobs_at_once(runner):
    started = [hold(runner, tab) for tab in "aaab"]
    assert all(began.wait(PATIENCE) for _, began in started)


def test_a_job_stopped_in_the_queue_never_begins(runner):
    hold(runner, "a"), hold(runner, "b")
    job, began = hold(runner, "c")
    job.stop.set()
    assert job.ended.wait(PATIENCE)
    assert not began.is_set() and job.result is None and job.error is None


def test_no_job_begins_before_the_kernels_are_ready():
    ready = threading.Event()
    job, began = hold(Runner(ready), "a")
    assert not began.wait(0.2) and job.stage is Stage.COMPILING and job.seconds == 0
    ready.set()
    assert began.wait(PATIENCE)
    job.stop.set()


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (InputError("δ is negative."), "δ is negative."),
        (MemoryError(), "out of memory"),
        (ZeroDivisionError("oops"), "ZeroDivisionError: oops"),
    ],
)
def test_a_failure_becomes_a_message_and_frees_its_slot(runner, error, message):
    def fail(job):
        raise error

    for tab in "abc":
        runner.submit(job := Job(tab, None), fail)
        assert job.ended.wait(PATIENCE) and message in job.error


def test_shutting_down_ends_every_job(runner):
    jobs = [hold(runner, tab)[0] for tab in "abc"]
    runner.shut_down(PATIENCE)
    assert all(job.stage is Stage.ENDED for job in jobs)


def work_on(workspace, seed, own=False, automatic=False):
    data = type_synth(10, 4, 2, seed=seed)
    workspace.use(replace(data, name=f"file {seed}", code="") if own else data)
    job = workspace.for_data.jobs.setdefault("fit", Job("tab", None))
    job.automatic = automatic
    return job


def test_the_work_on_data_comes_back_with_them():
    workspace = Workspace()
    first, second = work_on(workspace, 1), work_on(workspace, 2)
    workspace.show(Example("same", "", "", lambda: type_synth(10, 4, 2, seed=1)))
    assert workspace.for_data.jobs == {}
    assert first is not second and work_on(workspace, 1) is first and not first.stop.is_set()


def test_only_jobs_that_nobody_asked_for_give_way_to_those_on_other_data():
    workspace = Workspace()
    asked, own = work_on(workspace, 1), work_on(workspace, 2, own=True, automatic=True)
    glimpsed, shown = (work_on(workspace, seed, automatic=True) for seed in (3, 4))
    workspace.rest_others()
    assert [job.stop.is_set() for job in (asked, own, glimpsed, shown)] == [0, 0, 1, 0]
    assert work_on(workspace, 3) is not glimpsed


@pytest.mark.parametrize("kept", [MOST_KEPT, 2])
def test_a_users_work_yields_only_to_more_of_their_own_and_they_are_told(monkeypatch, kept):
    monkeypatch.setattr("ddsviz.ui.workspace.MOST_CELLS", 80 if kept == 2 else 10**6)
    workspace = Workspace()
    mine = work_on(workspace, 0, own=True)
    samples = [work_on(workspace, seed) for seed in range(1, 30)]
    assert sum(not job.stop.is_set() for job in samples) == kept
    assert work_on(workspace, 0, own=True) is mine and not workspace.dropped
    for seed in range(100, 101 + kept):
        work_on(workspace, seed, own=True)
    assert workspace.dropped == ["file 0"] and mine.stop.is_set()


def test_a_closed_tab_loses_its_runs_after_a_grace_and_its_data_much_later():
    workspaces = Workspaces(connected=lambda session: session == "open")
    kept, left = workspaces.open("a", "open"), workspaces.open("b", "closed")
    running = kept.for_data.jobs["fit"] = Job("a", None)
    abandoned = left.for_tab.jobs["study"] = Job("b", None)
    now = time.monotonic()
    workspaces.sweep(now + GRACE / 2)
    assert not abandoned.stop.is_set()
    workspaces.sweep(now + GRACE + 1)
    assert abandoned.stop.is_set() and not running.stop.is_set()
    assert workspaces.open("b", "closed") is left
    workspaces.sweep(now + 2 * KEEP)
    assert workspaces.open("b", "closed") is not left and workspaces.open("a", "open") is kept


def test_only_a_few_closed_tabs_are_kept():
    workspaces = Workspaces(connected=lambda session: False)
    opened = {str(tab): workspaces.open(str(tab), "") for tab in range(MOST_CLOSED + 3)}
    for order, workspace in enumerate(opened.values()):
        workspace.seen = order
    workspaces.sweep(1000)
    kept = [tab for tab, workspace in opened.items() if workspaces.open(tab, "") is workspace]
    assert kept == list(opened)[3:]
