"""Spreadsheet functions, each with its value in numpy."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np

from ecs_core.formulas.tables import Above, Across, Figure
from ecs_core.formulas.terms import COMPARISON, ONE, PRODUCT, ZERO, Term, Whole, term, words

# A formula that would give a longer text gives an error.
_LONGEST_CELL = 32_767


def _call(name: str, value: Any, *parts: Term) -> Term:
    return Term(value, name + "(" + ",".join(f"{{{slot}}}" for slot in range(len(parts))) + ")", parts)


def choose(condition: Term, then: Term | float, otherwise: Term | float) -> Term:
    then, otherwise = term(then), term(otherwise)
    if not then and not otherwise:
        return ZERO
    return _call("IF", np.where(condition.value, then.value, otherwise.value)[()], condition, then, otherwise)


def where_given(given: Term, figure: Term) -> Term:
    """A figure in the rows in which an input is given, and 0 in the others."""
    return figure if np.all(given.value) else choose(given > 0, figure, 0)


def or_else(inner: Term, on_error: Term) -> Term:
    """IFERROR: the sheet shows `on_error` if an overtyped cell breaks the formula."""
    return _call("IFERROR", inner.value, inner, on_error)


def ratio(top: Term, bottom: Term) -> Term:
    """A quotient that is 0 where there is nothing to divide by."""
    return choose(bottom.equals(0), 0, top / bottom) if top and bottom else ZERO


def greater(*terms: Term) -> Term:
    return _call("MAX", reduce(np.maximum, [each.value for each in terms]), *terms) if any(terms) else ZERO


def lesser(*terms: Term) -> Term:
    return _call("MIN", reduce(np.minimum, [each.value for each in terms]), *terms) if any(terms) else ZERO


def absolute(inner: Term) -> Term:
    return _call("ABS", np.abs(inner.value), inner) if inner else ZERO


def logarithm(inner: Term) -> Term:
    return _call("LN", np.log(inner.value), inner)


def logarithm_10(inner: Term) -> Term:
    return _call("LOG10", np.log10(inner.value), inner)


def one_of(number: Term, choices: Sequence[Term]) -> Term:
    """The choice with a given number, from 1."""
    return _call("CHOOSE", choices[int(number.value) - 1].value, number, *choices) if any(choices) else ZERO


def nearest_whole(inner: Term) -> Term:
    return _call("ROUND", np.round(inner.value), inner, ZERO)


def rounded(inner: Term) -> Term:
    """Round to six decimals, which removes floating-point noise."""
    return Term(np.round(inner.value, 6), "ROUND({0},6)", [inner])


def next_whole(inner: Term) -> Term:
    """Rounds up, but not on account of rounding error."""
    clean = rounded(inner)
    return _call("ROUNDUP", np.sign(clean.value) * np.ceil(np.abs(clean.value)), clean, ZERO)


def whole_below(inner: Term) -> Term:
    """Rounds a number of 0 or more down, but not on account of rounding error."""
    clean = rounded(inner)
    return _call("ROUNDDOWN", np.floor(clean.value), clean, ZERO)


def joined(*texts: Term) -> Term:
    value = reduce(np.add, [np.asarray(text.value, dtype=object) for text in texts])
    if max(map(len, np.atleast_1d(value))) > _LONGEST_CELL:
        return joined(*(_beginning(text, _LONGEST_CELL // len(texts)) for text in texts))
    return Term(value, "&".join(f"{{{slot}}}" for slot in range(len(texts))), texts, COMPARISON)


def _beginning(text: Term, letters: int) -> Term:
    value = np.frompyfunc(lambda each: each[:letters], 1, 1)(np.asarray(text.value, dtype=object))
    return _call("LEFT", value, text, term(letters))


PI = Term(np.pi, "PI()")


def total(column: Term) -> Term:
    if not column:
        return ZERO
    return _call("SUM" if isinstance(column, Figure) else "SUMPRODUCT", float(np.sum(column.value)), Whole(column))


def sum_product(first: Term, second: Term) -> Term:
    if not first or not second:
        return ZERO
    if not np.ndim(first.value):
        return first * total(second)
    if not np.ndim(second.value):
        return second * total(first)
    if isinstance(first, Figure) and isinstance(second, Figure):
        return _call("SUMPRODUCT", float(np.dot(first.value, second.value)), Whole(first), Whole(second))
    return total(first * second)


def highest(column: Term) -> Term:
    """The greatest value of a column, or of plain arithmetic on columns."""
    if not np.ndim(column.value):
        return column
    found = _call("MAX", float(np.max(column.value)), Whole(column))
    # SUMPRODUCT makes any Excel work on the whole arrays, with no array formula.
    return found if isinstance(column, Figure) else _call("SUMPRODUCT", found.value, found)


def sum_if(keys: Term, key: Term, column: Term) -> Term:
    """For each row of `key`, the sum of `column` where `keys` holds that number."""
    if not column:
        return ZERO
    sums = (np.asarray(key.value)[..., None] == keys.value) @ column.value
    return _call("SUMIF", sums, Whole(keys), key, Whole(column))


def highest_if(keys: Term, key: Term, column: Term) -> Term:
    """For each row of `key`, the greatest of `column` where `keys` holds that number, or 0 if that is more."""
    value = ((key.value[:, None] == keys.value) * column.value).max(axis=1)
    return Term(value, "SUMPRODUCT(MAX(({0}={1})*{2}))", [Whole(keys), key, Whole(column)])


def weight_at_least(column: Term, level: Term, weight: Term) -> Term:
    """For each row of `level`, the sum of the weights of the rows in which `column` reaches it."""
    reached = np.round(column.value - level.value[:, None], 6) >= 0
    value = (reached * weight.value).sum(axis=1)
    factor = "{2}" if weight.rank >= PRODUCT else "({2})"
    return Term(value, "SUMPRODUCT((ROUND({0}-{1},6)>=0)*" + factor + ")", [Whole(column), level, Whole(weight)])


def excess_over(column: Term, level: Term, weight: Term) -> Term:
    """For each row of `level`, the weighted sum of what each row of `column` has above it."""
    value = (column.value - level.value[:, None]).clip(0.0) @ weight.value
    return Term(value, "SUMPRODUCT(({0}>{1})*({0}-{1})*{2})", [Whole(column), level, Whole(weight)])


def sum_between(numbers: Term, first: Term, last: Term, column: Term) -> Term:
    """For each row of `first` and `last`, the sum of any arithmetic on columns, over the rows with those numbers."""
    if not column:
        return ZERO
    values = np.broadcast_to(column.value, len(numbers.value))
    sums = np.array([values[span].sum() for span in _spans(first, last)])
    return Term(sums, "SUMPRODUCT(({0}>={1})*({0}<={2})*({3}))", [Whole(numbers), first, last, Whole(column)])


def highest_between(column: Figure, first: Term, last: Term) -> Term:
    return _between("MAX", np.max, column, first, last)


def lowest_between(column: Figure, first: Term, last: Term) -> Term:
    return _between("MIN", np.min, column, first, last)


def _between(name: str, function: Callable[[Any], float], column: Figure, first: Term, last: Term) -> Term:
    value = np.array([function(column.value[span]) for span in _spans(first, last)])
    return Term(value, name + "(INDEX({0},{1}):INDEX({0},{2}))", [Whole(column), first, last])


def _spans(first: Term, last: Term) -> list[slice]:
    return [slice(int(start) - 1, int(end)) for start, end in zip(first.value, last.value, strict=True)]


def last_within(key: Term, keys: Figure) -> Term:
    """The number of the last row of a rising column that does not exceed `key`, but for rounding error."""
    found = np.searchsorted(keys.value, np.round(key.value, 6) + 0.0, side="right") + 0.0
    return _call("MATCH", found, rounded(key), Whole(keys), ONE)


def row_count(column: Figure) -> Term:
    return _call("ROWS", float(len(column.value)), Whole(column))


def date_in(time: Term) -> Term:
    """The date of a text such as 2017-01-01 00:00, for an axis."""
    dates = np.array([text.partition(" ")[0] for text in time.value], dtype=object)
    return spaced(Term(dates, 'LEFT({0},FIND(" ",{0}&" ")-1)', [time]))


def spaced(label: Term) -> Term:
    """Pad a label on its right, so that the labels of an axis cannot touch."""
    return joined(label, words("\N{NO-BREAK SPACE}" * 4))


def count_if(keys: Term, key: Term) -> Term:
    first, last = (np.searchsorted(np.sort(keys.value), key.value, side) for side in ("left", "right"))
    return _call("COUNTIF", last - first + 0.0, Whole(keys), key)


def first_match(key: Term, keys: Term) -> Term:
    """The number of the first row of a rising column that holds `key`."""
    return _call("MATCH", np.searchsorted(keys.value, key.value) + 1.0, key, Whole(keys), ZERO)


def index(column: Term, number: Term) -> Term:
    """The row of a column with a given number, from 1."""
    if not np.ndim(column.value):
        return column
    # A choice that is not taken may point past the end, here as in a sheet.
    return _call(
        "INDEX", column.value.take(np.asarray(number.value, dtype=int) - 1, mode="clip"), Whole(column), number
    )


def in_step(column: Term, number: Term) -> Term:
    """As `index`, for any arithmetic on the columns of one table."""
    if isinstance(column, Figure) or not np.ndim(column.value):
        return index(column, number)
    return Term(
        index(column, number).value, column.template, [in_step(part, number) for part in column.parts], column.rank
    )


def look_up(column: Term, number: Term) -> Term:
    """As `index`, with 0 for the number 0."""
    if not column or not np.any(number.value):
        return ZERO
    return index(column, number) if np.all(number.value) else choose(number.equals(0), 0, index(column, number))


def above(column: Figure) -> Term:
    """The number one row up; 0 in the first row."""
    return _call("N", Above(column).value, Above(column))


def carry(figure: Figure, opens: Term, opening: Term, retained: Term, gain: Term) -> None:
    """Define a column whose rows are: retained x the row above + gain. It starts from `opening` where `opens`."""
    levels, level = [], 0.0
    columns = np.broadcast_arrays(opens.value, opening.value, retained.value, gain.value)
    for is_first, first_level, share, gained in zip(*(column.tolist() for column in columns), strict=True):
        level = (first_level if is_first else level) * share + gained
        levels.append(level)
    figure.value = figure.shown = np.array(levels)
    figure.definition = choose(opens, opening, Above(figure)) * retained + gain


def running_sum(column: Term, first: Term, last: Term) -> Term:
    """The sum of a column from the row numbered `first` to that numbered `last`."""
    sums = np.append(0.0, np.cumsum(column.value))
    value = sums[np.asarray(last.value, dtype=int)] - sums[np.asarray(first.value, dtype=int) - 1]
    return Term(value, "SUM(INDEX({0},{1}):INDEX({0},{2}))", [Whole(column), first, last])


def recent_sum(column: Term, cycle: Term, begins: Term, span: Term, length: Term) -> Term:
    """The sum over the steps of the same cycle that began less than `span` ago, going round the cycle's `length`."""
    sums = np.zeros(len(cycle.value))
    for number in np.unique(cycle.value):
        rows = np.flatnonzero(cycle.value == number)
        ago = np.round((begins.value[rows, None] - begins.value[rows]) % length.value, 6)
        sums[rows] = (ago < span.value) @ column.value[rows]
    template = "SUMPRODUCT(({0}={1})*(ROUND(MOD({2}-{3},{4}),6)<{5})*{6})"
    return Term(sums, template, [Whole(cycle), cycle, begins, Whole(begins), length, span, Whole(column)])


