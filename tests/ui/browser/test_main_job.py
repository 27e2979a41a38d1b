"""Load data, compare the paths, watch the bounds close, and stop."""

import re

import pytest
from playwright.sync_api import expect

from ddsviz.cli.main import main


def card(app, name):
    return app.page.get_by_test_id("stColumn").filter(has_text=re.compile(f"^{name}"))


def start_hard_runs(app, solver):
    app.fill("δ / δ_max", 0.02).fill("Time limit (s)", 600).click("Start")
    runs = card(app, "Built-in search"), card(app, f"MILO on {solver}")
    for run in runs:
        expect(run).to_contain_text(re.compile(r"upper \d+ · lower"))
    bounds = app.page.get_by_text(re.compile(r"upper \d+ · lower"))
    expect(bounds).not_to_have_text(bounds.all_inner_texts())
    return runs


def stop(app, runs):
    app.click("Stop")
    for run in runs:
        ended = re.compile(r"Stopped: the smallest model has \d+ to \d+")
        expect(run.filter(has_text=ended).first).to_be_visible()
    # An earlier test's resamples leave joblib's idle bookkeepers behind.
    left = [" ".join(child.cmdline()) for child in app.server.process.children(recursive=True)]
    assert all("resource_tracker" in command for command in left)


def test_a_live_run_on_gurobi_is_stopped(app):
    pytest.importorskip("gurobipy")
    stop(app, start_hard_runs(app.open("live?sample=diabetes64"), "Gurobi"))


def test_paths_then_a_live_run_that_outlasts_a_reload(new_tab, server_without_gurobi):
    app = new_tab(server_without_gurobi).open("paths?sample=diabetes64")
    app.see(re.compile(r"At this δ, ℓ0 uses \d+ variables and ℓ1 uses \d+"))
    for title in ("ℓ0: the Discrete Dantzig Selector", "ℓ1: the Dantzig selector"):
        chart = app.page.get_by_test_id("stVegaLiteChart").filter(has_text=title)
        expect(chart).to_contain_text("bmi")
        assert chart.locator(".mark-line path").count() >= 10
    app.click("Stop").see("not proved (dashed, on grey)")

    runs = start_hard_runs(app.go("Live solve"), "CBC")
    app.go("Race").page.reload()
    app.see("Start the race")
    app.go("Live solve").see("Now: ")
    stop(app, runs)


def test_tabs_are_independent_and_other_data_have_their_own_results(app, new_tab, server):
    app.open("live?solvers=builtin").click("Start").see("Optimal: no smaller model is feasible.")
    app.click("Replay").see("Built-in search finds a model")
    app.click("Pause").page.get_by_role("slider").press("End")
    other = new_tab(server).open("live")
    other.see("to look for the smallest model")

    app.go("Race").see("Start the race")
    app.go("Live solve").see("Optimal: no smaller model is feasible.")
    app.open("live?sample=hitters").see("to look for the smallest")
    expect(app.page.get_by_text("Optimal:")).to_have_count(0)


def test_the_downloaded_proof_passes_the_command_on_the_page(app, tmp_path, monkeypatch, capsys):
    app.open("live?sample=hitters&solvers=builtin").click("Start")
    app.see("Best models, in the data's own units")
    app.click("Take the proof")
    for name in ("Download the proof", "Download the data"):
        with app.page.expect_download() as download:
            app.click(name)
        download.value.save_as(tmp_path / download.value.suggested_filename)
    monkeypatch.chdir(tmp_path)
    assert main(app.see("ddsviz verify").inner_text().split()[1:]) == 0
    assert "Assumption: none." in capsys.readouterr().out
