"""Reruns the trends of the `expansion` example's source: python -m tests.benchmarks.plan_trends [SCENARIO ...]

The source is Delangle's thesis, sections 6.1 and 6.2. Its prices are not ours, so only directions are tested.
"""

import sys

from tests.benchmarks.timing import timed_ecs

# The first scenario of each pair has the higher NPV.
TRENDS = (("large-first", "small-first"), ("small-first", "leading"), ("small-first", "matching"))


def main(*scenarios):
    print("| scenario | NPV | present cost to the whole area | CO2 t | gap | seconds | MB |")
    npv = {}
    for scenario in scenarios or ("small-first", "large-first", "leading", "matching", "no-expansion"):
        run = timed_ecs("plan", "--example", "expansion", "--scenario", scenario)
        if not run.answer.get("checks_passed"):
            print(f"| {scenario} | failed: {run.answer.get('message', 'its checks')} |", flush=True)
            continue
        figures = [run.answer["plan"][key] for key in ("npv", "whole_area_cost", "co2_t")]
        npv[scenario], shown = figures[0], " | ".join(f"{figure:,.0f}" for figure in figures)
        print(
            f"| {scenario} | {shown} | {run.answer['gap']:.2%} | {run.seconds:.0f} | {run.megabytes:.0f} |", flush=True
        )
    for higher, lower in (pair for pair in TRENDS if set(pair) <= set(npv)):
        print(f"- {higher} is worth more than {lower}: {'holds' if npv[higher] > npv[lower] else 'does not hold'}")


if __name__ == "__main__":
    main(*sys.argv[1:])
