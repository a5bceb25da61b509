"""Works out what Add plant is to type into a workbook. The button and `ecs add` both come here."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ecs_core.case.case import named
from ecs_core.case.fields import inputs_of
from ecs_core.case.markets import Fuel
from ecs_core.case.measures import FUEL_UNIT
from ecs_core.case.plant import Store, Unit
from ecs_core.case.problems import InputError, Problem, tidy
from ecs_core.case.settings import Settings
from ecs_core.cells import names
from ecs_core.cells.grid import Book, address
from ecs_core.cells.reader import Use
from ecs_core.sheets.adding.contents import Contents
from ecs_core.sheets.adding.library import chosen_plant, converted_library, library_currency
from ecs_core.sheets.adding.rows import NewRow, row_in_library, table_edits
from ecs_core.sheets.editing.edits import Edit, edited, free_corner
from ecs_core.sheets.templates import library_settings


@dataclass(frozen=True)
class Addition:
    edits: Sequence[Edit]
    after: Book
    # These are whole sentences for the user. The first says what was added.
    notes: Sequence[str]


def addition_to(book: Book, library_name: str, wishes: Sequence[str], rate: float | None) -> Addition:
    """Work out the edits that add the plant.

    Raises InputError if the rows cannot be added without changing how the user's own are read.
    """
    own = Contents(book)
    notes: list[str] = []
    library = converted_library(library_name, rate, own, notes)
    plant = _not_yet_there(chosen_plant(library, wishes), own, notes)
    if not plant:
        return Addition((), book, ["Nothing was added.", *notes])
    fuels = _fuels_to_add(plant, library, own, notes)
    conversion = ""
    if rate is not None:
        old = library_currency(library_name)
        conversion = f"Converted from {old}, at {rate:.10g} {own.settings.currency} to 1 {old}."
    rows = _Rows(library_name, library, own, conversion)
    # A waste-heat pump's source is endless until the user gives its limit.
    has_source = any(isinstance(each, Unit) and each.source_name for each in plant)
    to_fill_in = ["source_limit_mw"] if has_source else []
    edits = [
        *table_edits(Unit, [rows.of(e) for e in plant if isinstance(e, Unit)], own, to_fill_in),
        *table_edits(Store, [rows.of(each) for each in plant if isinstance(each, Store)], own),
        *table_edits(Fuel, [rows.of(fuel) for fuel in fuels], own, ["price"]),
        *_about_the_library(library.settings.library_note or "", own, notes),
    ]
    after = edited(book, edits)
    added = [*(each.name for each in plant), *(fuel.name for fuel in fuels)]
    _check_is_read_as_meant(own, Contents(after), added)
    if off := [each.name for each in plant if not each.available]:
        notes.append(
            f'Design leaves these out until you set "May be chosen" to Yes; see their Notes: {"; ".join(off)}.'
        )
    return Addition(edits, after, [f"Added from {library_name}: {'; '.join(added)}. {conversion}".strip(), *notes])


def _not_yet_there(plant: Sequence[Unit | Store], own: Contents, notes: list[str]) -> list[Unit | Store]:
    taken = {tidy(cell.text): cell for cell in own.cells_of("name", names.LIBRARY, names.DATA_SHEETS, names.STORES)}
    for each in plant:
        if cell := taken.get(tidy(each.name)):
            notes.append(f'"{each.name}" is at {cell.source} already, and was left as it is. To have both, rename it.')
    return [each for each in plant if tidy(each.name) not in taken]


def _fuels_to_add(plant: Sequence[Unit | Store], library: Contents, own: Contents, notes: list[str]) -> list[Fuel]:
    burnt = [named(library.fuels, each.fuel) for each in plant if isinstance(each, Unit)]
    typed = {tidy(cell.text): cell.source for cell in own.cells_of("name", names.FUELS)}
    missing = []
    for fuel in (fuel for fuel in library.fuels if fuel in burnt):
        if (yours := named(own.fuels, fuel.name)) and yours.mwh_each:
            notes.append(f"The new plant burns your own {yours.name}, at {yours.source('name')}.")
        elif source := yours.source("name") if yours else typed.get(tidy(fuel.name)):
            advice = f"The new plant burns {fuel.name}, and this row of it is not complete. Check shows what to mend."
            raise InputError([Problem(source, advice)])
        else:
            missing.append(fuel)
    return missing


@dataclass(frozen=True)
class _Rows:
    """Makes a library's rows stand alone, without its settings and perhaps without its fuels."""

    library_name: str
    library: Contents
    own: Contents
    conversion: str

    def of(self, record: Unit | Store | Fuel) -> NewRow:
        values, notes = row_in_library(record, self.library)
        notes = f"{notes or f'From the library {self.library_name}.'} {self.conversion}".strip()
        if isinstance(record, Fuel):
            return NewRow(values, notes, record)
        # Otherwise the row would take the user's Equipment life, for which its cost was not stated.
        if life := library_settings(self.library_name).get(inputs_of(Settings)["equipment_life_years"].spec.label):
            values.setdefault("life_years", float(life))
        fuel = named(self.library.fuels, self._fuel_burnt_by(record))
        if fuel is None or (yours := named(self.own.fuels, fuel.name)) is None:
            return NewRow(values, notes, fuel)
        for name, value in values.items():
            if isinstance(value, float) and FUEL_UNIT in inputs_of(Unit)[name].spec.unit:
                values[name] = value * fuel.mwh_each / yours.mwh_each
        return NewRow(values, notes, yours)

    def _fuel_burnt_by(self, record: Unit | Store) -> str | None:
        if isinstance(record, Store):
            return None
        engine = named(self.library.units, record.engine) if record.technology.is_module else None
        return (engine or record).fuel


def _about_the_library(note: str, own: Contents, notes: list[str]) -> Iterator[Edit]:
    """Add the library's note to Settings, so that the age and subsidies of the new rows reach Summary too."""
    grid, label = own.settings_grid, inputs_of(Settings)["library_note"].spec.label
    if cells := own.cells_of("library_note", names.SETTINGS):
        cell = cells[0]
        if (cell.row, cell.column) in grid.formula_cells:
            notes.append(f'"{label}" ({cell.source}) is a formula, and was left as it is. It does not say: {note}')
        elif note not in cell.text:
            yield Edit(grid.name, cell.row, cell.column, f"{cell.text} {note}".strip())
        return
    areas = [area for area in own.reader.areas if area.first.grid is grid]
    columns = {area.use: area.first.column for area in areas}
    row, _ = free_corner(grid)
    yield Edit(grid.name, row, columns.get(Use.LABEL, 0), label)
    yield Edit(grid.name, row, columns.get(Use.ENTRY, 1), note)


def _check_is_read_as_meant(before: Contents, after: Contents, added: Sequence[str]) -> None:
    """Refuse an addition that causes new errors or would not be read.

    For example, the header "Price [p/kWh]" holds only while every fuel is bought by the same unit.
    """
    known = {problem.source for problem in before.reader.findings.errors}
    problems = [problem for problem in after.reader.findings.errors if problem.source not in known]
    if not problems and (unread := [name for name in added if not named(after.records, name)]):
        grid = before.book.grid(names.LIBRARY) or before.settings_grid
        advice = f'"{unread[0]}" would not be read below {address(free_corner(grid)[0] - 1, 0)}. Check the layout.'
        problems = [Problem(grid.cell(0, 0).source, advice)]
    if problems:
        raise InputError(
            Problem(each.source, f"Nothing was added, because the new rows would cause this: {each.message}")
            for each in problems
        )