def fitted_line(ys: Sequence[Figure], xs: Sequence[Figure]) -> tuple[Term, Term]:
    """Slope and intercept by least squares, row by row, over the points that are filled in."""
    y, x = Across(ys), Across(xs)
    mean_x, mean_y = np.nanmean(x.value, axis=1), np.nanmean(y.value, axis=1)
    dx, dy = x.value - mean_x[:, None], y.value - mean_y[:, None]
    slope = np.nansum(dx * dy, axis=1) / np.nansum(dx * dx, axis=1)
    return _call("SLOPE", slope, y, x), _call("INTERCEPT", mean_y - slope * mean_x, y, x)


def fitted_ratio(ys: Sequence[Figure], xs: Sequence[Figure]) -> Term:
    """The least-squares slope of a line through the origin."""
    y, x = Across(ys), Across(xs)
    products = _call("SUMPRODUCT", np.nansum(x.value * y.value, axis=1), y, x)
    return products / _call("SUMSQ", np.nansum(x.value**2, axis=1), x)


def words_unless(condition: Term, number: Term, text: str) -> Term:
    """A number where it exists, and otherwise our own words."""
    value = np.where(condition.value, np.asarray(number.value, dtype=object), text)[()]
    return _call("IF", value, condition, number, words(text))


def lowest(column: Figure) -> Term:
    """The least value of a column. Empty cells do not count."""
    return _call("MIN", float(np.nanmin(column.shown)), Whole(column))


