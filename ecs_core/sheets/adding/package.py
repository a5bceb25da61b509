"""Types cells into a workbook file. Every other part of it is copied byte for byte.

openpyxl would drop the charts, the buttons and each formula's saved value. An XML parser would rename the
namespaces, which Excel refers to by their prefixes. So the few parts that change are edited as text.
"""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
from collections.abc import Mapping, Sequence
from itertools import count
from pathlib import Path
from xml.etree import ElementTree
from xml.sax.saxutils import escape, quoteattr

from openpyxl.utils.cell import column_index_from_string

from ecs_core.case.problems import InputError, Problem, Source
from ecs_core.sheets.adding.edits import Edit
from ecs_core.sheets.grid import address
from ecs_core.sheets.reading.files import refusal
from ecs_core.sheets.writing.looks import LOOKS, Look

_WORKBOOK, _LINKS, _STYLES = "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"
_TYPES = "[Content_Types].xml"
_RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_SHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_EMPTY_SHEET = (
    '<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
    '<cols><col min="1" max="30" width="16" customWidth="1"/></cols><sheetData></sheetData></worksheet>'
)
_ROW = re.compile(r"(<row\b[^>]*?)(?:/>|>(.*?)</row>)", re.DOTALL)
_CELL = re.compile(r"<c\b[^>]*?(?:/>|>.*?</c>)", re.DOTALL)


class _UnknownFormError(Exception):
    """The file is a valid workbook, but not spelt as Excel and LibreOffice spell one."""


def with_edits(path: Path, content: bytes, edits: Sequence[Edit]) -> bytes:
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        parts = {name: package.read(name) for name in package.namelist()}
    try:
        styles = _add_styles(parts)
        for sheet in dict.fromkeys(edit.sheet for edit in edits):
            part = _part_of(sheet, parts) or _add_sheet(sheet, parts)
            xml = parts[part].decode()
            if re.search(r'<sheetProtection\b[^>]*\bsheet="(1|true)"', xml):
                raise InputError([Problem(Source(sheet), "This sheet is protected. Unprotect it, and add again.")])
            parts[part] = _with_cells(xml, [edit for edit in edits if edit.sheet == sheet], styles).encode()
    except (_UnknownFormError, KeyError, UnicodeDecodeError) as error:
        raise refusal(path, "Nothing can be added to a file of this form. Open it in Excel and save it.") from error
    # Formulas of the user's may count the new rows, and their saved values do not.
    workbook = re.sub(r'\sfullCalcOnLoad="\w+"', "", parts[_WORKBOOK].decode())
    parts[_WORKBOOK] = workbook.replace("<calcPr", '<calcPr fullCalcOnLoad="1"').encode()
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as package:
        for name, part_content in parts.items():
            package.writestr(name, part_content)
    return output.getvalue()


def _found(pattern: str, text: str) -> re.Match[str]:
    if (match := re.search(pattern, text, re.DOTALL)) is None:
        raise _UnknownFormError
    return match


def _append(parts: dict[str, bytes], part: str, parent: str, element: str) -> int:
    """Append an element to `parent` in one part of the file, and return its position among its siblings."""
    text = parts[part].decode()
    match = _found(rf"(<{parent}\b[^>]*>)(.*?)</{parent}>", text)
    siblings = ElementTree.fromstring(parts[part])
    position = len(next(each for each in siblings.iter() if each.tag.endswith(f"}}{parent}")))
    opening = re.sub(r'\bcount="\d+"', f'count="{position + 1}"', match[1])
    parts[part] = f"{text[: match.start()]}{opening}{match[2]}{element}{text[match.end(2) :]}".encode()
    return position


def _add_styles(parts: dict[str, bytes]) -> dict[bool, int]:
    """The numbers of a style for a header (True) and an input. Neither has a format that changes a number's meaning."""
    styles = {}
    for is_header, look in ((True, LOOKS[Look.HEADER]), (False, LOOKS[Look.INPUT])):
        ink, paper = (f'rgb="FF{look[key][1:]}"' for key in ("font_color", "bg_color"))
        bold = "<b/>" if is_header else ""
        font = f'<font>{bold}<sz val="11"/><color {ink}/><name val="Calibri"/></font>'
        fill = f'<fill><patternFill patternType="solid"><fgColor {paper}/></patternFill></fill>'
        font_id, fill_id = _append(parts, _STYLES, "fonts", font), _append(parts, _STYLES, "fills", fill)
        alignment = '<alignment horizontal="center" vertical="center" wrapText="1"/>' if is_header else ""
        ids = f'numFmtId="0" fontId="{font_id}" fillId="{fill_id}" borderId="0" xfId="0"'
        style = f'<xf {ids} applyFont="1" applyFill="1" applyAlignment="1">{alignment}</xf>'
        styles[is_header] = _append(parts, _STYLES, "cellXfs", style)
    return styles


