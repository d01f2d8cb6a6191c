"""Covariances as files hold them: lower triangles, in some frame or on the orbit's own axes."""

from array import array
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from gnc_client.ephemeris import Ephemeris, blocks_of
from gnc_client.formats.ccsds import STATE_KEYS
from gnc_client.formats.text import TextFile
from gncd.arrays import Array, IntArray
from gncd.astro.frames import Frame, convert_states
from gncd.errors import BadInput

LOWER = np.tril_indices(6)
COVARIANCE_KEYS = [f"C{STATE_KEYS[i]}_{STATE_KEYS[j]}" for i, j in zip(*LOWER, strict=True)]

_RADIAL_FIRST, _VELOCITY_FIRST = ("RTN", "RSW", "UVW", "RIC", "QSW"), ("TNW",)
_LARGEST = 1e100


class Covariances:
    """Gathers them. One of zeros stands for none."""

    def __init__(self, file: TextFile) -> None:
        self._file, self._epochs_ns, self._values = file, array("q"), array("d")
        self._axes, self._codes = dict[str, int](), array("H")

    def add(self, line: int, epoch_ns: int, axes: str, triangle_m: Sequence[float]) -> None:
        if len(triangle_m) != len(COVARIANCE_KEYS):
            raise self._file.error(
                line, f"its covariance has {len(triangle_m)} numbers, and not 21"
            )
        if any(triangle_m) and len(self._axes) < 1000:
            self._epochs_ns.append(epoch_ns)
            self._values.extend(triangle_m)
            self._codes.append(self._axes.setdefault(axes.upper(), len(self._axes)))

    def attached_to(self, orbit: Ephemeris) -> Ephemeris:
        """Those that cannot be turned into the GCRF change no state, so they cost only a note."""
        if not self._epochs_ns:
            return orbit
        epochs_ns, codes = np.array(self._epochs_ns), np.array(self._codes)
        triangles = np.frombuffer(self._values).reshape(len(epochs_ns), -1)
        matrices = np.empty((len(epochs_ns), 6, 6))
        matrices[:, LOWER[0], LOWER[1]] = matrices[:, LOWER[1], LOWER[0]] = triangles
        try:
            if not np.abs(triangles).max() < _LARGEST:
                raise BadInput("", "one holds a number that is too large")
            for axes, code in self._axes.items():
                chosen = np.flatnonzero(codes == code)
                for rows in (chosen[block] for block in blocks_of(len(chosen))):
                    turns = _gcrf_from(axes, epochs_ns[rows], orbit)
                    matrices[rows] = turns @ matrices[rows] @ turns.mT
        except BadInput as error:
            self._file.note(f"The covariances in {self._file.path} are not used: {error}.")
            return orbit
        own_ns = None if np.array_equal(epochs_ns, orbit.epochs_ns) else epochs_ns
        return replace(orbit, covariances_gcrf=matrices, covariance_epochs_ns=own_ns)


def triangles_of(
    orbit: Ephemeris, rows: slice, frame: Frame = Frame.GCRF
) -> Iterator[tuple[int, list[float]]]:
    """The epoch and the lower triangle of each covariance within some rows, in metres."""
    if orbit.covariances_gcrf is None:
        return
    epochs_ns, chosen = orbit.epochs_ns, np.arange(rows.start, rows.stop)
    if orbit.covariance_epochs_ns is not None:
        epochs_ns, later_ns = orbit.covariance_epochs_ns, orbit.epochs_ns[rows.stop :][:1]
        inside = (epochs_ns >= orbit.epochs_ns[rows.start]) & (
            epochs_ns <= orbit.epochs_ns[rows.stop - 1]
        )
        chosen = np.flatnonzero(inside & ~np.isin(epochs_ns, later_ns))
        chosen = chosen[np.unique(epochs_ns[chosen], return_index=True)[1]]
    for block in (chosen[block] for block in blocks_of(len(chosen))):
        turns = _between_frames(epochs_ns[block], Frame.GCRF, frame)
        turned = (turns @ orbit.covariances_gcrf[block] @ turns.mT)[:, LOWER[0], LOWER[1]]
        yield from (
            (int(ns), row.tolist()) for ns, row in zip(epochs_ns[block], turned, strict=True)
        )


def turned_triangle(triangle: Sequence[float], turn: Array) -> list[float]:
    """For states whose vectors, as rows, are multiplied by `turn`."""
    if len(triangle) != len(COVARIANCE_KEYS):
        return list(triangle)
    matrix, both = np.empty((6, 6)), np.kron(np.eye(2), turn)
    matrix[LOWER] = matrix.T[LOWER] = triangle
    turned: list[float] = (both.T @ matrix @ both)[LOWER].tolist()
    return turned


def _between_frames(epochs_ns: IntArray, source: Frame, target: Frame) -> Array:
    """A change of frame is linear in the state, so its matrix is what it makes of unit states."""
    units = np.tile(np.eye(6), (len(epochs_ns), 1))
    turned: Array = convert_states(np.repeat(epochs_ns, 6), units, source, target)
    return turned.reshape(-1, 6, 6).mT


def _gcrf_from(axes: str, epochs_ns: IntArray, orbit: Ephemeris) -> Array:
    """The orbit's axes are taken as they stand at the epoch, and not as turning."""
    if axes not in _RADIAL_FIRST + _VELOCITY_FIRST:
        return _between_frames(epochs_ns, Frame.named(axes), Frame.GCRF)
    states = orbit.at(epochs_ns).in_frame(Frame.GCRF).states
    first = states[:, :3] if axes in _RADIAL_FIRST else states[:, 3:]
    normal = np.cross(states[:, :3], states[:, 3:])
    turn = np.stack([first, np.cross(normal, first), normal], axis=2)
    if not (sizes := np.linalg.norm(turn, axis=1, keepdims=True)).all():
        raise BadInput("", "the orbit has no plane")
    turns = np.zeros((len(turn), 6, 6))
    turns[:, :3, :3] = turns[:, 3:, 3:] = turn / sizes
    return turns
