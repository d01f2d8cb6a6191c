"""Long series kept in temporary files, so that a flight's memory does not grow with its length."""

import tempfile
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike


class DiskArray:
    """An array that only grows at its end. Its file has no name, and goes when it does."""

    def __init__(self, kind: DTypeLike) -> None:
        self._kind, self._file = np.dtype(kind), tempfile.TemporaryFile()  # noqa: SIM115

    def add(self, values: ArrayLike) -> None:
        self._file.write(np.asarray(values, self._kind).tobytes())

    def read(self) -> Any:
        """Mapped and not loaded, so its pages are given back when it is dropped."""
        self._file.flush()
        return (
            np.asarray(np.memmap(self._file, self._kind, "c"))
            if self._file.tell()
            else np.zeros(0, self._kind)
        )

    def __del__(self) -> None:
        self._file.close()
