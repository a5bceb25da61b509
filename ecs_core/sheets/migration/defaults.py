"""The defaults that formats 1 and 2 had, for the note that says how to have them again."""

from __future__ import annotations

from ecs_core.case.problems import Findings
from ecs_core.cells import names
from ecs_core.cells.grid import Book
from ecs_core.sheets.migration.old_settings import OldSettings

HOW_TO_UPGRADE = " For a copy in today's format, run ecs upgrade, or click Check in Excel."
_OLD_DEFAULTS = {
    "Capital charge": "Straight line",
    "Grid carbon factor": "0.485",
    "Carbon price is paid on": "Carbon method",
    "Base case": "Own boilers",
    "Boilers cover losses too": "No",
    "Plant meets a stated peak": "No",
    "Load points of boilers and heat pumps": "One efficiency",
    "Link typical days": "No",
}


def note_changed_defaults(book: Book, settings: OldSettings, version: int, findings: Findings) -> None:
    old = {label: value for label, value in _OLD_DEFAULTS.items() if not settings.is_typed(label)}
    if not any(map(settings.is_typed, ("Discount rate", "NPV discount rate"))):
        # An annuity with no rate was a straight line, and the NPV had the usual rate.
        old = {"Capital charge": _OLD_DEFAULTS["Capital charge"], **old}
    if book.grid(names.FUELS) and not settings.is_typed("Base case fuel"):
        old["Base case fuel"] = "the first fuel"
    source = settings.source("Format version")
    found = f"is of format {version}" if source.cell else "has no Format version, and is taken to be of format 1"
    listed = "; ".join(f'"{label}" as {value}' for label, value in old.items())
    changed = f" Its blank settings take today's defaults. To have the old ones, type {listed}." if old else ""
    findings.note(source, f"This workbook {found}.{changed}{HOW_TO_UPGRADE}")
