"""Headless LibreOffice, as an independent spreadsheet."""

import os
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import openpyxl
import pytest

_ON_WINDOWS = Path(os.environ.get("PROGRAMFILES", ""), "LibreOffice", "program")
SOFFICE = shutil.which("soffice") or shutil.which("soffice", path=_ON_WINDOWS)

needs_office = pytest.mark.skipif(SOFFICE is None, reason="LibreOffice is not installed, and this test needs it")


@cache
def _profile():
    """Each process of tests keeps one, since LibreOffice takes seconds to fill a new one."""
    return tempfile.TemporaryDirectory()


def convert(paths, folder, to="xlsx"):
    """Open workbooks in LibreOffice and save them into `folder`. Returns the new paths."""
    command = [SOFFICE, f"-env:UserInstallation={Path(_profile().name).as_uri()}", "--headless", "--convert-to", to]
    subprocess.run([*command, "--outdir", folder, *paths], check=True, capture_output=True, timeout=600)
    return [Path(folder, f"{Path(path).stem}.{to}") for path in paths]


def recalculated(path, folder, *edits):
    """The values that LibreOffice works out from nothing, once for each edit: a dict of {(sheet, cell): value}.

    openpyxl drops every cached value as it saves, so LibreOffice has only the formulas to go by.
    """
    copies = []
    for number, edit in enumerate(edits or [{}]):
        book = openpyxl.load_workbook(path)
        for (sheet, cell), value in edit.items():
            book[sheet][cell] = value
        copies.append(Path(folder, f"edit {number}.xlsx"))
        book.save(copies[-1])
    return [openpyxl.load_workbook(each, data_only=True) for each in convert(copies, Path(folder, "recalculated"))]


def disagreements(path, worked_out):
    """Each formula of a workbook whose cached value is not what LibreOffice worked out. Also returns their number."""
    formulas, cached = openpyxl.load_workbook(path), openpyxl.load_workbook(path, data_only=True)
    found, count = [], 0
    for sheet in formulas:
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"):
            ours, theirs = (book[sheet.title][cell.coordinate] for book in (cached, worked_out))
            count += 1
            if theirs.data_type == "e" or not _same(ours.value, theirs.value):
                found.append((sheet.title, cell.coordinate, cell.value, ours.value, theirs.value))
    return found, count


def _same(ours, theirs):
    if isinstance(ours, int | float) and isinstance(theirs, int | float):
        return ours == pytest.approx(theirs, rel=1e-9, abs=1e-7)
    return (ours or None) == (theirs or None)
