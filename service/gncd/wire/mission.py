"""Reads the phases of a mission, whose rules have been applied."""

from dataclasses import dataclass

import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import EARTH_RATE, GM_EARTH
from gncd.astro.station import GEO_RADIUS_M
from gncd.v1 import mission_pb2 as pb
from gncd.wire.vehicle import Body

_IADC_M, _IADC_M_PER_M2_KG = 235e3, 1e6

# The mean orbit goes this much higher than the perigee must, for what is left of the
# eccentricity and for the tides of the Sun and the Moon.
_DISPOSAL_MARGIN_M = 9e3


@dataclass(frozen=True)
class Box:
    """Where station elements must end: eq. 3 of Krasilshchikov et al. Infinite means free."""

    longitude: float
    centre: Array
    half_widths: Array


def acquisition_box(phase: pb.Acquisition) -> Box:
    widths = [
        phase.longitude_tolerance_rad,
        phase.drift_tolerance_rad_s,
        *[phase.e_tolerance] * 2,
        *[phase.i_tolerance_rad] * 2,
    ]
    return Box(phase.longitude_rad, np.zeros(6), np.array(widths))


def return_box(phase: pb.Keeping, start: Array) -> Box:
    """As near as an acquisition's defaults, for the usual box."""
    return Box(
        phase.longitude_rad,
        start,
        phase.box_rad * np.array([0.2, 4.63e-7, 0.0573, 0.0573, 0.2, 0.2]),
    )


def disposal_raise_m(phase: pb.Disposal, body: Body, mass_kg: float) -> float:
    return (
        phase.raise_m
        if phase.HasField("raise_m")
        else _IADC_M + _IADC_M_PER_M2_KG * body.radiation_m2 / mass_kg
    )


def disposal_box(raise_m: float) -> Box:
    drift = np.sqrt(GM_EARTH / (GEO_RADIUS_M + raise_m + _DISPOSAL_MARGIN_M) ** 3) - EARTH_RATE
    return Box(
        0.0, np.array([0, drift, 0, 0, 0, 0]), np.array([np.inf, 3e-9, 5e-5, 5e-5, np.inf, np.inf])
    )
