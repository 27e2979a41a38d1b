"""Made-up tables with the troubles of real ones."""

import numpy as np
import pandas as pd


def houses(n=400, seed=0):
    """Sales in the style of the Ames data: a skewed price, labels, gaps and a roof that one has."""
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(
        {
            "PID": [f"0{526301100 + 10 * k}" for k in rng.permutation(n)],
            "Gr Liv Area": np.exp(rng.normal(7.3, 0.35, n)).round().astype(int),
            "Overall Qual": rng.integers(1, 11, n),
            "Lot Frontage": np.where(rng.random(n) < 0.2, np.nan, rng.integers(30, 120, n)),
            "Neighborhood": rng.choice(["NAmes", "OldTown", "StoneBr"], n, p=[0.5, 0.3, 0.2]),
            "House Style": rng.choice(["1Story", "2Story"], n),
            "Roof Matl": ["ClyTile", *rng.choice(["CompShg", "Tar&Grv"], n - 1, p=[0.9, 0.1])],
            "Slope": rng.normal(size=n).round(2),
        }
    )
    place = frame["Neighborhood"].map({"NAmes": 0.0, "OldTown": -0.3, "StoneBr": 0.4})
    logs = 5 + 0.8 * np.log(frame["Gr Liv Area"]) + 0.15 * frame["Overall Qual"] + place
    return frame.assign(SalePrice=np.exp(logs + 0.15 * rng.normal(size=n)).round().astype(int))


def patients(n=300, seed=0):
    """Whether they relapse follows a logistic model in the dose and in smoking."""
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(rng.normal(size=(n, 4)).round(2), columns=["dose", "age", "a", "b"])
    frame["smoker"] = rng.choice(["no", "yes"], n)
    odds = np.exp(-1.5 - 2 * frame["dose"] + 2.5 * (frame["smoker"] == "yes"))
    return frame.assign(outcome=np.where(rng.random(n) < odds / (1 + odds), "relapse", "well"))
