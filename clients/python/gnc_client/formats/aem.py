"""CCSDS attitude ephemeris messages, 1.0 and 2.0.

They are parsed here, as ccsds-ndm-py fails on 1.0.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np

from gnc_client.formats.ccsds import Source
from gnc_client.formats.oem import header, kvn
from gnc_client.formats.text import place, read_text, replacing
from gncd.arrays import Array, IntArray
from gncd.astro.frames import Frame, rotation_from_gcrf
from gncd.astro.time import TimeScale, format_epoch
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
    keys: dict[str, str] = field(default_factory=dict)
    rows: list[tuple[str, list[str]]] = field(default_factory=list)  # each with its place


def is_aem(text: str) -> bool:
    return "CCSDS_AEM_VERS" in text[:20_000]


def _kvn_segments(source: Source) -> Iterator[_Segment]:
    segment, in_data = _Segment(), False
    for number, line in enumerate(map(str.strip, source.text.split("\n")), 1):
        if line == "DATA_STOP":
            yield segment
            segment, in_data = _Segment(), False
        elif (
            not line
            or line.startswith("COMMENT")
            or line in ("META_START", "META_STOP", "DATA_START")
        ):
            in_data |= line == "DATA_START"
        elif in_data:
            segment.rows.append((place(source.path, number), line.split()))
        elif "=" in line:
            key, _, value = line.partition("=")
            segment.keys[key.strip()] = value.strip()
        else:
            raise BadInput(
                place(source.path, number), "is neither KEY = value nor inside DATA_START"
            )
    if segment.keys:
        raise BadInput(
            place(source.path, number), "the file ends before DATA_STOP; it may be cut short"
        )


def _xml_segments(source: Source) -> Iterator[_Segment]:
    source.refuse_entities()
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", source.text))
    except ElementTree.ParseError as error:
        raise BadInput(
            place(source.path, error.position[0]), f"is not well-formed XML: {error}"
        ) from None
    for segment in root.iterfind(".//{*}segment"):
        keys = {
            leaf.tag.rpartition("}")[2]: (leaf.text or "").strip()
            for leaf in segment.iterfind("{*}metadata/*")
        }
        rows = []
        for k, state in enumerate(segment.iterfind(".//{*}attitudeState"), 1):
            leaves = [
                (leaf.tag.rpartition("}")[2], (leaf.text or "").strip())
                for leaf in state.iter()
                if not len(leaf)
            ]
            leaves[1:5] = (
                sorted(leaves[1:5])
                if "QUATERNION" in keys.get("ATTITUDE_TYPE", "")
                else leaves[1:5]
            )
            rows.append(
                (f"{source.path}, attitude state {k}", [text for _, text in leaves] or [""])
            )
        yield _Segment(keys | {"QUATERNION_TYPE": "LAST"}, rows)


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


def _in_gcrf(source: Source, segment: _Segment, epochs_ns: IntArray) -> Array:
    """The attitude alone; rates are passed over."""
    from scipy.spatial.transform import Rotation  # slow to import

    keys, kind = segment.keys, segment.keys["ATTITUDE_TYPE"].upper()
    if kind not in _COLUMNS:
        raise source.error_at(
            "ATTITUDE_TYPE",
            keys["ATTITUDE_TYPE"],
            f"the attitude type {kind} is not the standard's",
        )
    values = _numbers(segment, kind)
    if kind.startswith("QUATERNION"):
        turns = Rotation.from_quat(
            values[:, :4], scalar_first=keys.get("QUATERNION_TYPE", "").upper() == "FIRST"
        )
    elif kind.startswith("SPIN"):
        turns = Rotation.from_euler("ZXZ", [90, 90, 0] + values[:, :3] * [1, -1, 1], degrees=True)
    else:
        axes = keys.get("EULER_ROT_SEQ", "").upper().translate(str.maketrans("123", "XYZ"))
        if not re.fullmatch(r"([XYZ])(?!\1)([XYZ])(?!\2)[XYZ]", axes):
            raise source.error(
                "EULER_ROT_SEQ|ATTITUDE_TYPE",
                "Euler angles need an EULER_ROT_SEQ such as ZXZ or 123",
            )
        turns = Rotation.from_euler(axes, values[:, :3], degrees=True)
    body_first = keys["REF_FRAME_A"].upper().startswith(("SC_BODY", "INSTRUMENT"))
    turns = turns.inv() if body_first != (keys.get("ATTITUDE_DIR", "").upper() == "B2A") else turns
    key = "REF_FRAME_B" if body_first else "REF_FRAME_A"
    try:
        frame = Frame.named(keys[key])
    except BadInput as error:
        raise source.error_at(key, keys[key], error.cause) from None
    turning_ns = epochs_ns[:1] if frame in (Frame.GCRF, Frame.EME2000) else epochs_ns
    outer = Rotation.from_matrix(
        [rotation_from_gcrf(epoch_ns, frame).T for epoch_ns in turning_ns.tolist()]
    )
    quaternions: Array = (outer * turns).as_quat(scalar_first=True)
    return quaternions


def read_aem(path: Path | str) -> Attitudes:
    source = Source(Path(path), read_text(Path(path)))
    segments = list(
        (_xml_segments if source.text.lstrip().startswith("<") else _kvn_segments)(source)
    )
    if not (is_aem(source.text) and segments and all(segment.rows for segment in segments)):
        raise BadInput(str(path), "is not an AEM, or has a segment with no attitude")
    epochs_ns, quaternions, scales = [], [], []
    for segment in segments:
        for key in {"TIME_SYSTEM", "ATTITUDE_TYPE", "REF_FRAME_A", "REF_FRAME_B"} - set(
            segment.keys
        ):
            raise BadInput(segment.rows[0][0], f"its segment has no {key}")
        metadata = SimpleNamespace(
            center_name=segment.keys.get("CENTER_NAME"), time_system=segment.keys["TIME_SYSTEM"]
        )
        source.check_centre(metadata)
        scales.append(source.time_scale(metadata))
        epochs_ns.append(
            np.array([source.epoch(cells[0], scales[-1]) for _, cells in segment.rows])
        )
        for k in np.flatnonzero(np.diff(epochs_ns[-1]) <= 0):
            raise BadInput(segment.rows[k + 1][0], "time must run forwards")
        quaternions.append(_in_gcrf(source, segment, epochs_ns[-1]))
    names = (segments[0].keys.get(key, "UNKNOWN") for key in ("OBJECT_NAME", "OBJECT_ID"))
    return Attitudes(np.concatenate(epochs_ns), np.vstack(quaternions), scales[0], *names)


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
