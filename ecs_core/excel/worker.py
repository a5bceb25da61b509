"""The background run. It never imports xlwings, and ends when its workbook or its Excel does."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ecs_core.excel.job import Job, Process, State

if TYPE_CHECKING:
    from ecs_core.cells.grid import Book

_BEAT_S = 0.25
_STDERR = 2


@dataclass(frozen=True)
class Order:
    book: Book
    task: str
    excel: Process


def launch(job: Job, order: Order) -> None:
    """Start the worker, detached.

    It inherits no handle of the caller's, because Excel waits until RunPython lets go of its log.
    """
    job.put("order", order)
    job.post(State.RUNNING, "Starting")
    detached: dict[str, Any] = {"start_new_session": True}
    if sys.platform == "win32":
        detached = {"creationflags": subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP}
    command = [sys.executable, "-P", "-c", "from ecs_core.excel.worker import main; main()", str(job.folder)]
    # The worker opens its own log. On Windows a venv's launcher would hold an inherited one, and block its removal.
    job.log.touch()
    streams: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    process = subprocess.Popen(command, cwd=tempfile.gettempdir(), **streams, **detached)
    job.put("worker", Process.of(process.pid))


class _Heartbeat(threading.Thread):
    def __init__(self, job: Job, excel: Process) -> None:
        super().__init__(daemon=True)
        self._job, self._excel, self._started_at = job, excel, time.monotonic()
        self.text = "Starting"
        self.cancel, self.finished = threading.Event(), threading.Event()

    def run(self) -> None:
        while True:
            self.leave_if_unwanted()
            if self._job.is_cancelled:
                self.cancel.set()
            doing = "Cancelling" if self.cancel.is_set() else self.text
            try:
                self._job.post(State.RUNNING, f"{doing} ({time.monotonic() - self._started_at:.0f} s)")
            except OSError:
                self.leave_if_unwanted()
            if self.finished.wait(_BEAT_S):
                return

    def leave_if_unwanted(self) -> None:
        if self._job.is_abandoned or not self._excel.is_alive:
            # Windows will not delete the log while it is open.
            _send_errors_to(Path(os.devnull))
            self._job.remove()
            os._exit(0)


def _send_errors_to(path: Path) -> None:
    with path.open("wb") as file:
        os.dup2(file.fileno(), _STDERR)


def main() -> None:
    job = Job(Path(sys.argv[1]))
    _send_errors_to(job.log)
    order: Order = job.get("order")
    heartbeat = _Heartbeat(job, order.excel)
    heartbeat.start()
    try:
        job.put("delivery", _work(job, order, heartbeat))
    finally:
        heartbeat.finished.set()
        heartbeat.join()
    heartbeat.leave_if_unwanted()
    job.post(State.READY, "Writing the results")


def _work(job: Job, order: Order, heartbeat: _Heartbeat) -> object:
    # These are imported here, so that the heartbeat does not wait for the solver to load.
    from ecs_core._api.loading import Loaded
    from ecs_core._api.running import run
    from ecs_core._api.studying import run_study
    from ecs_core.case.problems import EcsError
    from ecs_core.excel import outcomes
    from ecs_core.preprocess.period import Task
    from ecs_core.sheets.reading.study import read_study
    from ecs_core.studies.workers import Workers

    def show(progress: object) -> None:
        heartbeat.text = str(progress)

    try:
        loaded = Loaded.of(read_study(order.book))
        with Workers(None, show, heartbeat.cancel) as workers:
            answer = (
                run_study(loaded, None, (), {}, workers)
                if order.task == "study"
                else run(loaded, Task(order.task), on_progress=show, cancel=heartbeat.cancel)
            )
    except EcsError as error:
        return outcomes.failed(error, order.book)
    heartbeat.text = "Laying out the results"
    job.put("spare", answer.file_sheets())
    return outcomes.solved(answer)
