"""Seeded streams of random numbers, white and correlated."""

import math
import zlib
from collections.abc import Iterable

import numpy as np

from gncd.arrays import Array


def random_stream(seed: int, name: str) -> np.random.Generator:
    """Each named source has its own stream, so adding one leaves the others as they were."""
    return np.random.default_rng([seed, zlib.crc32(name.encode())])


class GaussMarkov:
    """Errors of steady size that are correlated in time (first-order Gauss-Markov)."""

    def __init__(
        self, rng: np.random.Generator, sigmas: Array, correlation_s: float, epoch_ns: int
    ) -> None:
        self._rng, self._sigmas, self._correlation_s = rng, sigmas, correlation_s
        self._epoch_ns, self._values = epoch_ns, sigmas * rng.standard_normal(len(sigmas))

    def at(self, epochs_ns: Iterable[int]) -> Array:
        """A row for each of these rising epochs."""
        rows = []
        for epoch_ns in epochs_ns:
            kept = math.exp((self._epoch_ns - epoch_ns) / 1e9 / self._correlation_s)
            fresh = (
                math.sqrt(1 - kept * kept)
                * self._sigmas
                * self._rng.standard_normal(len(self._sigmas))
            )
            self._epoch_ns, self._values = epoch_ns, kept * self._values + fresh
            rows.append(self._values)
        return np.array(rows)
