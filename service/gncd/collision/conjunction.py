"""A close approach of two objects, and what a conjunction message says of it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gncd.arrays import Array, Numbers, Vector6
from gncd.astro.time import SECOND
from gncd.collision.covariance import repaired, with_velocity

_SAME_EVENT_NS = 900 * SECOND  # two objects meet again after half an orbit at the soonest


@dataclass(frozen=True)
class TrackedObject:
    """A GCRF state. Its covariance is of position and inertial velocity, on its own orbit axes."""

    state: Array
    covariance_rtn: Array


@dataclass(frozen=True)
class Conjunction:
    """Both states hold at `epoch_ns`, which is at or near their closest approach."""

    epoch_ns: int
    primary: TrackedObject
    secondary: TrackedObject
    radius_m: float  # of the two hard bodies together


@dataclass(frozen=True)
class StatedObject:
    """As in a message, whose covariance may lack the velocity or need repair."""

    state: Vector6
    triangle: Numbers  # the covariance's lower one, by rows: 6 numbers or 21

    @property
    def tracked(self) -> TrackedObject:
        return TrackedObject(self.state, self._repair[0])

    def notes(self, whose: str) -> list[str]:
        return [f"the covariance of {whose} {fault}" for fault in self._repair[1]]

    @cached_property
    def _repair(self) -> tuple[Array, list[str]]:
        covariance: Array = np.zeros((6, 6))
        rows, columns = (indices[: len(self.triangle)] for indices in np.tril_indices(6))
        covariance[rows, columns] = covariance[columns, rows] = self.triangle
        faults = []
        if covariance.any() and not covariance[3:].any():
            covariance = with_velocity(covariance[:3, :3], self.state)
            faults.append("lacks the velocity, so its errors are taken to keep its period")
        covariance, fault = repaired(covariance)
        return covariance, [*faults, fault] if fault else faults


@dataclass(frozen=True)
class Message:
    """What a message says of the other object, which a vehicle holds against its own orbit."""

    name: str
    epoch_ns: int
    secondary: StatedObject
    radius_m: float
    created_ns: int | None = None

    def against(self, primary: TrackedObject) -> Conjunction:
        return Conjunction(self.epoch_ns, primary, self.secondary.tracked, self.radius_m)

    def is_same_event(self, other: "Message") -> bool:
        return self.name == other.name and abs(self.epoch_ns - other.epoch_ns) < _SAME_EVENT_NS

    def is_older_than(self, other: "Message") -> bool:
        if self.created_ns is None or other.created_ns is None:
            return False
        return self.created_ns < other.created_ns


def latest_of(messages: Iterable[Message]) -> tuple[Message, ...]:
    """One for each event, in order of time: the last created, or else the last given."""
    kept: list[Message] = []
    for message in messages:
        if not any(message.is_same_event(one) and message.is_older_than(one) for one in kept):
            kept = [*(one for one in kept if not message.is_same_event(one)), message]
    return tuple(sorted(kept, key=lambda message: message.epoch_ns))
