"""Times the design of each scenario of an example: python -m tests.benchmarks.examples harrogate [SCENARIO ...]"""

import sys

import ecs_core
from tests.benchmarks.timing import timed_ecs


def main(example, *scenarios):
    print("| scenario | total cost | gap | seconds | MB |\n| --- | --- | --- | --- | --- |")
    for scenario in scenarios or ("", *ecs_core.load_example(example).scenarios):
        run = timed_ecs("design", "--example", example, *(["--scenario", scenario] if scenario else []))
        cost, gap = run.answer["annual"]["total_cost"], run.answer["gap"]
        print(
            f"| {scenario or '(none)'} | {cost:,.0f} | {gap:.2%} | {run.seconds:.1f} | {run.megabytes:.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
