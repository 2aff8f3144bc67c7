"""Finding groups of assumptions of which at most one can hold, by propagation alone."""

from collections.abc import Iterable, Iterator

from ocsp.astar.subspace import Reformulation, Subspace
from ocsp.sat.oracle import Oracle

_PROPAGATED_LITERALS = 2_000_000


def charge_at_most_ones(
    oracle: Oracle, subspace: Subspace, probes: Iterable[int], reformulation: Reformulation
) -> list[list[int]]:
    """All but one of such a group are paid for, which would else take a conflict each.

    Call it on a subspace that has no totalizers yet. Returns what it gave to `charge_rivals`.
    """
    rivals, groups = _rivals(oracle, subspace, probes)
    for group in groups:
        reformulation.charge_rivals(subspace, group)
    for first in sorted(rivals, key=lambda a: (-subspace.weight(a), len(rivals[a]))):
        while subspace.weight(first):
            oracle.run.check()
            group = _clique(first, rivals, subspace)
            if len(group) == 1:
                break
            reformulation.charge_rivals(subspace, group)
            groups.append(group)
            oracle.run.stats["at_most_one"] += 1
    return groups


def _rivals(
    oracle: Oracle, subspace: Subspace, probes: Iterable[int]
) -> tuple[dict[int, set[int]], list[list[int]]]:
    """For each assumption, those that it refutes; and a group for each that refutes itself."""
    refuted = {-assumption for assumption in (*subspace.waiting, *subspace.active)}
    rivals: dict[int, set[int]] = {}
    failed = []
    allowance = _PROPAGATED_LITERALS
    for assumption in probes:
        implied = oracle.implied((assumption,))
        if implied is None:
            failed.append([assumption])
            oracle.cnf.derived.add((-assumption,))
            continue
        allowance -= len(implied)
        for literal in refuted.intersection(implied):
            rivals.setdefault(assumption, set()).add(-literal)
            rivals.setdefault(-literal, set()).add(assumption)
            allowance -= 4
        if allowance < 0:
            break
    return rivals, failed


def _clique(first: int, rivals: dict[int, set[int]], subspace: Subspace) -> list[int]:
    """Greedily, a group of mutual rivals around `first` that all have weight left."""
    weight = subspace.weight
    others = list(filter(weight, rivals[first]))
    group = [first, *_mutual(sorted(others, key=lambda a: (-weight(a), len(rivals[a]), a)), rivals)]
    if not 2 < len(group) <= len(others) or weight(group[-1]) != weight(first):
        return group
    # Where weights give no lead, the order of the model may: people write such groups in one run.
    as_written = sorted(others, key=lambda a: (-weight(a), abs(abs(a) - abs(first)), a))
    return max(group, [first, *_mutual(as_written, rivals)], key=lambda g: sum(map(weight, g)))


def _mutual(order: list[int], rivals: dict[int, set[int]]) -> Iterator[int]:
    common = set(order)
    for assumption in order:
        if assumption in common:
            yield assumption
            common &= rivals[assumption]
