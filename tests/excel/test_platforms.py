"""What differs on Windows and on a Mac, and needs no spreadsheet."""

import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from ecs_core.cells.grid import Fault
from ecs_core.excel import buttons, patience
from ecs_core.excel.delivery import delivery_of
from ecs_core.excel.job import Job, Process, to_hex
from ecs_core.excel.reader import read_open_book
from ecs_core.sheets.writing.description import Sheet
from tests.excel.modes import VBA_E_IGNORE, ComError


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


def test_an_excel_that_stays_busy_is_given_up_on(monkeypatch):
    def refuse():
        raise ComError(None, VBA_E_IGNORE)

    monkeypatch.setattr(patience, "_PATIENCE_S", 0.01)
    with pytest.raises(patience.BusyError, match="Finish editing the cell"):
        patience.patiently(refuse)


# On Windows click keeps the console's handle from its import, and dup2 closes that handle.
AS_ON_A_WINDOWS_CONSOLE = """
import os, sys, click.utils
closed, really = [], os.dup2
os.dup2 = lambda *pair: closed.append(pair) or really(*pair)

class Console:
    def write(self, text):
        if closed:
            raise OSError("Windows error: 6")
        sys.stdout.write(text)
    def flush(self): pass

click.utils._default_text_stdout = Console
from ecs_core.cli import main
try:
    main(["design", "--example", "harrogate", "--scenario", "2b"])
finally:
    assert closed
"""


def test_the_answer_is_printed_although_the_solver_has_closed_the_consoles_handle(tmp_path):
    done = subprocess.run([sys.executable, "-c", AS_ON_A_WINDOWS_CONSOLE], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "Total cost" in done.stdout


def test_results_are_rescued_from_a_workbook_that_cannot_be_found(tmp_path, monkeypatch):
    def renamed(name):
        raise KeyError(name)

    monkeypatch.setattr(buttons, "calling_book", renamed)
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    job, sheets = Job(tmp_path / "run"), [Sheet("Summary", "#000000")]
    job.folder.mkdir()
    for name, thing in {"worker": Process(1, 0.0), "delivery": delivery_of(sheets, ""), "spare": sheets}.items():
        job.put(name, thing)
    buttons.press("finish", to_hex(str(job.folder)), to_hex("book.xlsm"))
    assert (tmp_path / "ECS results.xlsx").exists()
