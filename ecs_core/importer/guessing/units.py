"""The unit of a series, wherever its file states it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ecs_core.case.fields import Spec
from ecs_core.case.measures import MONEY, measure
from ecs_core.case.problems import Source
from ecs_core.importer.calendars import undated_step
from ecs_core.importer.contents import Kind
from ecs_core.importer.reading import Part
from ecs_core.importer.recipe import NONE, SeriesError, ask, how_to_say
from ecs_core.importer.steps import usual_step
from ecs_core.importer.table import SeriesTable, Title
from ecs_core.importer.times import Times, figures_in
from ecs_core.importer.units import BRACKETS, FRACTIONS, bracketed, is_a_unit, series_measure, unit_of_row

_USUAL_UNITS = {
    "MW": ("kW", "MW", "kWh", "MWh", "GJ", "W"),
    "°C": ("°C", "°F", "K"),
    "%": ("%", "fraction"),
    "t/MWh": ("kg/kWh", "g/kWh", "kg/MWh"),
    f"{MONEY}/MWh": (f"{MONEY}/MWh", f"{MONEY}/kWh"),
}
_TENTHS = re.compile(
    r"(?<![0-9.,±])(?:0[., ]1|1/10|tenths?(?:\sof)?(?:\san?)?|zehntel|tienden)\s*(?:°|deg|grad|celsius|[CFK]\b)"
    r"|(?:°\s?[CF]|deg\s?[CF]|celsius)\s*[x*\u00d7]\s?10\b",
    re.IGNORECASE,
)
_MULTIPLIER = re.compile(
    r"thousand|million|tausend|(?<![a-z])[x*\u00d7]\s?1[ ,.]?00|10\^[0-9]|['\u2019]000", re.IGNORECASE
)
_OF_A_SENSOR = re.compile("accura|resolution|precision|uncertain|rounded|genauig|aufl.sung", re.IGNORECASE)


def with_unit(part: Part, table: SeriesTable, column: int, times: Times, asked: str | None, currency: str) -> Part:
    """The part with its unit. The recipe's overrules the file, and one that was `asked` for beside the name does not.

    Raises a question if nothing states the unit, or if the file and the request disagree.
    """
    spec, recipe, at = part.spec, part.recipe, part.header.source
    title = table.titles[column] if times.columns is None else _title_of_whole_days(table, column, spec)
    stated = _in_header(title, spec, at)
    if stated and not recipe.unit and _has_multiplier(str(title), stated):
        usual = [each.replace(MONEY, currency) for each in _USUAL_UNITS.get(spec.measure.unit, (stated,))]
        raise ask(at, f'"{title}" may mean {stated}, or a multiple of it.', "unit", usual)
    holder = (
        table.column(recipe.unit_column) if recipe.unit_column else None if stated else unit_column(table, column, spec)
    )
    units = [stated] if stated else []
    if holder is not None:
        units = [unit_of_row(text) for text in table.texts_in(holder, times.rows) if text]
        units.sort(key=lambda unit: series_measure(unit, spec) is None)
        recipe = recipe.having(unit_column=table.name_of(holder))
    measures = [series_measure(unit, spec) for unit in units]

    def read_in(unit: str, note: str = "") -> Part:
        note = note or f"Its rows are in {' and '.join(units)}, and each was read in its own." * (len(set(units)) > 1)
        return replace(part, recipe=recipe.having(unit=unit), notes=(note,) if note else ())

    if insisted := recipe.unit:
        if not units or series_measure(insisted, spec) in measures:
            return read_in(insisted)
        recipe = recipe.having(unit_column=None)
        return read_in(insisted, f"The file says {units[0]}, but it is read in {insisted}, as asked.")
    if spec.measure.unit == "°C" and (tenths := _tenths(table, column, title, asked or stated)):
        return read_in(tenths, f"The file says that its values are tenths of a degree, so they are read in {tenths}.")
    # The words round a table are weaker evidence than a header, so they do not contradict a request.
    if not units and (outside := _unit_in_lines(table.lines_outside, title.own, spec)):
        if asked is None:
            return read_in(outside, f"Its unit, {outside}, is taken from the words round the table.")
        differs = series_measure(asked, spec) != series_measure(outside, spec)
        return read_in(
            asked, f"The words round the table name {outside}, but it is read in {asked}, as asked." * differs
        )
    strange = next((each for each in bracketed(str(title)) if not units and not is_a_unit(each) and len(each) < 12), "")
    if asked and (not units or (wanted := series_measure(asked, spec)) is None or wanted in measures):
        return read_in(
            asked,
            f'Its header has "{strange}", which is no known unit. It is read in {asked}, as asked.' * bool(strange),
        )
    if asked and not _agree_by_the_hour(units[0], asked, part, times):
        doubt = f"The file says {units[0]}, but {asked} was asked for."
        advice = "Leave the unit out to take the file's, or insist" if measures[0] else "Choose other values, or insist"
        ambiguity = ask(at, doubt, "unit", [units[0], asked] if measures[0] else [asked]).ambiguity
        raise SeriesError(at, f"{doubt} {advice} under {how_to_say('unit', asked)}.", ambiguity)
    if units or not spec.unit:
        return read_in(units[0] if units else NONE)
    usual = [each.replace(MONEY, currency) for each in _USUAL_UNITS.get(spec.measure.unit, (spec.unit,))]
    usual = [each for each in usual if _is_within_range(table, column, each, spec)] or usual
    doubt = (
        f'State the unit of this column, as in "{spec.label} [{usual[0]}]".'
        + f' "{strange}" is not known as one.' * bool(strange)
    )
    raise SeriesError(at, doubt, ask(at, f'What is the unit of "{title}"?', "unit", usual).ambiguity)


def _has_multiplier(header: str, unit: str) -> bool:
    is_after_a_figure = re.search(rf"\b1[ ,.]?000\s?{re.escape(unit)}\b", header) and unit not in bracketed(header)
    return bool(is_after_a_figure or _MULTIPLIER.search(header))


def _title_of_whole_days(table: SeriesTable, column: int, spec: Spec) -> Title:
    """The unit may be in the header of each period, or in any other cell above the table."""
    above = [value for row in table.grid.rows[: table.header_row + 1] for value in row if isinstance(value, str)]
    own = table.titles.get(column, Title(""))
    return Title(next((text for text in (str(own), *above[-60:]) if unit_in(text, spec)), ""), unit=own.unit)


def _in_header(title: Title, spec: Spec, at: Source) -> str | None:
    """The unit that a header states, even if the series cannot have it. The series' own name states none."""
    parts = [re.sub(re.escape(spec.label), "", part, flags=re.IGNORECASE) for part in title.parts[::-1]]
    stated, under = next(filter(None, (unit_in(part, spec) for part in parts)), None), series_measure(title.unit, spec)
    if stated and under not in (None, series_measure(stated, spec)):
        raise SeriesError(at, "This header and the cell under it state different units. Keep one.")
    return stated or (title.unit if under else other_unit_in(f"{' '.join(parts)} [{title.unit}]", spec))


