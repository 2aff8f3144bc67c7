"""`relax`: the cheapest set of hard constraints to drop."""

from collections.abc import Mapping
from typing import Unpack

from ocsp.formats.source import Path
from ocsp.model.containers import as_mapping
from ocsp.model.errors import InputError, shown, unknown_name
from ocsp.model.numbers import as_infinity
from ocsp.model.plain import require_certain
from ocsp.model.problem import Problem
from ocsp.model.results import Result
from ocsp.model.truncation import Truncation
from ocsp.model.valuations import INFINITY, Cost, Weighted
from ocsp.runtime.run import Run
from ocsp.solving.assumptions import Assumed
from ocsp.solving.job import Job, loader_of
from ocsp.solving.options import Keywords, Options
from ocsp.solving.requirements import forbidding, relaxed


def relax(
    problem: Problem | Path,
    prices: Mapping[str, Cost] | None = None,
    *,
    assume: Assumed = None,
    **options: Unpack[Keywords],
) -> Result:
    """Find the cheapest hard constraints to drop, so that the others can hold.

    The problem's own costs and its upper bound play no part.

    Args:
        problem: A problem, or the path of a file.
        prices: What it costs to drop a constraint, by name: a positive number, or INFINITY for
            one that must stay. Any other costs 1.
        assume: As for `solve`. Assumptions are never dropped.
        **options: Those of `solve`.

    Returns:
        A result whose `violated` are the constraints to drop and whose `cost` is their price. Its
        assignment satisfies all the others.

    Raises:
        InputError: An argument or the file is not valid.
    """
    given = {} if prices is None else as_mapping("the prices of constraints", prices)
    checked = {name: _price(name, price) for name, price in given.items()}

    def load(run: Run) -> Problem:
        require_certain(loaded := loader_of(problem)(run))
        known = dict.fromkeys(forbidding(loaded) if checked else ())
        for name in checked:
            if name not in known:
                raise InputError(unknown_name("hard constraint", name, known))
        softened = relaxed(loaded, checked)
        if loaded.store.premises:
            # Dropping a constraint may admit values outside the domains that it implied.
            softened.store.truncation = Truncation(keeps_optimum=False, parts=0)
        return softened

    return Job(load, Options.of(options), assume=assume).result()


def _price(name: str, given: Cost) -> Cost:
    price = INFINITY if as_infinity(given) == INFINITY else Weighted().validate(given)
    if price <= 0:
        raise InputError(f"the price of {shown(name)} must be positive, not {shown(given)}")
    return price
