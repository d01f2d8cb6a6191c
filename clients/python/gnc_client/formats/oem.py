"""CCSDS orbit ephemeris messages."""

import re
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from gnc_client.ephemeris import Ephemeris
from gnc_client.formats.ccsds import Source
from gnc_client.formats.text import replacing
from gncd.arrays import Array
from gncd.astro.frames import Frame, convert_states
from gncd.astro.time import format_epoch
from gncd.v1.vehicle_pb2 import Vehicle

# NASA states the vehicle in comments, with the keywords of an OPM.
VEHICLE_FIELDS = {
    "MASS": "mass_kg",
    "DRAG_AREA": "drag_area_m2",
    "DRAG_COEFF": "drag_coefficient",
    "SOLAR_RAD_AREA": "radiation_area_m2",
    "SOLAR_RAD_COEFF": "radiation_coefficient",
}


def vehicle_from(values: dict[str, float | None]) -> Vehicle | None:
    known: dict[str, Any] = {
        field: values[key] for key, field in VEHICLE_FIELDS.items() if values.get(key) is not None
    }
    return Vehicle(**known) if known else None


def ephemeris_of_oem(source: Source, message: Any) -> Ephemeris:
    segments = message.segments
    first = segments[0].metadata
    source.check_centre(first)
    scale = source.time_scale(first)
    frames, epochs_ns, states = [], [], []
    for segment in segments:
        source.check_centre(segment.metadata)
        if source.time_scale(segment.metadata) is not scale:
            raise source.mixed_scales(scale, segment.metadata.time_system)
        texts = segment.data.state_vector_epochs
        epochs_ns.append(np.array([source.epoch(text, scale) for text in texts]))
        frame, rows = source.framed(segment.metadata, segment.data.state_vector_numpy[:, :6] * 1e3)
        if (backwards := np.flatnonzero(np.diff(epochs_ns[-1]) <= 0)).size:
            raise source.error(
                rf"(?m)(^|<EPOCH>)\s*{texts[backwards[0] + 1]}", "time must run forwards"
            )
        if (broken := np.flatnonzero(~np.isfinite(rows).all(axis=1))).size:
            raise source.error(
                rf"(?m)(^|<EPOCH>)\s*{texts[broken[0]]}", "holds a number that is not finite"
            )
        frames.append(frame)
        states.append(convert_states(epochs_ns[-1], rows, frame, frames[0]))
    stated = re.findall(r"COMMENT[ >]+(\w+) *= *(\d+\.?\d*)\b", source.text[:20_000])
    return Ephemeris(
        np.concatenate(epochs_ns),
        np.vstack(states),
        frames[0],
        scale,
        first.object_name,
        first.object_id,
        segment_starts=tuple(np.cumsum([len(rows) for rows in states[:-1]], dtype=int).tolist()),
        vehicle=vehicle_from({key: float(value) for key, value in stated}),
        notes=(f"The covariances in {source.path} are not used.",)
        * bool(re.search("COVARIANCE_START|<covarianceMatrix", source.text)),
    )


def kvn(**values: object) -> str:
    """Lines of KEY = value. A value stays on its line, in ASCII, whatever a file called it."""
    clean = {
        key: re.sub(r"[^ -~]", "?", " ".join(str(value).split())) for key, value in values.items()
    }
    return "".join(f"{key} = {value}\n" for key, value in clean.items())


def header(kind: str, version: str) -> str:
    now = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%S")
    return kvn(**{f"CCSDS_{kind}_VERS": version}, CREATION_DATE=now, ORIGINATOR="gncd")


def identity(ephemeris: Ephemeris) -> str:
    return kvn(
        OBJECT_NAME=ephemeris.name,
        OBJECT_ID=ephemeris.object_id,
        CENTER_NAME="EARTH",
        REF_FRAME=ephemeris.frame,
        TIME_SYSTEM=ephemeris.time_scale,
    )


def _covariance(stamp: str, matrix_m: Array) -> str:
    rows = (
        " ".join(f"{value:.12e}" for value in row[: k + 1]) for k, row in enumerate(matrix_m / 1e6)
    )
    return kvn(EPOCH=stamp, COV_REF_FRAME=Frame.GCRF) + "\n".join(rows) + "\n"


def write_oem(path: Path, ephemeris: Ephemeris) -> None:
    """Version 2.0 in KVN, to a micrometre and a nanometre per second. It is written row by row."""
    ephemeris.state()

    def stamp(row: int) -> str:
        return format_epoch(ephemeris.epochs_ns[row], ephemeris.time_scale)

    with replacing(path) as file:
        file.write(header("OEM", "2.0"))
        for first, end in ephemeris.segments:
            span = kvn(START_TIME=stamp(first), STOP_TIME=stamp(end - 1))
            file.write(f"\nMETA_START\n{identity(ephemeris)}{span}META_STOP\n\n")
            for row in range(first, end):
                x, y, z, vx, vy, vz = (ephemeris.states[row] / 1e3).tolist()
                file.write(f"{stamp(row)} {x:.9f} {y:.9f} {z:.9f} {vx:.12f} {vy:.12f} {vz:.12f}\n")
            if (covariances := ephemeris.covariances_gcrf) is not None:
                file.write("\nCOVARIANCE_START\n")
                file.writelines(
                    _covariance(stamp(row), covariances[row]) for row in range(first, end)
                )
                file.write("COVARIANCE_STOP\n")
