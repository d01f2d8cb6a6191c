"""An orbit as arrays, with all that is needed to make sense of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import pairwise
from typing import Any

import numpy as np

from gnc_client.arcs import (
    Arc,
    SegmentRules,
    arcs_of,
    describe_breaks,
    smooth_runs,
    without_overlaps,
)
from gnc_client.interpolation import interpolate
from gncd.arrays import Array, BoolArray, IntArray
from gncd.astro.earth_orientation import EarthOrientation, bundled_earth_orientation
from gncd.astro.element_sets import ElementSets
from gncd.astro.frames import Frame, convert_states
from gncd.astro.time import TimeScale, format_epoch
from gncd.codec.values import write_state
from gncd.errors import BadInput, within
from gncd.v1.common_pb2 import OrbitState
from gncd.v1.vehicle_pb2 import Vehicle

ORIENTATION_HELD = (
    "Some epochs are outside the Earth-orientation table, so its nearest values are held; "
    "a newer astropy-iers-data extends it."
)
_NO_VELOCITY = "the positions are too few or too far apart for a velocity; `gncctl od` finds it"
_BLOCK = 2**16  # rows that are worked on at once
_NOTED_ERROR_M = 10.0


@dataclass(frozen=True)
class Ephemeris:
    """Epochs in TAI nanoseconds, and a row in metres and metres per second for each.

    Rows of three are positions alone. `time_scale` is only how the epochs are written as text.
    It and `frame` may be given by name.
    """

    epochs_ns: IntArray
    states: Array
    frame: Frame
    time_scale: TimeScale = TimeScale.UTC
    name: str = "UNKNOWN"
    object_id: str = "UNKNOWN"
    covariances_gcrf: Array | None = None
    segment_starts: tuple[int, ...] = ()  # rows, after the first, that follow a discontinuity
    vehicle: Vehicle | None = None
    notes: tuple[str, ...] = ()  # what a user should know about these numbers
    theory: Callable[[IntArray], Array] | None = None  # of an element set: TEME states at any epoch
    segment_rules: tuple[SegmentRules, ...] = ()  # one for each segment, or none
    covariance_epochs_ns: IntArray | None = None  # unless there is one for each state
    other_objects: tuple[str, ...] = ()  # the names of those that its file also holds
    reentry_ns: int | None = None  # of a propagation that ended so

    def __post_init__(self) -> None:
        put = partial(object.__setattr__, self)
        put("epochs_ns", np.ascontiguousarray(self.epochs_ns, dtype=np.int64))
        put("states", np.ascontiguousarray(self.states, dtype=float))
        with within("frame"):
            put("frame", Frame.named(self.frame))
        with within("time_scale"):
            put("time_scale", TimeScale.named(self.time_scale))
        if self.states.shape not in ((len(self.epochs_ns), 3), (len(self.epochs_ns), 6)):
            raise BadInput("states", "must have one row of three or six numbers for each epoch")
        if not len(self.epochs_ns):
            raise BadInput("states", "there are none")

    @property
    def has_velocities(self) -> bool:
        """Whether a row has six numbers, and not three."""
        return len(self.states[0]) == 6

    @property
    def segments(self) -> list[tuple[int, int]]:
        """The first row of each, and the row after its last."""
        return list(pairwise([0, *self.segment_starts, len(self.states)]))

    @property
    def ruled_segments(self) -> list[tuple[slice, SegmentRules]]:
        """The rows of each segment, with its useable span and its way of interpolation."""
        stated = len(self.segment_rules) == len(self.segments)
        rules = self.segment_rules if stated else [SegmentRules()] * len(self.segments)
        return [(slice(*rows), own) for rows, own in zip(self.segments, rules, strict=True)]

    @property
    def span_ns(self) -> tuple[int, int]:
        """From its first useable epoch to its last. That of an element set is its epoch."""
        if self.theory or not self._arcs:
            return int(self.epochs_ns[0]), int(self.epochs_ns[-1])
        return self._arcs[0].start_ns, self._arcs[-1].stop_ns

    def noting(self, *notes: str) -> "Ephemeris":
        """A copy with these notes added."""
        return replace(self, notes=tuple(dict.fromkeys((*self.notes, *notes)))) if notes else self

    def labelled_as(self, other: "Ephemeris") -> "Ephemeris":
        """A copy with the other's name, identifier and time scale."""
        return replace(
            self, name=other.name, object_id=other.object_id, time_scale=other.time_scale
        )

    def in_frame(
        self, frame: Frame | str, orientation: EarthOrientation | None = None
    ) -> "Ephemeris":
        """The same states in another frame, by the bundled Earth orientation or that given."""
        if (frame := Frame.named(frame)) is self.frame:
            return self
        states, columns = np.empty_like(self.states), self.states.shape[1]
        for rows in blocks_of(len(states)):
            padded = np.pad(self.states[rows], [(0, 0), (0, 6 - columns)])
            turned = convert_states(self.epochs_ns[rows], padded, self.frame, frame, orientation)
            states[rows] = turned[:, :columns]
        table, ends_ns = orientation or bundled_earth_orientation(), self.epochs_ns[[0, -1]]
        held = Frame.ITRF in (frame, self.frame) and not all(map(table.covers, ends_ns))
        return replace(self, states=states, frame=frame).noting(*[ORIENTATION_HELD] * held)

    def state(self, row: int = 0) -> OrbitState:
        """One row, as the message that requests take."""
        if not self.has_velocities:
            raise BadInput(
                "",
                "the orbit holds positions alone, and a velocity is needed; `gncctl od` finds it",
            )
        message = OrbitState()
        write_state(message, int(self.epochs_ns[row]), self.states[row], self.frame)
        return message

    def arcs(self, start_ns: int, end_ns: int) -> list[Arc]:
        """The parts of a span in which it can be followed, in order. Only their ends are shared."""
        if isinstance(self.theory, ElementSets):
            spans = self.theory.spans(start_ns, end_ns)
            return [Arc(a, b, partial(self._by_theory, one.states)) for a, b, one in spans]
        if self.theory:
            return [Arc(start_ns, end_ns, partial(self._by_theory, self.theory))]
        return [
            arc._replace(start_ns=max(arc.start_ns, start_ns), stop_ns=min(arc.stop_ns, end_ns))
            for arc in self._arcs
            if arc.start_ns <= end_ns and arc.stop_ns >= start_ns
        ]

    def covers(self, epochs_ns: IntArray) -> BoolArray:
        """Whether it can be followed at each of these epochs."""
        arcs = self.arcs(int(epochs_ns.min()), int(epochs_ns.max()))
        last = np.searchsorted([arc.start_ns for arc in arcs], epochs_ns, "right") - 1
        covered: BoolArray = (last >= 0) & (
            epochs_ns <= np.array([*(a.stop_ns for a in arcs), 0])[last]
        )
        return covered

    def at(self, epochs_ns: IntArray) -> "Ephemeris":
        """With velocities, at other epochs. At an impulse, the state after it is given.

        An epoch in a gap, in a burn or outside the useable spans is refused.
        """
        epochs_ns = np.asarray(epochs_ns, dtype=np.int64)
        if not len(epochs_ns):
            raise BadInput("epochs_ns", "there are none")
        order, states, worst_m = epochs_ns.argsort(), np.full((len(epochs_ns), 6), np.nan), 0.0
        rising_ns = epochs_ns[order]
        for arc in self.arcs(int(rising_ns[0]), int(rising_ns[-1])):
            first, end = rising_ns.searchsorted([arc.start_ns, arc.stop_ns + 1])
            if first < end:
                states[order[first:end]], error_m = arc.follow(rising_ns[first:end])
                worst_m = max(worst_m, error_m)
        for epoch_ns in epochs_ns[np.isnan(states[:, 0])][:1].tolist():
            raise self.no_state_at(epoch_ns)
        sampled = self._with_rows([(epochs_ns, states)], covariances_gcrf=None)
        return sampled.noting(*self.cautions(int(rising_ns[0]), int(rising_ns[-1]), worst_m))

    def near(self, epoch_ns: int) -> "Ephemeris":
        """One state: at the epoch, if it can be followed then, and else its nearest useable row."""
        wanted_ns = np.array([epoch_ns])
        if self.theory or (len(self.states) > 1 and self.covers(wanted_ns)[0]):
            return self.at(wanted_ns)
        own = self.useable()
        row = [np.abs(own.epochs_ns - epoch_ns).argmin()]
        return own._with_rows([(own.epochs_ns[row], own.states[row])], covariances_gcrf=None)

    def resampled(self, step_ns: int, start_ns: int, end_ns: int) -> "Ephemeris":
        """Every step from the start, and at the ends of each arc, which becomes a segment."""
        arcs, parts, worst_m = self.arcs(start_ns, end_ns), [], 0.0
        if not arcs:
            raise self.no_state_at(start_ns)
        lasting = [arc for arc in arcs if arc.stop_ns > arc.start_ns]
        ends_ns = {ns for arc in lasting for ns in arc[:2]}
        for arc in (
            arc for arc in arcs if arc.stop_ns > arc.start_ns or arc.start_ns not in ends_ns
        ):
            first_ns = arc.start_ns + (start_ns - arc.start_ns) % step_ns
            epochs_ns = np.union1d(np.arange(first_ns, arc.stop_ns, step_ns), arc[:2])
            states, error_m = arc.follow(epochs_ns)
            parts.append((epochs_ns, states))
            worst_m = max(worst_m, error_m)
        notes = describe_breaks(arcs, self.time_scale) + self.cautions(start_ns, end_ns, worst_m)
        sampled = self._with_rows(parts, **self._covariances_between(start_ns, end_ns))
        return sampled.noting(*notes)

    def useable(self) -> "Ephemeris":
        """Without the rows that are outside a useable span, or that a later segment overlaps."""
        parts, segments = [], self.ruled_segments
        starts_ns = [max(int(self.epochs_ns[rows.start]), own[0]) for rows, own in segments]
        for k, (rows, rules) in enumerate(segments):
            epochs_ns = self.epochs_ns[rows]
            later_ns = [ns for ns in starts_ns[k + 1 : k + 2] if ns >= starts_ns[k]]
            first, end = epochs_ns.searchsorted([rules[0], min([rules[1], *later_ns]) + 1])
            parts += [(epochs_ns[first:end], self.states[rows][first:end])] * int(first < end)
        if sum(len(ns) for ns, _ in parts) == len(self.states) and starts_ns == sorted(starts_ns):
            return self
        if not parts:
            raise BadInput("", "no state of the orbit lies in the span that it says is useable")
        parts.sort(key=lambda part: part[0][0])
        return self._with_rows(parts, **self._covariances_between(parts[0][0][0], parts[-1][0][-1]))

    def with_velocities(self) -> "Ephemeris":
        """From the slope of the positions, if it has none. Gaps and burns then part segments."""
        if self.has_velocities:
            return self
        parts, rules = [], []
        for rows, own in self.ruled_segments:
            for run, _ in smooth_runs(self.epochs_ns[rows], self.states[rows]):
                epochs_ns, places = self.epochs_ns[rows][run], self.states[rows][run]
                parts.append((epochs_ns, interpolate(epochs_ns, places, epochs_ns)[0]))
                rules.append(own._replace(method=None))
        if not parts:
            raise BadInput("", _NO_VELOCITY)
        found = self._with_rows(parts, **self._covariances_between(*self.epochs_ns[[0, -1]]))
        alone = len(self.states) - len(found.states)
        note = f"{alone} positions stand alone between gaps, give no velocity, and are left out."
        return replace(found, segment_rules=tuple(rules)).noting(*[note] * (alone > 0))

    def no_state_at(self, epoch_ns: int) -> BadInput:
        """The error that says why it cannot be followed at this epoch."""
        if isinstance(self.theory, ElementSets):
            return self.theory.failure_at(epoch_ns)
        scale, arcs = self.time_scale, self._arcs
        cause = f"the orbit has no state at {format_epoch(epoch_ns, scale)} {scale}"
        for pair in pairwise(arcs):
            if pair[0].stop_ns < epoch_ns < pair[1].start_ns:
                return BadInput("", f"{cause}. {describe_breaks(pair, scale)[0]}")
        if not arcs and not self.has_velocities:
            return BadInput("", _NO_VELOCITY)
        if not arcs:
            return BadInput("", f"{cause}, and none in the span that it says is useable")
        start, stop = (format_epoch(ns, scale) for ns in (arcs[0].start_ns, arcs[-1].stop_ns))
        return BadInput("", f"{cause}; it runs from {start} to {stop}")

    @cached_property
    def _arcs(self) -> list[Arc]:
        epochs_ns, states, arcs = self.epochs_ns, self.states, list[Arc]()
        for rows, rules in self.ruled_segments:
            if (epochs_ns[rows][1:] <= epochs_ns[rows][:-1]).any():
                raise BadInput("epochs_ns", "time must run forwards within a segment")
            arcs += arcs_of(epochs_ns[rows], states[rows], rules)
        return without_overlaps(arcs)

    def _by_theory(
        self, theory: Callable[[IntArray], Array], epochs_ns: IntArray
    ) -> tuple[Array, float]:
        return convert_states(epochs_ns, theory(epochs_ns), Frame.TEME, self.frame), 0.0

    def cautions(self, start_ns: int, end_ns: int, error_m: float = 0.0) -> list[str]:
        """For states that are taken in this span, with this error of interpolation."""
        if isinstance(self.theory, ElementSets):
            return self.theory.notes_for(start_ns, end_ns)
        coarse = f"The states are far apart, and those between them may be {error_m:.2g} m off."
        return [coarse] * (error_m > _NOTED_ERROR_M)

    def _covariances_between(self, start_ns: int, end_ns: int) -> dict[str, Any]:
        """They are never interpolated, so they keep their own epochs."""
        if self.covariances_gcrf is None:
            return {}
        epochs_ns = (
            self.epochs_ns if self.covariance_epochs_ns is None else self.covariance_epochs_ns
        )
        if not (kept := (epochs_ns >= start_ns) & (epochs_ns <= end_ns)).any():
            return {"covariances_gcrf": None}
        return {
            "covariances_gcrf": self.covariances_gcrf[kept],
            "covariance_epochs_ns": epochs_ns[kept],
        }

    def _with_rows(self, parts: Sequence[tuple[IntArray, Array]], **changes: Any) -> "Ephemeris":
        """Each part is a segment."""
        epochs_ns, states = (
            parts[0] if len(parts) == 1 else map(np.concatenate, zip(*parts, strict=True))
        )
        starts = tuple(np.cumsum([len(ns) for ns, _ in parts[:-1]], dtype=int).tolist())
        plain: dict[str, Any] = {
            "segment_starts": starts,
            "segment_rules": (),
            "covariance_epochs_ns": None,
        }
        return replace(self, epochs_ns=epochs_ns, states=states, **plain | changes)


def blocks_of(count: int) -> list[slice]:
    return [slice(first, min(first + _BLOCK, count)) for first in range(0, count, _BLOCK)]
