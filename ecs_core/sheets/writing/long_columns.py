"""Writes the thousands of like rows of a year's tables as XML, five times as fast as XlsxWriter does cell by cell.

XlsxWriter writes the first row of each such band, and so gives every column its style. The rest are put in after it.
"""

from __future__ import annotations

import io
import math
import re
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from xml.sax.saxutils import escape

from ecs_core.cells.grid import column_letters
from ecs_core.sheets.writing.description import Block, CellRun, Sheet, Shown

_LEAST_ROWS = 500
# A year's workbook is a tenth larger than at the usual level of 6, and is packed in half the time.
_COMPRESSION = 4


@dataclass(frozen=True)
class Band:
    """Rows in which the same runs, and only they, have cells. XlsxWriter writes the row above them."""

    rows: range
    runs: tuple[CellRun, ...]


def bands_of(sheet: Sheet, charted: Sequence[Block]) -> list[Band]:
    """XlsxWriter must have the `charted` cells itself, to keep their values in the chart."""
    if not any(len(run.values) > _LEAST_ROWS for run in sheet.runs):
        return []
    edges = {edge for run in sheet.runs for edge in (run.row, run.row + len(run.values))}
    edges |= {edge for block in charted for edge in (block.row, block.row + block.rows)}
    edges |= {edge for row in (*sheet.heights, *sheet.hidden.rows) for edge in (row, row + 1)}
    bands = []
    for first, end in pairwise(sorted(edges)):
        if end - first <= _LEAST_ROWS or any(block.row <= first < block.row + block.rows for block in charted):
            continue
        by_column = {run.column: run for run in sheet.runs if run.row <= first < run.row + len(run.values)}
        runs = tuple(run for _, run in sorted(by_column.items()))
        # The last row is left to XlsxWriter too, so that it knows the sheet's extent.
        if runs and all(_is_plain(run) for run in runs):
            bands.append(Band(range(first + 1, end - 1), runs))
    return bands


def _is_plain(run: CellRun) -> bool:
    """A plain run has no text that XlsxWriter would have to encode, and no number that Excel cannot hold."""
    for value in set(run.values):
        if isinstance(value, str) and (not value.isprintable() or "_x" in value or value.startswith("#")):
            return False
        if isinstance(value, float) and not math.isfinite(value):
            return False
    return True


def outside(run: CellRun, bands: Sequence[Band]) -> Iterator[CellRun]:
    """The parts of a run that lie in none of the bands."""
    first, end = run.row, run.row + len(run.values)
    for rows in [*(band.rows for band in bands if first < band.rows.start < end), range(end, end)]:
        part = slice(first - run.row, rows.start - run.row)
        yield replace(run, row=first, values=run.values[part], formulas=run.formulas and run.formulas[part])
        first = rows.stop


def with_bands(workbook: bytes, bands_by_sheet: Sequence[Sequence[Band]]) -> bytes:
    if not any(bands_by_sheet):
        return workbook
    by_part = {f"xl/worksheets/sheet{number}.xml": bands for number, bands in enumerate(bands_by_sheet, start=1)}
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook)) as old, zipfile.ZipFile(output, "w") as new:
        for part in old.infolist():
            content = old.read(part)
            for band in by_part.get(part.filename, ()):
                content = _with_band(content, band)
            new.writestr(part, content, zipfile.ZIP_DEFLATED, _COMPRESSION)
    return output.getvalue()


def _with_band(xml: bytes, band: Band) -> bytes:
    # Rows count from 1 in the XML, so this is the row above the band.
    begins = xml.index(b'<row r="%d"' % band.rows.start)
    ends = xml.index(b"</row>", begins) + len(b"</row>")
    styles = dict(re.findall(r'<c r="([A-Z]+)\d+" s="(\d+)"', xml[begins:ends].decode()))
    numbers = [str(row + 1) for row in band.rows]
    columns = [[f'<row r="{number}">' for number in numbers]]
    for run in band.runs:
        letters, part = column_letters(run.column), slice(band.rows.start - run.row, band.rows.stop - run.row)
        style = styles.get(letters, "0")
        if run.formulas is None:
            contents = map(_constant, run.values[part])
        else:
            # The formulas of a column are escaped together, which is far quicker than one by one.
            formulas = escape("\0".join(run.formulas[part])).split("\0")
            contents = map(_formula, formulas, run.values[part])
        columns.append(
            [f'<c r="{letters}{n}" s="{style}"{each}</c>' for n, each in zip(numbers, contents, strict=True)]
        )
    rows = "</row>".join(map("".join, zip(*columns, strict=True)))
    return b"".join((xml[:ends], rows.encode(), b"</row>", xml[ends:]))


def _constant(value: Shown) -> str:
    if value is None:
        return ">"
    if isinstance(value, str):
        return f' t="inlineStr"><is><t xml:space="preserve">{escape(value)}</t></is>'
    return f' t="b"><v>{value:d}</v>' if isinstance(value, bool) else f"><v>{value:.16G}</v>"


def _formula(formula: str, value: Shown) -> str:
    if value is None or isinstance(value, str):
        return f' t="str"><f>{formula[1:]}</f><v>{escape(value or "")}</v>'
    if isinstance(value, bool):
        return f' t="b"><f>{formula[1:]}</f><v>{value:d}</v>'
    return f"><f>{formula[1:]}</f><v>{value:.16G}</v>"
