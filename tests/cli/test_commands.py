import io
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from ddsviz.cli.terminal import StatusLine, stop_on_interrupt
from ddsviz.data.samples import sample_path

DIABETES = sample_path("diabetes")
STEPS = [0.21037420, 0.09696448, 0.07964157, 0.06220276, 0.03834268]
"""The exact path for a unit-norm response, from enumerating all subsets."""


@pytest.fixture(scope="module")
def diabetes():
    return pd.read_csv(DIABETES)


def norm(column):
    return np.linalg.norm(column - column.mean())


def predicted(report, frame):
    return report["intercept"] + sum(value * frame[name] for name, value in report["coef"].items())


def test_fit_gives_the_smallest_feasible_model_in_the_files_units(run, diabetes):
    delta = 0.09 * norm(diabetes["y"])
    report = run("fit", DIABETES, "--target", "Y", "--delta", delta, "--json")
    assert (report["n_rows"], report["upper_bound"], report["lower_bound"]) == (442, 3, 3)
    assert (report["status"], report["box"], report["notices"]) == ("optimal", None, [])
    residual = diabetes["y"] - predicted(report, diabetes)
    assert (
        max(abs(residual @ diabetes[a]) / norm(diabetes[a]) for a in diabetes if a != "y") <= delta
    )
    by_fraction = run("fit", DIABETES, "--target", "y", "--fraction", 0.09 / 0.58645013, "--json")
    assert by_fraction["delta"] == pytest.approx(delta)


def test_the_default_delta_is_the_theorems_and_is_stated(run, diabetes):
    report = run("fit", DIABETES, "--target", "y", "--json")
    X = diabetes.drop(columns="y").assign(one=1)
    sigma = np.sqrt(np.linalg.lstsq(X, diabetes["y"])[1][0] / (442 - 11))
    assert report["delta"] == pytest.approx(sigma * np.sqrt(2 * np.log(10)))
    assert "No δ was given" in report["notices"][0]


def test_a_size_polished_is_least_squares(run, diabetes):
    report = run("fit", DIABETES, "--target", "y", "--size", 2, "--polish", "--json")
    assert report["delta"] / norm(diabetes["y"]) == pytest.approx(STEPS[1], rel=1e-6)
    expected = np.linalg.lstsq(diabetes[list(report["coef"])].assign(one=1), diabetes["y"])[0]
    assert [*report["coef"].values(), report["intercept"]] == pytest.approx(expected)


def test_variables_are_forced_by_name(run):
    forced = ["--force-in", "AGE", "--force-out", "bmi"]
    report = run("fit", DIABETES, "--target", "y", "--fraction", 0.5, *forced, "--json")
    assert "age" in report["coef"] and "bmi" not in report["coef"]


def test_a_saved_path_predicts_at_a_chosen_size(run, diabetes):
    flags = ["--target", "y", "--max-size", 5]
    report = run("path", DIABETES, *flags, "--save", "a.ddsviz", "--output", "a.csv", "--json")
    deltas = [step["delta"] for step in report["steps"]]
    assert np.array(deltas) / norm(diabetes["y"]) == pytest.approx(STEPS, rel=1e-6)
    assert report["complete"] and pd.read_csv("a.csv")["delta"][1:].tolist() == pytest.approx(
        deltas
    )
    assert run("path", DIABETES, *flags).count("optimal") == 5
    assert "--size" in run("predict", "a.ddsviz", DIABETES, code=1)
    values = run("predict", "a.ddsviz", DIABETES, "--size", 3, "--json")["predictions"]
    assert values == pytest.approx(predicted(report["steps"][2], diabetes).tolist())


def test_awkward_names_go_from_a_messy_file_to_predictions(run, tmp_path):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(30, 3)), columns=["=1+1", "$x$", "**a**"])
    frame["<script>"] = ["red", "green", "green"] * 5 + ["blue"] * 5 + ["green"] * 10
    frame["y"] = 5 + 2 * frame["=1+1"] - 3 * (frame["<script>"] == "red")
    frame.loc[0, "y"] = -200
    frame.to_csv("in.csv", sep=";", decimal=",", index=False, encoding="utf-16")
    flags = ["--missing-codes", "-200", "--fraction", 1e-6, "--save", "m", "--output", "c.csv"]
    report = run("fit", "in.csv", "--target", "y", *flags, "--json")
    assert report["n_rows"] == 29
    assert report["coef"] == pytest.approx({"=1+1": 2, "<script>=red": -3})
    assert "'=1+1" in pd.read_csv("c.csv")["variable"].tolist()
    (tmp_path / "new.txt").write_text("<SCRIPT>\t=1+1\nRed\t1\npink\t2\n", encoding="utf-8")
    result = pd.read_csv(io.StringIO(run("predict", "m", "new.txt")))
    assert result.to_numpy() == pytest.approx(np.array([[2, 4], [3, 9]]))


