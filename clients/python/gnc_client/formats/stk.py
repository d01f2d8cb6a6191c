"""STK's ephemeris files (.e): positions or states, with segments and covariance."""

import re
from pathlib import Path

import numpy as np

from gnc_client.arcs import SegmentRules
from gnc_client.ephemeris import Ephemeris
from gnc_client.formats.ccsds import plain
from gnc_client.formats.covariance import LOWER, Covariances, triangles_of, turned_triangle
from gnc_client.formats.keywords import Entry, Keywords
from gnc_client.formats.rows import Rows, numbers_of
from gnc_client.formats.spacecraft import comments_for, stated_in, vehicle_from
from gnc_client.formats.text import TextFile, replacing
from gnc_client.interpolation import Method
from gncd.arrays import Array
from gncd.astro.frames import Frame, rotation_from_gcrf
from gncd.astro.time import (
    EARLIEST,
    LATEST,
    SECOND,
    TimeScale,
    format_epoch,
    nanoseconds,
    parse_epoch,
)
from gncd.errors import BadInput

_MONTHS = "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"
_DATE = re.compile(rf"(\d\d?)\s+({'|'.join(_MONTHS)})\s+(\d{{4}})\s+(\S+)", re.IGNORECASE)
_SYSTEMS = {
    Frame.GCRF: "ICRF",
    Frame.EME2000: "J2000",
    Frame.ITRF: "Fixed",
    Frame.TOD: "TrueOfDate",
    Frame.TEME: "TEMEOfDate",
}
_FRAMES = {name.upper(): frame for frame, name in _SYSTEMS.items()} | {"INERTIAL": Frame.GCRF}
_FROZEN = {"TRUEOFEPOCH": Frame.TOD, "TEMEOFEPOCH": Frame.TEME}
_METRES = {"METERS": 1.0, "KILOMETERS": 1e3, "FEET": 0.3048, "NAUTICALMILES": 1852.0}
_COLUMNS = {"EPHEMERISTIMEPOS": 3, "EPHEMERISTIMEPOSVEL": 6, "EPHEMERISTIMEPOSVELACC": 9}
_COVARIANCE = "COVARIANCETIMEPOSVEL"
_UPPER_AS_LOWER = np.lexsort(np.triu_indices(6))


def is_stk(file: TextFile) -> bool:
    return bool(re.search(r"(?mi)^\s*stk\.v\.\d", file.head[:2000]))


def read_stk(file: TextFile) -> Ephemeris:
    keys, vehicle, boundaries_s = Keywords(file, 0), dict[str, float](), list[float]()
    points: _Points | None = None
    section, number = "", 0
    for number, line in file.lines():
        words = line.split()
        key = (
            "".join(words[:2]).upper() if words[0].upper() in ("BEGIN", "END") else words[0].upper()
        )
        if key.startswith("#"):
            vehicle |= stated_in(line.strip("# \t"))
        elif not key[0].isalpha() and section == "BEGINSEGMENTBOUNDARYTIMES":
            boundaries_s += numbers_of(file, number, words)
        elif not key[0].isalpha():
            if points and (section in _COLUMNS or section == _COVARIANCE):
                points.take(section, number, words)
            elif not section:
                raise file.error(
                    number, "has numbers, and no line such as EphemerisTimePosVel above"
                )
        elif key in _COLUMNS:
            if points:
                raise file.error(number, "starts a second table of states")
            section, points = key, _Points(keys, min(_COLUMNS[key], 6), boundaries_s)
        elif key.startswith("EPHEMERIS") and len(words) == 1:
            raise file.error(number, f"{words[0]} is not read; EphemerisTimePos and ...PosVel are")
        elif key.startswith(("BEGIN", "END", "COVARIANCETIME")):
            section = "" if key.startswith("END") or key == "BEGINEPHEMERIS" else key
            if key == "ENDEPHEMERIS":
                number = 0
                break
        elif points and section in _COLUMNS and len(words) > 2:
            raise file.error(number, "is not a row of numbers")
        else:
            keys.add(Entry(number, key, " ".join(words[1:]).strip('"')))
    if not points:
        raise file.error(None, "has no table such as EphemerisTimePosVel; it may be cut short")
    return points.ephemeris(number, vehicle)


