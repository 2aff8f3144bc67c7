"""ocsp as a solver for CPMpy. The public interface is what this module exports."""

from importlib.util import find_spec

if find_spec("cpmpy") is None:
    raise ImportError('ocsp.cpmpy needs CPMpy: install ocsp with its extra, as ".[cpmpy]"')

from ocsp.cpmpy.solver import CPM_ocsp, register

__all__ = ["CPM_ocsp", "register"]
