"""Gathers the states of any format of rows, and holds them all to one policy.

What does not change the answer is let through with a note: a row that is given twice, or a state of
zeros, which stands for none. A second state at one epoch starts a segment. Any other fault refuses
a product, such as an OEM; in telemetry it costs only its row, so long as most rows are good.
"""

import math
from array import array
from collections.abc import Sequence
from typing import Any

import numpy as np

from gnc_client.arcs import SegmentRules
from gnc_client.ephemeris import Ephemeris
from gnc_client.formats.keywords import number_of
from gnc_client.formats.text import TextFile
from gncd.arrays import Array, IntArray
from gncd.astro.constants import EARTH_POLAR_RADIUS, GM_EARTH
from gncd.astro.frames import Frame
from gncd.astro.time import SECOND, TimeScale, format_epoch
from gncd.errors import BadInput

_FARTHEST_M, _FASTEST_M_S = 1e13, 1e9
_SAME_PLACE_M = 1.0
_MOST_IMPULSES_NAMED = 3
_CHECKED_PAIRS = 101


class BadRow(BadInput):
    """A fault of one row, which says nothing of the others."""


class LeftOut:
    """The bad rows of some telemetry."""

    def __init__(self, file: TextFile) -> None:
        self._file, self.count = file, 0
        self._first: BadInput | None = None

    def add(self, error: BadInput) -> None:
        self._first, self.count = self._first or error, self.count + 1

    def settle(self, good: int) -> None:
        if self._first and self.count >= good:
            raise BadInput(self._first.field, self._first.cause)
        if self._first:
            rows = (
                "1 row is left out:" if self.count == 1 else f"{self.count} rows are left out, as"
            )
            self._file.note(f"{rows} {self._first}.")


def numbers_of(file: TextFile, line: int, cells: Sequence[str], scale: float = 1.0) -> list[float]:
    values = [scale * number_of(cell) for cell in cells]
    if math.isnan(sum(values)):
        raise file.error(line, "holds something that is not a finite number")
    return values


