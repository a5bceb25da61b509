"""Small studies for tests, typed as a user would type them and read by the real reader.

Keys are the labels of the sheets and values are in the sheets' usual units. Unless a test says otherwise there is
one fuel, Gas, at 20 a MWh and 200 kg of CO2 a MWh, and capital is paid for in one year, without interest. Their figures
are odd, so every question about them is confirmed.
"""

import datetime

import ecs_core
from ecs_core.cells.grid import Book, Grid
from ecs_core.sheets.reading.study import read_study

GAS = {"Name": "Gas", "Fuel unit": "MWh", "Price": 20, "CO2": 200}
BOILER = {"Name": "Boiler", "Technology": "Boiler", "Fuel": "Gas", "Heat efficiency": 100, "Minimum load": 0}


def grid(name, rows):
    def cell(value):
        return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else value

    return Grid(name, [[cell(value) for value in row] for row in rows])


def table(name, records):
    header = list(dict.fromkeys(label for record in records for label in record))
    return grid(name, [header, *([record.get(label) for label in header] for record in records)])


def bands(series, hours=None, days=None):
    """`series` maps a table's title, such as "Heat demand, kW", to a value for each band; with several seasons, to a
    list of those. `days` maps each season to its days. Bands are of equal length unless `hours` is given."""
    days = days or {"Year": 365}
    rows = []
    for title, values in series.items():
        seasons = values if isinstance(values[0], list) else [values] * len(days)
        lengths = hours or [24 / len(seasons[0])] * len(seasons[0])
        edges = [round(60 * sum(lengths[:band])) for band in range(len(lengths) + 1)]
        clock = [f"{minutes // 60:02}:{minutes % 60:02}" for minutes in edges]
        rows += [[title], ["all days", "hours", *days]]
        for band, length in enumerate(lengths):
            rows.append([f"{clock[band]}-{clock[band + 1]}", length, *(season[band] for season in seasons)])
        rows += [["Days", None, *days.values()], []]
    return grid("Demand", rows)


def dated(series, step_minutes=60, start="2025-01-06"):
    """A Series sheet, by default from midnight on a Monday. `series` maps each header to its values."""
    first = datetime.datetime.fromisoformat(start)
    rows = enumerate(zip(*series.values(), strict=True))
    stamped = (
        [f"{first + datetime.timedelta(minutes=step_minutes * step):%Y-%m-%d %H:%M}", *row] for step, row in rows
    )
    return grid("Series", [["Time", *series], *stamped])


def book(demand, units, *, settings=None, fuels=(GAS,), prices=None, **sheets):
    """`prices` maps a tariff, such as "Import price", to one flat price. Other sheets go by name: stores=[...]."""
    settings = {"Format version": 4, "Equipment life": 1, "Target gap": 0, **(settings or {})}
    settings.setdefault("Capital charge", "Straight line")
    flat = [{"Tariff": tariff, "Price": price} for tariff, price in (prices or {}).items()]
    tables = {"Supply library": units, "Fuels": fuels, "Tariffs": [*flat, *sheets.pop("tariffs", ())]}
    tables |= {name.capitalize(): records for name, records in sheets.items()}
    tables |= {name: _with_capital(tables[name]) for name in ("Supply library", "Stores") if tables.get(name)}
    grids = [grid("Settings", [["Setting", "Value"], *map(list, settings.items())]), demand]
    grids += [table(name, records) for name, records in tables.items() if records]
    return Book("test", grids, [each.name for each in grids])


def _with_capital(plant):
    """Plant that says nothing of its capital cost is free, and a last column says so."""
    header = dict.fromkeys(label for each in plant for label in each)
    if any(label.startswith("Capital cost") for label in header):
        return plant
    return [{**header, **each, "Capital cost": 0} for each in plant]


def case(demand, units, *, scenario=None, **others):
    return ecs_core.Case(read_study(book(demand, units, **others), scenario))


def design(demand, units, **others):
    return _checked(ecs_core.design(case(demand, units, **others), confirm=True))


def simulate(demand, units, **others):
    return _checked(ecs_core.simulate(case(demand, units, **others), confirm=True))


def _checked(result):
    assert result.checks_passed, result._accounts.checks.failed
    return result


def counts(result):
    return {item["name"]: item["count"] for item in result.to_dict()["plant"]}


def sizes(result):
    """MW for units and MWh for stores."""
    return {item["name"]: item["size"] for item in result.to_dict()["plant"]}


def column(result, group, header):
    """A column of the Schedule sheet, as in column(result, "Boiler", "Heat [MW]")."""
    return result.schedule[group, header].tolist()
