"""How long the worker takes from Cancel to having results ready: python -m tests.benchmarks.cancel"""

import os
import tempfile
import time
from pathlib import Path

from ecs_core.excel.job import Job, Process
from ecs_core.excel.worker import Order, launch
from tests.excel.workbooks import endless_study


def seconds_to_cancel(book, after_s):
    with tempfile.TemporaryDirectory() as folder:
        job = Job(Path(folder))
        launch(job, Order(book, "design", Process.of(os.getpid())))
        time.sleep(after_s)
        (job.folder / "cancel").touch()
        started = time.perf_counter()
        while not (job.folder / "status").read_text().startswith("ready"):
            time.sleep(0.02)
        return time.perf_counter() - started, job.get("delivery").status


if __name__ == "__main__":
    for after_s in (1, 3, 6, 12):
        seconds, status = seconds_to_cancel(endless_study(), after_s)
        print(f"Cancel after {after_s} s took {seconds:.1f} s. {status}")
