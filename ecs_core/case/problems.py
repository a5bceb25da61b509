"""Where an input came from, and what is wrong with it."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import lru_cache

# A cell can hold thousands of characters, of which a message quotes only the first.
_LONG_QUOTATION = re.compile(r'(?<![^ (])"([^" ][^"]{99})[^"]{200,}"')
HOW_TO_CONFIRM = " (--confirm, confirm=True, or Yes on Input check)"

# The rules compare the same few names again for each scenario.
_NAMES_KEPT = 4096


@dataclass(frozen=True)
class Source:
    """A sheet (or file) and a cell or range in it."""

    sheet: str = ""
    cell: str = ""

    def __str__(self) -> str:
        return f"{self.sheet}!{self.cell}" if self.cell else self.sheet


@dataclass(frozen=True)
class Ambiguity:
    """What a file leaves open. One of `answers` would settle it, if it were given as the input `name`."""

    text: str
    name: str
    answers: tuple[str, ...]


class Kind(StrEnum):
    # A problem stops a run.
    PROBLEM = "problem"
    # A question stops it until the user confirms: the input is probably not what was meant, and it moves the answer.
    QUESTION = "question"
    # A note never bears on whether the answer is right.
    NOTE = "note"


@dataclass(frozen=True)
class Problem:
    """A message of any kind about an input."""

    source: Source
    message: str
    kind: Kind = Kind.PROBLEM
    # This is the part of a question that says what looks wrong, and so what the user confirms.
    doubt: str = ""
    is_confirmed: bool = False
    # Such a question is only a note in a run that chooses no plant.
    is_about_choice: bool = False
    # Such a note says only that an input changes nothing, which is of no use to a client.
    is_about_idle_input: bool = False
    _ambiguity: Ambiguity | None = field(default=None, compare=False, repr=False)

    @property
    def is_open_question(self) -> bool:
        return self.kind is Kind.QUESTION and not self.is_confirmed

    def __str__(self) -> str:
        return f"{self.source}: {self.message}" if self.source.sheet else self.message

    def as_dict(self) -> dict[str, str | bool]:
        of_question = {"confirmed": self.is_confirmed} if self.kind is Kind.QUESTION else {}
        where = {"sheet": self.source.sheet, "cell": self.source.cell}
        return {**where, "message": self.message, "kind": self.kind.value, **of_question}


def of_kind(kind: Kind, messages: Iterable[Problem]) -> tuple[Problem, ...]:
    return tuple(message for message in messages if message.kind is kind)


def confirmed(question: Problem) -> Problem:
    return replace(question, message=f"Confirmed: {question.doubt}", is_confirmed=True)


def as_note(question: Problem) -> Problem:
    """A question that does not move this run's answer."""
    return Problem(question.source, question.doubt, Kind.NOTE, is_about_idle_input=True)


def answered(warnings: Iterable[Problem], chooses_plant: bool, confirms_all: bool = False) -> tuple[Problem, ...]:
    """The warnings as they stand for one run."""

    def for_run(warning: Problem) -> Problem:
        if warning.is_about_choice and not chooses_plant:
            return replace(as_note(warning), is_about_idle_input=False)
        return confirmed(warning) if confirms_all and warning.is_open_question else warning

    return tuple(map(for_run, warnings))


def stop_at_questions(warnings: Iterable[Problem]) -> None:
    if questions := [warning for warning in warnings if warning.is_open_question]:
        raise InputError(dict.fromkeys(questions))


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


def first_ambiguity(error: InputError) -> Ambiguity | None:
    """The first ambiguity whose answer would cure a problem. It is no method, since both classes are public."""
    return next(filter(None, (problem._ambiguity for problem in error.problems)), None)


class Findings:
    """Collects messages, so that all of them are reported together."""

    def __init__(self) -> None:
        self._found: dict[Problem, None] = {}
        self._unreadable: set[Source] = set()
        self._sure_of_unit: set[Source] = set()
        self._lost: set[str] = set()
        self._absent: dict[str, str] = {}

    def __iter__(self) -> Iterator[Problem]:
        return iter(self._found)

    def refuse(self, source: Source, message: str, ambiguity: Ambiguity | None = None) -> None:
        if source.sheet in self._absent:
            source, message = Source(source.sheet), self._absent[source.sheet]
        if source not in self._unreadable:
            message = _LONG_QUOTATION.sub(r'"\1..."', message)
            self._found[Problem(source, message, _ambiguity=ambiguity)] = None

    def absent(self, sheet: str, message: str) -> None:
        """Note a sheet that the workbook lacks: if anything turns out to be needed there, this is said, once."""
        self._absent[sheet] = message

    def unreadable(self, source: Source, message: str) -> None:
        """Refuse a cell, and say no more of it: whatever else is wrong there follows from this."""
        self.refuse(source, message)
        if source.cell:
            self._unreadable.add(source)

    def ask(self, source: Source, doubt: str, advice: str, about_choice: bool = False) -> None:
        """`advice` says what was probably meant, and how to type it."""
        if source not in self._unreadable:
            doubt, advice = (_LONG_QUOTATION.sub(r'"\1..."', text) for text in (doubt, advice))
            message = f"{doubt} {advice} If it is right as it is, confirm it{HOW_TO_CONFIRM}."
            self._found[Problem(source, message, Kind.QUESTION, doubt, is_about_choice=about_choice)] = None

    def ask_of_unit(self, source: Source, doubt: str, advice: str, with_unit: str) -> None:
        """Ask of a number that may be in another unit, unless its cell states one. `with_unit` is such a cell's text.

        One slip may trip several rules, so a cell is asked about once.
        """
        if source not in self._sure_of_unit:
            self.ask(source, doubt, f'{advice} To keep it, type its unit in the cell, as "{with_unit}".')
            self.states_unit(source)

    def states_unit(self, source: Source) -> None:
        if source.cell:
            self._sure_of_unit.add(source)

    def note(self, source: Source, message: str) -> None:
        if source not in self._unreadable:
            self._found[Problem(source, message, Kind.NOTE)] = None

    def note_idle(self, source: Source, message: str) -> None:
        """Note an input that changes nothing, and would change nothing if it were typed in some other way."""
        if source not in self._unreadable:
            self._found[Problem(source, message, Kind.NOTE, is_about_idle_input=True)] = None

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
        other._sure_of_unit = set(self._sure_of_unit)
        return other

    def adopt(self, problems: Iterable[Problem]) -> None:
        self._found.update(dict.fromkeys(problems))

    @property
    def errors(self) -> tuple[Problem, ...]:
        return of_kind(Kind.PROBLEM, self)

    @property
    def warnings(self) -> tuple[Problem, ...]:
        """The questions and the notes."""
        return tuple(problem for problem in self if problem.kind is not Kind.PROBLEM)

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(self.errors)


@lru_cache(maxsize=4096)
@lru_cache(_NAMES_KEPT)
def plain(name: str) -> str:
    """The form in which labels are compared: no case, accents, spaces or punctuation."""
    return "".join(char for char in unicodedata.normalize("NFKD", name).casefold() if char.isalnum())


@lru_cache(_NAMES_KEPT)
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
