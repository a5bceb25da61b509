"""Inputs that earlier formats called by another name."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping

from ecs_core.case.problems import Findings, plain, tidy
from ecs_core.cells import names
from ecs_core.cells.grid import Book, Cell, Grid
from ecs_core.cells.labels import splits
from ecs_core.sheets.editing.edits import Edit, retyped

RATE, NPV_RATE = "Discount rate", "NPV discount rate"
_SHARE, _SHARE_OF_CHARGE = "Maintenance share", "Maintenance on capital charge"
# The name of a series once had a column of its own, beside that of the number.
_MERGED = {"COP series": "COP", "Source temperature series": "Source temperature"}
_OF_PLANT = (names.LIBRARY, names.STORES, names.DATA_SHEETS)
_OF_CHANGES = (names.SCENARIOS, names.SENSITIVITIES, names.YEARS)


def renamed(version: int) -> dict[str, str]:
    """What each label of a format is called now."""
    labels = {NPV_RATE: RATE, "Maintenance share of capital cost": _SHARE, **_MERGED}
    return labels | {_SHARE: _SHARE_OF_CHARGE} if version < 3 else labels


def is_called(cell: Cell, label: str) -> bool:
    return isinstance(cell.value, str) and any(plain(each) == plain(label) for each, _ in splits(cell.text))


def relabelled(cell: Cell, old: str, new: str) -> Edit:
    """The label changes, and any unit after it stays."""
    unit = next(unit for label, unit in splits(cell.text) if plain(label) == plain(old))
    return retyped(cell, f"{new} [{unit}]" if unit else new)


def label_edits(book: Book, version: int, is_stated: bool, findings: Findings) -> Iterator[Edit]:
    """`is_stated` says whether the workbook gives its version."""
    labels = renamed(version)
    for grid in filter(None, map(book.grid, _OF_PLANT)):
        for cell, old in _with_old_label(grid.filled(), labels):
            yield from _of_header(cell, old, labels[old], findings)
            if old == _SHARE and not is_stated and any(not each.is_blank for each in _below(cell)):
                findings.ask(
                    cell.source,
                    f"The workbook has no Format version, so {_SHARE} is read as it was in format 1: as a share of "
                    "the yearly capital charge.",
                    'For a share of the capital cost, add the setting "Format version", as 4.',
                )
    for grid in filter(None, map(book.grid, _OF_CHANGES)):
        yield from _of_changes(grid, labels)


def _with_old_label(cells: Iterator[Cell], labels: Mapping[str, str]) -> Iterator[tuple[Cell, str]]:
    by_plain = {plain(old): old for old in labels}
    for cell in (cell for cell in cells if isinstance(cell.value, str)):
        if old := next((by_plain[key] for label, _ in splits(cell.text) if (key := plain(label)) in by_plain), None):
            yield cell, old


def _below(header: Cell) -> Iterator[Cell]:
    return (header.grid.cell(row, header.column) for row in range(header.row + 1, len(header.grid.rows)))


def _beside(cell: Cell, label: str) -> Cell | None:
    row = (cell.grid.cell(cell.row, column) for column in range(cell.grid.width))
    return next((each for each in row if is_called(each, label)), None)


def _of_header(header: Cell, old: str, new: str, findings: Findings) -> Iterator[Edit]:
    if old not in _MERGED or (other := _beside(header, new)) is None:
        yield relabelled(header, old, new)
        return
    # The column stays as it is, under a header that is not read.
    yield retyped(header, "Comments")
    for name, number in zip(_below(header), _below(other), strict=True):
        if not name.is_blank and number.is_blank:
            yield retyped(number, name.text)
        elif not name.is_blank:
            findings.refuse(name.source, f'This row has both "{old}" and "{new}". Keep one.')


def _of_changes(grid: Grid, labels: Mapping[str, str]) -> Iterator[Edit]:
    if (header := next((cell for cell in grid.filled() if is_called(cell, "Input")), None)) is None:
        return
    cleared = list(_cleared_to_make_way(header))
    yield from (retyped(cell, None) for cell in cleared)
    for cell, old in _with_old_label(_below(header), labels):
        if cell not in cleared:
            yield relabelled(cell, old, labels[old])


def _cleared_to_make_way(header: Cell) -> Iterator[Cell]:
    """The cells of each row that cleared one of two merged inputs, so that its scenario could set the other.

    Such a row would now clear what the other has set.
    """
    scenario, item, value = (_beside(header, label) for label in ("Scenario", "Item", "Value"))
    if not (scenario and item and value):
        return
    merged = {**_MERGED, **{new: new for new in _MERGED.values()}}
    rows: dict[tuple[str, ...], dict[str, int]] = defaultdict(dict)
    for cell, label in _with_old_label(_below(header), merged):
        whose = (tidy(header.grid.cell(cell.row, each.column).text) for each in (scenario, item))
        rows[*whose, merged[label]][label] = cell.row
    for pair in (each.values() for each in rows.values() if len(each) == 2):
        for row in [row for row in pair if plain(header.grid.cell(row, value.column).text) == "blank"][:1]:
            yield from (header.grid.cell(row, each.column) for each in (item, header, value))
