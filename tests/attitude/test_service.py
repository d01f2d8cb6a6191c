import numpy as np
import pytest

from gnc_client import Ephemeris, Rejected
from gnc_client.formats.oem_writer import write_oem
from gnc_sim.scenario.load import load_scenario
from gncd.astro.frames import Frame, convert_state
from gncd.astro.rotations import orbit_attitude
from gncd.v1 import attitude_tracking_pb2 as pb
from gncd.v1 import common_pb2, navigation_pb2
from helpers import at, coast, command, estimate, flight, leo, xyz

LAWS = "sqp", "cgmres", "paper_cgmres"
BENEATH = (
    convert_state(at(0), leo(), Frame.GCRF, Frame.ITRF)[:3] * 6378137 / np.linalg.norm(leo()[:3])
)
PYRAMID = ", ".join(
    f'{{name="{k}", axis_body=[{x}, {y}, 1], max_torque_n_m=0.03, max_momentum_n_m_s=0.6}}'
    for k, (x, y) in enumerate([(1, 1), (1, -1), (-1, 1), (-1, -1)])
)
SMALL = (
    f"vehicle.wheels=[{PYRAMID}]",
    "vehicle.inertia_kg_m2={xx=9, yy=12, zz=7, xy=0.8, xz=-0.5, yz=0.3}",
)


def settings(law="sqp", vehicle=None, **fields):
    message = pb.AttitudeTrackingSettings(
        vehicle=load_scenario("uosat-12").vehicle, **{law: {}}, **fields
    )
    message.vehicle.MergeFrom(type(message.vehicle)(**vehicle or {}))
    return message


def step(t, q, momentum=(0, 0, 0)):
    navigation = estimate(t, coast([t])[0])
    attitude = {
        "status": navigation.orbit.status,
        "attitude": dict(zip("wxyz", q, strict=True)),
        "rate_body_rad_s": {},
    }
    navigation.MergeFrom(navigation_pb2.NavigationState(attitude=attitude))
    return pb.AttitudeTrackingStep(navigation=navigation, wheel_momentum_n_m_s=momentum)


def replies(client, chosen, q):
    with client.track_attitude(chosen) as stream:
        return [stream.step(step(0.2 * k, q)) for k in range(3)]


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("q", [(0.866025, 0, 0, 0.5), (0, 1, 0, 0)])
def test_q_and_minus_q_give_one_torque(client, law, q):
    chosen = settings(law, goals=[{"inertial": {"w": 1}}])
    plus, minus = replies(client, chosen, q), replies(client, chosen, -np.array(q))
    assert plus == minus
    assert np.abs(plus[-1].wheel_torque_n_m).max() > 0


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("z", [1, -1])
@pytest.mark.parametrize("goal", [{"nadir": {}}, {"target": {"position_itrf_m": xyz(BENEATH)}}])
def test_a_goal_along_or_opposite_the_boresight_gives_no_nan(client, law, z, goal):
    level = orbit_attitude(tuple(leo()[:3]), tuple(leo()[3:]))
    first, _, last = replies(
        client, settings(law, goals=[{**goal, "boresight_body": {"z": z}}]), level
    )
    assert first.pointing_error_rad == pytest.approx(0 if z > 0 else np.pi, abs=1e-6)
    assert last.quality.status in (
        common_pb2.SOLVER_STATUS_OPTIMAL,
        common_pb2.SOLVER_STATUS_UNFINISHED,
    )
    assert np.abs(last.wheel_torque_n_m).max() <= 0.2


def test_a_target_below_the_horizon_is_flagged(client):
    imaging = replies(
        client, settings(goals=[{"target": {"position_itrf_m": xyz(-BENEATH)}}]), (1, 0, 0, 0)
    )[0].imaging
    assert (imaging.below_horizon, imaging.ready, imaging.HasField("geolocation_error_m")) == (
        True,
        False,
        False,
    )


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"camera": {"boresight_body": {}}}, "camera.boresight_body: is zero"),
        ({"goals": [{"inertial": {}}]}, r"goals\[0\].inertial: has length 0"),
        ({"goals": [{"target": {"position_itrf_m": {"x": 6378}}}]}, "the unit is metres"),
        ({"goals": [{"nadir": {}}, {"nadir": {}}]}, r"goals\[1\].start_tai_ns: must be after"),
        (
            {"vehicle": {"inertia_kg_m2": {"xy": 50}}},
            "vehicle.inertia_kg_m2: is not positive definite",
        ),
    ],
)
def test_bad_settings_are_refused_by_name(client, fields, message):
    with pytest.raises(Rejected, match=message):
        client.track_attitude(settings(**fields))


@pytest.mark.parametrize(
    ("q", "momentum", "message"),
    [
        ((0, 0, 0, 0), (0, 0, 0), "attitude.attitude: has length 0"),
        ((1, 1, 0, 0), (0, 0, 0), "attitude.attitude: has length 1.41"),
        ((1, 0, 0, 0), (0, 0), "has 2 entries for 3 wheels"),
        ((1, 0, 0, 0), (0, 0, np.nan), "not finite"),
    ],
)
def test_a_bad_step_is_refused_by_name(client, q, momentum, message):
    with client.track_attitude(settings()) as stream, pytest.raises(Rejected, match=message):
        stream.step(step(0, q, momentum))


