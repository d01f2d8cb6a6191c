"""CCSDS orbit parameter messages."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from gnc_client.ephemeris import Ephemeris
from gnc_client.formats.ccsds import STATE_KEYS, header, kvn, messages_of
from gnc_client.formats.covariance import (
    COVARIANCE_KEYS,
    Covariances,
    triangles_of,
    turned_triangle,
)
from gnc_client.formats.keywords import Keywords
from gnc_client.formats.objects import Choice
from gnc_client.formats.oem_writer import identity
from gnc_client.formats.rows import Rows
from gnc_client.formats.spacecraft import FIELDS, values_of, vehicle_in
from gnc_client.formats.text import TextFile, replacing
from gncd.astro.frames import Frame
from gncd.astro.time import SECOND, format_epoch
from gncd.v1.plan_pb2 import Burn

_KNOWN = {
    *("CREATION_DATE", "ORIGINATOR", "MESSAGE_ID", "CLASSIFICATION", "OBJECT_NAME", "OBJECT_ID"),
    *("CENTER_NAME", "REF_FRAME", "REF_FRAME_EPOCH", "TIME_SYSTEM", "EPOCH", "COV_REF_FRAME"),
    *("SEMI_MAJOR_AXIS", "ECCENTRICITY", "INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER"),
    *("TRUE_ANOMALY", "MEAN_ANOMALY", "GM", *STATE_KEYS, *FIELDS, *COVARIANCE_KEYS),
}


def read_opm(file: TextFile, satellite: str | None) -> Ephemeris:
    """Of several for one object, the latest is taken."""
    choice, found = Choice(file, satellite), list[tuple[object, Keywords]]()
    for message in messages_of(file, "OPM"):
        name, number = (message.text(key, "UNKNOWN") for key in ("OBJECT_NAME", "OBJECT_ID"))
        if choice.wants((name.upper(), number.upper()), name, number):
            found.append((choice.identity, message))
    others = choice.settle()
    own = [message for identity_, message in found if identity_ == choice.identity]
    if len(own) > 1:
        file.note(f"{file.path} holds {len(own)} states of this object, and the latest is taken.")
    latest = max(own, key=lambda message: message.epoch("EPOCH", message.time_scale()))
    return replace(_ephemeris(latest), other_objects=others)


def _ephemeris(message: Keywords) -> Ephemeris:
    file, rows = message.file, Rows(message.file, 6)
    message.check_centre()
    scale, (frame, turn) = message.time_scale(), message.frame_and_turn()
    state = np.array([1e3 * message.number(k, "km/s" if "DOT" in k else "km") for k in STATE_KEYS])
    state = state if turn is None else (state.reshape(2, 3) @ turn).ravel()
    epoch_ns = message.epoch("EPOCH", scale)
    rows.add(message.entries["X"].line, epoch_ns, state.tolist())
    _note(message)
    name, number = (message.text(key, "UNKNOWN") for key in ("OBJECT_NAME", "OBJECT_ID"))
    orbit = rows.ephemeris(frame, scale, name=name, object_id=number, vehicle=vehicle_in(message))
    covariances = Covariances(file)
    if any(key in message for key in COVARIANCE_KEYS):
        triangle = [1e6 * message.number(key) for key in COVARIANCE_KEYS]
        axes = message.text("COV_REF_FRAME", message.text("REF_FRAME"))
        if turn is not None and axes == message.text("REF_FRAME"):
            axes, triangle = Frame.GCRF, turned_triangle(triangle, turn)
        covariances.add(message.line, epoch_ns, axes, triangle)
    return covariances.attached_to(orbit)


def _note(message: Keywords) -> None:
    file = message.file
    message.note_blanks()
    burns = [key for key in message.entries if key.startswith("MAN_")]
    if burns:
        file.note(f"The {len(burns)} manoeuvres in {file.path} are not applied.")
    for key in sorted(set(message.entries) - _KNOWN - set(burns))[:3]:
        file.note(f"{file.path}: {key} is not a keyword of an OPM, and is not used.")
    if file.ends_inside_a_number:
        file.note(f"{file.path} may be cut short: its last number is shorter than those above.")


def write_opm(path: Path, orbit: Ephemeris, burns: Iterable[Burn] = ()) -> None:
    """Version 2.0 in KVN, of the first state. Each burn's delta-v is in the RTN frame."""
    orbit.state()
    state = {key: f"{m / 1e3:.12f}" for key, m in zip(STATE_KEYS, orbit.states[0], strict=True)}
    epoch = format_epoch(orbit.epochs_ns[0], orbit.time_scale)
    with replacing(path) as file:
        file.write(f"{header('OPM', '2.0')}\n{kvn(**identity(orbit))}\n")
        file.write(kvn(EPOCH=epoch, **state, **values_of(orbit.vehicle)))
        for _, triangle in triangles_of(orbit, slice(0, 1)):
            cells = {k: f"{m2 / 1e6:.12e}" for k, m2 in zip(COVARIANCE_KEYS, triangle, strict=True)}
            file.write("\n" + kvn(COV_REF_FRAME=Frame.GCRF, **cells))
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
