"""The orbit filter's state: where each quantity stands, and how those beyond the orbit change.

The states of each kind of measurement follow these. A filter keeps only as long a first part of
the whole as its settings need.
"""

import math
from typing import NamedTuple

from gncd.arrays import Array, Flags, IntArray, Numbers

POSITION, VELOCITY = 0, 3  # in the GCRF
DRAG, RADIATION, THRUST = 6, 7, 8  # the scales of these forces
THRUST_ANGLES = 9  # two
EMPIRICAL_ACCELERATION = 11  # radial, along-track and cross-track
OWN_STATES = 14
ORBIT_AXES = "radial", "along", "cross"
ABSENT = -1  # in place of the index of a state that these settings do not call for


class Parameter(NamedTuple):
    """One state beyond the orbit: x' = -x / correlation_s + (the next state, if has_rate) + noise.

    With a finite correlation time it is a first-order Gauss-Markov process of steady size `sigma`.
    Otherwise `sigma` is its first error, and it is a constant or a random walk.
    """

    sigma: float
    correlation_s: float = math.inf
    walk_density: float = 0.0  # the variance that it gains in a second
    has_rate: bool = False
    first_value: float = 0.0
    survives_restart: bool = False  # a lost track that goes on keeps its value


class ParameterDynamics(NamedTuple):
    """The same as kernels take it, with an entry for every state."""

    correlation_s: Numbers
    walk_density: Numbers
    has_rate: Flags


class Estimate(NamedTuple):
    """What the kernels change in place."""

    x: Array
    covariance: Array
    steady_sigmas: Array  # of the Gauss-Markov states
    channels: IntArray  # the source, such as a satellite, that each reusable state now stands for
