"""Reads the phases of a mission, whose rules have been applied."""

import numpy as np

from gncd.arrays import Array
from gncd.model.station_box import Box
from gncd.model.vehicle import Body
from gncd.v1 import mission_pb2 as pb

_IADC_M, _IADC_M_PER_M2_KG = 235e3, 1e6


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
