"""Series from files, put onto a workbook's Series sheet."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ecs_core.case.measures import MONEY, measure
from ecs_core.case.problems import Findings, InputError, Problem, Source
from ecs_core.case.series import HEAT_DEMAND
from ecs_core.case.settings import Settings
from ecs_core.case.timeline import Floats
from ecs_core.case.traces import Trace, aligned, stamp_text
from ecs_core.cells import names
from ecs_core.cells.grid import Book, Grid, Value, input_sheet_called
from ecs_core.cells.reader import CellReader
from ecs_core.importer.files import SeriesFile
from ecs_core.sheets.currencies import in_currency
from ecs_core.sheets.reading.series import NO_HEAT_DEMAND
from ecs_core.sheets.reading.settings import read_settings
from ecs_core.sheets.reading.study import Study, read_study
from ecs_core.sheets.series_sources import with_cautions, with_traces
from ecs_core.sheets.templates import titled_grid
from ecs_core.sheets.writing.looks import with_unit

_POWER_UNITS = {1e-6: "W", 1e-3: "kW", 1.0: "MW", 1e3: "GW"}


def with_series(book: Book, files: Sequence[SeriesFile]) -> tuple[Book, list[Problem]]:
    """The workbook with its own dated series and those of the files on one sheet, and what was repaired on the way.

    They all take the steps of the heat demand or, until there is one, those of the series with the most steps.
    """
    study, findings = read_study(book, "", files), Findings()
    for problem in (*study.errors, *study.warnings):
        is_of_series = _is_of(problem.source, files) or input_sheet_called(problem.source.sheet) == names.SERIES
        # Prices or weather may be imported first, and the heat demand later.
        if is_of_series and not problem.message.startswith(NO_HEAT_DEMAND):
            findings.adopt([problem])
    findings.raise_errors()
    imported = [trace for trace in study.traces if trace.recipes]
    if not imported:
        advice = f"This has no dated series. Paste typical days onto the {names.SERIES} sheet."
        raise InputError([Problem(Source(files[0].name), advice)])
    base = max(study.traces, key=lambda trace: (trace.name == HEAT_DEMAND, len(trace.values)))
    settings = read_settings(grid, CellReader()) if (grid := book.grid(names.SETTINGS)) else Settings()
    columns, cautions, has_site_clock = [], {}, bool(settings.time_zone)
    for trace in study.traces:
        of_matching = Findings()
        if series := aligned(trace, base, of_matching, has_site_clock):
            columns.append((trace, series))
        findings.adopt([*of_matching.errors, *of_matching.warnings])
        cautions[trace.name] = of_matching.warnings
    findings.raise_errors()
    units = [_unit(trace, study.currency) for trace, _ in columns]
    numbers = [
        _typed(trace, series.values / factor) for (trace, series), (_, factor) in zip(columns, units, strict=True)
    ]
    header: list[Value] = ["Time", *(with_unit(t.name, unit) for (t, _), (unit, _) in zip(columns, units, strict=True))]
    old = book.grid(names.SERIES)
    grid = titled_grid(names.SERIES, [[], header, *map(list, zip(_times(base), *numbers, strict=True))])
    grid.name = old.name if old else grid.name
    sources = with_cautions(with_traces(book, imported, study.currency), cautions)
    return with_grids(book, grid, sources), list(findings.warnings)


def with_grids(book: Book, *new: Grid) -> Book:
    """The workbook with these grids, each in the place of any sheet of its name."""
    by_sheet = {input_sheet_called(grid.name) or "": grid for grid in (*book.grids, *new)}
    grids = [by_sheet[sheet] for sheet in names.INPUT_SHEETS if sheet in by_sheet]
    return replace(book, grids=grids, sheet_names=list(dict.fromkeys([*book.sheet_names, *(g.name for g in new)])))


def _is_of(source: Source, files: Sequence[SeriesFile]) -> bool:
    return any(file.holds(source) for file in files)


def imported_prices(book: Book, files: Sequence[SeriesFile]) -> list[Trace]:
    """The series of the files whose unit names a currency, whether or not that is the workbook's."""
    if not files:
        return []
    study = read_study(book, "", files)
    if study.refused_currency and not _prices(study):
        # Cells with a sign, such as €30, can be read only in their own currency. Any rate serves for this trial.
        study = read_study(in_currency(book, study.refused_currency, 1.0), "", files)
    return _prices(study)


def _prices(study: Study) -> list[Trace]:
    return [trace for trace in study.traces if trace.currency and trace.recipes]


def _unit(trace: Trace, currency: str) -> tuple[str, float]:
    """The unit in which to write a series, and its factor.

    The typed unit is used where it can be, because a scenario's values are in that unit too. Energy a step becomes the
    matching power.
    """
    typed, spec = measure(trace.typed_unit), trace.spec
    if typed and typed.unit == spec.measure.unit and (typed.unit != "MW" or typed.factor in _POWER_UNITS):
        return trace.typed_unit, typed.factor
    if typed and spec.measure.unit == "MW" and typed.factor in _POWER_UNITS:
        return _POWER_UNITS[typed.factor], typed.factor
    return spec.unit.replace(MONEY, currency), spec.measure.factor


def _typed(trace: Trace, values: Floats) -> list[Value]:
    """The values for the sheet. Estimated values stay blank, so that the sheet holds only what was given."""
    is_estimated = np.zeros(len(values), dtype=bool) if trace.is_estimated is None else trace.is_estimated
    return [None if blank else float(f"{value:.12g}") for value, blank in zip(values, is_estimated, strict=True)]


def _times(trace: Trace) -> list[str]:
    """The start of each step as text, which unlike an Excel date can hold the offset from UTC."""
    if trace.utc is None:
        return stamp_text(trace.starts)
    offsets = ((trace.starts - trace.utc) // np.timedelta64(1, "m")).tolist()
    return [
        f"{text}{'-' if offset < 0 else '+'}{abs(offset) // 60:02}:{abs(offset) % 60:02}"
        for text, offset in zip(stamp_text(trace.starts), offsets, strict=True)
    ]
