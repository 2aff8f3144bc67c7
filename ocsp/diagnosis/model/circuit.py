"""A system that came from a netlist, which also says where the system can be read."""

from ocsp.diagnosis.model.system import System


class Circuit(System):
    """Its reader sets `_outputs`."""
