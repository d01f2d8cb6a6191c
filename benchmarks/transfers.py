"""The published two-body transfers."""

import numpy as np

from gncd.astro.elements import elements_from_keplerian, state_from_elements
from gncd.astro.frames import Frame
from gncd.codec.values import write_state
from gncd.v1.thrust_planning_pb2 import PlanMissionRequest

_GTO = 11625e3 / (1 - 0.75**2), 0.75, float(2 * np.arctan(0.0612)), 0.0, 0.0, np.pi
_LOW = 7000e3, 0.01, np.radians(0.05), 0.0, 0.0, 0.0

# Keplerian elements; the target's a, e and i; thrust, specific impulse and mass.
CASES = {
    "a": (_LOW, (42000e3, 0.01, np.radians(0.05)), (1.0, 3100.0, 300.0)),
    "b": (
        (24505.9e3, 0.725, np.radians(7.05), 0.0, 0.0, 0.0),
        (42165e3, 0.001, np.radians(0.05)),
        (0.35, 2000.0, 2000.0),
    ),
    "c1": (_GTO, (42165e3, 0.0, 0.0), (0.14, 1994.8, 1500.0)),
    "c2": (_GTO, (42165e3, 0.0, 0.0), (0.7, 1994.8, 1500.0)),
}


def request_for(case: str) -> PlanMissionRequest:
    start, (a_m, e, i_rad), (thrust_n, isp_s, mass_kg) = CASES[case]
    thruster = {
        "name": "main",
        "direction_body": {"x": 1},
        "max_thrust_n": thrust_n,
        "isp_s": isp_s,
    }
    request = PlanMissionRequest(
        vehicle={"mass_kg": mass_kg, "thrusters": [thruster]},
        mission={"phases": [{"transfer": {"a_m": a_m, "e": e, "i_rad": i_rad}}]},
        two_body=True,
    )
    write_state(request.initial, 0, state_from_elements(elements_from_keplerian(*start)), Frame.TOD)
    return request
