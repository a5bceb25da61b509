"""An xlwings engine over LibreOffice's UNO, so that xlwings' real classes and converters drive a live spreadsheet.

It behaves as the Windows engine does where that matters: currency comes as a Decimal cut to four places, dates as
datetimes, errors as whole numbers, and a written text is taken as if it were typed. Each operation adds to CALLS
the number of calls into Excel that xlwings' Windows engine makes for it.
modes.py gives it a language, or makes it busy.
"""

import datetime
import re
from decimal import Decimal
from itertools import groupby, product
from pathlib import Path
from urllib.parse import unquote

import xlwings

from tests.excel.modes import MODE, Api, ComError, count
from tests.excel.uno_charts import Charts, each
from tests.support.running_office import connect, properties, uno

_ERROR_CODES = {532: -2146826281, 32767: -2146826246, 525: -2146826259, 524: -2146826265, 519: -2146826273}
_ERROR_NAMES = dict(zip(_ERROR_CODES.values(), ("#DIV/0!", "#N/A", "#NAME?", "#REF!", "#VALUE!"), strict=True))
_DATE, _CURRENCY, _LOGICAL = 2, 8, 1024
_VALUES_AND_FORMULAS, _FORMATS = 23, 96
_LOOK = ("BottomBorder", "CellBackColor", "CharColor", "CharHeight", "CharWeight", "HoriJustify", "IsTextWrapped")
_FORMULA_PARTS = re.compile(r"""("[^"]*")|('(?:[^']|'')*'|\w+)!|,""")
_SHEET_AND_POINT = re.compile(r"\$('(?:[^']|'')*'|\w+)\.")
_LONGEST_FORMULA, _LONGEST_TEXT_IN_A_BLOCK = 8192, 8203


class _RangeApi(Api):
    def __init__(self, cells):
        self._cells = cells

    Value2 = property(lambda self: self._cells._read(exact=True))

    def Copy(self, Destination):
        count("copy")
        assert Destination._cells.cells.AbsoluteName.endswith(".$A$1")
        _paste(self._cells._sheet, Destination._cells._sheet)

    def AutoFilter(self, _field, _criterion):
        """Hides the range's last row, which is enough to be in the way."""
        count("filter")
        self._cells._sheet.sheet.Rows.getByIndex(self._cells.cells.RangeAddress.EndRow).IsVisible = False


class _AppApi(Api):
    @property
    def International(self):
        language = MODE.language
        return (language.country, language.country, language.decimal, None, language.list_separator)


class _BookApi(Api):
    def __init__(self, document):
        self._document = document

    def SaveCopyAs(self, path):
        count("save a copy")
        kind = "Calc MS Excel 2007 VBA XML" if path.endswith("m") else "Calc MS Excel 2007 XML"
        self._document.storeToURL(Path(path).as_uri(), properties(FilterName=kind))

    def LinkSources(self):
        count("links")
        return self._document.ExternalDocLinks.ElementNames or None


class _SheetApi(Api):
    def __init__(self, sheet):
        self._sheet = sheet

    def _set_filter_mode(self, value):
        count("filter")
        assert value is False
        self._sheet.Rows.IsVisible = True

    AutoFilterMode = property(fset=_set_filter_mode)


def activate(pipe, office_pid):
    """Make LibreOffice the Excel of this process."""
    engine = xlwings.Engine(impl=Engine(connect(pipe), office_pid))
    xlwings.engines.add(engine)
    engine.activate()


class Engine:
    name, type = "uno", "desktop"

    def __init__(self, desktop, pid):
        self.apps = Apps([App(self, desktop, pid)])

    @staticmethod
    def clean_value_data(data, datetime_builder, empty_as, number_builder, err_to_str):
        def clean(value):
            if isinstance(value, int) and value in _ERROR_NAMES:
                return _ERROR_NAMES[value] if err_to_str else None
            return empty_as if value in ("", None) else value

        return [[clean(value) for value in row] for row in data]

    @staticmethod
    def prepare_xl_data_element(value, _options):
        return "" if value is None else value


