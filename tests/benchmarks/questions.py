"""Times designs for futures, and a replay: python -m tests.benchmarks.questions"""

import tempfile
from pathlib import Path

import openpyxl

from tests.benchmarks.timing import timed_ecs
from tests.support.command import ecs, find

# Each is a made-up future of the example town: its item, its input, and the factor on it.
FUTURES = {
    "Dear power": ("Import", "Price", 1.7),
    "Cold": (None, "Heat demand", 1.12),
    "Dear gas": ("Natural gas", "Price", 1.6),
    "Mild": (None, "Heat demand", 0.88),
}
HEADERS = ["Scenario", "Item", "Input", "Change", "Value"]


def town_with_futures(path, probabilities, resolution):
    """The first probability is that of the inputs as given."""
    ecs("new", path, "--example", "town")
    book = openpyxl.load_workbook(path)
    find(book["Settings"], "Time resolution").offset(0, 1).value = resolution
    if len(probabilities) > 1:
        scenarios, futures = book.create_sheet("Scenarios"), book.create_sheet("Futures")
        scenarios.append(HEADERS)
        for name, (item, changed, factor) in FUTURES.items():
            scenarios.append([name, item, changed, "Multiply by", factor])
        for row in [("Scenario", "Probability"), *zip(["As given", *FUTURES], probabilities, strict=False)]:
            futures.append(row)
    book.save(path)
    return path


def report(name, run):
    print(f"| {name} | {run.seconds:.1f} | {run.megabytes:.0f} | {run.answer['gap']:.2%} |", flush=True)


def main():
    print("| run | seconds | MB | gap |\n| --- | --- | --- | --- |")
    runs = [((40, 20, 10, 20, 10), "Typical days"), ((100,), "As given"), ((50, 30, 20), "As given")]
    with tempfile.TemporaryDirectory() as folder:
        for number, (probabilities, resolution) in enumerate(runs):
            path = town_with_futures(Path(folder, f"{number}.xlsx"), probabilities, resolution)
            report(f"town, {len(probabilities)} futures, {resolution.lower()}", timed_ecs("design", path))
    report("replay", timed_ecs("simulate", "--example", "existing-plant", "--scenario", "measured"))


if __name__ == "__main__":
    main()
