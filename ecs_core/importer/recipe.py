"""How a series is to be read from a file, and the refusals and questions that ask for more of it."""

from __future__ import annotations

from collections.abc import Sequence
from enum import StrEnum
from typing import Annotated, Self

import numpy as np

from ecs_core.case.fields import LARGEST, Record, Spec, inputs_of
from ecs_core.case.problems import Ambiguity, Source
from ecs_core.case.traces import stamp_text
from ecs_core.cells import names

ALL, NONE, BELOW_ZERO = "*", "None", "below 0"


class ValuesAre(StrEnum):
    USE = "Use"
    READINGS = "Readings"


class TimesAre(StrEnum):
    STARTS = "Starts"
    ENDS = "Ends"


class DecimalMark(StrEnum):
    POINT = "Point"
    COMMA = "Comma"


class DateOrder(StrEnum):
    DAY_FIRST = "Day first"
    MONTH_FIRST = "Month first"
    SWAPPED = "Swapped"
    AS_WRITTEN = "As written"


class Recipe(Record):
    """Whatever is left blank is guessed from the file, unless the recipe is whole."""

    sheet = names.SERIES_SOURCES

    # fmt: off
    name: Annotated[str | None, Spec(
        "Series", "", "Name the series that the file gives. Blank means each that its headers name.")] = None
    file: Annotated[str, Spec("File", "", "Give the file's whole name, with its folder.")]
    sheet_name: Annotated[str | None, Spec(
        "Sheet", "", "Name the sheet of a workbook. With + between names, or *, they are added up.",
        aliases=("sheet",))] = None
    rows: Annotated[str | None, Spec(
        "Rows", "", "Give the rows of values, such as 5 to 8764, or 5 to end.", aliases=("rows",))] = None
    time_columns: Annotated[str | None, Spec(
        "Time columns", "", "Give the letters of the columns that say when, such as A, B. Or type None.",
        aliases=("time",))] = None
    column: Annotated[str | None, Spec(
        "Value column", "", "Give its header or its letter. With + between several, or *, they are added up.",
        aliases=("column",))] = None
    unit: Annotated[str | None, Spec(
        "Unit", "", "Give the unit of the values. It is used even if the file states another.",
        aliases=("unit",))] = None
    values_are: Annotated[ValuesAre | None, Spec(
        "Values are", "", "Say whether they are the Use in each step, or a meter's running "
        "Readings.", aliases=("values",))] = None
    filter: Annotated[str | None, Spec(
        "Filter", "", "Say which rows to take, such as Area = DK1. With * for the value, all are added up.",
        aliases=("filter",))] = None
    adds: Annotated[bool, Spec(
        "Add", "", "Yes means that this is added to the same series in the rows above.", aliases=("add",))] = False
    zone: Annotated[str | None, Spec(
        "Time zone", "", "Name the file's clock, such as UTC, UTC+1 or Europe/Berlin.", aliases=("zone",))] = None
    times_are: Annotated[TimesAre | None, Spec(
        "Times are", "", "Say whether the times are the Starts or the Ends of their steps.", aliases=("times",))] = None
    year: Annotated[int | None, Spec(
        "Year", "", "Give the calendar year to take from the file, or to give a file that has none.",
        low=1900, high=2200, aliases=("year",))] = None
    fills_gaps: Annotated[bool, Spec(
        "Fill long gaps", "", "Yes means that gaps of over three hours are filled from like days.",
        aliases=("fill",))] = False
    step_minutes: Annotated[int | None, Spec(
        "Minutes a step", "", "If the file has no times, give the length of each step.",
        low=1, high=1440, aliases=("step",))] = None
    first_time: Annotated[str | None, Spec(
        "First time", "", "Say when a file with no times begins, or where the twelve months to take from a longer one "
        "do, such as 2025-10-01 00:00.", aliases=("start",))] = None
    date_order: Annotated[DateOrder | None, Spec(
        "Dates", "", "Say whether 03/04 has its day or its month first, or that Excel has Swapped them for days 1 "
        "to 12.", aliases=("dates",))] = None
    decimal_mark: Annotated[DecimalMark | None, Spec(
        "Decimal mark", "", "With Comma, 9.010 is nine thousand and ten.", aliases=("decimal",))] = None
    factor: Annotated[float | None, Spec(
        "Multiply by", "", "Each value is multiplied by this, such as a meter's constant.",
        low=-LARGEST, aliases=("multiply",))] = None
    separator: Annotated[str | None, Spec(
        "Separator", "", "Say what parts a text file's cells: comma, semicolon, tab, bar, spaces or none. Put quoted "
        "before it if each line is in quotes.", aliases=("separator",))] = None
    header_rows: Annotated[str | None, Spec(
        "Header rows", "", "Give the rows of names and units, such as 3 to 4. Or type None.",
        aliases=("header",))] = None
    time_format: Annotated[str | None, Spec(
        "Date format", "", "Say what each time column holds, such as date, clock. Clear this to have every blank "
        "cell of the row guessed again.", aliases=("format",))] = None
    clock_changes: Annotated[str | None, Spec(
        "Clock changes", "", "Name a zone whose clocks change when the file's do.", aliases=("changes",))] = None
    unit_column: Annotated[str | None, Spec(
        "Unit column", "", "Give the column that states each row's unit.", aliases=("units",))] = None
    flag_columns: Annotated[str | None, Spec(
        "Flag columns", "", "Give the letters of any columns that call a value Missing or Invalid.",
        aliases=("flags",))] = None
    missing: Annotated[str | None, Spec(
        "Missing values", "", "List the figures that stand for no value, such as -999, below 0. Or type None.",
        aliases=("missing",))] = None
    is_of_trading_days: Annotated[bool, Spec(
        "Trading days", "", "Yes means that a day with no price keeps the last one, for up to a week.",
        aliases=("trading",))] = False
    caution: Annotated[str | None, Spec(
        "Caution", "", "The import warned of this. Every run repeats it, until you clear this cell.")] = None
    doubt: Annotated[str | None, Spec(
        "Doubt", "", "The import left this in doubt. A run asks about it, until you clear this cell.")] = None
    # fmt: on

    @property
    def is_whole(self) -> bool:
        """Whether this says all that is needed to read one part of a series."""
        needed = (self.name, self.rows, self.header_rows, self.time_columns, self.time_format, self.column)
        is_one_part = not set(f"{self.sheet_name}{self.column}") & {ALL, "+", "#"} and "=" in (self.filter or "=")
        return all(
            (*needed, self.sheet_name or self.separator, self.unit, self.decimal_mark, self.values_are, is_one_part)
        )

    @property
    def is_across(self) -> bool:
        """Whether a row or a column holds a whole day."""
        return "across" in str(self.time_format).lower()

    def having(self, **inputs: object) -> Self:
        return self.model_copy(update=inputs)

    def or_else(self, **guesses: object) -> Self:
        """The recipe with these guesses where it is blank."""
        return self.having(**{name: guess for name, guess in guesses.items() if not getattr(self, name)})

    def as_typed(self) -> dict[str, str]:
        given = {name: getattr(self, name) for name in inputs_of(Recipe) if self.is_set(name)}
        return {name: "Yes" if value is True else str(value) for name, value in given.items()}


