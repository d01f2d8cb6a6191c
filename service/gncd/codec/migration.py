"""Brings the state in a checkpoint of an earlier format up to this one.

Format 1 kept messages in some states, had one state for each thrust law, and knew two kinds of
measurement by name.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from google.protobuf.message import DecodeError

from gncd.astro.time import nanoseconds
from gncd.codec.checkpoint import store
from gncd.codec.commands import read_attitude_command, read_thrust_command
from gncd.codec.pointing import read_target
from gncd.codec.rules import resolve_with_law
from gncd.codec.steps import read_tube
from gncd.errors import BadInput
from gncd.model.commands import Firing, ThrustFeedback
from gncd.model.segments import Segments
from gncd.v1 import attitude_tracking_pb2, orbit_control_pb2, pointing_pb2, thrust_planning_pb2
from gncd.v1.stream_pb2 import CheckpointContent, StoredValue


def migrate(content: CheckpointContent, version: int, settings: Any) -> None:
    """In place. `settings` are those that the stream is opened with."""
    try:
        if version == 1:
            _FROM_1[content.service](content.state, settings)
    except (ValueError, KeyError, IndexError, DecodeError) as error:
        raise BadInput("", f"is corrupt: {error}") from None


def _fields(record: StoredValue) -> dict[str, StoredValue]:
    return {part.name: part for part in record.parts.values}


def _set(target: StoredValue, value: Any) -> None:
    """To a model value, to a copy of a stored one, or to a record of these given as a dict."""
    new = StoredValue()
    if isinstance(value, StoredValue):
        new.CopyFrom(value)
    elif isinstance(value, dict):
        new.parts.SetInParent()
        for name, part in value.items():
            _set(new.parts.values.add(name=name), part)
    else:
        store(new, value)
    new.name = target.name
    target.CopyFrom(new)


def _from_message(value: StoredValue, kind: Any, read: Callable[[Any], Any]) -> None:
    if value.HasField("data"):
        _set(value, read(kind.FromString(value.data)))


def _navigation(state: StoredValue, settings: Any) -> None:
    waiting = _fields(_fields(state)["orbit"])["waiting"]
    old = _fields(waiting)
    count, ranged = old["epochs_ns"].array.shape[0], old["ranges"].array.shape[1]
    tables = old["ranges" if ranged else "rows"]
    if not ranged:
        tables.array.shape.insert(1, 1)
    kind = "gnss_ranges" if ranged else "gnss_fixes"
    _set(
        waiting, {"kind": kind, "epochs_ns": old["epochs_ns"], "tables": tables} if count else None
    )


def _orbit(state: StoredValue, settings: Any) -> None:
    if tube := _fields(state).get("tube"):
        _from_message(tube, orbit_control_pb2.Tube, read_tube)


def _attitude(state: StoredValue, settings: Any) -> None:
    if agenda := _fields(state).get("agenda"):
        for task in _fields(agenda)["tasks"].parts.values:
            _from_message(_fields(task)["target"], pointing_pb2.GroundTarget, read_target)


def _thrust(state: StoredValue, settings: Any) -> None:
    settings, law = resolve_with_law(settings, "allocation")
    old: dict[str, Any] = _fields(state)
    if law == "allocation":
        old |= _fields(old.pop("schedule"))
    elif law == "mission":
        old["mission"] = old.pop("standing")
    elif law == "continuous":
        start_ns = old["epoch_ns"].integer
        end_ns = start_ns + nanoseconds(settings.continuous.command_span_s)
        thrusts_n = np.frombuffer(old["thrusts_n"].array.data, "<f8").tolist()
        old["firings"] = tuple(Firing(k, start_ns, end_ns, n) for k, n in enumerate(thrusts_n) if n)
    new = {name: old.pop(name) for name in ("propellant_kg", "epoch_ns", "firings")}
    if lit := old.pop("lit_ns", None):
        thruster = settings.vehicle.thrusters[0]
        end_ns = lit.integer + nanoseconds(thruster.min_on_time_s)
        new["commitments"] = (Firing(0, lit.integer, end_ns, thruster.max_thrust_n),)
    _set(state, new | {"memory": old})


def _loop(state: StoredValue, settings: Any) -> None:
    def torque_of(message: attitude_tracking_pb2.AttitudeCommand) -> Segments:
        by_thrusters = old["thrust"].WhichOneof("kind") and not message.wheel_torque_n_m
        return () if by_thrusters else read_attitude_command(message).torque

    old = _fields(state)
    _from_message(
        old["thrust"],
        thrust_planning_pb2.ThrustCommand,
        lambda message: ThrustFeedback.of(read_thrust_command(message)),
    )
    _from_message(
        old["attitude"],
        attitude_tracking_pb2.AttitudeCommand,
        torque_of,
    )
    old["attitude"].name = "attitude_torque"


_FROM_1 = {
    "navigation": _navigation,
    "orbit": _orbit,
    "attitude": _attitude,
    "thrust": _thrust,
    "loop": _loop,
}
