"""The test engine's charts, which guess what their data means as Excel's do."""

import uuid

from tests.excel.modes import MODE, Api, ComError, count
from tests.support.running_office import properties, uno

_HUNDREDTHS_MM_PER_POINT = 2540 / 72
_DIAGRAMS = {"column": "Bar", "bar": "Bar", "area": "Area", "line": "Line", "xy": "XY"}


def each(enumerable):
    return [enumerable.getByIndex(index) for index in range(enumerable.Count)]


def drawn_series(drawing):
    (system,) = drawing.getFirstDiagram().CoordinateSystems
    return [series for kind in system.ChartTypes for series in kind.DataSeries]


def series_of(drawing):
    """Each series of a chart, as the ranges of its name, its categories or x values, and its values."""
    (system,) = drawing.getFirstDiagram().CoordinateSystems
    categories = system.getAxisByDimension(0, 0).ScaleData.Categories
    found = []
    for series in drawn_series(drawing):
        roles = {data.Values.Role: data for data in series.DataSequences}
        values, across = roles["values-y"], roles.get("values-x") or categories
        parts = (values.Label, across and across.Values, values.Values)
        found.append(tuple(part.SourceRangeRepresentation if part else "" for part in parts))
    return found


class Charts:
    def __init__(self, sheet):
        self.sheet = sheet.sheet

    def _all(self):
        return [Chart(self.sheet, shape) for shape in each(self.sheet.DrawPage) if hasattr(shape, "PersistName")]

    def __iter__(self):
        for chart in self._all():
            count("chart", 2)
            yield chart

    def __len__(self):
        return len(self._all())

    def __call__(self, name):
        try:
            count("chart", 2)
        except ComError:
            # xlwings does the same.
            raise KeyError(name)  # noqa: B904
        charts = self._all()
        return charts[name - 1] if isinstance(name, int) else next(each for each in charts if each.shape.Name == name)

    def add(self, left, top, width, height, chart_type, **_):
        count("add chart", 2)
        box = [round(points * _HUNDREDTHS_MM_PER_POINT) for points in (left, top, width, height)]
        name = uuid.uuid4().hex
        self.sheet.Charts.addNewByName(
            name,
            uno.createUnoStruct("com.sun.star.awt.Rectangle", *box),
            (self.sheet.getCellRangeByName("B7:C8").RangeAddress,),
            True,
            True,
        )
        chart = next(each for each in self._all() if each.shape.PersistName == name)
        chart.shape.Name = MODE.language.chart
        if chart_type:
            chart.chart_type = chart_type
        return chart


class Chart:
    def __init__(self, sheet, shape):
        self.sheet, self.shape = sheet, shape
        self.drawing = sheet.Charts.getByName(shape.PersistName).EmbeddedObject
        self.legend, self.category_axis = _Legend(self.drawing), _CategoryAxis(self.drawing)
        self.api = (None, _ChartApi(self.drawing))

    @property
    def name(self):
        count("chart name")
        return self.shape.Name

    @name.setter
    def name(self, value):
        count("chart name")
        self.shape.Name = value

    def _set_type(self, chart_type):
        count("chart type")
        kind = chart_type.split("_")[0]
        self.drawing.Diagram = self.drawing.createInstance(f"com.sun.star.chart.{_DIAGRAMS[kind]}Diagram")
        self.drawing.Diagram.Stacked = "stacked" in chart_type
        if kind == "bar":
            self.drawing.Diagram.Vertical = True

    def set_source_data(self, source, plot_by):
        """Under a header, a first column of numbers is one more series, unless the chart is a scatter chart."""
        count("chart data")
        assert plot_by == "columns"
        corner, *first_column = (row[0] for row in source.cells.getDataArray())
        is_text = any(isinstance(value, str) and value for value in first_column)
        is_scatter = self.drawing.Diagram.DiagramType.endswith("XYDiagram")
        layout = properties(
            CellRangeRepresentation=source.cells.AbsoluteName,
            DataRowSource=uno.Enum("com.sun.star.chart.ChartDataRowSource", "COLUMNS"),
            FirstCellAsLabel=True,
            HasCategories=not is_scatter and (is_text or corner == ""),
        )
        self.drawing.getFirstDiagram().setDiagramData(self.drawing.getDataProvider().createDataSource(layout), layout)

    def set_x_axis_values(self, source):
        count("chart categories", 2 + 2 * len(series_of(self.drawing)))
        layout = properties(
            CellRangeRepresentation=source.cells.AbsoluteName,
            DataRowSource=uno.Enum("com.sun.star.chart.ChartDataRowSource", "COLUMNS"),
            FirstCellAsLabel=False,
        )
        (categories,) = self.drawing.getDataProvider().createDataSource(layout).DataSequences
        categories.Values.Role = "categories"
        axis = self.drawing.getFirstDiagram().CoordinateSystems[0].getAxisByDimension(0, 0)
        scale = axis.ScaleData
        scale.Categories = categories
        axis.ScaleData = scale

    @property
    def series(self):
        count("chart series")
        return [
            _Series(ranges, drawn)
            for ranges, drawn in zip(series_of(self.drawing), drawn_series(self.drawing), strict=True)
        ]

    def _set_top(self, points):
        count("chart top")
        position = self.shape.Position
        position.Y = round(points * _HUNDREDTHS_MM_PER_POINT)
        self.shape.Position = position

    top, chart_type = property(fset=_set_top), property(fset=_set_type)

    @property
    def title(self):
        count("chart title", 3)
        return self.drawing.Title.String

    @title.setter
    def title(self, text):
        count("chart title", 3)
        self.drawing.HasMainTitle = True
        self.drawing.Title.String = text

    def delete(self):
        count("delete chart")
        self.sheet.Charts.removeByName(self.shape.PersistName)


class _Series(Api):
    def set(self, chart_type, line_color, fill_color, **_):
        """A change of type is counted, and not drawn."""
        count("series type", isinstance(chart_type, str))
        count("series colour", 4)
        red, green, blue = line_color if isinstance(line_color, tuple) else fill_color
        self._drawn.Color = red << 16 | green << 8 | blue

    def __init__(self, ranges, drawn):
        self._drawn = drawn
        self.api, self.Formula = self, f"=SERIES({MODE.language.list_separator.join(ranges)})"


class _ChartApi(Api):
    def __init__(self, drawing):
        self._drawing = drawing

    def ChartGroups(self, number):
        count("chart group")
        assert number == 1
        return self

    def _set_overlap(self, percent):
        count("chart overlap")
        self._drawing.Diagram.YAxis.Overlap = percent

    Overlap = property(fset=_set_overlap)


class _Legend:
    def __init__(self, drawing):
        self._drawing = drawing

    def _set_visible(self, value):
        count("chart legend")
        self._drawing.HasLegend = value

    visible = property(fset=_set_visible)


class _CategoryAxis:
    def __init__(self, drawing):
        self._drawing = drawing

    def set(self, title, reverse_order, **_):
        count("chart axis", 5)
        diagram = self._drawing.Diagram
        if isinstance(title, str):
            diagram.HasXAxisTitle = True
            diagram.XAxisTitle.String = title
        if isinstance(reverse_order, bool):
            diagram.XAxis.ReverseDirection = reverse_order
