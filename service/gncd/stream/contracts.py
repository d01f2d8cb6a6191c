"""The services and their calls, as the contracts describe them."""

from dataclasses import dataclass
from typing import Any

from google.protobuf.message_factory import GetMessageClass

from gncd.v1 import (
    attitude_tracking_pb2,
    flight_loop_pb2,
    navigation_pb2,
    orbit_control_pb2,
    thrust_planning_pb2,
)


@dataclass(frozen=True)
class Call:
    name: str
    path: str
    request: Any
    response: Any


@dataclass(frozen=True)
class Contract:
    """A service has one flight stream. A ground call takes one request and streams the answer."""

    name: str
    full_name: str
    stream: Call
    ground_calls: dict[str, Call]


def _call(method: Any) -> Call:
    return Call(
        method.name,
        f"/{method.containing_service.full_name}/{method.name}",
        GetMessageClass(method.input_type),
        GetMessageClass(method.output_type),
    )


def _contract(name: str, module: Any) -> Contract:
    (service,) = module.DESCRIPTOR.services_by_name.values()
    ground = {one.name: _call(one) for one in service.methods if not one.client_streaming}
    return Contract(name, service.full_name, _call(service.methods[0]), ground)


CONTRACTS = {
    name: _contract(name, module)
    for name, module in [
        ("navigation", navigation_pb2),
        ("orbit", orbit_control_pb2),
        ("attitude", attitude_tracking_pb2),
        ("thrust", thrust_planning_pb2),
        ("loop", flight_loop_pb2),
    ]
}

FLEET = _call(flight_loop_pb2.DESCRIPTOR.services_by_name["FlightLoopService"].methods[1])
