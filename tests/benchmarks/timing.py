"""Times a command as a whole process, with the peak memory of it and its children."""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass

import psutil


@dataclass(frozen=True)
class Timed:
    seconds: float
    megabytes: float
    answer: dict


def timed_ecs(*arguments):
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as output:
        command = [sys.executable, "-m", "ecs_core", *map(str, arguments), "--json", "--confirm"]
        started, peak = time.perf_counter(), 0
        process = psutil.Popen(command, cwd=folder, stdout=output, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
            time.sleep(0.03)
        seconds = time.perf_counter() - started
        output.seek(0)
        return Timed(seconds, peak / 1e6, json.load(output))
