"""Changes to a case's inputs: what a scenario is made of."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

from ecs_core.case.problems import Source

_MOST_NAMED = 3


class Operation(StrEnum):
    SET = "Set to"
    MULTIPLY = "Multiply by"
    ADD = "Add"


@dataclass(frozen=True)
class Change:
    """A change to some rows of a table, or some steps of a series.

    `table` is an attribute of Case that holds records, or "settings", "series", "days" (the occurrences of cycles)
    or "peak". `rows` is None for all. `value` is in the case's own unit; None restores a record's default.
    """

    table: str
    rows: tuple[int, ...] | None
    name: str
    operation: Operation
    value: Any
    source: Source
    # This is the row as the user typed it, such as "Gas Price times 2".
    words: str = ""

    def of(self, old: Any) -> Any:
        if self.operation is Operation.SET:
            return self.value
        if isinstance(old, tuple):
            return tuple(self.of(each) for each in old)
        return old * self.value if self.operation is Operation.MULTIPLY else old + self.value

    def covers(self, row: int) -> bool:
        return self.rows is None or row in self.rows


def changes_in_words(changes: Sequence[Change]) -> str:
    words = list(dict.fromkeys(change.words for change in changes))
    more = ", and more: see Scenarios" if len(words) > _MOST_NAMED else ""
    return "; ".join(words[:_MOST_NAMED]) + more


@dataclass(frozen=True)
class Variation:
    """An input at a low and a high value. With `points`, it is swept from the one to the other."""

    name: str
    low: tuple[Change, ...]
    high: tuple[Change, ...]
    # `ends` has the low and the high value as text. For a sweep, `span` has them as the numbers that were typed.
    ends: tuple[str, str]
    points: int | None = None
    span: tuple[float, float] = (0.0, 1.0)
    is_whole: bool = False

    def at(self, share: float) -> tuple[Change, ...]:
        """The changes that put the input `share` of the way from its low value to its high one."""
        pairs = zip(self.low, self.high, strict=True)
        return tuple(replace(low, value=_between(low.value, high.value, share)) for low, high in pairs)


def _between(low: Any, high: Any, share: float) -> Any:
    if isinstance(low, tuple):
        return tuple(_between(*pair, share) for pair in zip(low, high, strict=False))
    return float(f"{low + (high - low) * share:.12g}")
