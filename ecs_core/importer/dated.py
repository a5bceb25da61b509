"""A column of a dated table as a trace."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from ecs_core.case.measures import Measure
from ecs_core.case.problems import Source
from ecs_core.case.series import AIR_TEMPERATURE, HEAT_DEMAND
from ecs_core.case.timeline import Flags, Floats, Ints
from ecs_core.case.traces import Trace
from ecs_core.cells.grid import address, column_letters
from ecs_core.cells.reader import CellReader
from ecs_core.importer import clocks, registers, steps
from ecs_core.importer.calendars import placed
from ecs_core.importer.columns import Column, contradiction
from ecs_core.importer.contents import Kind
from ecs_core.importer.dates import MINUTES_A_DAY
from ecs_core.importer.offers import Offer
from ecs_core.importer.recipe import SeriesError, TimesAre, ValuesAre, how_to_say
from ecs_core.importer.repairs import clock_text, filled, in_order, spans_text, usual_step
from ecs_core.importer.selection import name_of
from ecs_core.importer.stamps import Times
from ecs_core.importer.values import read_values, within_range
from ecs_core.importer.years import one_year, within_the_study

_FLAGS_NO_VALUE = re.compile("missing|invalid|no data|error|bad|fault|fehlt|ung.ltig|mangler", re.IGNORECASE)


@dataclass(frozen=True)
class Wanted:
    """The years and the clock that the study asks for. `heat` is the heat demand, once that has been read."""

    usual_year: int | None
    # A series that has no year of its own is given this one.
    study_year: int
    zone: str | None
    heat: Trace | None
    # This lets the heat demand begin late or end early, beside series that have the whole year.
    heat_may_be_part: bool = False
    fills_long_gaps: bool = False


@dataclass(frozen=True)
class _Given:
    """Values in order of time. `even` is UTC where that is known, and `origin` is where each is among those read."""

    even: Ints
    clock: Ints
    values: Floats
    origin: Ints

    def only(self, chosen: Flags | Ints) -> _Given:
        return _Given(self.even[chosen], self.clock[chosen], self.values[chosen], self.origin[chosen])


def read_trace(offer: Offer, column: Column, wanted: Wanted, reader: CellReader) -> Trace | None:
    """Read one column as a trace. If it cannot be used, refuse it and return None."""
    typed_in = column.measure(reader)
    try:
        return _Reading(offer, column, typed_in, wanted, reader).trace() if typed_in else None
    except SeriesError as error:
        reader.findings.refuse(error.source, f"{column.name}: {error}", error.ambiguity)
        return None


class _Reading:
    def __init__(self, offer: Offer, column: Column, typed_in: Measure, wanted: Wanted, reader: CellReader) -> None:
        assert offer.times is not None
        self._offer, self._column, self._wanted, self._reader = offer, column, wanted, reader
        self._recipe, self._grid = offer.recipe, offer.table.grid
        self._typed_in = replace(typed_in, factor=typed_in.factor * (offer.recipe.factor or 1.0))
        self._repairs = [*column.notes]
        if totals := offer.table.block.totals:
            self._repairs.append(f"Totals were left out, in row {spans_text(totals)}.")
        self._times = offer.times if column.group is None else offer.times.only(column.group.is_member)
        self._is_register = False

    def trace(self) -> Trace | None:
        wanted, recipe = self._wanted, self._recipe
        dated = placed(
            self._times, self._offer.counter, recipe, recipe.year or wanted.study_year, wanted.heat, self._whole
        )
        self._times = dated.times
        self._repairs += dated.notes
        values = self._values_of_one_year(dated.is_typical)
        if values is None:
            return None
        given, zone, is_placed = self._in_order(values)
        given, step = self._use_between_readings(given) if self._is_register else self._on_one_step(given)
        given = given.only(~np.isnan(given.values))
        places = self._places(given.origin)
        if not len(places) or not within_range(self._grid, places, self._column.spec, given.values, self._reader):
            return None
        even, starts, values = self._without_gaps(self._needed(given, step), step, zone)
        first, values, step = steps.gathered(starts, values, step, self._repairs)
        if not len(first):
            raise SeriesError(self._whole, f"This is shorter than one step of {step} minutes.")
        even, starts = even[first], starts[first]
        return Trace(
            self._column.name,
            self._column.spec,
            starts.astype("datetime64[m]"),
            step,
            values,
            self._whole,
            utc=even.astype("datetime64[m]") if is_placed else None,
            typed_unit=self._column.unit,
            currency=self._typed_in.currency,
            repairs=tuple(dict.fromkeys([*self._repairs, *_about_clock(starts, step, zone, wanted.zone)])),
            doubts=self._may_be_ends(starts, step),
            is_typical=dated.is_typical,
            set_aside=self._offer.set_aside,
            recipes=(self._as_read(),) if recipe.file else (),
        )

    @property
    def _whole(self) -> Source:
        times, own = self._times, self._column.header.column
        left, right = (own, own) if times.columns is None else (times.columns.min(), times.columns.max())
        return Source(self._grid.name, f"{address(times.rows.min(), left)}:{address(times.rows.max(), right)}")

    def _places(self, positions: Ints) -> list[tuple[int, int]]:
        times = self._times
        columns = (
            np.full(len(positions), self._column.header.column) if times.columns is None else times.columns[positions]
        )
        return list(zip(times.rows[positions].tolist(), columns.tolist(), strict=True))

    def _where(self, given: _Given, at: int) -> Source:
        return self._grid.cell(*self._places(given.origin[at : at + 1])[0]).source

    def _values_of_one_year(self, is_typical: bool) -> Floats | None:
        """Read the values of one year.

        This leaves only their times in `_times`, earliest first, and settles whether they are a meter's readings.
        """
        times, wanted, column, recipe = self._times, self._wanted, self._column, self._recipe
        step, notes = usual_step(times.clock), list[str]()
        starts = times.clock - times.are_ends * step
        is_used = one_year(
            starts, None if is_typical else recipe.year, wanted.usual_year, wanted.heat, self._whole, notes
        )
        # A meter's year needs the reading that ends it.
        is_closing = ~is_used & (starts > starts[is_used].max()) & (starts <= starts[is_used].max() + 1.5 * step)
        chosen = np.flatnonzero(is_used | (is_closing & column.is_energy))
        if left_out := len(starts) - np.count_nonzero(is_used | is_closing):
            self._offer = replace(
                self._offer, set_aside=(*self._offer.set_aside, f"{left_out:,} values of other dates were set aside.")
            )
        # A table with its newest row first is reversed whole, so that autumn's doubled hour has its summer time first.
        if np.count_nonzero(np.diff(starts) < 0) > np.count_nonzero(np.diff(starts) > 0):
            chosen = chosen[::-1]
            self._repairs.append("The rows were put in order of time.")
        self._times = times = times.only(chosen)
        places = self._places(np.arange(len(chosen)))
        values = read_values(
            self._grid, places, column.spec, self._typed_in, self._reader, recipe.decimal_mark, self._repairs
        )
        if values is None:
            return None
        values *= column.row_factors(self._offer.table, times.rows.tolist())
        values[self._flagged_as_missing()] = np.nan
        if np.isnan(values).all():
            raise SeriesError(self._whole, "This column has no values. Fill it in, or delete it.")
        self._is_register = self._holds_readings(values[np.argsort(times.clock, kind="stable")])
        if self._is_register:
            return values
        self._repairs += notes
        self._times = times.only(is_used[chosen])
        return np.asarray(values[is_used[chosen]])

    def _holds_readings(self, values: Floats) -> bool:
        column, said = self._column, self._recipe.values_are
        if said is ValuesAre.READINGS and not column.is_energy:
            raise SeriesError(
                column.header.source, f"Readings need a unit of energy, such as kWh, and not {column.unit}."
            )
        if said is not None or column.spec.measure.unit != "MW":
            return said is ValuesAre.READINGS
        return registers.is_register(values[~np.isnan(values)], column.title, column.is_energy, self._whole)

    def _flagged_as_missing(self) -> Flags:
        """Mark the values that a flag beside them calls missing, since a meter may write 0 for those."""
        table, rows, flagged = self._offer.table, self._times.rows, np.zeros(len(self._times.rows), dtype=bool)
        own = self._column.header.column
        for column in (own + 1, own + 2) if self._times.columns is None else ():
            if table.kinds.get(column) is Kind.NUMBER:
                break
            if table.kinds.get(column) is Kind.TEXT:
                texts = table.texts(column)
                bad = {text for text in set(texts) if _FLAGS_NO_VALUE.fullmatch(text)}
                flagged |= np.isin(rows, [row for row, text in zip(table.rows, texts, strict=True) if text in bad])
        if flagged.any():
            self._repairs.append(f"{flagged.sum():,} values are flagged as missing or wrong, and were taken for gaps.")
        return flagged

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
        offsets, zone, is_placed = _offsets(clock, times.only(origin), self._wanted.zone, self._whole)
        given = _Given(clock - offsets, clock, values[origin], origin)
        chosen = in_order(given.even, given.values, clock, lambda at: self._where(given, at), self._repairs)
        return given.only(chosen), zone, is_placed

    def _on_one_step(self, given: _Given) -> tuple[_Given, int]:
        """The values on one even step, and that step. Each time becomes a start, and energy becomes power."""
        are_ends, column = self._times.are_ends, self._column
        lengths = steps.step_lengths(given.even, are_ends, self._whole)
        if column.hourly_twin and (lengths != 60).any():
            raise contradiction(column, column.hourly_twin)
        if are_ends:
            self._repairs.append("Each time is taken as the end of its step.")
        even, clock = given.even - lengths * are_ends, given.clock - lengths * are_ends
        values = given.values / (lengths / 60) if column.is_energy else given.values
        if column.is_energy:
            steps.check_no_values_are_missing(even, lengths, values, clock, self._whole)
        self._repairs += steps.changes_of_step(clock, lengths)
        starts, owner, step = steps.divided(even, lengths)
        return _Given(starts, starts + (clock - even)[owner], values[owner], given.origin[owner]), step

    def _use_between_readings(self, given: _Given) -> tuple[_Given, int]:
        if len(given.even) < 2 or np.median(np.diff(given.even)) > 1.5 * MINUTES_A_DAY:
            raise SeriesError(self._whole, "These are a meter's readings, and a series needs one each day at least.")
        step = steps.round_step(given.even)
        starts, energy = registers.use_of(
            given.even, given.values, abs(self._typed_in.factor), step, given.clock, self._whole, self._repairs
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
        wanted = self._wanted
        is_all_needed = self._recipe.fills_gaps or (wanted.heat_may_be_part and self._column.name == AIR_TEMPERATURE)
        if wanted.heat is None or is_all_needed or wanted.fills_long_gaps:
            return given
        is_used = within_the_study(given.clock, step, wanted.heat)
        if not is_used.all():
            first, last = (clock_text(each) for each in given.clock[is_used][[0, -1]])
            self._repairs.append(f"Only {first} to {last} is used. Its long gaps lie outside the study's dates.")
        return given.only(is_used)

    def _without_gaps(self, given: _Given, step: int, zone: str | None) -> tuple[Ints, Ints, Floats]:
        """Each step's start in even time and on the clock, and its value."""
        first, last = given.even[[0, -1]]
        # Rows at either end of the heat demand that have a time and no value are gaps too.
        if self._column.name == HEAT_DEMAND and not (self._wanted.heat_may_be_part or self._is_register):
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
        fills = self._recipe.fills_gaps or self._wanted.fills_long_gaps
        values = filled(given.even, given.values, even, starts, lambda at: self._where(given, at), fills, self._repairs)
        return even, starts, values

    def _is_absent_leap_day(self, clock: Ints, given: Ints) -> Flags:
        def is_leap_day(minutes: Ints) -> Flags:
            stamps = minutes.astype("datetime64[m]")
            months = stamps.astype("datetime64[M]")
            return np.asarray((months.astype(np.int64) % 12 == 1) & (stamps - months >= np.timedelta64(28, "D")))

        absent = is_leap_day(clock) & (not is_leap_day(given).any())
        if absent.any():
            self._repairs.append("It has no 29 February, so that day is left out.")
        return absent

    def _may_be_ends(self, starts: Ints, step: int) -> tuple[str, ...]:
        is_settled = self._times.are_ends or self._recipe.times_are or self._times.offsets is not None
        if is_settled or self._is_register or starts[0] % MINUTES_A_DAY != step or starts[-1] % MINUTES_A_DAY:
            return ()
        ways = f'head the column "End time", or say so under {how_to_say("times_are", "ends")}'
        return (f"Each time is taken as the start of its step. If it is the end, {ways}.",)

    def _as_read(self) -> dict[str, str]:
        """The recipe that reads the same again, by the names of its inputs."""
        offer, column, recipe, times = self._offer, self._column, self._recipe, self._times
        assert offer.times is not None
        asked = {
            name: str(getattr(recipe, name)) for name in recipe.model_fields_set - {"sources", "follows", "asked_unit"}
        }
        values_are = recipe.values_are
        if column.is_energy:
            values_are = ValuesAre.READINGS if self._is_register else ValuesAre.USE
        found = {
            "name": column.name,
            "sheet_name": self._grid.name.partition("]")[2] if self._grid.name.startswith("[") else "",
            "rows": recipe.rows or f"{offer.table.rows[0] + 1} to end",
            "time_columns": ", ".join(map(column_letters, offer.times.used)) or "None",
            "column": "" if times.columns is not None else name_of(offer.table, column.header.column),
            "unit": column.unit,
            "values_are": values_are or "",
            "filter": column.group.as_filter(offer.table) if column.group else "",
            "zone": times.zone if times.offsets is not None and times.zone else recipe.zone or "",
            "times_are": TimesAre.ENDS if times.are_ends else recipe.times_are or "",
            "fills_gaps": "Yes" if recipe.fills_gaps else "",
            "adds": "Yes" if recipe.adds else "",
        }
        return {
            name: str(text)
            for name, text in (asked | found).items()
            if text not in ("", "None") or name == "time_columns"
        }