def largest(column: Term, rank: Term) -> Term:
    """The value at a given rank in a column, where rank 1 is the greatest."""
    return _call("LARGE", float(np.sort(column.value)[-int(rank.value)]), Whole(column), rank)


def is_number(column: Figure) -> Term:
    return _call("ISNUMBER", ~np.isnan(column.shown), column)


def present_value(rate: Term, flows: Figure) -> Term:
    """The net present value of flows that begin in year 0. A sheet's NPV begins in year 1, so that is undone."""
    value = float(np.sum(flows.value / (1 + rate.value) ** np.arange(1, len(flows.value) + 1)))
    return _call("NPV", value, rate, Whole(flows)) * (ONE + rate)


def rate_of_return(flows: Figure, guess: Term, otherwise: str) -> Term:
    """The IRR of yearly flows, found by Newton's method from the guess, as a spreadsheet finds it."""
    years, rate, found = np.arange(len(flows.value)), float(guess), None
    with np.errstate(all="ignore"):
        for _ in range(20):
            present = flows.value / (1 + rate) ** years
            step = present.sum() * (1 + rate) / (present @ years)
            rate += step
            if abs(step) < 1e-7 and rate > -1:
                found = float(rate)
                break
    inner = _call("IRR", otherwise if found is None else found, Whole(flows), guess)
    return or_else(inner, words(otherwise))
