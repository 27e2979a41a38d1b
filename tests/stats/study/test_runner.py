import json
import sys
import threading
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from ddsviz.cli.main import main
from ddsviz.core.errors import InputError, SolverError
from ddsviz.stats.study import runner
from ddsviz.stats.study.results import METRICS
from ddsviz.stats.study.runner import run_studies, run_study
from ddsviz.stats.study.settings import CustomDesign, StudySettings
from ddsviz.stats.study.storage import load_study, study_bytes

SAMPLE = Path(__file__).parents[2] / "formats" / "study-1.json"
SMALL = StudySettings(
    design=CustomDesign(30, 8, 2, 0.5), snr=4, replications=4, grid_size=5, time_limit=60
)


@pytest.fixture(scope="module")
def serial():
    return run_study(SMALL, jobs=1)


def assert_same(study, other):
    centres = [[one.reference_delta for one in side.replications] for side in (study, other)]
    assert centres[0] == pytest.approx(centres[1], rel=1e-12)
    pd.testing.assert_frame_equal(study.scores(), other.scores())


def test_local_processes_give_the_same_study(serial):
    seen = []
    assert_same(run_study(SMALL, jobs=2, progress=seen.append), serial)
    assert [len(study.replications) for study in seen] == [0, 1, 2, 3, 4]


def test_a_dask_cluster_gives_the_same_study_and_survives_a_stop(serial):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 2}
    with distributed.LocalCluster(n_workers=0, scheduler_port=0, **options) as cluster:
        address = cluster.scheduler_address
        with pytest.raises(SolverError, match="no workers"):
            run_study(SMALL, cluster=address)
        cluster.scale(1)
        cluster.wait_for_workers(1)
        # Nothing but a stop that reaches the workers frees them from these fits.
        endless = StudySettings(design="A", methods=("L0-DS",), grid_size=2, time_limit=600)
        stop = threading.Event()
        threading.Timer(2, stop.set).start()
        assert run_study(endless, cluster=address, stop=stop).replications == ()
        assert_same(run_study(SMALL, cluster=address), serial)


def test_a_cluster_needs_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(SolverError, match=r"ddsviz\[dask\]"):
        run_study(SMALL, cluster="not used")


def test_a_stopped_study_keeps_its_work_and_resumes(serial, tmp_path, monkeypatch):
    path, stop, ran, real = tmp_path / "s.json", threading.Event(), [], runner.run_replication

    def stopping(settings, index, halted):
        if index < 2:
            return real(settings, index, halted)
        stop.set()

    monkeypatch.setattr(runner, "run_replication", stopping)
    partial = run_study(SMALL, save=path, jobs=1, stop=stop)
    assert partial.missing == [2, 3]
    assert load_study(path) == partial

    monkeypatch.setattr(runner, "run_replication", lambda *a: ran.append(a[1]) or real(*a))
    assert_same(run_study(SMALL, save=path, jobs=1), serial)
    assert_same(run_study(partial, jobs=1), serial)
    assert len(run_study(replace(SMALL, replications=5), save=path, jobs=1).replications) == 5
    assert len(run_study(replace(SMALL, replications=1), save=path, jobs=1).replications) == 5
    assert ran == [2, 3, 2, 3, 4]
    assert list(tmp_path.iterdir()) == [path]


def test_saving_never_overwrites_something_else(serial, tmp_path):
    path = tmp_path / "study.json"
    for content, message in [(study_bytes(serial), "its snr is 4.0"), (b"a,b\n", "not a saved")]:
        path.write_bytes(content)
        with pytest.raises(InputError, match=message):
            run_study(replace(SMALL, snr=9), save=path)
        assert path.read_bytes() == content
    with pytest.raises(InputError, match="cannot be saved"):
        run_study(SMALL, save=tmp_path / "nowhere" / "study.json")


