"""The blank workbook and the worked examples, as grids. Both are laid out from the field table."""

from __future__ import annotations

import csv
import re
import tomllib
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ecs_core.case.case import TABLES
from ecs_core.case.fields import Input, Record, inputs_of
from ecs_core.case.futures import Future
from ecs_core.case.measures import HOURS_A_DAY, HOURS_A_YEAR, MONEY
from ecs_core.case.problems import InputError, Problem, Source, unknown
from ecs_core.case.settings import Settings
from ecs_core.case.timeline import Floats
from ecs_core.cells import names
from ecs_core.cells.grid import Book, Cell, Grid, Value
from ecs_core.cells.reader import is_numeric
from ecs_core.cells.times import DAY_ZERO
from ecs_core.preprocess.made_up import FIRST_DAY, made_up_city, made_up_town, made_up_year
from ecs_core.rules.pound_defaults import POUND_DEFAULTS, POUNDS, default_in_pounds
from ecs_core.sheets.reading.scenarios import ScenarioRow
from ecs_core.sheets.reading.sensitivities import SensitivityRow
from ecs_core.sheets.writing.looks import with_unit

_RECORDS: dict[str, type[Record]] = {record.sheet: record for record in TABLES.values()} | {
    names.SCENARIOS: ScenarioRow,
    names.FUTURES: Future,
    names.SENSITIVITIES: SensitivityRow,
}
_ONLY_IN_FULL = (names.LIMITS, *names.ADVANCED_SHEETS)
_PURPOSES = {
    names.SETTINGS: "A setting that is blank or missing takes its usual value. Start lists them all.",
    names.DEMAND: "The mean demand in each band. Rename, add or remove bands and seasons as you need. "
    "0500 - 0900 is five hours, with the one from 09:00. Days is how many such days a year has. "
    "Leave the weekend tables empty if every day is alike.",
    names.SERIES: "A row for each step. Under Time, give a date and time; or give a time of day, and on each "
    "typical day's first row its name and days a year. Each header states its unit.",
    names.SERIES_SOURCES: "How each series was read from its file. To correct one, change its row, click Import series "
    "and choose the file again. A blank cell is worked out from the file. A run uses the figures on Series.",
    names.LIBRARY: "A row for each type of unit that Design may choose, or that is installed.",
    names.STORES: "A row for each store. Leave this empty if there is none.",
    names.FUELS: "A row for each fuel.",
    names.TARIFFS: "The prices of power. A band that spans two prices pays the mean of its hours.",
    names.CUSTOMERS: "What customers pay. With this, the business case has the owner's cash flow too.",
    names.LIMITS: "Limits on the number of units of one kind.",
    names.SENSITIVITIES: "Inputs for a study to vary. With no row for the tornado chart, it takes a usual set.",
    names.BUILDINGS: "Their demand is worked out from the Air temperature, and added to any that is given.",
    names.SHAPES: "How the demand of each type of building moves through the week. Those supplied are assumed.",
    names.HISTORY: "Optional: your daily meter readings, to which the buildings' response to temperature is fitted.",
    names.CLUSTERS: "When each group of buildings connects.",
    names.PIPES: "A row for each length of trench, with its supply and return pipes.",
    names.YEARS: "The inputs that change over the years, named as on Scenarios. Straight lines join the years given.",
    names.PURCHASES: "For Plan: plans of your own, to compare with the best one.",
    names.HEATING: "For System: a row for each way to heat a city's homes. Leave this empty for an energy centre.",
    names.SCENARIOS: "Named sets of changes to the inputs. A run uses one only when you choose it.",
    names.FUTURES: "With rows here, Design chooses one plant for all these scenarios, at the least expected cost.",
}
_SAMPLES_ARE_NOT_READ = "The example above the header is not read."
_HOW_TO_UNFOLD = "For the rarer columns, click the + above the column letters."
# A sheet has its title, its purpose and a row of help above its header.
HEADER_ROW = 3
_MAKERS = {"made_up_year": made_up_year, "made_up_city": made_up_city, "made_up_town": made_up_town}
_PROFILE = "Output profile"
_PLAIN_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")


