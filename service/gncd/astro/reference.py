"""The virtual reference satellite: an orbit under the Earth's gravity alone (Ferreira, eq. 6)."""

from dataclasses import dataclass

import numpy as np

from gncd.arrays import Array, IntArray, Vector6
from gncd.astro.forces import ForceModel
from gncd.astro.propagation import propagate
from gncd.astro.time import SECOND

_KNOT_NS = 30 * SECOND


@dataclass(frozen=True)
class Reference:
    """One GCRF state of the reference, at a knot.

    It moves from knot to knot whenever it is asked for, so a controller and a simulator that ask
    at different times still fly the same satellite.
    """

    epoch_ns: int
    state: Vector6
    gravity_degree: int

    def advanced(self, epoch_ns: int) -> "Reference":
        """The same satellite at the last knot not after `epoch_ns`."""
        knots = (epoch_ns - self.epoch_ns) // _KNOT_NS
        if knots == 0:
            return self
        epochs_ns = self.epoch_ns + np.sign(knots) * np.arange(abs(knots) + 1) * _KNOT_NS
        state = propagate(ForceModel(self.gravity_degree), epochs_ns, self.state)[-1]
        return Reference(int(epochs_ns[-1]), state, self.gravity_degree)

    def at(self, epoch_ns: int) -> Array:
        knot = self.advanced(epoch_ns)
        if knot.epoch_ns == epoch_ns:
            return knot.state
        state: Array = knot.along(np.array([epoch_ns]))[0]
        return state

    def along(self, epochs_ns: IntArray) -> Array:
        """A forecast from this knot, for rising epochs."""
        stops_ns = np.concatenate([[self.epoch_ns], epochs_ns])
        return propagate(ForceModel(self.gravity_degree), stops_ns, self.state)[1:]
