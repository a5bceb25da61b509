"""The report that a user sends when the set-up fails. It holds nothing of theirs: no cell, name or folder."""

from __future__ import annotations

import contextlib
import datetime
import getpass
import locale
import platform
import re
import sys
import textwrap
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path

import ecs_core
from ecs_core.excel.bridge import documents_folder
from ecs_core.excel.setup.steps import Step
from ecs_core.sheets.saving.outputs import ANY_RUN, default_output
from ecs_core.sheets.saving.seals import FileKind

_PACKAGES = ("ortools", "xlwings", "pywin32", "msvc-runtime", "numpy", "scipy", "openpyxl", "XlsxWriter", "click")
# A path begins at a drive, a network share or the root. Its folders may hold spaces, and a firm's or a client's name.
_FOLDERS = re.compile(r'(?:\b[A-Za-z]:[\\/]+|\\\\+|(?<![\w#.:/])/)(?:[^\\/\n"<>|?*]+[\\/]+)+')


def save_report(steps: Sequence[Step], book: Path | None) -> Path:
    lines = [f"ECS Tool {ecs_core.__version__}, set up on {datetime.date.today()}", *_about_this_computer(), ""]
    for step in steps:
        lines += filter(None, [str(step), textwrap.indent(step.details, "    ")])
    text = without_the_user("\n".join(lines), book) + "\n"
    output = default_output(documents_folder() / "ECS setup report.txt", FileKind.REPORT, ANY_RUN)
    # The mark at the start makes any Notepad read it as UTF-8.
    output.save_somewhere(text.encode("utf-8-sig"))
    return output.path


def _about_this_computer() -> list[str]:
    versions = []
    for package in _PACKAGES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions.append(f"{package} {metadata.version(package)}")
    return [
        f"{platform.platform()}, code page {locale.getencoding()}",
        f"Python {platform.python_version()}. Its path has a space: {' ' in sys.executable}. "
        f"Its path is plain ASCII: {sys.executable.isascii()}.",
        ", ".join(versions),
    ]


def without_the_user(text: str, book: Path | None) -> str:
    """The text with the folders of each path, the workbook's name and the user's name taken out."""
    if book is not None:
        text = text.replace(str(book), "(the workbook)").replace(book.name, "(the workbook)")
        text = text.replace(str(book.parent / "xlwings.conf"), "The xlwings.conf beside it")
    text = _FOLDERS.sub("(a folder)/", text.replace(str(Path.home()), str(Path(Path.home().anchor, "home", "(home)"))))
    with contextlib.suppress(KeyError, OSError):
        text = re.sub(rf"\b{re.escape(getpass.getuser())}\b", "(the user)", text, flags=re.IGNORECASE)
    return text
