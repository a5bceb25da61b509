"""The way back from an input as used to the cell in which it was typed."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from xlsxwriter.utility import xl_cell_to_rowcol

from ecs_core.cells import names
from ecs_core.cells.grid import Fault, Grid, input_sheet_called
from ecs_core.formulas import functions as fn
from ecs_core.formulas.terms import COMPARISON, Term, words
from ecs_core.sheets.writing.places import reference_to, sheet_prefix

AGREES, DIFFERS = "OK", "CHANGED"
_CELLS = r"!([A-Z]{1,3}[0-9]+(?::[A-Z]{1,3}[0-9]+)?)"
_CHANGED_BY = {names.SCENARIOS: "The scenario changes it.", names.YEARS: "Years changes it."}


def link(sheet: str, cells: str, text: str) -> Term:
    """A link is a formula, so that the open workbook gets it in the same call as the other cells."""
    return Term(text, "HYPERLINK({0},{1})", [words(f"#{sheet_prefix(sheet)}{cells}"), words(text)])


@dataclass(frozen=True)
class Origin:
    """A cell or a range of an input sheet. `now` is a formula for what it holds, and its value is that at the run."""

    link: Term
    now: Term
    is_range: bool
    note: str

    def verdict(self, then: Term, now: Term) -> Term:
        # Two programs round the mean of a long range differently.
        is_same = fn.rounded(now - then).equals(0) if self.is_range else Term(True, "EXACT({0},{1})", [then, now])
        return fn.or_else(fn.choose(is_same, words(AGREES), words(DIFFERS)), words(DIFFERS))


class Trail:
    """Finds the cells that an input's source names. A default, a constant and another file have none."""

    def __init__(self, grids: Sequence[Grid] = ()) -> None:
        self._grids = {grid.name: grid for grid in grids}
        sheets = "|".join(map(re.escape, sorted(self._grids, key=len, reverse=True)))
        self._mention = re.compile(rf"(?:^|(?<=, )|(?<=; )|(?<= at ))({sheets}){_CELLS}")
        self._known: dict[str, list[Origin]] = {}

    def origins(self, source: str) -> list[Origin]:
        if source not in self._known:
            mentions = self._mention.findall(source) if self._grids else []
            says_more = bool(self._mention.sub("", source).strip(", "))
            found = (self._origin(self._grids[sheet], cells, source * says_more) for sheet, cells in mentions)
            self._known[source] = [origin for origin in found if origin]
        return self._known[source]

    @staticmethod
    def _origin(grid: Grid, cells: str, more: str) -> Origin | None:
        first, _, last = cells.partition(":")
        (top, left), (bottom, right) = xl_cell_to_rowcol(first), xl_cell_to_rowcol(last or first)
        values = [grid.value(row, column) for row in range(top, bottom + 1) for column in range(left, right + 1)]
        if any(isinstance(value, Fault) for value in values):
            return None
        reference = reference_to(grid.name, cells)
        notes = [more, _CHANGED_BY.get(input_sheet_called(grid.name) or "", "")]
        if not last:
            now = Term("", f'{reference}&""', rank=COMPARISON) if values[0] is None else Term(values[0], reference)
        elif numbers := [value for value in values if isinstance(value, float)]:
            now = Term(math.fsum(numbers) / len(numbers), f"AVERAGE({reference})")
            notes.append("Their mean is compared.")
        else:
            now = Term(float(sum(value is not None for value in values)), f"COUNTA({reference})")
            notes.append("Their count is compared.")
        return Origin(link(grid.name, cells, f"{grid.name}!{cells}"), now, bool(last), " ".join(filter(None, notes)))
