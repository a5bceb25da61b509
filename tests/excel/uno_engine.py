"""An xlwings engine over LibreOffice's UNO, so that xlwings' real classes and converters drive a live spreadsheet.

It behaves as the Windows engine does where that matters: currency comes as a Decimal cut to four places, dates as
datetimes, errors as whole numbers, and a written text is taken as if it were typed. Each operation adds to CALLS
the number of calls into Excel that xlwings' Windows engine makes for it.
"""

import datetime
import re
from collections import Counter
from decimal import Decimal
from pathlib import Path
from urllib.parse import unquote

import xlwings

from tests.support.running_office import connect, properties, uno

CALLS = Counter()

_ERROR_CODES = {532: -2146826281, 32767: -2146826246, 525: -2146826259, 524: -2146826265, 519: -2146826273}
_ERROR_NAMES = dict(zip(_ERROR_CODES.values(), ("#DIV/0!", "#N/A", "#NAME?", "#REF!", "#VALUE!"), strict=True))
_DATE, _CURRENCY, _LOGICAL = 2, 8, 1024
_VALUES_AND_FORMULAS, _FORMATS = 23, 96
_LOOK = ("BottomBorder", "CellBackColor", "CharColor", "CharHeight", "CharWeight", "HoriJustify", "IsTextWrapped")
_OOXML_FUNCTIONS, _OOXML_REFERENCES = 5, 3
_LONGEST_FORMULA = 8192
_HUNDREDTHS_MM_PER_POINT = 2540 / 72
_DIAGRAMS = {"column": "Bar", "bar": "Bar", "area": "Area", "line": "Line", "xy": "XY"}


def _count(what, calls=1):
    CALLS[what] += calls


def _each(enumerable):
    return [enumerable.getByIndex(index) for index in range(enumerable.Count)]


class ComError(Exception):
    pass


class _Api:
    """xlwings' wrapper of a COM object raises COM's own error for an unknown name, so hasattr fails on it."""

    def __getattr__(self, name):
        raise ComError(f"Unknown name: {name}")


class _RangeApi(_Api):
    def __init__(self, cells):
        self._cells = cells

    Value2 = property(lambda self: self._cells._read(exact=True))

    def Copy(self, Destination):
        _count("copy")
        assert Destination._cells.cells.AbsoluteName.endswith(".$A$1")
        _paste(self._cells._sheet, Destination._cells._sheet)


class _SheetApi(_Api):
    def __init__(self, sheet):
        self._sheet = sheet

    def _set_filter_mode(self, value):
        _count("filter")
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
        _count(name)
        return getattr(app, f"_read_{name}")()

    def write(app, value):
        _count(name)
        getattr(app, f"_write_{name}")(value)

    return property(read, write)


class App:
    version = "16.0"
    startup_path = None
    visible = False
    screen_updating, display_alerts, calculation = map(_setting, ("screen_updating", "display_alerts", "calculation"))

    def __init__(self, engine, desktop, pid):
        self.engine, self.desktop, self.pid, self._alerts = engine, desktop, pid, True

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

    @property
    def books(self):
        _count("books")
        return Books(self)

    def calculate(self):
        _count("calculate")
        for document in self.documents:
            document.calculateAll()

    def activate(self, steal_focus=False):
        pass

    def quit(self):
        pass

    def run(self, macro, _arguments):
        book, name = re.fullmatch(r"'(.*)'!(\w+)", macro).groups()
        run_macro(self.books(book).document, name)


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
        _count("book by name")
        found = [book for book in self if Path(book.fullname).name.lower() == name.lower()]
        if not found:
            raise KeyError(name)
        return found[0]

    @property
    def active(self):
        return list(self)[-1]

    def open(self, path, *_):
        _count("open")
        options = properties(Hidden=True, MacroExecutionMode=4)
        return Book(self.app, self.app.desktop.loadComponentFromURL(Path(path).as_uri(), "_blank", 0, options))


class Book:
    def __init__(self, app, document):
        self._app, self.document = app, document
        self.fullname = unquote(document.URL.removeprefix("file://"))

    @property
    def app(self):
        _count("app", 2)
        return self._app

    @property
    def name(self):
        _count("book name")
        return Path(self.fullname).name

    @property
    def sheets(self):
        _count("sheets")
        return Sheets(self)

    def activate(self):
        pass

    def close(self):
        _count("close")
        self.document.close(True)


class Sheets:
    def __init__(self, book):
        self.book, self.sheets = book, book.document.Sheets

    def __call__(self, key):
        _count("sheet")
        return Sheet(self.book, self.sheets.getByIndex(key - 1) if isinstance(key, int) else self.sheets.getByName(key))

    def __len__(self):
        _count("sheet count")
        return self.sheets.Count

    def __iter__(self):
        return (self(number + 1) for number in range(self.sheets.Count))


