"""The Start sheet: what the tool does, the steps, the colour key, and the inputs that can be added."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ecs_core.case.case import TABLES
from ecs_core.case.fields import Record, inputs_of
from ecs_core.case.measures import MONEY
from ecs_core.case.settings import Settings
from ecs_core.sheets import names
from ecs_core.sheets.writing.description import Run, Sheet
from ecs_core.sheets.writing.looks import NAVY, Look, Style

STATUS_ROW, STATUS_COLUMN = 5, 1
_REFERENCE_ROW = 24
_RECORDS: dict[str, type[Record]] = {Settings.sheet: Settings} | {record.sheet: record for record in TABLES.values()}
_STEPS = (
    "1. Fill in the yellow cells: Demand, Supply library, Fuels, Tariffs and Settings. Click a cell for its help.",
    "2. Check: lists every problem, with its sheet and cell.",
    "3. Design: chooses the plant and its schedule. Simulate: runs the plant that is installed.",
    "4. Read Summary. Every figure on it is a formula that leads back to an input or a decision.",
)
_IN_A_TERMINAL = 'In a terminal:  ecs check "this workbook.xlsx"  and then  ecs design "this workbook.xlsx"'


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


def start_sheet(currency: str, about: str = "", status: str = "Not run yet.") -> Sheet:
    """`about` says where an example's data comes from."""
    sheet = Sheet(names.START, NAVY, widths=[42, 16, 110], heights={0: 28})
    sheet.put(0, 0, "ECS Tool", Look.TITLE)
    sheet.put(1, 0, "Designs and simulates the energy centre of a district heating network.")
    sheet.put(3, 0, _IN_A_TERMINAL, Look.NOTE)
    sheet.put(STATUS_ROW, 0, "Last run", Look.HEADING)
    sheet.put(STATUS_ROW, STATUS_COLUMN, status, Look.VERDICT)
    sheet.put(8, 0, "Steps", Look.HEADING)
    sheet.runs.append(Run(9, 0, Style(), _STEPS))
    sheet.put(14, 0, "Colours", Look.HEADING)
    sheet.put(15, 0, "An input", Look.INPUT)
    sheet.put(16, 0, "A decision of the solver", Look.DECISION)
    sheet.put(17, 0, "A formula", Look.FORMULA)
    sheet.put(19, 0, about or None, Look.NOTE)
    sheet.put(21, 0, "Every input", Look.HEADING)
    advice = "A workbook needs only what its study uses. To add a setting or a column, type its name as it stands here."
    sheet.put(22, 0, f"{advice} To add a sheet, give it this name and these headers.", Look.NOTE)
    for name, row, record in _reference():
        specs = [declared.spec for declared in inputs_of(record).values()]
        sheet.put_row(row - 1, [name, "Unit", "Meaning"], Look.LEFT_HEADER)
        columns: tuple[Sequence[str | None], ...] = (
            [s.label for s in specs],
            [s.unit.replace(MONEY, currency) or None for s in specs],
            [s.help for s in specs],
        )
        sheet.runs += [Run(row, column, Style(Look.LABEL), texts) for column, texts in enumerate(columns)]
    return sheet
