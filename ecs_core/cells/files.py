"""Reads the cells of a workbook file. The file is never saved."""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import fromstring

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.datetime import to_excel

from ecs_core.case.problems import InputError, Problem, Source
from ecs_core.cells import names, sizes
from ecs_core.cells.grid import Book, Grid, input_sheet_called, is_our_page
from ecs_core.cells.sheet_xml import read_cells, shared_texts

OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"
_SAVE_AS = "Open it in Excel and save it as an Excel Workbook (.xlsx)."


def refusal(path: Path, message: str) -> InputError:
    return InputError([Problem(Source(path.name), message)])


def read_bytes(path: Path) -> bytes:
    try:
        sizes.check_size(path, path.stat().st_size / 1e6, sizes.MOST_FILE_MB, "MB")
        return path.read_bytes()
    except FileNotFoundError:
        raise refusal(path, f"There is no such file in {path.parent.resolve()}.") from None
    except ValueError:
        raise refusal(path, "This is no name of a file.") from None
    except OSError as error:
        cause = "it is a folder" if path.is_dir() else error.strerror
        raise refusal(path, f"This cannot be read: {cause}.") from None


def read_workbook(path: Path, wanted: Callable[[str], object] = input_sheet_called) -> Book:
    """Only the sheets whose names are `wanted` are read."""
    return workbook_in(path, read_bytes(path), wanted)


def workbook_in(path: Path, content: bytes, wanted: Callable[[str], object] = input_sheet_called) -> Book:
    _check_kind(path, content)
    try:
        return _book(path.stem, zipfile.ZipFile(io.BytesIO(content)), wanted)
    except InputError:
        raise
    # A damaged file can break the parsers of zip and XML in any way at all.
    except Exception as error:
        raise refusal(path, f"This workbook is damaged, and cannot be read ({error}). {_SAVE_AS}") from error


def _check_kind(path: Path, content: bytes) -> None:
    if not content.startswith((b"PK", OLD_OFFICE_MARK)):
        raise refusal(path, "This is not an Excel workbook." if content else "This file is empty.")
    parts = check_package(path, content)
    if content.startswith(OLD_OFFICE_MARK):
        raise refusal(path, f"This is an Excel 97-2003 workbook (.xls). {_SAVE_AS}")
    if "content.xml" in parts:
        raise refusal(path, f"This is an OpenDocument file (.ods). {_SAVE_AS}")
    if "xl/workbook.bin" in parts:
        raise refusal(path, f"This is a binary workbook (.xlsb). {_SAVE_AS}")


def check_package(path: Path, content: bytes) -> list[str]:
    """The names of a zip file's parts, or none for an .xls file. Refuses one that is locked, damaged or too large."""
    if content.startswith(OLD_OFFICE_MARK):
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise refusal(path, "This workbook has a password. Save a copy without one.")
        return []
    try:
        parts = {part.filename: part.file_size / 1e6 for part in zipfile.ZipFile(io.BytesIO(content)).infolist()}
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        cause = "This workbook is cut off or damaged. Copy or download it again." if content else "This file is empty."
        raise refusal(path, cause) from None
    sizes.check_size(path, sum(parts.values()), sizes.MOST_UNPACKED_MB, "MB when unpacked")
    sizes.check_size(path, max(parts.values(), default=0), sizes.MOST_SHEET_MB, "MB in one part when unpacked")
    return list(parts)


def _book(name: str, archive: zipfile.ZipFile, wanted: Callable[[str], object]) -> Book:
    """openpyxl takes over a second longer on a year of hours, and calamine gives no errors, formulas or formats."""
    main = next(part for kind, part in _relations(archive, "").values() if kind == "officeDocument")
    book, related = fromstring(archive.read(main)), _relations(archive, main)
    by_kind = dict(related.values())
    texts = shared_texts(archive.read(by_kind["sharedStrings"])) if "sharedStrings" in by_kind else []
    meanings = _meaningful_formats(archive)
    from_1904 = any(each.get("date1904") in ("1", "true") for each in book.iterfind("{*}workbookPr"))
    sheets = {each.attrib["name"]: each.attrib for each in book.iterfind("{*}sheets/{*}sheet")}
    links = {title: link for title, sheet in sheets.items() for key, link in sheet.items() if key.endswith("}id")}
    parts = {title: related[link][1] for title, link in links.items() if link and related[link][0] != "chartsheet"}
    hidden = {title: sheet["state"] for title, sheet in sheets.items() if sheet.get("state", "visible") != "visible"}

    def grid(title: str) -> Grid:
        read = read_cells(title, archive.read(parts[title]), texts, meanings, from_1904)
        read.hidden = replace(read.hidden, sheet=title in hidden, is_very_hidden=hidden.get(title) == "veryHidden")
        return read

    pages = [title for title in parts if title in names.PAGES and is_our_page(grid(title).value(1, 0))]
    grids = [grid(title) for title in parts if wanted(title)]
    check = grid(names.INPUT_CHECK) if names.INPUT_CHECK in parts else None
    return Book(name, grids, list(sheets), pages=pages, hidden_sheets=tuple(hidden), input_check=check)


def _relations(archive: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the name of each part that this one refers to, by the id of the reference."""
    folder, name = posixpath.split(part)
    listed = (each.attrib for each in fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels"))))
    return {
        each["Id"]: (
            posixpath.basename(each["Type"]),
            posixpath.normpath(posixpath.join(folder, each["Target"])).lstrip("/"),
        )
        for each in listed
    }


def _meaningful_formats(archive: zipfile.ZipFile) -> dict[str, str]:
    """The formats that change what a number means, keyed by the number of their style.

    Nothing else of a style is read, since other programs often write faulty ones.
    """
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = fromstring(archive.read("xl/styles.xml"))
    codes = {str(number): code for number, code in BUILTIN_FORMATS.items()}
    codes |= {each.get("numFmtId", ""): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/{*}numFmt")}
    formats = [codes.get(style.get("numFmtId", "0"), "") for style in styles.iterfind("{*}cellXfs/{*}xf")]
    return {str(number): each for number, each in enumerate(formats) if changes_meaning(each)}


def changes_meaning(number_format: str) -> bool:
    """Whether a format makes a percentage, a date or a time of its number."""
    return _is_percent(number_format) or is_date_format(number_format)


def day_number(moment: object) -> float:
    return float(to_excel(moment))  # type: ignore[no-untyped-call]


def _is_percent(number_format: str) -> bool:
    """A % sign in quotes or after a backslash is only a label."""
    return "%" in number_format and "%" in re.sub(r'"[^"]*"|\\.', "", number_format)
