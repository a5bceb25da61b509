"""The mark by which a file proves that ECS Tool made it, and that nothing has changed it since.

It is the comment of a workbook's zip file, or the first line of a text. MPS takes that line for a comment.
"""

from __future__ import annotations

import codecs
import hashlib
import os
import re
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

_MARK = re.compile(rb"\* ECS Tool ([a-z]+) ([0-9a-f]{16}) ([0-9a-f]{32})\n")
_LONGEST_MARK = 80
_ZIP_START = b"PK\x03\x04"
# A zip file ends with the length of its comment, in this many bytes, and then the comment.
_LENGTH_BYTES = 2


class FileKind(StrEnum):
    """A file replaces only one of its own kind."""

    RESULT = "result"
    WORKBOOK = "workbook"
    LOG = "log"
    MODEL = "model"
    REPORT = "report"


@dataclass(frozen=True)
class Seal:
    kind: str
    # This tells one run from another. It is a hash, so that a file that is sent on gives away no name or folder.
    run: str
    content_hash: str

    @classmethod
    def of(cls, kind: str, run: str, content_sha256: str) -> Seal:
        return cls(kind, run, content_sha256[:32])

    @property
    def mark(self) -> bytes:
        return f"* ECS Tool {self.kind} {self.run} {self.content_hash}\n".encode()


def hash_of(*parts: object) -> str:
    """Sixteen hex digits that stand for these texts, numbers and collections of them."""
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:16]


def sealed(content: bytes, kind: FileKind, run: str) -> bytes:
    if content.startswith(_ZIP_START):
        body = content[:-_LENGTH_BYTES]
        mark = _seal(kind, run, body).mark
        return body + len(mark).to_bytes(_LENGTH_BYTES, "little") + mark
    # A byte order mark works only at the very start.
    start = codecs.BOM_UTF8 if content.startswith(codecs.BOM_UTF8) else b""
    return start + _seal(kind, run, content).mark + content.removeprefix(start)


def seal_of(path: Path) -> Seal | None:
    """The file's seal, or None if it has none or has been changed. Raises OSError if the file cannot be read."""
    with path.open("rb") as file:
        is_zip = file.read(len(_ZIP_START)) == _ZIP_START
        offset = max(file.seek(0, os.SEEK_END) - _LONGEST_MARK, 0) if is_zip else 0
        file.seek(offset)
        if not (found := _MARK.search(file.read(_LONGEST_MARK))):
            return None
        file.seek(0)
        content = file.read()
    kind, run, content_hash = (each.decode() for each in found.groups())
    before, after = content[: offset + found.start()], content[offset + found.end() :]
    seal = _seal(kind, run, (before[:-_LENGTH_BYTES] if is_zip else before) + after)
    return seal if seal.content_hash == content_hash else None


def _seal(kind: str, run: str, body: bytes) -> Seal:
    return Seal.of(kind, run, hashlib.sha256(body).hexdigest())
