"""Several engines on the same bounds, until those are closed.

Each engine has a thread, which keeps its code free of pauses, but runs only while it holds a
core. Cores change hands when an engine reports to its run, and go by the engines' shares. With
one core the effort is the work that engines count, so that a run repeats exactly. With more it
cannot repeat anyway, and the effort is the time for which a core was held.
"""

import math
import threading
from collections.abc import Sequence
from functools import partial

from ocsp.model.errors import LimitReached
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.crew import Crew
from ocsp.runtime.engine import Declined, Engine
from ocsp.runtime.run import Run
from ocsp.runtime.shares import shares_of
from ocsp.runtime.task import Task

_HEAD_START = 12_000_000  # most easy problems are done by then, with no second engine to set up
_TIMED_HEAD_START = 25_000_000  # since setting up counts as little work
_TURN = 20_000_000
_LEAST_SETUP = 15_000_000
_DELAY = 4  # times the work of setting up the engines before
_LULL = 500_000_000  # for the first two engines to themselves
_PATIENCE = 200_000_000  # for a first solution, before any finder joins
_FIRST_TRY = 600_000_000
_MEMORY = 1_000_000_000  # the effort over which past usage fades
_FAVOUR = 1.2
_ASSISTANCE = 50_000_000  # work at a time
_NAP = 0.01  # seconds
_OVER = "the search is over"


