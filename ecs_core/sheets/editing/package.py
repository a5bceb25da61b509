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
from functools import partial
from itertools import count
from pathlib import Path
from xml.etree import ElementTree
from xml.sax.saxutils import escape, quoteattr

from openpyxl.utils.cell import column_index_from_string, range_boundaries

from ecs_core.case.problems import InputError, Problem, Source
from ecs_core.cells.files import refusal
from ecs_core.cells.grid import address
from ecs_core.sheets.editing.edits import Edit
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
_HOLDS_FORMULAS = re.compile(r"xl/(workbook|(worksheets|charts|pivotCache|tables)/[^/]+)\.xml")
_FORMULA = re.compile(
    r"<((?:\w+:)?(?:f|formula\d?|definedName|calculatedColumnFormula))\b[^>]*(?<!/)>[^<]*</\1>"
    r'|\slocation="[^"]*"'
)


class _UnknownFormError(Exception):
    """The file is a valid workbook, but not spelt as Excel and LibreOffice spell one."""


def parts_of(content: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        return {name: package.read(name) for name in package.namelist()}


def package_of(parts: Mapping[str, bytes]) -> bytes:
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as package:
        for name, content in parts.items():
            # ZipInfo's own fixed date keeps a rebuild the same.
            package.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return output.getvalue()


def with_edits(path: Path, content: bytes, edits: Sequence[Edit]) -> bytes:
    parts = parts_of(content)
    try:
        styles = _add_styles(parts) if any(edit.is_new for edit in edits) else {}
        for sheet in dict.fromkeys(edit.sheet for edit in edits):
            part, own = _part_of(sheet, parts) or _add_sheet(sheet, parts), [e for e in edits if e.sheet == sheet]
            _check_may_change(sheet, part, own, parts)
            parts[part] = _with_cells(parts[part].decode(), own, styles).encode()
    except (_UnknownFormError, KeyError, UnicodeDecodeError) as error:
        raise refusal(path, "A file of this form cannot be changed. Open it in Excel and save it.") from error
    # Formulas of the user's may count the new cells, and their saved values do not.
    _rewrite(parts, _WORKBOOK, r'\sfullCalcOnLoad="\w+"', "")
    _rewrite(parts, _WORKBOOK, "<calcPr", '<calcPr fullCalcOnLoad="1"')
    # Excel calls a file damaged if this list of formulas names a cell that has none now. It makes the list anew.
    if parts.pop("xl/calcChain.xml", None):
        for part in (_TYPES, _LINKS):
            _rewrite(parts, part, r"<\w+\s[^>]*calcChain\.xml[^>]*/>", "")
    return package_of(parts)


def with_sheets_renamed(content: bytes, new_names: Mapping[str, str]) -> bytes:
    """Formulas, names, links, charts and pivot tables follow. No name here needs escaping in XML or in a formula."""
    if not new_names:
        return content
    parts = parts_of(content)
    for old, new in new_names.items():
        name = re.escape(old)
        # A reference after a closing bracket is to another workbook.
        reference = re.compile(rf"(?:'|&apos;){name}(?:'|&apos;)!|(?<![\w\].']){name}!")
        _rewrite(parts, _WORKBOOK, rf'(<sheet\b[^>]*\bname="){name}"', rf'\g<1>{new}"')
        for part in (part for part in parts if _HOLDS_FORMULAS.fullmatch(part)):
            text = _FORMULA.sub(partial(_with_reference, reference, f"'{new}'!"), parts[part].decode())
            parts[part] = re.sub(rf'(<worksheetSource\b[^>]*\bsheet="){name}"', rf'\g<1>{new}"', text).encode()
    return package_of(parts)


def _with_reference(old: re.Pattern[str], new: str, formula: re.Match[str]) -> str:
    return old.sub(new, formula[0])


def _rewrite(parts: dict[str, bytes], part: str, pattern: str, new: str) -> None:
    parts[part] = re.sub(pattern, new, parts[part].decode()).encode()


def _check_may_change(sheet: str, part: str, edits: Sequence[Edit], parts: Mapping[str, bytes]) -> None:
    if any(edit.is_new for edit in edits) and re.search(rb'<sheetProtection\b[^>]*\bsheet="(1|true)"', parts[part]):
        raise InputError([Problem(Source(sheet), "This sheet is protected. Unprotect it, and try again.")])
    # An Excel table has its own copy of its headers, to which formulas refer.
    folder, name = posixpath.split(part)
    for table in re.findall(rb'Target="[^"]*(tables/[^"]+)"', parts.get(f"{folder}/_rels/{name}.rels", b"")):
        left, top, right, _ = range_boundaries(_found(r'\sref="([^"]+)"', parts[f"xl/{table.decode()}"].decode())[1])
        for edit in (edit for edit in edits if edit.row + 1 == top and (left or 0) <= edit.column + 1 <= (right or 0)):
            advice = "This header must change, and is part of an Excel table. Use Table Design, Convert to Range."
            raise InputError([Problem(Source(sheet, address(edit.row, edit.column)), advice)])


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
    new_columns = {edit.column + 1 for edit in edits if edit.is_new}
    xml = re.sub(r"<col\b[^>]*>", lambda columns: _unfolded(columns[0], new_columns), xml)
    data = _found(r"<sheetData\s*/>|<sheetData>(.*)</sheetData>", xml)
    rows = {int(_found(r'\sr="(\d+)"', row[1])[1]) - 1: row for row in _ROW.finditer(data[1] or "")}
    written = {number: row[0] for number, row in rows.items()}
    for number in {edit.row for edit in edits}:
        opening, old = (rows[number][1], rows[number][2] or "") if number in rows else (f'<row r="{number + 1}"', "")
        cells = {column_index_from_string(_found(r'\sr="([A-Z]+)', cell)[1]) - 1: cell for cell in _CELL.findall(old)}
        for edit in (edit for edit in edits if edit.row == number):
            found = re.match(r'<c\b[^>]*\ss="(\d+)"', cells.get(edit.column, ""))
            own_style = int(found[1]) if found else 0
            cells[edit.column] = _cell(edit, styles[edit.is_header] if edit.is_new else own_style)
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
    if edit.value is None:
        return f"{opening}/>"
    if isinstance(edit.value, str):
        return f'{opening} t="inlineStr"><is><t xml:space="preserve">{escape(edit.value)}</t></is></c>'
    return f"{opening}><v>{edit.value!r}</v></c>"
