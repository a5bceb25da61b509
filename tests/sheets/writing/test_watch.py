"""The formulas that say whether an input has changed, on a long column whose terms nearly cancel."""

import numpy as np

from ecs_core.cells.grid import Grid
from ecs_core.sheets.writing.description import CellRun, Sheet
from ecs_core.sheets.writing.layout import Layout
from ecs_core.sheets.writing.looks import Style
from ecs_core.sheets.writing.watch import Watch
from ecs_core.sheets.writing.xlsx import workbook_bytes
from tests.support.office import needs_office, recalculated


@needs_office
def test_plain_summation_is_no_change_but_a_tenth_of_a_degree_is(tmp_path):
    """Excel adds term by term, and LibreOffice corrects its rounding. So the plain sum is typed over the formula."""
    temperatures = np.random.default_rng(0).normal(0, 8, 8760).round(1)
    rows = np.arange(1, 8761)
    temperatures[-1] -= round(rows[8:] @ temperatures[8:] / 8760, 4)
    watch = Watch([Grid("Series", [[value] for value in temperatures.tolist()])])
    checks, layout = Sheet("Checks", "#000000"), Layout("GBP")
    layout.table(checks, layout.table(checks, 1, watch.tables[0]), watch.tables[1])
    layout.show(checks, 0, 0, watch.changes)
    layout.finish()
    series = Sheet("Series", "#000000", [CellRun(0, 0, Style(), temperatures.tolist())])
    (tmp_path / "book.xlsx").write_bytes(workbook_bytes([checks, series]))
    plain_sum = float(np.cumsum(rows[8:] * temperatures[8:])[-1])
    edits = [{("Checks", "C5"): plain_sum}, {("Series", "A9"): temperatures[8] + 0.1}]
    assert [each["Checks"]["A1"].value for each in recalculated(tmp_path / "book.xlsx", tmp_path, *edits)] == [0, 1]
