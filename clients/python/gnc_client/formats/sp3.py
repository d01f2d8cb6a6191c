"""SP3-c and SP3-d orbit files."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gnc_client.ephemeris import Ephemeris
from gnc_client.formats.text import place
from gnc_client.interpolation import interpolate
from gncd.arrays import Array, IntArray
from gncd.astro.frames import Frame
from gncd.astro.time import SECOND, TimeScale, parse_epoch
from gncd.errors import BadInput, suggest

# The scale that a time system is read in, and how many seconds that is ahead of it.
_TIME_SYSTEMS = {
    "GAL": ("GPS", 0),
    "QZS": ("GPS", 0),
    "BDT": ("GPS", 14),
    "GLO": ("UTC", -10800),
    "ccc": ("GPS", 0),
}
_NO_CLOCK = 999_999.0


def is_sp3(text: str) -> bool:
    return bool(re.match(r"\s*#[a-d][PV]\s*\d{4}", text))


@dataclass(frozen=True)
class Track:
    """One satellite. Velocities and clocks are NaN where the file has none."""

    epochs_ns: IntArray
    positions_m: Array
    velocities: Array  # as written
    clocks_s: Array


@dataclass(frozen=True)
class Sp3:
    path: Path
    scale: TimeScale
    tracks: dict[str, Track]

    def ephemeris(self, satellite: str | None) -> Ephemeris:
        if satellite is None and len(self.tracks) > 1:
            raise BadInput(
                str(self.path),
                f"holds {len(self.tracks)} satellites; choose with --satellite, "
                f"such as {next(iter(self.tracks))}",
            )
        name = satellite.strip().upper() if satellite else next(iter(self.tracks))
        if name not in self.tracks:
            raise BadInput(str(self.path), f"has no satellite {name}; {suggest(name, self.tracks)}")
        track = self.tracks[name]
        velocities, notes = self._velocities(track)
        return Ephemeris(
            track.epochs_ns,
            np.hstack([track.positions_m, velocities]),
            Frame.ITRF,
            self.scale,
            name,
            name,
            notes=notes,
        )

    def _velocities(self, track: Track) -> tuple[Array, tuple[str, ...]]:
        """The standard's unit is dm/s, and some producers write m/s. The positions tell which."""
        stated = np.isfinite(track.velocities).all()
        if len(track.epochs_ns) < 6:
            return (track.velocities / 10 if stated else np.zeros((len(track.epochs_ns), 0))), ()
        derived = interpolate(track.epochs_ns, track.positions_m, track.epochs_ns)[1]
        if not stated:
            return derived, ()
        for per_metre, notes in [
            (10, ()),
            (1, (f"The velocities in {self.path} are in m/s, not dm/s, and are read so.",)),
        ]:
            if (
                np.median(np.abs(track.velocities / per_metre - derived))
                <= 0.01 * np.median(np.abs(derived)) + 1e-3
            ):
                return track.velocities / per_metre, notes
        raise BadInput(str(self.path), "its velocities fit its positions in neither dm/s nor m/s")


def parse_sp3(path: Path, text: str) -> Sp3:
    if not is_sp3(text):
        raise BadInput(str(path), "is not an SP3 file")
    lines = text.split("\n")
    system = next((line[9:12] for line in lines[:200] if line.startswith("%c")), "ccc")
    name, shift_s = _TIME_SYSTEMS.get(system, (system, 0))
    rows: dict[str, dict[int, list[float]]] = {}
    epoch_ns, last = None, 0
    for number, line in enumerate(lines, 1):
        last = number if line.strip() else last
        try:
            if line.startswith("*"):
                before_ns, epoch_ns = (
                    epoch_ns,
                    _epoch(line, TimeScale.named(name)) + shift_s * SECOND,
                )
                if before_ns is not None and epoch_ns <= before_ns:
                    raise BadInput("", "time must run forwards")
            elif line.startswith(("P", "V")) and epoch_ns is not None:
                _add_record(rows, epoch_ns, line)
            elif line.startswith("EOF"):
                return Sp3(path, TimeScale.named(name), _tracks(rows))
        except BadInput as error:
            raise BadInput(place(path, number), error.cause) from None
        except ValueError:
            raise BadInput(
                place(path, number), f"is not a whole SP3 record: '{line[:60]}'"
            ) from None
    raise BadInput(place(path, last), "the file ends with no EOF line, so it is cut short")


def _epoch(line: str, scale: TimeScale) -> int:
    year, month, day, hour, minute, second = line[1:].split()
    return parse_epoch(
        f"{year}-{month}-{day}T{hour}:{int(minute):02d}:{float(second):012.9f}", scale
    )


def _add_record(rows: dict[str, dict[int, list[float]]], epoch_ns: int, line: str) -> None:
    name = f"{line[1:2].strip() or 'G'}{int(line[2:4]):02d}"
    values = [float(line[start : start + 14]) for start in (4, 18, 32)]
    if len(line.rstrip()) < 46 or not np.isfinite(sum(values)):
        raise ValueError
    if line[0] == "V":
        if epoch_ns in rows.get(name, ()):
            rows[name][epoch_ns][3:6] = values
    elif any(values):  # a position of zero is a missing one
        clock = float(line[46:60].strip() or _NO_CLOCK)
        rows.setdefault(name, {})[epoch_ns] = [
            *values,
            *[np.nan] * 3,
            clock if clock < _NO_CLOCK else np.nan,
        ]


def _tracks(rows: dict[str, dict[int, list[float]]]) -> dict[str, Track]:
    if not rows:
        raise BadInput("", "the file holds no position")
    tables = {
        name: (np.array(list(own)), np.array(list(own.values()))) for name, own in rows.items()
    }
    return {
        name: Track(epochs, 1e3 * t[:, :3], t[:, 3:6], 1e-6 * t[:, 6])
        for name, (epochs, t) in tables.items()
    }
