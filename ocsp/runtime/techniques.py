"""The techniques that can be disabled. None of them changes an optimum.

A technique's name is also that of its counter in `Run.stats`, and of its switch in the kernel.
"""

from typing import NamedTuple


class Technique(NamedTuple):
    counts: str
    """What its counter counts."""
    keeps_all_solutions: bool = True
    """If not, it keeps just one optimum, and is left out when answers are listed."""


TECHNIQUES = {
    # Of conflict-directed A*
    "at_most_one": Technique("groups charged"),
    "candidates": Technique("plateaus tried"),
    "exhaustion": Technique("limits of totalizers refuted"),
    "hardening": Technique("assumptions fixed", keeps_all_solutions=False),
    "minimization": Technique("members dropped from conflicts"),
    "splitting": Technique("plateaus queued"),
    "stratification": Technique("strata that left assumptions waiting"),
    "tightening": Technique("domains narrowed", keeps_all_solutions=False),
    # Engines of `auto`
    "bound_arc_consistency": Technique("searches"),
    "lazy_clause_generation": Technique("searches"),
    "linear": Technique("relaxations solved at the root"),
    "neighbourhood_search": Technique("neighbourhoods searched"),
    # Of the linear engine
    "branch_and_cut": Technique("runs"),
    "cliques": Technique("rows merged from pairs"),
    "conflict_rows": Technique("conflicts taken from cda", keeps_all_solutions=False),
    "core_problem": Technique("runs of branch and cut on one"),
    "fixing": Technique("values ruled out at the root", keeps_all_solutions=False),
    # Of the engines on cost tables
    "annealing": Technique("runs"),
    "arc_consistency": Technique("costs that cbj projected"),
    "backjumping": Technique("assignments jumped over"),
    "best_first": Technique("dives broken off"),
    "counting": Technique("components refuted"),
    "dead_ends": Technique("values removed", keeps_all_solutions=False),
    "domain_splitting": Technique("domains halved"),
    "elimination": Technique("variables eliminated", keeps_all_solutions=False),
    "last_conflict": Technique("variables chosen by it"),
    "packing": Technique("searches", keeps_all_solutions=False),
    "russian_dolls": Technique("dolls solved"),
    "substitution": Technique("variables substituted", keeps_all_solutions=False),
    "symmetry": Technique("pairs ordered", keeps_all_solutions=False),
    "virtual_arc_consistency": Technique("ascents"),
    "weighted_degree": Technique("variables chosen by it"),
    # Of the engine on intervals
    "bound_projection": Technique("bounds moved"),
    "negative_cycles": Technique("cycles that raised a bound"),
    # Of the search for solutions
    "local_search": Technique("better solutions offered"),
}