class Apps(list):
    def add(self, **_):
        return self[0]


def _setting(name):
    """LibreOffice keeps these for each document, so the engine applies them to all."""

    def read(app):
        count(name)
        return getattr(app, f"_read_{name}")()

    def write(app, value):
        count(name)
        getattr(app, f"_write_{name}")(value)

    return property(read, write)


class App:
    version = "16.0"
    startup_path = None
    visible = False
    api = _AppApi()
    screen_updating, display_alerts, calculation = map(_setting, ("screen_updating", "display_alerts", "calculation"))
    interactive = _setting("interactive")

    def __init__(self, engine, desktop, pid):
        self.engine, self.desktop, self.pid, self._alerts = engine, desktop, pid, True
        self.empty_documents, self.takes_clicks = [], True

    @property
    def documents(self):
        components, found = self.desktop.getComponents().createEnumeration(), []
        while components.hasMoreElements():
            found.append(components.nextElement())
        return [each for each in found if hasattr(each, "Sheets") and not each.URL.endswith(".xlam")]

    def _read_screen_updating(self):
        return not any(document.hasControllersLocked() for document in self.documents)

    def _write_screen_updating(self, value):
        for document in self.documents:
            if not value:
                document.lockControllers()
            elif document.hasControllersLocked():
                document.unlockControllers()

    def _read_calculation(self):
        return "automatic" if all(each.isAutomaticCalculationEnabled() for each in self.documents) else "manual"

    def _write_calculation(self, value):
        for document in self.documents:
            document.enableAutomaticCalculation(value == "automatic")

    def _read_display_alerts(self):
        return self._alerts

    def _write_display_alerts(self, value):
        self._alerts = value

    def _read_interactive(self):
        return self.takes_clicks

    def _write_interactive(self, value):
        self.takes_clicks = value

    @property
    def books(self):
        count("books")
        return Books(self)

    def calculate(self):
        count("calculate")
        for document in self.documents:
            document.calculateAll()

    def activate(self, steal_focus=False):
        pass

    def quit(self):
        while self.empty_documents:
            self.empty_documents.pop().close(True)

    def kill(self):
        self.quit()

    def run(self, macro, arguments):
        book, name = re.fullmatch(r"'(.*)'!(\w+)", macro).groups()
        return run_macro(self.books(book).document, name, *arguments)


def run_macro(document, name, *arguments):
    library = document.BasicLibraries.getByName("VBAProject")
    module = next(each for each in library.ElementNames if f" {name}(" in library.getByName(each))
    uri = f"vnd.sun.star.script:VBAProject.{module}.{name}?language=Basic&location=document"
    return document.getScriptProvider().getScript(uri).invoke(arguments, (), ())[0]


class Books:
    def __init__(self, app):
        self.app = app

    def __iter__(self):
        return (Book(self.app, document) for document in self.app.documents)

    def __len__(self):
        return len(self.app.documents)

    def __call__(self, name):
        try:
            count("book by name")
        except ComError:
            # xlwings does the same.
            raise KeyError(name)  # noqa: B904
        found = [book for book in self if Path(book.fullname).name.lower() == name.lower()]
        if not found:
            raise KeyError(name)
        return found[0]

    @property
    def active(self):
        count("active book")
        return list(self)[-1]

    def add(self):
        """An empty workbook, named in Excel's own language."""
        count("add book")
        document = self.app.desktop.loadComponentFromURL("private:factory/scalc", "_blank", 0, properties(Hidden=True))
        document.Title, document.Sheets.getByIndex(0).Name = MODE.language.workbook, MODE.language.sheet
        self.app.empty_documents.append(document)
        return Book(self.app, document)

    def open(self, path, *_):
        """LibreOffice finds a macro by name, as OnTime must, only in a document that has a window."""
        count("open")
        options = properties(Hidden=Path(path).suffix != ".xlsm", MacroExecutionMode=4)
        return Book(self.app, self.app.desktop.loadComponentFromURL(Path(path).as_uri(), "_blank", 0, options))