def shipped(folder: str) -> Path:
    """A top-level folder of the project: inside the package once installed, and beside it in a checkout."""
    package = Path(__file__).parent.parent
    return package / "_shipped" / folder if (package / "_shipped").is_dir() else package.parent / folder


def _folders(kind: str) -> dict[str, Path]:
    return {path.parent.name: path.parent for path in sorted((shipped("templates") / kind).glob("*/about.toml"))}


def example_names() -> list[str]:
    return list(_folders("examples"))


def library_names() -> list[str]:
    return list(_folders("libraries"))


def _folder(kind: str, word: str, name: str) -> Path:
    if name not in _folders(kind):
        raise InputError([Problem(Source(), unknown(word, name, _folders(kind)))])
    return _folders(kind)[name]


def _about(folder: Path) -> dict[str, Any]:
    with (folder / "about.toml").open("rb") as file:
        return tomllib.load(file)


def example_book(name: str, full: bool = False) -> Book:
    """A worked example. With `full`, it has every optional sheet, column and setting too."""
    folder = _folder("examples", "example", name)
    return _book(name, [_folder("libraries", "library", _about(folder)["library"]), folder], full, blank=False)


def blank_book(full: bool = False, library: str | None = None, as_series: bool = False) -> Book:
    """A blank workbook. It has a Demand sheet or, with `as_series`, a Series sheet. With `full`, it has both."""
    libraries = [_folder("libraries", "library", library)] if library else []
    book = _book("new", [*libraries, shipped("templates") / "blank"], full, blank=True)
    unwanted = names.DEMAND if as_series else names.SERIES
    grids = [grid for grid in book.grids if full or grid.name != unwanted]
    return Book(book.name, grids, [grid.name for grid in grids], book.about)


def library_settings(name: str) -> dict[str, str | float]:
    """The settings that a library's rows rely on, by their labels."""
    return dict(_about(_folder("libraries", "library", name))["settings"])


def _book(name: str, folders: Sequence[Path], full: bool, blank: bool) -> Book:
    """Make a workbook from folders of templates, each of which adds to the one before."""
    described = [_about(folder) for folder in folders]
    chosen = {label: value for each in described for label, value in each.get("settings", {}).items()}
    currency = chosen.get("Currency", POUNDS)
    profiles = _profiles(folders) if blank else []
    grids = []
    for sheet in names.INPUT_SHEETS:
        paths = [folder / f"{sheet.lower().replace(' ', '-')}.csv" for folder in folders]
        tables = [_read_rows(path) for path in paths if path.exists()]
        # A library that lists the prices that it needs is not given the blank workbook's too.
        rows = _merged(tables[:1] if blank and sheet == names.TARIFFS else tables)
        if blank:
            rows = _with_profiles(sheet, rows, profiles)
        if sheet == names.SETTINGS:
            grids.append(titled_grid(sheet, _settings(chosen, currency, full, blank)))
        elif sheet == names.SERIES and (maker := next((key for key in _MAKERS if key in described[-1]), None)):
            grids.append(_made_up_series(_MAKERS[maker](described[-1][maker])))
        elif sheet == names.SHAPES and not rows and (full or any(grid.name == names.BUILDINGS for grid in grids)):
            shapes = _read_rows(shipped("templates") / "shapes.csv")
            grids.append(titled_grid(sheet, _table(_RECORDS[sheet], shapes, currency, full, blank)))
        elif sheet == names.YEARS and not rows and full:
            grids.append(titled_grid(sheet, [[], ["Item", "Input", "Change", 1.0, 2.0, 3.0]]))
        elif sheet in _RECORDS and (rows or full or (blank and sheet not in _ONLY_IN_FULL)):
            grids.append(_table_grid(_RECORDS[sheet], rows, currency, full, blank))
        elif rows:
            grids.append(titled_grid(sheet, [[], *([_value(text) for text in row] for row in rows)]))
    about = " ".join(each["about"] for each in reversed(described) if "about" in each)
    return Book(name, grids, [grid.name for grid in grids], about)