def _part_of(sheet: str, parts: Mapping[str, bytes]) -> str | None:
    targets = {link.get("Id"): link.get("Target", "") for link in ElementTree.fromstring(parts[_LINKS])}
    for each in ElementTree.fromstring(parts[_WORKBOOK]).findall("{*}sheets/{*}sheet"):
        if each.get("name") == sheet:
            return posixpath.normpath(posixpath.join("/xl", targets[each.get(f"{{{_RELATIONSHIPS}}}id")]))[1:]
    return None


def _add_sheet(sheet: str, parts: dict[str, bytes]) -> str:
    """Add an empty sheet and return its part. It goes last, as names and print areas know their sheets by position."""
    highest = max(map(int, re.findall(r'\bsheetId="(\d+)"', parts[_WORKBOOK].decode())))
    number = next(n for n in count(highest + 1) if f"xl/worksheets/sheet{n}.xml" not in parts)
    part, link = f"xl/worksheets/sheet{number}.xml", f"ecsSheet{number}"
    parts[part] = _EMPTY_SHEET.encode()
    _append(parts, _TYPES, "Types", f'<Override PartName="/{part}" ContentType="{_SHEET_TYPE}"/>')
    target = f'Type="{_RELATIONSHIPS}/worksheet" Target="{part.removeprefix("xl/")}"'
    _append(parts, _LINKS, "Relationships", f'<Relationship Id="{link}" {target}/>')
    ids = f'sheetId="{number}" xmlns:r="{_RELATIONSHIPS}" r:id="{link}"'
    _append(parts, _WORKBOOK, "sheets", f"<sheet name={quoteattr(sheet)} {ids}/>")
    return part


def _with_cells(xml: str, edits: Sequence[Edit], styles: Mapping[bool, int]) -> str:
    # The sheet's stated extent and a row's stated span are optional, and would now be too small.
    xml = re.sub(r"<dimension\b[^>]*/>", "", xml)
    xml = re.sub(r"<col\b[^>]*>", lambda columns: _unfolded(columns[0], {edit.column + 1 for edit in edits}), xml)
    data = _found(r"<sheetData\s*/>|<sheetData>(.*)</sheetData>", xml)
    rows = {int(_found(r'\sr="(\d+)"', row[1])[1]) - 1: row for row in _ROW.finditer(data[1] or "")}
    written = {number: row[0] for number, row in rows.items()}
    for number in {edit.row for edit in edits}:
        opening, old = (rows[number][1], rows[number][2] or "") if number in rows else (f'<row r="{number + 1}"', "")
        cells = {column_index_from_string(_found(r'\sr="([A-Z]+)', cell)[1]) - 1: cell for cell in _CELL.findall(old)}
        cells |= {edit.column: _cell(edit, styles[edit.is_header]) for edit in edits if edit.row == number}
        opening = re.sub(r'\sspans="[^"]*"', "", opening)
        written[number] = f"{opening}>{''.join(cells[column] for column in sorted(cells))}</row>"
    body = "".join(written[number] for number in sorted(written))
    return f"{xml[: data.start()]}<sheetData>{body}</sheetData>{xml[data.end() :]}"


def _unfolded(columns: str, filled: set[int]) -> str:
    """A <col> element, no longer hidden if anything is typed into its columns."""
    first, last = (int(_found(rf'\s{end}="(\d+)"', columns)[1]) for end in ("min", "max"))
    return re.sub(r'\shidden="\w+"', "", columns) if any(first <= each <= last for each in filled) else columns


def _cell(edit: Edit, style: int) -> str:
    opening = f'<c r="{address(edit.row, edit.column)}" s="{style}"'
    if isinstance(edit.value, str):
        return f'{opening} t="inlineStr"><is><t xml:space="preserve">{escape(edit.value)}</t></is></c>'
    return f"{opening}><v>{edit.value!r}</v></c>"
