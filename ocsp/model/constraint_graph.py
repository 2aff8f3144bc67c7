"""A problem's structure for networkx, which is slow to import."""

from collections import Counter
from itertools import combinations
from typing import TYPE_CHECKING

from ocsp.model.errors import TooLarge
from ocsp.model.plain import for_checking
from ocsp.model.problem import Problem, require_problem

if TYPE_CHECKING:
    import networkx

_MOST_PAIRS = 20_000_000


def constraint_graph(problem: Problem) -> "networkx.Graph":
    """The primal graph: variables, joined where they occur in a constraint together.

    Args:
        problem: Its hard and soft constraints all count.

    Returns:
        A graph whose nodes are the variables' names, with the `size` of their domains. An edge's
        `weight` is the number of constraints on both its ends.

    Raises:
        InputError: If `problem` is no problem, or its scopes make too many edges to hold.
    """
    import networkx

    store = for_checking(require_problem(problem)).store
    scopes = [sorted(set(scope)) for scope in store.scopes()]
    pairs = sum(len(scope) * (len(scope) - 1) // 2 for scope in scopes)
    if pairs > _MOST_PAIRS:
        raise TooLarge(f"the constraints join {pairs} pairs of variables, too many for a graph")
    names = [variable.name for variable in problem.variables]
    weights = Counter(pair for scope in scopes for pair in combinations(scope, 2))
    graph = networkx.Graph(name=problem.name)
    graph.add_nodes_from((name, {"size": size}) for name, size in zip(names, problem.store.sizes))
    graph.add_weighted_edges_from((names[a], names[b], n) for (a, b), n in weights.items())
    return graph
