"""Times linear full years beside PyPSA with HiGHS: python -m tests.benchmarks.linear_against_pypsa FILE ...

Each workbook may have sized units with no minimum load, stores, and a charge on the year's peak import. Both times
are of building and solving alone. PyPSA is given both of HiGHS's methods side by side, and the first to end counts.
"""

import logging
import multiprocessing
import os
import sys
import time
from pathlib import Path

from ecs_core.runs.kinds import run_of
from tests.benchmarks.timing import timed_ecs


def plain_study(path):
    """The workbook as plain numbers in MW, MWh and money a year."""
    # Imported here to keep OR-Tools out of the PyPSA processes: it bundles a HiGHS that can clash with highspy's.
    import numpy as np

    import ecs_core
    from ecs_core.case.markets import Price
    from ecs_core.case.technologies import Carrier
    from ecs_core.preprocess.period import Task
    from ecs_core.workings.workings import Workings

    workings = Workings(run_of(ecs_core.load(path)._case, Task.DESIGN).prepared()[0])
    steps, settings = workings.steps, workings.case.settings

    def series(term):
        return np.broadcast_to(term.value, steps.rows).astype(float)

    def owning(fleet, item):
        charge = float(fleet.charge_factor[item.row]) * (1 + float(fleet.number("charge_share")[item.row]))
        return {"cost": charge * float(fleet.capital_per_size[item.row]), "most": fleet.size_limit(item)}

    def unit(item):
        mode = next(iter(workings.modes.of(item).values()))
        takes = {carrier: series(line.slope) for carrier, line in mode.takes.items()}
        running = takes.get(Carrier.FUEL, 0.0) * float(workings.fuel_price[item.row]) + np.zeros(steps.rows)
        return {
            **owning(workings.units, item),
            "bus": str(item.record.technology.makes),
            "available": series(mode.most),
            "running_cost": running + float(workings.units.number("variable_maintenance")[item.row]),
            "power": takes.get(Carrier.POWER, np.zeros(steps.rows)),
        }

    def store(each):
        record = each.store.record
        return {
            **owning(workings.stores, each.store),
            "bus": str(record.carrier),
            "loss": 1 - float(each.retained),
            "flow_h": float(each.flow_h),
            "round_trip": record.round_trip,
            "duration_h": record.duration_h,
        }

    return {
        "buses": (str(Carrier.HEAT), str(Carrier.POWER)),
        "demands": [series(steps.demand[carrier]) for carrier in (Carrier.HEAT, Carrier.POWER)],
        "prices": [series(steps.series(price)) for price in (Price.IMPORT, Price.EXPORT)],
        "peak_charge": settings.peak_import_charge or 0.0,
        "units": {item.name: unit(item) for item in workings.units.items if item.most},
        "stores": {each.store.name: store(each) for each in workings.storages if each.store.most},
    }


def network_of(study):
    import pandas as pd
    import pypsa

    network, (_, power) = pypsa.Network(), study["buses"]
    network.set_snapshots(range(len(study["demands"][0])))

    def hourly(values):
        return pd.Series(values, network.snapshots)

    network.add("Bus", [*study["buses"], "source"])
    for bus, demand in zip(study["buses"], study["demands"], strict=True):
        network.add("Load", f"{bus} demand", bus=bus, p_set=hourly(demand))
    buy, sell = map(hourly, study["prices"])
    network.add(
        "Generator", "import", bus=power, marginal_cost=buy, p_nom_extendable=True, capital_cost=study["peak_charge"]
    )
    network.add("Generator", "export", bus=power, marginal_cost=sell, p_min_pu=-1, p_max_pu=0, p_nom=1000)
    network.add("Generator", "source", bus="source", p_nom=1000)
    for name, unit in study["units"].items():
        shared = {"marginal_cost": hourly(unit["running_cost"]), "p_max_pu": hourly(unit["available"])}
        shared |= {"capital_cost": unit["cost"], "p_nom_extendable": True, "p_nom_max": unit["most"]}
        if unit["power"].any():
            # A link's flow is its heat, so that sizes and costs are for each MW of heat whatever the COP.
            flows = {"bus0": "source", "bus1": unit["bus"], "bus2": power, "efficiency2": hourly(-unit["power"])}
            network.add("Link", name, **flows, **shared)
        else:
            network.add("Generator", name, bus=unit["bus"], **shared)
    for name, store in study["stores"].items():
        shared = {"bus": store["bus"], "standing_loss": store["loss"]}
        if hours := store["duration_h"]:
            sizing = {"capital_cost": store["cost"] * hours, "p_nom_max": store["most"] / hours, "max_hours": hours}
            shared |= {"efficiency_store": store["round_trip"] * store["flow_h"], "cyclic_state_of_charge": True}
            network.add("StorageUnit", name, p_nom_extendable=True, **sizing, **shared)
        else:
            sizing = {"capital_cost": store["cost"], "e_nom_max": store["most"]}
            network.add("Store", name, e_nom_extendable=True, e_cyclic=True, **sizing, **shared)
    return network


def solve_in_pypsa(study, method, answers):
    import pypsa  # noqa: F401  (imported before the clock starts)

    logging.disable(logging.WARNING)
    # HiGHS prints its banner on standard output, which would break the table.
    os.dup2(2, 1)
    started = time.perf_counter()
    model = network_of(study).optimize.create_model(include_objective_constant=False)
    model.solve(solver_name="highs", io_api="direct", threads=1, output_flag=False, solver=method)
    answers.put((time.perf_counter() - started, model.solver_model.getInfo().objective_function_value, method))


def main(paths):
    # Spawned, because a fork would inherit OR-Tools.
    context = multiprocessing.get_context("spawn")
    print("| workbook | our cost | our seconds | PyPSA's cost | its seconds | its method | times as fast |")
    for path in map(Path, paths):
        ours, study, answers = timed_ecs("design", path.resolve()).answer, plain_study(path), context.Queue()
        racers = [context.Process(target=solve_in_pypsa, args=(study, each, answers)) for each in ("simplex", "ipm")]
        for racer in racers:
            racer.start()
        seconds, cost, method = answers.get()
        for racer in racers:
            racer.terminate()
        our_row = f"{ours['annual']['total_cost']:,.0f} | {ours['seconds']:.1f}"
        ratio = seconds / ours["seconds"]
        print(f"| {path.stem} | {our_row} | {cost:,.0f} | {seconds:.1f} | {method} | {ratio:.1f} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
