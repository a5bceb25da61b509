"""Which columns of a table are which series, and in what unit."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ecs_core.case.fields import Spec
from ecs_core.case.measures import MONEY, Measure, measure
from ecs_core.case.problems import Source, plain, unknown
from ecs_core.case.series import HEAT_DEMAND
from ecs_core.sheets.grid import Cell
from ecs_core.sheets.reading.cells import CellReader
from ecs_core.sheets.reading.demand import SeriesLabels
from ecs_core.sheets.reading.labels import is_notes, splits
from ecs_core.sheets.reading.series.layout import SeriesTable
from ecs_core.sheets.reading.series.requests import SeriesFile

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_A_STEP = re.compile(r"\s*(?:/|\sper\s|\sa\s)\s*(?:step|period|interval|hh|half.?hour)$", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    """A column that is to be read as a series, with the unit that is stated for it."""

    name: str
    spec: Spec
    header: Cell
    unit: str | None

    @property
    def is_energy(self) -> bool:
        """Whether a power is given as the energy of each step."""
        found = measure(_A_STEP.sub("", self.unit or ""))
        return found is not None and (found.unit, self.spec.measure.unit) == ("MWh", "MW")

    def measure(self, reader: CellReader) -> Measure | None:
        """None if the unit is missing or of another kind. A wrong currency is refused, but can still be shown."""
        spec, found = self.spec, measure(_A_STEP.sub("", self.unit or ""))
        if spec.unit and not self.unit:
            example = f"{self.name} [{spec.unit.replace(MONEY, reader.currency)}]"
            reader.findings.refuse(self.header.source, f'State the unit of this column, as in "{example}".')
            return None
        if found and spec.measure.unit == "MW" and found.unit in ("MWh", "MWh/h"):
            # A scenario's value for this series is then in the matching power.
            reader.measures.setdefault(spec, []).append(Measure("MW", found.factor))
            return Measure("MW", found.factor)
        reader.stated_measure(spec, self.unit, self.header)
        return found if found and found.unit == spec.measure.unit else None


def find_columns(
    table: SeriesTable, headers: Sequence[Cell], request: SeriesFile, labels: SeriesLabels, reader: CellReader
) -> list[Column]:
    findings = reader.findings
    if request.name is not None or request.column is not None:
        headers = _asked_for(table, headers, request, labels, reader)
    for header in headers:
        if table.has_header and table.title(header) != header.text and measure(_unit_in(header.text) or "?"):
            findings.unreadable(header.source, "This header and the cell under it state different units. Keep one.")
    if request.name is not None:
        return [each for header in headers for each in named(request.name, table.title(header), header, labels, reader)]
    columns: dict[str, Column] = {}
    for header in headers:
        title = table.title(header)
        if match := labels.match(title):
            (name, spec), unit = match
            if name in columns:
                findings.refuse(header.source, f"This repeats the column at {columns[name].header.source}.")
            columns[name] = Column(name, spec, header, unit)
        elif guess := labels.near_miss(title):
            findings.refuse(header.source, f'There is no series "{title}". Did you mean "{guess}"?')
        elif not is_notes(title):
            findings.warn(header.source, f'The column "{title}" is not read: it names no series that is in use.')
    if headers and not columns and not findings.mentions(table.grid.name):
        title = table.title(headers[0])
        ways = f'"{HEAT_DEMAND} [kW] = {title}" at Import series, or --series "{HEAT_DEMAND} [kW]=FILE#{title}"'
        findings.refuse(headers[0].source, f"No header names a series. Rename one, or say which is which: {ways}.")
    return list(columns.values())


def named(name: str, title: str, header: Cell, labels: SeriesLabels, reader: CellReader) -> list[Column]:
    """The column under `header` as the series `name`, whose unit comes before the title's. Empty after a refusal."""
    if (match := labels.match(name)) is None:
        reader.findings.refuse(Source(header.grid.name), unknown("series", name, labels.known))
        return []
    (name, spec), stated = match
    in_title = _unit_in(title) if spec.unit else None
    if stated and in_title and measure(in_title) not in (None, measure(stated)):
        reader.findings.warn(header.source, f"This header says {in_title}, but {name} is read in {stated}, as asked.")
    return [Column(name, spec, header, stated or in_title)]


def _unit_in(title: str) -> str | None:
    """In brackets anywhere, or at the end, as in "Q/MW" and "Price.EUR/MWh"."""
    bracketed = _BRACKETS.findall(title)
    endings = [title[mark.end() :] for mark in re.finditer(r"^|[\s/_.,]", title)]
    return next((unit for unit in (*bracketed, *endings) if unit and measure(unit)), next(iter(bracketed), None))


def _asked_for(
    table: SeriesTable, headers: Sequence[Cell], request: SeriesFile, labels: SeriesLabels, reader: CellReader
) -> list[Cell]:
    """The one header that a request names, with or without its unit."""
    titles = {cell: table.title(cell) for cell in headers}
    if request.column is None:
        meant = labels.match(request.name or "")
        found = [cell for cell in headers if meant and (own := labels.match(titles[cell])) and own[0] == meant[0]]
        found = found or [cell for cell in headers if not is_notes(titles[cell])]
    else:
        wanted = plain(request.column)
        found = [cell for cell in headers if plain(titles[cell]) == wanted] or [
            cell
            for cell, title in titles.items()
            if wanted in map(plain, (_BRACKETS.split(title)[0], *(label for label, _ in splits(title))))
        ]
    if len(found) == 1:
        return found
    how = "after = at Import series, or after # in --series"
    several = f"Say which column is meant: {how}. Choose from: {', '.join(titles[cell] for cell in found)}."
    advice = several if found else unknown("column", request.column or "", titles.values())
    reader.findings.refuse(Source(request.grid.name), advice)
    return []
