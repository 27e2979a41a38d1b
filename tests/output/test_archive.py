import copy
import dataclasses
import io
import json
import random
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ddsviz
from ddsviz.data.generators import example_1
from ddsviz.output.export import archive
from ddsviz.output.export.code import python_lines

SAMPLE = Path(__file__).parents[1] / "formats" / "analysis-v1.ddsviz"


def assert_same(a, b):
    if isinstance(a, pd.DataFrame | pd.Series):
        pd.testing.assert_frame_equal(pd.DataFrame(a), pd.DataFrame(b), check_dtype=False)
    elif dataclasses.is_dataclass(a):
        assert type(a) is type(b)
        for field in dataclasses.fields(a):
            if field.name != "code":
                assert_same(getattr(a, field.name), getattr(b, field.name))
    elif isinstance(a, tuple):
        for pair in zip(a, b, strict=True):
            assert_same(*pair)
    else:
        np.testing.assert_equal(a, b)


def unpack(contents):
    with zipfile.ZipFile(io.BytesIO(contents)) as file:
        return json.loads(file.read("analysis.json")), file.read("numbers.bin")


def pack(document, numbers):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as file:
        file.writestr("analysis.json", json.dumps(document))
        file.writestr("numbers.bin", numbers)
    return buffer.getvalue()


def test_everything_comes_back_and_can_be_used_without_a_solver(analysis, tmp_path, monkeypatch):
    ddsviz.save_analysis(analysis, tmp_path / "a.ddsviz")
    other = analysis.cross_validation.choose("l1_polished", "bic").model
    monkeypatch.setattr("ddsviz.core.clock.Clock.__init__", None)
    reopened = ddsviz.load_analysis(tmp_path / "a.ddsviz")
    assert_same(analysis, reopened)
    assert reopened.dataset.key == analysis.dataset.key and reopened.dataset.code == ""
    again = reopened.cross_validation.choose("l1_polished", "bic").model
    assert again.named_coef == pytest.approx(other.named_coef)
    assert [path.name for path in tmp_path.iterdir()] == ["a.ddsviz"]


def test_a_single_fit_of_generated_data_comes_back():
    data = example_1()
    options = {"fit_intercept": False, "standardize": False}
    for model in (
        ddsviz.fit_l0(data.X, data.y, 0.01, **options),
        ddsviz.fit_l1(data.X, data.y, 0.01),
    ):
        saved = ddsviz.Analysis(data, model)
        assert_same(saved, ddsviz.load_analysis(archive.analysis_bytes(saved)))


def test_the_sample_of_version_2_still_opens_and_knows_its_readings():
    saved = ddsviz.load_analysis(SAMPLE.with_name("analysis-v2.ddsviz"))
    new = ddsviz.read_table(b"mass;share;smoker\n1500 g;50%;1\n2000 g;25%;9\n")
    # y = 2 mass + share / 10 − 3 smoker, with mass in kg, and 9 for a gap, whose median is 0.
    assert saved.predict(new).values.tolist() == pytest.approx([5, 6.5])


def test_the_sample_of_version_1_still_opens():
    saved = ddsviz.load_analysis(SAMPLE)
    assert saved.model.named_coef == pytest.approx({"area": 2, "town=Bath": 30}, rel=0.02)
    new = pd.DataFrame({"town": ["Bath", "Ayr"], "area": [50.0, 80.0]})
    assert saved.predict(new).values.tolist() == pytest.approx([140, 170], rel=0.02)
    assert saved.cross_validation.choose().model.named_coef == pytest.approx(saved.model.named_coef)
    assert saved.roles.indispensable == ("area", "town=Bath") and saved.alternatives.complete
    assert saved.l0_path.steps[1].status == "optimal" and len(saved.l1_path.deltas) > 2


def test_newer_foreign_and_missing_files_are_told_apart(tmp_path):
    document, numbers = unpack(SAMPLE.read_bytes())
    pd.DataFrame({"a": [1]}).to_excel(tmp_path / "book.xlsx")
    for source, message in [
        (pack(document | {"version": 4}, numbers), "version 4.*Upgrade"),
        (pack(document | {"format": "other"}, numbers), "not a saved analysis"),
        (b"", "not a saved analysis"),
        (b"a,b\n1,2\n", "not a saved analysis"),
        (tmp_path / "book.xlsx", "not a saved analysis"),
        (tmp_path / "absent", "Cannot read"),
        (pack(document, numbers[:-8]), "damaged"),
        (SAMPLE.read_bytes()[:-40], "damaged"),
    ]:
        with pytest.raises(ddsviz.InputError, match=message):
            ddsviz.load_analysis(source)


def test_a_changed_byte_is_noticed_or_harmless():
    contents, original, rng = SAMPLE.read_bytes(), ddsviz.load_analysis(SAMPLE), random.Random(0)
    refused = 0
    for place in [*rng.sample(range(len(contents)), 60), *range(-130, 0, 3)]:
        changed = bytearray(contents)
        changed[place] ^= 1 << rng.randrange(8)
        try:
            assert_same(original, ddsviz.load_analysis(bytes(changed)))
        except ddsviz.InputError:
            refused += 1
    assert refused > 60


def places(node, path=()):
    if isinstance(node, dict | list):
        for key in node if isinstance(node, dict) else range(len(node)):
            yield (*path, key)
            yield from places(node[key], (*path, key))


def test_an_edited_document_is_refused_or_usable():
    document, numbers = unpack(SAMPLE.read_bytes())
    rng, refused = random.Random(0), 0
    for *path, last in rng.sample(list(places(document)), 200):
        edited = node = copy.deepcopy(document)
        for key in path:
            node = node[key]
        node[last] = rng.choice([None, -1, 10**13, "text", [], {"type": "os.system"}])
        try:
            saved = ddsviz.load_analysis(pack(edited, numbers))
            compile(python_lines(saved), "lines", "exec")
            saved.predict(saved.dataset.raw)
        except ddsviz.InputError:
            refused += 1
    assert refused > 150


def test_the_size_limit_holds_both_ways(analysis, monkeypatch):
    monkeypatch.setitem(archive.MAX_BYTES, "numbers.bin", 1000)
    with pytest.raises(ddsviz.InputError, match="too large"):
        ddsviz.load_analysis(SAMPLE)
    with pytest.raises(ddsviz.InputError, match="too large"):
        archive.analysis_bytes(analysis)


def test_a_failed_save_is_named_and_leaves_nothing(analysis, tmp_path):
    (tmp_path / "folder").mkdir()
    for target in (tmp_path / "folder", tmp_path / "absent" / "a.ddsviz"):
        with pytest.raises(ddsviz.InputError, match="Cannot write"):
            ddsviz.save_analysis(analysis, target)
    assert [path.name for path in tmp_path.iterdir()] == ["folder"]


def test_results_of_other_data_are_refused(analysis):
    with pytest.raises(ddsviz.InputError, match="other columns"):
        ddsviz.Analysis(example_1(), analysis.model)