@pytest.mark.parametrize("law", ["sqp", "cgmres"])
def test_another_vehicle_follows_a_list_of_goals_and_loses_a_wheel(tmp_path, law):
    goals = (
        "{inertial={w=0.5, x=0.5, y=-0.5, z=0.5}}, {start_s=200, direction_rtn=[0, -1, "
        "0], boresight_body=[1, 0, 0]}, {start_s=450, nadir={}}"
    )
    changes = (
        f"attitude_tracking.goals=[{goals}]",
        f"attitude_tracking.{law}={{}}",
        'faults=[{kind="wheel_failure", name="2", start_s=420}]',
    )
    roomy = [change.replace("0.6", "3") for change in SMALL]
    _, telemetry = flight(
        tmp_path, "uosat-12-sensors", *roomy, *changes, "step_s=1", "duration_s=700"
    )
    assert [
        (telemetry["pointing_mode"][t], telemetry["pointing_error_deg"][t] < 0.02)
        for t in (199, 419, 700)
    ] == [("inertial", True), ("burn", True), ("nadir", True)]


def test_the_momentum_limit_is_hard(tmp_path):
    summary, _ = flight(
        tmp_path,
        "uosat-12",
        *SMALL,
        "plant.initial_rotation_deg=[0, 170, 0]",
        "step_s=0.5",
        "duration_s=120",
    )
    assert 0.55 < summary.metrics["max_wheel_momentum_n_m_s"] < 0.59
    assert summary.metrics["pointing_settling_time_s"] < 110


def test_the_printed_horizon_growth_diverges_and_is_restarted(tmp_path):
    summary, telemetry = flight(
        tmp_path,
        "uosat-12-paper",
        "attitude_tracking.paper_cgmres.growth_per_s=0.8",
        "duration_s=10",
    )
    assert summary.metrics["solver_restarts"] > 0
    assert summary.metrics["max_wheel_torque_n_m"] <= 0.2
    assert np.isfinite(telemetry["optimality_residual"][5:]).all()


def test_the_filter_rides_out_outliers_and_a_dead_gyro(tmp_path):
    faults = (
        '{kind="star_tracker_outliers", size=0.01, probability=0.1, '
        'start_s=5}, {kind="gyro_outage", start_s=70}'
    )
    summary, _ = flight(
        tmp_path,
        "uosat-12-sensors",
        f"faults=[{faults}]",
        "duration_s=110",
        "scoring.steady_after_s=80",
    )
    assert summary.metrics["steady_pointing_error_deg"] < 0.0045
    assert summary.metrics["attitude_outside_3_sigma_percent"] < 1


def test_a_star_tracker_that_jumps_loses_the_filter_and_it_starts_again(tmp_path):
    _, telemetry = flight(
        tmp_path,
        "uosat-12-sensors",
        'faults=[{kind="star_tracker_bias", size=0.1, start_s=5, end_s=8}]',
        "duration_s=12",
    )
    lost = telemetry["attitude_status"] == "lost"
    assert lost.any()
    assert not telemetry["largest_wheel_torque_n_m"][lost].any()
    assert telemetry["attitude_status"][-1] == "tracking"


def test_passes_agree_with_the_flight(tmp_path, server):
    scenario = load_scenario("uosat-12")
    write_oem(
        tmp_path / "a.oem",
        Ephemeris(np.array([scenario.epoch_ns]), scenario.initial_state[None], Frame.GCRF),
    )
    flags = (
        "--target",
        "UK=51.0,-0.5",
        "--duration",
        2000,
        "--min-elevation",
        10,
        "--connect",
        server.address,
    )
    done = command("gncctl", "passes", tmp_path / "a.oem", *flags)
    name, _, length_s, peak_deg, closest_km, rate_deg_s = done.stdout.splitlines()[1].split()
    assert (name, float(closest_km), float(rate_deg_s)) == (
        "UK",
        pytest.approx(665, abs=8),
        pytest.approx(0.63, abs=0.015),
    )
    goal = "attitude_tracking.goals=[{target={geodetic={latitude_deg=51, longitude_deg=-0.5}}}]"
    elevations = flight(tmp_path, "uosat-12-sensors", goal, "step_s=2")[1]["target_elevation_deg"]
    assert (float(length_s), float(peak_deg)) == pytest.approx(
        (2 * (elevations > 10).sum(), elevations.max()), abs=2
    )


def test_a_tachometer_spike_is_passed_over_and_a_lasting_change_is_not(client):
    q = orbit_attitude(tuple(leo()[:3]), tuple(leo()[3:]))

    def flown(*momenta):
        with client.track_attitude(settings()) as stream:
            return [stream.step(step(0.2 * k, q, (h, 0, 0))) for k, h in enumerate(momenta)]

    calm, struck, changed = flown(0, 0, 0, 0), flown(0, 0, 4, 0), flown(0, 0, 4, 4)
    assert [list(reply.outliers) for reply in changed] == [[], [], ["wheel_momentum_n_m_s"], []]
    assert [r.wheel_torque_n_m for r in struck] == [r.wheel_torque_n_m for r in calm]
    assert changed[3].wheel_torque_n_m != calm[3].wheel_torque_n_m


def test_a_field_stronger_than_the_earths_drives_no_torquer(client):
    q, chosen = (
        orbit_attitude(tuple(leo()[:3]), tuple(leo()[3:])),
        settings(vehicle={"max_dipole_a_m2": xyz([5, 5, 5])}),
    )
    steps = [step(0.2 * k, q, (1, 0, 0)) for k in range(2)]
    steps[0].magnetic_field_body_t.y, steps[1].magnetic_field_body_t.y = 3e-5, 3e-4
    with client.track_attitude(chosen) as stream:
        earthly, spike = map(stream.step, steps)
    assert abs(earthly.dipole_body_a_m2.z) > 0 and not earthly.outliers
    assert spike.dipole_body_a_m2.z == 0 and spike.outliers == ["magnetic_field_body_t"]
