"""A system that came from a netlist, which also says where the system can be read."""

from ocsp.diagnosis.model.system import System


class Circuit(System):
    def __init__(self, name: str = "") -> None:
        super().__init__(name)
        self._outputs: list[str] = []