def _offsets(clock: Ints, times: Times, study_zone: str | None, source: Source) -> tuple[Ints, str | None, bool]:
    """The minutes ahead of UTC of each time, the zone to show the times in, and whether those offsets are certain."""
    step, nothing = steps.round_step(clock), np.zeros_like(clock)
    if step > 60:
        return nothing, None, False
    if times.offsets is not None:
        return times.offsets, study_zone, True
    own_zone = times.zone and clocks.zone_called(times.zone)
    if times.zone and not own_zone:
        raise SeriesError(source, clocks.no_such_zone(times.zone))
    # The end of the hour before the clocks change is written by the old clock in some files, and by the new in others.
    shifts = (step, 0) if times.are_ends else (0,)
    fits = [
        (shift, *fit) for shift in shifts if (fit := clocks.zone_that_fits(clock - shift, step, own_zone or study_zone))
    ]
    if not fits:
        return nothing, None, False
    shift, zone, utc = min(fits, key=lambda fit: np.count_nonzero(np.diff(np.sort(fit[2])) != step))
    shown_in = study_zone if zone == own_zone and study_zone else zone
    return clock - shift - utc, shown_in, clocks.is_certain(zone, own_zone or study_zone)


def _about_clock(starts: Ints, step: int, zone: str | None, stated: str | None) -> list[str]:
    jumps = np.diff(starts, prepend=starts[0] - step) - step
    days = [
        f"{starts[at].astype('datetime64[m]').astype('datetime64[D]')} has {24 - jumps[at] / 60:g} hours"
        for at in np.flatnonzero((jumps != 0) & (jumps < MINUTES_A_DAY))
    ]
    like = f" as in {zone}" if zone and zone != stated else ""
    return [f"The clocks change{like}: {' and '.join(days[:4])}."] if days else []
