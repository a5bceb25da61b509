"""What the result sheets say about the run itself."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from ecs_core.accounts.run_accounts import RunAccounts
from ecs_core.formulas.tables import Table


@dataclass(frozen=True)
class RunRecord:
    version: str
    finished: str
    fingerprint: str
    # These lines say what the result workbook does not carry over from the user's own.
    left_behind: Sequence[str] = ()
    short_cut: Sequence[str] = ()
    # These lines warn of the user's own formulas that point at a result that has moved.
    moved_cells: Sequence[str] = ()
    # If the run is one of a study, this is its name there.
    name_in_study: str = ""
    # These lines say which hidden inputs the result workbook does carry.
    kept_hidden: Sequence[str] = ()
    # These series were hidden and no formula refers to them, so Schedule does without them.
    series_left_out: Collection[str] = ()

    @property
    def footer(self) -> str:
        return f"ECS Tool {self.version}, run {self.finished}. Checks has the record of the run."


def record_table(run_accounts: RunAccounts, run: RunRecord) -> Table:
    workings, solution, table = run_accounts.shown.workings, run_accounts.proof.solution, Table("Record of the run")
    facts = {
        "ECS Tool version": run.version,
        "Task": workings.kind.task.capitalize(),
        "Scenario": workings.case.scenario or "none",
        "Run of the study": run.name_in_study,
        "Solver": solution.solver,
        "Finished": run.finished,
        "Time to solve": f"{solution.seconds:.1f} s",
        "Status": run_accounts.proof.verdict,
        "Input fingerprint": run.fingerprint,
    }
    for label, text in facts.items():
        if text:
            table.fact(label, text)
    return table