class _Points:
    def __init__(self, keys: Keywords, width: int, boundaries_s: list[float]) -> None:
        self._keys, self._file, self._count = keys, keys.file, 0
        keys.check_centre("CENTRALBODY")
        if (form := keys.text("TIMEFORMAT", "EpSec")).upper() != "EPSEC":
            raise keys.error("TIMEFORMAT", f"times in {form} are not read; those in EpSec are")
        if not (metres := _METRES.get(keys.text("DISTANCEUNIT", "Meters").upper())):
            raise keys.error("DISTANCEUNIT", f"is not one of {', '.join(_METRES).lower()}")
        self._metres, (self._frame, self._turn) = metres, _frame(keys)
        if (scale := keys.time_scale("TIMESCALE", "TAI")) is not TimeScale.TAI:
            raise keys.error("TIMESCALE", f"seconds of {scale} are not read")
        self._origin_ns = _epoch(keys, "SCENARIOEPOCH")
        self._rows, self._covariances = Rows(keys.file, width), Covariances(keys.file)
        self._rows.begin_segment(SegmentRules(method=_method(keys)))
        self._boundaries_s, self._last_s = sorted(boundaries_s, reverse=True), -np.inf
        self._numbers: list[float] = []  # of a covariance, which may take several lines

    def take(self, section: str, line: int, words: list[str]) -> None:
        values = numbers_of(self._file, line, words)
        if section == _COVARIANCE:
            self._numbers += values
            if len(self._numbers) > len(LOWER[0]):
                self._add_covariance(line)
            return
        if len(values) != 1 + _COLUMNS[section]:
            raise self._file.error(
                line, f"has {len(values)} numbers, and not {1 + _COLUMNS[section]}"
            )
        seconds, self._count = values[0], self._count + 1
        # A boundary's row starts the new segment, unless a second one has its time.
        while self._boundaries_s and self._boundaries_s[-1] < seconds:
            if (boundary_s := self._boundaries_s.pop()) == self._last_s:
                self._rows.begin_segment_at_last_row()
            elif self._last_s < boundary_s:
                self._rows.begin_segment()
        state = self._metres * np.array(values[1 : 1 + self._rows.width])
        state = state if self._turn is None else (state.reshape(-1, 3) @ self._turn).ravel()
        self._rows.add(line, self._epoch_ns(line, seconds), state.tolist())
        self._last_s = seconds

    def ephemeris(self, last_line: int, vehicle: dict[str, float]) -> Ephemeris:
        """`last_line` is zero if the file had its END."""
        keys, file = self._keys, self._file
        counted = (
            keys.number("NUMBEROFEPHEMERISPOINTS") if "NUMBEROFEPHEMERISPOINTS" in keys else None
        )
        if self._numbers or (last_line and (self._count != counted or file.ends_inside_a_number)):
            raise file.error(last_line, f"the file is cut short, after {self._count} states")
        if last_line:
            file.note(f"{file.path} has no END Ephemeris, and all the states that it counts.")
        elif counted not in (None, self._count):
            file.note(f"{file.path} has {self._count} states, and its header counts {counted:g}.")
        orbit = self._rows.ephemeris(self._frame, TimeScale.UTC, vehicle=vehicle_from(vehicle))
        return self._covariances.attached_to(orbit)

    def _add_covariance(self, line: int) -> None:
        keys, (seconds, *triangle), self._numbers = self._keys, self._numbers, []
        if keys.text("COVARIANCEFORMAT", "Lower").upper()[0] == "U" and len(triangle) == len(
            LOWER[0]
        ):
            triangle = np.array(triangle)[_UPPER_AS_LOWER].tolist()
        triangle = [value * self._metres**2 for value in triangle]
        if named := keys.text("COVARIANCECOORDINATESYSTEM", "").upper():
            axes = str(_FRAMES.get(named, named))
        else:
            axes = self._frame
            triangle = triangle if self._turn is None else turned_triangle(triangle, self._turn)
        self._covariances.add(line, self._epoch_ns(line, seconds), axes, triangle)

    def _epoch_ns(self, line: int, seconds: float) -> int:
        if not EARLIEST < self._origin_ns + seconds * SECOND < LATEST:
            raise self._file.error(line, "its time is outside the years 1972 to 2099")
        return self._origin_ns + nanoseconds(seconds)


