"""Cores go to engines by their shares, and whatever an engine does ends in order."""

import math

import pytest

from ocsp import LimitReached
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.engine import Declined, Engine
from ocsp.runtime.run import Run
from ocsp.runtime.scheduler import Scheduler

STEP = 10_000_000


class Worker(Engine):
    """Closes the bounds after so many steps, or raises `error` then."""

    def __init__(self, log, steps=math.inf, share=1, error=None, floors=()):
        self.log, self.steps, self._share, self.error, self.floors = (
            log,
            steps,
            share,
            error,
            floors,
        )

    def share(self, record):
        return self._share

    def search(self, bounds, run):
        for floor in self.floors:
            bounds.raise_floor(floor)
        while self.log.count(self) < self.steps:
            self.log.append(self)
            run.spend(STEP)
        if self.error:
            raise self.error
        bounds.raise_floor(math.inf)


def run(engines, cores=1):
    Scheduler(engines, bounds := Bounds(), Run(), cores).run()
    return bounds


@pytest.mark.parametrize("share", [1, 0.5, 0.25])
def test_one_core_is_shared_in_proportion(share):
    log = []
    run(engines := [Worker(log, 400), Worker(log, share=share)])
    assert log.count(engines[1]) == pytest.approx(400 * share, rel=0.05)


@pytest.mark.parametrize("cores", [1, 2])
def test_an_easy_problem_never_starts_a_second_engine(cores):
    log = []
    assert run([first := Worker(log, 1), Worker(log)], cores).closed
    assert log == [first]


@pytest.mark.parametrize("cores", [1, 2, 3])
@pytest.mark.parametrize("error", [Declined(), MemoryError(), LimitReached("memory limit")])
def test_an_engine_that_gives_up_leaves_the_others_running(cores, error):
    assert run(
        [Worker([], 0, error=error), Worker([], 5, error=error), Worker([], 50)], cores
    ).closed


@pytest.mark.parametrize("cores", [1, 2])
def test_a_fault_in_any_engine_ends_them_all(cores):
    with pytest.raises(ZeroDivisionError):
        run([Worker([]), Worker([], 5, error=ZeroDivisionError())], cores)


def test_engines_that_cannot_prove_do_not_go_on_alone():
    heuristic = Worker([])
    heuristic.proves = False
    assert not run([Worker([], 5, error=Declined()), heuristic]).closed


def test_a_budget_ends_the_block_and_leaves_the_leader():
    engines, outer = [Worker([], floors=[1]), Worker([], floors=[2])], Run()
    with outer.limited(30 * STEP) as limited:
        scheduler = Scheduler(engines, Bounds(), limited, 1)
        scheduler.run()
        pytest.fail("neither engine ever ends")
    assert (scheduler.leader, outer.work, outer.stopped) == (engines[1], 31 * STEP, None)
