import io
from contextlib import redirect_stdout
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ddsviz.core.claims import Status, box_assumptions, proof_label
from ddsviz.core.results import L0Fit, L0Path, PathStep

FIT = L0Fit(
    coef=np.ones(2), intercept=0.0, support=np.arange(2), names=("größe", "年"), delta=0.5,
    achieved_delta=0.5, lower_bound=2, status=Status.OPTIMAL_IN_BOX, box=2.0,
    assumptions=box_assumptions(2.0), solver="builtin", seconds=0.0, nodes=1, trace=pd.DataFrame(),
)  # fmt: skip


@pytest.mark.parametrize(
    ("encoding", "pieces"),
    [
        ("utf-8", ["at δ = 0.5", "at most 2 in size", "größe", "年"]),
        ("cp1252", ["at delta = 0.5", "at most 2 in size", "größe", r"\u5e74"]),
        ("ascii", ["at delta = 0.5", r"gr\xf6\xdfe"]),
    ],
)
def test_a_fit_prints_to_a_file_in_any_encoding(encoding, pieces):
    with redirect_stdout(file := io.TextIOWrapper(io.BytesIO(), encoding)):
        print(FIT)
    file.seek(0)
    text = file.read()
    assert [piece for piece in pieces if piece not in text] == []


STEP = PathStep(
    coef=np.ones(2), intercept=0.0, support=np.arange(2), names=FIT.names, delta=36.4321,
    status=Status.OPTIMAL_IN_BOX, box=5_024_900.0,
)  # fmt: skip
EARLIER = (
    "every standardised |β_j| ≤ 5.024e+06", "the sum of the standardised |β_j| ≤ 9",
    "every |centred prediction| ≤ 3", "the sum of the |centred predictions| ≤ 7",
)  # fmt: skip


def test_claims_are_plain_words_that_any_output_carries():
    saved_earlier = replace(FIT, assumptions=EARLIER)
    for result in (FIT, saved_earlier, STEP):
        for status in Status:
            claim = replace(result, status=status).claim
            assert claim.isascii() and "|" not in claim
    assert all(f"at most {n}" in saved_earlier.claim for n in ("5.024e+06", 9, 3, 7))


def test_a_path_with_a_notice_prints_to_a_windows_file():
    path = L0Path(steps=(STEP,), empty=STEP, complete=True, solver="", seconds=0, notices=("δ",))
    with redirect_stdout(file := io.TextIOWrapper(io.BytesIO(), "cp1252")):
        print(path, flush=True)
    assert b"('delta',)" in file.buffer.getvalue()


def test_a_step_s_claim_names_the_value_that_it_is_about():
    assert "to 36.43, and no model this small can go lower" in STEP.claim


@pytest.mark.parametrize(
    ("box", "shown"), [(5_024_900.0, "5,024,000"), (1.99996, "1.999"), (0.3, "0.3"), (900.0, "900")]
)
def test_a_box_is_never_rounded_up(box, shown):
    assert f"at most {shown} in size" in box_assumptions(box)[0]
    assert proof_label(Status.OPTIMAL_IN_BOX, box).endswith(f" {shown}")
