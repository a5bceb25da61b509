"""The files of --log and --write-model."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import combinations
from pathlib import Path

from ecs_core.case.problems import EcsError, InputError, Problem, Source
from ecs_core.cli.console import say
from ecs_core.sheets.saving.disk import why_not_written
from ecs_core.sheets.saving.file_names import is_same_file
from ecs_core.sheets.saving.logs import Log, is_stream
from ecs_core.sheets.saving.outputs import Output, named_output
from ecs_core.sheets.saving.seals import FileKind
from ecs_core.solve.monitor import Records


@contextmanager
def recording(
    log_path: Path | None, model_path: Path | None, result_path: Path | None, inputs: Sequence[Path]
) -> Iterator[Records]:
    """Refuse a name before anything is written. Later, a failure to write is only reported."""
    files = [path for path in (result_path, log_path, model_path) if path and not is_stream(path)]
    for one, other in combinations(files, 2):
        if is_same_file(one, other):
            raise InputError(
                [Problem(Source(other.name), "The result, the log and the model each need their own file.")]
            )
    save_model = _model_saver(model_path, inputs) if model_path else None
    if log_path:
        _output(log_path, FileKind.LOG, inputs)
    log = Log(log_path) if log_path else None
    try:
        yield Records(log, save_model)
    finally:
        if log:
            log.close()
            if log.failure:
                say(f"{log.failure} The run went on without its log.", err=True)


def _output(path: Path, kind: FileKind, inputs: Sequence[Path]) -> Output | None:
    """A stream needs no guarding, and has None."""
    if is_stream(path):
        return None
    output = named_output(path, kind, inputs=inputs)
    if obstacle := output.obstacle:
        raise EcsError(obstacle)
    return output


def _model_saver(path: Path, inputs: Sequence[Path]) -> Callable[[bytes], None]:
    output = _output(path, FileKind.MODEL, inputs)

    def save(content: bytes) -> None:
        try:
            if output is None:
                path.write_bytes(content)
                return
            output.save_somewhere(content)
            if output.note:
                say(f"{output.note} The model is in {output.path} instead.", err=True)
        except (OSError, EcsError) as error:
            cause = why_not_written(path, error) if isinstance(error, OSError) else error
            say(f"{cause} The run goes on without it.", err=True)

    return save
