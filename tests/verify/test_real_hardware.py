"""Attitude with delay, wings, friction, tumbling and failures: in our plant, and in Basilisk."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from gnc_sim.scenario.load import load_scenario
from gnc_sim.truth.attitude import TrueAttitude
from gncd.v1.attitude_tracking_pb2 import AttitudeCommand
from hardware import CASES, ERRORS, FRICTION, WINGS
from helpers import flight, missed, record

pytestmark = pytest.mark.verify
ROOT = Path(__file__).parents[2]


@pytest.fixture
def bridge():
    from examples import basilisk_bridge  # only `make verify` installs Basilisk

    return basilisk_bridge


@pytest.mark.parametrize("name", CASES)
def test_in_our_plant(tmp_path, name):
    case = CASES[name]
    summary, telemetry = flight(tmp_path, "uosat-12-sensors", *case.changes, record=False)
    errors, sigmas = (
        np.array([telemetry[f"attitude_{kind}_{axis}_arcsec"] for axis in "xyz"])
        for kind in ("error", "sigma")
    )
    worst_sigmas = np.nanmax(np.abs(errors / sigmas))
    record(f"hardware-{name}", **summary.metrics, worst_sigmas=worst_sigmas)
    assert summary.metrics["pointing_settling_time_s"] <= case.settled_s
    assert summary.metrics["steady_pointing_rms_deg"] <= case.rms_deg
    assert worst_sigmas < 5


@pytest.mark.parametrize("name", CASES)
def test_in_basilisk(client, bridge, name):
    case, errors_deg, worst_sigmas = CASES[name], [], 0.0
    for error_deg, attitude, reply in bridge.fly(client, bridge.Hardware(**case.basilisk)):
        errors_deg.append(error_deg)
        if (estimate := reply.navigation.attitude).HasField("attitude"):
            q, sigma = estimate.attitude, estimate.sigma_body_rad
            turn = (attitude.inv() * Rotation.from_quat([q.x, q.y, q.z, q.w])).as_rotvec()
            worst_sigmas = max(worst_sigmas, *np.abs(turn) / [sigma.x, sigma.y, sigma.z])
    settled_s = 0.2 * (np.flatnonzero(np.array(errors_deg) > 0.0045)[-1] + 1)
    rms_deg = np.sqrt(np.mean(np.square(errors_deg[1000:])))
    record(
        f"basilisk-{name}",
        pointing_settling_time_s=settled_s,
        steady_pointing_rms_deg=rms_deg,
        worst_sigmas=worst_sigmas,
    )
    assert settled_s <= case.settled_s
    assert rms_deg <= case.rms_deg
    assert worst_sigmas < 5


def test_the_example_runs_and_never_imports_the_data_fetcher():
    script = (
        "import runpy, sys; sys.modules['Basilisk.utilities.supportDataTools.dataFetcher'] = None;"
        "runpy.run_path('examples/basilisk_bridge.py', run_name='__main__')"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert float(done.stdout.split()[2]) <= 110


def rates_in_both(bridge, hardware, changes, prepare=None):
    """Of the hub, under the same steps of torque. Both start level, in the same orbit."""
    simulation, craft, _, message = bridge.build(hardware)
    if prepare:
        prepare(craft)
    simulation.InitializeSimulation()
    scenario = load_scenario("uosat-12", ["plant.inertia_scale=[0.8, 1.2, 0.8]", *changes])
    ours, rows = TrueAttitude(scenario), []
    simulation.ConfigureStopTime(0)
    simulation.ExecuteSimulation()
    for k in range(100):
        torques = [0.01, 0.1, -0.01] if k < 33 else [0, 0.05, 0] if k < 60 else [0, 0, 0]
        message.write(bridge.messaging.ArrayMotorTorqueMsgPayload(motorTorque=torques))
        simulation.ConfigureStopTime((k + 1) * bridge.STEP_NS)
        simulation.ExecuteSimulation()
        edges_ns = scenario.epoch_ns + np.array([k, k + 1]) * bridge.STEP_NS
        valid = {"end_tai_ns": edges_ns[1]}
        ours.command(
            edges_ns[0], AttitudeCommand(wheel_torque_n_m=torques, quality={"valid": valid})
        )
        motion = ours.fly(edges_ns, np.array([1e12, 0, 0, 0, 1, 0.0]), np.zeros((1, 3)))[-1]
        rows.append([motion[4:7], craft.scStateOutMsg.read().omega_BN_B])
    return np.array(rows).transpose(1, 0, 2)


def test_wings_and_friction_turn_the_hub_as_in_basilisk(bridge):
    wing = "{frequency_hz=1, axis_body=[0, 1, 0], inertia_fraction=0.35}"
    hardware = bridge.Hardware(wing_hz=1, coulomb_n_m=0.002, viscous_n_m=0.005)
    ours, theirs = rates_in_both(bridge, hardware, [f"plant.flexible_modes=[{wing}]", *FRICTION])
    ringing = 0.35 / 0.65 * 0.1 / 48 / (2 * np.pi / 0.65**0.5)  # of the rate, after the first step
    record("basilisk-wings-dynamics", part=np.abs(ours - theirs).max() / ringing)
    # Our rotors have no inertia of their own. Basilisk's change the rate by 0.01 / 48 of itself.
    assert np.abs(ours - theirs).max() < 0.04 * ringing


def test_slosh_turns_the_hub_as_in_basilisk(bridge):
    from Basilisk.simulation.linearSpringMassDamper import LinearSpringMassDamper

    mass_kg, arm_m, rad_s, tank = 20, 0.5, 2 * np.pi * 0.2, LinearSpringMassDamper()

    def with_tank(craft):
        """The whole vehicle's centre of mass and inertia stay as they were."""
        tank.massInit, tank.k, tank.c = mass_kg, mass_kg * rad_s**2, 2 * 0.01 * mass_kg * rad_s
        tank.r_PB_B, tank.pHat_B = [0, 0, arm_m], [1, 0, 0]
        hub_kg = 312 - mass_kg
        craft.hub.mHub, craft.hub.r_BcB_B = hub_kg, [0, 0, -mass_kg * arm_m / hub_kg]
        apart = mass_kg * arm_m**2 * (1 + mass_kg / hub_kg)
        craft.hub.IHubPntBc_B = np.diag(bridge.INERTIA - apart * np.array([1, 1, 0]))
        craft.addStateEffector(tank)

    slosh = (
        f"plant.slosh=[{{mass_kg={mass_kg}, position_body_m=[0, 0, {arm_m}], frequency_hz=0.2}}]"
    )
    ours, theirs = rates_in_both(bridge, bridge.Hardware(), [slosh], with_tank)
    swing = np.ptp(theirs[60:, 1])
    record("basilisk-slosh-dynamics", part=np.abs(ours - theirs)[:, 1].max() / swing)
    assert np.abs(ours - theirs)[:, 1].max() < 0.03 * swing


