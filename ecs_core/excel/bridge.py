"""Finds the open workbook."""

from __future__ import annotations

import sys
import unicodedata
from pathlib import Path, PureWindowsPath
from typing import Any

import xlwings

from ecs_core.case.problems import EcsError, InputError, Problem, Source, unknown

if windows_engine := sys.modules.get("xlwings._xlwindows"):
    # As Python exits, and in App.quit, this would kill every Excel that has no workbook window, whoever started it.
    windows_engine.Apps.cleanup = staticmethod(lambda: None)


def folder_for_excel() -> Path | None:
    """Excel on a Mac asks for leave to open a file from anywhere else. None means any temporary folder."""
    return Path("~/Library/Containers/com.microsoft.Excel/Data").expanduser() if sys.platform == "darwin" else None


def has_excel_engine() -> bool:
    """xlwings drives Excel on Windows and on a Mac. Its other engines need a licence."""
    return xlwings.engines.active is not None and xlwings.engines.active.type == "desktop"


def calling_book(name: str) -> Any:
    """The workbook whose button was clicked. Never by its full name, which fails on OneDrive and SharePoint."""
    try:
        return xlwings.Book.caller().app.books[name]
    # xlwings cuts the caller's name at any "=", and then fails in a way that depends on the platform.
    except Exception:
        return open_book(name)


def open_book(name: str | None) -> Any:
    """An open workbook by its file's name; with None, the active one."""
    if not has_excel_engine():
        raise EcsError("--live needs Excel, on Windows or a Mac. Without it, give the workbook's file and no --live.")
    apps = [app for app in xlwings.apps if len(app.books)]
    if not apps:
        raise EcsError("No workbook is open in Excel. Open yours, and try again.")
    if name is None:
        return apps[0].books.active
    books = [(book.name, app) for app in apps for book in app.books]
    wanted = _plain(PureWindowsPath(name).name)
    # Fetched again by name: on a Mac a listed workbook is only a position, which moves when another is closed.
    found = [app.books[title] for title, app in books if wanted in (_plain(title), _plain(PureWindowsPath(title).stem))]
    if len(found) > 1:
        raise EcsError(f'Several open workbooks are called "{name}". Close all but one.')
    if not found:
        raise InputError([Problem(Source(), unknown("open workbook", name, (title for title, _ in books)))])
    return found[0]


def _plain(name: str) -> str:
    """A Mac may store an accent apart from its letter."""
    return unicodedata.normalize("NFC", name).casefold()
