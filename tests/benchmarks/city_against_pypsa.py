"""Four weeks of a city, beside the same case in PyPSA: python -m tests.benchmarks.city_against_pypsa

The two share only the rows of the `city` library, the figures below and the series. Every annuity, loss and COP on
PyPSA's side is worked out here.
"""

import csv
import logging
import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

LIBRARY = Path(__file__).parents[2] / "templates" / "libraries" / "city"
HOMES, RATE, HOME_LIFE, STEP_H, STEPS = 1_000_000, 0.1, 15, 0.5, 28 * 48
HEAT_LOSS, POWER_LOSS, CARBON_PRICE, CARBON_LIMIT, GRID_CARBON = 0.19, 0.075, 76.23, 0.04, 0.1
IMPORT_PRICE, EXPORT_PRICE, GRID_MW, REINFORCEMENT_A_KW = 150, 15, 200, 300
TARGET_GAP = 0.0005
# As published, for mains of 3,200 and a connection of 5,715 at 6% over 40 years.
NETWORK_A_HOME = 352.17 + 295.63


def rows_of(name):
    def cell(text):
        return float(text) if text[0].isdigit() else text

    with (LIBRARY / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return [{key: cell(text) for key, text in row.items() if text} for row in csv.DictReader(file)]


def ours():
    import ecs_core
    from ecs_core.preprocess.made_up import made_up_city
    from tests.support import studies

    series = {header: values[75 * 48 :][:STEPS] for header, values in made_up_city(2014).items()}
    habit = 1 + 0.5 * np.sin(np.arange(STEPS) * np.pi / 12 - 2)
    series["Heat demand [MW]"] = (110 * (2 + np.maximum(15.5 - series["Air temperature [°C]"], 0)) * habit).round(1)
    settings = {
        **{"Households": HOMES, "Capital charge": "Annuity", "Discount rate": 100 * RATE, "Equipment life": HOME_LIFE},
        **{"Network losses": 100 * HEAT_LOSS, "Power network losses": 100 * POWER_LOSS},
        **{"Network mains a household": 3200, "Network connection a household": 5715},
        **{"Network cost of capital": 6, "Network finance term": 40, "Power network reinforcement": REINFORCEMENT_A_KW},
        **{"Carbon price": CARBON_PRICE, "Carbon limit on power": 1000 * CARBON_LIMIT},
        **{"Carbon method": "No export credit", "Grid carbon factor": GRID_CARBON},
        **{"Substation limit": 1000 * GRID_MW, "Target gap": 100 * TARGET_GAP},
    }
    case = studies.case(
        studies.dated({header: values.tolist() for header, values in series.items()}, 30),
        rows_of("supply-library"),
        settings=settings,
        prices={"Import price": IMPORT_PRICE, "Export price": EXPORT_PRICE},
        **{name: rows_of(name) for name in ("fuels", "stores", "heating")},
    )
    result = ecs_core.system(case, confirm=True)
    return series, result.objective, [each["share"] for each in result.to_dict()["system"]["heating"]]


def annuity(rate, years):
    return rate / (1 - (1 + rate) ** -years)


def sizing(row, prefix="p"):
    """For each MW or MWh."""
    maintenance_share = row.get("Maintenance on capital charge", 0) / 100
    charge = annuity(RATE, row.get("Life", HOME_LIFE)) * (1 + maintenance_share)
    most = row.get("Greatest size", row.get("Rating", np.inf) * row.get("At most", 1)) / 1000
    cost = 1000 * row.get("Capital cost", 0) * charge
    return {f"{prefix}_nom_extendable": True, f"{prefix}_nom_max": most, "capital_cost": cost}


def network_of(series):
    """A link's flow is its output, so that its size and costs are for each MW that it makes."""
    import pandas as pd
    import pypsa

    network, fuels = pypsa.Network(), {row["Name"]: row for row in rows_of("fuels")}
    network.set_snapshots(range(STEPS))
    network.snapshot_weightings["objective"], network.snapshot_weightings["stores"] = 8760 / STEPS, STEP_H
    air, power, wind, heat = (pd.Series(values) for values in series.values())
    network.add("Bus", ["power", "power in homes", "heat", "source"])
    network.add("Generator", "source", bus="source", p_nom=1e6)
    network.add("Load", "power", bus="power", p_set=power * (1 + POWER_LOSS))
    bought = IMPORT_PRICE + CARBON_PRICE * GRID_CARBON
    network.add("Generator", "import", bus="power", p_nom=GRID_MW, marginal_cost=bought)
    network.add("Generator", "export", bus="power", p_nom=GRID_MW, p_min_pu=-1, p_max_pu=0, marginal_cost=EXPORT_PRICE)
    cables = {"capital_cost": 1000 * REINFORCEMENT_A_KW * annuity(0.06, 40), "p_nom_extendable": True}
    network.add("Link", "cables", bus0="power", bus1="power in homes", efficiency=1 / (1 + POWER_LOSS), **cables)
    for row in rows_of("heating"):
        a_home = row.get("Capital cost", 0) * annuity(RATE, HOME_LIFE) + row.get("Maintenance", 0)
        a_home += row.get("Local power network cost", 0) * annuity(0.06, 40)
        a_home += NETWORK_A_HOME * (row["Name"] == "District heating")
        # Its size is in thousands of homes.
        draws = {"p_min_pu": -heat / (HOMES / 1000), "p_max_pu": -heat / (HOMES / 1000), "p_nom_extendable": True}
        network.add("Bus", row["Name"])
        network.add("Generator", row["Name"], bus=row["Name"], capital_cost=1000 * a_home, **draws)
    co2 = {}
    for row in rows_of("supply-library"):
        name, kind, home = row["Name"], row["Technology"], row.get("In homes with")
        link = {"bus0": "source", "bus1": home or ("power" if kind in ("Power station", "Wind") else "heat")}
        efficiency = row.get("Power efficiency", row.get("Heat efficiency", 100)) / 100
        if fuel := fuels.get(row.get("Fuel")):
            co2[name] = fuel["CO2"] / 1000 / efficiency * (1 - row.get("CO2 captured", 0) / 100)
            link["marginal_cost"] = fuel["Price"] / efficiency + CARBON_PRICE * co2[name]
            link["p_max_pu"] = row.get("Availability", 100) / 100
        elif kind == "Wind":
            link["p_max_pu"] = wind / 100
        elif kind == "Heat interface":
            link |= {"bus2": "heat", "efficiency2": -(1 + HEAT_LOSS)}
        else:
            cop = row.get("COP", efficiency) - row.get("COP lost for each °C", 0) * (7 - air)
            link |= {"bus2": "power in homes" if home else "power", "efficiency2": -1 / cop}
            link["p_max_pu"] = 1 - row.get("Output lost for each °C", 0) / 100 * (7 - air).clip(lower=0)
        network.add("Link", name, **link, **sizing(row))
    for row in rows_of("stores"):
        may_hold = pd.Series(np.where((np.arange(STEPS) % 48 == 47) & ("Empty at midnight" in row), 0.0, 1.0))
        store = {"standing_loss": row["Loss an hour"] / 100, "e_cyclic": True, "e_max_pu": may_hold}
        network.add("Store", row["Name"], bus=row.get("In homes with", "heat"), **store, **sizing(row, "e"))
    return network, co2


def theirs(series):
    logging.disable(logging.WARNING)
    network, co2 = network_of(series)
    model = network.optimize.create_model(include_objective_constant=False)

    def of(variable, name):
        return model[variable].sel(name=name, drop=True)

    homes = {row["Name"]: of("Generator-p_nom", row["Name"]) for row in rows_of("heating")}
    model.add_constraints(sum(homes.values()) == HOMES / 1000)
    for table, size in (("supply-library", "Link-p_nom"), ("stores", "Store-e_nom")):
        for row in (row for row in rows_of(table) if "In homes with" in row):
            model.add_constraints(of(size, row["Name"]) - row["Size a household"] * homes[row["In homes with"]] == 0)
    over = (GRID_CARBON - CARBON_LIMIT) * of("Generator-p", "import").sum()
    for row in rows_of("supply-library"):
        made = of("Link-p", row["Name"])
        if row["Technology"] in ("Power station", "Wind"):
            over += (co2.get(row["Name"], 0) - CARBON_LIMIT) * made.sum()
        if "Attached to" in row:
            sent_out = of("Link-p", row["Attached to"]) - made / row["COP"]
            model.add_constraints(made - row["Most heat to power"] * sent_out <= 0)
    model.add_constraints(over <= 0)
    model.solve(solver_name="highs", io_api="direct", output_flag=False)
    return model.objective.value, [float(of("Generator-p_nom", name).solution) * 1000 / HOMES for name in homes]


if __name__ == "__main__":
    # A process for each: OR-Tools bundles a HiGHS that can clash with highspy's.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        weather, *our_answer = pool.submit(ours).result()
        their_answer = pool.submit(theirs, weather).result()
    for tool, (cost, shares) in (("ECS Tool", our_answer), ("PyPSA", their_answer)):
        print(f"| {tool} | {cost:,.0f} | {', '.join(f'{share:.1%}' for share in shares)} |")
    difference = abs(our_answer[0] / their_answer[0] - 1)
    print(f"They differ by {difference:.4%}.")
    if difference > TARGET_GAP:
        sys.exit("That is more than our target gap, so the two models are not the same.")
