"""Spreading a stream of work over the cores, in order and in bounded memory.

`threads.in_order` serves a list of tasks that release Python's lock. This serves a command's input,
which may be tiny or endless, and may wait for an answer.
"""

from __future__ import annotations

import sys
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from pinyin_lm.errors import InputError

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

Item = TypeVar("Item")
Task = TypeVar("Task")
Result = TypeVar("Result")

# The first tasks are done in the caller, for so many seconds. That shows how long a task takes, and
# builds the tables that workers inherit.
WARM_UP_SECONDS = 0.1
# Later tasks are held until they come to so many seconds. Less would not repay the workers' start.
WORTHWHILE_SECONDS = 0.8
# Under way at a time. It bounds the memory, and keeps workers busy while the caller reads on.
_TASKS_PER_JOB = 4
_MOST_HELD = 200  # tasks, in case the last task of the warm-up was unusually short

WORKER_KILLED = "a worker was killed, perhaps for its memory; try --jobs 1"

_INHERITED_WORK: dict[int, Callable[[Any], Any]] = {}


class _Outcome(NamedTuple):
    result: Any
    warnings: list[Warning | str]  # of a forked worker, for the caller to give in their turn


class Workers(Generic[Task, Result]):
    """Does `work` on up to `jobs` cores. Use it in a `with` block.

    Where it is safe, the workers are forked, so only tasks and results need be pickled. Elsewhere
    they are threads, as they are for work that `releases_lock` nearly all the time.
    """

    def __init__(
        self,
        work: Callable[[Task], Result],
        jobs: int,
        *,
        releases_lock: bool = False,
    ) -> None:
        self._work = work
        self._jobs = jobs
        self._releases_lock = releases_lock
        self._task_seconds = 0.0
        self._warm_up_left = WARM_UP_SECONDS
        self._held: deque[Task] = deque()
        self._pool: Executor | None = None
        self._under_way: deque[Future[_Outcome]] = deque()

    def __enter__(self) -> Workers[Task, Result]:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
        _INHERITED_WORK.pop(id(self), None)

    def put(self, task: Task) -> Iterator[Result]:
        """Takes on a task, and gives the next results if enough tasks are under way."""
        if self._jobs == 1 or self._warm_up_left > 0:
            started = time.perf_counter()
            result = self._work(task)
            self._task_seconds = time.perf_counter() - started
            self._warm_up_left -= self._task_seconds
            yield result
            return
        self._held.append(task)
        is_worthwhile = len(self._held) * self._task_seconds >= WORTHWHILE_SECONDS
        if self._pool or is_worthwhile or len(self._held) >= _MOST_HELD:
            while self._held:
                self._under_way.append(self._submit(self._held.popleft()))
            yield from self._results(left=_TASKS_PER_JOB * self._jobs)

    def drain(self) -> Iterator[Result]:
        """All the results that have not been given yet."""
        held, self._held = self._held, deque()
        yield from map(self._work, held)
        yield from self._results(left=0)

    def results_of(self, tasks: Iterable[Task]) -> Iterator[Result]:
        """For tasks that never keep it waiting."""
        for task in tasks:
            yield from self.put(task)
        yield from self.drain()

    def _results(self, left: int) -> Iterator[Result]:
        while len(self._under_way) > left:
            try:
                outcome = self._outcome_of(self._under_way.popleft())
            except BaseException:
                self._under_way.clear()  # what follows a failed task would be out of place
                raise
            for warning in outcome.warnings:
                warnings.warn(warning, stacklevel=2)
            yield outcome.result

    @staticmethod
    def _outcome_of(future: Future[_Outcome]) -> _Outcome:
        from concurrent.futures import BrokenExecutor

        try:
            return future.result()
        except BrokenExecutor:
            raise InputError(WORKER_KILLED) from None

    def _submit(self, task: Task) -> Future[_Outcome]:
        from concurrent.futures import BrokenExecutor, Future

        self._pool = self._pool or self._new_pool()
        if id(self) not in _INHERITED_WORK:
            return self._pool.submit(lambda: _Outcome(self._work(task), []))
        try:
            return self._pool.submit(_do_inherited_work, id(self), task)
        except BrokenExecutor as error:
            failed: Future[_Outcome] = Future()
            failed.set_exception(error)
            return failed

    def _new_pool(self) -> Executor:
        # A fork copies only its own thread, so another thread's lock could stay taken for ever.
        if self._releases_lock or sys.platform != "linux" or threading.active_count() > 1:
            from concurrent.futures import ThreadPoolExecutor

            return ThreadPoolExecutor(self._jobs)
        from concurrent.futures import ProcessPoolExecutor
        from multiprocessing import get_context

        from pinyin_lm.files.processes import start_worker

        _INHERITED_WORK[id(self)] = self._work
        return ProcessPoolExecutor(self._jobs, get_context("fork"), start_worker)


def _do_inherited_work(key: int, task: Any) -> _Outcome:
    with warnings.catch_warnings(record=True) as caught:
        result = _INHERITED_WORK[key](task)
    return _Outcome(result, [each.message for each in caught])


class Batches(Generic[Item, Result]):
    """Gathers items into batches of `size` for `workers`, and hands each result to `deliver`.

    A batch is one task, unless `tasks_of` divides it. Use it in a `with` block. If that ends in an
    `InputError`, the items before it are answered.
    """

    def __init__(
        self,
        workers: Workers[Any, Result],
        size: int,
        deliver: Callable[[Result], object],
        tasks_of: Callable[[list[Item]], Iterable[object]] = lambda batch: [batch],
    ) -> None:
        self._workers = workers
        self._full_size = size
        self._deliver = deliver
        self._tasks_of = tasks_of
        self._items: list[Item] = []
        self._size = 0
        self._has_failed = False

    def __enter__(self) -> Batches[Item, Result]:
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        with self._workers:
            if error is None or (isinstance(error, InputError) and not self._has_failed):
                self.flush()

    def add(self, item: Item, size: int = 1) -> None:
        self._items.append(item)
        self._size += size
        if self._size >= self._full_size:
            self._pass_on()

    def flush(self) -> None:
        """Answers all that has been added."""
        if self._items:
            self._pass_on()
        self._deliver_all(self._workers.drain())

    def _pass_on(self) -> None:
        batch, self._items, self._size = self._items, [], 0
        for task in self._tasks_of(batch):
            self._deliver_all(self._workers.put(task))

    def _deliver_all(self, results: Iterator[Result]) -> None:
        try:
            for result in results:
                self._deliver(result)
        except InputError:
            self._has_failed = True
            raise