def _profiles(folders: Sequence[Path]) -> list[str]:
    """The output profiles that a library's units name."""
    paths = [path for folder in folders if (path := folder / "supply-library.csv").exists()]
    units = [dict(zip(rows[0], row, strict=False)) for rows in map(_read_rows, paths) for row in rows[1:]]
    return list(dict.fromkeys(filter(None, (unit.get(_PROFILE) for unit in units))))


def _with_profiles(sheet: str, rows: list[list[str]], profiles: Sequence[str]) -> list[list[str]]:
    """Give a blank workbook a place for each output profile, and switch off each unit that needs one."""
    if profiles and sheet == names.SERIES:
        return [[*rows[0], *(with_unit(name, "%") for name in profiles)]]
    if profiles and sheet == names.DEMAND:
        tables = [row for row in rows[1 : rows.index(["Electrical, MW"])] if row[:1] not in (["Baseload"], ["Peak"])]
        return [*rows, [], *(row for name in profiles for row in ([f"{name}, %"], *tables))]
    if profiles and sheet == names.LIBRARY:
        at, note = rows[0].index(_PROFILE), 'To use this, fill in "{}" beside the demand.'
        units = [dict(zip(rows[0], row, strict=True)) for row in rows[1:] if row[at]]
        left_out = ([u["Name"], "No", f"{note.format(u[_PROFILE])} {u.get('Notes', '')}".strip()] for u in units)
        return _merged([rows, [["Name", "May be chosen", "Notes"], *left_out]])
    return rows


def _made_up_series(columns: Mapping[str, Floats]) -> Grid:
    steps = len(next(iter(columns.values())))
    first_day = float((FIRST_DAY - DAY_ZERO) / np.timedelta64(1, "D"))
    steps_a_day = steps * HOURS_A_DAY / HOURS_A_YEAR
    rows = np.column_stack([first_day + np.arange(steps) / steps_a_day, *columns.values()]).tolist()
    grid = titled_grid(names.SERIES, [[], ["Time", *columns], *rows])
    grid.formats = {(row, 0): "yyyy-mm-dd hh:mm" for row in range(len(grid.rows) - len(rows), len(grid.rows))}
    return grid


def _merged(tables: Sequence[list[list[str]]]) -> list[list[str]]:
    """Join tables into one. A row of a later table adds to the earlier row of the same name."""
    if len(tables) < 2:
        return tables[0] if tables else []
    header = list(dict.fromkeys(label for table in tables for label in table[0]))
    rows: dict[str, dict[str, str]] = {}
    for labels, *body in tables:
        for row in body:
            rows.setdefault(row[0], {}).update((label, text) for label, text in zip(labels, row, strict=True) if text)
    return [header, *([row.get(label, "") for label in header] for row in rows.values())]


