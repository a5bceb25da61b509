"""Finds the columns that say when, and the date format that reads them. Headers are only hints."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from ecs_core.case.measures import measure
from ecs_core.case.timeline import Ints
from ecs_core.cells.grid import column_letters, text_of
from ecs_core.cells.times import MINUTES_A_DAY
from ecs_core.importer.calendars import counted_steps
from ecs_core.importer.contents import Kind
from ecs_core.importer.dates import OFFSET_HOURS, DateColumn, read_moment
from ecs_core.importer.guessing.calendar_parts import counts, date_parts, is_hinted, periods_a_day, whole_numbers
from ecs_core.importer.guessing.units import is_a_quantity
from ecs_core.importer.recipe import NONE, DateOrder, Recipe, SeriesError, TimesAre
from ecs_core.importer.steps import is_regular, usual_gap, usual_step
from ecs_core.importer.table import SeriesTable, bare, says_when
from ecs_core.importer.times import (
    CLOCK_FIGURES,
    DATES_ACROSS,
    ELAPSED,
    MIDNIGHT_LAST,
    PERIODS_A_DAY,
    UTC,
    DayColumns,
    Times,
    by_headers,
    date_column,
    dated_headers,
    dates_across,
    days_of_parts,
    figures_in,
    minutes_before_midnight,
    read_dates,
    read_times,
    values_in_a_row,
)
from ecs_core.importer.units import bracketed

_CENTRAL_EUROPE = re.compile(r"CET|MEZ")
_LOCAL = re.compile("local|lokal|orts", re.IGNORECASE)
_ROWS_TO_JUDGE_BY = 300
_LEAST_REGULAR_SHARE = 0.7
_END = re.compile(
    "(?:time|date|period|hour|interval|datum|zeit)?(?:to|until|bis|end|ende|ending|til|till|tot|fin|slut|hasta)"
    "(?:time|date|datum|zeit|tid|dato|utc|gmt|local)?"
)
_START = re.compile("start|starting|begin|beginning|beginn", re.IGNORECASE)
_OF_RECEIPT = re.compile("receiv|receipt|creat|modif|updat|upload|insert|publi|issue|export|empfang|modtag|stmp", re.I)
_COUNTS_OF = {"h": "hours", "s": "seconds", "day": "days"}


def with_times(
    table: SeriesTable, recipe: Recipe, of_values: Collection[int], may_be_across: bool, zone: str | None
) -> Recipe:
    """The recipe with its time columns and all that describes them. `of_values` are known to hold no time."""
    if recipe.time_format:
        return recipe.or_else(time_columns=NONE)
    columns = _possible_columns(table, recipe, of_values)
    whole = _across(table, columns, recipe) if may_be_across else None
    recipe = whole or _down(table, columns, recipe)
    if (times := read_times(table, recipe, zone)).days is None:
        return recipe
    # A day that goes on from its last step to 00:00, under the same date, means 24:00.
    is_after_the_last_step = minutes_before_midnight(times) + max(usual_step(times.clock), 60) >= MINUTES_A_DAY
    if (
        not whole
        and times.minutes.any()
        and is_after_the_last_step.sum() >= max(np.count_nonzero(times.minutes == 0) / 2, 1)
    ):
        recipe = recipe.having(time_format=f"{recipe.time_format}, {MIDNIGHT_LAST}")
        times = read_times(table, recipe, zone)
    # A day that runs to 24:00, and has no 00:00, is stamped at the end of each step.
    if times.minutes.max() == MINUTES_A_DAY and times.minutes.min() > 0:
        recipe = recipe.or_else(times_are=TimesAre.ENDS)
    return recipe


def _possible_columns(table: SeriesTable, recipe: Recipe, of_values: Collection[int]) -> list[int]:
    if recipe.time_columns is not None:
        return [column for column in table.lettered(recipe.time_columns) if column in table.kinds]
    free = [
        column
        for column, title in table.titles.items()
        if column not in of_values and table.kinds[column] is not Kind.BLANK
        if table.kinds[column] is not Kind.NUMBER or not any(map(is_a_quantity, (*bracketed(title.own), title.unit)))
    ]
    # The time at which a row was received serves only if there is no other.
    others = [column for column in free if not _OF_RECEIPT.search(table.titles[column].own)]
    return others if others == free or _dates(table, others, recipe) else free


def _having(recipe: Recipe, by_word: Mapping[str, int], *more: str) -> Recipe:
    letters = ", ".join(map(column_letters, by_word.values()))
    return recipe.having(time_columns=letters or NONE, time_format=", ".join((*by_word, *more)) or NONE)


def _down(table: SeriesTable, columns: Sequence[int], recipe: Recipe) -> Recipe:
    """The times of a table with a row for each step."""
    if not (by_word := _dates(table, columns, recipe)):
        return _having(recipe, _counter(table, columns))
    if "date" in by_word:
        recipe = _with_date_order(
            recipe,
            date_column(table, by_word["date"], carries_down=True),
            str(table.titles[by_word["date"]]) + table.titles[by_word["date"]].unit,
        )
        times = read_dates(table, by_word["date"], recipe.date_order, carries_down=True)
    else:
        times = Times(np.array(table.rows), days_of_parts(table, by_word), np.zeros(len(table.rows), dtype=np.int64))
    assert times.days is not None
    if times.minutes.any():
        of_day = {"date": by_word["date"]}
        by_word |= _in_utc(table, columns, by_word["date"], times, recipe) if times.offsets is None else {}
    else:
        by_word |= (
            of_day := _time_of_day(table, [each for each in columns if each not in by_word.values()], times.days)
        )
    recipe = _with_ends(recipe, table, of_day)
    if times.offsets is None and "utc" not in by_word:
        recipe = recipe.or_else(zone=_zone_in_words(table, by_word.values()))
        by_word |= {} if recipe.zone else _zone_column(table)
    return _having(recipe, by_word)


def _with_ends(recipe: Recipe, table: SeriesTable, by_word: Mapping[str, int]) -> Recipe:
    """A numbered period and a span such as 16:00-16:30 are read by their starts, whatever the header says."""
    for word, column in by_word.items():
        is_a_span = word == "clock" and re.search("[0-9].*[-\u2013].*[0-9]", table.some_texts(column)[0])
        if word in ("date", "clock", *CLOCK_FIGURES) and says_end(table.titles[column].own) and not is_a_span:
            return recipe.or_else(times_are=TimesAre.ENDS)
    return recipe


def says_end(header: str) -> bool:
    """Whether a header has a word for an end, as "Til_dato" and "PeriodEnd" do, and none for a start.

    In brackets, "to" is more likely part of a remark.
    """

    def words_of(text: str) -> list[str]:
        return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+", text)]

    every, outside = words_of(header[:200]), words_of(re.sub(r"[(\[].*?[)\]]", "", header[:200]))
    has_end = any(map(_END.fullmatch, outside)) or bool({"end", "ending", "ende"} & set(every))
    return has_end and not any(map(_START.fullmatch, every))


def _dates(table: SeriesTable, columns: Sequence[int], recipe: Recipe) -> dict[str, int]:
    dated = date_columns(table, columns, is_asked=recipe.time_columns is not None)
    parts = date_parts(table, whole_numbers(table, [each for each in columns if each not in dated]))
    if not dated or len(parts) < 2:
        return {"date": dated[0]} if dated else parts
    # A stamp that contradicts the year, month and day beside it says when the row was saved.
    clock = _first_clocks(table, dated[0])
    agrees = len(parts) < 3 or (len(clock) and abs(clock[0] // MINUTES_A_DAY - days_of_parts(table, parts)[0]) <= 1)
    return {"date": dated[0]} if agrees and _is_a_series(clock) else parts


def date_columns(table: SeriesTable, columns: Sequence[int], is_asked: bool = False) -> list[int]:
    """The columns of dates, best first.

    The best is regular, has the time of day, keeps to its steps, and gives the start of each in local time.
    """
    found = [column for column in columns if table.kinds[column] is Kind.DATE]
    if not any(is_regular(_first_clocks(table, column), 0.9, tolerance=0) for column in found):
        found += [column for column in columns if _holds_counted_dates(table, column, is_asked)]
    # A date with a clock beside it is the time of the values, unless another column says which zone it is in.
    has_zones = any(UTC.search(str(title)) for title in table.titles.values()) or any(
        (first := read_moment(table.grid.value(table.rows[0], column))) and first.offset is not None for column in found
    )
    is_local = {column: bool(_LOCAL.search(str(table.titles[column]))) for column in found}

    def unfitness(column: int) -> tuple[float, ...]:
        title, clock = str(table.titles[column]), _first_clocks(table, column)
        is_date_alone, drifts = (
            not (clock % MINUTES_A_DAY).any(),
            not is_regular(clock, 0.9, tolerance=0) or bool(np.median(clock % 5)),
        )
        is_date_alone &= has_zones or table.kinds.get(column + 1) is not Kind.CLOCK
        is_utc = bool(UTC.search(title)) or (any(is_local.values()) and not is_local[column])
        # Of a start and an end that no header tells apart, the start is the earlier.
        return (
            not _is_a_series(clock),
            is_date_alone,
            drifts,
            says_end(title),
            is_utc,
            clock[0] if len(clock) else np.inf,
        )

    return sorted(found, key=unfitness)


def _first_clocks(table: SeriesTable, column: int) -> Ints:
    """The clock times of a column's first rows, in whichever order of day and month fits more of them."""
    values = (table.grid.value(row, column) for row in table.rows[:_ROWS_TO_JUDGE_BY])
    moments = table.once(("first moments", column), lambda: list(map(read_moment, values)))
    readings = (
        [day * MINUTES_A_DAY + each.minute for each in moments if each and (day := each[order]) is not None]
        for order in (0, 1)
    )
    return np.array(max(readings, key=len), dtype=np.int64)


