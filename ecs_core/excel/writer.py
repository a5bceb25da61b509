"""Puts a delivery into the open workbook. Each call into Excel is slow, so each moves a whole block."""

from __future__ import annotations

import contextlib
import sys
import tempfile
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from filelock import FileLock

from ecs_core.cells import names
from ecs_core.cells.grid import is_our_page
from ecs_core.excel.charts import draw_charts
from ecs_core.excel.delivery import DeliveredSheet, Delivery, as_typed, cells_of
from ecs_core.sheets.writing.description import Block

# More in one call can run out of memory in 32-bit Excel, or out of time on a Mac.
_CELLS_PER_CALL = 100_000


def deliver(book: Any, delivery: Delivery, folder: Path | None = None) -> None:
    """Write a delivery.

    Sheets are rewritten in place, so that references to them hold. `folder` is one from which Excel may open a file.
    """
    app, sheets = book.app, book.sheets
    stencil_path = Path(folder or tempfile.gettempdir(), f"ecs-{uuid.uuid4().hex[:8]}.xlsx")
    stencil_path.write_bytes(delivery.stencil)
    try:
        # Two writers at once would each take the other's settings for the user's, and restore the wrong ones.
        with FileLock(Path(tempfile.gettempdir(), "ecs-tool-writing.lock")), undisturbed(app):
            stencil = app.books.open(stencil_path, read_only=True, add_to_mru=False)
            try:
                # Every sheet must exist before any formula refers to it.
                formats = stencil.sheets
                targets = {page.name: _cleared(sheets, formats[page.name], page.name) for page in delivery.pages}
            finally:
                stencil.close()
            for page in delivery.pages:
                _fill(targets[page.name], page)
            for name, formula in delivery.defined_names.items():
                book.names.add(name, formula)
            app.calculate()
            for page in delivery.pages:
                if page.charts or page.print_area or page.name in (names.INPUT_CHECK, *names.PAGES):
                    draw_charts(targets[page.name], page, targets)
                if page.print_area:
                    # Excel cannot set this on a computer that has no printer.
                    with contextlib.suppress(Exception):
                        targets[page.name].page_setup.print_area = page.print_area
    finally:
        with contextlib.suppress(OSError):
            stencil_path.unlink()
    set_status(sheets, delivery.status)


@contextlib.contextmanager
def undisturbed(app: Any) -> Iterator[None]:
    """Excel neither redraws, asks nor calculates meanwhile. Each setting is restored, come what may."""
    with contextlib.ExitStack() as restoring:
        # Only a macro turns these two off, and Excel turns them on again when it ends.
        for name in ("screen_updating", "display_alerts"):
            restoring.callback(setattr, app, name, True)
            setattr(app, name, False)
        restoring.callback(setattr, app, "calculation", app.calculation)
        app.calculation = "manual"
        yield


def set_status(sheets: Any, status: str) -> None:
    # Start is the user's to delete or protect, and the status is also shown elsewhere.
    with contextlib.suppress(Exception):
        sheets[names.START].range(names.STATUS_CELL).raw_value = as_typed(status)


def _sheet_called(sheets: Any, name: str) -> Any:
    """The sheet of this name, or None.

    A failed look-up may have another cause, so the list of names is then checked.
    """
    try:
        sheet = sheets[name]
        if sys.platform == "darwin":
            # On a Mac, a missing sheet raises an error only when it is asked for something.
            sheet.name  # noqa: B018
    # COM and AppleScript each raise errors of their own.
    except Exception:
        if name.casefold() in [each.name.casefold() for each in sheets]:
            raise
        return None
    return sheet


def _cleared(sheets: Any, stencil: Any, name: str) -> Any:
    """The sheet with the stencil's formats, widths and heights, and nothing of the last run."""
    sheet = _sheet_called(sheets, name)
    if sheet and name in names.PAGES and not is_our_page(sheet.range("A2").raw_value):
        # The user has a sheet of their own by this name.
        sheet.name = f"{name} (yours)"
        sheet = None
    if sheet is None:
        # xlwings' own copy makes further calls after it, so repeating it for a busy Excel could make two sheets.
        stencil.impl.copy(before=None, after=sheets[-1].impl)
        return sheets[name]
    # Excel puts a block's values in the wrong rows when a filter hides some of them.
    if sys.platform == "darwin":
        sheet.api.autofilter_mode.set(False)
        stencil.cells.copy(sheet.range("A1"))
    else:
        sheet.api.AutoFilterMode = False
        # xlwings' own copy spends a call on counting the destination's cells.
        stencil.cells.api.Copy(Destination=sheet.range("A1").api)
    return sheet


def _fill(sheet: Any, page: DeliveredSheet) -> None:
    """Write a page's cells through Formula, which alone is documented to take English in every language.

    This bypasses xlwings' converters, which would add thirty calls.
    """
    width = len(page.rows[0])
    rows_per_call = max(_CELLS_PER_CALL // width, 1)
    for top in range(0, len(page.rows), rows_per_call):
        rows = page.rows[top : top + rows_per_call]
        sheet.range(cells_of(Block(top, 0, len(rows), width))).impl.formula = rows
