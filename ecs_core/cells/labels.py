"""Labels and headers, with any unit that they state."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import Generic, TypeVar

from ecs_core.case.fields import Spec
from ecs_core.case.measures import CURRENCIES, measure
from ecs_core.case.problems import Findings, nearest, plain, tidy
from ecs_core.cells.grid import Cell

Meaning = TypeVar("Meaning")

_NOTES = {
    *("note", "notes", "comment", "comments", "remark", "remarks", "source", "reference", "help", "description"),
    "date",
}
_BRACKETED = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]$")
_MONEY_IN_UNIT = re.compile(rf"[£€$]|{'|'.join(CURRENCIES)}|^(p|c|ct|pence|cents?|øre|öre|kr)\b", re.IGNORECASE)
_PAYMENTS = re.compile(r"[£€$]|\b(costs?|price|fees?|levy|charges?|tax|capex|opex|rent|insurance)\b", re.IGNORECASE)
_LONGEST_LABEL = 120


def is_notes(header: str) -> bool:
    return plain(header) in _NOTES


def is_of_money(header: str) -> bool:
    """Whether a header states a unit of money or, with no unit, names a kind of payment."""
    label, unit = next(splits(header))
    return bool(_MONEY_IN_UNIT.search(unit) if unit else _PAYMENTS.search(label))


def splits(text: str) -> Iterator[tuple[str, str | None]]:
    """Each way in which a text may be a label and a unit: "Heat [MW]", "Heat, MW", "Heat/MW", "Heat MW"."""
    text = text.strip()
    if match := _BRACKETED.search(text):
        yield text[: match.start()].rstrip(), match[1].strip()
    if len(text) <= _LONGEST_LABEL:
        for separator in re.finditer(r"\s*(?:,|\sin\s)\s*|[/_\s]", text):
            label, unit = text[: separator.start()], text[separator.end() :].strip()
            if unit and (measure(unit) or ("," in separator[0] and ("/" in unit or unit.startswith("%")))):
                yield label, unit
    yield text, None


class Labels(Generic[Meaning]):
    """Recognises declared inputs by their labels and aliases."""

    def __init__(self, meanings: Iterable[tuple[Spec, Meaning]]) -> None:
        pairs = list(meanings)
        self.known = [spec.label for spec, _ in pairs]
        self._by_label = {plain(alias): meaning for spec, meaning in pairs for alias in spec.aliases}
        self._by_label |= {plain(spec.label): meaning for spec, meaning in pairs}
        self._by_label.pop("", None)
        # Users' own names may differ in punctuation alone, as "gas+25" and "gas-25" do.
        self._by_name = {tidy(spec.label): meaning for spec, meaning in pairs}
        # An alias that is another input's label means this one when its unit says so: "Network losses [kW]".
        self._by_unit = {
            (plain(alias), spec.measure.unit): meaning for spec, meaning in pairs for alias in spec.aliases
        }

    def match(self, text: str) -> tuple[Meaning, str | None] | None:
        """What a text stands for, and the unit that it states."""
        if tidy(text) in self._by_name:
            return self._by_name[tidy(text)], None
        for label, unit in splits(text):
            if meaning := self._by_name.get(tidy(label)) or self._by_label.get(plain(label)):
                stated = measure(unit) if unit else None
                by_unit = self._by_unit.get((plain(label), stated.unit)) if stated else None
                return by_unit or meaning, unit
        return None

    def near_miss(self, text: str) -> str | None:
        """The label of which a text seems to be a misspelling."""
        return nearest(next(splits(text))[0], self.known, likeness=0.8)


SeriesLabels = Labels[tuple[str, Spec]]


def report_unread(title: Cell, words: str, findings: Findings, header: str = "") -> None:
    """A series that nothing names may be kept for later, but one of money was probably meant to count."""
    if is_of_money(header or title.text):
        findings.ask(title.source, words, "To use it, type its name in the cell of the price that it gives.")
    else:
        findings.note(title.source, words)
