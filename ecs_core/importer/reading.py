"""Reads one part of a series as its recipe says. It repairs by fixed rules, and guesses nothing."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from ecs_core.case.fields import Spec
from ecs_core.case.measures import Measure
from ecs_core.case.problems import Source, unknown
from ecs_core.case.series import AIR_TEMPERATURE, HEAT_DEMAND
from ecs_core.case.settings import Settings
from ecs_core.case.timeline import Flags, Floats, Ints
from ecs_core.case.traces import Trace
from ecs_core.cells.grid import Cell, address
from ecs_core.cells.labels import SeriesLabels
from ecs_core.cells.reader import CellReader
from ecs_core.cells.times import MINUTES_A_DAY, calendar_of
from ecs_core.importer import calendars, clocks, registers, steps
from ecs_core.importer.contents import is_missing
from ecs_core.importer.files import SeriesFile
from ecs_core.importer.recipe import (
    NONE,
    DateOrder,
    Recipe,
    SeriesError,
    TimesAre,
    ValuesAre,
    clock_text,
    how_to_say,
    listed,
    spans_text,
)
from ecs_core.importer.table import SeriesTable, cells_at, check_width, table_of
from ecs_core.importer.times import Times, read_times
from ecs_core.importer.units import is_energy, typed_measure
from ecs_core.importer.values import check_range, in_one_unit, places_of, read_values, value_columns


@dataclass(frozen=True)
class Context:
    """What the study asks of its series. `heat` is the heat demand, once that has been read."""

    labels: SeriesLabels
    reader: CellReader
    settings: Settings
    zone: str | None
    # A series that has no year of its own is given this one.
    year: int
    heat: Trace | None = None
    # A later file gives these series.
    replaced: Collection[str] = ()

    def series_called(self, name: str, at: Source) -> tuple[Spec, str | None]:
        """The series that a request names, and any unit beside the name."""
        if (match := self.labels.match(name)) is None:
            raise SeriesError(at, unknown("series", name, self.labels.known))
        return match[0][1], match[1]


@dataclass(frozen=True)
class Part:
    """A whole recipe, and the table that it reads. The parts of one series are added up or joined."""

    table: SeriesTable
    recipe: Recipe
    spec: Spec
    # These say what a guess rests on, and what of the file is not read.
    notes: tuple[str, ...] = ()
    set_aside: tuple[str, ...] = ()

    @classmethod
    def of(cls, file: SeriesFile, recipe: Recipe, context: Context) -> Part:
        check_width(table := table_of(file, recipe), recipe)
        return cls(table, recipe, context.series_called(str(recipe.name), Source(file.name))[0])

    @property
    def header(self) -> Cell:
        """Where a row or a column holds a whole day, the first cell of the table stands in."""
        if self.recipe.is_across:
            return self.table.grid.cell(self.table.rows[0], self.table.anchor)
        return self.table.header_cell(value_columns(self.table, self.recipe)[0])

    def source(self, times: Times) -> Source:
        columns = value_columns(self.table, self.recipe) if times.columns is None else times.columns.tolist()
        first, last = address(times.rows.min(), min(columns)), address(times.rows.max(), max(columns))
        return Source(self.table.grid.name, f"{first}:{last}")


@dataclass(frozen=True)
class _Given:
    """Values in order of time. `even` is UTC where that is known, and `origin` is where each is among those read."""

    even: Ints
    clock: Ints
    values: Floats
    origin: Ints

    def only(self, chosen: Flags | Ints) -> _Given:
        return _Given(self.even[chosen], self.clock[chosen], self.values[chosen], self.origin[chosen])


def read(part: Part, context: Context) -> Trace | None:
    """Read a dated series. If it cannot be used, refuse it and return None."""
    try:
        typed_in = typed_measure(part.recipe.unit, part.spec, part.header, context.reader)
        return _Reading(part, typed_in, context).trace() if typed_in else None
    except SeriesError as error:
        refuse(error, part.spec.label, context)
        return None


def refuse(error: SeriesError, series: str, context: Context) -> None:
    message = str(error) if str(error).startswith(series) else f"{series}: {error}"
    context.reader.findings.refuse(error.source, message, error.ambiguity)


class _Reading:
    def __init__(self, part: Part, typed_in: Measure, context: Context) -> None:
        self._part, self._table, self._recipe, self._spec = part, part.table, part.recipe, part.spec
        self._typed_in, self._context, self._settings = typed_in, context, context.settings
        self._factor = typed_in.factor * (part.recipe.factor or 1.0)
        self._times = read_times(part.table, part.recipe, context.zone)
        self._are_ends = part.recipe.times_are is TimesAre.ENDS and self._times.days is not None
        self._is_energy = is_energy(part.recipe.unit, part.spec)
        self._is_register = part.recipe.values_are is ValuesAre.READINGS
        self._fills = part.recipe.fills_gaps or context.settings.fills_long_gaps
        self._repairs, self._set_aside = list(part.notes), list(part.set_aside)
        if part.table.totals:
            self._repairs.append(f"Totals were left out, in row {spans_text(part.table.totals)}.")
        if part.recipe.date_order is DateOrder.SWAPPED:
            self._repairs.append("Excel had swapped the day and month of days 1 to 12. They were swapped back.")

    def trace(self) -> Trace | None:
        recipe = self._recipe
        if self._is_register and not self._is_energy:
            raise SeriesError(
                self._part.header.source, f"Readings need a unit of energy, such as kWh, and not {recipe.unit}."
            )
        is_typical = self._choose_dates()
        if (values := self._values()) is None:
            return None
        given, zone, is_placed = self._in_order(values)
        given, step = self._use_between_readings(given) if self._is_register else self._on_one_step(given)
        if not len((given := given.only(~np.isnan(given.values))).values):
            raise SeriesError(self._whole, "These readings give the use of no whole step.")
        check_range(given.values, self._spec, lambda at: self._where(given, at))
        even, starts, values = self._without_gaps(self._needed(given, step), step, zone)
        first, values, step = steps.gathered(starts, values, step, self._repairs)
        if not len(first):
            raise SeriesError(self._whole, f"This is shorter than one step of {step} minutes.")
        even, starts = even[first], starts[first]
        return Trace(
            self._spec.label,
            self._spec,
            starts.astype("datetime64[m]"),
            step,
            values,
            self._whole,
            utc=even.astype("datetime64[m]") if is_placed else None,
            typed_unit=str(recipe.unit).removeprefix(NONE),
            currency=self._typed_in.currency,
            repairs=tuple(dict.fromkeys([*self._repairs, *_about_clock(starts, step, zone, self._context.zone)])),
            doubts=self._may_be_ends(starts, step),
            is_typical=is_typical,
            set_aside=tuple(self._set_aside),
            recipes=(recipe.as_typed(),) if recipe.file else (),
        )

    @property
    def _whole(self) -> Source:
        return self._part.source(self._times)

    def _where(self, given: _Given, at: int) -> Source:
        (place,), *_ = places_of(self._table, self._recipe, self._times.only(given.origin[at : at + 1]))
        return self._table.grid.cell(*place).source

    def _choose_dates(self) -> bool:
        """Leave only the times of one year in `_times`, earliest first. Returns whether that is a typical year."""
        times, recipe, context, notes = self._times, self._recipe, self._context, list[str]()
        year, is_typical = recipe.year or context.year, calendars.year_of(times) is None
        if times.days is None:
            times = calendars.with_dates(times, recipe, year, context.heat, self._whole, self._repairs)
            is_typical = not recipe.first_time and bool(np.ptp(times.clock) >= 364 * MINUTES_A_DAY)
            recipe = recipe.having(first_time=None)
        elif is_typical:
            times = calendars.in_a_year(times, year, self._repairs)
        if recipe.is_of_trading_days:
            times = self._with_closed_days(self._filled(times))
        elif np.ptp(times.clock) > 366 * MINUTES_A_DAY and not (recipe.year or self._settings.series_year):
            # An empty year is none to choose from.
            times = self._filled(times)
        step = steps.usual_step(times.clock)
        starts, asked = times.clock - self._are_ends * step, recipe.having(year=None) if is_typical else recipe
        is_used = calendars.one_year(starts, asked, self._settings.series_year, context.heat, self._whole, notes)
        # A meter's year needs the reading that ends it.
        is_closing = ~is_used & (starts > starts[is_used].max()) & (starts <= starts[is_used].max() + 1.5 * step)
        chosen = np.flatnonzero(is_used | (is_closing & self._is_register))
        self._repairs += [] if self._is_register else notes
        if left_out := len(starts) - np.count_nonzero(is_used | is_closing):
            self._set_aside.append(f"{left_out:,} values of other dates were set aside.")
        # A table with its newest row first is reversed whole, so that autumn's doubled hour has its summer time first.
        if np.count_nonzero(np.diff(starts) < 0) > np.count_nonzero(np.diff(starts) > 0):
            chosen = chosen[::-1]
            self._repairs.append("The rows were put in order of time.")
        self._times = times.only(chosen)
        return is_typical

    def _filled(self, times: Times) -> Times:
        columns = (cells_at(self._table.grid, each) for each in places_of(self._table, self._recipe, times))
        is_blank = np.all([list(map(is_missing, cells)) for cells in columns], axis=0)
        return times if is_blank.all() or not is_blank.any() else times.only(~is_blank)

    def _with_closed_days(self, traded: Times) -> Times:
        assert traded.days is not None
        days, positions = steps.closed_days(traded.days)
        self._repairs.append("It has prices for trading days only, so each holds until the next.")
        days, positions = np.append(traded.days, days), np.append(np.arange(len(traded.days)), positions)
        return replace(traded.only(positions), days=days).only(np.argsort(days, kind="stable"))

    def _values(self) -> Floats | None:
        table, recipe, rows, reader = self._table, self._recipe, self._times.rows, self._context.reader
        errors_before = len(reader.findings.errors)
        numbers = read_values(table, recipe, self._times, self._spec, self._typed_in, reader)
        if len(reader.findings.errors) > errors_before:
            return None
        numbers = in_one_unit(table, recipe, rows, numbers, self._spec, self._repairs)
        if np.isnan(numbers).all():
            raise SeriesError(self._whole, "This column has no values. Fill it in, or delete it.")
        return numbers * self._factor + self._typed_in.offset

    def _in_order(self, values: Floats) -> tuple[_Given, str | None, bool]:
        """The values in order of time, the zone in which to show the times, and whether their place in UTC is known."""
        times, origin = self._times, np.flatnonzero(~np.isnan(values))
        notes: list[str] = []
        self._clock = steps.without_drift(times.clock, notes)
        # A meter that is read at odd times is read at those times.
        if self._is_register and np.abs(self._clock - times.clock).max() > 5:
            self._clock, notes = times.clock, []
        self._repairs += notes
        clock = self._clock[origin]
        offsets, zone, is_placed = self._offsets(clock, times.only(origin))
        given = _Given(clock - offsets, clock, values[origin], origin)
        chosen = steps.in_order(given.even, given.values, clock, lambda at: self._where(given, at), self._repairs)
        return given.only(chosen), zone, is_placed

    def _offsets(self, clock: Ints, times: Times) -> tuple[Ints, str | None, bool]:
        """The minutes ahead of UTC of each time, the zone to show the times in, and whether those are certain."""
        step, study_zone = steps.usual_step(clock), self._context.zone
        if step <= 60 and times.offsets is not None:
            return times.offsets, study_zone, True
        own, changes = (
            self._zone(each) if step <= 60 else None for each in (self._recipe.zone, self._recipe.clock_changes)
        )
        for zone in filter(None, (changes, own or study_zone) if step <= 60 else ()):
            if (offsets := clocks.offsets_in(zone, clock, step, self._are_ends)) is not None:
                return (
                    offsets,
                    study_zone if zone == own and study_zone else zone,
                    clocks.is_certain(zone, own or study_zone),
                )
        return np.zeros_like(clock), None, False

    def _zone(self, name: str | None) -> str | None:
        if name and not clocks.zone_called(name):
            raise SeriesError(self._whole, clocks.no_such_zone(name))
        return name and clocks.zone_called(name)

    def _on_one_step(self, given: _Given) -> tuple[_Given, int]:
        """The values on one even step, and that step. Each time becomes a start, and energy becomes power."""
        are_ends = self._are_ends
        lengths = steps.step_lengths(given.even, are_ends, self._whole)
        if (is_stray := steps.strays(given.even, lengths)).any():
            dates = listed([clock_text(each) for each in given.clock[is_stray]], 5)
            self._repairs.append(f"Readings that lie between the steps were left out: {dates}.")
            given, lengths = given.only(~is_stray), lengths[~is_stray]
        if are_ends:
            self._repairs.append("Each time is taken as the end of its step.")
        even, clock = given.even - lengths * are_ends, given.clock - lengths * are_ends
        values = given.values / (lengths / 60) if self._is_energy else given.values
        if self._is_energy:
            steps.check_no_values_are_missing(even, lengths, values, clock, self._whole)
        self._repairs += steps.changes_of_step(clock, lengths)
        starts, owner, step = steps.divided(even, lengths)
        return _Given(starts, starts + (clock - even)[owner], values[owner], given.origin[owner]), step

    def _use_between_readings(self, given: _Given) -> tuple[_Given, int]:
        if len(given.even) < 2 or (step := steps.usual_step(given.even)) > MINUTES_A_DAY:
            raise SeriesError(self._whole, "These are a meter's readings, and a series needs one each day at least.")
        starts, energy = registers.use_of(
            given.even, given.values, abs(self._factor), step, given.clock, self._whole, self._repairs
        )
        # The step in which a meter was changed takes the mean of those beside it, even if it is a whole day.
        unknown = np.isnan(energy)
        is_alone = unknown & ~np.append(unknown[1:], False) & ~np.append(False, unknown[:-1])
        if not unknown.all():
            energy[is_alone] = np.interp(starts[is_alone], starts[~unknown], energy[~unknown])
        before = np.searchsorted(given.even, starts, side="right") - 1
        clock = starts + (given.clock - given.even)[before]
        return _Given(starts, clock, energy / (step / 60), given.origin[before]), step

    def _needed(self, given: _Given, step: int) -> _Given:
        """Leave out what long gaps part from the study's dates, so that those gaps are not refused."""
        is_all_needed = self._fills or (self._settings.completes_year and self._spec.label == AIR_TEMPERATURE)
        if self._context.heat is None or is_all_needed:
            return given
        is_used = calendars.within_the_study(given.clock, step, self._context.heat)
        if not is_used.all():
            first, last = (clock_text(each) for each in given.clock[is_used][[0, -1]])
            self._repairs.append(f"Only {first} to {last} is used. Its long gaps lie outside the study's dates.")
        return given.only(is_used)

    def _without_gaps(self, given: _Given, step: int, zone: str | None) -> tuple[Ints, Ints, Floats]:
        """Each step's start in even time and on the clock, and its value."""
        first, last = given.even[[0, -1]]
        # Rows at either end of the heat demand that have a time and no value are gaps too.
        if self._spec.label == HEAT_DEMAND and not (self._settings.completes_year or self._is_register):
            own = self._clock[given.origin[[0, -1]]]
            first -= (own[0] - self._clock.min()) // step * step
            last += max(self._clock.max() - own[1], 0) // step * step
        even = np.arange(first, last + 1, step)
        if len(even) < 2:
            raise SeriesError(self._whole, "This needs values for two steps at least.")
        offsets = (given.clock - given.even)[np.maximum(np.searchsorted(given.even, even, side="right") - 1, 0)]
        is_used = ~self._is_absent_leap_day(even + offsets, given.clock)
        even = even[is_used]
        starts = clocks.to_clock(even, zone) if zone else even + offsets[is_used]
        values = steps.filled(
            given.even, given.values, even, starts, lambda at: self._where(given, at), self._fills, self._repairs
        )
        return even, starts, values

    def _is_absent_leap_day(self, clock: Ints, given: Ints) -> Flags:
        def is_leap_day(minutes: Ints) -> Flags:
            _, months, days = calendar_of(minutes // MINUTES_A_DAY)
            return np.asarray((months == 2) & (days == 29))

        absent = is_leap_day(clock) & (not is_leap_day(given).any())
        if absent.any():
            self._repairs.append("It has no 29 February, so that day is left out.")
        return absent

    def _may_be_ends(self, starts: Ints, step: int) -> tuple[str, ...]:
        is_settled = self._recipe.times_are or self._times.offsets is not None
        if is_settled or self._is_register or starts[0] % MINUTES_A_DAY != step or starts[-1] % MINUTES_A_DAY:
            return ()
        ways = f'head the column "End time", or say so under {how_to_say("times_are", "ends")}'
        return (f"Each time is taken as the start of its step. If it is the end, {ways}.",)


def _about_clock(starts: Ints, step: int, zone: str | None, stated: str | None) -> list[str]:
    jumps = np.diff(starts, prepend=starts[0] - step) - step
    days = [
        f"{starts[at].astype('datetime64[m]').astype('datetime64[D]')} has {24 - jumps[at] / 60:g} hours"
        for at in np.flatnonzero((jumps != 0) & (jumps < MINUTES_A_DAY))
    ]
    like = f" as in {zone}" if zone and zone != stated else ""
    return [f"The clocks change{like}: {' and '.join(days[:4])}."] if days else []
