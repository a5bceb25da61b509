"""The xlwings add-in, its settings, and the settings of Excel and Windows that can block a click."""

from __future__ import annotations

import csv
import io
import locale
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

import xlwings

from ecs_core.excel.setup.steps import USE_LIVE, Step
from ecs_core.sheets.saving.disk import save_whole

ADD_IN = "xlwings.xlam"


def install_add_in(target: Path) -> Step:
    source = Path(xlwings.__file__).parent / "addin" / ADD_IN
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
    """Each line of an xlwings.conf file, as its cells and as its bytes.

    The VBA reads the file in the system's own code page.
    """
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


def what_blocks_a_click(excel_version: object, book: Path | None) -> Iterator[Step]:
    """What would stop a click, although Excel lets a program run the same macro."""
    if _macros_forbidden(str(excel_version)):
        advice = "Allow them under File, Options, Trust Center, or ask whoever looks after this computer."
        yield Step(False, f"Excel is set to block these macros. {advice} {USE_LIVE}")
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
    """Whether Excel is set to block our macros.

    VBAWarnings of 3 allows only signed macros, and 4 none. A firm's policy comes before the user's own choice.
    """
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
