"""The fast path for large files gives exactly what the general one gives."""

import threading

import numpy as np
import pandas as pd
import pytest

from ddsviz.core.errors import InputError
from ddsviz.data.read import bulk, delimited
from ddsviz.data.read.reader import read_table
from ddsviz.data.read.table import ReadOptions

CELLS = ["", "NA", "-", "inf", "oops", "<4", '"1,5"', "1.234", " 7 ", "+3", "1e3", "(5)", "0x1F"]
LINES = ["", "# a note", "a,b,town,c", ",,,", "1,2", "1,2,x,3,4", '1,2,"New\nYork",3', '1,2,"x,3']


def untidy_file(seed):
    rng = np.random.default_rng(seed)
    rows = [
        [f"{rng.normal():.2f}", str(rng.integers(2000)), f"town {i % 3} ", f"{rng.normal(5):.3f}"]
        for i in range(260)
    ]
    for _ in range(seed % 4):
        rows[rng.integers(150, 260)][rng.integers(4)] = rng.choice(CELLS)
    lines = ["Our survey"] * (seed % 7 == 0) + ["a,b,town,c", *map(",".join, rows)]
    if seed % 3 == 0:
        lines.insert(rng.choice([230, len(lines)]), rng.choice(LINES))
    if seed % 11 == 0:
        lines.append("Total,1,,2")
    text = rng.choice(["\n", "\r\n"]).join([*lines, *[""] * (seed % 2)])
    if seed % 5 == 0:
        text = text.translate({ord(","): ";", ord("."): ","})
    return text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))


def outcome(content, options):
    try:
        table = read_table(content, options)
    except InputError as error:
        return str(error)
    read = table.frame.to_csv(), list(table.frame.dtypes), table.notices, table.detected
    return *read, table.as_written().to_csv()


def test_both_paths_agree_on_untidy_files(monkeypatch):
    taken, split = [], delimited.split_in_bulk
    monkeypatch.setattr(delimited, "split_in_bulk", lambda *a: taken.append(split(*a)) or taken[-1])
    for seed in range(70):
        content = untidy_file(seed)
        options = ReadOptions(text_columns="b" * (seed % 6 == 1) or (), missing_codes=["7", "oops"])
        expected = outcome(content, options)
        with monkeypatch.context() as patch:
            patch.setattr(delimited, "_BULK_BYTES", 0)
            patch.setattr(delimited, "_HEAD_BYTES", 3000)
            patch.setattr(bulk._Body, "block_bytes", 300)
            assert outcome(content, options) == expected, seed
    assert sum(grid is not None for grid in taken) > 40


def test_a_large_file_keeps_every_bit_reports_progress_and_can_be_stopped():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(20_000, 3)), columns=list("abc"))
    content, seen, stop = frame.to_csv(index=False).encode(), [], threading.Event()
    assert np.array_equal(read_table(content, progress=seen.append).frame, frame)
    assert seen[0] == 0 and seen[-1] == 20_000
    with pytest.raises(InputError, match="stopped"):
        read_table(content, progress=lambda rows: rows and stop.set(), stop=stop)
