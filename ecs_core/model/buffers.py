"""Arrays that grow at their end."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray


class Buffer:
    """A growing array. Joining many small arrays instead would take twice the memory and never give it back."""

    def __init__(self, kind: DTypeLike) -> None:
        self._kind, self._bytes = np.dtype(kind), bytearray()

    def __len__(self) -> int:
        return len(self._bytes) // self._kind.itemsize

    def extend(self, values: Any, count: int) -> None:
        """Append `count` values. A single value is repeated."""
        self._bytes += np.broadcast_to(values, count).astype(self._kind).tobytes()

    @property
    def array(self) -> NDArray[Any]:
        """A view of the values. Nothing can be appended while a view is held."""
        return np.frombuffer(self._bytes, self._kind)
