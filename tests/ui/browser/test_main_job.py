"""Load data, compare the paths, watch the bounds close, and stop."""

import re

import pytest
from playwright.sync_api import expect

from ddsviz.cli.main import main


def card(app, name):
    return app.page.get_by_test_id("stColumn").filter(has_text=re.compile(f"^{name}"))


@pytest.mark.parametrize(
    ("fixture", "solver"), [("server", "Gurobi"), ("server_without_gurobi", "CBC")]
)
def test_paths_then_a_live_run_that_is_stopped(request, new_tab, fixture, solver):
    if solver == "Gurobi":
        pytest.importorskip("gurobipy")
    server = request.getfixturevalue(fixture)
    app = new_tab(server).open("data").select("Sample", "Diabetes-64").go("Paths")
    app.see(re.compile(r"At this δ, ℓ0 uses \d+ variables and ℓ1 uses \d+"))
    for title in ("ℓ0: the Discrete Dantzig Selector", "ℓ1: the Dantzig selector"):
        chart = app.page.get_by_test_id("stVegaLiteChart").filter(has_text=title)
        expect(chart).to_contain_text("bmi")
        assert chart.locator(".mark-line path").count() >= 10
    app.click("Stop").see("not proved (dashed, on grey)")

    app.go("Live solve").fill("δ / δ_max", 0.02).fill("Time limit (s)", 600).click("Start")
    runs = card(app, "Built-in search"), card(app, f"MILO on {solver}")
    for run in runs:
        expect(run).to_contain_text(re.compile(r"upper \d+ · lower"))
    bounds = app.page.get_by_text(re.compile(r"upper \d+ · lower"))
    expect(bounds).not_to_have_text(bounds.all_inner_texts())

    app.go("Home").page.reload()
    app.see("At the grey line")
    app.go("Live solve").see("Now: ")
    app.click("Stop")
    for run in runs:
        expect(run).to_contain_text(re.compile(r"Stopped: the smallest model has \d+ to \d+"))
    assert not server.process.children(recursive=True)


def test_tabs_are_independent_and_new_data_clear_old_results(app, new_tab, server):
    app.open("live?solvers=builtin").click("Start").see("Optimal: no smaller model is feasible.")
    app.click("Replay").see("Built-in search finds a model")
    app.click("Pause").page.get_by_role("slider").press("End")
    other = new_tab(server).open("live")
    other.see("to look for the smallest model")

    app.go("Paths").see("ℓ0 needs fewer")
    app.go("Live solve").see("Optimal: no smaller model is feasible.")
    app.go("Data").select("Sample", "Hitters").go("Live solve").see("to look for the smallest")
    expect(app.page.get_by_text("Optimal:")).to_have_count(0)


def test_the_downloaded_proof_passes_the_command_on_the_page(app, tmp_path, monkeypatch, capsys):
    app.open("data").select("Sample", "Hitters").go("Live solve").click("Start")
    app.see("Best models, in the data's own units")
    app.click("Take the proof")
    for name in ("Download the proof", "Download the data"):
        with app.page.expect_download() as download:
            app.click(name)
        download.value.save_as(tmp_path / download.value.suggested_filename)
    monkeypatch.chdir(tmp_path)
    assert main(app.see("ddsviz verify").inner_text().split()[1:]) == 0
    assert "Assumption: none." in capsys.readouterr().out
