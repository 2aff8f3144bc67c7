"""A system that came from a netlist, which also says where the system can be read."""

from ocsp.diagnosis.model.system import System


class Circuit(System):
    """Its reader sets `_outputs`."""

    def __init__(self, name: str = "") -> None:
        super().__init__(name)
        self._power_up: dict[str, int] = {}
        """The values that flip-flops are declared with. A log need not begin at power-up."""
