"""Numbers that were typed as text: 1,120 or 1 120 or 44,7 or £0.111 or 95% or (3.5)."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ecs_core.case.measures import CURRENCIES, CURRENCY_SIGNS
from ecs_core.case.timeline import Floats

_SIGNS = "".join(CURRENCY_SIGNS)
_NUMBER = re.compile(
    rf"(?P<before>[+-]?)\s*(?P<money>[{_SIGNS}]|{'|'.join(CURRENCIES)})?\s*(?P<after>[+-]?)\s*"
    r"(?P<digits>[0-9](?:[0-9.,' ]*[0-9])?[.,]?|[.,][0-9]+)(?P<exponent>[eE][+-]?[0-9]{1,3})?\s*(?P<unit>[^0-9.,].*)?",
    re.DOTALL,
)
_GROUPED = r"[1-9][0-9]{{0,2}}(?:(?P<mark>[{marks}' ])[0-9]{{3}}(?:(?P=mark)[0-9]{{3}})*)"
_FORMS = {
    decimal: re.compile(rf"(?P<whole>{_GROUPED.format(marks=other)}|[0-9]*)(?:[{decimal}](?P<part>[0-9]*))?")
    for decimal, other in (".,", ",.")
}
_ONES = str.maketrans("23456789", "11111111")
_SAME = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'"})


class UnreadableError(ValueError):
    """A cell that cannot be read. The message says why."""


@dataclass(frozen=True)
class Typed:
    """A number, with any currency before it and any unit after it."""

    number: float
    currency: str | None = None
    unit: str = ""


def _split(text: str) -> tuple[re.Match[str] | None, bool]:
    # NFKC would turn a superscript into a digit, so only spaces are made plain.
    text = re.sub(r"[^\S\t\r\n]", " ", text).translate(_SAME).strip()
    # Some accounting programs put the minus sign last.
    text = re.sub(r"^([0-9][0-9.,]*)-$", r"-\1", text)
    bracketed = text.startswith("(") and text.endswith(")")
    return _NUMBER.fullmatch(text[1:-1].strip() if bracketed else text.lstrip("'")), bracketed


def _readings(digits: str) -> dict[str, str]:
    """What the digits mean under each decimal mark that fits them."""
    found = {mark: form.fullmatch(digits) for mark, form in _FORMS.items()}
    return {mark: re.sub(r"\D", "", m["whole"]) + "." + (m["part"] or "0") for mark, m in found.items() if m}


def _shapes(texts: Iterable[str]) -> list[str]:
    """Each text with 1 for all its digits but a leading 0. The grammar sees only that, and a column has few shapes."""
    joined = "\0".join([text if len(text) < 40 and "\0" not in text else "" for text in texts])
    return re.sub("0(?<=[01]0)", "1", joined.translate(_ONES)).split("\0")


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that these texts show to be in use: None if they show none, "both" if they disagree."""
    marks: set[str] = set()
    for shape in set(_shapes(text for text in texts if "," in text or "." in text)):
        match, _ = _split(shape)
        if match and (match["unit"] or "%").strip() in ("%", *CURRENCY_SIGNS):
            readings = _readings(match["digits"])
            marks.update(readings if len(readings) == 1 else ())
    return "both" if len(marks) > 1 else next(iter(marks), None)


def read_either_way(texts: Sequence[str]) -> list[str]:
    """The texts, such as 1,120, whose number depends on the decimal mark."""
    shapes = _shapes(texts)
    matches = {shape: match for shape in set(shapes) if (match := _split(shape)[0])}
    doubtful = {shape for shape, match in matches.items() if len(set(_readings(match["digits"]).values())) > 1}
    return [text for text, shape in zip(texts, shapes, strict=False) if shape in doubtful]


def bare_numbers(values: Sequence[object], mark: str) -> Floats:
    """Read a column fast. A cell is NaN unless it is a number alone, with no unit, currency or brackets."""
    shapes, bare = _shapes([value if isinstance(value, str) else "" for value in values]), set()
    for_python = str.maketrans(mark, ".", "' \xa0" + ",.".replace(mark, ""))
    for shape in set(shapes):
        with suppress(ValueError):
            if read_number(shape, mark) == Typed(float(shape.translate(for_python))):
                bare.add(shape)
    cells = zip(values, shapes, strict=False)
    digits = "\0".join([str(value) if shape in bare else "nan" for value, shape in cells]).translate(for_python)
    cells = zip(values, digits.split("\0"), strict=False)
    numbers = np.array([value if isinstance(value, float) else float(text) for value, text in cells])
    return np.where(np.isfinite(numbers), numbers, np.nan)


def read_number(text: str, mark: str | None) -> Typed:
    """`mark` settles a number such as 1,120, which could be read either way."""
    match, bracketed = _split(text)
    readings = _readings(match["digits"]) if match else {}
    # Accountants put a negative number in brackets.
    minus = "-" if bracketed else ""
    signs = match["before"] + match["after"] + minus if match else ""
    if not match or not readings or len(signs) > 1:
        raise UnreadableError(f'"{text}" is not a number.')
    if len(set(readings.values())) > 1:
        mark = "." if mark is None and "," not in match["digits"] else mark
        if mark not in readings:
            either = " or ".join(f"{float(reading):g}" for reading in readings.values())
            raise UnreadableError(f'"{text}" could mean {either}. Type it again without a thousands separator.')
        readings = {mark: readings[mark]}
    number = float(next(iter(readings.values())) + (match["exponent"] or ""))
    if not math.isfinite(number):
        raise UnreadableError(f'"{text}" is too large.')
    money = match["money"]
    return Typed(-number if signs == "-" else number, CURRENCY_SIGNS.get(money, money), (match["unit"] or "").strip())
