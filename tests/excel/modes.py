"""The ways in which the test engine's Excel can be unkind: its language, and how often it is busy."""

import random
import re
from collections import Counter
from dataclasses import dataclass

from tests.support.thorough import IS_THOROUGH

CALLS = Counter()
DISP_E_EXCEPTION, VBA_E_IGNORE, NAME_NOT_FOUND = -2147352567, -2146777998, -2146827284


class ComError(Exception):
    """Its arguments are those of pywintypes.com_error."""

    def __init__(self, words, code=NAME_NOT_FOUND):
        super().__init__(DISP_E_EXCEPTION, "Exception occurred.", (0, "Microsoft Excel", words, None, 0, code), None)


class Api:
    """xlwings' wrapper of a COM object raises COM's own error for an unknown name, so hasattr fails on it."""

    def __getattr__(self, name):
        raise ComError(f"Unknown name: {name}")


@dataclass(frozen=True)
class Language:
    locale: str
    country: int
    general: str
    # What stands for y, m, d and h in a format.
    date_letters: str
    time_separator: str
    decimal: str
    workbook: str
    sheet: str
    chart: str

    @property
    def list_separator(self):
        return "," if self.decimal == "." else ";"

    def spelling_of(self, english_format):
        """A number format as COM gives it in this language."""
        if english_format == "General":
            return self.general
        signs = {".": self.decimal, ",": "." if self.decimal == "," else ",", ":": self.time_separator}
        table = str.maketrans(dict(zip("ymdhYMDH", self.date_letters * 2, strict=True)) | signs)
        return re.sub(r'("[^"]*"|\[\$[^\]]*\])|.', lambda found: found[1] or found[0].translate(table), english_format)


LANGUAGES = {
    "english": Language("en-US", 1, "General", "ymdh", ":", ".", "Book1", "Sheet1", "Chart 1"),
    "german": Language("de-DE", 49, "Standard", "JMTh", ":", ",", "Mappe1", "Tabelle1", "Diagramm 1"),
    "danish": Language("da-DK", 45, "Standard", "åmdt", ".", ",", "Mappe1", "Ark1", "Diagram 1"),
    "dutch": Language("nl-NL", 31, "Standaard", "jmdu", ":", ",", "Map1", "Blad1", "Grafiek 1"),
    "finnish": Language("fi-FI", 358, "Yleinen", "vkpt", ".", ",", "Työkirja1", "Taul1", "Kaavio 1"),
    "italian": Language("it-IT", 39, "G/Standard", "amgh", ".", ",", "Cartel1", "Foglio1", "Grafico 1"),
    "swedish": Language("sv-SE", 46, "Allmänt", "ÅMDt", ":", ",", "Bok1", "Blad1", "Diagram 1"),
}
# Being busy is the same in any language, so one mode can be unkind in both ways.
MODES = ("english", "busy-german") if IS_THOROUGH else ("busy-german",)
_BUSY_SHARE = 0.05


class _Mode:
    def __init__(self):
        self.choose("english")

    def choose(self, name):
        """`name` is a language, "busy" for an Excel that refuses one call in twenty, or both, as in "busy-german"."""
        self.language = LANGUAGES["english" if name == "busy" else name.removeprefix("busy-")]
        self._busy_share, self._random = _BUSY_SHARE if name.startswith("busy") else 0, random.Random(1)
        self.refusals = 0

    def refuse_if_busy(self):
        if self._random.random() < self._busy_share:
            self.refusals += 1
            raise ComError(None, VBA_E_IGNORE)


MODE = _Mode()


def count(what, calls=1):
    """Counts calls into Excel, which does nothing for one that it refuses."""
    MODE.refuse_if_busy()
    CALLS[what] += calls
