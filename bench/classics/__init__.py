"""Classical problems of operations research, each with a model for ocsp and one for CP-SAT."""

from collections.abc import Callable
from pathlib import Path

from classics import assignment, colouring, packing, projects, rosters, routing, shops, subsets
from classics.model import Classic

READERS: dict[str, Callable[[str], Classic]] = {
    "binpacking": packing.read_bin_packing,
    "colouring": colouring.read_graph,
    "cvrp": routing.read_cvrp,
    "fjsp": shops.read_flexible_shop,
    "gap": assignment.read_generalised,
    "jobshop": shops.read_job_shop,
    "mknap": subsets.read_knapsack,
    "nurse": rosters.read_roster,
    "psplib": projects.read_project,
    "qaplib": assignment.read_quadratic,
    "setcover": subsets.read_set_cover,
    "tsplib": routing.read_tsp,
    "tsptw": routing.read_tsptw,
    "vrptw": routing.read_vrptw,
    "warehouse": assignment.read_warehouses,
}


def family_of(path: Path) -> str:
    """The folder's name up to any hyphen, so that psplib-j30 and psplib-j60 are one family."""
    return path.parent.name.partition("-")[0]


def read(path: Path) -> Classic:
    return READERS[family_of(path)](path.read_text())
