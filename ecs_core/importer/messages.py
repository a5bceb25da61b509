"""The importer's refusals and questions, and the lists and times in them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ecs_core.case.fields import inputs_of
from ecs_core.case.problems import Ambiguity, Source
from ecs_core.case.traces import stamp_text
from ecs_core.cells import names
from ecs_core.importer.recipe import REQUEST_WORDS, Recipe


class SeriesError(ValueError):
    """A series that cannot be used. The message says why."""

    def __init__(self, source: Source, message: str, ambiguity: Ambiguity | None = None) -> None:
        super().__init__(message)
        self.source, self.ambiguity = source, ambiguity


def how_to_say(name: str, example: object) -> str:
    """Where a user gives one input of a recipe, for the end of a message."""
    label = inputs_of(Recipe)[name].spec.label
    return f'"{label}" on {names.SERIES_SOURCES}, or ;{REQUEST_WORDS[name]}={example} at the end of --series'


def ask(source: Source, doubt: str, name: str, answers: list[str], more: str = "") -> SeriesError:
    """A refusal that one of these answers, given as the recipe's input `name`, would settle."""
    message = f"{doubt} Say which under {how_to_say(name, answers[0])}. {more}".strip()
    return SeriesError(source, message, Ambiguity(doubt, name, tuple(answers)))


def clock_text(minutes: int) -> str:
    return stamp_text(np.array([minutes]).astype("datetime64[m]"))[0]


def listed(items: Sequence[str], most: int = 10) -> str:
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")


def shortened(text: str, most: int = 60) -> str:
    return text if len(text) <= most else text[: most - 3] + "..."


def spans_text(rows: Sequence[int]) -> str:
    """List rows as spans, such as "3 to 7". They count from 0 here, and from 1 in the text."""
    runs = np.split(np.array(rows) + 1, np.flatnonzero(np.diff(rows) != 1) + 1)
    return listed([f"{run[0]}" if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs], 6)
