"""A column that is to be read as a series, and its unit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ecs_core.case.fields import Spec
from ecs_core.case.measures import MONEY, Measure
from ecs_core.case.timeline import Floats
from ecs_core.cells.grid import Cell
from ecs_core.cells.reader import CellReader
from ecs_core.importer.contents import Kind
from ecs_core.importer.keys import Group
from ecs_core.importer.layout import SeriesTable
from ecs_core.importer.recipe import Recipe, SeriesError, ask, how_to_say
from ecs_core.importer.units import (
    bracketed,
    is_a_unit,
    other_unit_in,
    series_measure,
    unit_in,
    unit_in_lines,
)

_USUAL_UNITS = {
    "MW": ("kW", "MW", "kWh", "MWh", "GJ", "W"),
    "°C": ("°C", "°F", "K"),
    "%": ("%", "fraction"),
    "t/MWh": ("kg/kWh", "g/kWh", "kg/MWh"),
    f"{MONEY}/MWh": (f"{MONEY}/MWh", f"{MONEY}/kWh"),
}


@dataclass(frozen=True)
class Column:
    name: str
    spec: Spec
    header: Cell
    title: str
    unit: str = ""
    # This other column, if there is one, states each row's unit.
    unit_column: int | None = None
    # This unit was asked for and differs from the file's, as kW does from kWh. The two agree only in steps of an hour.
    hourly_twin: str = ""
    group: Group | None = None
    notes: tuple[str, ...] = ()

    @property
    def is_energy(self) -> bool:
        """Whether a power is given as the energy of each step."""
        found = series_measure(self.unit, self.spec)
        return found is not None and (found.unit, self.spec.measure.unit) == ("MWh", "MW")

    def measure(self, reader: CellReader) -> Measure | None:
        """The column's unit, or None if it is of another kind.

        A wrong currency is refused but is still returned, so that it can be shown.
        """
        found = series_measure(self.unit, self.spec) if self.unit else self.spec.measure
        if found and (self.spec.measure.unit == "MW" or found.offset or self.spec.measure.unit in ("%", "°C", "")):
            # A scenario's value for this series is in the matching power, or in the usual unit.
            is_usual = self.spec.measure.unit != "MW"
            reader.measures.setdefault(self.spec, []).append(
                self.spec.measure if is_usual else Measure("MW", found.factor)
            )
            return replace(found, unit=self.spec.measure.unit)
        reader.stated_measure(self.spec, self.unit, self.header)
        return found.in_currency(reader.currency) if found else None

    def row_factors(self, table: SeriesTable, rows: Sequence[int]) -> Floats | float:
        """The factor that turns each row's own unit into the column's."""
        usual = series_measure(self.unit, self.spec)
        if self.unit_column is None or usual is None:
            return 1.0
        texts = [table.grid.cell(row, self.unit_column).text or self.unit for row in rows]
        measures = {text: series_measure(text, self.spec) for text in set(texts)}
        for text, found in measures.items():
            if found is None or replace(found, factor=1, coin=1) != replace(usual, factor=1, coin=1):
                at = table.grid.cell(rows[texts.index(text)], self.unit_column).source
                raise SeriesError(at, f"This row is in {text}, which cannot be read beside {self.unit}.")
        factors = {text: found.factor / usual.factor for text, found in measures.items() if found}
        return np.array([factors[text] for text in texts])


def with_unit(column: Column, table: SeriesTable, recipe: Recipe, currency: str, rows: Sequence[int]) -> Column:
    """The column with its unit settled.

    Raises a question if nothing states the unit, or if the file and the request disagree.
    """
    spec, at, title = column.spec, column.header.source, table.titles.get(column.header.column)
    headers = [column.title] if title is None or str(title) != column.title else [*title.parts[::-1]]
    under = title.unit if title else ""
    in_header = next(filter(None, (unit_in(header, spec) for header in headers)), None)
    if in_header and series_measure(under, spec) not in (None, series_measure(in_header, spec)):
        raise SeriesError(at, "This header and the cell under it state different units. Keep one.")
    stated = in_header or (under if series_measure(under, spec) else None)
    stated = stated or other_unit_in(f"{column.title} [{under}]", spec)
    units = [stated] if stated else []
    if not stated and (found := _unit_column(table, column, rows)):
        column, units = replace(column, unit_column=found[0]), found[1]
    if recipe.unit:
        is_overruled = units and series_measure(recipe.unit, spec) not in [series_measure(each, spec) for each in units]
        note = (f"The file says {units[0]}, but it is read in {recipe.unit}, as asked.",) if is_overruled else ()
        return replace(column, unit=recipe.unit, unit_column=None if is_overruled else column.unit_column, notes=note)
    if not units and title and (outside := unit_in_lines(table.lines_outside, title.own, spec)):
        # The words round a table are weaker evidence than a header, so they do not contradict a request.
        return _from_outside(column, outside, recipe.asked_unit)
    if recipe.asked_unit:
        return _as_asked(column, recipe.asked_unit, units)
    if units or not spec.unit:
        note = (f"Its rows are in {' and '.join(units)}, and each was read in its own.",) if len(units) > 1 else ()
        return replace(column, unit=units[0] if units else "", notes=note)
    usual = [each.replace(MONEY, currency) for each in _USUAL_UNITS.get(spec.measure.unit, (spec.unit,))]
    strange = next((f' "{each}" is not known as one.' for each in bracketed(column.title)), "")
    doubt = f'State the unit of this column, as in "{column.name} [{usual[0]}]".{strange}'
    raise SeriesError(at, doubt, ask(at, f'What is the unit of "{column.title}"?', "unit", usual).ambiguity)


def _from_outside(column: Column, outside: str, asked: str | None) -> Column:
    if asked is None:
        return replace(column, unit=outside, notes=(f"Its unit, {outside}, is taken from the words round the table.",))
    if series_measure(asked, column.spec) == series_measure(outside, column.spec):
        return replace(column, unit=asked)
    return replace(
        column, unit=asked, notes=(f"The words round the table name {outside}, but it is read in {asked}, as asked.",)
    )


def _as_asked(column: Column, asked: str, stated: Sequence[str]) -> Column:
    wanted, own = series_measure(asked, column.spec), [series_measure(each, column.spec) for each in stated]
    if not stated or wanted is None or wanted in own:
        notes = []
        if len(stated) > 1:
            notes.append(f"Its rows are in {' and '.join(stated)}, and each was read in its own.")
        strange = [each for each in bracketed(column.title) if not stated and not is_a_unit(each) and len(each) < 12]
        if strange:
            notes.append(f'Its header has "{strange[0]}", which is no known unit. It is read in {asked}, as asked.')
        return replace(column, unit=asked, notes=tuple(notes))
    if own[0] and own[0].factor == wanted.factor and {own[0].unit, wanted.unit} == {"MW", "MWh"}:
        return replace(column, unit=stated[0], hourly_twin=asked)
    raise contradiction(replace(column, unit=stated[0]), asked)


def contradiction(column: Column, asked: str) -> SeriesError:
    doubt = f"The file says {column.unit}, but {asked} was asked for."
    ambiguity = ask(column.header.source, doubt, "unit", [column.unit, asked]).ambiguity
    advice = f"Leave the unit out to take the file's, or insist under {how_to_say('unit', asked)}."
    return SeriesError(column.header.source, f"{doubt} {advice}", ambiguity)


def _unit_column(table: SeriesTable, column: Column, rows: Sequence[int]) -> tuple[int, list[str]] | None:
    """The nearest column of units, and the units that it has in these rows.

    It counts only if one of them suits the series, or if it lies just to the right of the values.
    """
    own = column.header.column
    holders = [
        each
        for each, kind in table.kinds.items()
        if kind is Kind.TEXT and (texts := table.some_texts(each, 20)) and all(map(is_a_unit, texts))
        if any(len(text) > 1 for text in texts) or "unit" in table.titles[each].own.lower()
    ]
    if not holders:
        return None
    # Of two that are equally near, the one to the right is taken.
    nearest = min(holders, key=lambda holder: (abs(holder - own), holder < own))
    units = [text for text in dict.fromkeys(table.grid.cell(row, nearest).text for row in rows) if text]
    is_its_own = any(series_measure(unit, column.spec) for unit in units)
    is_a_currency = MONEY in column.spec.unit and not is_its_own
    if is_its_own or (nearest == own + 1 and not is_a_currency):
        return nearest, units
    return None
