"""No thread goes on computing after the call that started it."""

import re
import sys
import threading
import time
from contextlib import suppress
from itertools import count, repeat
from pathlib import Path
from types import SimpleNamespace

import pytest
from linear.test_engine import market_split
from support import calling, eventually

import ocsp
from ocsp.experiments.instances import max_csp
from ocsp.linear import cutting, highs
from ocsp.model.graph import walk
from ocsp.runtime import crew
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.run import Run
from ocsp.runtime.scheduler import Scheduler
from ocsp.runtime.settings import Settings
from ocsp.runtime.supervisor import Supervisor
from ocsp.solving.portfolio import ENGINES


@pytest.fixture(autouse=True)
def survivors(monkeypatch):
    """The threads that have been started since, and are alive. No wait for them is cut short."""
    monkeypatch.setattr(crew, "_GRACE", 60)
    monkeypatch.setattr(crew, "_PATIENCE", 0.005)
    before = set(threading.enumerate())
    return lambda: set(threading.enumerate()) - before


def endless(stop):
    """Stands for a pass over a huge model, which asks for the stop and never looks at its run."""

    def go_on(*_, **__):
        stop.set()
        walk(repeat(0), lambda _: ())

    return go_on


def sums():
    problem = ocsp.Problem()
    items = problem.array("x", 4, range(5))
    problem.hard(items.sum() >= 7)
    problem.minimize(items @ [3, 4, 5, 6])
    return problem


@pytest.mark.parametrize("engine", ENGINES)
def test_a_transformation_ends_with_the_call(engine, monkeypatch, survivors):
    monkeypatch.setattr("ocsp.transform.decomposition.walk", endless(stop := threading.Event()))
    result = ocsp.solve(sums(), engine=engine, stop=stop)
    assert (result.status, result.stopped, survivors()) == ("unknown", "interrupt", set())


@pytest.mark.parametrize(
    "ask",
    [
        lambda problem, stop: next(ocsp.solutions(problem, stop=stop)),
        lambda problem, stop: next(ocsp.plateaus(problem, stop=stop)),
        lambda problem, stop: ocsp.solve(problem, top=2, distance=2, stop=stop),
        lambda problem, stop: ocsp.Solver(problem).solve(stop=stop),
        lambda problem, stop: next(ocsp.front(problem, list(problem.variables[:2]), stop=stop)),
    ],
    ids=["solutions", "plateaus", "distance", "Solver", "front"],
)
def test_every_kind_of_question_ends_its_threads(ask, monkeypatch, survivors):
    problem, stop = sums(), threading.Event()
    monkeypatch.setattr("ocsp.transform.decomposition.walk", endless(stop))
    with suppress(ocsp.LimitReached):
        assert ask(problem, stop).stopped == "interrupt"
    assert stop.is_set()
    assert not survivors()


@pytest.mark.usefixtures("short_turns")
def test_an_engine_that_joined_later_ends_too(monkeypatch, survivors):
    monkeypatch.setattr("ocsp.local.search.build", endless(stop := threading.Event()))
    assert ocsp.solve(market_split(), jobs=2, stop=stop).stopped == "interrupt"
    assert not survivors()


def test_a_check_beside_the_search_ends_too(monkeypatch, survivors):
    monkeypatch.setattr("ocsp.solving.job._LAST_CHECK", 0)
    stop = threading.Event()
    monkeypatch.setattr("ocsp.runtime.scaled.ScaledProblem.checked", endless(stop))
    assert ocsp.solve(max_csp(60, 6, 700, 24), engine="bb", stop=stop).status == "unknown"
    assert not survivors()


def test_highs_ends_with_the_call(monkeypatch, survivors):
    stop = threading.Event()
    monkeypatch.setattr(cutting.BranchAndCut, "_report", lambda *_: stop.set())
    assert ocsp.solve(market_split(), engine="linear", stop=stop).stopped == "interrupt"
    assert not survivors()


def test_work_that_is_done_waits_for_the_threads_that_it_left(survivors):
    release, supervisor = threading.Event(), Supervisor(Run())
    started = []

    def work():
        started.append(crew.Crew.current().start(release.wait))
        return "answer"

    assert supervisor.call(work, watch=lambda: started and release.set()) == "answer"
    assert not survivors()


def test_an_answer_is_kept_if_only_the_threads_that_it_left_are_stopped(survivors):
    stop = threading.Event()

    def linger(worker):
        worker.join()
        endless(stop)()

    def work():
        worker = threading.current_thread()
        crew.Crew.current().start(lambda: linger(worker))
        return "answer"

    assert Supervisor(Run(), stop=stop).call(work) == "answer"
    assert not survivors()


