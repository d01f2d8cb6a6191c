"""The burns that the thrusters truly made. One lasts while its thruster gives any thrust."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gnc_client.formats.table import write_table
from gnc_sim.disk_array import DiskArray
from gncd.arrays import Array, IntArray
from gncd.astro.time import SECOND, TimeScale, format_epoch
from gncd.model.vehicle import Thrusters

# `delta_v_m_s` is the integral of the acceleration's size, and `rtn_m_s` that of the vector.
BURN = np.dtype(
    [
        ("start_ns", np.int64),
        ("end_ns", np.int64),
        ("thruster", np.int64),
        ("delta_v_m_s", float),
        ("propellant_kg", float),
        ("rtn_m_s", float, 3),
    ]
)
_LEGS_AT_ONCE = 100


class Leg(NamedTuple):
    """It has a row for each interval between its edges, and in that an entry for each thruster."""

    edges_ns: Sequence[int] | IntArray
    thrusts_n: Array
    directions: Array
    masses_kg: Sequence[float] | Array


class BurnBook:
    def __init__(self, thrusters: Thrusters) -> None:
        self.names, self._exhaust_speeds = thrusters.names, thrusters.exhaust_speed_m_s
        self._legs: list[Leg] = []
        self._last: dict[int, Any] = {}  # of each thruster, which may yet go on
        self._ended: DiskArray | None = None

    def add(self, leg: Leg) -> None:
        """Its directions are in the orbit frame, RTN."""
        self._legs.append(leg)
        if len(self._legs) == _LEGS_AT_ONCE:
            self._join_legs()

    def read(self) -> Any:
        """Records of BURN, in order of their starts."""
        self._join_legs()
        parts = [self._ended.read() if self._ended else np.zeros(0, BURN), *self._last.values()]
        return np.sort(np.concatenate(parts), order=["start_ns", "thruster"])

    def _join_legs(self) -> None:
        legs, self._legs = self._legs, []
        if not legs:
            return
        edges_ns, *columns = zip(*legs, strict=True)
        starts_ns, ends_ns = (
            np.concatenate([e[part] for e in edges_ns]) for part in np.s_[:-1, 1:]
        )
        thrusts_n, directions, masses_kg = map(np.concatenate, columns)
        for k in np.flatnonzero(thrusts_n.any(axis=0)).tolist():
            on = thrusts_n[:, k] > 0
            pieces = np.zeros(on.sum(), BURN)
            pieces["start_ns"], pieces["end_ns"], pieces["thruster"] = starts_ns[on], ends_ns[on], k
            impulses = thrusts_n[on, k] * (ends_ns - starts_ns)[on] / SECOND
            pieces["delta_v_m_s"] = impulses / masses_kg[on]
            pieces["propellant_kg"] = impulses / self._exhaust_speeds[k]
            pieces["rtn_m_s"] = directions[on, k] * pieces["delta_v_m_s"][:, None]
            burns = _joined(np.concatenate([self._last.get(k, pieces[:0]), pieces]))
            self._last[k] = burns[-1:].copy()
            if len(burns) > 1:
                self._ended = self._ended or DiskArray(BURN)
                self._ended.add(burns[:-1])


def _joined(pieces: Any) -> Any:
    """Of one thruster's, those that follow on from one another."""
    firsts = np.flatnonzero(np.append(True, pieces["start_ns"][1:] != pieces["end_ns"][:-1]))
    burns = pieces[firsts]
    burns["end_ns"] = np.maximum.reduceat(pieces["end_ns"], firsts)
    for name in ("delta_v_m_s", "propellant_kg", "rtn_m_s"):
        burns[name] = np.add.reduceat(pieces[name], firsts)
    return burns


def rows_of(burns: Any, names: Sequence[str]) -> Iterator[list[Any]]:
    """The direction is the mean, so it is shorter than 1 for a burn that was steered."""
    for start_ns, end_ns, thruster, delta_v_m_s, propellant_kg, rtn_m_s in burns:
        yield [
            format_epoch(start_ns, TimeScale.UTC),
            float(end_ns - start_ns) / SECOND,
            names[thruster],
            *((rtn_m_s / delta_v_m_s).round(6) + 0.0).tolist(),
            float(f"{delta_v_m_s:.10g}"),
            float(f"{propellant_kg:.10g}"),
        ]


def write_burns(path: Path, book: BurnBook) -> None:
    directions = [f"direction_{axis}" for axis in ("radial", "along", "cross")]
    titles = "start_utc", "length_s", "thruster", *directions, "delta_v_m_s", "propellant_kg"
    write_table(path, titles, rows_of(book.read(), book.names))
