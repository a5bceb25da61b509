"""The result sheets before any run. They hold what a run in the open workbook need not then set up."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ecs_core.cells import names
from ecs_core.formulas.pages import Page
from ecs_core.formulas.tables import Table
from ecs_core.report.business_case import BUSINESS_CASE, IN_THE_YEAR, SAVING, SO_FAR, cash_picture
from ecs_core.sheets.writing.chart_data import ChartData
from ecs_core.sheets.writing.description import Sheet
from ecs_core.sheets.writing.input_check import new_input_check
from ecs_core.sheets.writing.layout import Layout
from ecs_core.sheets.writing.looks import Look
from ecs_core.sheets.writing.pages import page_sheet
from ecs_core.sheets.writing.results import empty_result_sheet
from ecs_core.sheets.writing.summary import usual_charts

_NOT_YET = "There are no results yet. Click Design or Simulate."


def placeholder_sheets(currency: str) -> list[Sheet]:
    sheets = {name: empty_result_sheet(name) for name in names.RESULT_SHEETS}
    for sheet in sheets.values():
        sheet.put(0, 0, sheet.name, Look.TITLE)
        sheet.put(1, 0, _NOT_YET, Look.NOTE)
    check = new_input_check()
    check.put(1, 0, "Click Check to see what is understood of the inputs, and any problems.", Look.NOTE)
    summary, *others = sheets.values()
    nothing = Table("Not run yet", 1)
    zero = nothing.label("Year", np.zeros(1))
    page = Page(
        BUSINESS_CASE, _NOT_YET, [nothing], [cash_picture(SAVING, zero, {IN_THE_YEAR: zero, SO_FAR: zero})], leading=0
    )
    layout = Layout(currency)
    business_case = page_sheet(layout, page, ChartData(layout, sheets[names.CHART_DATA]))
    drawn = business_case.charts[0].data
    summary.charts = usual_charts(currency, replace(drawn, columns=2))
    layout.finish()
    return [check, summary, business_case, *others]
