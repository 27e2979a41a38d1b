import numpy as np
import pandas as pd

from ddsviz.data.dataset import Dataset
from ddsviz.data.generators import type_synth
from ddsviz.output.figures.correlations import (
    correlation_figure,
    correlation_sentence,
    correlations,
)


def test_a_wide_table_shows_its_strongest_predictors():
    data = type_synth(50, 300, 3, snr=20)
    found = correlations(data)
    assert set(found.names[1:]) == set(data.X.corrwith(data.y).abs().nlargest(20).index)
    np.testing.assert_allclose(found.matrix, data.X.assign(y=data.y)[found.names].corr())
    assert "20 strongest of 300" in correlation_sentence(found)


def test_names_stay_text_and_constant_or_huge_columns_are_drawn():
    X = pd.DataFrame({"<script>": [1e300, 2e300, 4e300], "$x$": [0.1] * 3})
    found = correlations(Dataset("odd", X, pd.Series([1.0, 2, 4], name="y")))
    np.testing.assert_allclose(found.matrix[0], [1, 1, 0])
    assert correlation_figure(found).layout.yaxis.ticktext[1:] == (
        "&lt;script&gt; · 1",
        "&#36;x&#36; · 2",
    )
