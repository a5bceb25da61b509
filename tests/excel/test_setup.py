import getpass
import sys
import threading
from pathlib import Path

import pytest
import xlwings

from ecs_core.excel.bridge import open_book
from ecs_core.excel.setup import configuration, report, run, solvers
from ecs_core.excel.setup.comparison import differences
from ecs_core.excel.setup.steps import Step
from tests.excel import uno_engine
from tests.excel import workbooks as wb
from tests.excel.conftest import in_modes
from tests.support.command import ecs, ecs_json
from tests.support.running_office import needs_uno

OTHERS = b'"SHOW CONSOLE","True"\r\n"PYTHONPATH","C:\\caf\xe9"\r\n'
REPORT = "ECS setup report.txt"


@pytest.fixture(autouse=True)
def _documents(tmp_path, monkeypatch):
    monkeypatch.setattr(report, "documents_folder", lambda: tmp_path)


@pytest.fixture
def no_excel(monkeypatch):
    monkeypatch.setattr(xlwings.engines, "active", None)
    monkeypatch.setattr(sys, "platform", "linux")


@pytest.fixture
def solvers_unproven(monkeypatch):
    """This saves the child process, for tests of what comes after it."""

    def leave_the_trial_book(folder):
        wb.harrogate(folder / solvers.TRIAL_BOOK)
        return []

    monkeypatch.setattr(run, "prove_solvers", leave_the_trial_book)


def test_without_excel_it_designs_harrogate_and_says_what_works(no_excel, tmp_path):
    done = ecs("setup")
    assert done.exit_code == 0
    assert all(words in done.stdout for words in ("GLOP and SCIP", "Harrogate is designed, at a total cost of 1,9"))
    assert "LibreOffice" in done.stdout
    assert "ortools 9." in (tmp_path / REPORT).read_text(encoding="utf-8")
    assert "needs Excel" in ecs("design", "--live").stderr


@pytest.mark.parametrize("failure", ["raise ImportError('DLL load failed')", "import os; os._exit(5)"])
def test_a_solver_that_cannot_load_is_found(failure, no_excel, tmp_path, monkeypatch):
    (tmp_path / "ortools.py").write_text(failure)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    done = ecs("setup")
    assert (done.exit_code, "The solver GLOP does not work" in done.stdout) == (1, True)
    assert "The child process ended with code" in (tmp_path / REPORT).read_text(encoding="utf-8")


def test_the_report_names_neither_the_user_nor_their_folders_and_workbook(tmp_path):
    book = Path("Client Ltd", "Secret site.xlsm")
    lines = (
        r"C:\Users\Jürgen Müller\OneDrive - Firm\xlwings.xlam failed.",
        r"\\server\Firm\x.py failed.",
        "/Users/Müller/Firm/y.py failed.",
        str(Path.home() / "Firm" / "z.py"),
        f"There is no file {book}. {getpass.getuser()} has {book.name} in {Path.home()}.",
    )
    words = "\n".join(lines)
    text = report.save_report([Step(False, words, details=words)], book).read_text(encoding="utf-8")
    assert not [each for each in ("Müller", "Firm", "Client", "Secret", getpass.getuser()) if each in text]
    assert all(each in text for each in ("xlwings.xlam failed", "x.py failed", "y.py failed"))


def test_a_moved_interpreter_is_named_and_other_settings_are_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "platform", "linux")
    config = tmp_path / "xlwings.conf"
    config.write_bytes(b'"INTERPRETER_WIN","C:\\gone\\python.exe"\r\n' + OTHERS)
    assert "has moved or gone" in configuration.point_at_this_python(config).words
    assert config.read_bytes() == OTHERS + f'"INTERPRETER_WIN","{sys.executable}"\r\n'.encode()


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setattr(xlwings, "USER_CONFIG_FILE", str(tmp_path / ".xlwings" / "xlwings.conf"))
    monkeypatch.setattr(uno_engine.App, "startup_path", str(tmp_path / "XLSTART"))
    # LibreOffice cannot run the real add-in, and has the stand-in open already.
    really_open = uno_engine.Books.open
    monkeypatch.setattr(
        uno_engine.Books, "open", lambda books, path, *_: path.endswith(".xlam") or really_open(books, path)
    )
    return tmp_path


@needs_uno
@in_modes("busy-german")
@pytest.mark.slow
def test_setup_installs_the_add_in_and_follows_the_checklist(excel, home):
    done = ecs("setup")
    assert done.exit_code == 0, (home / REPORT).read_text(encoding="utf-8")
    assert all(
        f"OK: The {name} button" in done.stdout for name in ("Check", "Design", "Cancel", "Import series", "New study")
    )
    assert (xlwings.apps.impl[0].documents, excel.folders(), excel.workers()) == ([], [], [])
    assert (home / "XLSTART" / "xlwings.xlam").read_bytes() == (
        Path(xlwings.__file__).parent / "addin/xlwings.xlam"
    ).read_bytes()
    assert sys.executable in (home / ".xlwings" / "xlwings.conf").read_text()


@needs_uno
@in_modes("german")
def test_setup_says_what_is_still_wrong(excel, home, solvers_unproven):
    book = home / "book.xlsm"
    book.touch()
    Path(f"{book}:Zone.Identifier").write_text("[ZoneTransfer]\nZoneId=3\n")
    (home / "xlwings.conf").write_text('"INTERPRETER_WIN","elsewhere"\n')
    (excel.temp / "no-interpreter").touch()
    done = ecs("setup", book)
    assert done.exit_code == 1
    assert all(words in done.stdout for words in ("tick Unblock", "another Python", "Python did not start", "--live"))


@needs_uno
@in_modes("english")
def test_excel_that_does_not_start(excel, monkeypatch, solvers_unproven):
    def fail(*_, **__):
        raise OSError("Invalid class string")

    monkeypatch.setattr(uno_engine.Apps, "add", fail)
    done = ecs("setup")
    assert (done.exit_code, "Excel is not installed" in done.stdout) == (1, True)


@needs_uno
@in_modes("english")
def test_a_hidden_dialog_does_not_hold_setup_for_ever(excel, home, monkeypatch, solvers_unproven):
    killed = threading.Event()

    def wait_at_a_dialog(*_):
        killed.wait()
        raise OSError("The remote procedure call failed.")

    monkeypatch.setattr(run, "install_add_in", wait_at_a_dialog)
    monkeypatch.setattr(run, "_EXCEL_LIMIT_S", 5.0)
    monkeypatch.setattr(uno_engine.App, "kill", lambda _: killed.set())
    done = ecs("setup")
    assert (done.exit_code, "waiting at a dialog" in done.stdout, killed.is_set()) == (1, True, True)


@needs_uno
@in_modes("english")
@pytest.mark.slow
def test_the_comparison_finds_a_wrong_cell_and_a_wrong_chart(excel, tmp_path):
    path = wb.harrogate(tmp_path / "book.xlsm")
    document, from_file = excel.open(path), Path(ecs_json("simulate", path)["output"])
    ecs_json("simulate", "--live")
    book = open_book("book.xlsm")
    wb.summary(document, wb.TOTAL_COST).Value = 5
    book.sheets["Summary"].charts[0].set_source_data(book.sheets["Chart data"].range("A6:C9"), plot_by="columns")
    found = differences(book, from_file)
    assert found[0].startswith("Summary!F3 is WHAT IF")
    assert found[1].startswith("Summary!B7 is 5, and not ")
    assert [each for each in found if each.startswith("The chart")] == [found[-1]]
