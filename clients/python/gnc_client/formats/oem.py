"""Reads CCSDS orbit ephemeris messages."""

from collections.abc import Hashable

import numpy as np

from gnc_client.arcs import SegmentRules
from gnc_client.ephemeris import Ephemeris, blocks_of
from gnc_client.formats.ccsds import entries_of
from gnc_client.formats.covariance import COVARIANCE_KEYS, Covariances, turned_triangle
from gnc_client.formats.keywords import Entry, Keywords
from gnc_client.formats.objects import Choice
from gnc_client.formats.rows import Rows, numbers_of
from gnc_client.formats.spacecraft import stated_in, vehicle_from
from gnc_client.formats.text import TextFile
from gnc_client.interpolation import Method
from gncd.arrays import Array
from gncd.astro.frames import Frame, convert_states
from gncd.astro.time import SECOND, TimeScale, parse_epoch
from gncd.errors import BadInput

_METADATA = {
    *("OBJECT_NAME", "OBJECT_ID", "CENTER_NAME", "REF_FRAME", "REF_FRAME_EPOCH", "TIME_SYSTEM"),
    *("START_TIME", "USEABLE_START_TIME", "USEABLE_STOP_TIME", "STOP_TIME"),
    *("INTERPOLATION", "INTERPOLATION_DEGREE"),
}


def read_oem(file: TextFile, satellite: str | None) -> Ephemeris:
    choice, heading = Choice(file, satellite), Keywords(file, 1)
    own, wanted = _Object(file, None), False
    metadata: Keywords | None = None  # while it is being read
    begun, comments = False, dict[str, float]()
    for entry in entries_of(file):
        if not entry.key and wanted and metadata is None:
            own.take(entry)
        elif entry.key == "COMMENT":
            (own.vehicle if wanted and metadata is None else comments).update(
                stated_in(entry.value)
            )
        elif entry.key == "META_START" or entry.key.endswith("_VERS"):
            own.end_segment(last=False)
            metadata = Keywords(file, entry.line) if entry.key == "META_START" else None
            wanted = begun = False
        elif entry.key == "META_STOP" and metadata:
            name, number = (metadata.text(key, "UNKNOWN") for key in ("OBJECT_NAME", "OBJECT_ID"))
            identity = name.upper(), number.upper()
            if wanted := choice.wants(identity, name, number):
                own = own if own.identity == identity else _Object(file, identity)
                own.begin_segment(metadata)
                own.vehicle |= comments
            metadata, begun, comments = None, True, {}
        elif metadata and entry.key:
            metadata.add(entry._replace(key=entry.key.replace("USABLE", "USEABLE")))
        elif metadata or not (begun or entry.key):
            raise file.error(entry.line, "is not KEY = value, and no META_STOP stands above it")
        elif wanted:
            own.take(entry)
        elif not begun:
            heading.entries[entry.key] = entry
    if metadata:
        raise file.error(metadata.line, "the file ends before META_STOP, so it is cut short")
    own.end_segment(last=wanted)
    heading.note_blanks()
    return own.ephemeris(choice.settle())


