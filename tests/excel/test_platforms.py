"""What differs on Windows and on a Mac, and needs no spreadsheet."""

import subprocess
import sys
from types import SimpleNamespace

from ecs_core.excel.job import Job
from ecs_core.excel.reader import read_open_book
from ecs_core.sheets.grid import Fault


def test_a_mac_shows_an_error_only_in_the_text(monkeypatch):
    missing = object()
    values, texts = [[missing, "#1"], [0.5, ""]], [["#SPILL!", "#1"], ["###", ""]]
    block = SimpleNamespace(
        options=lambda ndim: SimpleNamespace(value=[[None, "#1"], [0.5, None]]),
        api=SimpleNamespace(
            value2=SimpleNamespace(get=lambda: values), string_value=SimpleNamespace(get=lambda: texts)
        ),
        number_format="General",
    )
    sheet = SimpleNamespace(
        name="Fuels", used_range=SimpleNamespace(row=1, column=1, shape=(2, 2)), range=lambda _: block
    )
    monkeypatch.setattr(sys, "platform", "darwin")
    book = read_open_book(SimpleNamespace(name="book.xlsm", sheets=[sheet]))
    assert book.grids[0].rows == [[Fault("#SPILL!"), "#1"], [0.5]]


def test_results_are_fetched_only_once(tmp_path):
    assert [Job(tmp_path).claim() for _ in range(2)] == [True, False]


def test_a_worker_that_crashes_leaves_its_last_words(tmp_path):
    command = [sys.executable, "-c", "from ecs_core.excel.worker import main; main()", tmp_path]
    assert subprocess.run(command).returncode == 1
    assert "Traceback" in Job(tmp_path).log.read_text()