class Book:
    def __init__(self, app, document):
        self._app, self.document = app, document
        self.fullname = unquote(document.URL.removeprefix("file://")) or document.Title
        self.api = _BookApi(document)

    @property
    def app(self):
        count("app", 2)
        return self._app

    @property
    def name(self):
        count("book name")
        return Path(self.fullname).name

    @property
    def sheets(self):
        count("sheets")
        return Sheets(self)

    @property
    def names(self):
        count("names")
        return Names(self.document.NamedRanges)

    def activate(self):
        pass

    def close(self):
        count("close")
        self.document.close(True)


class Names:
    def __init__(self, ranges):
        self._ranges = ranges

    def contains(self, name):
        count("name")
        return self._ranges.hasByName(name)

    def add(self, name, formula):
        count("name")
        if self._ranges.hasByName(name):
            self._ranges.removeByName(name)
        corner = uno.createUnoStruct("com.sun.star.table.CellAddress")
        self._ranges.addNewByName(name, _as_libreoffice_spells(formula).removeprefix("="), corner, 0)


class Sheets:
    def __init__(self, book):
        self.book, self.sheets = book, book.document.Sheets

    def __call__(self, key):
        count("sheet")
        if isinstance(key, str) and not self.sheets.hasByName(key):
            raise ComError("Invalid index.")
        return Sheet(self.book, self.sheets.getByIndex(key - 1) if isinstance(key, int) else self.sheets.getByName(key))

    def __len__(self):
        count("sheet count")
        return self.sheets.Count

    def add(self, before, after, name):
        count("add sheet")
        self.sheets.insertNewByName(name, after.sheet.RangeAddress.Sheet + 1)
        return Sheet(self.book, self.sheets.getByName(name))

    def __iter__(self):
        return (self(number + 1) for number in range(self.sheets.Count))


class Sheet:
    def __init__(self, book, sheet):
        self.book, self.sheet = book, sheet

    @property
    def name(self):
        count("sheet name")
        return self.sheet.Name

    @name.setter
    def name(self, value):
        count("sheet name")
        self.sheet.Name = value

    @property
    def api(self):
        return _SheetApi(self.sheet)

    def range(self, cells, _second=None):
        count("range")
        return Range(self, self.sheet.getCellRangeByName(cells))

    @property
    def cells(self):
        count("range")
        return Range(self, self.sheet)

    @property
    def used_range(self):
        count("range")
        cursor = self.sheet.createCursor()
        cursor.gotoStartOfUsedArea(False)
        cursor.gotoEndOfUsedArea(True)
        return Range(self, cursor)

    @property
    def charts(self):
        count("charts")
        return Charts(self)

    @property
    def page_setup(self):
        count("page setup")
        return PageSetup(self.sheet)

    def activate(self):
        self.book.document.CurrentController.setActiveSheet(self.sheet)

    def copy(self, before, after):
        count("copy sheet")
        sheets = after.book.document.Sheets
        name = f"{self.sheet.Name} (2)" if sheets.hasByName(self.sheet.Name) else self.sheet.Name
        sheets.insertNewByName(name, after.sheet.RangeAddress.Sheet + 1)
        _paste(self, Sheet(after.book, sheets.getByName(name)))

    def delete(self):
        count("delete sheet", 6)
        self.book.document.Sheets.removeByName(self.sheet.Name)


class PageSetup:
    def __init__(self, sheet):
        self.sheet = sheet

    def _set_print_area(self, cells):
        count("print area")
        self.sheet.setPrintAreas((self.sheet.getCellRangeByName(cells).RangeAddress,))

    print_area = property(fset=_set_print_area)


