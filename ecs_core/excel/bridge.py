"""Finds the open workbook."""

from __future__ import annotations

import os
import sys
import unicodedata
from pathlib import Path, PureWindowsPath
from typing import Any

import platformdirs
import xlwings

from ecs_core.case.problems import EcsError, InputError, Problem, Source, unknown
from ecs_core.excel.patience import Patient, patiently

if windows_engine := sys.modules.get("xlwings._xlwindows"):
    # As Python exits, and in App.quit, this would kill every Excel that has no workbook window, whoever started it.
    windows_engine.Apps.cleanup = staticmethod(lambda: None)
    # Otherwise xlwings repeats some refused calls for ever, and takes None for the answer to others.
    windows_engine.N_COM_ATTEMPTS = 1  # type: ignore[attr-defined]


def folder_for_excel() -> Path | None:
    """A folder from which Excel opens files without asking for leave.

    Only a Mac needs one; None means that any temporary folder will do.
    """
    return Path("~/Library/Containers/com.microsoft.Excel/Data").expanduser() if sys.platform == "darwin" else None


def documents_folder() -> Path:
    """The user's Documents folder, wherever OneDrive has moved it, or the home folder if that takes no files."""
    folder = platformdirs.user_documents_path()
    return folder if _takes_files(folder) else Path.home()


def folder_beside(book: Any) -> Path:
    """The workbook's folder, or Documents if it has none that is fit to keep a study in."""
    try:
        folder = Path(book.fullname).parent
    # xlwings cannot always find the folder of a workbook on OneDrive or SharePoint.
    except Exception:
        return documents_folder()
    # A workbook that was opened from an e-mail or a zip file lies in a folder that Windows empties.
    is_fleeting = sys.platform == "win32" and folder.is_relative_to(platformdirs.user_data_path())
    return folder if folder.is_absolute() and not is_fleeting and _takes_files(folder) else documents_folder()


def _takes_files(folder: Path) -> bool:
    """Whether a file can be written in the folder. Only a trial tells, since on Windows os.access allows any folder."""
    probe = folder / f".ecs-{os.getpid()}.tmp"
    try:
        probe.touch()
        probe.unlink()
    except OSError:
        return False
    return True


def has_excel_engine() -> bool:
    """Whether xlwings can drive Excel, as it can on Windows and on a Mac. Its other engines need a licence."""
    return xlwings.engines.active is not None and xlwings.engines.active.type == "desktop"


def calling_book(name: str) -> Any:
    """The workbook whose button was clicked. It is not sought by its path, which fails on OneDrive and SharePoint."""
    try:
        return patiently(xlwings.Book.caller).app.books[name]
    # xlwings cuts the caller's name at any "=", and then fails in a way that depends on the platform.
    except Exception:
        return open_book(name)


def open_book(name: str | None) -> Any:
    """The open workbook with this file name, or the active one if `name` is None."""
    if not has_excel_engine():
        raise EcsError("--live needs Excel, on Windows or a Mac. Without it, give the workbook's file and no --live.")
    books = [(book.name, app) for app in Patient(xlwings.apps) for book in app.books]
    if not books:
        raise EcsError("No workbook is open in Excel. Open yours, and try again.")
    if name is None:
        _, foremost_app = books[0]
        return foremost_app.books.active
    wanted = _plain(PureWindowsPath(name).name)
    # It is fetched by name, because on a Mac a listed workbook is a position, which moves when one is closed.
    found = [app.books[title] for title, app in books if wanted in (_plain(title), _plain(PureWindowsPath(title).stem))]
    if len(found) > 1:
        raise EcsError(f'Several open workbooks are called "{name}". Close all but one.')
    if not found:
        raise InputError([Problem(Source(), unknown("open workbook", name, (title for title, _ in books)))])
    return found[0]


def _plain(name: str) -> str:
    """The form in which file names are compared. A Mac may store an accent apart from its letter."""
    return unicodedata.normalize("NFC", name).casefold()
