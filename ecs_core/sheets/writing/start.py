"""The Start sheet: the steps, the choices for a new study, the colour key, and the inputs that can be added."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence
from xml.etree import ElementTree

from ecs_core.case.case import TABLES
from ecs_core.case.fields import Record, inputs_of
from ecs_core.case.measures import MONEY
from ecs_core.case.settings import Settings
from ecs_core.cells import names
from ecs_core.cells.grid import Book
from ecs_core.cells.reader import CellReader
from ecs_core.sheets.choices import questions
from ecs_core.sheets.reading.settings import read_settings
from ecs_core.sheets.writing.description import Block, Button, CellRun, Prompt, Sheet
from ecs_core.sheets.writing.looks import NAVY, TEXT, Look, Style

_BUTTON_ROW = 3
_BUTTON_PIXELS = 104
_NEW_STUDY_ROW = 14
_COLOURS_ROW = _NEW_STUDY_ROW + len(questions()) + 3
_ADVICE_ROW = _COLOURS_ROW + 5
_ABOUT_ROW = _ADVICE_ROW + 6
_ABOUT_LINES, _ABOUT_WIDTH = 5, 200
_REFERENCE_ROW = _ABOUT_ROW + _ABOUT_LINES + 4
_RECORDS: dict[str, type[Record]] = {Settings.sheet: Settings} | {
    record.sheet: record for record in TABLES.values() if record.sheet not in names.ADVANCED_SHEETS
}
_STEPS = (
    "1. Fill in the yellow cells of Demand or Series, Supply library, Fuels, Tariffs, Settings. Click one for help.",
    "2. Check: lists every problem, with its sheet and cell.",
    "3. Design: chooses the plant and its schedule. Simulate: runs the plant that is installed.",
    "4. Read Summary. Every figure on it is a formula that leads back to an input or a decision.",
    "With no meter data, list buildings and import the weather: a workbook with the optional sheets has Buildings.",
)
_IN_A_TERMINAL = 'In a terminal:  ecs check "this workbook.xlsx"  and then  ecs design "this workbook.xlsx"'
_IF_BUTTONS_FAIL = (
    "The buttons need ECS Tool on this computer: double-click Install.cmd, in the addin folder of ECS Tool. "
    "Running it again mends and upgrades it.",
    "If Excel says that macros are blocked: close it, right-click this file, choose Properties, and tick Unblock.",
    "If your firm forbids macros: leave this workbook open, and run  ecs design --live  in a terminal.",
)
_WITHOUT_BUTTONS = (
    "To have the results written into this workbook while it is open in Excel:  ecs design --live",
    "For a workbook with buttons: double-click Install.cmd, in the addin folder of ECS Tool.",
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


def about_the_data(book: Book) -> str:
    """The library's part comes from Settings, so that a workbook of results says it too."""
    grid = book.grid(names.SETTINGS)
    library = read_settings(grid, CellReader()).library_note if grid else None
    return " ".join(filter(None, (book.about, library)))


def put_buttons(sheet: Sheet, ribbon: bytes) -> None:
    """The ribbon's buttons, in two rows that fit a small screen: those for the inputs, and then the others."""
    for_inputs, *others = ElementTree.fromstring(ribbon).findall(".//{*}group")
    for row, groups in enumerate(([for_inputs], others), _BUTTON_ROW):
        buttons = [each.attrib for group in groups for each in group]
        for position, button in enumerate(buttons):
            macro = "Ecs" + button["onAction"].removeprefix("On")
            sheet.buttons.append(Button(button["label"], macro, button["supertip"], row, position * _BUTTON_PIXELS))
    sheet.heights[_BUTTON_ROW + 1] = 42


