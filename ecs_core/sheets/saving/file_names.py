"""Names that any system takes."""

from __future__ import annotations

import itertools
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from ecs_core.sheets.saving.seals import hash_of

_MOST_NAME_BYTES = 255
# Excel for Windows opens no file with a longer path than this. Windows' own limit, of 260, is then met too.
_MOST_PATH_CHARACTERS = 218 if sys.platform == "win32" else sys.maxsize
# A name is cut in the middle, because its end says what the file is, as in "-simulate-results".
_KEPT_AT_START, _KEPT_AT_END = 8, 17


def safe_name(text: str) -> str:
    """Text as part of a file's name, on any system."""
    return re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", text)[:80]


def fitted(path: Path, addition: str = "") -> Path:
    """The path with `addition` before its suffix, and with its name cut if it would be too long."""
    stem, end = path.stem, addition + path.suffix
    name = stem + end
    room = _MOST_PATH_CHARACTERS - len(str(path.absolute().parent)) - len(os.sep)
    # The hash keeps apart names that differ only in what is cut.
    cut_end = f"~{hash_of(stem)[:6]}{stem[-_KEPT_AT_END:]}{end}"
    for length in range(len(stem + end) - len(cut_end) - 1, _KEPT_AT_START - 1, -1):
        if len(os.fsencode(name)) <= _MOST_NAME_BYTES and len(name) <= room:
            break
        name = stem[:length] + cut_end
    return path.with_name(name)


def names_like(path: Path) -> Iterator[Path]:
    """Yield "a.xlsx", "a (2).xlsx", "a (3).xlsx" and so on, without end."""
    yield fitted(path)
    for number in itertools.count(2):
        yield fitted(path, f" ({number})")


def is_same_file(one: Path, other: Path) -> bool:
    """Whether two paths lead to one file, or would do so if it were made."""
    try:
        return one.samefile(other)
    except OSError:
        return os.path.normcase(os.path.realpath(one)) == os.path.normcase(os.path.realpath(other))
