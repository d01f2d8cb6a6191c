"""What a standard atmosphere does to a radio signal between a station and space."""

import math

from gncd.jit.kernel import kernel

_LOWEST_RAD = math.radians(-1.0)


@kernel
def tropospheric_delay(elevation: float, height_m: float) -> float:
    """One way, in metres: the zenith delay times 1.001 / sqrt(0.002001 + sin^2 E).

    The dry part is Saastamoinen's, and the mapping is Black and Eisner's (1984). Weather changes
    the zenith delay by 0.15 m or so.
    """
    pressure_hpa = 1013.25 * max(1 - 2.2557e-5 * height_m, 0.0) ** 5.2568
    zenith_m = 0.0022768 * pressure_hpa + 0.1 * math.exp(-height_m / 2000)
    return float(zenith_m * 1.001 / math.sqrt(0.002001 + math.sin(max(elevation, 0.0)) ** 2))


@kernel
def refraction(elevation: float, height_m: float) -> float:
    """The apparent elevation less the true one: N cot(E + 10.3 / (E + 5.11)), with E in degrees.

    The shape is Saemundsson's (1986). The refractivity N is that of ITU-R P.453.
    """
    refractivity = 315e-6 * math.exp(-height_m / 7350)
    degrees = math.degrees(max(elevation, _LOWEST_RAD))
    return refractivity / math.tan(math.radians(degrees + 10.3 / (degrees + 5.11)))
