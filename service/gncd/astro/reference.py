"""The virtual reference satellite: an orbit under the Earth's gravity alone (Ferreira, eq. 6)."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, IntArray, Vector6
from gncd.astro.forces import ForceModel
from gncd.astro.frames import Frame, rotation_from_gcrf, sidereal_angle
from gncd.astro.propagation import propagate
from gncd.astro.time import SECOND
from gncd.astro.vectors import about_z

KNOT_NS = 30 * SECOND


class Repeat(NamedTuple):
    """The first cycle of a reference that flies it over and over, fixed to the Earth."""

    start_ns: int
    state: Vector6
    length_ns: int

    def start_before(self, epoch_ns: int) -> int:
        """Of the cycle that holds an epoch."""
        return epoch_ns - (epoch_ns - self.start_ns) % self.length_ns


@dataclass(frozen=True)
class Reference:
    """One GCRF state of the reference, at a knot; if it repeats, at that knot of the first cycle.

    It moves from knot to knot whenever it is asked for, so a controller and a simulator that ask
    at different times still fly the same satellite.
    """

    epoch_ns: int
    state: Vector6
    gravity_degree: int
    repeat: Repeat | None = None

    def repeating(self, cycle_ns: int) -> "Reference":
        """With a first cycle that starts here."""
        return replace(self, repeat=Repeat(self.epoch_ns, self.state, cycle_ns))

    def advanced(self, epoch_ns: int) -> "Reference":
        """The same satellite at the last knot not after `epoch_ns`."""
        knot, repeat = self, self.repeat
        if repeat and repeat.start_before(epoch_ns) != repeat.start_before(self.epoch_ns):
            knot = replace(self, epoch_ns=repeat.start_before(epoch_ns), state=repeat.state)
        knots = (epoch_ns - knot.epoch_ns) // KNOT_NS
        if knots == 0:
            return knot
        epochs_ns = knot.epoch_ns + np.sign(knots) * np.arange(abs(knots) + 1) * KNOT_NS
        state = propagate(ForceModel(self.gravity_degree), epochs_ns - knot._lag_ns, knot.state)[-1]
        return Reference(int(epochs_ns[-1]), state, self.gravity_degree, repeat)

    def at(self, epoch_ns: int) -> Array:
        knot = self.advanced(epoch_ns)
        if knot.epoch_ns == epoch_ns and not knot._lag_ns:
            return knot.state
        state: Array = knot.along(np.array([epoch_ns]))[0]
        return state

    def along(self, epochs_ns: IntArray) -> Array:
        """A forecast from this knot, for rising epochs."""
        stops_ns, lag_ns = np.concatenate([[self.epoch_ns], epochs_ns]), self._lag_ns
        states = propagate(ForceModel(self.gravity_degree), stops_ns - lag_ns, self.state)[1:]
        for row, epoch_ns in zip(states, epochs_ns.tolist(), strict=True) if lag_ns else ():
            row[:] = (row.reshape(2, 3) @ _earth_fixed_turn(epoch_ns - lag_ns, epoch_ns).T).ravel()
        return states

    @property
    def _lag_ns(self) -> int:
        """How long ago the first cycle had this knot."""
        return self.repeat.start_before(self.epoch_ns) - self.repeat.start_ns if self.repeat else 0


def _earth_fixed_turn(then_ns: int, now_ns: int) -> Array:
    """Carries a GCRF vector with the Earth, but for the wobble, which an orbit does not follow."""
    spin = np.array(about_z(sidereal_angle(then_ns) - sidereal_angle(now_ns)))
    turn: Array = (
        rotation_from_gcrf(now_ns, Frame.TOD).T @ spin @ rotation_from_gcrf(then_ns, Frame.TOD)
    )
    return turn
