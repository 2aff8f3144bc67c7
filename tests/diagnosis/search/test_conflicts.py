"""Minimal conflicts and clashes against brute force."""

from itertools import combinations

from hypothesis import given
from systems import Brute
from twin import randoms

from ocsp.diagnosis import (
    Diagnoser,
)


@given(randoms)
def test_conflicts_and_clashes(rng):
    brute = Brute(rng)
    diagnoser = Diagnoser(brute.system, brute.stated)
    faulty = [set(dict(faults)) for faults in brute.diagnoses(minimal=False)]
    groups = [set(g) for size in range(5) for g in combinations(brute.modes, size)]
    conflicts = [group for group in groups if all(group & components for components in faulty)]
    expected = [tuple(sorted(c)) for c in conflicts if not any(other < c for other in conflicts)]
    assert sorted(diagnoser.conflicts()) == sorted(expected)

    def explicable(readings):
        rows = [
            {s: v for i, s, v in readings if i == row} for row in range(len(brute.observations))
        ]
        return bool(brute.diagnoses(False, rows))

    report = diagnoser.diagnose()
    assert (report.status == "infeasible") == (report.clash is not None) == (not faulty)
    if not faulty:
        assert not explicable(report.clash)
        assert all(explicable(set(report.clash) - {reading}) for reading in report.clash)
