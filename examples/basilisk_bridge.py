"""Flies UoSAT-12's attitude in Basilisk: a slew to a ground target, and then a pass over it.

Basilisk gives the dynamics, and gncd the navigation and control. The Earth is built by hand, since
`simIncludeGravBody` makes a web request when it is imported.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from Basilisk.architecture import messaging
from Basilisk.simulation import gravityEffector, spacecraft
from Basilisk.simulation.hingedRigidBodyStateEffector import HingedRigidBodyStateEffector
from Basilisk.simulation.reactionWheelStateEffector import ReactionWheelStateEffector
from Basilisk.utilities.simIncludeRW import rwFactory
from Basilisk.utilities.SimulationBaseClass import SimBaseClass
from scipy.spatial.transform import Rotation

from gnc_client import Client, Frame, TimeScale, frame_of_fixes, local_server, parse_epoch
from gncd.arrays import Array
from gncd.astro.elements import state_from_elements
from gncd.astro.frames import convert_state
from gncd.astro.rotations import orbit_attitude
from gncd.v1.flight_loop_pb2 import FlightCommands, FlightLoopSettings

EPOCH_NS, STEP_NS = parse_epoch("2018-03-15T15:19:17.225", TimeScale.UTC), 200_000_000
TARGET_ITRF, BORESIGHT = np.array([4021900.0, -35100, 4933600, 0, 0, 0]), np.array([1.0, -1, 9])
INERTIA = np.array([32, 48, 25.6])  # gncd is told 40, 40 and 32
ROTOR_KG_M2, WING_FRACTION = 0.01, 0.35
STAR_SIGMAS, GYRO_SIGMA = np.radians([5, 5, 40]) / 3600, np.radians(0.003) / 60 / np.sqrt(0.2)


@dataclass(frozen=True)
class Hardware:
    delay_steps: int = 0
    wing_hz: float = 0.0  # with the hub held; gncd is told 1
    coulomb_n_m: float = 0.0
    viscous_n_m: float = 0.0  # at full speed
    misalignment_deg: float = 0.0
    tachometer_sigma_n_m_s: float = 0.0
    gyro_scale_error: float = 0.0
    tumble_deg_s: float = 0.0  # with this, the star tracker works only under 1 deg/s


def xyz(vector: Any) -> dict[str, float]:
    return dict(zip("xyz", map(float, vector), strict=True))


def settings_for(hardware: Hardware) -> FlightLoopSettings:
    wheel = {"max_torque_n_m": 0.2, "max_momentum_n_m_s": 6}
    wing = {"frequency_hz": 1, "axis_body": {"y": 1}, "inertia_fraction": WING_FRACTION}
    sensors = {"gyro_sigma_rad_s": GYRO_SIGMA, "gyro_scale_sigma": hardware.gyro_scale_error}
    return FlightLoopSettings(
        vehicle={
            "mass_kg": 312,
            "inertia_kg_m2": {"xx": 40, "yy": 40, "zz": 32},
            "wheels": [{"name": axis, "axis_body": {axis: 1}, **wheel} for axis in "xyz"],
            "command_delay_s": hardware.delay_steps * STEP_NS / 1e9,
            "flexible_modes": [wing] if hardware.wing_hz else [],
        },
        navigation={
            "orbit": {"forces": {"gravity_degree": 0, "sun": False, "moon": False}},
            "attitude": sensors,
        },
        attitude_tracking={
            "camera": {"boresight_body": xyz(BORESIGHT)},
            "goals": [{"target": {"position_itrf_m": xyz(TARGET_ITRF[:3])}}],
            "safe_mode": {},
        },
    )


def add_wings(craft: Any, hz: float) -> list[Any]:
    """Two rods of 2 m along x, hinged about y at 0.5 m from the centre."""
    # For each kilogram: about a rod's middle, about its hinge, and its coupling to the hub.
    own, hinged, coupling = 1 / 3, 4 / 3, 11 / 6
    mass_kg, rad_s = WING_FRACTION * INERTIA[1] / (2 * coupling**2 / hinged), 2 * np.pi * hz
    wings = [HingedRigidBodyStateEffector() for _ in range(2)]
    for wing, side in zip(wings, (1, -1), strict=True):
        wing.mass, wing.d, wing.IPntS_S = mass_kg, 1.0, np.diag([1e-6, own, own]) * mass_kg
        wing.k, wing.c = mass_kg * hinged * rad_s**2, 2 * 0.005 * mass_kg * hinged * rad_s
        wing.r_HB_B, wing.dcm_HB = [0.5 * side, 0, 0], np.diag([-side, -side, 1.0])
        craft.addStateEffector(wing)
    craft.hub.IHubPntBc_B = np.diag(INERTIA - 2 * mass_kg * (own + 1.5**2) * np.array([0, 1, 1]))
    return wings


def build(hardware: Hardware) -> tuple[Any, Any, Any, Any]:
    """The simulation, the spacecraft, its wheels, and the message that commands them."""
    craft, earth, wheels = spacecraft.Spacecraft(), gravityEffector.GravBodyData(), rwFactory()
    earth.planetName, earth.mu, earth.isCentralBody = "earth", 3.986004415e14, True
    craft.gravField.gravBodies = spacecraft.GravBodyVector([earth])
    of_date = state_from_elements(np.array([7028137, 0, 0, *np.radians([64.5, 10, 34])]))
    r, v = np.split(convert_state(EPOCH_NS, of_date, Frame.TOD, Frame.GCRF), 2)
    level = Rotation.from_quat(orbit_attitude(tuple(r), tuple(v)), scalar_first=True)
    tumble = np.radians(hardware.tumble_deg_s) * np.ones(3) / np.sqrt(3)
    hub = craft.hub
    hub.mHub, hub.IHubPntBc_B, hub.r_CN_NInit, hub.v_CN_NInit = 305, np.diag(INERTIA), r, v
    hub.sigma_BNInit = level.as_mrp()
    hub.omega_BN_BInit = level.inv().apply(np.cross(r, v) / (r @ r)) + tumble

    tilt = np.radians(hardware.misalignment_deg) * np.roll(np.eye(3), 1, axis=1)
    for axis in np.eye(3) + tilt:
        friction = {"fCoulomb": hardware.coulomb_n_m, "cViscous": hardware.viscous_n_m / 600}
        wheels.create("custom", axis, Js=ROTOR_KG_M2, u_max=0.2, useRWfriction=True, **friction)
    effector, command = ReactionWheelStateEffector(), messaging.ArrayMotorTorqueMsg()
    wheels.addToSpacecraft("wheels", effector, craft)
    effector.rwMotorCmdInMsg.subscribeTo(command.write(messaging.ArrayMotorTorqueMsgPayload()))

    simulation = SimBaseClass()
    simulation.CreateNewProcess("all").addTask(simulation.CreateNewTask("task", STEP_NS // 10))
    # The wheels go before the spacecraft, or every torque would act one tick late.
    for model in (
        effector,
        *(add_wings(craft, hardware.wing_hz) if hardware.wing_hz else ()),
        craft,
    ):
        simulation.AddModelToTask("task", model)
    simulation.kept_alive = earth, wheels
    return simulation, craft, effector, command


def fly(
    client: Client, hardware: Hardware, steps: int = 4000, seed: int = 1
) -> Iterator[tuple[float, Rotation, FlightCommands]]:
    """For each step: the true pointing error in degrees, the true attitude, and the reply."""
    (simulation, craft, wheels, command), noise = build(hardware), np.random.default_rng(seed)
    simulation.InitializeSimulation()
    on_their_way = deque([[0.0] * 3] * hardware.delay_steps)
    gyro_bias = noise.normal(0, np.radians(1) / 3600, 3)
    gyro_scales = 1 + hardware.gyro_scale_error * np.array([1, -1, 1])
    with client.fly(settings_for(hardware)) as flight:
        for step in range(steps + 1):
            simulation.ConfigureStopTime(step * STEP_NS)
            simulation.ExecuteSimulation()
            now_ns, truth = EPOCH_NS + step * STEP_NS, craft.scStateOutMsg.read()
            orbit, rate = np.append(truth.r_CN_N, truth.v_CN_N), np.array(truth.omega_BN_B)
            attitude = Rotation.from_mrp(truth.sigma_BN)  # takes body components to inertial
            speeds = craft.dynManager.getStateObject(wheels.nameOfReactionWheelOmegasState)

            fixes = noise.normal(orbit, [2, 2, 2, 0.05, 0.05, 0.05], (1, 6))
            frame = frame_of_fixes(np.array([now_ns]), fixes, Frame.GCRF)
            del frame.measurements.gnss_fixes[: step % 5]  # one fix a second
            momenta = ROTOR_KG_M2 * np.ravel(speeds.getState())
            frame.wheel_momentum_n_m_s.extend(
                noise.normal(momenta, hardware.tachometer_sigma_n_m_s)
            )
            gyro = noise.normal(gyro_scales * rate + gyro_bias, GYRO_SIGMA)
            frame.measurements.gyro.add(epoch_tai_ns=now_ns, rate_body_rad_s=xyz(gyro))
            if not hardware.tumble_deg_s or np.linalg.norm(rate) < np.radians(1):
                x, y, z, w = (
                    attitude * Rotation.from_rotvec(noise.normal(0, STAR_SIGMAS))
                ).as_quat()
                seen = {"w": w, "x": x, "y": y, "z": z}
                frame.measurements.star_tracker.add(epoch_tai_ns=now_ns, attitude=seen)

            reply = flight.step(frame)
            on_their_way.append(reply.attitude.wheel_torque_n_m[:])
            command.write(messaging.ArrayMotorTorqueMsgPayload(motorTorque=on_their_way.popleft()))
            yield pointing_error_deg(now_ns, orbit, attitude), attitude, reply


def pointing_error_deg(epoch_ns: int, orbit: Array, attitude: Rotation) -> float:
    sight = (convert_state(epoch_ns, TARGET_ITRF, Frame.ITRF, Frame.GCRF) - orbit)[:3]
    boresight = attitude.apply(BORESIGHT)
    return float(
        np.degrees(np.arctan2(np.linalg.norm(np.cross(sight, boresight)), sight @ boresight))
    )


if __name__ == "__main__":
    real = Hardware(1, 1.0, 0.002, 0.005, misalignment_deg=0.3, tachometer_sigma_n_m_s=0.001)
    with local_server() as server:  # or connect("HOST:PORT")
        errors = np.array([error for error, _, _ in fly(server, real)])
    settled_s = (np.flatnonzero(errors > 0.0045)[-1] + 1) * STEP_NS / 1e9
    rms_deg = np.sqrt(np.mean(errors[1000:] ** 2))
    print(f"settled by {settled_s:.0f} s; {rms_deg:.4f} deg RMS after 200 s")
