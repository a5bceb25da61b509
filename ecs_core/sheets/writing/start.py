"""The Start sheet: what the tool does, the steps, the colour key, and the inputs that can be added."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence

from ecs_core.case.case import TABLES
from ecs_core.case.fields import Record, inputs_of
from ecs_core.case.measures import MONEY
from ecs_core.case.settings import Settings
from ecs_core.sheets import names
from ecs_core.sheets.writing.description import Block, Run, Sheet
from ecs_core.sheets.writing.looks import NAVY, Look, Style

BUTTON_ROW = 3
_REFERENCE_ROW = 29
_RECORDS: dict[str, type[Record]] = {Settings.sheet: Settings} | {
    record.sheet: record for record in TABLES.values() if record.sheet not in names.NEW_IN_FORMAT_2
}
_STEPS = (
    "1. Fill in the yellow cells: Demand or Series, Supply library, Fuels, Tariffs, Settings. Click one for help.",
    "2. Check: lists every problem, with its sheet and cell.",
    "3. Design: chooses the plant and its schedule. Simulate: runs the plant that is installed.",
    "4. Read Summary. Every figure on it is a formula that leads back to an input or a decision.",
)
_IN_A_TERMINAL = 'In a terminal:  ecs check "this workbook.xlsx"  and then  ecs design "this workbook.xlsx"'
_IF_BUTTONS_FAIL = (
    "The buttons need ECS Tool on this computer: run  ecs setup  once in a terminal, and it says what is still wrong.",
    "If Excel says that macros are blocked: close it, right-click this file, choose Properties, and tick Unblock.",
    "If your firm forbids macros: leave this workbook open, and run  ecs design --live  in a terminal.",
)
_WITHOUT_BUTTONS = (
    "To have the results written into this workbook while it is open in Excel:  ecs design --live",
    'For a workbook with buttons:  ecs new "a name.xlsm"',
)


def _reference() -> Iterator[tuple[str, int, type[Record]]]:
    """Each sheet, and the row on Start at which the list of its inputs begins."""
    row = _REFERENCE_ROW
    for sheet, record in _RECORDS.items():
        yield sheet, row + 1, record
        row += len(inputs_of(record)) + 2


def optional_inputs(sheet: str) -> str:
    """A formula for the range on Start that lists a sheet's inputs; "" if it always has all of them."""
    for name, row, record in _reference():
        if name == sheet and not all(each.spec.core for each in inputs_of(record).values()):
            return f"={names.START}!$A${row + 1}:$A${row + len(inputs_of(record))}"
    return ""


def start_sheet(currency: str, about: str, status: str, with_buttons: bool) -> Sheet:
    """`about` says where an example's data comes from."""
    sheet = Sheet(names.START, NAVY, widths=[42, 16, 110], heights={0: 28, BUTTON_ROW: 32})
    sheet.put(0, 0, "ECS Tool", Look.TITLE)
    sheet.put(1, 0, "Designs and simulates the energy centre of a district heating network.")
    sheet.put(BUTTON_ROW, 0, None if with_buttons else _IN_A_TERMINAL)
    sheet.put(5, 0, "Last run", Look.HEADING)
    sheet.put(6, 0, status, Look.VERDICT)
    sheet.put(8, 0, "Steps", Look.HEADING)
    sheet.names = {names.STATUS_CELL: Block(6, 0), names.HELP_CELL: Block(8, 0)}
    sheet.runs.append(Run(9, 0, Style(), _STEPS))
    sheet.put(14, 0, "Colours", Look.HEADING)
    sheet.put(15, 0, "An input", Look.INPUT)
    sheet.put(16, 0, "A decision of the solver", Look.DECISION)
    sheet.put(17, 0, "A formula", Look.FORMULA)
    sheet.put(19, 0, "If a button does not work" if with_buttons else "Other ways to run", Look.HEADING)
    sheet.runs.append(Run(20, 0, Style(), _IF_BUTTONS_FAIL if with_buttons else _WITHOUT_BUTTONS))
    sheet.runs.append(Run(23, 0, Style(Look.NOTE), [None, *textwrap.wrap(about, 210, max_lines=2)]))
    sheet.put(26, 0, "Every input", Look.HEADING)
    advice = "A workbook needs only what its study uses. To add a setting or a column, type its name as it stands here."
    sheet.put(27, 0, f"{advice} To add a sheet, copy it from a workbook made by ecs new FILE --full.", Look.NOTE)
    for name, row, record in _reference():
        specs = [declared.spec for declared in inputs_of(record).values()]
        sheet.put_row(row - 1, [name, "Unit", "Meaning"], Look.LEFT_HEADER)
        columns: tuple[Sequence[str | None], ...] = (
            [spec.label for spec in specs],
            [spec.unit.replace(MONEY, currency) or None for spec in specs],
            [spec.help for spec in specs],
        )
        sheet.runs += [Run(row, column, Style(Look.LABEL), texts) for column, texts in enumerate(columns)]
    return sheet
