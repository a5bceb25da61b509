"""Plant with round figures, so that each answer can be worked out on paper.

A study has 100 days, or 2,400 h. Heat from BOILER costs 20 a MWh and gives off 0.2 t. An ENGINE at full load burns
2.5 MW (50 an hour, 0.5 t) and makes 1 MW each of heat and power, so its heat costs 50 less the worth of its power.
"""

import pytest

from tests.support.studies import BOILER, bands, dated

ENGINE = {
    **{"Name": "Engine", "Technology": "Gas engine", "Fuel": "Gas", "Rating": 1000},
    **{"Heat efficiency": 40, "Power efficiency": 40},
}
RATED_BOILER = {**BOILER, "Rating": 1000}
INSTALLED_BOILER = {**BOILER, "Rating": 10_000, "Installed": 1}
WASTE_HEAT = {"Name": "Waste", "Technology": "Waste heat", "Rating": 1000, "At most": 1}
WOOD = {"Name": "Wood", "Fuel unit": "MWh", "Price": 30, "CO2": 0}
WOOD_BOILER = {**BOILER, "Name": "Wood boiler", "Technology": "Biomass boiler", "Fuel": "Wood"}
# An engine's heat then costs -10 a MWh.
GOOD_EXPORT = {"Export price": 60}


def day(heat_mw, hours=None, **others):
    """A day that occurs 100 times. `others` are further tables, named as in _TITLES."""
    tables = {_TITLES[name]: values for name, values in {"heat_mw": heat_mw, **others}.items()}
    return bands(tables, hours, {"Year": 100})


def series(heat_mw, step_minutes=60, **others):
    """A dated series from midnight, which is scaled up to a year."""
    return dated({_TITLES[name]: values for name, values in {"heat_mw": heat_mw, **others}.items()}, step_minutes)


_TITLES = {
    "heat_mw": "Heat demand, MW",
    "power_mw": "Power demand, MW",
    "buy": "Import price, GBP/MWh",
    "sell": "Export price, GBP/MWh",
    "supply": "Supply, %",
    "cooling_mw": "Cooling demand, MW",
    "customers_mw": "Customer power demand, MW",
    "background_mw": "Background load, MW",
    "grid_carbon": "Grid carbon, kg/kWh",
    "cop": "Heat pump COP",
    "river": "River",
    "air": "Air, °C",
    "air_temperature": "Air temperature, °C",
}


def near(expected):
    return pytest.approx(expected, rel=1e-6, abs=1e-6)


def total(result):
    return result.annual["total_cost"]


def costs(result):
    """The accounts that are not empty."""
    return {account: cost for account, cost in result.costs.itertuples(index=False) if abs(cost) > 1e-6}


def replacements(result):
    return {item["name"]: item["replacements"] for item in result.to_dict()["plant"]}


def points(fuel, power, heat):
    """Load points from 100% down. Fuel is in MW, and power and heat in kW."""
    flows = {"Fuel": fuel, "Power": power, "Heat": heat}
    return {f"{flow} at {load}%": at for flow in flows for load, at in zip((100, 75, 50), flows[flow], strict=False)}


def chp(fuel, power, heat, technology="Gas engine"):
    return {"Name": "Engine", "Technology": technology, "Fuel": "Gas", "Rating": power[0], **points(fuel, power, heat)}
