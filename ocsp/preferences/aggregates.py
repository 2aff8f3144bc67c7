"""Several criteria as one."""

from ocsp.model.sorting import ordered
from ocsp.preferences.choquet import choquet

__all__ = ["choquet", "ordered"]
