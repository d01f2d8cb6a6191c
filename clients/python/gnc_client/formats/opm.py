"""CCSDS orbit parameter messages."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from gnc_client.ephemeris import Ephemeris
from gnc_client.formats.ccsds import Source
from gnc_client.formats.oem import VEHICLE_FIELDS, header, identity, kvn, vehicle_from
from gnc_client.formats.text import replacing
from gncd.astro.time import SECOND, format_epoch
from gncd.v1.plan_pb2 import Burn
from gncd.v1.vehicle_pb2 import Vehicle

_SPACECRAFT_KEYS = "MASS", "SOLAR_RAD_AREA", "SOLAR_RAD_COEFF", "DRAG_AREA", "DRAG_COEFF"


def vehicle_of(data: Any) -> Vehicle | None:
    return vehicle_from(
        {key: getattr(data.spacecraft_parameters, key.lower(), None) for key in _SPACECRAFT_KEYS}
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


def write_opm(path: Path, orbit: Ephemeris, burns: Iterable[Burn] = ()) -> None:
    """Version 2.0 in KVN, of the first state. Each burn's delta-v is in the RTN frame."""
    orbit.state()
    vehicle, state_km = orbit.vehicle or Vehicle(), (orbit.states[0] / 1e3).tolist()
    state = {
        key: f"{value:.12f}"
        for key, value in zip(("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"), state_km, strict=True)
    }
    known = {
        key: getattr(vehicle, VEHICLE_FIELDS[key])
        for key in _SPACECRAFT_KEYS
        if vehicle.HasField(VEHICLE_FIELDS[key])
    }
    with replacing(path) as file:
        file.write(f"{header('OPM', '2.0')}\n{identity(orbit)}\n")
        file.write(kvn(EPOCH=format_epoch(orbit.epochs_ns[0], orbit.time_scale), **state, **known))
        for burn in burns:
            parts = (
                burn.delta_v_rtn_m_s.radial,
                burn.delta_v_rtn_m_s.along,
                burn.delta_v_rtn_m_s.cross,
            )
            file.write(
                "\n"
                + kvn(
                    MAN_EPOCH_IGNITION=format_epoch(burn.start_tai_ns, orbit.time_scale),
                    MAN_DURATION=f"{(burn.end_tai_ns - burn.start_tai_ns) / SECOND:.9f}",
                    MAN_DELTA_MASS=f"{-burn.propellant_kg:.9e}",
                    MAN_REF_FRAME="RTN",
                    **{f"MAN_DV_{k}": f"{part / 1e3:.12e}" for k, part in enumerate(parts, 1)},
                )
            )
