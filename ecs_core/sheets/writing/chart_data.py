"""The sheet that holds the figures behind charts, with its tables side by side."""

from __future__ import annotations

from ecs_core.formulas.pages import Picture
from ecs_core.formulas.tables import Table
from ecs_core.sheets.writing.cells import COLUMN_WIDTH
from ecs_core.sheets.writing.description import Block, Sheet
from ecs_core.sheets.writing.layout import Layout
from ecs_core.sheets.writing.looks import Look

_TITLE_ROW = 4
_TEXT_WIDTH, _GAP_WIDTH = 24, 3


class ChartData:
    def __init__(self, layout: Layout, sheet: Sheet) -> None:
        self._layout, self.sheet = layout, sheet
        sheet.widths = []

    def add(self, picture: Picture) -> Block:
        """Returns the cells that are drawn, with their headers."""
        table, first = picture.table, len(self.sheet.widths)
        for each in (table, *picture.workings):
            self.add_table(each)
        return Block(
            _TITLE_ROW + 1, first + picture.helpers, (table.rows or 0) + 1, len(table.figures) - picture.helpers
        )

    def add_table(self, table: Table) -> None:
        sheet, column = self.sheet, len(self.sheet.widths)
        sheet.put(_TITLE_ROW, column, table.title, Look.HEADING)
        sheet.widths += [_TEXT_WIDTH if figure.value.dtype == object else COLUMN_WIDTH for figure in table.figures]
        sheet.widths.append(_GAP_WIDTH)
        self._layout.columns(sheet, _TITLE_ROW + 1, column, table.figures, units=False)
