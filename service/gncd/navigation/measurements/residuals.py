"""What is left of measurements once an orbit is fitted to them."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, BoolArray, IntArray


class Residuals(NamedTuple):
    """Of one quantity from one source; the fields of the message of this name."""

    quantity: str
    source: str
    epochs_ns: IntArray
    values: Array
    sigmas: Array
    used: BoolArray


def by_source(every: Residuals, sources: Array, name: Callable[[int], str]) -> Iterator[Residuals]:
    """Parts a series of mixed sources by the number of each."""
    for source in np.unique(sources).tolist():
        own = sources == source
        parts = every.epochs_ns[own], every.values[own], every.sigmas[own], every.used[own]
        yield Residuals(every.quantity, name(int(source)), *parts)
