"""CCSDS orbit parameter messages."""

from typing import Any

import numpy as np

from gnc_client.ephemeris import Ephemeris
from gnc_client.formats.ccsds import Source
from gnc_client.formats.oem import vehicle_from
from gncd.v1.vehicle_pb2 import Vehicle

_VEHICLE_KEYS = "MASS", "DRAG_AREA", "DRAG_COEFF", "SOLAR_RAD_AREA", "SOLAR_RAD_COEFF"


def vehicle_of(data: Any) -> Vehicle | None:
    return vehicle_from(
        {key: getattr(data.spacecraft_parameters, key.lower(), None) for key in _VEHICLE_KEYS}
    )


def ephemeris_of_opm(source: Source, message: Any) -> Ephemeris:
    metadata, data = message.segment.metadata, message.segment.data
    source.check_centre(metadata)
    scale, vector = source.time_scale(metadata), data.state_vector
    state_km = [vector.x, vector.y, vector.z, vector.x_dot, vector.y_dot, vector.z_dot]
    frame, states = source.framed(metadata, np.array([state_km]) * 1e3)
    count = len(data.maneuver_parameters or ())
    return Ephemeris(
        np.array([source.epoch(vector.epoch, scale)]),
        states,
        frame,
        scale,
        metadata.object_name,
        metadata.object_id,
        vehicle=vehicle_of(data),
        notes=(f"The {count} manoeuvres in {source.path} are not applied.",) * bool(count),
    )
