"""The cheapest further sensors, against every subset of the signals."""

import math
import threading
from itertools import combinations
from random import Random

import pytest
from behaviours import any_twin, assert_agrees, coverage, inputs_and_others
from support import EXAMPLES

from ocsp import InputError
from ocsp.diagnosis import place_sensors, read_system
from ocsp.diagnosis.testability import placement


@pytest.mark.usefixtures("method")
def test_random_systems():
    for rng in map(Random, range(14)):
        twin, detect_only = any_twin(rng), rng.random() < 0.3
        _, others = inputs_and_others(twin)
        sensors = [signal for signal in others if rng.random() < 0.25]
        costs = {signal: rng.choice([1, 1, 2.5, 4, math.inf]) for signal in others}
        free = [signal for signal in others if signal not in sensors and costs[signal] < math.inf]

        def achieved(added, twin=twin, sensors=sensors, detect_only=detect_only):
            return coverage(twin, [*sensors, *added])[: 1 if detect_only else 2]

        def cost(added, costs=costs):
            return sum(costs[signal] for signal in added)

        plan = place_sensors(twin.system, sensors, detect_only=detect_only, costs=costs)
        subsets = (each for size in range(len(free) + 1) for each in combinations(free, size))
        assert (plan.status, plan.cost, plan.bound) == ("optimal", *[cost(plan.added)] * 2)
        assert achieved(plan.added) == (goal := achieved(free))
        assert all(achieved(each) != goal for each in subsets if cost(each) < plan.cost)
        assert plan.after.sensors == (*sensors, *plan.added)
        assert_agrees(plan.before, twin)
        assert_agrees(plan.after, twin)


def test_a_limit_keeps_the_best_plan_and_claims_no_proof(monkeypatch):
    feed = read_system(EXAMPLES / "feed.toml")
    plan = place_sensors(feed, time_limit=0)
    assert (plan.status, plan.added, len(plan.after.undecided)) == ("unknown", (), 18)

    stop = threading.Event()

    def interrupted(needs, prices, run):
        stop.set()
        while True:
            run.check()

    monkeypatch.setattr(placement, "_hitting_set", interrupted)
    plan = place_sensors(feed, stop=stop)
    assert (plan.status, plan.bound, plan.stopped) == ("feasible", 0, "interrupt")
    assert (len(plan.after.distinct), plan.before.stopped) == (18, None)


def test_a_cost_must_be_positive():
    with pytest.raises(InputError, match="supply must be positive"):
        place_sensors(read_system(EXAMPLES / "feed.toml"), costs={"supply": 0})