class _Object:
    """The segments of one object, as they come."""

    def __init__(self, file: TextFile, identity: Hashable) -> None:
        self._file, self.identity, self.vehicle = file, identity, dict[str, float]()
        self._rows, self._covariances = Rows(file, 6), Covariances(file)
        self._first: Keywords | None = None
        self._metadata: Keywords | None = None  # of the open segment
        self._frames: list[tuple[int, Frame, Array | None]] = []  # each from a row on
        self._scale, self._last_line = TimeScale.UTC, 0
        self._matrix: Keywords | None = None  # inside a block of covariances
        self._triangle: list[float] = []

    def begin_segment(self, metadata: Keywords) -> None:
        metadata.check_centre()
        scale = metadata.time_scale()
        if self._first and scale is not self._scale:
            cause = f"this segment is in {scale}, and the first is in {self._scale}"
            raise metadata.error("TIME_SYSTEM", cause)
        for key in sorted(set(metadata.entries) - _METADATA)[:3]:
            self._file.note(
                f"{self._file.path}: {key} is not a keyword of an OEM, and is not used."
            )
        metadata.note_blanks()
        self._first, self._metadata, self._scale = self._first or metadata, metadata, scale
        self._frames.append((len(self._rows), *metadata.frame_and_turn()))
        self._rows.begin_segment(_rules(metadata, scale))

    def take(self, entry: Entry) -> None:
        file, line = self._file, entry.line
        if self._matrix is not None or entry.key == "COVARIANCE_START":
            self._take_covariance(entry)
            return
        cells = entry.value.split()
        if entry.key or len(cells) not in (7, 10):
            what = entry.key or f"a row of {len(cells)} items"
            raise file.error(line, f"{what} stands where an epoch and six or nine numbers should")
        try:
            epoch_ns = parse_epoch(cells[0], self._scale)
        except BadInput as error:
            raise file.error(line, error.cause) from None
        self._rows.add(line, epoch_ns, numbers_of(file, line, cells[1:7], 1e3))
        self._last_line = line

    def end_segment(self, last: bool) -> None:
        """Only the file's last can have been cut short."""
        metadata, self._metadata, file = self._metadata, None, self._file
        if metadata is None:
            return
        if self._matrix is not None:
            raise file.error(self._matrix.line, "has no COVARIANCE_STOP; the file may be cut short")
        if not (epochs_ns := self._rows.last_epochs_ns(2)):
            raise file.error(metadata.line, "this segment has no state; the file may be cut short")
        stop_ns = metadata.epoch("STOP_TIME", self._scale) if "STOP_TIME" in metadata else 0
        early_s = (stop_ns - epochs_ns[-1]) / SECOND if "STOP_TIME" in metadata else 0.0
        step_s = (epochs_ns[-1] - epochs_ns[0]) / SECOND
        early = f"the data end {_duration(early_s)} before STOP_TIME"
        if last and early_s >= max(0.999 * step_s, 1.0):
            raise file.error(self._last_line, f"{early}, so the file is cut short")
        if last and file.ends_inside_a_number:
            raise file.error(self._last_line, "the file ends inside a number, so it is cut short")
        if early_s >= 1:
            file.note(f"{file.path}, line {self._last_line}: {early}.")

    def ephemeris(self, other_objects: tuple[str, ...]) -> Ephemeris:
        """In the frame of its first segment."""
        assert self._first
        name, number = (self._first.text(key, "UNKNOWN") for key in ("OBJECT_NAME", "OBJECT_ID"))
        labels = {"name": name, "object_id": number, "other_objects": other_objects}
        frame = self._frames[0][1]
        orbit = self._rows.ephemeris(
            frame, self._scale, vehicle=vehicle_from(self.vehicle), **labels
        )
        ends = [*(first for first, _, _ in self._frames[1:]), len(orbit.states)]
        for (first, own, turn), end in zip(self._frames, ends, strict=True):
            epochs_ns, states = orbit.epochs_ns[first:end], orbit.states[first:end]
            for rows in blocks_of(end - first) if own is not frame or turn is not None else ():
                vectors = states[rows].reshape(-1, 3) @ (np.eye(3) if turn is None else turn)
                states[rows] = convert_states(epochs_ns[rows], vectors, own, frame)
        return self._covariances.attached_to(orbit)

    def _take_covariance(self, entry: Entry) -> None:
        matrix, file = self._matrix, self._file
        if matrix is None or entry.key in ("EPOCH", "COVARIANCE_STOP"):
            if matrix and (matrix.entries or self._triangle):
                self._add_covariance(matrix)
            self._matrix = None if entry.key == "COVARIANCE_STOP" else Keywords(file, entry.line)
            self._triangle = []
        if self._matrix is None or entry.key == "COVARIANCE_START":
            return
        if entry.key:
            self._matrix.add(entry)
        elif len(self._triangle) <= len(COVARIANCE_KEYS):
            self._triangle += numbers_of(file, entry.line, entry.value.split(), 1e6)

    def _add_covariance(self, matrix: Keywords) -> None:
        assert self._metadata
        triangle = self._triangle or [1e6 * matrix.number(key) for key in COVARIANCE_KEYS]
        axes, turn = (
            matrix.text("COV_REF_FRAME", self._metadata.text("REF_FRAME")),
            self._frames[-1][2],
        )
        if turn is not None and axes == self._metadata.text("REF_FRAME"):
            axes, triangle = Frame.GCRF, turned_triangle(triangle, turn)
        self._covariances.add(matrix.line, matrix.epoch("EPOCH", self._scale), axes, triangle)


def _rules(metadata: Keywords, scale: TimeScale) -> SegmentRules:
    keys = {"USEABLE_START_TIME": "useable_start_ns", "USEABLE_STOP_TIME": "useable_stop_ns"}
    span = {field: metadata.epoch(key, scale) for key, field in keys.items() if key in metadata}
    name, method = metadata.text("INTERPOLATION", "").upper(), None
    if name in ("HERMITE", "LAGRANGE", "LINEAR"):
        usual = {"HERMITE": 7, "LAGRANGE": Method().degree, "LINEAR": 1}[name]
        stated = name != "LINEAR" and "INTERPOLATION_DEGREE" in metadata
        degree = metadata.number("INTERPOLATION_DEGREE") if stated else usual
        method = Method(name == "HERMITE", int(np.clip(degree, 1, 99)))
    elif name:
        metadata.file.note(f"Interpolation by {name} is not known, so Lagrange's is used.")
    return SegmentRules(**span, method=method)


def _duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds < 120 else f"{seconds / 60:.0f} min"
