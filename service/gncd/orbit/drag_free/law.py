"""What a drag-free law is given, and gives."""

from typing import NamedTuple, Protocol

import numpy as np

from gncd.arrays import Array, Numbers
from gncd.model.estimates import Accelerations
from gncd.model.quality import Quality


class Bounds(NamedTuple):
    """On the commanded acceleration of each axis."""

    lowest: Numbers
    highest: Numbers
    max_change: Numbers  # in a period

    def clip(self, wanted: Array, last: Array) -> Array:
        reached = np.clip(wanted, last - self.max_change, last + self.max_change)
        return np.clip(reached, self.lowest, self.highest)


class Law(Protocol):
    mode: str
    memory_size: int

    def command(self, linear: Accelerations, memory: Array) -> tuple[Array, Array, Quality]:
        """The acceleration, within the bounds; the next memory; and how the solve went."""
