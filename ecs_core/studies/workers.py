"""Spreads work over this computer's processes, or over a Dask cluster."""

from __future__ import annotations

import os
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack, suppress
from itertools import islice
from typing import Any, Self, TypeVar

import psutil

from ecs_core.case.problems import EcsError
from ecs_core.solve.monitor import Progress

Order = TypeVar("Order")
Answer = TypeVar("Answer")
_POLL_S = 0.1
_CONNECT_S = 15
# Windows cannot wait on many more processes than this at once.
_MOST_PROCESSES = 60
# So many orders are enough to keep every worker busy, and few enough that memory does not grow with the batch.
_WAITING_A_WORKER = 3


class Workers:
    def __init__(
        self,
        scheduler: str | None = None,
        on_progress: Callable[[Progress], None] | None = None,
        cancel: threading.Event | None = None,
    ) -> None:
        self._scheduler, self._on_progress = scheduler, on_progress
        self.cancel = cancel or threading.Event()
        self._closing, self._began = ExitStack(), time.monotonic()
        self._executor: Any = None
        self._count = self._done = self._ordered = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.close()

    def each(
        self, work: Callable[[Order], Answer], orders: Iterable[Order], count: int, lost: Callable[[Order, str], Answer]
    ) -> Iterator[Answer]:
        """Yield the answers as they come, until a cancel or Ctrl-C. `lost` answers for work that raised or died."""
        self._ordered += count
        waiting: dict[Future[Answer], tuple[Order, object]] = {}
        orders = iter(orders)
        while not self.cancel.is_set():
            try:
                for order in islice(orders, _WAITING_A_WORKER * max(self._count, 1) - len(waiting)):
                    waiting[self._submit(work, order)] = order, self._executor
                if not waiting:
                    return
                self.report("Working")
                for future in wait(waiting, _POLL_S, FIRST_COMPLETED).done:
                    (order, executor), error = waiting.pop(future), future.exception()
                    self._done += 1
                    if error and not self._scheduler and executor is self._executor and _is_broken(error):
                        self._executor = None
                    yield lost(order, f"The run failed: {type(error).__name__}: {error}") if error else future.result()
            except KeyboardInterrupt:
                self.cancel.set()

    def report(self, stage: str) -> None:
        if self._on_progress:
            self._on_progress(Progress(stage, time.monotonic() - self._began, runs=(self._done, self._ordered)))

    def _submit(self, work: Callable[[Order], Answer], order: Order) -> Future[Answer]:
        if self._executor is None:
            self._executor = self._cluster(self._scheduler) if self._scheduler else self._processes()
        future: Future[Answer] = self._executor.submit(work, order)
        return future

    def _processes(self) -> Any:
        """A pool from loky, whose workers do not run the caller's script again, as Python's own do on Windows."""
        import loky

        self._count = min(loky.cpu_count(), _MOST_PROCESSES)
        executor = loky.ProcessPoolExecutor(self._count, initializer=_set_up_worker, initargs=(os.getpid(),))
        self._closing.callback(executor.shutdown, kill_workers=True)
        return executor

    def _cluster(self, address: str) -> Any:
        try:
            from distributed import Client
        except ImportError:
            raise EcsError('A cluster needs Dask. Install it with: pip install "ecs-tool[cluster]"') from None
        try:
            client = Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise EcsError(f"No Dask scheduler answers at {address} ({error}).") from None
        self._closing.callback(client.close)
        self._count = sum(client.nthreads().values())
        return client.get_executor(pure=False)


def _is_broken(error: BaseException) -> bool:
    from loky import BrokenProcessPool

    return isinstance(error, BrokenProcessPool)


def _set_up_worker(parent: int) -> None:
    """Ctrl-C is the parent's to handle, and a worker ends when its parent does."""

    def watch() -> None:
        with suppress(psutil.Error):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
