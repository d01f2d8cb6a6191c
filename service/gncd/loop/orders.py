"""The operator's changes to a flight: those that FlightLoop keeps, and those that it passes on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from gncd.codec.conjunctions import read_message
from gncd.codec.pointing import read_listed_target
from gncd.codec.steps import read_tube
from gncd.collision.conjunction import Message
from gncd.errors import BadInput, within
from gncd.model.pointing import Target
from gncd.model.tube import Tube
from gncd.v1.flight_loop_pb2 import Change

_SERVICE_FOR = {
    "add_target": "attitude",
    "drop_target": "attitude",
    "fail_wheel": "attitude",
    "set_tube": "orbit",
    "conjunction": "orbit",
    "fail_thruster": "thrust",
    "inhibit_thrust": "thrust",
}


@dataclass(frozen=True)
class Orders:
    failed_thrusters: tuple[str, ...] = ()
    failed_wheels: tuple[str, ...] = ()
    thrust_inhibited: bool = False

    def after(self, changes: Sequence[Change], services: Mapping[str, Any]) -> "Orders":
        orders = self
        for index, change in enumerate(changes):
            kind = change.WhichOneof("kind")
            if kind is None:
                raise BadInput(f"changes[{index}]", f"needs one of {', '.join(_SERVICE_FOR)}")
            settings = services.get(_SERVICE_FOR[kind])
            if settings is None or settings.WhichOneof("law") == "drag_free":
                raise BadInput(f"changes[{index}].{kind}", "has no meaning in this flight")
            if kind == "fail_thruster":
                orders = replace(
                    orders, failed_thrusters=union(orders.failed_thrusters, [change.fail_thruster])
                )
            elif kind == "fail_wheel":
                orders = replace(
                    orders, failed_wheels=union(orders.failed_wheels, [change.fail_wheel])
                )
            elif kind == "inhibit_thrust":
                orders = replace(orders, thrust_inhibited=change.inhibit_thrust)
        return orders


class Requests(NamedTuple):
    """The changes of one frame that a service keeps for itself."""

    tube: Tube | None = None
    add_targets: tuple[Target, ...] = ()
    drop_targets: tuple[str, ...] = ()
    conjunctions: tuple[Message, ...] = ()


NO_REQUESTS = Requests()


def read_requests(changes: Sequence[Change]) -> Requests:
    tube, added, dropped, messages = None, [], [], []
    for index, change in enumerate(changes):
        kind = change.WhichOneof("kind")
        with within(f"changes[{index}].{kind}"):
            if kind == "set_tube":
                tube = read_tube(change.set_tube)
            elif kind == "add_target":
                added.append(read_listed_target(change.add_target))
            elif kind == "drop_target":
                dropped.append(change.drop_target)
            elif kind == "conjunction":
                messages.append(read_message(change.conjunction))
    return Requests(tube, tuple(added), tuple(dropped), tuple(messages))


def union(*names: Sequence[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for some in names for name in some))
