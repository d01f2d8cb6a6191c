"""Closes the orbit loop from a simulator of your own: here, a point mass with J2."""

import numpy as np
from scipy.integrate import solve_ivp

from gnc_client import (
    Ephemeris,
    Frame,
    TimeScale,
    frame_of_fixes,
    local_server,
    mean_force_rtn,
    parse_epoch,
)
from gncd.arrays import Array
from gncd.v1.flight_loop_pb2 import FlightLoopSettings

MASS_KG, STEP_S = 100.0, 30


def motion(_t: float, y: Array, thrust_rtn: Array) -> Array:
    r, v, size = y[:3], y[3:], np.linalg.norm(y[:3])
    oblate = 1.62394e-3 * (6378137 / size) ** 2 * (np.array([1, 1, 3]) - 5 * (r[2] / size) ** 2)
    normal = np.cross(r, v) / np.linalg.norm(np.cross(r, v))
    thrust = thrust_rtn @ [r / size, np.cross(normal, r / size), normal]
    return np.append(v, thrust - 3.986004415e14 * r / size**3 * (1 + oblate))


now = parse_epoch("2000-01-01T12:00:00", TimeScale.UTC)  # when the pole was the GCRF's z axis
wanted = np.array([7e6, 0, 0, 0, 5336, 5336.0])
state, noise = wanted + np.array([300, 0, 0, 0, 0, 0.5]), np.random.default_rng(1)
axes = {f"{sign:+}{axis}": {axis: sign} for axis in "xyz" for sign in (1, -1)}
thrusters = [
    {"name": n, "direction_body": d, "max_thrust_n": 0.2, "isp_s": 1500} for n, d in axes.items()
]
reference = Ephemeris(np.array([now]), wanted[None], Frame.GCRF).state()
settings = FlightLoopSettings(
    vehicle={"mass_kg": MASS_KG, "thrusters": thrusters},
    navigation={"orbit": {"forces": {"gravity_degree": 2}, "acceleration_noise_m2_s3": 1e-8}},
    orbit_control={"reference": {"state": reference, "gravity_degree": 2}},
)

with local_server() as client, client.fly(settings) as flight:  # or connect("HOST:PORT")
    for step in range(201):
        fix = state + noise.normal(0, [2, 2, 2, 0.05, 0.05, 0.05])
        commands = flight.step(frame_of_fixes(np.array([now]), fix[None], Frame.GCRF))
        force = mean_force_rtn(commands, now, now := now + STEP_S * 10**9)
        state = solve_ivp(motion, (0, STEP_S), state, args=(force / MASS_KG,), rtol=1e-10).y[:, -1]
        if step % 40 == 0:
            print(
                f"{step * STEP_S:5} s {commands.orbit.mode:12} "
                f"{commands.orbit.offset_rtn_m.along:6.0f} m ahead"
            )
