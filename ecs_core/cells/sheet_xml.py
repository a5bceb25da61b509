"""The cells of one sheet of a workbook file, with values and formulas in one pass."""

from __future__ import annotations

import io
import re
from collections.abc import Mapping, Sequence
from functools import cache
from xml.etree.ElementTree import Element, fromstring, iterparse

from openpyxl.utils.cell import column_index_from_string
from openpyxl.utils.datetime import from_ISO8601, to_excel
from openpyxl.utils.escape import unescape

from ecs_core.case.problems import Source
from ecs_core.cells import sizes
from ecs_core.cells.grid import Fault, Grid, Hidden, Value

# A workbook may count its days from 1904, as old Macs did, instead of from 1900.
DAYS_TO_1904 = 1462
# Nothing can be read in a column that is less than a character wide, or in a row that is less than a point high.
_NEXT_TO_NOTHING = re.compile(r"0(\.[0-9]*)?")


def read_cells(name: str, xml: bytes, texts: Sequence[str], formats: Mapping[str, str], from_1904: bool) -> Grid:
    """`formats` has, by the number of its style, each number format that changes what a number means."""
    _check_size(name, xml)
    grid, row, spanned = Grid(name, []), -1, 0
    hidden_rows, column_ranges, usual_column = set[int](), list[Element](), Element("col")
    for _, element in iterparse(io.BytesIO(xml)):
        if not element.tag.endswith("}row"):
            if element.tag.endswith("}cols"):
                column_ranges += element
            elif element.tag.endswith("}sheetFormatPr"):
                usual_column.set("width", element.get("defaultColWidth", ""))
            continue
        row, column, namespace = int(float(element.get("r") or row + 2)) - 1, -1, element.tag[:-3]
        value_tag, formula_tag = namespace + "v", namespace + "f"
        values: list[Value] = []
        for cell in element:
            place, kind, text = cell.get("r"), cell.get("t", "n"), cell.findtext(value_tag)
            column = _column(place.rstrip("0123456789")) if place else column + 1
            value = float(text) if kind == "n" and text else _other_value(cell, kind, text, texts, namespace)
            if isinstance(value, float) and (number_format := formats.get(cell.get("s", "0"))):
                grid.formats[row, column] = number_format
                counts_from_1904 = from_1904 and kind == "n" and value >= 1 and "%" not in number_format
                value += DAYS_TO_1904 if counts_from_1904 else 0
            if cell.find(formula_tag) is not None:
                grid.formula_cells.append((row, column))
                value = Fault() if value is None and kind == "n" else value
            if value is not None:
                values += [None] * (column + 1 - len(values))
                values[column] = value
        if _is_out_of_sight(element, "ht"):
            hidden_rows.add(row)
        element.clear()
        if values:
            spanned += len(values)
            sizes.check_size(Source(name), spanned, sizes.MOST_CELLS, "cells or more")
            sizes.check_size(Source(name), row + 1, sizes.MOST_ROWS, "rows or more")
            grid.rows.extend([] for _ in range(row + 1 - len(grid.rows)))
            grid.rows[row] = values
    grid.hidden = Hidden(
        rows=frozenset(row for row in hidden_rows if row < len(grid.rows)),
        columns=_hidden_columns(column_ranges, usual_column, grid.width),
    )
    return grid


def _is_out_of_sight(line: Element, size: str) -> bool:
    """A filter and a closed group set the same mark as Hide does. A row or a column may also be dragged shut."""
    return line.get("hidden") in ("1", "true") or _NEXT_TO_NOTHING.fullmatch(line.get(size, "")) is not None


def _hidden_columns(ranges: Sequence[Element], usual: Element, width: int) -> frozenset[int]:
    columns = dict.fromkeys(range(width), usual)
    for each in ranges:
        first = int(float(each.get("min") or 1))
        last = int(float(each.get("max") or first))
        columns |= dict.fromkeys(range(max(first - 1, 0), min(last, width)), each)
    return frozenset(column for column, each in columns.items() if _is_out_of_sight(each, "width"))


def _check_size(name: str, xml: bytes) -> None:
    """Refuse a sheet that is too large from its bytes, before it is parsed. Formatted empty cells do not count."""
    sizes.check_size(Source(name), xml.count(b"</v>") + xml.count(b"</is>"), sizes.MOST_CELLS, "cells")
    last_value = max(xml.rfind(b"</v>"), xml.rfind(b"</is>"), 0)
    if found := re.compile(rb'<row r="(\d+)"').match(xml, max(xml.rfind(b"<row ", 0, last_value), 0)):
        sizes.check_size(Source(name), int(found[1]), sizes.MOST_ROWS, "rows")


@cache
def _column(letters: str) -> int:
    return column_index_from_string(letters) - 1


def shared_texts(xml: bytes) -> list[str]:
    return [_text_in(item) for item in fromstring(xml).iterfind("{*}si")]


def _text_in(item: Element) -> str:
    """A text may be in runs, each with its own font."""
    namespace = item.tag[:-2]
    parts = (*item.findall(f"{namespace}t"), *(part for run in item.findall(f"{namespace}r") for part in run))
    return unescape("".join(part.text or "" for part in parts if part.tag == f"{namespace}t"))


def _other_value(cell: Element, kind: str, text: str | None, texts: Sequence[str], namespace: str) -> Value:
    if kind == "inlineStr":
        return "".join(map(_text_in, cell.findall(f"{namespace}is"))) or None
    if not text:
        return None
    if kind == "b":
        return text in ("1", "true")
    if kind == "e":
        return Fault(text)
    if kind == "d":
        return float(to_excel(from_ISO8601(text)))  # type: ignore[no-untyped-call]
    return (texts[int(text)] if kind == "s" else unescape(text)) or None
