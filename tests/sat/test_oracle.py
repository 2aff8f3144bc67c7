"""The conformance suite that a SAT back end must pass to be offered."""

import random
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import pytest
from support import pigeonhole

from ocsp import LimitReached
from ocsp.encodings.cnf import Cnf
from ocsp.runtime.run import Run
from ocsp.sat.oracle import SAT_SOLVERS, Oracle


@pytest.fixture(params=SAT_SOLVERS)
def oracle(request):
    with Oracle(Cnf(), Run(), request.param) as oracle:
        yield oracle


def add_pigeons(cnf, holes):
    """Returns the assumption that switches the clauses on."""
    lines = pigeonhole(holes).splitlines()[1:]
    variables = cnf.fresh(holes * (holes + 1))
    on = cnf.new()
    for line in lines:
        literals = [int(word) for word in line.split()[:-1]]
        cnf.constraints.add(
            [-on, *(variables[n - 1] if n > 0 else -variables[-n - 1] for n in literals)]
        )
    return on


def test_verdicts_models_conflicts_and_propagation(oracle):
    rng = random.Random(0)
    variables = oracle.cnf.fresh(8)

    def literals(count):
        return [rng.choice((v, -v)) for v in rng.sample(variables, count)]

    models = [set(m) for m in product(*((v, -v) for v in variables))]
    while models:
        clause = literals(3)
        oracle.cnf.constraints.add(clause)
        models = [model for model in models if model.intersection(clause)]
        for _ in range(6):
            assumptions = literals(rng.randint(0, 5))
            fitting = [model for model in models if model.issuperset(assumptions)]
            assert oracle.check(assumptions) == bool(fitting)
            if fitting:
                truth = oracle.model()
                assert {v if truth[v] else -v for v in variables} in fitting
                implied = set(oracle.implied(assumptions)) - {1}
                assert all(model >= implied for model in fitting)
            else:
                conflict = oracle.conflict()
                assert set(conflict) <= set(assumptions)
                assert not any(model.issuperset(conflict) for model in models)


def test_the_empty_clause_is_a_conflict_of_nothing(oracle):
    free = oracle.cnf.new()
    assert oracle.check([free])
    oracle.cnf.constraints.add(())
    assert oracle.check([free]) is False
    assert oracle.conflict() == []


def test_the_model_covers_variables_in_no_clause(oracle):
    oracle.cnf.fresh(5)
    assert oracle.check([])
    assert len(oracle.model()) == 7


def test_a_budget_is_a_third_answer_and_is_not_remembered(oracle):
    on = add_pigeons(oracle.cnf, 7)
    assert oracle.check([on], budget=5) is None
    assert oracle.work > 0
    assert oracle.check([on]) is False
    assert oracle.conflict() == [on]
    a, b = oracle.cnf.fresh(2)
    oracle.cnf.constraints.add((-a, b))
    assert b in oracle.implied([a])
    assert oracle.implied([a, -b]) is None


def test_a_stop_ends_a_hard_question_without_an_answer(oracle):
    on = add_pigeons(oracle.cnf, 14)
    threading.Timer(0.1, oracle.run.stop, ["asked"]).start()
    with ThreadPoolExecutor() as pool, pytest.raises(LimitReached, match="asked"):
        pool.submit(oracle.check, [on]).result(timeout=60)
