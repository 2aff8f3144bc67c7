"""Several engines on the same bounds, until those are closed.

Each engine has a thread, which keeps its code free of pauses, but runs only while it holds a
core. Cores change hands when work is reported, and go by the engines' shares. That is counted
work, so with one core a run repeats exactly.
"""

import threading
from collections.abc import Sequence
from functools import partial

from ocsp.model.errors import LimitReached
from ocsp.runtime.bounds import Bounds, Weight
from ocsp.runtime.engine import Declined, Engine, Record
from ocsp.runtime.run import Run

_HEAD_START = 12_000_000  # most easy problems are done by then, with no second engine to set up
_TURN = 30_000_000
_ASSISTANCE = 50_000_000  # work at a time
_NAP = 0.01  # seconds
_OVER = "the search is over"


class _Task:
    """An engine or, if that is None, an assistant to whichever engine can use one."""

    def __init__(self, engine: Engine | None, tasks: Sequence["_Task"], run: Run) -> None:
        self.engine, self._tasks, self.run = engine, tasks, run
        self.record = Record()
        self.credit = 0.0  # the work that it is owed
        self.turn = 0  # the work that it may do before it can lose its core
        self.has_core = self.is_done = self.has_raised = False

    def raised_floor(self, old: Weight, new: Weight) -> None:
        self.has_raised = True
        for task in self._tasks:
            task.record.trails = task is not self

    def lowered_ceiling(self, old: Weight, new: Weight) -> None:
        pass


class Scheduler:
    """The first engine starts alone. The others join once it has had a head start, or is done."""

    def __init__(self, engines: Sequence[Engine], bounds: Bounds, run: Run, cores: int) -> None:
        self._bounds, self._run, self._cores = bounds, run, cores
        self._tasks: list[_Task] = []
        for place, engine in enumerate([*engines, *[None] * (cores - 1)]):
            is_metered = run.is_metered or (cores == 1 and len(engines) > 1)
            own_run = Run(run.stats, partial(self._spend, place), is_metered)
            self._tasks.append(_Task(engine, self._tasks, own_run))
        self._threads: list[threading.Thread] = []
        self._errors: list[BaseException] = []
        self._changed = threading.Condition()

    @property
    def leader(self) -> Engine | None:
        """The engine that was the last to raise the lower bound."""
        ahead = [task.engine for task in self._tasks if task.has_raised and not task.record.trails]
        return next(iter(ahead), None)

    def run(self) -> None:
        """Return when the bounds are closed, or when no engine has more to give."""
        first = self._tasks[0]
        first.has_core, first.turn = True, _HEAD_START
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
            if task.engine:
                task.engine.search(self._bounds.observed(task), task.run)
            else:
                self._assist(task.run)
        except Declined:
            pass
        except BaseException as error:
            if not task.run.stopped:
                self._errors.append(error)
            if not isinstance(error, LimitReached | MemoryError):
                self._stop()
        with self._changed:
            task.is_done, task.has_core = True, False
            provers = (t for t in self._tasks if t.engine and t.engine.proves and not t.is_done)
            is_over = self._bounds.closed or not any(provers)
            if not is_over and not task.run.stopped:
                self._give_out_cores()
        if is_over:
            self._stop()

    def _assist(self, run: Run) -> None:
        while True:
            helped = next(filter(None, (each.assistance for each in self._engines())), None)
            if not helped or helped(run, _ASSISTANCE) < _ASSISTANCE:
                with self._changed:
                    self._changed.wait_for(lambda: run.stopped, _NAP)
                run.spend(round(_NAP * 1e9))

    def _engines(self) -> list[Engine]:
        return [task.engine for task in self._tasks if task.engine and not task.is_done]

    def _spend(self, place: int, work: int) -> None:
        task = self._tasks[place]
        if task.engine:
            self._run.spend(work)
        if self._bounds.closed:
            self._stop()
            return
        task.record.work += work
        task.turn -= work
        if task.turn >= 0:
            return
        with self._changed:
            self._charge(task, (_TURN if self._threads else _HEAD_START) - task.turn)
            task.has_core = False
            self._give_out_cores()
        self._await_core(task)

    def _shares(self) -> dict[_Task, float]:
        """Assistants get what the engines leave."""
        live = [task for task in self._tasks if not task.is_done]
        shares = {task: task.engine.share(task.record) for task in live if task.engine}
        spare = self._cores - sum(shares.values())
        is_wanted = any(engine.assistance for engine in self._engines())
        for task in live:
            if not task.engine:
                shares[task] = max(0, min(spare, 1)) * is_wanted
                spare -= 1
        return shares

    def _charge(self, spender: _Task, work: int) -> None:
        """Each task is owed its share of all the work that is done, but cannot save up much."""
        shares = self._shares()
        total = sum(shares.values()) or 1
        spender.credit -= work * (shares[spender] > 0)
        for task, share in shares.items():
            task.credit = min(task.credit + work * share / total, 2 * _TURN)

    def _give_out_cores(self) -> None:
        shares = self._shares()
        waiting = [task for task in shares if not task.has_core]
        waiting.sort(key=lambda task: (shares[task] > 0, task.credit), reverse=True)
        for task in waiting[: self._cores - (len(shares) - len(waiting))]:
            task.has_core, task.turn = True, _TURN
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
            self._changed.wait_for(lambda: task.has_core or task.run.stopped)
        task.run.check()

    def _stop(self) -> None:
        for task in self._tasks:
            task.run.stop(_OVER)
        with self._changed:
            self._changed.notify_all()
