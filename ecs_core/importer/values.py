"""The numbers of a series. Plain ones are read here, fast; the cell reader takes the rest."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ecs_core.case.fields import Input, Spec
from ecs_core.case.measures import Measure
from ecs_core.case.series import PLAUSIBLE_PEAK_HEAT_MW
from ecs_core.case.timeline import Floats
from ecs_core.cells.grid import Grid, Value
from ecs_core.cells.numbers import decimal_mark
from ecs_core.cells.reader import CellReader
from ecs_core.importer.contents import MISSING
from ecs_core.importer.recipe import DecimalMark, ask, how_to_say

Place = tuple[int, int]

_PLAIN = {mark: re.compile(rf"[-+]?[0-9]+(?:[{mark}][0-9]+)?(?:[eE][-+]?[0-9]{{1,2}})?") for mark in ".,"}
_WHOLE = re.compile("[-+]?[0-9]+")
_MAY_BE_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}[.,][0-9]{3}")
_NINES = re.compile(r"-?9{2,}(?:\.9+)?|-9{3,}0")
_MOST_PROBLEMS_A_COLUMN = 5
# A code for a missing value lies this many times beyond the true values.
_FAR_BEYOND = 10


def read_values(
    grid: Grid,
    places: Sequence[Place],
    spec: Spec,
    typed_in: Measure,
    reader: CellReader,
    mark: DecimalMark | None = None,
    repairs: list[str] | None = None,
) -> Floats | None:
    """Read cells into the case's own unit, with NaN where a value is missing.

    Returns None if any cell is refused, and raises SeriesError if the decimal mark is in doubt.
    """
    cells = [grid.value(*place) for place in places]
    sign = {DecimalMark.POINT: ".", DecimalMark.COMMA: ",", None: None}[mark]
    sign = sign or _decimal_sign(grid, places, cells, spec, typed_in, reader)
    is_plain = _PLAIN.get(sign, _WHOLE).fullmatch
    declared, refused = Input("", float, spec, None, True), 0
    # Nearly every cell of a text file is a plain number, so those are read in one sweep.
    plain = [cell.replace(",", ".") if isinstance(cell, str) and is_plain(cell) else "nan" for cell in cells]
    values = np.fromiter(map(float, plain), float, len(plain)) * typed_in.factor
    with reader.marking(grid, sign):
        for position in np.flatnonzero(np.isnan(values)).tolist():
            place, value = places[position], cells[position]
            if isinstance(value, float) and place not in grid.formats:
                values[position] = value * typed_in.factor
            elif value is None or (isinstance(value, str) and value.strip().lower() in MISSING):
                continue
            elif (number := reader.read(grid.cell(*place), declared, typed_in)) is not None:
                values[position] = number
            elif (refused := refused + 1) == _MOST_PROBLEMS_A_COLUMN:
                break
    if repairs is not None and not refused:
        _drop_codes(values, spec, typed_in, repairs)
    return None if refused else values + typed_in.offset


def _decimal_sign(
    grid: Grid, places: Sequence[Place], cells: Sequence[Value], spec: Spec, typed_in: Measure, reader: CellReader
) -> str:
    """The decimal mark of a column.

    Raises a question if nothing shows whether 9.010 is nine or nine thousand, and the series could be either.
    """
    texts = [cell for cell in cells if isinstance(cell, str)]
    if not texts:
        return "."
    if sign := decimal_mark(texts):
        return sign
    doubtful = [text for text in texts if _MAY_BE_THOUSANDS.fullmatch(text)]
    if not doubtful:
        return reader.decimal_mark(grid) or "."
    own = doubtful[0][-4]
    small = float(np.median([abs(float(text.replace(",", "."))) for text in doubtful]))
    whole = [float(text) for text in texts if text.isascii() and text.isdecimal() and float(text)]
    is_beside_hundreds = bool(whole) and np.median(whole) > 10 * small
    if (shown := reader.decimal_mark(grid)) in (".", ",") and not (shown == own and is_beside_hundreds):
        return str(shown)
    could_be_large = spec.measure.unit == "MW" and 1000 * small * typed_in.factor < PLAUSIBLE_PEAK_HEAT_MW[1] / 5
    # A comma between the cells goes with a decimal point, and a semicolon with a decimal comma.
    is_settled = grid.separator + own in (",.", ";,") or (bool(whole) and np.median(whole) < 3 * small)
    if not is_beside_hundreds and (is_settled or not could_be_large):
        return own
    name = "point" if own == "." else "comma"
    doubt = f'"{doubtful[0]}" may have a decimal {name} or a thousands separator. Which is the decimal mark?'
    raise ask(grid.cell(*places[cells.index(doubtful[0])]).source, doubt, "decimal_mark", list(DecimalMark))


def _drop_codes(values: Floats, spec: Spec, typed_in: Measure, repairs: list[str]) -> None:
    """A figure such as -999 that lies far beyond the others stands for a missing value."""
    # The lowest value is tried twice, so that two low codes, such as -999 and -9999, are both found.
    for extreme in (np.nanmin, np.nanmin, np.nanmax):
        given = values[~np.isnan(values)]
        if not len(given) or not _NINES.fullmatch(text := f"{extreme(given) / typed_in.factor:.10g}"):
            continue
        code = float(extreme(given))
        others = np.abs(given[given != code])
        is_far = len(others) > 0 and abs(code) > _FAR_BEYOND * np.percentile(others, 99) and len(text.strip("-")) > 2
        if spec.complaint(code + typed_in.offset) or is_far or (code < 0 and text.startswith("-999")):
            repairs.append(
                f"{text} was taken for a missing value, in {np.count_nonzero(values == code):,} of its steps."
            )
            values[values == code] = np.nan


def within_range(grid: Grid, places: Sequence[Place], spec: Spec, values: Floats, reader: CellReader) -> bool:
    for position in (int(np.nanargmin(values)), int(np.nanargmax(values))):
        if complaint := spec.complaint(values[position]):
            if np.nanmax(values) <= 0 <= spec.low and np.count_nonzero(values < 0) > 2:
                complaint += f" None is above 0: turn their sign under {how_to_say('factor', -1)}."
            reader.findings.refuse(grid.cell(*places[position]).source, complaint)
            return False
    return True
