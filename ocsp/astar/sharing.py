"""What `cda` and a relaxation tell each other: conflicts go out, and fixings come in."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from ocsp.encodings.cnf import FALSE
from ocsp.encodings.codes import Direct
from ocsp.encodings.encoder import Encoding
from ocsp.runtime.bounds import Claim, Exchange
from ocsp.runtime.run import Run


class Sharing:
    """For a formula that has every solution under the ceiling, and need keep no others."""

    def __init__(
        self, encoding: Encoding, exchange: Exchange, run: Run, unless: int = FALSE
    ) -> None:
        """The fixings hold `unless` that literal is true."""
        self._unless = unless
        self._encoding, self._exchange, self._run = encoding, exchange, run
        self._unsent: list[Sequence[int]] = []
        self._received = 0

    def note(self, conflict: Sequence[int]) -> None:
        """These assumptions cannot all hold."""
        self._unsent.append(conflict)

    def trade(self) -> None:
        """It does nothing until a relaxation takes part, so easy problems pay nothing."""
        exchange = self._exchange
        if exchange.wants_conflicts:
            for conflict in self._unsent:
                if all(assumption in self._claims for assumption in conflict):
                    exchange.conflicts.append([self._claims[a] for a in conflict])
            self._unsent.clear()
        if fixings := exchange.fixings[self._received :]:
            self._received += len(fixings)
            self._run.stats["fixings_taken"] += len(fixings)
            self._encoding.cnf.exclusions.extend(list(self._denials(fixings)))

    def _denials(self, claims: Sequence[Claim]) -> Iterator[Sequence[int]]:
        for subject, value in claims:
            if isinstance(subject, int):
                yield (self._unless, *self._encoding.codebook[subject].differs(value))
            elif step := self._steps.get(subject):
                yield (self._unless, step if value else -step)

    @cached_property
    def _steps(self) -> dict[str, int]:
        return {name: step for step, name in self._encoding.steps().items()}

    @cached_property
    def _claims(self) -> dict[int, Claim]:
        """For the assumptions that speak of the problem as it was stated."""
        claims: dict[int, Claim] = {}
        for name, step in self._steps.items():
            claims[-step], claims[step] = (name, True), (name, False)
        codebook = self._encoding.codebook
        for index in range(len(codebook.first)):
            if (code := codebook[index]).size == 2 or isinstance(code, Direct):
                claims |= {code.equals(value): (index, value) for value in range(code.size)}
        return claims
