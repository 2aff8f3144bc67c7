"""What the readers of netlists share: from statements in any order to a system."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from ocsp.diagnosis.model.circuit import Circuit
from ocsp.diagnosis.model.system import System, UndrivenError
from ocsp.formats.source import Source
from ocsp.model.errors import FormatError, InputError, shown


class Netlist:
    """A circuit that is being read. Each statement comes with its line, for the messages."""

    def __init__(self, source: Source, probability: float | None, stuck_at: float | None) -> None:
        self._source = source
        self._priors = {"probability": probability, "stuck_at": stuck_at}
        self._circuit = Circuit(source.path.stem)
        self._gate_lines: dict[str, int] = {}
        self._output_lines: dict[str, int] = {}

    def input(self, line: int, signal: str) -> None:
        if self._circuit._drivers.get(signal, "") is not None:  # declaring it twice is harmless
            with self.at(line):
                self._circuit.input(signal)

    def output(self, line: int, signal: str) -> None:
        self._output_lines[signal] = line

    def gate(self, line: int, name: str, kind: str, inputs: Sequence[str], output: str) -> None:
        with self.at(line):
            self._circuit.gate(name, kind, inputs, output, **self._priors)
        self._gate_lines[name] = line

    @contextmanager
    def at(self, line: int) -> Iterator[None]:
        """Blame this line for what the model refuses."""
        try:
            yield
        except FormatError:
            raise
        except InputError as error:
            self._source.fail(line, str(error))

    def finish(self) -> System:
        circuit, source = self._circuit, self._source
        try:
            circuit._require_complete()
        except UndrivenError as error:
            source.fail(self._gate_lines[error.reader], str(error))
        if not circuit.components:
            source.fail(None, "there are no gates in this netlist")
        # Published netlists have these. Nothing reads them, so they bear on no diagnosis.
        dangling = [signal for signal in self._output_lines if signal not in circuit._drivers]
        for signal in dangling:
            circuit.input(signal)
        if dangling:
            others = f", and so are {len(dangling) - 1} more" if dangling[1:] else ""
            cause = f"output {shown(dangling[0])} is undriven{others}"
            source.warn(self._output_lines[dangling[0]], cause)
        circuit._outputs = list(self._output_lines)
        return circuit
