"""Designs seeded full years of made-up towns: python -m tests.benchmarks.random_years [FIRST LAST]

Each takes its plant from the library dea. If its gap is wide, it is designed again without one type that was
built. That second design should never be much cheaper.
The times are of building and solving, in one process.
"""

import csv
import random
import sys
import time

import numpy as np

import ecs_core
from ecs_core.sheets.templates import shipped
from tests.support import studies

HOURS = np.arange(8760)
FAIR_SHARE = 0.005


def library(sheet):
    with (shipped("templates") / "libraries" / "dea" / f"{sheet}.csv").open(encoding="utf-8") as file:
        rows = csv.DictReader(line for line in file if not line.startswith("#"))
        return [{label: text for label, text in row.items() if text and label != "Notes"} for row in rows]


def wander(noise, memory_h):
    kernel = np.exp(-np.arange(6 * memory_h) / memory_h)
    values = np.convolve(noise.standard_normal(len(HOURS) + len(kernel)), kernel, "valid")[: len(HOURS)]
    return values / values.std()


def year_of(rng, noise):
    winter, clock = np.cos(2 * np.pi * (HOURS / 24 - 20) / 365), 2 * np.pi * (HOURS % 24) / 24
    air_c = rng.uniform(5, 12) - rng.uniform(6, 11) * winter - 2.5 * np.cos(clock - 0.8) + 3 * wander(noise, 80)
    heat = (rng.uniform(2, 5) + np.maximum(16 - air_c, 0)) * (1 - 0.15 * np.cos(2 * clock) + 0.03 * wander(noise, 3))
    sun = np.maximum(0.1 - 0.6 * np.cos(clock) - 0.3 * winter, 0) * np.clip(0.65 + 0.25 * wander(noise, 20), 0.1, 1)
    swing = rng.uniform(10, 45)
    spot = rng.uniform(45, 110) + swing * (
        0.7 * wander(noise, 30) - 0.4 * np.cos(2 * clock) + 0.3 * wander(noise, 2) - sun
    )
    return {
        "Heat demand, MW": heat / heat.sum() * rng.choice([20e3, 40e3, 80e3, 150e3]),
        "Air temperature, °C": air_c,
        "Spot, EUR/MWh": spot,
        "Solar output, %": 100 * sun,
        "Gas price, EUR/MWh": rng.uniform(30, 65) * (1 + 0.15 * winter),
    }


