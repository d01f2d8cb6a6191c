"""Where a phase of a GEO mission must end."""

from dataclasses import dataclass

import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import EARTH_RATE, GM_EARTH
from gncd.astro.station import GEO_RADIUS_M

# The mean orbit goes this much higher than the perigee must, for what is left of the
# eccentricity and for the tides of the Sun and the Moon.
_DISPOSAL_MARGIN_M = 9e3


@dataclass(frozen=True)
class Box:
    """Where station elements must end: eq. 3 of Krasilshchikov et al. Infinite means free."""

    longitude: float
    centre: Array
    half_widths: Array


def disposal_box(raise_m: float) -> Box:
    drift = np.sqrt(GM_EARTH / (GEO_RADIUS_M + raise_m + _DISPOSAL_MARGIN_M) ** 3) - EARTH_RATE
    return Box(
        0.0, np.array([0, drift, 0, 0, 0, 0]), np.array([np.inf, 3e-9, 5e-5, 5e-5, np.inf, np.inf])
    )
