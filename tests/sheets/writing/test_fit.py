"""Looks in the printed pages for numbers that do not fit, for clipped text, and for print that is too small."""

import re
import subprocess
from dataclasses import replace

import pytest

import ecs_core
from ecs_core.cells import names
from ecs_core.sheets.writing.description import Sheet
from ecs_core.sheets.writing.looks import LOOKS, Look
from ecs_core.sheets.writing.printing import page_breaks
from ecs_core.sheets.writing.xlsx import workbook_bytes
from tests.support import studies
from tests.support.office import convert, needs_office

PRINTED = (names.SUMMARY, names.ACCOUNTS, names.WORKINGS, names.CHECKS, *names.PAGES)
# A4 less its margins, upright and on its side.
PAGE_POINTS = {True: 595 - 58, False: 842 - 58}
LONG_NAME = "The boiler in the old laundry behind the north wing of the hospital"


@pytest.fixture(scope="module", params=["harrogate", "long names and large sums"])
def sheets(request):
    if request.param == "harrogate":
        result = ecs_core.design(ecs_core.load_example("harrogate", scenario="5a"))
    else:
        units = [{**studies.BOILER, "Name": LONG_NAME, "Capital cost": 900}]
        result = studies.design(studies.bands({"Heat demand, MW": [900, 300]}), units, settings={"Equipment life": 20})
    return [sheet for sheet in result._answer.file_sheets() if sheet.name in PRINTED]


def clipped(sheet):
    """A column's width is in digits of 11 points, and the letters of a sentence are a little narrower."""
    cells = {
        (run.row + at, run.column): (value, run.style) for run in sheet.runs for at, value in enumerate(run.values)
    }
    for (row, column), (value, style) in cells.items():
        if not isinstance(value, str) or row >= (sheet.first_unprinted or row + 1):
            continue
        look = LOOKS[style.look]
        needed, room = 0.85 * len(value) * look.get("font_size", 11) / 11, sheet.widths[column]
        if style.wraps or look.get("text_wrap"):
            room *= sheet.heights.get(row, 15) // 15
        else:
            for right in range(column + 1, len(sheet.widths)):
                if cells.get((row, right), (None,))[0] is not None:
                    break
                room += sheet.widths[right]
        if needed > room:
            yield sheet.name, row, column, value


def test_no_text_is_clipped(sheets):
    assert [each for sheet in sheets for each in clipped(sheet)] == []


def test_clipped_text_would_be_found():
    sheet = Sheet("Tight", "#000000", widths=[10, 10])
    sheet.put_row(0, [LONG_NAME, 1.0], Look.LABEL)
    assert list(clipped(sheet)) == [("Tight", 0, 0, LONG_NAME)]


def test_nothing_prints_under_seven_points(sheets):
    for sheet in sheets:
        width_points = 0.75 * sum(7 * width + 5 for width in sheet.widths)
        smallest = min(LOOKS[run.style.look].get("font_size", 11) for run in sheet.runs)
        assert smallest * PAGE_POINTS[bool(sheet.one_page)] / width_points >= 7, sheet.name


@needs_office
def test_every_number_fits_its_cell(sheets, tmp_path):
    as_values = [replace(each, runs=[replace(run, formulas=None) for run in each.runs], charts=[]) for each in sheets]
    (tmp_path / "pages.xlsx").write_bytes(workbook_bytes(as_values))
    (pages,) = convert([tmp_path / "pages.xlsx"], tmp_path, "pdf")
    text = subprocess.run(["pdftotext", "-layout", pages, "-"], capture_output=True, text=True, check=True).stdout
    assert "Total cost" in text
    assert re.findall(".*###.*", text) == []


@pytest.mark.parametrize(
    ("sections", "rows", "expected"),
    [
        # At full size a page holds 34 rows of 15 points.
        ([4, 20, 30], 34, []),
        ([4, 20, 30], 45, [30]),
        ([4, 20, 30, 31], 45, [30]),
        ([4, 12], 80, [34, 68]),
        ([4, 30], 80, [30, 64]),
    ],
)
def test_a_page_ends_between_tables_unless_a_table_is_longer(sections, rows, expected):
    sheet = Sheet("Tables", "#000000", widths=[10], sections=sections)
    sheet.put(rows - 1, 0, "The last row")
    assert page_breaks(sheet, scale=1) == expected
