"""The queue of subspaces, on a simulated pool that loses tasks."""

import pickle
import random
from functools import partial

import pytest

import ocsp
from ocsp.cluster import distributing
from ocsp.cluster.tasks import Finished
from ocsp.experiments.instances import max_csp
from ocsp.runtime.bounds import Bounds
from ocsp.solving.job import Job
from ocsp.solving.options import Options


class Unreliable:
    """Finishes tasks in any order, and loses some after they have run."""

    size = 5

    def __init__(self, seed):
        self.rng, self.done, self.losses = random.Random(seed), [], 8

    def share(self, value):
        return pickle.loads(pickle.dumps(value))

    def submit(self, ticket, function, shared, *arguments):
        value = function(shared, *arguments)
        is_lost = self.losses and self.rng.random() < 0.3
        self.losses -= bool(is_lost)
        self.done.append(
            Finished(ticket, None, OSError()) if is_lost else Finished(ticket, value, None)
        )

    def poll(self):
        return self.done.pop(self.rng.randrange(len(self.done)))


@pytest.mark.usefixtures("impatient")
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("engine", "shape"), [("bb", (22, 5, 130, 14)), ("cda", (10, 3, 35, 5))])
def test_the_bound_is_valid_throughout(monkeypatch, engine, shape, seed):
    problem = max_csp(*shape, seed)
    optimum, floors, raise_floor = ocsp.solve(problem).cost, [], Bounds.raise_floor

    def record(bounds, weight, by="cda"):
        if bounds._known is job._incumbent.bounds._known:
            floors.append(min(weight, bounds.ceiling))
        raise_floor(bounds, weight, by)

    def distribute(*arguments):
        distributing.distribute(Unreliable(seed), *arguments)

    monkeypatch.setattr(Bounds, "raise_floor", record)
    job = Job(
        lambda _: problem, Options(engine=engine, disable=["annealing"]), optimizer=distribute
    )
    result = job.result()
    assert (result.status, result.cost, max(floors)) == ("optimal", optimum, optimum)
    assert result.stats["tasks"] > result.stats["failed_tasks"] > 0


@pytest.mark.usefixtures("impatient")
@pytest.mark.parametrize(
    ("engine", "shape", "name"),
    [("bb", (22, 5, 130, 14), "last_conflict"), ("cda", (10, 3, 35, 5), "minimization")],
)
def test_workers_do_without_what_is_disabled(engine, shape, name):
    def fired(disable):
        options, pool = Options(engine=engine, disable=disable), Unreliable(0)
        pool.submit = lambda *task: Unreliable.submit(pool, *task) or finished.append(pool.done[-1])
        finished, optimizer = [], partial(distributing.distribute, pool)
        Job(lambda _: max_csp(*shape), options, optimizer=optimizer).result()
        return sum(each.value.stats[name] for each in finished if not each.error)

    assert fired([]) > 0 == fired([name])