def _is_a_series(clock: Ints) -> bool:
    return usual_gap(clock) <= MINUTES_A_DAY and is_regular(clock, _LEAST_REGULAR_SHARE)


def _holds_counted_dates(table: SeriesTable, column: int, is_asked: bool) -> bool:
    """Whether a column's numbers are dates, such as 2025013116, Excel's days or Unix seconds.

    A meter's readings may look the same, but are not regular.
    """
    texts = table.some_texts(column, 20)
    if table.kinds[column] is not Kind.NUMBER or not texts or not all(map(read_moment, texts)):
        return False
    is_named = is_asked or says_when(table.titles[column].own)
    if all(text.isdecimal() and len(text) == 5 for text in texts) and not is_named:
        return False
    clock = _first_clocks(table, column)
    is_a_compact_date = all(text.isdecimal() and len(text) == 8 for text in texts)
    return _is_a_series(clock) or (
        is_named and (is_a_compact_date or is_asked or int(np.ptp(clock)) < 400 * MINUTES_A_DAY)
    )


def _with_date_order(recipe: Recipe, dates: DateColumn, header: str) -> Recipe:
    """The order of day and month is the one that the header states, or else the one that fits."""
    order, fitting = recipe.date_order, dates.fitting
    if not order and (stated := re.search(r"\b(?:dd?\W?mm?|(mm?\W?dd?))\W?[yja]{2}", header, re.IGNORECASE)):
        order = DateOrder.MONTH_FIRST if stated[1] else DateOrder.DAY_FIRST
    if not order and not dates.is_settled.all():
        # Hours of the same day of several months are no series. Whole days might be.
        in_a_run = [each for each, days in fitting.items() if 3 <= len(set(days)) == np.ptp(days) + 1 < len(days) / 2]
        order = next(iter(fitting if len(fitting) == 1 else in_a_run), None)
    if (days := fitting.get(order or DateOrder.DAY_FIRST)) is not None and dates.is_plainly_swapped(days):
        order = DateOrder.SWAPPED
    return recipe.having(date_order=order)


