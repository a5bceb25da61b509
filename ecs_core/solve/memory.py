"""Hands the memory of finished solvers back to the system."""

import ctypes
import sys
from contextlib import suppress


def return_free_memory() -> None:
    """Linux keeps what a thread has freed for that thread alone, so writing the results would need as much again."""
    if sys.platform == "linux":
        # Not every C library has this function.
        with suppress(OSError, AttributeError):
            ctypes.CDLL(None).malloc_trim(0)