def random_year(seed):
    """The arguments of `studies.case`."""
    rng = random.Random(seed)
    series = year_of(rng, np.random.default_rng(seed))
    peak_kw, heat_mwh = 1000 * series["Heat demand, MW"].max(), series["Heat demand, MW"].sum()
    units, stores, (gas, chips) = library("supply-library"), library("stores"), library("fuels")
    settings = {"Capital charge": "Annuity", "Currency": "EUR", "Equipment life": 25, "Target gap": None}
    settings |= {
        "Base case fuel": "Natural gas",
        "Supply temperature": rng.choice([70, 80, 90]),
        "Return temperature": 40,
    }
    gas["Price"], chips["Price"] = "Gas price", rng.uniform(20, 38)

    def sometimes(chance, rows, changes):
        if rng.random() < chance:
            for row in rows:
                row |= changes

    def called(*words):
        return [row for row in (*units, *stores) if any(word in row["Name"] for word in words)]

    chosen = {"May be chosen": "Yes"}
    sometimes(0.3, called("Waste-heat pump 3"), {**chosen, "Source heat limit": peak_kw / 6})
    sometimes(0.4, called("Gas engine"), {**chosen, "Minimum run": 3, "Start cost": 40})
    sometimes(0.25, called("Solar"), chosen)
    sometimes(0.25, called("Pit"), {**chosen, "Capacity": None, "At most": 1})
    sized = {"Rating": None, "At most": 2, "Capital cost each": 100_000, "Minimum load": rng.choice([30, 60])}
    sometimes(0.5, called("Wood-chip boiler 7"), {**chosen, "Minimum run": rng.choice([12, 48]), "Start cost": 500})
    sometimes(0.5, called("Wood-chip boiler 7"), sized)
    sometimes(0.15, called("Wood-chip"), {"Ramp limit": 20})
    sometimes(0.3, called("Air-source"), {"Output lost for each °C": 1.5, "Least source temperature": -15})
    sometimes(0.2, called("Air-source"), {"Highest supply temperature": 75})
    sometimes(0.25, called("Air-source"), {"Minimum run": 2, "Start cost": 20, "Most starts a day": 3})
    sometimes(0.2, called("Air-source"), {"Out of service": "1 Jul-10 Jul"})
    sometimes(0.3, called("Gas boiler"), {"Minimum load": 15})
    for chance, changes in (
        (0.6, {"Cover the peak without the largest unit": "Yes"}),
        (0.6, {"Supply temperature in mild weather": 65}),
        (0.5, {"Carbon price": rng.randint(30, 150)}),
        (0.5, {"Network losses": 8, "Constant network losses": peak_kw / 50}),
        (0.2, {"Substation limit": peak_kw / 3}),
        (0.2, {"Monthly peak import charge": 3}),
        (0.15, {"Peak import charge": 40}),
        (0.15, {"Carbon cap": 0.08 * heat_mwh}),
        (0.1, {"Least renewable share": 50}),
        (0.2, {"Allow heat dumping": "Yes"}),
    ):
        sometimes(chance, [settings], changes)
    tariffs = [{"Tariff": name, "Price": "Spot"} for name in ("Import price", "Export price")]
    tariffs.append({"Tariff": "Import price", "Price": rng.uniform(5, 35), "Added on top": "Yes"})
    demand = studies.dated({name: values.round(3).tolist() for name, values in series.items()}, start="2025-01-01")
    return {
        "demand": demand,
        "units": units,
        "stores": stores,
        "fuels": [gas, chips],
        "tariffs": tariffs,
        "settings": settings,
    }


def designed(sheets):
    case, began = studies.case(**sheets), time.perf_counter()
    result = ecs_core.design(case, confirm=True)
    assert result.checks_passed, result._run_accounts.failed
    return result, time.perf_counter() - began


def main(first=0, last=39):
    times, gaps, unfair, failed = [], [], [], []
    print("| seed | cost | gap | seconds | without | cheaper by |\n| --- | --- | --- | --- | --- | --- |")
    for seed in range(int(first), int(last) + 1):
        sheets = random_year(seed)
        try:
            result, seconds = designed(sheets)
        except ecs_core.EcsError as error:
            failed.append(seed)
            print(f"| {seed} | {error} |", flush=True)
            continue
        left_out = random.Random(seed).choice(sorted({name.split(" (")[0] for name in result.plant["name"]}))
        next(row for row in (*sheets["units"], *sheets["stores"]) if row["Name"] == left_out)["May be chosen"] = "No"
        cost = result.annual["total_cost"]
        # No design can be cheaper than the proven bound, so a narrow gap settles it.
        gain = f"at most {result.gap:.2%}"
        if result.gap > FAIR_SHARE:
            share = (cost - designed(sheets)[0].annual["total_cost"]) / float(result._accounts.totals.spending)
            gain, unfair = f"{share:.2%}", unfair + [seed] * (share > FAIR_SHARE)
        times.append(seconds)
        gaps.append(result.gap)
        print(f"| {seed} | {cost:,.0f} | {result.gap:.2%} | {seconds:.1f} | {left_out} | {gain} |", flush=True)
    for name, values, form in (("seconds", times, ".1f"), ("gap", gaps, ".2%")):
        low, middle, most, high = (format(each, form) for each in np.percentile(values, [0, 50, 90, 100]))
        print(f"{name}: least {low}, median {middle}, nine in ten within {most}, greatest {high}")
    print(f"No answer: {failed}. Cheaper without an option: {unfair}.")


if __name__ == "__main__":
    main(*sys.argv[1:])
