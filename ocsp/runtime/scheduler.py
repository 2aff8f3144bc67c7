"""Several engines on the same bounds, until those are closed.

Each engine has a thread, which keeps its code free of pauses, but runs only while it holds a
core. Cores change hands when an engine reports to its run, and go by the engines' shares. With
one core the effort is the work that engines count, so that a run repeats exactly. With more it
cannot repeat anyway, and the effort is the time for which a core was held.
"""

import math
import threading
import time
from collections.abc import Callable, Sequence

from ocsp.model.errors import LimitReached
from ocsp.runtime.bounds import Bounds, Weight
from ocsp.runtime.engine import Declined, Engine, Record
from ocsp.runtime.run import Run
from ocsp.runtime.shares import shares_of

_HEAD_START = 12_000_000  # most easy problems are done by then, with no second engine to set up
_LONGEST_HEAD_START = 100_000_000  # in time, for an engine whose setting up counts as no work
_TURN = 30_000_000
_ASSISTANCE = 50_000_000  # work at a time
_NAP = 0.01  # seconds
_OVER = "the search is over"


class _Task(Run):
    """The run of an engine or, if that is None, of an assistant to whichever can use one."""

    def __init__(
        self, engine: Engine | None, outer: Run, end_turn: Callable[["_Task"], None]
    ) -> None:
        super().__init__(outer.stats)
        self.engine, self._end_turn = engine, end_turn
        self.record = Record()
        self.credit = 0.0  # the effort that it is owed
        self.has_core = self.is_done = False
        self.raised_at = 0  # when it last raised the shared floor
        self._began, self._last_work, self._last_time = (0, 0), math.inf, math.inf

    def begin_turn(self, work: float, nanoseconds: float) -> None:
        """It ends after either."""
        self.has_core, self._began = True, (self.work, time.perf_counter_ns())
        self._last_work, self._last_time = self.work + work, self._began[1] + nanoseconds

    def effort(self, is_timed: bool) -> int:
        """Of this turn."""
        return time.perf_counter_ns() - self._began[1] if is_timed else self.work - self._began[0]

    def check(self) -> None:
        is_due = self.work > self._last_work or time.perf_counter_ns() > self._last_time
        if is_due and not self.stopped:
            self._end_turn(self)
        super().check()

    def claimed_floor(self, floor: Weight, is_highest: bool) -> None:
        self.record.note_floor(floor)
        if is_highest:
            self.raised_at = time.perf_counter_ns()

    def found_solution(self) -> None:
        self.record.solved_at = self.record.work


class Scheduler:
    """The first engine starts alone. The others join once it has had a head start, or is done."""

    def __init__(self, engines: Sequence[Engine], bounds: Bounds, run: Run, cores: int) -> None:
        self._bounds, self._run, self._cores = bounds, run, cores
        self._tasks = [_Task(e, run, self._end_turn) for e in [*engines, *[None] * (cores - 1)]]
        for task in self._tasks:
            task.on_work = self._spend if task.engine else self._look
            task.is_metered = run.is_metered or (cores == 1 and len(engines) > 1)
        self._effort = 0  # of all engines
        self._threads: list[threading.Thread] = []
        self._errors: list[BaseException] = []
        self._changed = threading.Condition()

    @property
    def leader(self) -> Engine | None:
        """The engine that was the last to raise the lower bound."""
        task = max(self._tasks, key=lambda task: task.raised_at)
        return task.engine if task.raised_at else None

    def run(self) -> None:
        """Return when the bounds are closed, or when no engine has more to give."""
        first = self._tasks[0]
        first.begin_turn(_HEAD_START, _LONGEST_HEAD_START if self._cores > 1 else math.inf)
        with self._run.interrupting(self._stop):
            self._run.check()
            self._perform(first)
            for thread in self._threads:
                thread.join()
        if not self._bounds.closed:
            self._run.check()
        # One engine's lack of memory is no loss if another has finished.
        for error in self._errors:
            if not self._bounds.closed or not isinstance(error, LimitReached | MemoryError):
                raise error

    def _perform(self, task: _Task) -> None:
        try:
            self._await_core(task)
            task.check()
            if task.engine:
                task.engine.search(self._bounds.observed(task), task)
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

    def _end_turn(self, task: _Task) -> None:
        with self._changed:
            effort = task.effort(is_timed=self._cores > 1)
            task.record.work += effort
            self._effort += effort if task.engine else 0
            self._charge(task, effort)
            task.has_core = False
            self._give_out_cores()
        self._await_core(task)

    def _shares(self) -> dict[_Task, float]:
        """Of the tasks that may run now. Assistants get what the engines leave."""
        live = [task for task in self._tasks if not task.is_done]
        engines = {task: task.engine for task in live if task.engine}
        due = max(self._effort, min((engine.delay for engine in engines.values()), default=0))
        records = {e: task.record for task, e in engines.items() if e.delay <= due}
        earned = shares_of(records, self._bounds.ceiling)
        shares = {task: earned[engine] for task, engine in engines.items() if engine in earned}
        spare = self._cores - sum(shares.values())
        wanted = max((share for engine, share in earned.items() if engine.assistance), default=0)
        for task in live:
            if not task.engine:
                shares[task] = max(0, min(spare, 1)) * wanted
                spare -= 1
        return shares

    def _charge(self, spender: _Task, effort: int) -> None:
        """Each task is owed its share of all the effort that is made, but cannot save up much."""
        shares = self._shares()
        total = sum(shares.values()) or 1
        spender.credit -= effort * (shares.get(spender, 0) > 0)
        for task, share in shares.items():
            task.credit = min(task.credit + effort * share / total, 2 * _TURN)

    def _give_out_cores(self) -> None:
        shares = self._shares()
        waiting = [task for task in shares if not task.has_core]
        waiting.sort(key=lambda task: (shares[task] > 0, task.credit), reverse=True)
        for task in waiting[: self._cores - sum(task.has_core for task in self._tasks)]:
            task.begin_turn(_TURN, _TURN if self._cores > 1 else math.inf)
        if not self._threads:
            self._threads += [
                threading.Thread(target=self._perform, args=(task,), daemon=True)
                for task in self._tasks[1:]
            ]
            for thread in self._threads:
                thread.start()
        self._changed.notify_all()

    def _await_core(self, task: _Task) -> None:
        with self._changed:
            self._changed.wait_for(lambda: task.has_core or task.stopped)

    def _stop(self) -> None:
        for task in self._tasks:
            task.stop(_OVER)
        with self._changed:
            self._changed.notify_all()
