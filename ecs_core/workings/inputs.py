"""Records' inputs as figures, each with the cell that it came from."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ecs_core.case.fields import Input, Record, inputs_of
from ecs_core.case.settings import Settings
from ecs_core.formulas.tables import Figure, Table
from ecs_core.formulas.terms import ONE, ZERO, Term

_DEFAULT = "default"


def _cell_value(value: Any, declared: Input) -> float | str:
    if declared.kind in (float, int):
        return np.nan if value is None else float(value)
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, tuple):
        return "; ".join(f"{each:g}" for each in value)
    return "" if value is None else str(value)


def _origin(record: Record, name: str) -> str:
    if follows := record.follows.get(name):
        which = "at the peak" if inputs_of(type(record))[name].spec.is_taken_at_peak else "the mean"
        return f"{follows.series}, {which}; named at {record.source(name)}"
    return str(record.source(name)) if name in record.model_fields_set else _DEFAULT


class RecordTable(Table):
    """A row for each record, and a column for each input that is given or asked for."""

    def __init__(self, title: str, records: Sequence[Record], names: Sequence[str], note: str = "") -> None:
        super().__init__(title, len(records), note)
        self.records = records
        self._columns: dict[str, Figure] = {}
        self.names = self.label("Name", names)

    def show(self, names: Iterable[str]) -> None:
        for name in names:
            if name != "name" and any(name in record.model_fields_set for record in self.records):
                self.column(name)

    def column(self, name: str) -> Figure:
        if name not in self._columns:
            declared = inputs_of(type(self.records[0]))[name]
            values = [_cell_value(getattr(record, name), declared) for record in self.records]
            self._columns[name] = self.input(
                declared.spec.label,
                declared.spec.measure.unit,
                np.array(values, dtype=float if declared.kind in (float, int) else object),
                [_origin(record, name) for record in self.records],
            )
        return self._columns[name]

    def number(self, name: str) -> Term:
        """An input's column; ZERO if it is blank or 0 in every row."""
        return self.column(name) if any(getattr(record, name, None) for record in self.records) else ZERO

    def factor(self, name: str) -> Term:
        """An input's column; ONE if it is 1 in every row."""
        return ONE if all(getattr(record, name) == 1 for record in self.records) else self.column(name)

    def as_used(self, label: str, unit: str, values: Sequence[float], name: str) -> Term:
        """An input after its blanks and switches have been read."""
        if not any(values):
            return ZERO
        return self.input(label, unit, np.array(values, dtype=float), [_origin(each, name) for each in self.records])


def live_setting(table: Table, settings: Settings, name: str) -> Figure:
    declared = inputs_of(Settings)[name]
    value = _cell_value(getattr(settings, name), declared)
    return table.input(declared.spec.label, declared.spec.measure.unit, value, [_origin(settings, name)])


class SettingsTable(Table):
    def __init__(self, settings: Settings) -> None:
        super().__init__("Settings")
        self._settings = settings
        self._cells: dict[str, Figure] = {}
        for name in inputs_of(Settings):
            if name in settings.model_fields_set:
                self.cell(name)

    def cell(self, name: str) -> Figure:
        if name not in self._cells:
            self._cells[name] = live_setting(self, self._settings, name)
        return self._cells[name]

    def number(self, name: str) -> Term:
        return self.cell(name) if getattr(self._settings, name) else ZERO

    def factor(self, name: str) -> Term:
        return ONE if getattr(self._settings, name) == 1 else self.cell(name)

    def constant(self, label: str, unit: str, value: float) -> Figure:
        """A fact of nature or the calendar, in plain sight."""
        existing = next((figure for figure in self.figures if figure.label == label), None)
        return existing if existing is not None else self.input(label, unit, float(value), ["constant"])
