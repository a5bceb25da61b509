"""Arithmetic on numpy values that also keeps the spreadsheet formula for it."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

# These ranks say how tightly a formula binds, and so when it needs brackets.
COMPARISON, SUM, PRODUCT, POWER, ATOM = range(5)
_LONGEST_TEXT = 255


class Term:
    """A value (a number, a text, or a column of them) and its formula: `template` filled with those of `parts`.

    ZERO and ONE drop out of sums and products, so an input that a study does not use leaves no trace in its formulas.
    """

    __slots__ = ("parts", "rank", "template", "value")
    __array_ufunc__ = None

    def __init__(self, value: Any, template: str = "", parts: Sequence[Term] = (), rank: int = ATOM) -> None:
        self.value = value
        self.template = template
        self.parts = tuple(parts)
        self.rank = rank

    def __bool__(self) -> bool:
        return self is not ZERO

    def __float__(self) -> float:
        return float(self.value)

    @property
    def is_column(self) -> bool:
        return bool(np.ndim(self.value))

    def __getitem__(self, row: int) -> Term:
        """One row of a column. A single value is the same in every row."""
        if np.ndim(self.value):
            raise TypeError("Only a column of a table has rows to refer to")
        return self

    def given(self, row: int) -> Term:
        """As indexing, but ZERO where the row holds 0. For inputs, which stay as they are, never for decisions."""
        picked = self[row]
        return picked if picked.value else ZERO

    def __add__(self, other: Term | float) -> Term:
        return add_up([self, term(other)])

    def __sub__(self, other: Term | float) -> Term:
        other = term(other)
        if not other:
            return self
        return _binary(self, "-", other, operator.sub, SUM) if self else -other

    def __neg__(self) -> Term:
        if isinstance(self, _Negative):
            return self.parts[0]
        return _Negative(self) if self else ZERO

    def __mul__(self, other: Term | float) -> Term:
        other = term(other)
        if not self or not other:
            return ZERO
        if self is ONE or other is ONE:
            return other if self is ONE else self
        if isinstance(self, _Negative):
            return -(self.parts[0] * other)
        if isinstance(other, _Negative):
            return -(self * other.parts[0])
        return _binary(self, "*", other, operator.mul, PRODUCT)

    def __truediv__(self, other: Term | float) -> Term:
        other = term(other)
        return _binary(self, "/", other, _divide, PRODUCT) if self and other is not ONE else self

    def __pow__(self, other: Term | float) -> Term:
        return ONE if self is ONE else _binary(self, "^", term(other), operator.pow, POWER)

    def __gt__(self, other: Term | float) -> Term:
        return _binary(self, ">", term(other), operator.gt, COMPARISON)

    def __ge__(self, other: Term | float) -> Term:
        return _binary(self, ">=", term(other), operator.ge, COMPARISON)

    def equals(self, other: Term | float) -> Term:
        return _binary(self, "=", term(other), operator.eq, COMPARISON)

    def as_number(self) -> Term:
        """A comparison as 1 or 0."""
        return Term(np.asarray(self.value, dtype=float)[()], "1*({0})", [self], PRODUCT)


class _Negative(Term):
    def __init__(self, inner: Term) -> None:
        # A sheet reads -a^b as (-a)^b, so only a plain product goes without brackets.
        bare = inner.rank == ATOM or (inner.rank == PRODUCT and inner.parts[0].rank == ATOM)
        super().__init__(-inner.value, "-{0}" if bare else "-({0})", [inner], SUM)


ZERO = Term(0.0, "0")
ONE = Term(1.0, "1")


def term(value: Term | float) -> Term:
    if isinstance(value, Term):
        return value
    if value in (0, 1):
        return ONE if value else ZERO
    return Term(value, f"{value:.15G}", rank=ATOM if value > 0 else SUM)


def words(text: str) -> Term:
    """Our own words in a formula. Users' text belongs in a cell, never here.

    Excel calls a file damaged if one text in a formula is too long, so a long text is joined from pieces.
    """
    pieces = [""]
    for letter in text:
        spelt = '""' if letter == '"' else letter
        # Excel counts in UTF-16, where an emoji is two characters.
        if len((pieces[-1] + spelt).encode("utf-16-le", "surrogatepass")) > 2 * _LONGEST_TEXT:
            pieces.append("")
        pieces[-1] += spelt
    template = "&".join(f'"{piece}"' for piece in pieces).replace("{", "{{").replace("}", "}}")
    return Term(text, template, rank=ATOM if len(pieces) == 1 else COMPARISON)


def add_up(terms: Iterable[Term]) -> Term:
    present = [each for each in terms if each]
    if len(present) < 2:
        return present[0] if present else ZERO
    slots = [_bracket(f"{{{position}}}", each, SUM) for position, each in enumerate(present)]
    signs = ["" if isinstance(each, _Negative) else "+" for each in present]
    template = "".join(sign + slot for sign, slot in zip(signs, slots, strict=True)).removeprefix("+")
    return Term(sum(each.value for each in present), template, present, SUM)


class Whole(Term):
    """A term in which every column stands for its whole range, and not for the cell in the same row."""

    def __init__(self, inner: Term) -> None:
        super().__init__(inner.value, "{0}", [inner], inner.rank)


class Each(Term):
    """A column that gathers one figure a row from elsewhere."""

    def __init__(self, rows: Sequence[Term]) -> None:
        super().__init__(np.array([row.value for row in rows]), parts=rows)


def gather(rows: Iterable[Term]) -> Term:
    gathered = list(rows)
    return Each(gathered) if any(gathered) else ZERO


def _divide(top: Any, bottom: Any) -> Any:
    # A branch of IF that is not taken may divide by zero, here as in a sheet.
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.divide(top, bottom)


def _bracket(slot: str, part: Term, rank: int) -> str:
    return f"({slot})" if part.rank < rank else slot


def _binary(left: Term, sign: str, right: Term, function: Callable[[Any, Any], Any], rank: int) -> Term:
    left_rank = ATOM if sign == "^" else rank
    right_rank = rank if sign in "+*" else rank + 1
    template = _bracket("{0}", left, left_rank) + sign + _bracket("{1}", right, right_rank)
    return Term(function(left.value, right.value), template, [left, right], rank)
