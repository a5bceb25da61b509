"""A list of links to the tables further down a sheet."""

from __future__ import annotations

from ecs_core.cells.grid import address
from ecs_core.sheets.writing.description import Sheet
from ecs_core.sheets.writing.layout import Layout
from ecs_core.sheets.writing.looks import Look
from ecs_core.sheets.writing.trail import link


class Index:
    """A heading with room below it for so many links. `end` is the first free row after them."""

    def __init__(self, sheet: Sheet, layout: Layout, row: int, entries: int) -> None:
        self._sheet, self._layout, self._next = sheet, layout, row + 1
        self.end = row + entries + 2 if entries else row
        if entries:
            sheet.put(row, 0, "Index", Look.HEADING)

    def add(self, title: str, row: int) -> None:
        target = link(self._sheet.name, address(row, 0), f"Go to: {title}")
        self._layout.show(self._sheet, self._next, 0, target, look=Look.LINK)
        self._next += 1
