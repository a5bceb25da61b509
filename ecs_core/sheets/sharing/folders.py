"""Takes the folders out of texts. A workbook travels, so the paths of every system are known on each."""

from __future__ import annotations

import copy
import re
from dataclasses import replace

import numpy as np

from ecs_core.formulas.pages import Page
from ecs_core.formulas.tables import Role, Table

_ENDING = r"\.(?:csv|tsv|txt|dat|epw|xls[xmb]?|ods|html?|json|pdf|docx?|zip)"
_A_FILE = rf"[^\\/\n]*?{_ENDING}(?![\w\\/])"
# A folder's name may have spaces, so it is the name of a file that ends a path.
_FOLDER = rf'(?:(?!{_ENDING}[\s,;:.!#@)\]])[^\\/"<>|*?\n]){{1,255}}(?<!\s)[\\/]+'
_WINDOWS_ROOT = r"(?:\b[A-Za-z]:[\\/]+|\\\\(?:\?\\)?)"
_BEGINS_A_WORD = r"""(?<![^\s"'=(\[])"""
# A web address is a citation, and stays. Where our own message begins with a path, that may be a relative one.
_ROOT = (
    rf"(?:{_WINDOWS_ROOT}|\bfile:/+|^(?=.* could not be written)/*"
    rf"""|{_BEGINS_A_WORD}(?:~?/+(?={_FOLDER})|(?!\w+://)[^\s"'=(\[\\/]{{1,255}}(?:\\|/(?=\S*{_ENDING}\b))))"""
)
_FOLDERS_OF_A_FILE = re.compile(rf"{_ROOT}(?:{_FOLDER}){{0,40}}?(?={_A_FILE})", re.IGNORECASE)
_OTHER_PATH = re.compile(rf'(?:{_WINDOWS_ROOT}|(?<=file in )/)(?:{_FOLDER})*[^"\n]*?(?=[.,;](?:\s|$)|["\n]|$)')


def file_name(path: str) -> str:
    return path.replace("\\", "/").rstrip("/").rpartition("/")[2]


def without_folders(text: str) -> str:
    if "/" not in text and "\\" not in text:
        return text
    if re.search(_ENDING, text, re.IGNORECASE):
        text = _FOLDERS_OF_A_FILE.sub("", text)
    return _OTHER_PATH.sub("a folder", text)


def page_without_folders(page: Page) -> Page:
    """A batch's page quotes why each zone failed, in its notes and in a table that no formula refers to."""
    return replace(page, tables=list(map(_table, page.tables)), notes=list(map(without_folders, page.notes)))


def _table(table: Table) -> Table:
    cleaned = copy.copy(table)
    cleaned.figures = list(table.figures)
    for place, figure in enumerate(table.figures):
        if figure.role is Role.LABEL and np.ndim(figure.shown) and figure.shown.dtype == object:
            texts = [without_folders(text) for text in figure.shown]
            if texts != list(figure.shown):
                cleaned.figures[place] = Table(table.title, table.rows).label(figure.label, texts)
    return cleaned
