"""The nominal step must give the bytes that the services give, and decline all else."""

import math
import random
from functools import cache

import pytest

from benchmarks.flights import frames_flown
from gnc_sim.scenario.files import shipped_names
from gnc_sim.scenario.load import load_scenario
from gncd.astro.time import DAY, SECOND
from gncd.jit.parallel import compile_aside
from gncd.loop.nominal.flights import step_all
from gncd.server import nominal_kernels
from gncd.server.host import Host, run_now
from gncd.v1.drag_free_pb2 import AccelerometerSample
from gncd.v1.flight_loop_pb2 import FlyRequest, SensorFrame
from gncd.v1.navigation_pb2 import GnssFix, GyroSample, StarTrackerSample
from helpers import eventually


class Counting(Host):
    def __init__(self, declines):
        super().__init__()
        self.is_compiled, self.nominal = lambda services: not declines, 0

    def step_all(self, flights, frames):
        results = step_all(flights, frames, self.is_compiled)
        self.nominal += len(results) - results.count(None)
        return results


class Twins:
    """One flight that takes nominal steps, and one whose services take every step."""

    def __init__(self, settings):
        self.host = Counting(declines=False)
        self.sessions = self.host.session("loop"), Counting(declines=True).session("loop")
        self.ask(open={"settings": settings})

    def ask(self, **fields):
        ours, theirs = (run_now(one.handle(FlyRequest(**fields))) for one in self.sessions)
        assert ours.SerializeToString() == theirs.SerializeToString(), f"{ours}\n{theirs}"
        return ours


flown = cache(frames_flown)
SENSORS, KEEPING = "uosat-12-sensors", "terrasar-x-tube-250"
ALIGNED = "attitude_tracking.goals=[{nadir={}}]", "attitude_tracking.camera.boresight_body=[0,0,1]"
PYRAMID = ", ".join(
    f'{{name="{k}", axis_body={axis}, max_torque_n_m=0.5, max_momentum_n_m_s=8}}'
    for k, axis in enumerate([[1, 1, 1], [-1, 1, 1], [1, -1, 1], [-1, -1, 1]])
)
ON_OFF = ", ".join(
    f'{{name="{x}", direction_body=[{x},0,0], max_thrust_n=1, min_thrust_n=1, isp_s=220}}'
    for x in (1, -1)
)
GOALS = "{nadir={}}, {start_s=15, inertial={w=0.5, x=0.5, y=-0.5, z=0.5}}"
DRAG_FREE = "goce", 70, "star_tracker.period_s=0.1", "gnss.period_s=1.3"
FLIGHTS = {
    "a slew, and a target": (SENSORS, 80),
    "gaps": ("uosat-12-gaps", 120),
    "four wheels, magnetorquers and two goals": (
        *(SENSORS, 70, *ALIGNED, f"attitude_tracking.goals=[{GOALS}]"),
        *(f"vehicle.wheels=[{PYRAMID}]", "vehicle.max_dipole_a_m2=[20,20,20]"),
    ),
    "rare fixes, many samples and a gyro's scale": (
        *(SENSORS, 90, *ALIGNED, "step_s=0.4", "gnss.period_s=7.1", "gyro.period_s=0.05"),
        *("navigation.orbit.max_latency_s=2", "navigation.attitude.gyro_scale_sigma=1e-3"),
        *("attitude_tracking.period_s=0.4", "attitude_tracking.friction_observer=false"),
    ),
    "across the edge of a table": (SENSORS, 30, *ALIGNED, 'epoch="2018-03-16T23:59:45 TAI"'),
    "keeping, with burns and replans": (KEEPING, 9000, "step_s=10"),
    "keeping, in uneven steps that end between fixes": (
        *(KEEPING, 9000, "step_s=25", "plant.step_jitter_s=3", "gnss.period_s=7"),
    ),
    "keeping, across the edge of a table, until a small tank is dry": (
        *(KEEPING, 9000, "step_s=20", 'epoch="2021-03-20T23:00:00 TAI"'),
        *("vehicle.mass_kg=9.9996", "vehicle.propellant_kg=1e-4"),
    ),
    "keeping, until a thruster fails unannounced": (
        *(KEEPING, 20000, "step_s=30", "environment.f107=250"),
        'faults=[{kind="thruster_failure", name="+x", announced=false, start_s=3000}]',
    ),
    "drag-free": DRAG_FREE,
    "drag-free, until the engine fails unannounced": (
        *("goce", 70, "star_tracker.period_s=0.1"),
        'faults=[{kind="thruster_failure", name="ion", announced=false, start_s=60}]',
    ),
    "keeping, with on/off thrusters": (
        KEEPING,
        20000,
        "step_s=40",
        f"vehicle.thrusters=[{ON_OFF}]",
    ),
}


@pytest.mark.parametrize("flight", FLIGHTS)
def test_it_gives_the_same_replies_and_checkpoints(flight):
    settings, frames = flown(*FLIGHTS[flight])
    twins = Twins(settings)
    for k, frame in enumerate(frames, 1):
        assert twins.ask(step=frame, sequence=k, want_checkpoint=k % 7 == 0).HasField("result")
    assert twins.host.nominal > len(frames) / 5


@pytest.mark.verify
@pytest.mark.parametrize("name", shipped_names())
def test_so_does_every_shipped_scenario(name):
    setup = load_scenario(name).setup
    if setup.step_s <= 60:
        settings, frames = frames_flown(name, min(setup.duration_s, 3000 * setup.step_s))
    else:
        settings, frames = frames_flown(name, min(setup.duration_s, 30_000), "step_s=60")
    twins = Twins(settings)
    for k, frame in enumerate(frames, 1):
        twins.ask(step=frame, want_checkpoint=k % 50 == 0)


