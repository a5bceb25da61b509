"""The Futures sheet."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ecs_core.case.futures import Future
from ecs_core.case.problems import Findings, Source
from ecs_core.cells import sizes
from ecs_core.cells.grid import Book
from ecs_core.cells.reader import CellReader
from ecs_core.rules.future_changes import check_futures
from ecs_core.sheets.reading.tables import labels_of, read_table

_MOST_FUTURES = 30


def without_own_futures(book: Book, findings: Findings) -> Book:
    """A sheet called Futures with no header like Probability is the user's own, such as one of forward prices."""
    if (grid := book.grid(Future.sheet)) is None:
        return book
    labels = labels_of(Future)
    for text in (cell.text for cell in grid.filled() if isinstance(cell.value, str)):
        match = labels.match(text) or labels.match(labels.near_miss(text) or "")
        if match and match[0].name == "probability":
            return book
    findings.note(Source(grid.name), 'This sheet is not read, as it has no column "Probability".')
    return replace(book, grids=[each for each in book.grids if each is not grid])


def read_futures(book: Book, scenarios: Sequence[str], reader: CellReader) -> list[Future]:
    if (grid := book.grid(Future.sheet)) is None:
        return []
    futures = read_table(grid, Future, reader)
    sizes.check_size(Source(grid.name), len(futures), _MOST_FUTURES, "futures")
    check_futures(futures, scenarios, reader.findings)
    return futures
