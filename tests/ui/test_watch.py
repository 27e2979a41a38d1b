"""A job's end reruns the page. That must not be missed, and must not cost a click."""

import time

import pytest
import streamlit as st

from ddsviz.ui import jobs
from ddsviz.ui.runner import Job


@pytest.mark.parametrize(("ends_during_the_page", "interval"), [(True, 0.5), (False, None)])
def test_a_job_that_ends_mid_page_reruns_the_page(monkeypatch, ends_during_the_page, interval):
    fragments, events = [], []

    def fragment(run_every):
        return lambda view: fragments.append((run_every, view)) or view

    monkeypatch.setattr(st, "session_state", {})
    monkeypatch.setattr(st, "fragment", fragment)
    monkeypatch.setattr(st, "rerun", lambda: events.append("rerun"))
    job = Job("tab", None)
    jobs.begin_page()
    job.ended.set()
    job.ended_at = time.monotonic() - (not ends_during_the_page)

    jobs.watch([job], lambda: events.append("buttons read"))
    assert fragments[0][0] == interval and events == ["buttons read"]
    fragments[0][1]()
    assert events == ["buttons read"] * 2 + ["rerun"] * ends_during_the_page
