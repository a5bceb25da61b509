"""What a new study is to be made from, as it is chosen on Start or with the flags of `ecs new`."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from ecs_core.case.measures import CURRENCIES, CURRENCY_SIGNS
from ecs_core.case.problems import Findings, InputError, Problem, Source, plain, unknown
from ecs_core.cells.grid import Cell, Fault, Grid
from ecs_core.cells.numbers import UnreadableError, read_number
from ecs_core.cells.reader import fault_message, is_date
from ecs_core.importer.files import SeriesFile
from ecs_core.sheets.saving.file_names import safe_name
from ecs_core.sheets.templates import example_names, library_names

WITH_BUTTONS, WITHOUT_BUTTONS = ".xlsm", ".xlsx"
_BLANK, _NO_LIBRARY, _USUAL_NAME = "Blank", "None", "New study"
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com[0-9]|lpt[0-9]) *(\..*)?", re.IGNORECASE)


class DemandForm(StrEnum):
    BANDS = "Bands"
    SERIES = "Series"


@dataclass(frozen=True)
class Choice:
    """One choice: its label on Start, its flag, and what its cell holds at first."""

    label: str
    flag: str
    help: str
    options: Sequence[str] = ()
    usual: str | None = None


def questions() -> dict[str, Choice]:
    """The choices, each under the name of its field of `Choices`.

    No label may also be that of an input, since Start lists those too.
    """
    return {
        "example": Choice(
            "Start from",
            "--example",
            "Blank, or a worked example. An example has its own library and demand.",
            (_BLANK, *example_names()),
            _BLANK,
        ),
        "library": Choice(
            "Library of plant",
            "--library",
            "The plant and fuels that a blank study begins with.",
            (_NO_LIBRARY, *library_names()),
            _NO_LIBRARY,
        ),
        "currency": Choice(
            "Currency of the study",
            "--currency",
            "Leave this out to keep the currency of the library or example. With neither, it is GBP.",
            CURRENCIES,
        ),
        "rate": Choice(
            "Exchange rate",
            "--rate",
            "Only for a library or example in another currency: how many of yours one of its own buys.",
        ),
        "demand": Choice(
            "Demand as",
            "--demand",
            "Bands: a few mean values for each season. Series: a value for each step, pasted or imported.",
            tuple(form.value for form in DemandForm),
            DemandForm.BANDS.value,
        ),
        "full": Choice(
            "Optional sheets", "--full", "Shows every optional sheet, column and setting.", ("No", "Yes"), "No"
        ),
        "file_name": Choice("File name", "FILE", "The name of the new workbook. No file is ever overwritten."),
    }


@dataclass(frozen=True)
class Choices:
    example: str | None = None
    library: str | None = None
    # With None, the currency is that of an imported price, or else that of the library.
    currency: str | None = None
    # One unit of the library's currency buys this many of `currency`.
    rate: float | None = None
    # With None, a blank study has bands unless there are series files.
    demand: DemandForm | None = None
    full: bool = False
    series: tuple[SeriesFile, ...] = ()
    file_name: str = _USUAL_NAME + WITH_BUTTONS
    # This has each choice's cell on Start. It is empty for choices from the command line.
    cells: Mapping[str, Source] = field(default_factory=dict, compare=False)

    def source(self, name: str) -> Source:
        return self.cells.get(name, Source())

    def called(self, name: str) -> str:
        """A choice as the user knows it: by its label on Start, or by its flag."""
        question = questions()[name]
        return f'"{question.label}"' if self.cells else question.flag

    def refusal(self, name: str, message: str) -> InputError:
        return InputError([Problem(self.source(name), message)])


def choices_on_start(grid: Grid) -> Choices:
    """Each choice is in the cell to the right of its label, wherever that is."""
    findings = Findings()
    cells: dict[str, Cell] = {}
    answers: dict[str, str] = {}
    for name, question in questions().items():
        if cell := _cell_beside(question.label, grid, findings):
            cells[name] = cell
            if isinstance(cell.value, Fault):
                findings.refuse(cell.source, fault_message(cell.value))
            elif is_date(cell):
                findings.refuse(cell.source, "Excel has made a date of this. Type it again after an apostrophe (').")
            else:
                answers[name] = cell.text
    return _choices(answers, {name: cell.source for name, cell in cells.items()}, findings)


def choices_of_flags(**flags: str | None) -> Choices:
    """The flags are read as the cells on Start are. Each is named after its field of `Choices`."""
    return _choices({name: text for name, text in flags.items() if text is not None}, {}, Findings())


def library_and_rate(library: str, rate: str | None = None) -> tuple[str, float | None]:
    """Read the library and the rate for Add plant. They are read as for New study, except that a library is needed."""
    choices = choices_of_flags(library=library, rate=rate)
    if choices.library is None:
        raise choices.refusal("library", unknown("library", library, library_names()))
    return choices.library, choices.rate


def _cell_beside(label: str, grid: Grid, findings: Findings) -> Cell | None:
    found = [cell for cell in grid.filled() if plain(cell.text) == plain(label)]
    # A file may be called what a label says, and its name is then to the right of another label.
    labels = [cell for cell in found if cell.column == min(each.column for each in found)]
    if not labels:
        advice = f'New study needs a cell "{label}", with the choice to its right. Type it in, or use ECS_Tool.xlsm.'
        findings.refuse(Source(grid.name, "A1"), advice)
        return None
    for repeat in labels[1:]:
        findings.refuse(repeat.source, f'"{label}" is already at {labels[0].source}. Clear one of the two.')
    return labels[0].moved(columns=1)


def _choices(answers: Mapping[str, str], cells: Mapping[str, Source], findings: Findings) -> Choices:
    values: dict[str, Any] = {}
    for name, text in answers.items():
        try:
            # An empty cell makes no choice, but an empty flag is a slip.
            if text or not cells:
                values[name] = _value(name, text)
        except UnreadableError as error:
            findings.refuse(cells.get(name, Source()), str(error))
    findings.raise_errors()
    values["file_name"] = _file_name(values.get("file_name") or values.get("example") or "")
    return Choices(**values, cells=cells)


def _value(name: str, text: str) -> object:
    if name == "file_name":
        return text
    if name == "rate":
        return _rate(text)
    options = questions()[name].options
    wanted = plain(CURRENCY_SIGNS.get(text, text))
    option = next((each for each in options if plain(each) == wanted), None)
    if option is None:
        raise UnreadableError(unknown("choice" if name in ("demand", "full") else name, text, options))
    if name == "demand":
        return DemandForm(option)
    if name == "full":
        return option == "Yes"
    return None if option in (_BLANK, _NO_LIBRARY) else option


def _rate(text: str) -> float:
    advice = f'The exchange rate must be a plain number, such as 1.15, and not "{text}".'
    try:
        # No two of the currencies are a thousand times apart, so 7,463 has a decimal comma.
        typed = read_number(text, "," if "," in text else ".")
    except UnreadableError as error:
        raise UnreadableError(advice) from error
    if typed.currency or typed.unit:
        raise UnreadableError(advice)
    return typed.number


def _file_name(text: str) -> str:
    """The typed name, made into one that Windows and Excel accept and that cannot lead to another folder."""
    stem, suffix = text, WITH_BUTTONS
    if text.lower().endswith((WITH_BUTTONS, WITHOUT_BUTTONS)):
        stem, suffix = text[: -len(suffix)], text[-len(suffix) :].lower()
    # Excel puts square brackets round a workbook's name in a reference, so it allows none inside.
    stem = safe_name(stem).replace("[", "(").replace("]", ")").strip(" .") or _USUAL_NAME
    return f"_{stem}{suffix}" if _WINDOWS_DEVICE.fullmatch(stem) else stem + suffix
