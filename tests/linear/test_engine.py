"""The linear engine against brute force, and under limits."""

import pytest
from hypothesis import given, settings
from twin import ArithmeticTwin, Twin, randoms

import ocsp


@pytest.mark.parametrize("kind", [Twin, ArithmeticTwin])
@settings(max_examples=settings().max_examples // 3)
@given(rng=randoms)
def test_it_agrees_with_brute_force(kind, rng):
    twin = kind(rng)
    result = ocsp.solve(twin.problem, engine="linear", jobs=1, explain=False)
    assert result.cost == min(twin.solutions().values(), default=None)
    assert result.engines.get("bound") in ("lp", None)
