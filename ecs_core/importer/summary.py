"""What was understood of each series, and what of its file was not used, as `ecs check` reports it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ecs_core.case.fields import Spec
from ecs_core.case.measures import MONEY, in_figures
from ecs_core.case.series import Series
from ecs_core.case.timeline import Floats, Timeline
from ecs_core.case.traces import Trace, stamp_text
from ecs_core.cells.grid import column_letters, text_of
from ecs_core.importer.contents import Kind
from ecs_core.importer.reading import Part
from ecs_core.importer.recipe import REQUEST_WORDS, listed, shortened, spans_text
from ecs_core.importer.table import SeriesTable, filters_in, says_when
from ecs_core.importer.times import read_times
from ecs_core.importer.values import value_columns

_MOST_FLAGS = 5


def of_trace(trace: Trace, currency: str) -> dict[str, Any]:
    first, last = stamp_text(trace.starts[[0, -1]])
    hours = np.full(len(trace.values), trace.step_minutes / 60)
    return {
        "name": trace.name,
        "source": str(trace.source),
        "step_minutes": trace.step_minutes,
        "first": first,
        "last": last,
        "read_as": trace.typed_unit,
        **_figures(trace.spec, trace.values, hours, trace.currency or currency),
        "repairs": list(trace.repairs),
        "doubts": list(trace.doubts),
        "set_aside": list(trace.set_aside),
        "requests": [_as_request(recipe) for recipe in trace.recipes],
    }


def of_series(series: Series, timeline: Timeline, currency: str) -> dict[str, Any]:
    """Bands and typical days have no dates, and count for the year that they stand for."""
    return {
        "name": series.name,
        "source": str(series.source()),
        **dict.fromkeys(("step_minutes", "first", "last", "read_as")),
        **_figures(series.spec, series.values, timeline.hours_a_year, currency),
        "repairs": [],
        "doubts": [],
        "set_aside": [],
        "requests": [],
    }


def _figures(spec: Spec, values: Floats, hours: Floats, currency: str) -> dict[str, Any]:
    unit, scale = (spec.measure.unit, 1.0) if spec.measure.unit == "MW" else (spec.unit, spec.measure.factor)
    values = values / scale
    return {
        "unit": unit.replace(MONEY, currency),
        "steps": len(values),
        "hours": float(hours.sum()),
        "total_mwh": float(values @ hours) if unit == "MW" else None,
        "mean": float(values @ hours / hours.sum()),
        "peak": float(values.max()),
        "least": float(values.min()),
        "negative_steps": int((values < 0).sum()),
    }


def in_words(summary: dict[str, Any]) -> list[str]:
    """Put the summary of a dated series into lines for the user."""
    span = "{steps:,} steps of {step_minutes} minutes ({hours:,g} h), {first} to {last}".format(**summary)
    mean, peak, least = (in_figures(summary[key], 5) for key in ("mean", "peak", "least"))
    figures = f"mean {mean} {summary['unit']}".rstrip() + f", peak {peak}, least {least}"
    if summary["total_mwh"] is not None:
        figures = f"{summary['total_mwh']:,.{0 if summary['total_mwh'] > 100 else 2}f} MWh, {figures}"
    if summary["negative_steps"]:
        figures += f", {summary['negative_steps']:,} steps below 0"
    unit = f" in {summary['read_as']}" if summary["read_as"] else ""
    return [
        f"  {summary['name']}, from {summary['source']}{unit}: {span}.",
        f"    {figures[0].upper()}{figures[1:]}.",
        *(f"    {line}" for line in (*summary["repairs"], *summary["set_aside"])),
        *(f'    Read as: --series "{request}"' for request in summary["requests"][:3]),
    ]


def _as_request(recipe: Mapping[str, str]) -> str:
    """The `--series` that says the same as these inputs of a recipe."""
    options = (f";{word}={recipe[name]}" for name, word in REQUEST_WORDS.items() if name in recipe)
    return f"{recipe['name']}={recipe['file']}{''.join(options)}"


def set_aside(parts: Sequence[Part], zone: str | None) -> list[str]:
    """Sentences that say which rows and columns of a table none of these parts reads."""
    table, recipes = parts[0].table, [part.recipe for part in parts]
    grid, known, times = table.grid, {*table.header_rows, *table.totals}, read_times(table, recipes[0], zone)

    def filled(rows: range) -> list[int]:
        return [row for row in rows if row not in known and any(map(text_of, grid.rows[row]))]

    by_reason = {
        "above the table": filled(range(table.rows[0])),
        "as words or headers inside the table": list(table.words),
        "as totals": list(table.totals),
        "below the table": filled(range(table.rows[-1] + 1, len(grid.rows))),
    }
    lines = [f"Rows set aside {reason}: {spans_text(rows)}." for reason, rows in by_reason.items() if rows]
    keys = [table.column(name) for name, _ in filters_in(recipes[0].filter)]
    taken = sum(table.meets(each, np.array(table.rows)).sum() for each in {recipe.filter for recipe in recipes})
    if left := len(table.rows) - taken:
        titles = " and ".join(f'"{table.titles[column].own}"' for column in keys)
        lines.append(f"{left:,} rows were set aside for what they have under {titles}.")
    used = {
        *keys,
        *table.lettered(recipes[0].time_columns),
        *(table.column(r.unit_column) for r in recipes if r.unit_column),
    }
    used |= {c for each in recipes for c in value_columns(table, each)} if times.columns is None else set(times.columns)
    return [*lines, *_columns_set_aside(table, used)]


def _columns_set_aside(table: SeriesTable, used: set[int]) -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for column, kind in ((column, kind) for column, kind in table.kinds.items() if column not in used):
        letter, title = column_letters(column), shortened(str(table.titles[column]))
        # The notes go into the result, which must not show what the user hid.
        is_hidden = column in table.grid.hidden.columns
        name = letter if title == letter or is_hidden else f'{letter} "{title}"'
        if kind in (Kind.DATE, Kind.CLOCK) or says_when(table.titles[column].own):
            reason = "repeat or describe the time"
        elif kind is Kind.TEXT:
            reason, name = "hold words or flags", name + ("" if is_hidden else _flags_in(table, column))
        else:
            reason = "are empty" if kind is Kind.BLANK else "were not asked for"
        by_reason.setdefault(reason, []).append(name)
    return [f"Columns that {reason} were set aside: {listed(names, 6)}." for reason, names in by_reason.items()]


def _flags_in(table: SeriesTable, column: int) -> str:
    """Count the flags in a column for a message, so that estimated readings, say, do not pass unseen."""
    if len(set(table.some_texts(column))) > _MOST_FLAGS:
        return ""
    texts, codes = table.coded(column)
    counts = Counter({text: count for text, count in zip(texts, np.bincount(codes[table.rows]), strict=True) if text})
    return f" ({', '.join(f'{count:,} {shortened(text, 20)}' for text, count in counts.most_common(_MOST_FLAGS))})"
