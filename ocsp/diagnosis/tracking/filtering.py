"""Taking trajectories one step further without a search, and a bound that can vouch for that."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ocsp.diagnosis.model.description import Observation
from ocsp.diagnosis.tracking.chains import Chain, Chains
from ocsp.diagnosis.tracking.histories import History
from ocsp.diagnosis.tracking.search import Plant
from ocsp.encodings.cnf import Cnf
from ocsp.runtime.run import INTERRUPT, Run
from ocsp.sat.oracle import SAT_SOLVERS, Oracle


class Stepper:
    """One copy of the system, on which any step can be assumed. It is kept between questions."""

    def __init__(self, plant: Plant) -> None:
        self._plant, self._run = plant, Run()
        cnf: Cnf = plant.template.encoding.new_cnf()
        plant.template.encoding.add_copy(cnf)
        self._oracle = Oracle(cnf, self._run, SAT_SOLVERS[0])

    def continued(
        self, histories: Sequence[History], row: Observation, run: Run
    ) -> list[History | None]:
        """Each after a step in which nothing unusual happens, or None if the row refutes that.

        Once `run` is stopped, this stepper is of no more use.
        """
        template, found = self._plant.template, list[History | None]()
        readings = template.encoding.readings(row)
        with run.interrupting(lambda: self._run.stop(run.stopped or INTERRUPT)):
            run.check()
            for history in histories:
                modes = template.in_modes(template.chains.usual(history.faults, history.holding))
                state = template.encoding.settings(history.state)
                if not self._oracle.check([*readings, *state, *modes]):
                    found.append(None)
                    continue
                frame = template.frame(self._oracle.model())
                later = self._plant.checker.replay(history, False, [row], [frame])
                sudden = {
                    move.component: (move.step,) * 2 for move in later.moves[len(history.moves) :]
                }
                found.append(replace(later, spans={**later.spans, **sudden}) if sudden else later)
        return found


class Floor:
    """The least surprise that any trajectory can have, whatever was read: for each chain the
    Viterbi recursion, as if its conditions could be chosen."""

    def __init__(self, chains: Chains) -> None:
        self._chains = chains
        self._counts = {chains.by_type[t]: len(m) for t, m in chains.description.members.items()}
        self._least: dict[Chain, Mapping[int, int]] = {
            chain: {mode: s.surprise for mode, s in enumerate(chain.starts)}
            for chain in self._counts
        }
        self._readings, self._is_begun = 0, False

    def after(self, row: Observation) -> int:
        """With one more row."""
        chains = self._chains
        for signal in chains.split(row)[1]:
            self._readings += min(chains.reading(signal, each).surprise for each in (True, False))
        if self._is_begun:
            self._least = {chain: _advanced(chain, least) for chain, least in self._least.items()}
        self._is_begun = True
        return self._readings + sum(
            n * min(self._least[c].values()) for c, n in self._counts.items()
        )


def _advanced(chain: Chain, before: Mapping[int, int]) -> Mapping[int, int]:
    if chain.is_plain:
        return before
    least: dict[int, int] = {}
    for source, surprise in before.items():
        for mode, score in (move for fork in chain.forks[source] for move in fork.moves.items()):
            total = surprise + score.surprise
            least[mode] = min(total, least.get(mode, total))
    return least
