"""How well a model predicts some rows, in sentences. The text is plain, not Markdown."""

import math

from ddsviz.output.export.predictions import Predictions
from ddsviz.output.figures import text
from ddsviz.output.figures.choice_text import amount


def score_summary(predictions: Predictions, kind: str) -> str:
    """The scores in a sentence. `kind` describes the rows: "fitted", "test" or "new"."""
    if not (scores := predictions.scores):
        return ""
    if "log_loss" in scores:
        auc = f", AUC is {scores['auc']:.3f}" * math.isfinite(scores["auc"])
        found = (
            f"the log-loss is {scores['log_loss']:.3f} ({scores['baseline']:.3f} with no model)"
            f"{auc} and {scores['accuracy']:.0%} are on the right side of one half"
        )
    else:
        share = f" and R² is {round(scores['r2'], 3) + 0.0:.3f}" * math.isfinite(scores["r2"])
        found = (
            f"the root mean squared error is {amount(scores['rmse'])} "
            f"({amount(scores['baseline'])} with no model), the mean absolute error is "
            f"{amount(scores['mae'])}{share}"
        )
    caution = " Expect new rows to be predicted less well." * (kind == "fitted")
    return f"On the {text.count(scores['rows'], f'{kind} row')}, {found}.{caution}"
