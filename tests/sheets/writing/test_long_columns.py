"""The quick writer of long columns gives the cells that XlsxWriter would."""

import io

import openpyxl
import pytest

from ecs_core.sheets.writing.description import CellRun, Sheet
from ecs_core.sheets.writing.long_columns import bands_of
from ecs_core.sheets.writing.looks import Look, Style
from ecs_core.sheets.writing.xlsx import workbook_bytes

ROWS = 1400


def long_sheet(odd_text):
    mixed = [(1.5e-7, " <a> & =b", True, None, -12345678.25, odd_text)[row % 6] for row in range(ROWS)]
    formulas = [f'=IF(A{row + 3}<0,"&",1)' for row in range(ROWS)]
    sheet = Sheet("Long", "#000000")
    sheet.runs += [
        CellRun(2, 0, Style(Look.PLAIN, "0.00"), mixed),
        CellRun(2, 27, Style(Look.PLAIN, "0%"), mixed, formulas),
    ]
    sheet.put(700, 3, "in the middle")
    return sheet, mixed, formulas


@pytest.mark.parametrize(("odd_text", "bands"), [("é", 2), ("two\nlines", 0)])
def test_every_cell_keeps_its_value_formula_and_format(odd_text, bands):
    sheet, mixed, formulas = long_sheet(odd_text)
    assert len(bands_of(sheet, [])) == bands
    content = workbook_bytes([sheet])
    typed, worked_out = (openpyxl.load_workbook(io.BytesIO(content), data_only=each)["Long"] for each in (False, True))
    assert [cell.value for cell in typed["A"][2:]] == mixed
    assert [cell.value for cell in typed["AB"][2:]] == formulas
    assert [cell.value for cell in worked_out["AB"][2:]] == mixed
    assert {cell.number_format for cell in typed["AB"][2:]} == {"0%"}
    assert typed["D701"].value == "in the middle"