class Sheet:
    def __init__(self, book, sheet):
        self.book, self.sheet = book, sheet

    @property
    def name(self):
        _count("sheet name")
        return self.sheet.Name

    @name.setter
    def name(self, value):
        _count("sheet name")
        self.sheet.Name = value

    @property
    def api(self):
        return _SheetApi(self.sheet)

    def range(self, cells, _second=None):
        _count("range")
        return Range(self, self.sheet.getCellRangeByName(cells))

    @property
    def cells(self):
        _count("range")
        return Range(self, self.sheet)

    @property
    def used_range(self):
        _count("range")
        cursor = self.sheet.createCursor()
        cursor.gotoStartOfUsedArea(False)
        cursor.gotoEndOfUsedArea(True)
        return Range(self, cursor)

    @property
    def charts(self):
        _count("charts")
        return Charts(self)

    @property
    def page_setup(self):
        _count("page setup")
        return PageSetup(self.sheet)

    def activate(self):
        self.book.document.CurrentController.setActiveSheet(self.sheet)

    def copy(self, before, after):
        _count("copy sheet")
        sheets = after.book.document.Sheets
        sheets.insertNewByName(self.sheet.Name, after.sheet.RangeAddress.Sheet + 1)
        _paste(self, Sheet(after.book, sheets.getByName(self.sheet.Name)))


class PageSetup:
    def __init__(self, sheet):
        self.sheet = sheet

    def _set_print_area(self, cells):
        _count("print area")
        self.sheet.setPrintAreas((self.sheet.getCellRangeByName(cells).RangeAddress,))

    print_area = property(fset=_set_print_area)


class Range:
    max_cells_per_read = max_cells_per_write = None

    def __init__(self, sheet, cells):
        self._sheet, self.cells, self.document, self._measured = sheet, cells, sheet.book.document, False

    @property
    def _area(self):
        if not self._measured:
            _count("measure range", 7)
            self._measured = True
        return self.cells.RangeAddress

    @property
    def sheet(self):
        return self._area and self._sheet

    row = property(lambda self: self._area.StartRow + 1)
    column = property(lambda self: self._area.StartColumn + 1)
    shape = property(lambda self: (self._area.EndRow - self.row + 2, self._area.EndColumn - self.column + 2))

    def __len__(self):
        _count("range size")
        if (size := self.cells.Rows.Count * self.cells.Columns.Count) >= 2**31:
            raise ComError("Overflow")
        return size

    @property
    def api(self):
        return _RangeApi(self)

    def _format(self, cells):
        return self.document.NumberFormats.getByKey(cells.NumberFormat)

    def _read(self, exact):
        _count("read")
        rows = [list(row) for row in self.cells.getDataArray()]
        for top, row in enumerate(rows):
            for left, value in enumerate(row):
                if not isinstance(value, str):
                    row[left] = self._as_com_gives(self.cells.getCellByPosition(left, top), value, exact)
        return rows[0][0] if len(rows) == len(rows[0]) == 1 else tuple(map(tuple, rows))

    def _as_com_gives(self, cell, value, exact):
        if value is None:
            return _ERROR_CODES.get(cell.getError(), -2146826243)
        kind = self._format(cell).Type
        if kind & _LOGICAL:
            return bool(value)
        if kind & _CURRENCY and not exact:
            return round(Decimal(value), 4)
        return datetime.datetime(1899, 12, 30) + datetime.timedelta(value) if kind & _DATE and not exact else value

    @property
    def raw_value(self):
        return self._read(exact=False)

    @raw_value.setter
    def raw_value(self, rows):
        _count("write")
        if self._sheet.sheet.isProtected():
            raise RuntimeError("The sheet is protected")
        rows = rows if isinstance(rows, list) else [[rows]]
        if self.cells.queryVisibleCells().RangeAddresses != (self.cells.RangeAddress,):
            raise ComError("Excel would scramble a block that has filtered rows")
        self.cells.setDataArray(tuple(tuple(map(_constant, row)) for row in rows))
        parser = self.document.createInstance("com.sun.star.sheet.FormulaParser")
        mapper = self.document.createInstance("com.sun.star.sheet.FormulaOpCodeMapper")
        parser.CompileEnglish, parser.FormulaConvention = True, _OOXML_REFERENCES
        parser.OpCodeMap = mapper.getAvailableMappings(_OOXML_FUNCTIONS, 0x7FFFFFFF)
        for top, row in enumerate(rows):
            for left, value in enumerate(row):
                if isinstance(value, str) and value.startswith("="):
                    cell = self.cells.getCellByPosition(left, top)
                    if len(value) > _LONGEST_FORMULA or self._format(cell).FormatString == "@":
                        raise ComError(f"Excel would not take this as a formula: {value}")
                    cell.setTokens(parser.parseFormula(value[1:], cell.CellAddress))

    @property
    def number_format(self):
        _count("format")
        found = {self._format(each).FormatString for each in _each(self.cells.getCellFormatRanges())}
        return found.pop() if len(found) == 1 else None


