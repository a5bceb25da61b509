"""What parts the cells of a text file."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from itertools import pairwise

from ecs_core.importer.contents import FIGURES, Kind, kind_of_text
from ecs_core.importer.files import QUOTED, QUOTED_LINE, SEPARATORS, sample_lines, unquoted

# The separators are in order of preference. The comma is last, because it may also be a decimal mark.
_MARKS, _SPACES, _NONE = "\t;|,", SEPARATORS["spaces"], SEPARATORS["none"]
_DECLARED = re.compile(r'"?sep=([^"\r\n])', re.IGNORECASE)


def separator_of(text: str) -> str:
    lines = [line for line in sample_lines(text) if line.strip('" ;')]
    quoted = [unquoted(line) for line in lines if QUOTED_LINE.fullmatch(line)]
    is_quoted = len(quoted) > 0.8 * len(lines) and _separator(quoted) in _MARKS
    mark = declared[1] if (declared := _DECLARED.match(text)) else _separator(quoted if is_quoted else lines)
    return QUOTED * is_quoted + next((word for word, each in SEPARATORS.items() if each == mark), mark)


def _separator(lines: list[str]) -> str:
    """The first mark that most lines of figures have between their cells."""
    bare = [re.sub(r'"[^"]*"', "0_", line).strip() for line in lines]
    with_digits = [line for line in bare if re.search("[0-9]", line)] or bare
    of_figures = [line for line in with_digits if re.match(r"[-+]?[0-9]", line)]
    judged = of_figures if len(of_figures) > len(with_digits) / 5 else with_digits
    counts = Counter(mark for line in judged for mark in _MARKS if mark in line)
    most = max(counts.values(), default=0)
    found = next(mark for mark in _MARKS if counts[mark] >= 0.6 * most) if most > len(judged) / 3 else None
    if found not in (None, ","):
        return str(found)

    def mostly(test: Callable[[str], bool]) -> bool:
        return sum(map(test, judged)) > 0.8 * len(judged)

    if mostly(lambda line: len(line.split()) > 1 and all(_is_a_figure(word) for word in line.split())):
        return _SPACES
    if found is None:
        if mostly(lambda line: len(line.split()) > 1):
            return _SPACES
        return _NONE if judged else ","
    return _NONE if _are_decimal_commas(judged, bare) else ","


def _is_a_figure(word: str) -> bool:
    """Whether a word is a number, a date or a time in which any comma can only be a decimal mark."""
    kind = kind_of_text(word)
    return kind in FIGURES and ("," not in word or (kind is Kind.NUMBER and not word.endswith(",")))


def _are_decimal_commas(judged: list[str], all_lines: list[str]) -> bool:
    """Whether lines such as 601,5 are one number. As two, the first would count the steps, or have its own header."""
    if not all(kind_of_text(line) is Kind.NUMBER and not re.search(r",$|,.*[.,]", line) for line in judged):
        return False
    has_two_headers = any(re.fullmatch(r"[^\d,][^,]*,[^,]+", line) for line in all_lines)
    firsts = [line.partition(",")[0] for line in judged]
    rises = {int(later) - int(first) for first, later in pairwise(firsts) if (first + later).isdecimal()}
    return not has_two_headers and (len(rises) != 1 or rises == {0})