class Rows:
    def __init__(self, file: TextFile, width: int, telemetry: bool = False) -> None:
        self._file, self.width, self._telemetry = file, width, telemetry
        self._epochs_ns, self._values = array("q"), array("d")
        self._starts, self._rules = [0], [SegmentRules()]
        self._impulses: list[int] = []
        self._repeats, self._zeros = 0, 0

    def __len__(self) -> int:
        return len(self._epochs_ns)

    def last_epochs_ns(self, count: int) -> list[int]:
        """Of the present segment."""
        return self._epochs_ns[max(len(self) - count, self._starts[-1]) :].tolist()

    def begin_segment(self, rules: SegmentRules | None = None) -> None:
        rules = self._rules[-1] if rules is None else rules
        if len(self) == self._starts[-1]:
            self._rules[-1] = rules
        else:
            self._starts.append(len(self))
            self._rules.append(rules)

    def begin_segment_at_last_row(self) -> None:
        """Unless that has been done."""
        if len(self) - 1 > self._starts[-1]:
            self._starts.append(len(self) - 1)
            self._rules.append(self._rules[-1])

    def add(self, line: int, epoch_ns: int, state: list[float], columns: str = "") -> None:
        """`columns` names those of the time and of the position, in a table."""
        x, y, z = state[:3]
        if not EARTH_POLAR_RADIUS < math.hypot(x, y, z) < _FARTHEST_M:
            if not (x or y or z or self._telemetry):
                self._zeros += 1
                return
            where = "inside the Earth" if math.hypot(x, y, z) < _FARTHEST_M else "too far away"
            cause = (
                f"the position is {where}; is the unit right?" if x or y or z else "is all zeros"
            )
            raise self._fault(line, columns.partition(" ")[2], cause)
        if not math.hypot(*state[3:]) < _FASTEST_M_S:
            raise self._fault(line, "", "the velocity is faster than light")
        late = len(self) > self._starts[-1] and epoch_ns <= self._epochs_ns[-1]
        if late and not self._takes_late(line, epoch_ns, state, columns.partition(" ")[0]):
            return
        self._epochs_ns.append(epoch_ns)
        self._values.extend(state)

    def ephemeris(self, frame: Frame, scale: TimeScale, **labels: Any) -> Ephemeris:
        if not len(self):
            raise self._file.error(None, "holds no state")
        if len(self) == self._starts[-1]:
            del self._starts[-1], self._rules[-1]
        epochs_ns = np.frombuffer(self._epochs_ns, np.int64)
        states = np.frombuffer(self._values).reshape(-1, self.width)
        self._note(epochs_ns, states, scale)
        if self.width == 6 and (ratio := _misfit(epochs_ns, states)) is not None:
            cause = f"its velocities do not fit its positions, which move {ratio:.4g} times as fast"
            raise self._file.error(None, f"{cause}; check their unit and their frame")
        labels |= {"segment_starts": tuple(self._starts[1:]), "segment_rules": tuple(self._rules)}
        return Ephemeris(epochs_ns, states, frame, scale, **labels)

    def _takes_late(self, line: int, epoch_ns: int, state: list[float], column: str) -> bool:
        last = self._values[-self.width :].tolist()
        if epoch_ns == self._epochs_ns[-1]:
            if state == last:
                self._repeats += 1
                return False
            if not self._telemetry or (
                self.width == 6 and math.dist(state[:3], last[:3]) < _SAME_PLACE_M
            ):
                self._impulses.append(len(self))
                self.begin_segment()
                return True
        before_ns = self.last_epochs_ns(2)
        if self._telemetry and len(before_ns) == 2 and before_ns[0] < epoch_ns < before_ns[1]:
            # One stamp that lies far ahead must not cost every row after it.
            self._epochs_ns[-1], self._values[-self.width :] = epoch_ns, array("d", state)
            raise self._fault(line, column, "time must run forwards, and the row above is later")
        raise self._fault(
            line, column, "time must run forwards, and this is not after the row above"
        )

    def _fault(self, line: int, column: str, cause: str) -> BadInput:
        where = self._file.error(line, cause).field
        return BadRow(f"{where}, column {column}" if column else where, cause)

    def _note(self, epochs_ns: IntArray, states: Array, scale: TimeScale) -> None:
        file = self._file
        for count, what in ((self._repeats, "given twice"), (self._zeros, "all zeros")):
            if count:
                file.note(f"{file.path}: states that are {what} are left out ({count}).")
        for row in self._impulses[:_MOST_IMPULSES_NAMED]:
            size = np.linalg.norm((states[row] - states[row - 1])[3:])
            when = format_epoch(epochs_ns[row], scale)
            file.note(f"{file.path} has two states at {when}: an impulse of {size:.4g} m/s.")


def _misfit(epochs_ns: IntArray, states: Array) -> float | None:
    """If most chords disagree with the mean velocity over them: the ratio of the two speeds."""
    first = np.unique(np.linspace(0, len(states) - 1, _CHECKED_PAIRS).astype(int))
    radii_m = np.linalg.norm(states[first, :3], axis=1)
    rates = np.sqrt(GM_EARTH / radii_m**3)
    # Far enough on for the noise of the positions not to count.
    later_ns = epochs_ns[first] + (np.minimum(0.01 / rates, 600) * SECOND).astype(np.int64)
    last = np.minimum(epochs_ns.searchsorted(later_ns), len(states) - 1)
    seconds = (epochs_ns[last] - epochs_ns[first]) / SECOND
    if not (near := (seconds >= 1) & (seconds * rates < 0.7) & (seconds < 7200)).any():
        return None
    first, last, seconds, rates = first[near], last[near], seconds[near], rates[near]
    chords = (states[last, :3] - states[first, :3]) / seconds[:, None]
    means = (states[last, 3:] + states[first, 3:]) / 2
    speeds = np.linalg.norm(chords, axis=1)
    allowed = (
        (0.02 + (seconds * rates) ** 2 / 3) * speeds + 2e-4 * rates * radii_m[near] + 30 / seconds
    )
    if np.mean(np.linalg.norm(chords - means, axis=1) > allowed) <= 0.5:
        return None
    return float(np.median(speeds / np.maximum(np.linalg.norm(means, axis=1), 1e-9)))
