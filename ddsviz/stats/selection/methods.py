"""The estimators that can be compared, and the rules that choose along them."""

METHODS = {
    "l0": "ℓ0",
    "l0_polished": "ℓ0 polished",
    "l1": "ℓ1",
    "l1_polished": "ℓ1 polished",
    "lasso": "Lasso",
    "best_subset": "Best subset",
}
DEFAULT_METHODS = ("l0", "l0_polished", "l1", "l1_polished", "lasso")
SHRINKING = ("l1", "lasso")
"""The families whose paths shrink their coefficients, and so tend to want many more variables."""
RULES = {
    "one_se": "One standard error",
    "min": "Lowest CV error",
    "bic": "BIC",
    "ebic": "Extended BIC",
    "theorem": "The theorem's δ",
}
AXES = ("size", "delta")
SQUARED_ERROR, LOG_LOSS = "mean squared error", "log-loss"


def family(method: str) -> str:
    """The path that a method takes its supports from."""
    return method.removesuffix("_polished")
