"""Says what became of each row and column of a file that no series was read from."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence

from ecs_core.cells.grid import column_letters, text_of
from ecs_core.importer.contents import Kind
from ecs_core.importer.keys import Group
from ecs_core.importer.layout import SeriesTable
from ecs_core.importer.repairs import listed, shortened, spans_text
from ecs_core.importer.stamps import Times

_MOST_FLAGS = 5


def set_aside(table: SeriesTable, times: Times, used: Collection[int], groups: Sequence[Group]) -> list[str]:
    """Sentences that say which rows and columns were not read. `used` are the columns of values, keys and units."""
    known = [f"It was recognised as {table.known.name}."] if table.known else []
    return [*known, *_rows(table, times, groups), *_columns(table, times, used)]


def _rows(table: SeriesTable, times: Times, groups: Sequence[Group]) -> list[str]:
    grid, block = table.grid, table.block
    known = {*table.header_rows, *block.totals}

    def filled(rows: range) -> list[int]:
        return [row for row in rows if row not in known and any(map(text_of, grid.rows[row]))]

    by_reason = {
        "above the table": filled(range(block.rows[0])),
        "as words or headers inside the table": list(block.words),
        "as totals": list(block.totals),
        "below the table": filled(range(block.rows[-1] + 1, len(grid.rows))),
    }
    lines = [f"Rows set aside {reason}: {spans_text(rows)}." for reason, rows in by_reason.items() if rows]
    if left := len(set(times.rows.tolist())) - sum(len(set(times.rows[group.is_member].tolist())) for group in groups):
        keys = " and ".join(f'"{table.titles[column].own}"' for column, _ in groups[0].choices)
        lines.append(f"{left:,} rows were set aside for what they have under {keys}.")
    return lines


def _columns(table: SeriesTable, times: Times, used: Collection[int]) -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for column, kind in table.kinds.items():
        if column in used or column in times.used:
            continue
        letter, title = column_letters(column), shortened(str(table.titles[column]))
        name = letter if title == letter else f'{letter} "{title}"'
        if column in times.spare:
            reason = "repeat or describe the time"
        elif kind is Kind.BLANK:
            reason = "are empty"
        elif kind is Kind.TEXT:
            reason, name = "hold words or flags", name + _flags_in(table, column)
        else:
            reason = "were not asked for"
        by_reason.setdefault(reason, []).append(name)
    return [f"Columns that {reason} were set aside: {listed(names, 6)}." for reason, names in by_reason.items()]


def _flags_in(table: SeriesTable, column: int) -> str:
    """Count the flags in a column for a message, so that estimated readings, say, do not pass unseen."""
    if len(set(table.some_texts(column))) > _MOST_FLAGS:
        return ""
    counts = Counter(filter(None, table.texts(column))).most_common(_MOST_FLAGS)
    return f" ({', '.join(f'{count:,} {shortened(text, 20)}' for text, count in counts)})"
