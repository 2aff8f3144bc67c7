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

    setup_work = 0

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
    """The second in the order of promise starts with half a share."""
    log = []
    run(engines := [Worker(log, 400), Worker(log, share=share)])
    assert log.count(engines[1]) == pytest.approx(200 * share, rel=0.1)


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


class Rising(Worker):
    """Raises its own bound by so much at each step, under a ceiling that it never reaches."""

    def __init__(self, log, floor, pace):
        super().__init__(log)
        self.floor, self.pace = floor, pace

    def search(self, bounds, run):
        bounds.offer(10**6, [])
        while True:
            self.log.append(self)
            self.floor += self.pace
            bounds.raise_floor(self.floor)
            run.spend(STEP)


def steps_of(engines, log):
    with Run().limited(2000 * STEP) as limited:
        Scheduler(engines, Bounds(), limited, 1).run()
    return [log.count(engine) for engine in engines]


def test_a_moving_bound_earns_more_than_a_higher_one_that_has_stalled():
    log = []
    stalled, moving = steps_of([Rising(log, 600_000, 0), Rising(log, 0, 300)], log)
    assert 100 < stalled < moving / 2


@pytest.mark.parametrize(("pace", "least", "most"), [(400, 60, 300), (0, 800, 1100)])
def test_a_finder_that_finds_nothing_fades_unless_the_bound_has_stalled(pace, least, most):
    finder = Worker(log := [])
    finder.proves = False
    assert least < steps_of([Rising(log, 0, pace), finder], log)[1] < most


def test_an_engine_waits_twice_its_setup_unless_it_is_the_last():
    late = Worker(log := [], 1)
    late.setup_work = 50 * STEP
    run([early := Worker(log), late])
    assert 100 <= log.count(early) < 110
    late.log = []
    assert run([Worker([], 0, error=Declined()), late]).closed


def test_the_first_two_have_a_lull_unless_a_solution_is_wanting():
    def steps_before(is_prover):
        third = Worker(log := [], 1)
        third.proves = is_prover
        run([Worker(log), Worker(log), third])
        return log.index(third)

    assert 20 <= steps_before(is_prover=False) < 25 < 50 < steps_before(is_prover=True) < 60
