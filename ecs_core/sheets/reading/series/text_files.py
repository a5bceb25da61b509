"""A CSV file as a grid."""

from __future__ import annotations

import codecs
import csv
import io
import re
from pathlib import Path

from ecs_core.sheets.grid import Grid, Value
from ecs_core.sheets.reading.files import read_bytes

_PLAIN_NUMBER = re.compile(r"-?(?:[0-9]+|0\.[0-9]+|[0-9]+\.(?:[0-9]{1,2}|[0-9]{4,}))")


def read_text_file(path: Path) -> Grid:
    text = _decoded(read_bytes(path))
    lines = text.splitlines()[:200]
    separator = max("\t;,", key=lambda mark: sum(mark in line for line in lines))
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
    return Grid(path.name, [[_value(cell) for cell in row] for row in rows])


def _value(text: str) -> Value:
    """What could be read in two ways, such as 1.120, stays text until the rest of the file settles it."""
    return float(text) if _PLAIN_NUMBER.fullmatch(text) else text or None


def _decoded(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")