def unit_column(table: SeriesTable, column: int, spec: Spec) -> int | None:
    """The nearest column of units. It counts if one suits the series, or if it lies just right of the values."""
    holders = {}
    for each in (each for each, kind in table.kinds.items() if kind is Kind.TEXT):
        units = [
            unit_of_row(text)
            for text in {*table.some_texts(each), *(table.grid.cell(row, each).text for row in table.rows[:8])}
            if text
        ]
        is_headed = "unit" in table.titles[each].own.lower()
        suits = any(series_measure(unit, spec) for unit in units if len(unit) > 1 or is_headed)
        if suits or (units and all(map(is_a_unit, units)) and (is_headed or any(len(unit) > 1 for unit in units))):
            holders[each] = suits or (each == column + 1 and MONEY not in spec.unit)
    # Of two that are equally near, the one to the right is taken.
    nearest = min(holders, key=lambda holder: (abs(holder - column), holder < column), default=None)
    return nearest if nearest is not None and holders[nearest] else None


def _tenths(table: SeriesTable, column: int, title: Title, scale: str | None) -> str | None:
    """The unit of whole numbers that the header, the column's line of a legend or a line for all calls tenths."""
    others = [each.own for each in table.titles.values()]
    general = [line for line in table.lines_outside if not any(_is_legend_of(each, line) for each in others)]
    lines = [line for line in table.lines_outside if _is_legend_of(title.own, line)] or general
    said = next(
        (each for each in (f"{title} {title.unit}", *lines) if _TENTHS.search(each) and not _OF_A_SENSOR.search(each)),
        "",
    )
    if not said or np.nansum(figures_in(table, column) % 1):
        return None
    is_fahrenheit = re.search(r"fahrenheit|(?:°|deg\w*|0[.,]1)\s?F\b", f"{said} {scale}", re.IGNORECASE)
    return "0.1 °F" if is_fahrenheit else "0.1 K" if re.search(r"[Kk]elvin|1\s?K\b", said) else "0.1 °C"


