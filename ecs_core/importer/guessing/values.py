"""What a column's own values show: its decimal mark, its codes for no value, and whether it is a meter's total."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ecs_core.case.fields import Spec
from ecs_core.case.measures import MONEY, Measure
from ecs_core.case.series import PLAUSIBLE_PEAK_HEAT_MW
from ecs_core.case.timeline import Floats, Ints
from ecs_core.cells.grid import column_letters
from ecs_core.cells.numbers import bare_numbers, decimal_mark, read_either_way, read_number
from ecs_core.cells.reader import CellReader
from ecs_core.cells.times import MINUTES_A_DAY, calendar_of, week_day
from ecs_core.importer.calendars import in_a_year, year_of
from ecs_core.importer.clocks import zone_called, zone_of_changes
from ecs_core.importer.contents import Kind
from ecs_core.importer.reading import Context, Part
from ecs_core.importer.recipe import BELOW_ZERO, DecimalMark, TimesAre, ValuesAre, ask
from ecs_core.importer.steps import usual_step, without_drift
from ecs_core.importer.table import cells_at
from ecs_core.importer.times import Times
from ecs_core.importer.units import is_energy, series_measure
from ecs_core.importer.values import FLAGS_NO_VALUE, NINES, in_one_unit, places_of, read_values, value_columns

_SAYS_READINGS = re.compile("reading|regist|cumul|kumul|accum|akkum|stand|index|counter|running|lukema", re.IGNORECASE)
# Values that hardly ever fall are doubted, or taken for a running total, once they have risen this many times.
_RISES_TO_ASK, _RISES_TO_BE_SURE, _RISES_OF_NO_POWER = 6, 24, 72
_LEAST_SHARE_OF_RISES = 0.85
# A code for a missing value lies this many times beyond the true values.
_FAR_BEYOND = 10
# Any more readings below 0 than this share are no slip of the meter's.
_MOST_BELOW_ZERO = 0.05


def with_decimal_mark(part: Part, times: Times, reader: CellReader) -> Part:
    if part.recipe.decimal_mark:
        return part
    sign = _decimal_sign(part, times, reader)
    return replace(
        part, recipe=part.recipe.having(decimal_mark=DecimalMark.COMMA if sign == "," else DecimalMark.POINT)
    )


def _decimal_sign(part: Part, times: Times, reader: CellReader) -> str:
    """Raises a question if nothing shows whether 9.010 is nine or nine thousand, and the series could be either."""
    grid, places = part.table.grid, [place for each in places_of(part.table, part.recipe, times) for place in each]
    cells = cells_at(grid, places)
    texts = [cell for cell in cells if isinstance(cell, str)]
    if (sign := decimal_mark(texts)) in (".", ",") or not (doubtful := read_either_way(texts)):
        return sign or "."
    own, typed_in = "," if "," in doubtful[0] else ".", series_measure(str(part.recipe.unit), part.spec)
    small = float(np.median([abs(read_number(text, "," if "," in text else ".").number) for text in doubtful[::20]]))
    whole = [each for each in bare_numbers([text for text in texts if text.isdecimal()], ".") if each]
    is_beside_hundreds = bool(whole) and np.median(whole) > 10 * small
    if not sign and (shown := reader.decimal_mark(grid)) in (".", ",") and not (shown == own and is_beside_hundreds):
        return str(shown)
    most_mw = 1000 * small * (typed_in.factor if typed_in else 1) * abs(part.recipe.factor or 1)
    could_be_large = part.spec.measure.unit == "MW" and most_mw < PLAUSIBLE_PEAK_HEAT_MW[1] / 5
    # A comma between the cells goes with a decimal point, and a semicolon with a decimal comma.
    is_settled = grid.separator + own in (",.", ";,") or (bool(whole) and np.median(whole) < 3 * small)
    if not sign and not is_beside_hundreds and (is_settled or not could_be_large):
        return own
    name = "point" if own == "." else "comma"
    doubt = f'"{doubtful[0]}" may have a decimal {name} or a thousands separator. Which is the decimal mark?'
    raise ask(grid.cell(*places[cells.index(doubtful[0])]).source, doubt, "decimal_mark", list(DecimalMark))


def with_values(part: Part, times: Times, context: Context) -> Part:
    """The part with all that its values show. Those of the year that is asked for are judged, or else all."""
    year = part.recipe.year or context.settings.series_year
    if times.days is not None and year_of(times) is None:
        times = in_a_year(times, part.recipe.year or context.year, [])
    elif (
        times.days is not None
        and not part.recipe.first_time
        and (is_in_year := calendar_of(times.days)[0] == year).any()
    ):
        times = times.only(is_in_year)
    part, trial = with_decimal_mark(part, times, context.reader), CellReader()
    table, recipe, spec, trial.currency = part.table, part.recipe, part.spec, context.reader.currency
    if (typed_in := series_measure(str(recipe.unit), spec)) is None:
        return part
    numbers = read_values(table, recipe, times, spec, typed_in, trial)
    typed_in = replace(typed_in, factor=typed_in.factor * (recipe.factor or 1))
    flags = _flag_columns(part) if times.columns is None else None
    recipe = recipe.or_else(missing=", ".join(_codes(numbers, spec, typed_in)) or None, flag_columns=flags)
    numbers = in_one_unit(table, recipe, times.rows, numbers, spec, [])
    times, numbers = times.only(~np.isnan(numbers)), numbers[~np.isnan(numbers)] * typed_in.factor
    if not recipe.values_are:
        is_register = spec.measure.unit == "MW" and _is_register(
            numbers[np.argsort(times.clock, kind="stable")], part, times
        )
        recipe = recipe.having(values_are=ValuesAre.READINGS if is_register else ValuesAre.USE)
    if times.days is None or not len(numbers):
        return replace(part, recipe=recipe)
    step = usual_step(times.clock)
    if (
        MONEY in spec.unit
        and step == MINUTES_A_DAY
        and np.ptp(times.days) > 5
        and (week_day(times.days) >= 5).mean() < 0.02
    ):
        recipe = recipe.having(is_of_trading_days=True)
    if times.offsets is None and not recipe.clock_changes:
        stated = zone_called(recipe.zone) if recipe.zone else context.zone
        clock = without_drift(times.clock, [])[:: -1 if times.clock[0] > times.clock[-1] else 1]
        recipe = recipe.having(clock_changes=zone_of_changes(clock, step, recipe.times_are is TimesAre.ENDS, stated))
    return replace(part, recipe=recipe)


def _flag_columns(part: Part) -> str | None:
    """The columns of words just right of the values that call some of them missing."""
    table, own, found = part.table, value_columns(part.table, part.recipe)[-1], []
    for column in (own + 1, own + 2):
        if table.kinds.get(column) is Kind.NUMBER:
            break
        if column in table.kinds and any(map(FLAGS_NO_VALUE.fullmatch, table.coded(column)[0])):
            found.append(column_letters(column))
    return ", ".join(found) or None


def _codes(numbers: Floats, spec: Spec, typed_in: Measure) -> list[str]:
    """A figure such as -999 that lies far beyond the others stands for no value, and so does a rare demand below 0."""
    given, codes = numbers[~np.isnan(numbers)], list[str]()
    # The lowest value is tried twice, so that two low codes, such as -999 and -9999, are both found.
    for extreme in (np.min, np.min, np.max):
        if len(given) and NINES.fullmatch(text := f"{extreme(given):.10g}"):
            code, others = float(text), given[given != float(text)]
            is_far = (
                len(others) and abs(code) > _FAR_BEYOND * np.percentile(abs(others), 99) and len(text.strip("-")) > 2
            )
            if is_far or text.startswith("-999") or spec.complaint(code * typed_in.factor + typed_in.offset):
                given, codes = others, [*codes, text]
    is_a_demand = spec.measure.unit == "MW" and spec.low == 0 and typed_in.factor > 0
    return codes + [BELOW_ZERO] * bool(is_a_demand and 0 < np.count_nonzero(given < 0) <= _MOST_BELOW_ZERO * len(given))


def _is_register(values: Floats, part: Part, times: Times) -> bool:
    """Whether values, in order of time, are a meter's running total. Raises a question if they could be either."""
    changes = np.diff(values)
    rises, falls = changes[changes > 0], np.flatnonzero(changes < 0)
    if len(rises) < 2 or len(rises) < _LEAST_SHARE_OF_RISES * (len(rises) + len(falls)):
        return False
    # A total that falls again and again begins afresh each day or month. A load that climbs each day stays up.
    is_sawtooth = _is_sawtooth(changes, rises, falls)
    if is_sawtooth and np.median(values[falls + 1]) > 2 * np.percentile(rises, 90):
        return False
    unit, source = str(part.recipe.unit), part.source(times)
    if not is_energy(unit, part.spec):
        if len(rises) >= _RISES_OF_NO_POWER and not is_sawtooth:
            doubt = "This only rises, as a meter's running total does, but its unit is a power."
            energy = next((each for each in (f"{unit}h", unit.partition("/")[0]) if is_energy(each, part.spec)), "kWh")
            raise ask(source, doubt, "unit", [energy], "If it is a power after all, add ;values=use.")
        return False
    rises_steadily = len(rises) >= _RISES_TO_BE_SURE and len(falls) <= len(rises) / 24 and not is_sawtooth
    if _SAYS_READINGS.search(str(part.table.titles.get(part.header.column, ""))) or rises_steadily:
        return True
    if len(rises) >= _RISES_TO_ASK and (is_sawtooth or len(falls) <= len(rises) / 12):
        doubt = "This keeps rising, so it may be a meter's running Readings, or the Use in each step."
        raise ask(source, doubt, "values_are", [ValuesAre.READINGS, ValuesAre.USE])
    return False


def _is_sawtooth(changes: Floats, rises: Floats, falls: Ints) -> bool:
    """Whether the values fall far and often. A false reading falls too, but the next one makes up for it."""
    if len(falls) <= max(2, len(rises) / 100):
        return False
    afterwards = changes[np.minimum(falls + 1, len(changes) - 1)]
    return bool(np.median(-changes[falls]) > 3 * np.median(rises) and np.median(afterwards) <= 5 * np.median(rises))