def test_a_users_function_is_left_to_finish_and_does_not_hold_up_the_call(monkeypatch, survivors):
    monkeypatch.setattr(crew, "_GRACE", 0.05)
    stop, released, finished = threading.Event(), [], []

    def busy():
        stop.set()
        while not released:
            pass
        finished.append(True)
        endless(stop)()

    assert ocsp.solve(calling(busy), stop=stop).stopped == "interrupt"
    released.append(True)
    eventually(lambda: not survivors())
    assert finished


def test_highs_is_not_heard_once_its_own_time_is_up(monkeypatch):
    """Its limit may fall before the supervisor has stopped the run."""
    adapter, heard = highs.Highs(Settings(), Run()), []
    solver = adapter.api._Highs()
    highs.configure(solver, output_flag=False)
    monkeypatch.setattr(crew.Crew, "current", lambda: crew.Crew(time.monotonic() - 1))
    interrupt = adapter.api.cb.kCallbackMipInterrupt
    with pytest.raises(ocsp.LimitReached, match="time limit"):
        adapter.solve(solver, interrupt, heard.append)
    assert not heard
    assert solver.getOptionValue("time_limit")[1] < 1


def test_a_solver_is_right_after_being_abandoned_anywhere():
    problem = max_csp(6, 3, 12, 5)
    assumed = {problem.variables[0].name: 1}
    right = ocsp.solve(problem, assume=assumed).cost, ocsp.solve(problem).cost
    for last in (round(1.3**power) for power in count(12)):
        solver, calls = ocsp.Solver(problem, engine="cda", jobs=1), count()

        def abandon(frame, event, _, calls=calls, last=last):
            module = frame.f_globals["__name__"]
            is_safe = module.startswith("ocsp.") and not module.startswith(crew._SHIELDED)
            if event == "call" and is_safe and next(calls) == last:
                raise crew.Abandoned

        threading.settrace(abandon)
        try:
            with suppress(crew.Abandoned):
                solver.solve(assume=assumed)
        finally:
            threading.settrace(None)
        assert (solver.solve(assume=assumed).cost, solver.solve().cost) == right
        if next(calls) <= last:
            break
    assert last > 1000


def test_every_module_with_a_lock_is_shielded():
    root = Path(ocsp.__file__).parent
    locking = [
        ".".join(path.relative_to(root.parent).with_suffix("").parts)
        for path in root.rglob("*.py")
        if re.search(r"threading\.(R?Lock|Condition|Semaphore)", path.read_text("utf-8"))
    ]
    assert "ocsp.runtime.bounds" in locking
    assert [module for module in locking if not module.startswith(crew._SHIELDED)] == []


def test_a_thread_that_has_just_left_our_code_is_spared(monkeypatch):
    team, finished, current_frames = crew.Crew(), [], sys._current_frames
    entered, release = threading.Event(), threading.Event()

    def foreign(_):
        entered.set()
        release.wait()
        finished.append(True)
        return ()

    def as_a_moment_ago():
        monkeypatch.setattr(sys, "_current_frames", current_frames)
        frame = current_frames()[member.ident]
        while not frame.f_globals["__name__"].startswith("ocsp."):
            frame = frame.f_back
        return {member.ident: frame}

    team.start(lambda: walk([0], foreign))
    entered.wait()
    (member,) = team._members
    monkeypatch.setattr(sys, "_current_frames", as_a_moment_ago)
    is_raised = member.abandon()
    release.set()
    assert (team.wait(60), is_raised, finished) == (True, False, [True])


def test_the_scheduler_hears_of_an_engine_that_is_abandoned_as_it_leaves(monkeypatch):
    engines = [SimpleNamespace(search=lambda *_: None) for _ in range(2)]
    scheduler, team = Scheduler(engines, Bounds(), Run(), cores=1), crew.Crew()
    last, changed, waiting = scheduler._tasks[1], scheduler._changed, threading.Event()
    scheduler._stop()

    def wait_for_it():
        with changed:
            waiting.set()
            changed.wait_for(lambda: last.is_done)

    def abandoned(_):
        raise crew.Abandoned

    monkeypatch.setattr(Bounds, "closed", property(abandoned))
    team.start(wait_for_it)
    waiting.wait()
    team.start(lambda: scheduler._perform(last))
    assert team.wait(20)