@pytest.mark.parametrize("file", ["study-1.json", "c58be15/stopped-study.json", "study-2.json"])
def test_a_saved_study_resumes_to_what_its_release_gave(file, tmp_path):
    content = json.loads((SAMPLE.parent / file).read_bytes())
    last = content["replications"].pop()
    content["settings"]["replications"] = last["index"] + 1
    # Time enough for the proofs that the release had, on a busy machine too.
    content["settings"]["time_limit"] = 60
    (path := tmp_path / "study.json").write_text(json.dumps(content), encoding="utf-8")
    resumed = run_study(load_study(path).settings, save=path, jobs=1)
    again = resumed.replications[-1]
    assert load_study(path) == resumed and again.fits == last["fits"]
    for then, now in zip(last["scores"], again.scores, strict=True):
        # MCP gives one model at many values of its parameters, and rounding picks among them.
        for name in then.keys() - ({"delta", "concavity"} if now.method == "MCP" else set()):
            value = then[name]
            assert getattr(now, name) == (
                pytest.approx(value, rel=1e-4) if type(value) is float else value
            )


def test_several_studies_share_a_folder_and_are_checked_before_any_runs(serial, tmp_path):
    both, seen = [replace(SMALL, snr=9, methods=("Lasso",)), SMALL], []
    stopped = run_studies(both, save=tmp_path, jobs=1, stop=lambda: True)
    assert [len(study.missing) for study in stopped] == [4, 4]
    with pytest.raises(InputError, match="its seed is 0"):
        run_studies([both[0], replace(SMALL, seed=1)], save=tmp_path, progress=seen.append)
    with pytest.raises(InputError, match="a folder each"):
        run_studies([SMALL, replace(SMALL, seed=1)], save=tmp_path, progress=seen.append)
    assert not seen
    done = run_studies(stopped, save=tmp_path, jobs=1, progress=seen.append)
    assert_same(done[1], serial)
    assert seen[-1] == done and set(map(load_study, tmp_path.iterdir())) == set(done)


def test_the_command_runs_a_preset(tmp_path, capsys):
    words = ["study", "--preset", "l1", "--methods", "L1-DS", "--replications", "1", "--jobs", "1"]
    table = tmp_path / "scores.csv"
    assert main([*words, "--no-redraw-x", "--save", str(tmp_path / "l1"), "--csv", str(table)]) == 0
    printed = capsys.readouterr().out
    assert printed.count("ℓ1 (L1-DS)") == 3 and printed.count("X is drawn once") == 1
    assert list(pd.read_csv(table)["design"]) == [f"Example {one}, SNR 10" for one in "ACD"]
    assert load_study(tmp_path / "l1" / "example-c-snr-10.json").settings.extend_grid
    assert main([*words, "--save", str(table)]) == 1
    assert "must be a folder" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda saved: saved.update(version=3), "newer ddsviz"),
        (lambda saved: saved.update(format="other"), "not a saved study"),
        (lambda saved: saved["settings"].pop("seed"), "lacks 'seed'"),
        (lambda saved: saved.update(replications=7), "damaged"),
        (lambda saved: saved["replications"][1].update(index=0), "repeated"),
        (lambda saved: saved["replications"][0].update(proved=99), "more proofs"),
        (lambda saved: saved["replications"][0]["scores"].pop(), "methods"),
        (lambda saved: saved["replications"][0]["scores"][0].update(nonzeros="x"), "nonzeros"),
    ],
)
def test_a_damaged_file_is_refused(damage, message):
    saved = json.loads(SAMPLE.read_bytes())
    damage(saved)
    with pytest.raises(InputError, match=message):
        load_study(json.dumps(saved).encode())


def test_the_command_runs_resumes_and_refuses(serial, tmp_path, capsys):
    path, table = str(tmp_path / "study.json"), str(tmp_path / "scores.csv")
    design = ["--custom", "30", "8", "2", "0.5", "--snr", "4", "--grid-size", "5"]
    common = ["study", "--jobs", "1", "--save", path]
    assert main([*common, *design, "--time-limit", "60", "--replications", "2"]) == 0
    assert "over 2 of 2 replications" in capsys.readouterr().out
    assert main([*common, "--replications", "4", "--csv", table]) == 0
    assert capsys.readouterr().out == f"{serial}\n"
    pd.testing.assert_frame_equal(pd.read_csv(table)[list(METRICS)], serial.scores()[list(METRICS)])
    assert main([*common, "--example", "a", "--methods", "Lasso"]) == 1
    assert "holds another study" in capsys.readouterr().err
    assert main(["study", "--custom", "30", "8", "two", "0"]) == 1
    assert "--custom needs" in capsys.readouterr().err
