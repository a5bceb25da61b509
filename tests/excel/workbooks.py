"""Workbooks with buttons, and ways to look at them once they are open."""

import numpy as np

from ecs_core.sheets.reading.study import read_study
from ecs_core.sheets.templates import example_book
from ecs_core.sheets.writing.macros import macro_workbook_bytes
from tests.excel.uno_charts import series_of
from tests.support import studies

TOTAL_COST, HEADLINE, MASTER, FRESHNESS = "B7", "A2", "A3", "F3"


def harrogate(path):
    path.write_bytes(macro_workbook_bytes(read_study(example_book("harrogate"))))
    return path


def endless_study():
    """A first plant is quick to find, and a proof with no gap at all would take hours."""
    random = np.random.default_rng(1)
    days = {f"Day {number}": 182.5 for number in range(2)}
    series = {
        "Heat demand, kW": random.uniform(300, 4000, (2, 30)).round().tolist(),
        "Export price, GBP/MWh": random.uniform(20, 110, (2, 30)).round().tolist(),
    }
    engine = {"Technology": "Gas engine", "Fuel": "Gas", "Minimum load": 90, "Minimum run": 4, "Start cost": 9}
    units = [
        {
            **engine,
            "Name": f"Engine {kw}",
            "Rating": kw,
            "Capital cost": "90 GBP/kW",
            "Heat efficiency": 45,
            "Power efficiency": 40,
        }
        for kw in range(310, 900, 70)
    ]
    store = {"Name": "Store", "Greatest size": 900, "Capital cost": 2, "Round-trip efficiency": 90}
    boiler = {**studies.BOILER, "Capital cost": 9}
    return studies.book(
        studies.bands(series, days=days), [*units, boiler], stores=[store], settings={"Time limit": 3000}
    )


def endless(path):
    path.write_bytes(macro_workbook_bytes(read_study(endless_study())))
    return path


def cell(document, sheet, address):
    return document.Sheets.getByName(sheet).getCellRangeByName(address)


def summary(document, address):
    return cell(document, "Summary", address)


def status(document):
    return cell(document, "Start", "ecs_status").String


def choose_scenario(document, name):
    cell(document, "Settings", "ecs_scenario").String = name


def contents(document, name):
    """Each filled cell of a sheet, as (formula, value)."""
    cursor = document.Sheets.getByName(name).createCursor()
    cursor.gotoEndOfUsedArea(True)
    rows = zip(cursor.getFormulaArray(), cursor.getDataArray(), strict=True)
    cells = {(r, c): pair for r, row in enumerate(rows) for c, pair in enumerate(zip(*row, strict=True))}
    return {place: pair for place, pair in cells.items() if pair != ("", "")}


def look(document, sheet, address):
    found = cell(document, sheet, address)
    return found.String, found.CellBackColor, found.CharWeight


def drawings(document, sheet):
    """The charts of a sheet, by title."""
    return {
        chart.EmbeddedObject.Title.String: chart.EmbeddedObject for chart in document.Sheets.getByName(sheet).Charts
    }


def charts(document, sheet="Summary"):
    """The ranges of each chart's series, by its title."""
    return {title: series_of(drawing) for title, drawing in drawings(document, sheet).items()}


def settings_are_restored(document):
    return document.isAutomaticCalculationEnabled() and not document.hasControllersLocked()
