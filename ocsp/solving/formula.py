"""The way from a problem to a search on clauses: translate, encode, hand to the oracle."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Protocol

from ocsp.astar.classic import Classic
from ocsp.astar.monotone import Monotone
from ocsp.astar.search import TECHNIQUES, ConflictDirectedSearch
from ocsp.encodings.cnf import Cnf
from ocsp.encodings.encoder import Encoding
from ocsp.encodings.objective import Objective, Prices, Weights
from ocsp.encodings.relations import NATIVE
from ocsp.model.valuations import Additive
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.sat.oracle import Oracle
from ocsp.solving.options import Options
from ocsp.transform.decomposition import decompose
from ocsp.transform.translation import translate


class Engine(Protocol):
    def best(self, bounds: Bounds) -> None:
        """Search until the bounds are closed."""


@dataclass
class Formula:
    options: Options
    encoding: Encoding
    objective: Objective
    oracle: Oracle

    def engine(self, *, once: bool) -> Engine:
        """The chosen engine. Unless it is asked only `once`, it must keep every optimum."""
        if self.options.engine != "classic":
            return self.search(once=once)
        decode, names = self.encoding.codebook.decode, self.encoding.steps()
        options = self.options
        return Classic(self.oracle, self.objective, options.capacity, decode, names, options.trace)

    def search(self, *, once: bool, fixed: Iterable[int] = ()) -> Engine:
        """Conflict-directed A* among the assignments that make the `fixed` literals true."""
        decode, capacity = self.encoding.codebook.decode, self.options.capacity
        if not isinstance(self.objective, Weights):
            return Monotone(self.oracle, self.objective, capacity, decode, fixed)
        techniques = set(TECHNIQUES).difference(self.options.disable, [] if once else ["hardening"])
        probes = (-literal for literal in self.encoding.worth_probing(self.objective.weights))
        return ConflictDirectedSearch(
            self.oracle, self.objective, techniques, capacity, decode, probes, fixed
        )


@contextmanager
def formulate(
    scaled: ScaledProblem, options: Options, run: Run, *, exact: bool = False, reduced: bool = True
) -> Iterator[Formula]:
    """See `Encoding` for `exact` and `translate` for `reduced`."""
    style = options.encoding
    if options.engine == "classic":
        exact, style = True, "log" if style == "auto" else style
    ocsp = translate(decompose(scaled.problem, NATIVE), reduced=reduced)
    cnf, valuation = Cnf(), ocsp.valuation
    is_additive = isinstance(valuation, Additive)
    objective = Weights(scaled.scale) if is_additive else Prices(scaled.scale, cnf, valuation)
    encoding = Encoding(ocsp, cnf, objective, run, style, exact)
    run.stats["sat_variables"] = cnf.top
    with Oracle(cnf, run, options.sat_solver) as oracle:
        yield Formula(options, encoding, objective, oracle)