# The first alias of each input is its word in a request.
REQUEST_WORDS = {name: each.spec.aliases[0] for name, each in inputs_of(Recipe).items() if each.spec.aliases}


def items_of(text: str | None) -> list[str]:
    """The items of an input that is a list."""
    return [item for each in (text or "").split(",") if (item := each.strip()) and item.lower() != NONE.lower()]


class SeriesError(ValueError):
    """A series that cannot be used. The message says why."""

    def __init__(self, source: Source, message: str, ambiguity: Ambiguity | None = None) -> None:
        super().__init__(message)
        self.source, self.ambiguity = source, ambiguity


def how_to_say(name: str, example: object) -> str:
    """Where a user gives one input of a recipe, for the end of a message."""
    label = inputs_of(Recipe)[name].spec.label
    return f'"{label}" on {names.SERIES_SOURCES}, or ;{REQUEST_WORDS[name]}={example} at the end of --series'


def ask(source: Source, doubt: str, name: str, answers: list[str], more: str = "") -> SeriesError:
    """A refusal that one of these answers, given as the recipe's input `name`, would settle."""
    message = f"{doubt} Say which under {how_to_say(name, answers[0])}. {more}".strip()
    return SeriesError(source, message, Ambiguity(doubt, name, tuple(answers)))


def clock_text(minutes: int) -> str:
    return stamp_text(np.array([minutes]).astype("datetime64[m]"))[0]


def listed(items: Sequence[str], most: int = 10) -> str:
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")


def shortened(text: str, most: int = 60) -> str:
    return text if len(text) <= most else text[: most - 3] + "..."


def spans_text(rows: Sequence[int]) -> str:
    """List rows as spans, such as "3 to 7". They count from 0 here, and from 1 in the text."""
    runs = np.split(np.array(rows) + 1, np.flatnonzero(np.diff(rows) != 1) + 1)
    return listed([f"{run[0]}" if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs], 6)