def spoil(frame, rng):
    """One of the things that a frame may have wrong, or merely unusual."""
    measured, epoch_ns = frame.measurements, frame.epoch_tai_ns
    gyro = measured.gyro[0] if measured.gyro else GyroSample(epoch_tai_ns=epoch_ns)
    star = measured.star_tracker[0] if measured.star_tracker else StarTrackerSample()
    fix = measured.gnss_fixes[0] if measured.gnss_fixes else GnssFix()
    odd = rng.choice([math.nan, math.inf, 1e300, -0.0, 0.0, 0.3, 1e-3, 2e4])
    shift_ns = rng.choice([1, -1, -SECOND // 5, -3 * SECOND, 100 * SECOND, 3 * DAY, -(2**62)])
    felt = measured.accelerometer[0] if measured.accelerometer else AccelerometerSample()
    sample = rng.choice([frame, gyro, star, fix, felt])
    rng.choice(
        [
            lambda: setattr(sample, "epoch_tai_ns", epoch_ns + shift_ns),
            lambda: sample.ClearField(rng.choice(sample.DESCRIPTOR.fields).name),
            lambda: sample.MergeFromString(rng.choice(UNKNOWN_FIELDS)),
            lambda: setattr(rng.choice([gyro.rate_body_rad_s, star.attitude]), "x", odd),
            lambda: setattr(rng.choice([fix.position_m, fix.velocity_m_s]), "y", odd),
            lambda: setattr(fix, rng.choice(["position_sigma_m", "velocity_sigma_m_s"]), odd),
            lambda: setattr(fix, "frame", rng.choice([-1, 0, 1, 2, 5, 6])),
            lambda: setattr(frame.magnetic_field_body_t, "z", odd),
            lambda: setattr(felt.linear_body_m_s2, "x", odd * rng.choice([1, 1e-4])),
            lambda: measured.accelerometer.append(felt),
            lambda: measured.gyro.append(gyro),
            lambda: measured.gnss_fixes.append(fix),
            lambda: measured.ClearField(rng.choice(["gyro", "star_tracker"])),
            lambda: measured.sun_sensor.add(epoch_tai_ns=epoch_ns, direction_body={"x": odd}),
            lambda: frame.wheel_momentum_n_m_s.__setitem__(slice(1, 2), [odd]),
            lambda: frame.wheel_momentum_n_m_s.append(0),
            lambda: frame.failed_thrusters.append("+x"),
            lambda: frame.failed_wheels.append("x"),
            lambda: frame.changes.add(fail_wheel="y"),
        ]
    )()


# Field 99 as a varint; and field 1 or 2 with a wire type that it does not have.
UNKNOWN_FIELDS = b"\x98\x06\x01", b"\x0d\x01\x02\x03\x04", b"\x13\x14", b"\x10\x07"


EACH_KIND = pytest.mark.parametrize(
    "flight",
    [
        (SENSORS, 80, *ALIGNED, "vehicle.max_dipole_a_m2=[20,20,20]"),
        (KEEPING, 4000, "step_s=10"),
        DRAG_FREE,
    ],
    ids=["attitude", "keeping", "drag-free"],
)


@EACH_KIND
def test_an_unusual_frame_is_answered_alike_and_undone_alike(flight):
    settings, frames = flown(*flight)
    twins, rng, rejected = Twins(settings), random.Random(1), 0
    for frame in frames:
        for _ in range(3):
            spoil(spoilt := SensorFrame.FromString(frame.SerializeToString()), rng)
            if twins.ask(step=spoilt, want_checkpoint=rng.random() < 0.1).HasField("result"):
                assert twins.ask(undo={"as_rejected": True}).HasField("accepted")
            else:
                rejected += 1
        twins.ask(step=frame)
    assert twins.host.nominal > len(frames)
    assert rejected > len(frames) / 4


@EACH_KIND
def test_undoing_and_repeating_across_nominal_steps_and_others(flight):
    """A frame with a Sun sensor's sample is never nominal."""
    settings, frames = flown(*flight)
    twins, rng, taken = Twins(settings), random.Random(2), 0
    while taken < len(frames):
        frame = SensorFrame.FromString(frames[taken].SerializeToString())
        if rng.random() < 0.2:
            frame.measurements.sun_sensor.add(
                epoch_tai_ns=frame.epoch_tai_ns, direction_body={"x": 1}
            )
        step, undo = {"step": frame, "sequence": taken + 1}, {"as_rejected": rng.random() < 0.7}
        others = (
            {"undo": undo},
            {"undo": undo},
            {"step": {}},
            {"step": frame, "sequence": taken},
            {},
        )
        request = step if rng.random() < 0.6 or not taken else rng.choice(others)
        response = twins.ask(**request, want_checkpoint=rng.random() < 0.2)
        taken = response.accepted.last_sequence if response.HasField("accepted") else taken
        taken += request is step
    assert twins.host.nominal > len(frames) / 2


def test_a_server_flies_on_while_the_nominal_step_compiles(monkeypatch):
    started = []
    monkeypatch.setattr(nominal_kernels, "runs_from_cache", lambda job: False)
    monkeypatch.setattr(nominal_kernels, "compile_aside", lambda *call: started.append(call))
    settings, frames = flown(*FLIGHTS["a slew, and a target"])
    kernels, twins = nominal_kernels.NominalKernels(), Twins(settings)
    twins.host.is_compiled = kernels.are_compiled
    for frame in frames[:50]:
        twins.ask(step=frame)
    assert (twins.host.nominal, len(started)) == (0, 1)
    compile_aside(*started[0])
    eventually(lambda: kernels.are_compiled(("navigation", "attitude")), 600)
    for frame in frames[50:100]:
        twins.ask(step=frame)
    assert twins.host.nominal > 30
