"""Other models and indispensable variables, against enumeration."""

import math
import threading

import numpy as np
import pytest

import ddsviz
from tests.reference import standardise


def optimal_supports(small, X, y, delta, inside=(), outside=()):
    for size in range(X.shape[1] + 1):
        found = {
            support
            for support, (reached, _) in small.every_support(X, y, size).items()
            if reached <= delta and set(inside) <= set(support) and not set(outside) & set(support)
        }
        if found:
            return found


@pytest.fixture(scope="module")
def cases(small):
    made = []
    for seed in range(18):
        X, y = small.draw(seed, n=6 if seed % 6 == 5 else 25, p=7, rho=0.85, noise=0.7)
        if seed % 3 == 1:
            X[:, 6] = 2 * X[:, 0]
        forced = {"force_in": [4], "force_out": [5]} if seed % 6 == 2 else {}
        delta = ddsviz.delta_max(X, y) * (0.3, 0.15, 0.22, 0.1)[seed % 4]
        made.append((X, y, delta, forced, optimal_supports(small, X, y, delta, *forced.values())))
    return made


def test_the_list_is_every_optimal_support(small, cases):
    counts = [len(case[-1]) for case in cases]
    assert min(counts) == 1 and max(counts) > 5
    for X, y, delta, forced, expected in cases:
        found = ddsviz.equally_small_models(X, y, delta, limit=100, **forced)
        models = [found.fit, *found.others]
        assert sorted(tuple(model.support) for model in models) == sorted(expected)
        assert found.complete and not found.capped
        assert ("assuming" in found.claim) == math.isfinite(found.box)
        Q, d, norms = standardise(X, y)
        assert all(np.abs(d - Q @ (m.coef * norms)).max() <= delta * (1 + 1e-8) for m in models)


def test_a_variable_is_indispensable_when_every_optimal_support_holds_it(cases):
    verdicts = set()
    for X, y, delta, forced, expected in cases:
        found = ddsviz.indispensable_variables(X, y, delta, **forced)
        assert tuple(found.fit.support) in expected
        assert [role.column for role in found.roles] == found.fit.support.tolist()
        for role in found.roles:
            without = {support for support in expected if role.column not in support}
            verdict = "replaceable" if without else "indispensable"
            assert role.verdict == (
                "forced" if role.column in forced.get("force_in", ()) else verdict
            )
            offered = {tuple(model.support) for model in role.replacements}
            swaps = {s for s in without if len(set(s) - set(found.fit.support)) == 1}
            assert offered <= (swaps or without)
            assert len(offered) == min(len(swaps) or bool(without), 5)
            verdicts.add(role.verdict)
    assert verdicts == {"indispensable", "replaceable", "forced"}


def test_the_cap_is_reported_only_when_a_model_is_left_out(cases):
    X, y, delta, forced, expected = max(cases, key=lambda case: len(case[-1]))
    for limit, capped in ((len(expected) - 2, True), (len(expected) - 1, False)):
        found = ddsviz.equally_small_models(X, y, delta, limit, **forced)
        assert (len(found.others), found.capped, found.complete) == (limit, capped, not capped)


def test_the_questions_are_about_the_model_that_is_passed(cases):
    X, y, delta, forced, _ = max(cases, key=lambda case: len(case[-1]))
    other = ddsviz.equally_small_models(X, y, delta, **forced).others[-1]
    roles = ddsviz.indispensable_variables(X, y, delta, start=other, **forced)
    assert roles.fit.named_coef == other.named_coef and roles.fit.status.proved


def test_a_twin_is_named_as_the_substitute(small):
    X, y = small.draw(0, n=200, p=4, rho=0, noise=0.1)
    X[:, 3] = X[:, 0]
    start = ddsviz.polish(X, y, [0, 1, 2])
    roles = ddsviz.indispensable_variables(X, y, 0.5, start=start)
    assert roles.indispensable == ("x2", "x3")
    assert roles.table().iloc[0].tolist() == ["x1", "replaceable", "Swap it for x4."]
    table = ddsviz.equally_small_models(X, y, 0.5, start=start).table()
    assert table[["drops", "adds"]].to_numpy().tolist() == [["x1", "x4"]]


def test_a_proof_in_a_box_says_so(small):
    X, y = small.draw(0, n=30, p=60, rho=0, noise=0.1)
    roles = ddsviz.indispensable_variables(X, y, 0.5, box=15)
    assert roles.indispensable == ("x1", "x2", "x3") and "at most 15" in roles.claim
    assert "at most 15" in ddsviz.equally_small_models(X, y, 0.5, box=15).claim


def test_a_search_that_is_cut_short_claims_nothing(small):
    X, y = small.draw(1, p=30)
    delta, stop = 0.03 * ddsviz.delta_max(X, y), threading.Event()
    stop.set()
    roles = ddsviz.indispensable_variables(X, y, delta, stop=stop)
    assert {role.verdict for role in roles.roles} == {"undecided"}
    others = ddsviz.equally_small_models(X, y, delta, stop=stop)
    assert not others.complete and "cut short" in others.claim


def test_the_empty_model_has_no_rival(small):
    X, y = small.draw(2)
    found = ddsviz.equally_small_models(X, y, 2 * ddsviz.delta_max(X, y))
    assert (found.fit.size, found.others, found.complete) == (0, (), True)
    assert ddsviz.indispensable_variables(X, y, 2 * ddsviz.delta_max(X, y)).roles == ()
