"""What the cost-table engines are told about a run."""

import time
from collections.abc import Callable, Collection
from dataclasses import dataclass, field

import _ocsp_kernel as kernel
from ocsp.runtime.run import Run

TECHNIQUES = kernel.TECHNIQUES

_NAP = 0.01  # seconds
_SHIFT = 50_000_000


class Crew:
    """Lets other threads join in branch and bound, for as long as its block lasts."""

    def __init__(self) -> None:
        self.job: Callable[[Run, int], int] | None = None
        """Does about so much work on a thread's run, and returns how much it did."""
        self._is_over = False

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_: object) -> None:
        self.job, self._is_over = None, True

    def help(self, run: Run, work: int) -> bool:
        """Whether there was much to do."""
        job = self.job
        return job is not None and job(run, work) >= work

    def stand_by(self, run: Run) -> None:
        while not self._is_over:
            run.check()
            if not self.help(run, _SHIFT):
                time.sleep(_NAP)


@dataclass(frozen=True)
class Settings:
    run: Run
    disabled: Collection[str]
    capacity: int
    """In bytes."""
    crew: Crew = field(default_factory=Crew)

    def uses(self, technique: str) -> bool:
        assert technique in TECHNIQUES
        return technique not in self.disabled

    @property
    def techniques(self) -> kernel.Techniques:
        """The switches as the kernel takes them. It does not know those of other engines."""
        return kernel.Techniques(disabled=[name for name in TECHNIQUES if name in self.disabled])