class Range:
    max_cells_per_read = max_cells_per_write = None

    def __init__(self, sheet, cells):
        self._sheet, self.cells, self.document, self._measured = sheet, cells, sheet.book.document, False
        self._formats = {}

    @property
    def column_width(self):
        count("column width")
        column = self.cells.Columns.getByIndex(0)
        return column.Width / 200 if column.IsVisible else 0.0

    @column_width.setter
    def column_width(self, characters):
        count("column width")
        column = self.cells.Columns.getByIndex(0)
        column.IsVisible, column.Width = True, round(200 * characters)

    @property
    def _area(self):
        if not self._measured:
            count("measure range", 7)
            self._measured = True
        return self.cells.RangeAddress

    @property
    def sheet(self):
        return self._area and self._sheet

    row = property(lambda self: self._area.StartRow + 1)
    column = property(lambda self: self._area.StartColumn + 1)
    shape = property(lambda self: (self._area.EndRow - self.row + 2, self._area.EndColumn - self.column + 2))

    def __len__(self):
        count("range size")
        if (size := self.cells.Rows.Count * self.cells.Columns.Count) >= 2**31:
            raise ComError("Overflow")
        return size

    @property
    def api(self):
        return _RangeApi(self)

    def _format(self, cells):
        """Each new object from LibreOffice costs milliseconds, so none is fetched twice."""
        if (key := cells.NumberFormat) not in self._formats:
            self._formats[key] = self.document.NumberFormats.getByKey(key)
        return self._formats[key]

    def _english_format(self, cells):
        return english_format(self.document, cells.NumberFormat)

    def _read(self, exact):
        count("read")
        rows, corner = [list(row) for row in self.cells.getDataArray()], self.cells.RangeAddress
        for alike in each(self.cells.getUniqueCellFormatRanges()):
            kind = self._format(alike).Type
            for area in alike.RangeAddresses if kind & (_LOGICAL | _CURRENCY | _DATE) else ():
                for top, left in product(
                    range(area.StartRow, area.EndRow + 1), range(area.StartColumn, area.EndColumn + 1)
                ):
                    row, at = rows[top - corner.StartRow], left - corner.StartColumn
                    if isinstance(row[at], float):
                        row[at] = _as_com_gives(row[at], kind, exact)
        for top, row in enumerate(rows):
            for left in (left for left, value in enumerate(row) if value is None):
                row[left] = _ERROR_CODES.get(self.cells.getCellByPosition(left, top).getError(), -2146826243)
        return rows[0][0] if len(rows) == len(rows[0]) == 1 else tuple(map(tuple, rows))

    @property
    def raw_value(self):
        return self._read(exact=False)

    @raw_value.setter
    def raw_value(self, rows):
        """Value takes a text as if it were typed, so a formula would have to be in Excel's own language."""
        rows = rows if isinstance(rows, list) else [[rows]]
        formulas = (value for row in rows for value in row if isinstance(value, str) and value.startswith("="))
        if MODE.language.list_separator != "," and any("," in formula for formula in formulas):
            raise ComError("There is a problem with this formula.")
        self._write(rows)

    def _write(self, rows):
        count("write")
        if self._sheet.sheet.isProtected():
            raise ComError("The sheet is protected")
        rows = rows if isinstance(rows, list) else [[rows]]
        if self.cells.queryVisibleCells().RangeAddresses != (self.cells.RangeAddress,):
            raise ComError("Excel would scramble a block that has filtered rows")
        self.cells.setDataArray(tuple(tuple(map(_constant, row)) for row in rows))
        for left, column in enumerate(zip(*rows, strict=True)):
            for is_formula, group in groupby(enumerate(column), lambda cell: str(cell[1]).startswith("=")):
                if is_formula:
                    tops, formulas = zip(*group, strict=True)
                    cells = self.cells.getCellRangeByPosition(left, tops[0], left, tops[-1])
                    if max(map(len, formulas)) > _LONGEST_FORMULA or self._format(cells).FormatString == "@":
                        raise ComError(f"Excel would not take this as a formula: {formulas[0]}")
                    cells.setFormulaArray(tuple((_as_libreoffice_spells(formula),) for formula in formulas))

    def _formulas(self):
        count("read")
        return [[_SHEET_AND_POINT.sub(r"\1!", text) for text in row] for row in self.cells.getFormulaArray()]

    def _set_color(self, text):
        count("format")
        self.cells.CellBackColor = int(text[1:], 16)

    def _set_wrap_text(self, value):
        count("format")
        self.cells.IsTextWrapped = value

    formula = property(_formulas, _write)
    color = property(fset=_set_color)
    wrap_text = property(fset=_set_wrap_text)

    @property
    def number_format(self):
        count("format")
        found = {self._english_format(alike) for alike in each(self.cells.getCellFormatRanges())}
        return MODE.language.spelling_of(found.pop()) if len(found) == 1 else None


