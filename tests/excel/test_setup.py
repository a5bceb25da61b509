import sys
from pathlib import Path

import pytest
import xlwings

from ecs_core.excel import setup
from tests.excel import uno_engine
from tests.support.command import ecs
from tests.support.running_office import needs_uno

OTHERS = b'"SHOW CONSOLE","True"\r\n"PYTHONPATH","C:\\caf\xe9"\r\n'


def test_without_excel_it_says_what_works(monkeypatch):
    monkeypatch.setattr(xlwings.engines, "active", None)
    monkeypatch.setattr(sys, "platform", "linux")
    run = ecs("setup")
    assert run.exit_code == 0
    assert "LibreOffice" in run.stdout
    assert "needs Excel" in ecs("design", "--live").stderr


def test_a_moved_interpreter_is_named_and_other_settings_are_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "platform", "linux")
    config = tmp_path / "xlwings.conf"
    config.write_bytes(b'"INTERPRETER_WIN","C:\\gone\\python.exe"\r\n' + OTHERS)
    assert "has moved or gone" in setup.point_at_this_python(config).words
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
def test_setup_installs_the_add_in_and_tries_a_button(excel, home):
    run = ecs("setup")
    assert run.exit_code == 0, run.stdout
    assert "The Check button works" in run.stdout
    assert (home / "XLSTART" / "xlwings.xlam").read_bytes() == (
        Path(xlwings.__file__).parent / "addin/xlwings.xlam"
    ).read_bytes()
    assert sys.executable in (home / ".xlwings" / "xlwings.conf").read_text()


@needs_uno
def test_setup_says_what_is_still_wrong(excel, home):
    book = home / "book.xlsm"
    book.touch()
    Path(f"{book}:Zone.Identifier").write_text("[ZoneTransfer]\nZoneId=3\n")
    (home / "xlwings.conf").write_text('"INTERPRETER_WIN","elsewhere"\n')
    (excel.temp / "no-interpreter").touch()
    run = ecs("setup", book)
    assert run.exit_code == 1
    assert all(words in run.stdout for words in ("tick Unblock", "another Python", "Python did not start", "--live"))


@needs_uno
def test_excel_that_does_not_start(excel, monkeypatch):
    def fail(*_, **__):
        raise OSError("Invalid class string")

    monkeypatch.setattr(uno_engine.Apps, "add", fail)
    run = ecs("setup")
    assert (run.exit_code, "Excel is not installed" in run.stdout) == (1, True)
