"""The engines of `auto` together."""

import pytest
from hypothesis import given, settings
from twin import ArithmeticTwin, Twin, randoms

import ocsp
from ocsp.runtime.techniques import TECHNIQUES


@pytest.mark.usefixtures("short_turns")
@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("kind", [Twin, ArithmeticTwin])
@settings(max_examples=settings().max_examples // 3)
@given(rng=randoms)
def test_they_agree_with_brute_force(kind, jobs, rng):
    twin = kind(rng)
    disabled = [name for name in TECHNIQUES if rng.random() < 0.2]
    result = ocsp.solve(twin.problem, jobs=jobs, disable=disabled, explain=False)
    assert result.cost == min(twin.solutions().values(), default=None)
