"""Asks Excel again whenever it answers that it is busy.

Excel refuses calls while someone holds a mouse button down or scrolls. xlwings repeats only some of those, so every
object of Excel's that this package uses is wrapped in `Patient`.
"""

from __future__ import annotations

import datetime
import time
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Any

from ecs_core.case.problems import EcsError

# These are VBA_E_IGNORE, RPC_E_CALL_REJECTED and RPC_E_SERVERCALL_RETRYLATER. Each means that the call did nothing.
_BUSY_CODES = tuple(code - 2**32 for code in (0x800AC472, 0x80010001, 0x8001010A))
_PATIENCE_S = 120.0
_FIRST_PAUSE_S, _LONGEST_PAUSE_S = 0.002, 0.25
_PLAIN_DATA = (type(None), bool, int, float, str, list, tuple, Decimal, datetime.datetime)


class BusyError(EcsError):
    """Excel stayed busy for longer than anyone would wait."""


def is_busy(error: BaseException | None) -> bool:
    """Whether an error means that Excel was busy.

    COM gives its code as the first argument, or as the last of the details in the third.
    """
    if error is None:
        return False
    # Only xlwings' Windows engine has this class, so it cannot be imported everywhere.
    if type(error).__name__ == "ExcelBusyError":
        return True
    details = error.args[2] if len(error.args) > 2 and isinstance(error.args[2], tuple) else ()
    if any(code in _BUSY_CODES for code in (*error.args[:1], *details[-1:])):
        return True
    # xlwings turns any of COM's errors into a KeyError when it looks for a workbook or a chart by name.
    return isinstance(error, KeyError) and is_busy(error.__context__)


def patiently(call: Callable[[], Any]) -> Any:
    """The answer to a call into Excel. An answer that is one of Excel's objects is patient too."""
    deadline, pause_s = time.monotonic() + _PATIENCE_S, _FIRST_PAUSE_S
    while True:
        try:
            answer = call()
        except Exception as error:
            if not is_busy(error):
                raise
            if time.monotonic() > deadline:
                raise BusyError("Excel stayed busy. Finish editing the cell, and close any dialog.") from error
            time.sleep(pause_s)
            pause_s = min(2 * pause_s, _LONGEST_PAUSE_S)
        else:
            return answer if isinstance(answer, (*_PLAIN_DATA, Patient)) else Patient(answer)


class Patient:
    """Stands for an object of xlwings' or of COM's, and makes each use of it patiently."""

    _inner: Any

    def __init__(self, inner: Any) -> None:
        object.__setattr__(self, "_inner", inner)

    def __getattr__(self, name: str) -> Any:
        return patiently(lambda: getattr(self._inner, name))

    def __setattr__(self, name: str, value: Any) -> None:
        patiently(lambda: setattr(self._inner, name, _bare(value)))

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        bare_named = {name: _bare(value) for name, value in named.items()}
        return patiently(lambda: self._inner(*map(_bare, arguments), **bare_named))

    def __getitem__(self, key: int | str) -> Any:
        return patiently(lambda: self._inner[key])

    def __iter__(self) -> Iterator[Any]:
        yield from patiently(lambda: [Patient(each) for each in self._inner])

    def __str__(self) -> str:
        return str(self._inner)


def _bare(value: Any) -> Any:
    return value._inner if isinstance(value, Patient) else value
