"""Local search as an engine. It needs no encoding, so it is often the first with a solution."""

from contextlib import suppress

import numpy as np

import _ocsp_kernel as kernel
from ocsp.local.building import build
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.engine import Engine
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem, Size

# The work between looks at the bounds. It doubles, since each look has to wait for the GIL.
_FIRST_SLICE = 500_000
_LONGEST_SLICE = 16_000_000


class LocalSearch(Engine):
    name = technique = "local_search"
    proves = False
    setup = Size(entries=200, costs=600)

    @classmethod
    def takes(cls, scaled: ScaledProblem) -> bool:
        return scaled.is_additive

    def search(self, bounds: Bounds, run: Run) -> None:
        search, offset, least = build(self.scaled, self.settings, run)
        known = None  # the last incumbent that was looked at

        def exchange(work: int, *_: object) -> int:
            """Solutions do not pass through the monitor, whose values have only 32 bits."""
            nonlocal known
            if search.best_cost < kernel.TOP and offset + search.best_cost < bounds.ceiling:
                bounds.offer(offset + search.best_cost, known := search.best(), self.name)
                run.stats[self.name] += 1
                if bounds.ceiling <= least:  # so it need not wait for a prover to be set up
                    bounds.raise_floor(least, self.name)
            run.spend(work)
            return kernel.TOP

        monitor, work = kernel.Monitor(kernel.TOP, exchange), _FIRST_SLICE
        with run.interrupting(monitor.halt), suppress(kernel.Halted):
            run.check()
            while not bounds.closed:
                _, ceiling, best = bounds.snapshot()
                if best is not None and best is not known and ceiling - offset < search.best_cost:
                    search.adopt(np.asarray(known := best, dtype=np.int64))
                search.advance(monitor, work)
                monitor.report()
                work = min(2 * work, _LONGEST_SLICE)
        run.check()
