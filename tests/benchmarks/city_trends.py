"""Reruns the trends of the `city` example's source: python -m tests.benchmarks.city_trends [SCENARIO ...]

The source is Sansom's thesis, sections 6.1 to 6.4. Its series are not ours, so only each direction is tested.
"""

import sys
import time
from dataclasses import dataclass

import ecs_core


@dataclass(frozen=True)
class City:
    cost: float
    network_share: float
    chp_mw: float
    peaking_mw: float
    nuclear_starts: float
    chp_heat_gwh: float
    heat_pump_heat_gwh: float


# The claim, the figure that rises, and the scenarios from and to which it does.
TRENDS = (
    ("a cold year needs more CHP", "chp_mw", "1.3-normal", "1.4-cold"),
    ("with commitment, nuclear starts less often", "nuclear_starts", "1.5-commitment", "1.3-normal"),
    ("with commitment, there is more peaking plant", "peaking_mw", "1.3-normal", "1.5-commitment"),
    ("cheap finance brings more district heating", "network_share", "2.1-reference", "2.2-low-capital"),
    ("the network's store lowers the cost", "cost", "2.2-low-capital", "3-no-network-store"),
    ("tighter carbon: more heat from network heat pumps", "heat_pump_heat_gwh", "2.2-low-capital", "4-tight-carbon"),
    ("tighter carbon: less heat from CHP", "chp_heat_gwh", "4-tight-carbon", "2.2-low-capital"),
)


def city_of(result):
    plant, schedule = result.plant, result.schedule

    def mw(name):
        return float((plant["count"] * plant["size"])[plant["name"].str.startswith(name)].sum())

    def by_step(name, header):
        return schedule[[each for each in schedule if each[0].startswith(name) and each[1] == header]].sum(axis=1)

    # Without commitment a station has no starts, so each return from below its minimum load counts as one.
    is_on = by_step("Nuclear", "Power [MW]") > 0.45 * mw("Nuclear")
    return City(
        result.annual["total_cost"] / 1e6,
        100 * result.to_dict()["system"]["heating"][0]["share"],
        mw("CHP"),
        mw("OCGT"),
        float((is_on & ~is_on.shift(fill_value=True)).sum()),
        *(by_step(name, "Heat [MW]").mean() * 8.76 for name in ("Steam", "Network heat pump")),
    )


def main(*scenarios):
    print(f"| scenario | {' | '.join(City.__annotations__)} | gap | seconds |")
    cities = {}
    for scenario in scenarios or sorted({name for trend in TRENDS for name in trend[2:]}):
        started = time.perf_counter()
        result = ecs_core.system(ecs_core.load_example("city", scenario=scenario))
        cities[scenario] = city = city_of(result)
        figures = " | ".join(f"{figure:,.0f}" for figure in vars(city).values())
        failed = "" if result.checks_passed else " checks FAILED"
        print(
            f"| {scenario} | {figures} | {result.gap:.2%} | {time.perf_counter() - started:.0f} |{failed}", flush=True
        )
    for claim, figure, lower, higher in (trend for trend in TRENDS if set(trend[2:]) <= set(cities)):
        holds = round(getattr(cities[lower], figure)) < round(getattr(cities[higher], figure))
        print(f"- {claim}: {'holds' if holds else 'does not hold'}")


if __name__ == "__main__":
    main(*sys.argv[1:])
