"""Segmenting, counting and merging on Dask, which does all the scheduling and retrying."""

from __future__ import annotations

import logging
import pkgutil
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import numpy as np

from pinyin_lm import __version__
from pinyin_lm.counts.runs import count_run, merge_in_memory
from pinyin_lm.errors import InputError, missing_extra
from pinyin_lm.files.arrays import Array
from pinyin_lm.files.output import temporary_folder
from pinyin_lm.files.processes import script_hidden
from pinyin_lm.files.reading import Path
from pinyin_lm.text.symbols import END_ID, START_ID

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 60
_NUDGE_SECONDS = 2
_TOKENS_PER_PARTITION = 8_000_000
_LEAST_PARTITIONS = 8


def _partitioned_run(block: Array, order: int, size: int, bounds: Array) -> list[Array]:
    """Sentences, or unsorted rows, as one sorted run cut at the first columns in `bounds`."""
    rows = count_run(block, order, size)
    return [part.copy() for part in np.split(rows, np.searchsorted(rows[:, 0], bounds))]


def _part(parts: list[Array], number: int) -> Array:
    return parts[number]


class Cluster:
    """A connection to a scheduler."""

    def __init__(self, client: Any) -> None:
        self._client = client

    @property
    def threads(self) -> int:
        return max(sum(self._client.nthreads().values()), 1)

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """The arguments travel in the task, so the scheduler can run it again if a worker dies."""
        return self._client.submit(function, *arguments, pure=False)

    def sorted_rows(
        self, blocks: Iterable[Array], order: int, word_counts: Array
    ) -> Iterator[Array]:
        """The rows of all the blocks, merged.

        Each partition is a range of words, merged by itself.
        """
        shares = word_counts.astype(np.float64)
        shares[START_ID] = shares[END_ID]
        count = max(_LEAST_PARTITIONS, int(shares.sum()) // _TOKENS_PER_PARTITION)
        bounds = np.unique(
            np.searchsorted(np.cumsum(shares), np.arange(1, count) * shares.sum() / count)
        )
        partitions: list[list[Any]] = [[] for _ in range(len(bounds) + 1)]
        for block in blocks:
            run = self.submit(_partitioned_run, block, order, len(word_counts), bounds)
            for number, parts in enumerate(partitions):
                parts.append(self.submit(_part, run, number))
        merges = [self.submit(merge_in_memory, parts) for parts in partitions]
        run = parts = partitions = []  # Dask frees what no future refers to
        while merges:
            yield merges.pop(0).result()


@contextmanager
def connect(address: str, jobs: int, folder: Path | None) -> Iterator[Cluster]:
    """To the scheduler at `address`, or for "local" to a new cluster that only this machine can
    reach.
    """
    try:
        import distributed
    except ImportError:
        raise missing_extra("--scheduler", "cluster") from None
    for name in ("distributed", "distributed.client", "tornado"):  # Dask gives each its own level
        logging.getLogger(name).setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", "Sending large graph")  # `submit` means to
    with ExitStack() as stack:
        target: Any = address
        if address == "local":
            with script_hidden():
                target = stack.enter_context(
                    distributed.LocalCluster(
                        n_workers=jobs,
                        threads_per_worker=1,
                        host="127.0.0.1",
                        dashboard_address=None,
                        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                        silence_logs=logging.CRITICAL,
                        local_directory=stack.enter_context(temporary_folder(folder)),
                    )
                )
        try:
            client = stack.enter_context(
                distributed.Client(target, timeout=_CONNECT_SECONDS, set_as_default=False)
            )
            client.wait_for_workers(1, _WORKER_SECONDS)
        except (OSError, ValueError, distributed.TimeoutError) as error:
            raise InputError(
                f"{address}: no Dask scheduler with a worker "
                f"answers there ({type(error).__name__}); "
                "start them, or use --scheduler local"
            ) from None
        try:
            _check_versions(client, address)
            with _nudging(client):
                yield Cluster(client)
        except InputError:
            raise
        except Exception as error:
            # What a lost scheduler raises depends on the call, and on the version of Dask.
            if client.status != "running":
                raise InputError(
                    f"{address}: the scheduler went away; start it and run this again"
                ) from None
            if not isinstance(error, (distributed.KilledWorker, CancelledError, ImportError)):
                raise
            raise InputError(
                f"{address}: the cluster could not finish ({type(error).__name__}); "
                "check that every worker has this version of pinyin-lm, and memory enough"
            ) from None


@contextmanager
def _nudging(client: Any) -> Iterator[None]:
    """Send an empty task now and then, so that the scheduler looks at its queue.

    It does so only when a task ends or is released. If a worker dies while the others wait for its
    data, their tasks are withdrawn, and those that would make the data again stay queued forever.
    """
    stop = threading.Event()

    def nudge() -> None:
        while not stop.wait(_NUDGE_SECONDS):
            with suppress(Exception):  # the main thread reports a lost scheduler
                client.submit(int, pure=False).release()

    thread = threading.Thread(target=nudge, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def _check_versions(client: Any, address: str) -> None:
    """A worker dies of a task that it cannot unpickle, and the scheduler unpickles them too."""
    # The function travels by name, so it has to be one that every machine has.
    question = pkgutil.resolve_name, "pinyin_lm:__version__"
    answers = client.run(*question, on_error="return")
    versions = {f"the worker {worker}": answer for worker, answer in answers.items()}
    try:
        versions["the scheduler"] = client.run_on_scheduler(*question)
    except ImportError as error:
        versions["the scheduler"] = error
    for machine, version in versions.items():
        # A worker that has just gone gives an OSError, and Dask does without it.
        if isinstance(version, (str, ImportError)) and version != __version__:
            found = f"pinyin-lm {version}" if isinstance(version, str) else "no working pinyin-lm"
            raise InputError(
                f"{address}: {machine} has {found}; "
                f"install version {__version__} there, and start it again"
            )
