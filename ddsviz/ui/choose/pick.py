"""The pick of one model from a finished cross-validation. Nothing here searches again."""

import streamlit as st

from ddsviz.output.export.analysis import Analysis
from ddsviz.output.export.tables import coefficient_table
from ddsviz.output.figures.choice_text import claimant
from ddsviz.output.figures.text import listing, markdown
from ddsviz.stats.selection.choice import Choice
from ddsviz.stats.selection.methods import METHODS, RULES
from ddsviz.stats.selection.results import CrossValidation
from ddsviz.stats.subsets import SubsetFit
from ddsviz.ui import state, tables, widgets
from ddsviz.ui.choose import session

_WAYS = RULES | {"size": "A size of my own", "delta": "A δ of my own"}
_ROWS_AT_A_GLANCE = 9
_HELP = (
    "One standard error: the smallest model whose error is within one standard error of the "
    "lowest. BIC: fit on all rows, with a penalty for size; the extended form also counts the "
    "number of candidates. The theorem's δ is σ·√(2 log p), for noise level σ and p columns."
)


def pick(validation: CrossValidation) -> Choice:
    """Draw the method and the rule, and return the model that they give."""
    methods = {name: METHODS[name] for name in validation.settings.methods}
    with st.container(horizontal=True):
        method = widgets.select(
            "Method", methods, "choose-method", "l0_polished",
            help="Polished means refitted by least squares on the selected variables, with the "
            "same ridge.", link="method", width=140,
        )  # fmt: skip
        rule = widgets.select("Chosen by", _WAYS, "choose-rule", help=_HELP, link="rule", width=185)
        value = _value(validation, rule)

    def choose() -> Choice:
        if rule == "size":
            return validation.at(method, size=int(value or 0))
        if rule == "delta":
            return validation.at(method, delta=value)
        with st.spinner("Choosing…"):
            return validation.choose(method, rule, sigma=value)

    saved = session.OPENED.get()
    if saved and saved.choice and _view(saved.choice) == (method, rule, value):
        return saved.choice
    return state.cached("choose-choice", choose, (validation, method, rule, value))


def _value(validation: CrossValidation, rule: str) -> float | None:
    if rule == "size":
        start = max(min(3, validation.settings.max_size), validation.settings.smallest_size)
        return state.remember(
            st.number_input, "Size", 0, value=start, key="choose-size", link="size", width=130
        )
    if rule == "delta":
        return state.remember(
            st.number_input, "δ", 0.0, value=0.2 * state.problem().delta_max, format="%.6g",
            key="choose-delta", link="at", width=110,
        )  # fmt: skip
    if rule == "theorem":
        return state.remember(
            st.number_input, "σ", 0.0, value=validation.dataset.sigma, format="%.6g",
            placeholder="estimated", key="choose-sigma", width=110,
        )  # fmt: skip
    return None


def _view(choice: Choice) -> tuple[str, str, float | None]:
    if choice.rule == "given":
        return choice.method, choice.over, choice.value
    return choice.method, choice.rule, choice.sigma


def show_model(analysis: Analysis) -> None:
    """What is proved about the variables, reasons for doubt, and the coefficients."""
    model, final = analysis.model, analysis.final
    if (result := claimant(model, analysis.choice)) is not None and final.linear.size:
        if isinstance(result, SubsetFit):
            widgets.show_notices([result.claim])
        else:
            widgets.show_claim(result)
    for warning in analysis.warnings:
        st.warning(markdown(warning), icon=":material/warning:")
    table = coefficient_table(final.linear)
    if len(table) <= _ROWS_AT_A_GLANCE:
        tables.whole(table)
    else:
        st.markdown(markdown(f"{listing(final.linear.variables, 30)}."))
        with st.expander(f"All {len(table):,} coefficients"):
            tables.whole(table)
    widgets.show_notices(filter(None, [final.claim]))
