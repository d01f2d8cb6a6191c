"""Reads and writes conjunction messages, and what is found of them."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from gncd.astro.elements import elements_from_state
from gncd.astro.time import SECOND
from gncd.codec.rules import resolve
from gncd.codec.values import read_state, write_rtn, write_state
from gncd.collision.assessment import Assessment
from gncd.collision.conjunction import Message, StatedObject
from gncd.errors import BadInput, within
from gncd.v1 import conjunction_pb2 as pb

_MOST_MESSAGES = 32
_LONGEST_NAME = 200
_LARGEST_VARIANCE = 1e20
_MOST_ECCENTRIC = 0.99


def _read_object(tracked: pb.TrackedObject) -> tuple[int, StatedObject]:
    with within("state"):
        epoch_ns, state = read_state(tracked.state)
        if not (e := np.hypot(*elements_from_state(state)[1:3])) < _MOST_ECCENTRIC:
            raise BadInput("", f"has an eccentricity of {e:.3g}; the limit is {_MOST_ECCENTRIC}")
    triangle = np.array(tracked.covariance_rtn[:])
    if len(triangle) not in (6, 21):
        raise BadInput("covariance_rtn", f"has {len(triangle)} numbers, and not 21 or 6")
    if np.abs(triangle).max() > _LARGEST_VARIANCE:
        raise BadInput("covariance_rtn", f"holds a number that is over {_LARGEST_VARIANCE:g}")
    return epoch_ns, StatedObject(state, triangle)


def read_message(conjunction: pb.Conjunction) -> Message:
    conjunction = resolve(conjunction, skip=["primary"])
    if len(conjunction.name) > _LONGEST_NAME:
        raise BadInput("name", f"is longer than {_LONGEST_NAME} characters")
    with within("secondary"):
        epoch_ns, secondary = _read_object(conjunction.secondary)
    created_ns = conjunction.created_tai_ns if conjunction.HasField("created_tai_ns") else None
    radius_m = conjunction.hard_body_radius_m
    return Message(conjunction.name, epoch_ns, secondary, radius_m, created_ns)


def read_with_primary(conjunction: pb.Conjunction) -> tuple[Message, StatedObject]:
    """For a ground call, whose request has been resolved."""
    message = read_message(conjunction)
    with within("primary"):
        if not conjunction.HasField("primary"):
            raise BadInput("", "is required")
        epoch_ns, primary = _read_object(conjunction.primary)
        if epoch_ns != message.epoch_ns:
            raise BadInput("state.epoch_tai_ns", "is not that of the secondary")
    if not any(one.tracked.covariance_rtn.any() for one in (primary, message.secondary)):
        raise BadInput("", "the covariance of both objects is zero, so there is no probability")
    return message, primary


def read_messages(conjunctions: Sequence[pb.Conjunction]) -> tuple[Message, ...]:
    if (count := len(conjunctions)) > _MOST_MESSAGES:
        raise BadInput("conjunctions", f"has {count} entries; the limit is {_MOST_MESSAGES}")
    messages = []
    for index, conjunction in enumerate(conjunctions[:]):
        with within(f"conjunctions[{index}]"):
            messages.append(read_message(conjunction))
    return tuple(messages)


def write_messages(conjunctions: Any, messages: Iterable[Message]) -> None:
    for one in messages:
        secondary = conjunctions.add(
            name=one.name, hard_body_radius_m=one.radius_m, created_tai_ns=one.created_ns
        ).secondary
        write_state(secondary.state, one.epoch_ns, one.secondary.state)
        secondary.covariance_rtn.extend(one.secondary.triangle.tolist())


def write_assessment(
    target: pb.Assessment, message: Message, primary: StatedObject, found: Assessment
) -> None:
    plane, rate = found.plane, found.rate
    target.name, target.pc, target.pc_2d = message.name, found.pc, found.pc_2d
    target.methods_disagree, target.closest_tai_ns = found.disagree, plane.epoch_ns
    target.miss_distance_m, target.relative_speed_m_s = plane.distance_m, plane.speed_m_s
    write_rtn(target.miss_rtn_m, plane.miss_rtn_m.tolist())
    target.plane.miss_x_m, target.plane.miss_y_m = plane.miss_m.tolist()
    (target.plane.xx_m2, target.plane.xy_m2), (_, target.plane.yy_m2) = plane.covariance_m2.tolist()
    target.plane.radius_m = plane.radius_m
    after_s = rate.seconds + (found.epoch_ns - plane.epoch_ns) / SECOND
    for t, per_s in zip(after_s.tolist(), rate.rates.tolist(), strict=True):
        target.rates.add(after_s=t, rate_per_s=per_s)
    target.notes.extend(primary.notes("the primary"))
    target.notes.extend(message.secondary.notes(f"the secondary, {message.name},"))
    if rate.with_neighbours > 1.01 * found.pc:
        target.notes.append(
            "the objects stay close, and meet again half an orbit away; "
            f"over a whole orbit the probability is {rate.with_neighbours:.2g}"
        )
