"""`ecs setup`: installs the xlwings add-in, points it at this Python, and tries a button."""

from __future__ import annotations

import csv
import io
import locale
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xlwings

from ecs_core.excel.bridge import folder_for_excel, has_excel_engine
from ecs_core.sheets import names
from ecs_core.sheets.reading.study import read_study
from ecs_core.sheets.templates import example_book
from ecs_core.sheets.writing.macros import macro_workbook_bytes
from ecs_core.sheets.writing.saving import save_whole

_ADD_IN = "xlwings.xlam"
_TRIAL_S = 90
_NO_EXCEL_HERE = (
    "Excel does not run on this system, so there is nothing to set up. Everything else works: ecs new, ecs check, "
    "ecs design and ecs simulate, on workbooks that you can edit and read in LibreOffice. The buttons and --live "
    "need Excel on Windows or a Mac."
)
_USE_LIVE = "Until then, ecs design --live does the same with no macro."


@dataclass(frozen=True)
class Step:
    worked: bool
    words: str


def set_up(book: Path | None = None) -> Iterator[Step]:
    """`book` is a workbook whose buttons are meant to work."""
    if not has_excel_engine():
        is_desktop = sys.platform in ("win32", "darwin")
        yield Step(
            not is_desktop, "xlwings cannot reach Excel. Install ECS Tool again." if is_desktop else _NO_EXCEL_HERE
        )
        return
    try:
        # Excel on a Mac asks before it runs macros, even for a program, so it must be seen.
        app = xlwings.App(visible=sys.platform == "darwin")
    # COM and AppleScript each raise errors of their own.
    except Exception as error:
        yield Step(
            False, f"Excel is not installed, or did not start ({error}). The ecs commands work on files without it."
        )
        return
    try:
        add_in = Path(app.startup_path, _ADD_IN)
        steps = [_install_add_in(add_in), point_at_this_python(Path(xlwings.USER_CONFIG_FILE))]
        yield from steps
        yield from _blocks(app.version, book)
        if all(step.worked for step in steps):
            yield _try_a_button(app, add_in)
    finally:
        app.quit()


def _install_add_in(target: Path) -> Step:
    source = Path(xlwings.__file__).parent / "addin" / _ADD_IN
    try:
        if not target.exists() or target.read_bytes() != source.read_bytes():
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, target)
    except OSError as error:
        return Step(
            False,
            f"The xlwings add-in could not be put in {target.parent} ({error.strerror}). Close Excel, and try again.",
        )
    if sys.platform == "darwin":
        from xlwings.cli import runpython_install

        try:
            runpython_install(None)
        except OSError as error:
            return Step(False, f"xlwings' script could not be put in {error.filename} ({error.strerror}).")
    return Step(True, f"The xlwings add-in is in {target.parent}. Restart Excel if it is open.")


def _interpreter_key() -> str:
    return "INTERPRETER_MAC" if sys.platform == "darwin" else "INTERPRETER_WIN"


def _settings_in(path: Path) -> list[tuple[list[str], bytes]]:
    """Each line of an xlwings.conf file, read and as it is. The VBA reads it in the system's own code page."""
    lines = path.read_bytes().splitlines() if path.exists() else []
    texts = (line.decode(locale.getencoding(), "replace") for line in lines)
    return [([*next(csv.reader([text]), []), "", ""], line) for text, line in zip(texts, lines, strict=True)]