class Scheduler:
    """The first engine starts alone. The others join once it has had a head start, or is done."""

    def __init__(self, engines: Sequence[Engine], bounds: Bounds, run: Run, cores: int) -> None:
        self._bounds, self._run, self._cores = bounds, run, cores
        self._tasks = [Task(e, run, self._end_turn) for e in [*engines, *[None] * (cores - 1)]]
        for task in self._tasks:
            task.on_work = self._spend if task.engine else self._look
            task.is_metered = run.is_metered or (cores == 1 and len(engines) > 1)
        self._effort = 0  # of all engines
        self._setups = 0  # as estimated, of those that have joined the first
        self._started: set[Task] = set()  # those with a thread of their own
        self._errors: list[BaseException] = []
        self._changed = threading.Condition()
        self.finisher: Engine | None = None
        """The first prover that came to the end of its search with the bounds closed."""

    @property
    def leader(self) -> Engine | None:
        """The engine that was the last to raise the lower bound."""
        task = max(self._tasks, key=lambda task: task.raised_at)
        return task.engine if task.raised_at else None

    def run(self) -> None:
        """Return when the bounds are closed, or when no engine has more to give."""
        first = self._tasks[0]
        first.has_joined = True
        first.begin_turn(_HEAD_START, _TIMED_HEAD_START if self._cores > 1 else math.inf)
        with self._run.interrupting(self._stop):
            self._run.check()
            self._perform(first)
            with self._changed:
                self._changed.wait_for(lambda: all(task.is_done for task in self._started))
        if not self._bounds.closed:
            self._run.check()
        # One engine's lack of memory is no loss if another has finished.
        for error in self._errors:
            if not self._bounds.closed or not isinstance(error, LimitReached | MemoryError):
                raise error

    def _perform(self, task: Task) -> None:
        try:
            self._await_core(task)
            task.check()
            if task.engine:
                task.engine.search(self._bounds.observed(task), task)
                if self._bounds.closed and task.engine.proves:
                    self.finisher = self.finisher or task.engine
            else:
                self._assist(task)
        except Declined:
            pass
        except BaseException as error:
            if not task.stopped:
                self._errors.append(error)
            if not isinstance(error, LimitReached | MemoryError):
                self._stop()
        with self._changed:
            task.is_done, task.has_core = True, False
            self._changed.notify_all()  # at once, since the calls below may raise `Abandoned`
            is_over = self._bounds.closed or not any(each.proves for each in self._engines())
            if not is_over and not task.stopped:
                self._give_out_cores()
        if is_over:
            self._stop()

    def _assist(self, run: Run) -> None:
        while True:
            helped = next(filter(None, (each.assistance for each in self._engines())), None)
            if not helped or helped(run, _ASSISTANCE) < _ASSISTANCE:
                with self._changed:
                    self._changed.wait_for(lambda: run.stopped, _NAP)
                run.spend(_TURN + 1)

    def _engines(self) -> list[Engine]:
        return [task.engine for task in self._tasks if task.engine and not task.is_done]

    def _spend(self, work: int) -> None:
        self._run.spend(work)
        self._look(work)

    def _look(self, _: int) -> None:
        if self._bounds.closed:
            self._stop()

    def _end_turn(self, task: Task) -> None:
        with self._changed:
            effort = task.end_turn(is_timed=self._cores > 1)
            self._effort += effort if task.engine else 0
            for each in self._tasks:
                each.usage *= math.exp(-effort / _MEMORY)
            self._give_out_cores()
        self._await_core(task)

    def _admit(self) -> None:
        """One at a time, and each in its order unless it is not due."""
        live = {t: t.engine for t in self._tasks if t.engine and not t.is_done}
        joined = [task for task, engine in live.items() if task.has_joined and engine.is_ready]
        if any(self._is_urgent(task) for task in joined):
            return
        for place, (task, engine) in enumerate(live.items()):
            can_join = not task.has_joined and self._can_run(engine)
            if can_join and (not joined or self._effort >= self._delay(engine, place)):
                task.has_joined = True
                self._setups += _LEAST_SETUP + engine.setup_work
                shares = self._shares()
                # It goes next, but does not make up for the time before it joined.
                pace = min((each.usage / (shares[each] or 1e-9) for each in joined), default=0)
                task.usage = pace * shares[task] - _TURN / 2
                return

    def _delay(self, engine: Engine, place: int) -> int:
        """Setting up takes the interpreter from the others, so it gets a fraction of the effort."""
        delay = _DELAY * self._setups + 2 * engine.setup_work + _LULL * (place > 1)
        is_needed = not engine.proves and self._bounds.best is None
        return min(delay, _PATIENCE) if is_needed else delay

    def _is_urgent(self, task: Task) -> bool:
        """Whether it is a finder on its first try for a first solution."""
        is_finder = task.engine is not None and not task.engine.proves
        return is_finder and self._bounds.best is None and task.record.work < _FIRST_TRY

    def _can_run(self, engine: Engine) -> bool:
        return engine.is_ready and not (engine.improves_only and self._bounds.best is None)

    def _shares(self) -> dict[Task, float]:
        """Of the tasks that may run now. Assistants get what the engines leave."""
        live = [task for task in self._tasks if not task.is_done]
        engines = {t.engine: t for t in live if t.engine and t.has_joined}
        earned = shares_of({e: task.record for e, task in engines.items()}, self._bounds.ceiling)
        shares = {engines[engine]: share for engine, share in earned.items()}
        shares |= {task: 1 for task in shares if self._is_urgent(task)}
        spare = self._cores - (len(shares) if self._effort < _LULL else sum(shares.values()))
        wanted = max((share for engine, share in earned.items() if engine.assistance), default=0)
        for task in live:
            if not task.engine:
                shares[task] = max(0, min(spare, 1)) * wanted
                spare -= 1
        if len(shares) > 2:  # the most promising one keeps a core, however many others there are
            first = max(shares, key=shares.__getitem__)
            shares[first] = max(shares[first], _FAVOUR * (sum(shares.values()) - shares[first]))
        return shares

    def _give_out_cores(self) -> None:
        """To those that have had least for their share."""
        self._admit()
        shares = self._shares()
        waiting = [task for task in shares if not task.has_core]
        waiting.sort(key=lambda task: (task.usage + _TURN / 2) / (shares[task] or 1e-9))
        for task in waiting[: self._cores - sum(task.has_core for task in self._tasks)]:
            task.begin_turn(_TURN, _TURN if self._cores > 1 else math.inf)
        for task in self._tasks[1:]:
            if task.has_core and task not in self._started:
                self._started.add(task)
                Crew.current().start(partial(self._perform, task))
        self._changed.notify_all()

    def _await_core(self, task: Task) -> None:
        with self._changed:
            self._changed.wait_for(lambda: task.has_core or task.stopped)

    def _stop(self) -> None:
        for task in self._tasks:
            task.stop(_OVER)
        with self._changed:
            self._changed.notify_all()
