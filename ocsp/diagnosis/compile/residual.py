"""What is left of a circuit once most signals are known: a small cost table for each gate."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ocsp.diagnosis.compile.elimination import Cell, Table, lightest
from ocsp.diagnosis.model.description import Faults
from ocsp.diagnosis.model.factored import Factored
from ocsp.diagnosis.model.gates import STUCK_AT, LogicType
from ocsp.diagnosis.model.logic import Logic
from ocsp.runtime.run import Run

_MOST_PORTS = 20  # unknown ones, in one table
_PER_TABLE = 60_000  # work to make it, order it and read it off, whatever its size


def factor(
    logic: Logic,
    gates: Iterable[int],
    known: Mapping[int, int],
    suspects: Mapping[int, Sequence[int]],
    excluded: Collection[Faults],
    weight: int,
    run: Run,
) -> Factored | None:
    """The lightest sets of faults that each change their gate's output and fit what is known.

    The faults decide all signals, so each set is one solution of the tables.

    Args:
        logic: The circuit.
        gates: Those that matter.
        known: The values of the inputs, and of any signals on which all these sets agree.
        suspects: The weight of each mode, for the gates that may have a fault.
        excluded: No set may contain one of these.
        weight: That of the lightest.
        run: Hears of the work.

    Returns:
        None if that would take too much memory.
    """
    never = weight + 1
    possible = [faults for faults in excluded if all(gate in suspects for gate, _ in faults)]
    if max(map(len, possible), default=0) > _MOST_PORTS:
        return None
    # Only these gates need a variable for their mode, which is numbered below the signals.
    sizes = {~gate: len(suspects[gate]) for faults in possible for gate, _ in faults}
    tables = [_exclusion(faults, sizes, never) for faults in possible]
    by_mode = cache(partial(_by_mode, never=never))
    are_known = set(known).issuperset
    left = [gate for gate in gates if gate in suspects or not are_known(logic.ports[gate])]
    run.spend(_PER_TABLE * len(left))  # beforehand, so that nothing is begun which cannot be paid
    for gate in left:
        ports = logic.ports[gate]
        scope = [signal for signal in dict.fromkeys(ports) if signal not in known]
        if len(scope) > _MOST_PORTS:
            return None
        run.check()
        wiring = tuple([known[s] if s in known else ~scope.index(s) for s in ports])
        weights, least = by_mode(logic.types[gate], wiring, tuple(suspects.get(gate, (0,))))
        if ~gate in sizes:
            tables.append(Table([*scope, ~gate], weights, gate, lambda cell: cell[-1:]))
        else:
            tables.append(Table(scope, least, gate, partial(_lightest_modes, weights)))
    return lightest(tables, sizes, weight, run)


def _by_mode(
    type: LogicType, wiring: Sequence[int], weights: Sequence[int], never: int
) -> tuple[NDArray[Any], NDArray[Any]]:
    """A table over the unknown signals and the mode, and its least weights over the modes.

    For each port, `wiring` has its value, or else the complement of its signal's axis.
    """
    shape = (2,) * max(0, -min(wiring))
    axes = np.indices(shape, dtype=np.uint8, sparse=True)
    values: list[Any] = [axes[~port] if port < 0 else port for port in wiring]
    *inputs, output = values
    is_wrong = np.broadcast_to(type._output(inputs, 1) != output, shape)
    table = np.full((*shape, len(weights)), never, np.min_scalar_type(never))
    table[~is_wrong, 0] = 0
    for mode in range(1, len(weights)):
        stuck = STUCK_AT.get(type.modes[mode])
        fits = is_wrong if stuck is None else is_wrong & (output == stuck)
        table[fits, mode] = min(weights[mode], never)
    return table, table.min(axis=-1, keepdims=True)[..., 0]


def _lightest_modes(weights: NDArray[Any], cell: Cell) -> list[int]:
    row = weights[cell].tolist()
    return [mode for mode, weight in enumerate(row) if weight == min(row)]


def _exclusion(faults: Faults, sizes: Mapping[int, int], never: int) -> Table:
    scope = [~gate for gate, _ in faults]
    weights = np.zeros([sizes[variable] for variable in scope], np.min_scalar_type(never))
    weights[tuple(mode for _, mode in faults)] = never
    return Table(scope, weights)