def _epoch(keys: Keywords, key: str) -> int:
    text = keys.text(key)
    if date := _DATE.fullmatch(text):
        text = f"{date[3]}-{_MONTHS.index(date[2].title()) + 1}-{date[1]}T{date[4]}"
    try:
        return parse_epoch(text, TimeScale.UTC)
    except BadInput:
        raise keys.error(key, f"'{keys.text(key)}' is not a date as 1 Mar 2024 12:00:00") from None


def _frame(keys: Keywords) -> tuple[Frame, Array | None]:
    """As `Keywords.frame_and_turn`."""
    if "COORDINATESYSTEM" not in keys:
        keys.file.note(f"{keys.file.path} names no CoordinateSystem, which to STK means Fixed.")
    name = keys.text("COORDINATESYSTEM", "Fixed")
    if frozen := _FROZEN.get(name.upper()):
        return Frame.GCRF, rotation_from_gcrf(_epoch(keys, "COORDINATESYSTEMEPOCH"), frozen)
    if name.upper() not in _FRAMES:
        known = ", ".join(_SYSTEMS.values())
        raise keys.error("COORDINATESYSTEM", f"'{name}' is not a supported system: {known}")
    return _FRAMES[name.upper()], None


def _method(keys: Keywords) -> Method | None:
    name = keys.text("INTERPOLATIONMETHOD", "").upper()
    key = next((k for k in ("INTERPOLATIONSAMPLESM1", "INTERPOLATIONORDER") if k in keys), None)
    if name not in ("LAGRANGE", "HERMITE") or key is None:
        return None
    steps = int(np.clip(keys.number(key), 1, 49))
    return Method(True, 2 * steps + 1) if name == "HERMITE" else Method(False, steps)


def write_stk(path: Path, orbit: Ephemeris) -> None:
    """In metres. Its times are seconds from a date in UTC."""
    origin_ns = int(orbit.epochs_ns[0])
    year, month, day, clock = re.split("[-T]", format_epoch(origin_ns, TimeScale.UTC))
    method = orbit.ruled_segments[0][1].method or Method(degree=7)
    comments = [plain(f"{orbit.name} {orbit.object_id}"), *comments_for(orbit.vehicle)]
    keys = {
        "NumberOfEphemerisPoints": len(orbit.states),
        "ScenarioEpoch": f"{int(day)} {_MONTHS[int(month) - 1]} {year} {clock}",
        "InterpolationMethod": method.name.title(),
        "InterpolationSamplesM1": max(method.degree // (1 + method.hermite), 1),
        "CentralBody": "Earth",
        "CoordinateSystem": _SYSTEMS[orbit.frame],
        "DistanceUnit": "Meters",
        **({} if orbit.covariances_gcrf is None else {"CovarianceFormat": "LowerTriangular"}),
    }

    def row(epoch_ns: int, values: list[float]) -> str:
        seconds, fraction_ns = divmod(int(epoch_ns) - origin_ns, SECOND)
        return f"{seconds}.{fraction_ns:09} {' '.join(f'{value:.15e}' for value in values)}\n"

    with replacing(path) as file:
        file.write("stk.v.12.0\n" + "".join(f"# {comment}\n" for comment in comments))
        file.write("BEGIN Ephemeris\n" + "".join(f"{key} {value}\n" for key, value in keys.items()))
        if orbit.segment_starts:
            times = "".join(row(orbit.epochs_ns[first], []) for first in orbit.segment_starts)
            file.write(f"BEGIN SegmentBoundaryTimes\n{times}END SegmentBoundaryTimes\n")
        file.write(f"\nEphemerisTimePos{'Vel' * orbit.has_velocities}\n")
        file.writelines(map(row, orbit.epochs_ns, map(np.ndarray.tolist, orbit.states)))
        if orbit.covariances_gcrf is not None:
            file.write("\nCovarianceTimePosVel\n")
            for rows, _ in orbit.ruled_segments:
                file.writelines(row(*one) for one in triangles_of(orbit, rows, orbit.frame))
        file.write("\nEND Ephemeris\n")
