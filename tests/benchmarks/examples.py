"""Times each scenario of an example: python -m tests.benchmarks.examples harrogate [SCENARIO ...]

The scenario "" is the example as it stands.
"""

import sys

import ecs_core
from tests.benchmarks.timing import timed_ecs


def main(example, *scenarios):
    command = {"expansion": "plan", "city": "system"}.get(example, "design")
    print("| scenario | total cost, or NPV | gap | seconds | MB |\n| --- | --- | --- | --- | --- |")
    for scenario in scenarios or ("", *ecs_core.load_example(example).scenarios):
        run = timed_ecs(command, "--example", example, *(["--scenario", scenario] if scenario else []))
        cost = run.answer["plan"]["npv"] if command == "plan" else run.answer["annual"]["total_cost"]
        gap = run.answer["gap"]
        print(
            f"| {scenario or '(none)'} | {cost:,.0f} | {gap:.2%} | {run.seconds:.1f} | {run.megabytes:.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