def _paste(source, target):
    """A sheet that holds only formats, over another. LibreOffice cannot paste between documents without a screen."""
    if target.sheet.isProtected():
        raise RuntimeError("The sheet is protected")
    assert not source.sheet.queryContentCells(_VALUES_AND_FORMULAS).Count
    target.sheet.clearContents(_VALUES_AND_FORMULAS | _FORMATS)
    document = target.book.document
    for alike in _each(source.sheet.getUniqueCellFormatRanges()):
        cells = document.createInstance("com.sun.star.sheet.SheetCellRanges")
        areas = alike.RangeAddresses
        for area in areas:
            area.Sheet = target.sheet.RangeAddress.Sheet
        cells.addRangeAddresses(areas, False)
        cells.setPropertyValues(_LOOK, alike.getPropertyValues(_LOOK))
        cells.NumberFormat = format_key(
            document, source.book.document.NumberFormats.getByKey(alike.NumberFormat).FormatString
        )
    for column in range(30):
        target.sheet.Columns.getByIndex(column).Width = source.sheet.Columns.getByIndex(column).Width
    for row in range(30):
        target.sheet.Rows.getByIndex(row).Height = source.sheet.Rows.getByIndex(row).Height


def format_key(document, text):
    english = uno.createUnoStruct("com.sun.star.lang.Locale", "en", "US", "")
    key = document.NumberFormats.queryKey(text, english, False)
    return key if key >= 0 else document.NumberFormats.addNew(text, english)


def _constant(value):
    if type(value) not in (str, float, int, bool):
        raise TypeError(f"Objects of type {type(value)} can not be converted to a COM VARIANT")
    if not isinstance(value, str):
        return float(value)
    if value.startswith("'"):
        return value[1:]
    try:
        return float(value)
    except ValueError:
        return "" if value.startswith("=") else value


class Charts:
    def __init__(self, sheet):
        self.sheet = sheet.sheet

    def _all(self):
        return [Chart(self.sheet, shape) for shape in _each(self.sheet.DrawPage) if hasattr(shape, "PersistName")]

    def __iter__(self):
        for chart in self._all():
            _count("chart", 2)
            yield chart

    def __call__(self, name):
        _count("chart", 2)
        return next(chart for chart in self._all() if chart.shape.Name == name)

    def add(self, left, top, width, height, chart_type, **_):
        _count("add chart", 3)
        box = [round(points * _HUNDREDTHS_MM_PER_POINT) for points in (left, top, width, height)]
        name = f"Added {datetime.datetime.now().timestamp()}"
        self.sheet.Charts.addNewByName(
            name,
            uno.createUnoStruct("com.sun.star.awt.Rectangle", *box),
            (self.sheet.getCellRangeByName("B7:C8").RangeAddress,),
            True,
            True,
        )
        chart = next(each for each in self._all() if each.shape.PersistName == name)
        drawing, kind = chart.table_chart.EmbeddedObject, chart_type.split("_")[0]
        drawing.Diagram = drawing.createInstance(f"com.sun.star.chart.{_DIAGRAMS[kind]}Diagram")
        drawing.Diagram.Stacked = "stacked" in chart_type
        if kind == "bar":
            drawing.Diagram.Vertical = True
        return chart


class Chart:
    def __init__(self, sheet, shape):
        self.sheet, self.shape = sheet, shape
        self.table_chart = sheet.Charts.getByName(shape.PersistName)
        self.legend, self.category_axis = _Part(self), _Part(self)

    @property
    def name(self):
        _count("chart name")
        return self.shape.Name

    @name.setter
    def name(self, value):
        _count("chart name")
        self.shape.Name = value

    def set_source_data(self, cells, plot_by):
        _count("chart data")
        assert plot_by == "columns"
        drawing = self.table_chart.EmbeddedObject
        is_scatter = drawing.Diagram.DiagramType.endswith("XYDiagram")
        layout = properties(
            CellRangeRepresentation=cells.cells.AbsoluteName,
            DataRowSource=uno.Enum("com.sun.star.chart.ChartDataRowSource", "COLUMNS"),
            FirstCellAsLabel=True,
            HasCategories=not is_scatter,
        )
        drawing.getFirstDiagram().setDiagramData(drawing.getDataProvider().createDataSource(layout), layout)

    def _set_top(self, points):
        _count("chart top")
        position = self.shape.Position
        position.Y = round(points * _HUNDREDTHS_MM_PER_POINT)
        self.shape.Position = position

    def _set_title(self, text):
        _count("chart title", 3)
        self.table_chart.EmbeddedObject.HasMainTitle = True
        self.table_chart.EmbeddedObject.Title.String = text

    top, title = property(fset=_set_top), property(fset=_set_title)

    def delete(self):
        _count("delete chart")
        self.sheet.Charts.removeByName(self.shape.PersistName)


class _Part:
    """A chart's legend, or its category axis."""

    def __init__(self, chart):
        self.chart = chart

    def _set_visible(self, value):
        _count("chart legend")
        self.chart.table_chart.EmbeddedObject.HasLegend = value

    def set(self, title, **_):
        _count("axis title", 5)
        diagram = self.chart.table_chart.EmbeddedObject.Diagram
        diagram.HasXAxisTitle = True
        diagram.XAxisTitle.String = title

    visible = property(fset=_set_visible)
