"""The other objects of a scenario, and the conjunction messages that tell of them."""

import math
from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from gnc_sim.scenario.schema import OtherObject, Positive, Table, Triple
from gncd.arrays import Array
from gncd.astro.frames import rtn_from_inertial
from gncd.astro.reference import Reference
from gncd.astro.time import nanoseconds
from gncd.codec.values import write_state
from gncd.collision.covariance import with_velocity
from gncd.errors import BadInput, suggest
from gncd.v1.conjunction_pb2 import Conjunction


class Sighting(Table):
    """A conjunction message for one of the objects. Both triples are on that object's axes."""

    name: str
    sigma_rtn_m: Annotated[list[Positive], Field(min_length=3, max_length=3)]
    error_rtn_m: Triple = Field([0.0, 0.0, 0.0])


class TrueObject(NamedTuple):
    name: str
    epoch_ns: int  # of the encounter
    state: Array
    radius_m: float  # of it and the vehicle together


def place_objects(
    tables: Sequence[OtherObject], reference: Reference | None, epoch_ns: int
) -> list[TrueObject]:
    objects: list[TrueObject] = []
    for index, table in enumerate(tables):
        if reference is None:
            raise BadInput("objects", "need orbit_control, whose reference they pass")
        if any(one.name == table.name for one in objects):
            raise BadInput(f"objects[{index}].name", f"'{table.name}' is used twice")
        own = reference.at(encounter_ns := epoch_ns + nanoseconds(table.encounter_s))
        axes, angle = rtn_from_inertial(own), math.radians(table.crossing_deg)
        radial, along, _ = table.speed_scale * axes @ own[3:]
        velocity = np.array([radial, along * math.cos(angle), along * math.sin(angle)]) @ axes
        state = np.append(own[:3] + table.offset_rtn_m @ axes, velocity)
        objects.append(TrueObject(table.name, encounter_ns, state, table.hard_body_radius_m))
    return objects


def is_sighting(table: Any) -> bool:
    """As against a whole message, which states its own secondary."""
    return isinstance(table, dict) and "secondary" not in table


def message_of(sighting: Sighting, objects: Sequence[TrueObject]) -> Conjunction:
    named = {one.name: one for one in objects}
    if (true := named.get(sighting.name)) is None:
        hint = suggest(sighting.name, named) if named else "the scenario has none"
        raise BadInput("name", f"'{sighting.name}' is not one of the objects; {hint}")
    message = Conjunction(name=true.name, hard_body_radius_m=true.radius_m)
    # An error along track turns the velocity, and one in height keeps the period.
    radial_m, along_m, _ = sighting.error_rtn_m
    axes, state = rtn_from_inertial(true.state), true.state
    rate = (axes[1] @ state[3:]) / (axes[0] @ state[:3])
    error = np.array([sighting.error_rtn_m, [-rate * along_m, -rate * radial_m, 0.0]]) @ axes
    write_state(message.secondary.state, true.epoch_ns, state + error.ravel())
    covariance = with_velocity(np.diag(np.square(sighting.sigma_rtn_m)), state)
    message.secondary.covariance_rtn.extend(covariance[np.tril_indices(6)].tolist())
    return message
