"""How large a circuit a file may stand for. Hierarchy and vectors let a short one ask for any size.

The limits are near what a large machine can hold, since a real design may be short and vast too.
"""

from ocsp.diagnosis.model.functions import Function
from ocsp.formats.source import Source

_BASE_OPERATIONS, _OPERATIONS_PER_CHARACTER = 20_000_000, 10


def operations_of(function: Function) -> int:
    """As if each had two operands."""
    return sum(len(each.operands) - 1 for each in function.operations)


class Capacity:
    def __init__(self, source: Source) -> None:
        self._source = source
        self.characters = len(source.data)
        """Those of the file, and of all that it includes."""
        self.parts = source.limits.variables
        """The most gates, instances and bits of nets in the flat circuit."""
        self._operations = 0

    def require_parts(self, count: int) -> None:
        """Before a hierarchy is flattened into so many."""
        if count > self.parts:
            cause = f"flattened, this circuit has more than {self.parts:,} gates and nets"
            self._source.fail(None, cause)

    def require_operations(self, line: int, count: int) -> None:
        """Before so many more are made."""
        most = _BASE_OPERATIONS + _OPERATIONS_PER_CHARACTER * self.characters
        if self._operations + count > most:
            cause = f"the gates of this circuit take more than {most:,} logic operations"
            advice = "synthesise wide expressions to gates"
            self._source.fail(line, f"{cause}, the limit for a file of this size; {advice}")

    def spend(self, line: int, operations: int) -> None:
        self._source.run.check()
        self.require_operations(line, operations)
        self._operations += operations
