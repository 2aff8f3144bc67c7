"""What engines are told of the user's options. It pickles, so workers are told the same."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from ocsp.runtime.techniques import TECHNIQUES


@dataclass(frozen=True)
class Settings:
    encoding: str = "auto"
    sat_solver: str = "glucose3"
    capacity: int = 1500 * 10**6
    """In bytes, for each engine's queue, records or tables."""
    disabled: frozenset[str] = frozenset()
    threads: int = 1
    is_alone: bool = False
    """Whether the user chose the engine, so that no other waits for it or takes over."""
    exact: bool = False
    """Whether proofs must do without floating point."""
    seed: int = 0
    """From 0 to 2**31 - 1."""
    hint: Mapping[int, int] = field(default_factory=dict)
    """Values to start from, by the variable's index. They may be few, and wrong."""
    trace: Callable[[str], object] | None = None

    def uses(self, technique: str) -> bool:
        assert technique in TECHNIQUES, f"{technique} is not declared"
        return technique not in self.disabled

    def keeping_all_solutions(self) -> "Settings":
        losing = {name for name, each in TECHNIQUES.items() if not each.keeps_all_solutions}
        return replace(self, disabled=self.disabled | losing)
