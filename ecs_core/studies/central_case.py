"""The central case of a study: the inputs as they stand."""

from __future__ import annotations

from ecs_core.formulas.pages import Page
from ecs_core.studies.runner import CENTRAL_CASE, Runner
from ecs_core.studies.tables import Side

_HOW_TO_OPEN = (
    'To see another run in full, type its name from Every run in the setting "Study run to open", and run again.'
)


def add_central_case(page: Page, runner: Runner) -> None:
    """Give the central case a table of its own, unless it is already one of the study's runs."""
    central = runner.central
    if central.key_figures is None and not runner.has_listed_central_case:
        page.notes.append(f"The central case, with the inputs as they stand, has no result. {central.failure}")
    if central.key_figures and not runner.has_listed_central_case:
        side = Side("The central case", "Run", {CENTRAL_CASE: central.key_figures})
        side.add_figures()
        side.add_plant()
        page.tables.insert(page.leading, side)
        page.leading += 1
    shown = f'Summary and the sheets after it show the run "{runner.opened.name}". ' if runner.opened else ""
    page.notes.append(shown + _HOW_TO_OPEN)
