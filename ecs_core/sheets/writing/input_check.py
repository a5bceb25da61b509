"""The Input check sheet: every problem with a link to its cell, and what was understood."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Collection, Sequence

from ecs_core.case.problems import Problem
from ecs_core.sheets import names
from ecs_core.sheets.writing.description import Block, CellRun, Sheet
from ecs_core.sheets.writing.inputs import INPUT_TAB
from ecs_core.sheets.writing.looks import Look, Style
from ecs_core.sheets.writing.places import sheet_prefix

_MESSAGE_WIDTH = 110
_CELLS = re.compile(r"[A-Z]{1,3}[0-9]+(:[A-Z]{1,3}[0-9]+)?")


def new_input_check() -> Sheet:
    sheet = Sheet(names.INPUT_CHECK, INPUT_TAB, widths=[28, _MESSAGE_WIDTH], heights={0: 26}, frozen=(2, 0))
    sheet.put(0, 0, names.INPUT_CHECK, Look.TITLE)
    return sheet


def input_check_sheet(
    problems: Sequence[Problem], warnings: Sequence[Problem], understood: Sequence[str], sheets: Collection[str]
) -> Sheet:
    """`sheets` are the names of those that exist, and so can be linked to."""
    sheet = new_input_check()
    sheet.put(1, 0, "Mend what is listed here, then try again." if problems else "OK: no problems.", Look.VERDICT)
    sheet.verdicts.append(Block(1, 0, 1, 2))
    row = 3
    for title, found in (("Problems", problems), ("Warnings", warnings)):
        if found:
            sheet.put_row(row, [title, None], Look.LEFT_HEADER)
            for row, problem in enumerate(found, row + 1):  # noqa: B020
                _put_problem(sheet, row, problem, sheets)
            row += 2
    if understood:
        sheet.put_row(row, ["What was understood", None], Look.LEFT_HEADER)
        sheet.runs.append(CellRun(row + 1, 0, Style(), understood))
    return sheet


def _put_problem(sheet: Sheet, row: int, problem: Problem, sheets: Collection[str]) -> None:
    source = problem.source
    if source.sheet in sheets and _CELLS.fullmatch(source.cell):
        target, shown = (text.replace('"', '""') for text in (sheet_prefix(source.sheet) + source.cell, str(source)))
        sheet.runs.append(CellRun(row, 0, Style(Look.LINK), [str(source)], [f'=HYPERLINK("#{target}","{shown}")']))
    else:
        sheet.put(row, 0, str(source) or None, Look.PARAGRAPH)
    sheet.put(row, 1, problem.message, Look.PARAGRAPH)
    lines = sum(len(textwrap.wrap(line, _MESSAGE_WIDTH)) or 1 for line in problem.message.splitlines())
    sheet.heights[row] = min(15 * lines + 2, 400)