def start_sheet(currency: str, about: str, status: str, with_buttons: bool) -> Sheet:
    """`about` says where the example's and the library's data come from."""
    sheet = Sheet(names.START, NAVY, widths=[42, 24, 110], heights={0: 28, _BUTTON_ROW: 32})
    sheet.put(0, 0, "ECS Tool", Look.TITLE)
    sheet.put(1, 0, "Designs and simulates the energy centre of a district heating network.")
    sheet.put(_BUTTON_ROW, 0, None if with_buttons else _IN_A_TERMINAL)
    sheet.put(5, 0, "Last run", Look.HEADING)
    sheet.put(6, 0, status, Look.VERDICT)
    sheet.put(8, 0, "Steps", Look.HEADING)
    sheet.names = {names.STATUS_CELL: Block(6, 0), names.HELP_CELL: Block(8, 0)}
    sheet.runs.append(CellRun(9, 0, Style(), _STEPS))
    if with_buttons:
        _put_choices(sheet)
    else:
        _put_flags(sheet)
    sheet.put(_COLOURS_ROW, 0, "Colours", Look.HEADING)
    sheet.put(_COLOURS_ROW + 1, 0, "An input", Look.INPUT)
    sheet.put(_COLOURS_ROW + 2, 0, "A decision of the solver", Look.DECISION)
    sheet.put(_COLOURS_ROW + 3, 0, "A formula", Look.FORMULA)
    sheet.put(_ADVICE_ROW, 0, "If a button does not work" if with_buttons else "Other ways to run", Look.HEADING)
    sheet.runs.append(CellRun(_ADVICE_ROW + 1, 0, Style(), _IF_BUTTONS_FAIL if with_buttons else _WITHOUT_BUTTONS))
    if lines := textwrap.wrap(about, _ABOUT_WIDTH, max_lines=_ABOUT_LINES, placeholder=" (Settings has the rest.)"):
        sheet.put(_ABOUT_ROW - 1, 0, "Where the data comes from", Look.HEADING)
        sheet.runs.append(CellRun(_ABOUT_ROW, 0, Style(Look.NOTE), lines))
    _put_reference(sheet, currency, with_buttons)
    return sheet


def _put_choices(sheet: Sheet) -> None:
    sheet.put(_NEW_STUDY_ROW, 0, "New study", Look.HEADING)
    sheet.put(
        _NEW_STUDY_ROW + 1,
        0,
        "Choose here, and click New study. It makes and opens another workbook, and leaves this one as it is.",
    )
    for row, question in enumerate(questions().values(), _NEW_STUDY_ROW + 2):
        sheet.put(row, 0, question.label, Look.LABEL)
        # The cell is text, or an Excel with a decimal comma would make a date of a rate such as 1.15.
        sheet.runs.append(CellRun(row, 1, Style(Look.INPUT, TEXT), [question.usual]))
        sheet.put(row, 2, question.help, Look.UNIT)
        sheet.prompts.append(Prompt(Block(row, 1), question.label, question.help, list(question.options)))


def _put_flags(sheet: Sheet) -> None:
    """List the choices of a new study as the flags of `ecs new`, for a workbook that has no buttons."""
    sheet.put(_NEW_STUDY_ROW, 0, "Another workbook", Look.HEADING)
    sheet.put(
        _NEW_STUDY_ROW + 1,
        0,
        "In a terminal:  ecs new FILE  with any of these. A name that ends in .xlsm gives it buttons.",
    )
    for row, question in enumerate(questions().values(), _NEW_STUDY_ROW + 2):
        sheet.put_row(row, [question.label, question.flag], Look.LABEL)
        sheet.put(row, 2, question.help, Look.UNIT)


def _put_reference(sheet: Sheet, currency: str, with_buttons: bool) -> None:
    sheet.first_unprinted = _REFERENCE_ROW - 3
    sheet.put(_REFERENCE_ROW - 3, 0, "Every input", Look.HEADING)
    advice = "A workbook needs only what its study uses. To add a setting or a column, type its name as it stands here."
    full = "New study with Optional sheets" if with_buttons else "ecs new FILE --full"
    sheet.put(_REFERENCE_ROW - 2, 0, f"{advice} To add a sheet, copy it from a workbook made by {full}.", Look.NOTE)
    for name, row, record in _reference():
        specs = [declared.spec for declared in inputs_of(record).values()]
        sheet.put_row(row - 1, [name, "Unit", "Meaning"], Look.LEFT_HEADER)
        columns: tuple[Sequence[str | None], ...] = (
            [spec.label for spec in specs],
            [spec.unit.replace(MONEY, currency) or None for spec in specs],
            [spec.help for spec in specs],
        )
        sheet.runs += [CellRun(row, column, Style(Look.LABEL), texts) for column, texts in enumerate(columns)]