@pytest.mark.parametrize("half", [0, 1])
def test_a_hundred_vehicles_are_stable_with_no_false_alarm(tmp_path, half):
    """Frequency and delay are told to within 20 % and 0.1 s; friction and inertia are not told."""
    worst_deg = 0.0
    for seed in range(50 * half, 50 * half + 50):
        draw = np.random.default_rng(seed).uniform
        delay_s = draw(0.1, 1)
        summary, telemetry = flight(
            tmp_path,
            "uosat-12-sensors",
            WINGS.replace("frequency_hz=1", f"frequency_hz={draw(0.4, 1.6)}"),
            f"plant.flexible_frequency_scale={draw(0.8, 1.2)}",
            f"vehicle.command_delay_s={delay_s}",
            f"plant.command_delay_s={delay_s + draw(-0.1, 0.1)}",
            f"plant.wheel_coulomb_friction_n_m={draw(0, 0.004)}",
            f"plant.wheel_viscous_friction_n_m={draw(0, 0.01)}",
            f"plant.inertia_scale={draw(0.8, 1.2, 3).tolist()}",
            *ERRORS,
            "duration_s=300",
            seed=seed,
            record=False,
        )
        last = telemetry["t_s"] > 250
        worst_deg = max(worst_deg, telemetry["pointing_error_deg"][last].max())
        assert summary.metrics["false_alarms"] == summary.metrics["back_offs"] == 0, seed
        assert summary.metrics["commands_failing_s"] == 0, seed
        assert telemetry["largest_wheel_torque_n_m"][last].max() < 0.04, seed
    record(f"hardware-campaign-{half}", worst_deg=worst_deg)
    assert worst_deg < 0.05


def unannounced(*more):
    faults = load_scenario("imaging-day-faults").setup.faults
    tables = [fault.model_dump() | {"announced": False} for fault in faults] + list(more)
    rows = (", ".join(f"{k}={json.dumps(v)}" for k, v in table.items()) for table in tables)
    return f"faults=[{', '.join(f'{{{row}}}' for row in rows)}]"


def test_the_imaging_day_with_its_failures_unannounced(tmp_path):
    summary, _ = flight(tmp_path, "imaging-day-faults", unannounced(), record=False)
    record("imaging-day-unannounced", **summary.metrics)
    assert not missed(summary)
    assert 0 < summary.metrics["wheel_detection_s"] <= 30


@pytest.mark.parametrize(
    ("phase", "start_s", "duration_s"), [("acquiring", 10000, 14000), ("keeping", 26000, 60000)]
)
def test_and_with_a_thruster_that_fails(tmp_path, phase, start_s, duration_s):
    """Keeping's burns are too small for two to show; docs/results.md has that figure as missed."""
    dead = {"kind": "thruster_failure", "name": "main", "start_s": start_s, "announced": False}
    changes = unannounced(dead), f"duration_s={duration_s}"
    summary, _ = flight(tmp_path, "imaging-day-faults", *changes, record=False)
    record(f"thruster-fails-{phase}", **summary.metrics)
    assert summary.metrics["false_alarms"] == 0
    assert summary.metrics["imaging_pointing_error_deg"] < 0.0045
    assert summary.metrics["thruster_detection_burns"] > 0  # absent if it is never found
    assert phase == "keeping" or summary.metrics["thruster_detection_burns"] <= 2
