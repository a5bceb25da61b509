"""Reruns the trends of the `hourly` example's source: python -m tests.benchmarks.hourly_trends [SCENARIO ...]

The source is Corral Acero's Energy Centre Synthesis model, sections 5.2 to 5.7. It withholds its series, so only the
direction of each change is tested. The scenario "none" is the example as it stands.
"""

import sys
from dataclasses import dataclass

import ecs_core
from ecs_core.case.case import named
from tests.benchmarks.timing import timed_ecs

BASE = "(none)"
SCENARIOS = (BASE, "power+25", "gas-25", "second-market", "orc", "no-incentive", "least-carbon", "least-area")
COLUMNS = ("scenario", "CHP MWe", "heat pump MW", "biomass MW", "gas boiler MW", "store MWh")
COLUMNS += ("total cost", "CO2 t", "gap", "seconds")


@dataclass(frozen=True)
class Plant:
    chp: float
    heat_pump: float
    biomass: float
    gas_boiler: float
    store: float
    # Heat at full load, which the engines' electrical ratings do not give.
    chp_heat: float


def more_chp(plant, base):
    return plant.chp > base.chp


def no_heat_pump_or_biomass(plant):
    return plant.heat_pump == plant.biomass == 0


def mostly_biomass(plant):
    return plant.biomass > plant.chp_heat + plant.heat_pump + plant.gas_boiler


def boiler_and_small_store(plant, base):
    return plant.gas_boiler > 0 == plant.chp + plant.heat_pump + plant.biomass and 0 < plant.store < base.store


# The claim, its test, and the scenarios whose plants the test takes.
TRENDS = (
    ("more CHP", more_chp, ("power+25", BASE)),
    ("more CHP", more_chp, ("gas-25", BASE)),
    ("more CHP", more_chp, ("second-market", BASE)),
    ("more CHP", more_chp, ("orc", BASE)),
    ("no heat pump or biomass", no_heat_pump_or_biomass, ("no-incentive",)),
    ("mostly biomass, by heat capacity", mostly_biomass, ("least-carbon",)),
    ("only a gas boiler and a smaller store", boiler_and_small_store, ("least-area", BASE)),
)


def plant_of(answer, units):
    def size(*technologies):
        return total(lambda each, unit: each["size"] if unit and unit.technology.name in technologies else 0)

    def total(of_one):
        # Rounded so that a solver's noise is neither a unit nor a trend.
        return round(sum(each["count"] * of_one(each, unit_of(each)) for each in answer["plant"]), 3)

    def unit_of(each):
        # Copies of a sized unit are named "Biomass boiler (2)".
        return named(units, each["name"].split(" (")[0])

    return Plant(
        chp=size("Gas engine", "ORC module"),
        heat_pump=size("Heat pump"),
        biomass=size("Biomass boiler"),
        gas_boiler=size("Boiler"),
        store=total(lambda each, _: each["size"] if each["size_unit"] == "MWh" else 0),
        chp_heat=total(lambda _, unit: unit.heat_100 if unit and unit.technology.name == "Gas engine" else 0),
    )


def designed(scenario, units):
    """Prints the scenario's row, and gives its plant, or None if the design failed."""
    try:
        run = timed_ecs("design", "--example", "hourly", *([] if scenario == BASE else ["--scenario", scenario]))
    except ValueError:
        return failed(scenario, "the command ended without an answer")
    answer = run.answer
    if "plant" not in answer:
        return failed(scenario, answer.get("message") or "; ".join(each["message"] for each in answer["problems"]))
    if not answer["checks_passed"]:
        return failed(scenario, "the answer did not pass its checks")
    plant, annual = plant_of(answer, units), answer["annual"]
    sizes = (f"{size:.2f}" for size in (plant.chp, plant.heat_pump, plant.biomass, plant.gas_boiler, plant.store))
    gap = "unknown" if answer["gap"] is None else f"{answer['gap']:.2%}"
    show(scenario, *sizes, f"{annual['total_cost']:,.0f}", f"{annual['co2_t']:,.0f}", gap, f"{run.seconds:.1f}")
    return plant


def failed(scenario, message):
    show(scenario, f"failed: {' '.join(message.split())}", *[""] * (len(COLUMNS) - 2))


def show(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)


def main(*scenarios):
    units = ecs_core.load_example("hourly")._case.units
    show(*COLUMNS)
    show(*["---"] * len(COLUMNS))
    plants = {name: designed(name, units) for name in [BASE if s == "none" else s for s in scenarios] or SCENARIOS}
    print()
    for claim, holds, needed in (trend for trend in TRENDS if trend[2][0] in plants):
        if missing := [name for name in needed if not plants.get(name)]:
            verdict = f"not tested, for want of a design for {' and '.join(missing)}"
        else:
            verdict = "holds" if holds(*(plants[name] for name in needed)) else "does not hold"
        print(f"- {needed[0]}, {claim}: {verdict}")


if __name__ == "__main__":
    main(*sys.argv[1:])
