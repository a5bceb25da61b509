"""The Futures sheet."""

from __future__ import annotations

from collections.abc import Sequence

from ecs_core.case.future_rules import check_futures
from ecs_core.case.futures import Future
from ecs_core.case.problems import Source
from ecs_core.sheets.grid import Book
from ecs_core.sheets.reading import sizes
from ecs_core.sheets.reading.cells import CellReader
from ecs_core.sheets.reading.tables import read_table

_MOST_FUTURES = 30


def read_futures(book: Book, scenarios: Sequence[str], reader: CellReader) -> list[Future]:
    if (grid := book.grid(Future.sheet)) is None:
        return []
    futures = read_table(grid, Future, reader)
    sizes.check_size(Source(grid.name), len(futures), _MOST_FUTURES, "futures")
    check_futures(futures, scenarios, reader.findings)
    return futures