def test_flags_correct_the_reading(run, tmp_path):
    (tmp_path / "t").write_text("1:1.000\n2:2.000\n4:4.000\n9:9\n", encoding="utf-8")
    flags = ["--separator", ":", "--thousands", "point", "--header-row", 0, "--footer-rows", 1]
    report = run("fit", "t", "--target", "V2", *flags, "--delta", 0, "--json")
    assert report["coef"] == pytest.approx({"V1": 1000}) and report["n_rows"] == 3


def test_a_proof_is_saved_and_verifies(run):
    run("fit", DIABETES, "--target", "y", "--fraction", 0.15, "--proof", "p.ddsproof")
    assert run("verify", "p.ddsproof", "--data", DIABETES, "--target", "y")
    assert run("verify", "p.ddsproof", "--data", DIABETES, "--target", "bp", code=1)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--target", "bmis"], "Did you mean 'bmi'"),
        (["--target", "y", "--delta", -1], "never negative"),
        (["--target", "y", "--text-columns", "nope"], "no column 'nope'"),
        (["--target", "y", "--size", 2, "--target-gap", "0.1"], "not --size"),
        (["--target", "y", "--save", "absent/m"], "Cannot write"),
        (["--target", "y", "--output", "copy.csv"], "would replace"),
    ],
)
def test_errors_are_messages(run, tmp_path, flags, message):
    (tmp_path / "copy.csv").write_bytes(DIABETES.read_bytes())
    assert message in run("fit", "copy.csv", *flags, code=1)
    assert (tmp_path / "copy.csv").read_bytes() == DIABETES.read_bytes()


@pytest.mark.parametrize(("command", "when"), [("fit", "best"), ("path", "proved")])
def test_ctrl_c_keeps_the_best_result(run, monkeypatch, command, when):
    pressed = []

    def press_once(self, text):
        if when in text and "no model" not in text and " 0 steps" not in text and not pressed:
            pressed.append(text)
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(StatusLine, "show", press_once)
    hard = ["--fraction", 0.01] if command == "fit" else ["--max-size", 30]
    report = run(
        command, sample_path("diabetes64"), "--target", "y", *hard, "--save", "m", "--json"
    )
    last = report if command == "fit" else report["steps"][-1]
    assert pressed and last["status"] == "stopped" and last["coef"]


def test_a_second_ctrl_c_aborts_and_the_handler_is_put_back():
    before = signal.getsignal(signal.SIGINT)
    with pytest.raises(KeyboardInterrupt), stop_on_interrupt() as stop:
        signal.raise_signal(signal.SIGINT)
        signal.raise_signal(signal.SIGINT)
    assert stop.is_set() and signal.getsignal(signal.SIGINT) is before


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_appears_only_on_a_terminal(monkeypatch, terminal):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    with StatusLine() as status:
        status.show("best 7")
    assert screen.getvalue() == ("\rbest 7\r\r      \r" if terminal else "")


def test_the_module_runs_on_standard_input_and_writes_utf_8(monkeypatch, request):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    done = subprocess.run(
        [sys.executable, "-m", "ddsviz", "fit", "-", "--target", "y", "--fraction", "0.5"],
        input=DIABETES.read_bytes(),
        capture_output=True,
        cwd=request.config.rootpath,
    )
    assert done.returncode == 0, done.stderr
    assert "1 of 10 variables at δ" in done.stdout.decode() and b"442 rows" in done.stderr


def test_a_paths_proofs_are_saved_and_checked_exactly(run):
    flags = [DIABETES, "--target", "y"]
    run("path", *flags, "--max-size", 3, "--ridge", 0.1, "--proofs", "steps")
    run("fit", *flags, "--size", 3, "--ridge", 0.1, "--proof", "three")
    said = [
        run("verify", one, "--exact", "--data", *flags)
        for one in ("three", "steps/size-3.ddsproof")
    ]
    assert said[0].splitlines()[0] == said[1].splitlines()[0]
    for words in ("none of 3 or fewer", "Assumption: none", "Ridge: 0.1", "No step treats"):
        assert words in said[0]


def test_a_category_counts_once_and_is_forced_in_whole(run):
    random = np.random.default_rng(0)
    table = pd.DataFrame(random.standard_normal((60, 3)), columns=["a", "b", "c"])
    table["grade"] = np.resize(list("pqrs"), 60)
    table["y"] = table["a"] + np.resize([0, 3, -2, 1], 60) + 0.1 * random.standard_normal(60)
    table.to_csv("grades.csv", index=False)
    flags = ["grades.csv", "--target", "y", "--json", "--size"]
    fit = run("fit", *flags, 2, "--group-categories")
    assert (fit["upper_bound"], fit["n_groups"], fit["status"]) == (2, 4, "optimal")
    assert {name.split("=")[0] for name in fit["coef"]} == {"a", "grade"} and len(fit["coef"]) > 3
    forced = run("fit", *flags, 1, "--group-categories", "--force-in", "grade")
    assert set(forced["coef"]) == set(fit["coef"]) - {"a"}