def _read_rows(path: Path) -> list[list[str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(line for line in file if not line.startswith("#")))


def _value(text: str) -> Value:
    return float(text) if _PLAIN_NUMBER.fullmatch(text) else text or None


def titled_grid(sheet: str, body: Sequence[list[Value]]) -> Grid:
    return Grid(sheet, [[sheet], [_PURPOSES[sheet]], *body])


def _unit(declared: Input, currency: str) -> str:
    return declared.spec.unit.replace(MONEY, currency)


def _settings(chosen: Mapping[str, str | float], currency: str, full: bool, blank: bool) -> list[list[Value]]:
    rows: list[list[Value]] = [[], ["Setting", "Value", "Unit", "Help"]]
    _check_labels(Settings, list(chosen))
    for declared in inputs_of(Settings).values():
        spec = declared.spec
        if not (full or spec.core or spec.label in chosen):
            continue
        if declared.name in POUND_DEFAULTS and currency != POUNDS and spec.label not in chosen:
            rows.append(pounds_left_out(declared, currency))
        else:
            usual = spec.suggested if blank and spec.suggested is not None else as_typed(declared)
            rows.append(setting_row(declared, chosen.get(spec.label, usual), currency))
    return rows


def setting_row(declared: Input, value: str | float | None, currency: str) -> list[Value]:
    typed = float(value) if isinstance(value, int) else value
    return [declared.spec.label, typed, _unit(declared, currency) or None, declared.spec.help]


def pounds_left_out(declared: Input, currency: str) -> list[Value]:
    """The row of a setting whose default is an amount of pounds, in a workbook of another currency."""
    *row, help_text = setting_row(declared, None, currency)
    return [*row, f"{help_text} If it applies, give it in {currency}: {default_in_pounds(declared.name)} is usual."]


def as_typed(declared: Input) -> str | float | None:
    """An input's default, as it would be typed."""
    default = declared.default
    if isinstance(default, bool):
        return "Yes" if default else "No"
    if isinstance(default, int | float):
        return float(f"{default / declared.spec.measure.factor:.12g}")
    return str(default) if default else None


def _table_grid(record: type[Record], rows: list[list[str]], currency: str, full: bool, blank: bool) -> Grid:
    grid = titled_grid(record.sheet, _table(record, rows, currency, full, blank))
    if blank and not full and record.usual:
        has_more = any(each.spec.core and each.name not in record.usual for each in inputs_of(record).values())
        purpose = f"{_PURPOSES[record.sheet]} {_SAMPLES_ARE_NOT_READ}"
        grid.rows[1] = [f"{purpose} {_HOW_TO_UNFOLD}" if has_more else purpose]
    return grid


def _usual_first(record: type[Record], shown: Sequence[Input], filled: Collection[str]) -> list[Input]:
    """Put the usual columns first, and the empty ones among the rest last, so that those fold away as one group."""
    others = [each for each in shown if each.name not in record.usual]
    usual = [inputs_of(record)[name] for name in record.usual]
    return [*usual, *sorted(others, key=lambda each: each.spec.label not in filled)]


def _help_with_sample(record: type[Record], declared: Input) -> str:
    """The sample shares the cell of the help, above the header, where no reader can take it for an input."""
    if declared.name not in record.usual:
        return declared.spec.help
    return f"{declared.spec.help}\n\nExample: {record.usual[declared.name] or '(blank)'}"


def _table(record: type[Record], rows: list[list[str]], currency: str, full: bool, blank: bool) -> list[list[Value]]:
    header, *body = rows or [[]]
    _check_labels(record, [label for label in header if label != "Notes"])
    is_whole = full or record.sheet in names.ADVANCED_SHEETS
    shown = [d for d in inputs_of(record).values() if is_whole or (blank and d.spec.core) or d.spec.label in header]
    helps: list[Value] = [declared.spec.help for declared in shown]
    if blank and not full and record.usual:
        filled = {label for row in body for label, text in zip(header, row, strict=False) if text}
        shown = _usual_first(record, shown, filled)
        helps = [_help_with_sample(record, declared) for declared in shown]
    headers = [with_unit(declared.spec.label, _unit(declared, currency)) for declared in shown]
    if "Notes" in header:
        headers.append("Notes")
    table: list[list[Value]] = [helps, [*headers]]
    for row in body:
        texts = dict(zip(header, row, strict=False))
        cells = [(texts.get(d.spec.label, ""), is_numeric(d.kind) or d.kind is Cell) for d in shown]
        notes: list[Value] = [texts["Notes"]] if texts.get("Notes") else []
        table.append([*(_value(text) if numeric else text or None for text, numeric in cells), *notes])
    return table


def _check_labels(record: type[Record], labels: Sequence[str]) -> None:
    if strange := set(labels) - {declared.spec.label for declared in inputs_of(record).values()}:
        raise ValueError(f"A template of {record.sheet} names unknown inputs: {sorted(strange)}")
