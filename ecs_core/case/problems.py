"""Where an input came from, and what is wrong with it."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache

# A cell can hold thousands of characters, of which a message quotes only the first.
_LONG_QUOTATION = re.compile(r'(?<![^ (])"([^" ][^"]{99})[^"]{200,}"')


@dataclass(frozen=True)
class Source:
    """A sheet (or file) and a cell or range in it."""

    sheet: str = ""
    cell: str = ""

    def __str__(self) -> str:
        return f"{self.sheet}!{self.cell}" if self.cell else self.sheet


@dataclass(frozen=True)
class Question:
    """A doubt that one of `answers` would settle, if it were given as the input `name`."""

    text: str
    name: str
    answers: tuple[str, ...]


@dataclass(frozen=True)
class Problem:
    """Something the user must mend, or with `warning` should look at."""

    source: Source
    message: str
    warning: bool = False
    _question: Question | None = field(default=None, compare=False, repr=False)

    def __str__(self) -> str:
        return f"{self.source}: {self.message}" if self.source.sheet else self.message

    def as_dict(self) -> dict[str, str]:
        return {"sheet": self.source.sheet, "cell": self.source.cell, "message": self.message}


class EcsError(Exception):
    """A failure with a message meant for the user."""


class InputError(EcsError):
    """The inputs cannot be used. `problems` lists every reason."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class ImpossibleError(EcsError):
    """The inputs are well formed, but no plant or schedule meets them. `problems` say why, and what to change."""

    def __init__(self, message: str = "", problems: Iterable[Problem] = ()) -> None:
        self.problems = tuple(problems)
        super().__init__(message, self.problems)

    def __str__(self) -> str:
        return "\n".join([self.args[0], *(problem.message for problem in self.problems)])


def first_question(error: InputError) -> Question | None:
    """The first question whose answer would cure a problem. It is no method, since both classes are public."""
    return next(filter(None, (problem._question for problem in error.problems)), None)


class Findings:
    """Collects problems, so that all of them are reported together."""

    def __init__(self) -> None:
        self._found: dict[Problem, None] = {}
        self._unreadable: set[Source] = set()
        self._lost: set[str] = set()
        self._absent: dict[str, str] = {}

    def __iter__(self) -> Iterator[Problem]:
        return iter(self._found)

    def refuse(self, source: Source, message: str, question: Question | None = None) -> None:
        if source.sheet in self._absent:
            source, message = Source(source.sheet), self._absent[source.sheet]
        if source not in self._unreadable:
            message = _LONG_QUOTATION.sub(r'"\1..."', message)
            self._found[Problem(source, message, _question=question)] = None

    def absent(self, sheet: str, message: str) -> None:
        """Note a sheet that the workbook lacks: if anything turns out to be needed there, this is said, once."""
        self._absent[sheet] = message

    def unreadable(self, source: Source, message: str) -> None:
        """Refuse a cell, and say no more of it: whatever else is wrong there follows from this."""
        self.refuse(source, message)
        if source.cell:
            self._unreadable.add(source)

    def warn(self, source: Source, message: str) -> None:
        if source not in self._unreadable:
            self._found[Problem(source, message, warning=True)] = None

    def unreadable_name(self, name: str) -> None:
        """Note a record that was left out, so that whatever refers to it is not refused as well."""
        self._lost.add(tidy(name))

    def unreadable_sheet(self, sheet: str) -> None:
        self._lost.add(sheet)

    def lose_the_same(self, other: Findings) -> None:
        self._lost |= other._lost

    def any_unreadable(self, sources: Iterable[Source]) -> bool:
        return not self._unreadable.isdisjoint(sources)

    def lost(self, name: str, sheet: str = "") -> bool:
        return bool({tidy(name), sheet} & self._lost)

    def mentions(self, place: str | Source) -> bool:
        """Whether anything has been refused on a sheet, or in a cell."""
        if isinstance(place, Source):
            return any(problem.source == place for problem in self.errors)
        return any(plain(problem.source.sheet) == plain(place) for problem in self.errors)

    def copy(self) -> Findings:
        other = Findings()
        other._found, other._absent = dict(self._found), dict(self._absent)
        other._unreadable, other._lost = set(self._unreadable), set(self._lost)
        return other

    def adopt(self, problems: Iterable[Problem]) -> None:
        self._found.update(dict.fromkeys(problems))

    @property
    def errors(self) -> tuple[Problem, ...]:
        return tuple(problem for problem in self if not problem.warning)

    @property
    def warnings(self) -> tuple[Problem, ...]:
        return tuple(problem for problem in self if problem.warning)

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(self.errors)


@lru_cache(maxsize=4096)
def plain(name: str) -> str:
    """The form in which labels are compared: no case, accents, spaces or punctuation."""
    return "".join(char for char in unicodedata.normalize("NFKD", name).casefold() if char.isalnum())


def tidy(name: str) -> str:
    """The form in which users' own names are compared. Punctuation counts: "+25" is not "-25"."""
    letters = unicodedata.normalize("NFKD", name).casefold()
    return "".join(char for char in letters if not char.isspace() and not unicodedata.combining(char))


def nearest(name: str, known: Iterable[str], likeness: float = 0.6) -> str | None:
    by_plain = {plain(each): each for each in known}
    matches = difflib.get_close_matches(plain(name), by_plain, n=1, cutoff=likeness)
    return by_plain[matches[0]] if matches else None


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """The message for a name that is not among those known."""
    names = list(dict.fromkeys(known))
    if guess := nearest(name, names):
        return f'There is no {kind} "{name}". Did you mean "{guess}"?'
    listed = ", ".join(name[:60] for name in names[:16]) + (", ..." if len(names) > 16 else "")
    return f'There is no {kind} "{name}".' + (f" Choose from: {listed}." if names else "")