def _is_legend_of(title: str, line: str) -> bool:
    return bool(title and re.match(rf"\W*{re.escape(title)}(?!\w)", line))


def _agree_by_the_hour(stated: str, asked: str, part: Part, times: Times) -> bool:
    """Whether two units differ as kW and kWh do, and every step is an hour."""
    own, wanted = series_measure(stated, part.spec), series_measure(asked, part.spec)
    steps = (
        {undated_step(times, part.recipe)} if times.days is None else {usual_step(times.clock, at) for at in (2, 80)}
    )
    return bool(
        own and wanted and own.factor == wanted.factor and {own.unit, wanted.unit} == {"MW", "MWh"} and steps == {60}
    )


def _is_within_range(table: SeriesTable, column: int, unit: str, spec: Spec) -> bool:
    found, figures = series_measure(unit, spec), figures_in(table, column)
    ends = np.percentile(figures[~np.isnan(figures)], [5, 95]) if not np.isnan(figures).all() else ()
    return found is not None and not any(spec.complaint(each * found.factor + found.offset) for each in ends)


def is_a_quantity(text: str) -> bool:
    """Whether a text is a unit of something other than time."""
    found = measure(text)
    return is_a_unit(text) and not (found and found.unit in ("h", "s", "day", "month", "year", "m", ""))


def unit_in(title: str, spec: Spec) -> str | None:
    """A unit of this series in a header: in brackets, or as a word or an ending, as in "Q/MW" and "heat_kwh"."""
    return next((unit for unit in (*bracketed(title), *_words(title, spec)) if series_measure(unit, spec)), None)


def _words(title: str, spec: Spec) -> Iterator[str]:
    title = BRACKETS.sub(" ", title[:200]).strip()
    is_temperature = spec.measure.unit == "°C"
    for mark in re.finditer(r"^|\sin\s|[\s/_.,:]", title):
        ending = title[mark.end() :].strip()
        # A last letter may name a building, and what follows the stroke in EUR/MWh is no unit by itself.
        is_a_name = len(ending) == 1 and mark[0] in ("", " ") and not (is_temperature and "temp" in title.lower())
        is_a_divisor = mark[0] == "/" and is_a_quantity(re.split(r"[\s_.,:]", title[: mark.start()])[-1])
        if not (is_a_name or is_a_divisor or ending in FRACTIONS[:4]):
            yield from (ending, ending.replace("_per_", "/").replace("_", "/"))
    yield from (word for word in re.split(r"[\s_,:]", title) if len(word) > 1 and word.lower() not in FRACTIONS)


def other_unit_in(title: str, spec: Spec) -> str | None:
    """A unit in brackets that this series cannot have. A bare currency is only part of a price's unit."""
    for text in bracketed(title):
        found = measure(text)
        if is_a_quantity(text) and not (found and found.unit == MONEY and MONEY in spec.unit):
            return text
    return None


def _unit_in_lines(lines: Sequence[str], title: str, spec: Spec) -> str | None:
    """The unit in a legend's line for this column, or else the only unit of this series in the words round a table."""
    for chosen in ([line for line in lines if _is_legend_of(title, line)], lines):
        found = {(unit, line) for line in chosen if (unit := unit_in(line, spec))}
        # In a sentence, one letter is a unit only in brackets or after "in".
        units = {unit for unit, line in found if len(unit) > 1 or f"({unit})" in line or line.endswith(f" in {unit}")}
        if len({series_measure(unit, spec) for unit in units}) == 1:
            return min(units)
    return None
