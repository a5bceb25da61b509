"""Times the `hourly` example beside PyPSA with HiGHS: python -m tests.benchmarks.against_pypsa [--fractions]

PyPSA gets the same plant, costs and series, but no minimum loads or run times, and engines that keep their full-load
efficiencies at any load. Our time is the whole process, workbook included; PyPSA's is only its build and solve.
"""

import argparse
import logging
import multiprocessing
import os
import time
from concurrent.futures import ProcessPoolExecutor, as_completed
from importlib.metadata import version

from ecs_core.runs.kinds import run_of
from tests.benchmarks.timing import timed_ecs

LIMIT_S = 600.0


def plain_study(hours):
    """The example as plain numbers in MW, MWh and money a year. A study cut short stands for the whole year."""
    # Imported here to keep OR-Tools out of the PyPSA processes: it bundles a HiGHS that can clash with highspy's.
    import numpy as np

    import ecs_core
    from ecs_core.case.markets import Price
    from ecs_core.case.technologies import Carrier
    from ecs_core.preprocess.period import Task
    from ecs_core.workings.workings import Workings

    workings = Workings(run_of(ecs_core.load_example("hourly")._case, Task.DESIGN).prepared()[0])
    steps, units, stores = workings.steps, workings.units, workings.stores

    def series(term):
        return np.broadcast_to(term.value, steps.rows)[:hours].astype(float)

    def sizing(fleet, item, size_of_one):
        def own(column):
            return float(column[item.row])

        charge = own(fleet.charge_factor) * (1 + own(fleet.number("charge_share")))
        if item.record.is_sized:
            return {"cost": charge * own(fleet.capital_per_size), "most": fleet.size_limit(item), "module": 0.0}
        capital = own(fleet.capital_each) + own(fleet.capital_per_size) * own(fleet.rating)
        each = charge * capital + own(fleet.fixed_maintenance)
        return {"cost": each / size_of_one, "most": item.most * size_of_one, "module": size_of_one}

    plant = {}
    for item in (item for item in units.items if item.most):
        mode = next(iter(workings.modes.of(item).values()))
        heat_mw, technology = float(mode.most), item.record.technology
        fuel, power = (series(mode.at_full_load(carrier)) / heat_mw for carrier in (Carrier.FUEL, Carrier.POWER))
        unit = {
            **sizing(units, item, heat_mw),
            "running_cost": fuel[0] * float(workings.fuel_price[item.row]) - float(units.number("incentive")[item.row]),
            "power": -power if technology.takes is Carrier.POWER else power,
        }
        # Without minimum loads, several copies of a sized boiler are one large one.
        if plant.setdefault(item.record.name, unit) is not unit:
            plant[item.record.name]["most"] += unit["most"]
    heat = series(steps.demand[Carrier.HEAT])
    return {
        "heat": heat,
        "power": series(steps.demand[Carrier.POWER]),
        "weight": float(steps.year_h) / len(heat),
        "import_price": series(steps.series(Price.IMPORT)),
        "export_price": series(steps.series(Price.EXPORT)),
        "units": plant,
        "stores": {
            each.store.name: {**sizing(stores, each.store, None), "loss": 1 - float(each.retained)}
            for each in workings.storages
            if each.store.most
        },
    }


def network_of(study, whole_engines):
    import pandas as pd
    import pypsa

    network = pypsa.Network()
    network.set_snapshots(range(len(study["heat"])))
    network.snapshot_weightings["objective"] = study["weight"]

    def hourly(values):
        return pd.Series(values, network.snapshots)

    network.add("Bus", ["heat", "power"])
    for carrier in ("heat", "power"):
        network.add("Load", f"{carrier} demand", bus=carrier, p_set=hourly(study[carrier]))
    grid = {"bus": "power", "p_nom": 1000}
    network.add("Generator", "import", marginal_cost=hourly(study["import_price"]), **grid)
    network.add("Generator", "export", marginal_cost=hourly(study["export_price"]), p_min_pu=-1, p_max_pu=0, **grid)
    # A link's flow is its heat, so that sizes and costs are for each MW of heat whatever the COP. Fuel is in its cost.
    network.add("Bus", "source")
    network.add("Generator", "source", bus="source", p_nom=1000)
    for name, unit in study["units"].items():
        network.add(
            "Link",
            name,
            bus0="source",
            bus1="heat",
            bus2="power",
            efficiency2=hourly(unit["power"]),
            marginal_cost=unit["running_cost"],
            capital_cost=unit["cost"],
            p_nom_extendable=True,
            p_nom_max=unit["most"],
            p_nom_mod=unit["module"] if whole_engines else 0.0,
        )
    for name, store in study["stores"].items():
        network.add(
            "Store",
            name,
            bus="heat",
            capital_cost=store["cost"],
            e_nom_extendable=True,
            e_nom_max=store["most"],
            standing_loss=store["loss"],
            e_initial=0.0,
        )
    return network


def pypsa_row(study, whole_engines):
    import highspy
    import pypsa  # noqa: F401  (imported before the clock starts)

    logging.disable(logging.WARNING)
    # HiGHS prints its banner on standard output, which would break the table.
    os.dup2(2, 1)
    started = time.perf_counter()
    model = network_of(study, whole_engines).optimize.create_model(include_objective_constant=False)
    # The LP runs to its end, since its time is the figure that we compare with.
    limit = {"time_limit": LIMIT_S} if whole_engines else {}
    _, status = model.solve(solver_name="highs", io_api="direct", threads=1, output_flag=False, **limit)
    seconds = time.perf_counter() - started
    info = model.solver_model.getInfo()
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    if whole_engines:
        status = f"{status}, bound {info.mip_dual_bound:,.0f}"
    problem = f"PyPSA: {'whole engines' if whole_engines else 'fractions of engines'}, no minimum loads or run times"
    return row(problem, seconds, info.objective_function_value if found else None, status)


def our_row():
    run = timed_ecs("design", "--example", "hourly")
    answer = run.answer
    status = answer.get("message", answer["status"])
    if answer.get("gap") is not None:
        status += f", gap {answer['gap']:.2%}, bound {answer['bound']:,.0f}"
    cost = answer.get("annual", {}).get("total_cost")
    return row("ECS Tool: whole engines, minimum loads and run times", run.seconds, cost, status)


def row(problem, seconds, cost, status):
    return f"| {problem} | {seconds:.1f} | {'none found' if cost is None else f'{cost:,.0f}'} | {status} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, metavar="N", help="a smoke test: PyPSA alone, on the first N days")
    parser.add_argument("--fractions", action="store_true", help="leave out the ten minutes with whole engines")
    given = parser.parse_args()
    days, problems = given.days, (False,) if given.fractions else (False, True)
    if days is not None and days < 1:
        parser.error("--days must be at least 1")
    print(", ".join(f"{name} {version(name)}" for name in ("pypsa", "linopy", "highspy")))
    study = plain_study(days and 24 * days)
    print("\n| problem | seconds | total cost a year | status |\n| --- | --- | --- | --- |", flush=True)
    if not days:
        print(our_row(), flush=True)
    # Spawned, because a fork would inherit OR-Tools.
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for done in as_completed([pool.submit(pypsa_row, study, whole) for whole in problems]):
            print(done.result(), flush=True)


if __name__ == "__main__":
    main()
