"""How a series is to be read from a file: a row of the sheet Series sources, or the parts of a --series request."""

from __future__ import annotations

from enum import StrEnum
from typing import Annotated

from ecs_core.case.fields import LARGEST, Record, Spec, inputs_of
from ecs_core.case.problems import Ambiguity, Source
from ecs_core.cells import names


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


# The first alias of each input is its word in a request.
# fmt: off
class Recipe(Record):
    """Whatever is left blank is worked out from the file."""

    sheet = names.SERIES_SOURCES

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
        "First time", "", "If the file has no times, say when it begins, such as 2025-10-01 00:00.",
        aliases=("start",))] = None
    date_order: Annotated[DateOrder | None, Spec(
        "Dates", "", "Say whether 03/04 has its day or its month first.", aliases=("dates",))] = None
    decimal_mark: Annotated[DecimalMark | None, Spec(
        "Decimal mark", "", "With Comma, 9.010 is nine thousand and ten.", aliases=("decimal",))] = None
    factor: Annotated[float | None, Spec(
        "Multiply by", "", "Each value is multiplied by this, such as a meter's constant.",
        low=-LARGEST, aliases=("multiply",))] = None
    caution: Annotated[str | None, Spec(
        "Caution", "", "The import warned of this. Every run repeats it, until you clear this cell.")] = None
    doubt: Annotated[str | None, Spec(
        "Doubt", "", "The import left this in doubt. A run asks about it, until you clear this cell.")] = None

    # This unit was asked for beside the name. The file may contradict it, whereas `unit` overrules the file.
    asked_unit: str | None = None
# fmt: on


def word_for(name: str) -> str:
    return inputs_of(Recipe)[name].spec.aliases[0]


def how_to_say(name: str, example: object) -> str:
    """Where a user gives one input of a recipe, for the end of a message."""
    label = inputs_of(Recipe)[name].spec.label
    return f'"{label}" on {names.SERIES_SOURCES}, or ;{word_for(name)}={example} at the end of --series'


class SeriesError(ValueError):
    """A series that cannot be used. The message says why."""

    def __init__(self, source: Source, message: str, ambiguity: Ambiguity | None = None) -> None:
        super().__init__(message)
        self.source, self.ambiguity = source, ambiguity


def ask(source: Source, doubt: str, name: str, answers: list[str], more: str = "") -> SeriesError:
    """A refusal that one of these answers, given as the recipe's input `name`, would settle."""
    message = f"{doubt} Say which under {how_to_say(name, answers[0])}. {more}".strip()
    return SeriesError(source, message, Ambiguity(doubt, name, tuple(answers)))