def point_at_this_python(config: Path) -> Step:
    """Changes one line of the user's xlwings settings, and leaves the others byte for byte."""
    try:
        key, settings = _interpreter_key(), _settings_in(config)
    # A Mac keeps the file in Excel's own folder, and asks whether the terminal may look there.
    except OSError as error:
        return Step(False, f"{config} could not be read ({error.strerror}).")
    before = next((cells[1] for cells, _ in settings if cells[0].upper() == key), "")
    ours = io.StringIO()
    csv.writer(ours, quoting=csv.QUOTE_ALL, lineterminator="").writerow([key, sys.executable])
    try:
        lines = [line for cells, line in settings if cells[0].upper() != key] + [
            ours.getvalue().encode(locale.getencoding())
        ]
        config.parent.mkdir(parents=True, exist_ok=True)
        save_whole(config, b"".join(line + (b"\n" if sys.platform == "darwin" else b"\r\n") for line in lines))
    except UnicodeEncodeError:
        return Step(False, f"Excel cannot read the letters in {sys.executable}. Install ECS Tool in a plainer folder.")
    except OSError as error:
        return Step(False, f"{config} could not be written ({error.strerror}).")
    if sys.platform == "darwin" and " " in sys.executable:
        return Step(
            False, f"On a Mac, xlwings cannot start {sys.executable}. Install ECS Tool in a path without spaces."
        )
    if before in ("", sys.executable):
        return Step(True, f"xlwings uses this Python: {sys.executable}")
    was = "which has moved or gone" if not shutil.which(before) else "and so will your other xlwings workbooks"
    return Step(True, f"xlwings now uses {sys.executable}, in place of {before}, {was}.")


def _blocks(excel_version: object, book: Path | None) -> Iterator[Step]:
    """What would stop a click, although Excel lets a program run the same macro."""
    if _macros_forbidden(str(excel_version)):
        advice = "Allow them under File, Options, Trust Center, or ask whoever looks after this computer."
        yield Step(False, f"Excel is set to block these macros. {advice} {_USE_LIVE}")
    if book is None:
        return
    if not book.exists():
        yield Step(False, f"There is no file {book}.")
    if is_marked_as_downloaded(book):
        advice = "Right-click it, choose Properties, and tick Unblock."
        yield Step(False, f"Windows blocks the macros of {book.name}, because it was downloaded. {advice}")
    nearer = book.parent / "xlwings.conf"
    if any(cells[0].upper() == _interpreter_key() and cells[1] != sys.executable for cells, _ in _settings_in(nearer)):
        yield Step(False, f"{nearer} points {book.name} at another Python. Remove its {_interpreter_key()} line.")


def is_marked_as_downloaded(book: Path) -> bool:
    try:
        mark = Path(f"{book}:Zone.Identifier").read_text(errors="replace")
    except OSError:
        return False
    return "ZoneId=3" in mark or "ZoneId=4" in mark


def _macros_forbidden(version: str) -> bool:
    """VBAWarnings of 3 allows only signed macros, and 4 none. A firm's policy comes before the user's own choice."""
    if sys.platform == "win32":
        import winreg

        for branch in ("Software\\Policies", "Software"):
            try:
                key = f"{branch}\\Microsoft\\Office\\{version.split('.')[0]}.0\\Excel\\Security"
                with winreg.OpenKey(winreg.HKEY_CURRENT_USER, key) as security:
                    return winreg.QueryValueEx(security, "VBAWarnings")[0] in (3, 4)
            except OSError:
                continue
    return False


def _try_a_button(app: Any, add_in: Path) -> Step:
    with tempfile.TemporaryDirectory(dir=folder_for_excel(), ignore_cleanup_errors=True) as folder:
        path = Path(folder, "ECS_trial.xlsm")
        path.write_bytes(macro_workbook_bytes(read_study(example_book("harrogate"))))
        try:
            # An Excel that a program starts does not load its add-ins.
            app.books.open(add_in)
            book = app.books.open(path)
            try:
                book.macro("EcsTrial")()
                status = _status_after_a_check(book)
            finally:
                book.close()
        except Exception as error:
            return Step(False, f"Excel would not run the workbook's macro ({error}). It may block macros. {_USE_LIVE}")
    if "no problems" in status:
        return Step(True, "The Check button works: Excel started Python, which read and wrote a trial workbook.")
    return Step(
        False, f"The Check button did not work. {status} Some firms forbid Excel to start programs. {_USE_LIVE}"
    )


def _status_after_a_check(book: Any) -> str:
    deadline = time.monotonic() + _TRIAL_S
    while time.monotonic() < deadline:
        if (status := str(book.sheets[names.START].range(names.STATUS_CELL).value)) != names.NOT_RUN:
            return status
        time.sleep(0.3)
    return "Python did not answer."
