"""Problems whose integers were unbounded in their file, and had to be cut off at a finite range."""

from typing import Final, NamedTuple

INTEGER_RANGE: Final = "integer range"
"""The limit to report where a proof would have to go beyond that range."""


class Truncation(NamedTuple):
    """Solutions may have been lost. So finding none, or no more, proves nothing."""

    keeps_optimum: bool
    """Whether no lost solution is better than one that is left."""
    parts: int
    """How many parts the problem had then. A cost that is added later may prefer a lost one."""
