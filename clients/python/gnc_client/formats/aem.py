"""CCSDS attitude ephemeris messages, 1.0 and 2.0."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import numpy as np

from gnc_client.formats.ccsds import entries_of, header, kind_of, kvn
from gnc_client.formats.keywords import Keywords
from gnc_client.formats.text import TextFile, place, replacing
from gncd.arrays import Array, IntArray
from gncd.astro.frames import Frame, rotation_from_gcrf
from gncd.astro.time import TimeScale, format_epoch, parse_epoch
from gncd.errors import BadInput

_COLUMNS = {
    "QUATERNION": 4, "QUATERNION/DERIVATIVE": 8, "QUATERNION/RATE": 7, "QUATERNION/ANGVEL": 7,
    "EULER_ANGLE": 3, "EULER_ANGLE/DERIVATIVE": 6, "EULER_ANGLE/RATE": 6, "EULER_ANGLE/ANGVEL": 6,
    "SPIN": 4, "SPIN/NUTATION": 7, "SPIN/NUTATION_MOM": 7,
}  # fmt: skip


@dataclass(frozen=True)
class Attitudes:
    """Rows of w, x, y, z, which take body components to the GCRF."""

    epochs_ns: IntArray
    quaternions: Array
    time_scale: TimeScale = TimeScale.UTC
    name: str = "UNKNOWN"
    object_id: str = "UNKNOWN"


@dataclass
class _Segment:
    keys: Keywords
    rows: list[tuple[str, list[str]]] = field(default_factory=list)  # each with its place


def _segments(file: TextFile) -> Iterator[_Segment]:
    segment, in_data = _Segment(Keywords(file, 0)), False
    for entry in entries_of(file):
        if entry.key == "DATA_STOP":
            if file.head.startswith("<"):  # whose rows are given with the scalar last
                segment.keys.entries.pop("QUATERNION_TYPE", None)
            yield segment
            segment, in_data = _Segment(Keywords(file, entry.line)), False
        elif entry.key == "COMMENT" or entry.key.endswith(("_START", "_STOP", "_VERS")):
            in_data |= entry.key == "DATA_START"
        elif in_data != (not entry.key):
            raise file.error(entry.line, "is not where it should be, before or after DATA_START")
        elif in_data:
            segment.rows.append((place(file.path, entry.line), entry.value.split() or [""]))
        else:
            segment.keys.add(entry)
    if segment.keys.entries:
        raise file.error(None, "the file ends before DATA_STOP; it may be cut short")


def _numbers(segment: _Segment, kind: str) -> Array:
    values = np.full((len(segment.rows), _COLUMNS[kind]), np.nan)
    for row, (where, cells) in zip(values, segment.rows, strict=True):
        if len(cells) != 1 + len(row):
            raise BadInput(where, f"has {len(cells) - 1} numbers, and {kind} has {len(row)}")
        with suppress(ValueError):
            row[:] = cells[1:]
        if not np.abs(row).max() < 1e12:
            raise BadInput(where, "holds something that is not a finite number")
        if kind.startswith("QUATERNION") and abs(np.linalg.norm(row[:4]) - 1) > 0.01:
            raise BadInput(where, "the quaternion is not of unit length")
    return values


def _in_gcrf(segment: _Segment, epochs_ns: IntArray) -> Array:
    """The attitude alone; rates are passed over."""
    from scipy.spatial.transform import Rotation  # slow to import

    keys, kind = segment.keys, segment.keys.text("ATTITUDE_TYPE").upper()
    if kind not in _COLUMNS:
        raise keys.error(
            "ATTITUDE_TYPE",
            f"the attitude type {kind} is not the standard's",
        )
    values = _numbers(segment, kind)
    if kind.startswith("QUATERNION"):
        turns = Rotation.from_quat(
            values[:, :4], scalar_first=keys.text("QUATERNION_TYPE", "").upper() == "FIRST"
        )
    elif kind.startswith("SPIN"):
        turns = Rotation.from_euler("ZXZ", [90, 90, 0] + values[:, :3] * [1, -1, 1], degrees=True)
    else:
        axes = keys.text("EULER_ROT_SEQ", "").upper().translate(str.maketrans("123", "XYZ"))
        if not re.fullmatch(r"([XYZ])(?!\1)([XYZ])(?!\2)[XYZ]", axes):
            raise keys.error(
                "EULER_ROT_SEQ" if axes else "ATTITUDE_TYPE",
                "Euler angles need an EULER_ROT_SEQ such as ZXZ or 123",
            )
        turns = Rotation.from_euler(axes, values[:, :3], degrees=True)
    body_first = keys.text("REF_FRAME_A").upper().startswith(("SC_BODY", "INSTRUMENT"))
    turns = turns.inv() if body_first != (keys.text("ATTITUDE_DIR", "").upper() == "B2A") else turns
    frame = keys.frame("REF_FRAME_B" if body_first else "REF_FRAME_A")
    turning_ns = epochs_ns[:1] if frame in (Frame.GCRF, Frame.EME2000) else epochs_ns
    outer = Rotation.from_matrix(
        [rotation_from_gcrf(epoch_ns, frame).T for epoch_ns in turning_ns.tolist()]
    )
    quaternions: Array = (outer * turns).as_quat(scalar_first=True)
    return quaternions


def read_aem(path: Path | str) -> Attitudes:
    return read_aem_in(TextFile(Path(path)))


def read_aem_in(file: TextFile) -> Attitudes:
    segments = list(_segments(file))
    if not (kind_of(file) == "AEM" and segments and all(segment.rows for segment in segments)):
        raise file.error(None, "is not an AEM, or has a segment with no attitude")
    epochs_ns, quaternions = [], []
    for segment in segments:
        segment.keys.check_centre()
        scale = segment.keys.time_scale()
        epochs_ns.append(
            np.array([_epoch(where, cells[0], scale) for where, cells in segment.rows])
        )
        for k in np.flatnonzero(np.diff(epochs_ns[-1]) <= 0):
            raise BadInput(segment.rows[k + 1][0], "time must run forwards")
        quaternions.append(_in_gcrf(segment, epochs_ns[-1]))
    first = segments[0].keys
    names = (first.text(key, "UNKNOWN") for key in ("OBJECT_NAME", "OBJECT_ID"))
    return Attitudes(np.concatenate(epochs_ns), np.vstack(quaternions), first.time_scale(), *names)


def _epoch(where: str, text: str, scale: TimeScale) -> int:
    try:
        return parse_epoch(text, scale)
    except BadInput as error:
        raise BadInput(where, error.cause) from None


def write_aem(path: Path, attitudes: Attitudes) -> None:
    """Version 2.0 in KVN, with a new segment wherever time does not run forwards."""

    def stamp(row: int) -> str:
        return format_epoch(attitudes.epochs_ns[row], attitudes.time_scale)

    starts = np.flatnonzero(np.diff(attitudes.epochs_ns) <= 0) + 1
    with replacing(path) as file:
        file.write(header("AEM", "2.0"))
        for first, end in pairwise([0, *starts.tolist(), len(attitudes.epochs_ns)]):
            metadata = kvn(
                OBJECT_NAME=attitudes.name,
                OBJECT_ID=attitudes.object_id,
                CENTER_NAME="EARTH",
                REF_FRAME_A="GCRF",
                REF_FRAME_B="SC_BODY_1",
                TIME_SYSTEM=attitudes.time_scale,
                START_TIME=stamp(first),
                STOP_TIME=stamp(end - 1),
                ATTITUDE_TYPE="QUATERNION",
            )
            file.write(f"\nMETA_START\n{metadata}META_STOP\n\nDATA_START\n")
            for row in range(first, end):
                w, x, y, z = attitudes.quaternions[row].tolist()
                file.write(f"{stamp(row)} {x:.12f} {y:.12f} {z:.12f} {w:.12f}\n")
            file.write("DATA_STOP\n")