def _in_utc(table: SeriesTable, columns: Sequence[int], local: int, times: Times, recipe: Recipe) -> dict[str, int]:
    """A column in UTC beside one in local time gives each row's offset."""
    own = str(table.titles[local])
    for column in date_columns(table, columns) if not UTC.search(own) else ():
        title = str(table.titles[column])
        is_utc = UTC.search(title) or (_LOCAL.search(own) and not _LOCAL.search(title))
        if is_utc and says_end(title) == says_end(own) and _is_a_series(_first_clocks(table, column)):
            offsets = times.clock - read_dates(table, column, recipe.date_order).clock
            if np.abs(offsets).max() <= 14 * 60 and not (offsets % 15).any():
                return {"utc": column}
    return {}


def _zone_in_words(table: SeriesTable, columns: Collection[int]) -> str | None:
    """The zone in a header such as "Time (UTC+1)", or in the lines that weather services put above the table."""
    for title in (table.titles[column] for column in columns):
        if match := UTC.search(f"{title} {title.unit}"):
            return match[0].strip()
        if _CENTRAL_EUROPE.search(f"{title} {title.unit}"):
            return "Europe/Berlin"
        said = re.compile(rf"\b{re.escape(title.own)} in (UTC)\b")
        if any(said.search(line) for line in table.lines_outside):
            return "UTC"
    for row, values in enumerate(table.grid.rows[: max(table.header_row, 0)]):
        if "utc_offset_seconds" in values:
            seconds = text_of(table.grid.value(row + 1, values.index("utc_offset_seconds")))
            if re.fullmatch(r"-?[0-9]{1,5}", seconds):
                hours, minutes = divmod(abs(int(seconds)) // 60, 60)
                return f"UTC{'-' if int(seconds) < 0 else '+'}{hours:02}:{minutes:02}"
    return None


def _zone_column(table: SeriesTable) -> dict[str, int]:
    """The column that names each row's zone. "CET" all year means the clock of Central Europe, and gives no offset."""
    for column in (each for each, kind in table.kinds.items() if kind is Kind.TEXT):
        is_of_zones = all(text.lower() in OFFSET_HOURS for text in table.some_texts(column, 5))
        names = {text.lower() for text in table.coded(column)[0]} if is_of_zones else set()
        if names <= OFFSET_HOURS.keys() - {"z"} and (len(names) > 1 or names == {"utc"}):
            return {"zone": column}
    return {}


def _time_of_day(table: SeriesTable, columns: Sequence[int], days: Ints) -> dict[str, int]:
    """The columns that give the time of day: a clock, or a figure that goes round each day."""

    def unfitness(column: int) -> tuple[bool, ...]:
        # A column that never changes is the length of a step, and one that is off the steps is when a row came in.
        texts = table.coded(column)[0]
        return len(texts) < 2, len(texts) > 1.5 * fewest, says_end(table.titles[column].own)

    if clocks := [column for column in columns if table.kinds[column] is Kind.CLOCK]:
        fewest = min((count for each in clocks if (count := len(table.coded(each)[0])) > 1), default=1)
        return {"clock": min(clocks, key=unfitness)}
    if len(np.unique(days)) == len(days):
        return {}
    numbers, miscounted = whole_numbers(table, columns), None
    is_named = {each: says_when(table.titles[each].own) or is_hinted(table, each, "hour") for each in columns}
    for column in sorted(columns, key=lambda each: not is_named[each]):
        own = numbers.get(column)
        # An hour of the year goes on from one day to the next.
        goes_round = (
            own is not None
            and np.ptp(own)
            and (not np.ptp(days) or len(set(own)) < len(set(zip(days, own, strict=True))))
        )
        if own is not None and goes_round and (counts(own) or is_named[column]):
            is_of_hours = is_hinted(table, column, "hour") and own.max() < 24 and not own.min()
            if a_day := periods_a_day(own) or 24 * is_of_hours:
                return {f"period of {a_day}": column, **(_minute_column(numbers, column) if a_day == 24 else {})}
            if is_named[column] and own.max() <= 300 and counts(own):
                advice = f"This counts {own.max() - min(own.min(), 1) + 1} periods a day. A day has 24, 48 or 96."
                miscounted = miscounted or SeriesError(table.header_cell(column).source, advice)
        if table.kinds[column] is Kind.NUMBER and (word := _form_of_figures(table, column)):
            return {word: column}
    if miscounted:
        raise miscounted
    return {}


def _goes_round(numbers: Ints, whole: int) -> bool:
    return numbers.max() <= whole and is_regular(np.append(numbers, numbers.min() + whole), 1.0, tolerance=0)


def _minute_column(numbers: Mapping[int, Ints], hour: int) -> dict[str, int]:
    """The column of minutes or quarters, which lies beside that of the hour and goes evenly round each hour."""
    for column, own in ((each, numbers[each]) for each in (hour + 1, hour - 1) if each in numbers):
        is_quicker = np.count_nonzero(np.diff(own)) > np.count_nonzero(np.diff(numbers[hour]))
        if is_quicker and (_goes_round(own, 60) or (set(own) == {1, 2, 3, 4} and counts(own))):
            return {"minute": column}
    return {}


def _form_of_figures(table: SeriesTable, column: int) -> str | None:
    """The form of times that look like numbers, as 1630 and 16.5 do. They must go evenly round the day."""
    figures = figures_in(table, column)
    for word, to_minutes in CLOCK_FIGURES.items() if 0 <= figures.min() <= figures.max() <= 2400 else ():
        distinct, order = np.unique(to_minutes(figures).round().astype(np.int64), return_inverse=True)
        if len(distinct) >= 4 and _goes_round(distinct, MINUTES_A_DAY) and counts(order):
            return word
    return None


def _counter(table: SeriesTable, columns: Sequence[int]) -> dict[str, int]:
    """Find a column that counts time by rising evenly. A table's only column of numbers is taken for the values."""
    figures = [column for column, kind in table.kinds.items() if kind is Kind.NUMBER]
    for column in (each for each in columns[:4] if each in figures and len(figures) > 1 and len(table.rows) > 2):
        counted = figures_in(table, column)
        is_a_step = counted_steps(counted) if (np.diff(counted) >= 0).all() else np.zeros(1, dtype=bool)
        if is_a_step.mean() > 0.8 and is_regular(counted[is_a_step], 1.0):
            title = table.titles[column]
            words = [
                each for each in (title.unit, *bracketed(title.own), *re.split(r"[\s_/]+", title.own)[::-1]) if each
            ]
            units = [_COUNTS_OF.get(found.unit) for word in words if (found := measure(word))]
            units += ["minutes" for word in words if word.lower() in ("min", "minute", "minutes")]
            units += ["hours"] * (is_hinted(table, column, "hour") or bare(title.own) in ("hoy", "hourofyear"))
            # No other unit gives so long a step.
            unit = next(filter(None, units), "seconds" if usual_gap(counted) >= 300 else "count")
            step, first = usual_gap(counted) * ELAPSED[unit], counted[0] * ELAPSED[unit]
            return {unit if 1 <= round(step) <= MINUTES_A_DAY and 0 <= first < 366 * MINUTES_A_DAY else "count": column}
    return {}


def _across(table: SeriesTable, columns: Sequence[int], recipe: Recipe) -> Recipe | None:
    """The times of a table with a row or a column for each day, or None if it is neither."""
    if day := _day_columns(table):
        # A time after the values is when they were recorded.
        others = [each for each in columns if each < day.columns[0]] or [
            each for each in columns if each not in day.columns
        ]
        if not (by_word := _dates(table, others, recipe)):
            raise SeriesError(table.where(0, 0), "This has a row for each day, but no column of dates was found.")
        if "date" in by_word:
            recipe = _with_date_order(recipe, date_column(table, by_word["date"]), str(table.titles[by_word["date"]]))
        letters = list(map(column_letters, day.columns))
        span = f"{letters[0]}:{letters[-1]}" if np.ptp(day.columns) < len(letters) else ", ".join(letters)
        recipe = _having(recipe.having(column=span), by_word, f"{day.a_day} periods across")
    elif len(dated := dated_headers(table)) > 1 and len(table.rows) <= 300 and Kind.DATE not in table.kinds.values():
        others = [column for column in table.kinds if column not in dated]
        if not (by_word := _time_of_day(table, others, np.zeros(len(table.rows), dtype=np.int64))):
            return None
        recipe = _with_date_order(_with_ends(recipe, table, by_word), dates_across(table, dated), "")
        recipe = _having(recipe.having(column=f"{column_letters(dated[0])}:"), by_word, DATES_ACROSS)
    else:
        return None
    return recipe.or_else(zone=_zone_in_words(table, by_word.values()))


def _day_columns(table: SeriesTable) -> DayColumns | None:
    kind = table.kinds[table.anchor]
    has_times = kind is Kind.CLOCK or (kind is Kind.DATE and (_first_clocks(table, table.anchor) % MINUTES_A_DAY).any())
    if len(table.kinds) <= PERIODS_A_DAY[0] or has_times:
        return None
    if day := by_headers(table, [column for column, kind in table.kinds.items() if kind in (Kind.NUMBER, Kind.BLANK)]):
        return day
    # With no header over them, the values that follow the date must be as many as a day has periods.
    dates = date_columns(table, list(table.kinds)[:4])
    if not dates or (table.header_rows and sum(map(bool, table.grid.rows[table.header_row])) > 23):
        return None
    first = dates[0] + 1
    ((count, _),) = Counter(values_in_a_row(table, row, first) for row in table.rows[:50]).most_common(1)
    return DayColumns(tuple(range(first, first + count * 25 // 24)), count) if count in PERIODS_A_DAY else None
