"""The numbers of a series. Plain ones are read here, fast; the cell reader takes the rest."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ecs_core.case.fields import Input, Spec
from ecs_core.case.measures import Measure
from ecs_core.case.timeline import Floats
from ecs_core.sheets.grid import Grid, Value
from ecs_core.sheets.reading.cells import CellReader
from ecs_core.sheets.reading.numbers import decimal_mark

Place = tuple[int, int]

_MISSING = {"", "-", "--", "\u2013", "\u2014", "?", "na", "n/a", "#n/a", "n/e", "nan", "null", "none", "missing"}
_PLAIN = {mark: re.compile(rf"-?[0-9]+(?:[{mark}][0-9]+)?") for mark in ".,"}
_MOST_PROBLEMS_A_COLUMN = 5


def read_values(
    grid: Grid, places: Sequence[Place], spec: Spec, typed_in: Measure, reader: CellReader
) -> Floats | None:
    """In the case's own unit, with NaN where a value is missing. None after a refusal."""
    cells = [grid.value(*place) for place in places]
    texts = [cell for cell in cells if isinstance(cell, str)]
    mark = (decimal_mark(texts) or reader.decimal_mark(grid)) if texts else "."
    if mark is None and (doubt := _may_be_thousands(cells)):
        advice = f'"{doubt}" may have a decimal point or a thousands separator. Save the numbers without separators.'
        reader.findings.refuse(grid.cell(*places[cells.index(doubt)]).source, advice)
        return None
    is_plain = _PLAIN.get(mark or ".", re.compile("-?[0-9]+")).fullmatch
    declared, refused = Input("", float, spec, None, True), 0
    values = np.full(len(places), np.nan)
    for position, (place, value) in enumerate(zip(places, cells, strict=True)):
        if isinstance(value, str) and is_plain(value):
            values[position] = float(value.replace(",", ".")) * typed_in.factor
        elif isinstance(value, float) and place not in grid.formats:
            values[position] = value * typed_in.factor
        elif value is None or (isinstance(value, str) and value.strip().lower() in _MISSING):
            continue
        elif (number := reader.read(grid.cell(*place), declared, typed_in)) is not None:
            values[position] = number
        elif (refused := refused + 1) == _MOST_PROBLEMS_A_COLUMN:
            break
    return None if refused else values


def _may_be_thousands(cells: Sequence[Value]) -> str | None:
    """Such as 1.120 beside 980, where nothing shows the decimal mark."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    dotted = [text for text in texts if re.fullmatch(r"[1-9][0-9]{0,2}\.[0-9]{3}", text)]
    whole = [float(text) for text in texts if text.isdecimal() and float(text)]
    return dotted[0] if dotted and whole and np.median(whole) > 10 * np.median(list(map(float, dotted))) else None


def within_range(grid: Grid, places: Sequence[Place], spec: Spec, values: Floats, reader: CellReader) -> bool:
    for position in (int(np.nanargmin(values)), int(np.nanargmax(values))):
        if complaint := spec.complaint(values[position]):
            reader.findings.refuse(grid.cell(*places[position]).source, complaint)
            return False
    return True