def _as_com_gives(number, kind, exact):
    if kind & _LOGICAL:
        return bool(number)
    if exact:
        return number
    return (
        round(Decimal(number), 4) if kind & _CURRENCY else datetime.datetime(1899, 12, 30) + datetime.timedelta(number)
    )


def _as_libreoffice_spells(formula):
    """Outside texts, it has semicolons between arguments and $Sheet.A1 for Sheet!A1."""
    return _FORMULA_PARTS.sub(lambda found: found[1] or (f"${found[2]}." if found[2] else ";"), formula)


def _paste(source, target):
    """A sheet that holds only formats, over another. LibreOffice cannot paste between documents without a screen."""
    if target.sheet.isProtected():
        raise ComError("The sheet is protected")
    assert not source.sheet.queryContentCells(_VALUES_AND_FORMULAS).Count
    target.sheet.clearContents(_VALUES_AND_FORMULAS | _FORMATS)
    document, number, keys = target.book.document, target.sheet.RangeAddress.Sheet, {}
    for alike in each(source.sheet.getUniqueCellFormatRanges()):
        cells = document.createInstance("com.sun.star.sheet.SheetCellRanges")
        areas = alike.RangeAddresses
        for area in areas:
            area.Sheet = number
        cells.addRangeAddresses(areas, False)
        cells.setPropertyValues(_LOOK, alike.getPropertyValues(_LOOK))
        if (key := alike.NumberFormat) not in keys:
            spelt = source.book.document.NumberFormats.getByKey(key)
            keys[key] = format_key(document, spelt.FormatString, spelt.Locale)
        cells.NumberFormat = keys[key]
    # Neighbours of one size are set together, which saves most of the calls.
    columns, rows = source.sheet.Columns, source.sheet.Rows
    for first, last, width in _runs(columns.getByIndex(column).Width for column in range(30)):
        target.sheet.getCellRangeByPosition(first, 0, last, 0).Columns.Width = width
    for first, last, height in _runs(rows.getByIndex(row).Height for row in range(30)):
        target.sheet.getCellRangeByPosition(0, first, 0, last).Rows.Height = height


def _runs(values):
    """Each run of equal values, as its first place, its last place and the value."""
    for value, run in groupby(enumerate(values), lambda each: each[1]):
        places = [place for place, _ in run]
        yield places[0], places[-1], value


def _english():
    return uno.createUnoStruct("com.sun.star.lang.Locale", "en", "US", "")


def english_format(document, key):
    """LibreOffice too spells a format in its own language."""
    formats = document.NumberFormats
    spelt = formats.getByKey(key)
    if key == formats.getStandardIndex(spelt.Locale):
        return "General"
    return formats.getByKey(formats.addNewConverted(spelt.FormatString, spelt.Locale, _english())).FormatString


def format_key(document, text, locale=None):
    locale = locale or _english()
    key = document.NumberFormats.queryKey(text, locale, False)
    return key if key >= 0 else document.NumberFormats.addNew(text, locale)


def _constant(value):
    if type(value) not in (str, float, int, bool):
        raise TypeError(f"Objects of type {type(value)} can not be converted to a COM VARIANT")
    if not isinstance(value, str):
        return float(value)
    if len(value) > _LONGEST_TEXT_IN_A_BLOCK:
        raise ComError("A text in this block is too long.")
    if value.startswith("'"):
        return value[1:]
    try:
        return float(value.replace(MODE.language.decimal, "."))
    except ValueError:
        return "" if value.startswith("=") else value
