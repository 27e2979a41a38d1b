"""The badge: what is promised, with what probability, and on whose word."""

import streamlit as st

from ddsviz.output.figures.error_bounds import percent_down
from ddsviz.output.figures.text import markdown, rounded
from ddsviz.stats.theory.promise import Grade, Promise, Source

NO_PROMISE = "These figures are what the formulas give. They promise nothing here."
LEADS = {Grade.GUARANTEED: "The", Grade.CONDITIONAL: "On those conditions, the"}
"""How a sentence that quotes a bound begins."""
_COLOURS = {Grade.GUARANTEED: "green", Grade.CONDITIONAL: "orange", Grade.REFUSED: "red"}


def show(promise: Promise) -> None:
    st.markdown(f"{_badge(promise)} at δ = {promise.delta:.6g}{_premises(promise)}")
    if promise.objections:
        st.warning(markdown(" ".join(promise.objections)), icon=":material/warning:")
    elif caution := _caution(promise):
        st.caption(markdown(f"{caution} {promise.outlier}"))


def _badge(promise: Promise) -> str:
    chance = f"probability ≥ {percent_down(promise.probability)}"
    text = {
        Grade.GUARANTEED: f"Guaranteed with {chance if promise.sigma.value else 'certainty'}",
        Grade.CONDITIONAL: f"Conditional: {chance}",
        Grade.REFUSED: "Not promised",
    }[promise.grade]
    return f":{_COLOURS[promise.grade]}-badge[**{text}**]"


def _premises(promise: Promise) -> str:
    sigma, sparsity = promise.sigma, promise.sparsity
    size = _named(sparsity.source, str(sparsity.value), "the fit's size")
    level = _named(sigma.source, rounded(sigma.value), "an estimate")
    assumed = promise.data.true_coef is None and promise.grade is not Grade.REFUSED
    return (
        f", {'only if the truth is' if assumed else 'for'} a linear model with s\\* {size} and "
        f"independent Gaussian noise with σ {level}."
    )


def _named(source: Source, value: str, guess: str) -> str:
    if source is Source.KNOWN:
        return f"= {value} (known)"
    return f"≤ {value} ({'**your assumption**' if source is Source.ASSERTED else guess})"


def _caution(promise: Promise) -> str:
    if promise.data.true_coef is not None:
        return ""
    if promise.sparsity.source is Source.GUESSED:
        return (
            "This is no guarantee: s* is unknown, and the smallest fit is only a lower bound on "
            "it, since weak variables look like noise. Read the bounds as a function of s*."
        )
    if promise.sigma.source is Source.GUESSED:
        return "This is no guarantee: the theorems need the true σ or more. Type one to assert it."
    return "The data cannot confirm your s*: many weak variables would look like noise."
