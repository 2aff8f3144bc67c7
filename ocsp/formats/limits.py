"""Bounds on what a file may ask for, so that a wrong header cannot exhaust memory."""

from dataclasses import dataclass, fields

from ocsp.model.errors import InputError
from ocsp.model.numbers import require_count

_LARGEST_INDEX = 2**31 - 2  # SAT solvers number their variables in 32 bits


@dataclass(frozen=True)
class Limits:
    """What a reader accepts. Each is checked before anything of that size is allocated.

    Args:
        variables: Variables of a problem.
        domain: Values of one variable.
        table: Listed entries of one table, and all entries that the file implies without listing.
        nesting: Depth of brackets, and of problems within problems.
        size: Bytes of the file, after decompression.
        compression: How many times its own size a file may unpack to, beyond 100 MB.

    Raises:
        InputError: A limit is no positive integer, or is more than an engine can index.
    """

    variables: int = 20_000_000
    domain: int = 100_000_000
    table: int = 50_000_000
    nesting: int = 32
    size: int = 1_000_000_000
    compression: int = 500

    def __post_init__(self) -> None:
        for limit in fields(self):
            count = require_count(f"the limit {limit.name!r}", getattr(self, limit.name))
            object.__setattr__(self, limit.name, count)
        if max(self.variables, self.domain) > _LARGEST_INDEX:
            raise InputError(f"variables and domain values are limited to {_LARGEST_INDEX}")
