"""The C++ kernel of ocsp. Its headers say what each of these does. Not a public interface."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Ints: TypeAlias = NDArray[np.integer[Any]]
_Scopes: TypeAlias = Sequence[Sequence[int]]

ASSERTIONS: bool
TOP: int
LARGEST: int
TECHNIQUES: tuple[str, ...]

class Halted(Exception): ...
class OverBudget(Exception): ...

class Monitor:
    budget: int
    work: int
    ceiling: int
    counters: dict[str, int]
    def __init__(
        self, ceiling: int, exchange: Callable[[int, int, int, list[int]], int], /
    ) -> None: ...
    def report(self) -> None: ...
    def halt(self) -> None: ...

class Decomposition:
    core: int
    width: int
    work: float
    memory: float

class Network:
    sizes: list[int]
    constant: int
    function_count: int
    cells: int
    cells_if_dense: float
    def __init__(self, sizes: Sequence[int], /) -> None: ...
    def add_dense(self, levels: list[int], codes: _Ints, scopes: _Scopes, /) -> None: ...
    def add_sparse(
        self, levels: list[int], codes: _Ints, rows: _Ints, scopes: _Scopes, /
    ) -> None: ...
    def add_clauses(
        self, levels: list[int], codes: _Ints, literals: _Ints, offsets: _Ints, /
    ) -> None: ...
    def without_symmetries(self, monitor: Monitor, /) -> tuple[int, Network]: ...
    def is_refuted_by_counting(self, monitor: Monitor, /) -> bool: ...
    def split(self) -> list[tuple[list[int], Network]]: ...
    def decompose(
        self, largest_cluster: float, seed: int, monitor: Monitor, /
    ) -> Decomposition: ...

class Simplified:
    network: Network
    def lift(self, values: Sequence[int], /) -> _Ints: ...

class VirtualArcConsistency:
    def __init__(self, network: Network, /) -> None: ...
    bound: float
    def ascend(self, monitor: Monitor, work: int, stalled: float, /) -> bool: ...
    def shifted(self, grain: int, /) -> Network: ...

class Packing:
    @staticmethod
    def of(network: Network, /) -> Packing | None: ...
    def solve(self, monitor: Monitor, /) -> None: ...

class Techniques:
    disabled: list[str]
    def __init__(self, disabled: Sequence[str] = ...) -> None: ...

class Frontier:
    def __init__(self, capacity: float, /) -> None: ...
    def assign(self, nodes: Sequence[tuple[int, bytes]], /) -> None: ...
    def drain(self) -> list[tuple[int, bytes]]: ...

class BranchAndBound:
    nodes: int
    def __init__(
        self, network: Network, grain: int, frontier: Frontier, techniques: Techniques, /
    ) -> None: ...
    def run(
        self, monitor: Monitor, work: int, listener: Callable[[int, list[int]], int] | None, /
    ) -> None: ...
    def guide(self, values: Sequence[int], /) -> None: ...

def scan_integers(
    text: bytes, mark: bytes, marked: int, odd: int, /
) -> tuple[_Ints, list[bytes]]: ...
def listed_cells(
    tuples: _Ints, shape: Sequence[int], otherwise: int, limit: int, /
) -> tuple[list[int], _Ints] | None: ...
def simplify(
    network: Network, techniques: Techniques, degree: int, cells: float, monitor: Monitor, /
) -> Simplified: ...
def min_fill(
    sizes: Sequence[int], scopes: _Scopes, largest_cluster: float, seed: int, monitor: Monitor, /
) -> Decomposition: ...
def cell_bytes(ceiling: int, /) -> int: ...
def cte(network: Network, tree: Decomposition, monitor: Monitor, /) -> None: ...
def btd(
    network: Network,
    tree: Decomposition,
    techniques: Techniques,
    separator: float,
    capacity: float,
    monitor: Monitor,
    /,
) -> None: ...
def aobb(
    network: Network, tree: Decomposition, cells: float, capacity: float, monitor: Monitor, /
) -> None: ...
def anneal(network: Network, work: int, seed: int, monitor: Monitor, /) -> None: ...
