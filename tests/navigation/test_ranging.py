import numpy as np
import pytest
from scipy.optimize import brentq

from gnc_client import Rejected
from gnc_client.formats.orbit import read_constellation
from gnc_sim.scenario.load import load_scenario
from gnc_sim.truth.plant import Plant
from gnc_sim.truth.ranging import nominal_constellation
from gncd.astro.constants import SPEED_OF_LIGHT
from gncd.astro.frames import Frame, convert_state
from gncd.astro.signals import signal_path
from gncd.astro.time import TimeScale, parse_epoch
from gncd.codec.values import state_values
from gncd.errors import BadInput
from helpers import flight, utc


def steps(client, *changes, count=30, cold=False):
    scenario = load_scenario("geo-navigation", changes)
    if cold:
        scenario.settings.navigation.orbit.ranging.ClearField("first_orbit")
    plant = Plant(scenario)
    with client.fly(scenario.settings) as stream:
        for k in range(1, count + 1):
            frame = plant.advance(scenario.after(300 * k))
            orbit = stream.step(frame).navigation.orbit
            yield (
                frame,
                orbit,
                np.linalg.norm((state_values(orbit.state) - plant.truth().state)[:3]),
            )


def test_the_light_time_agrees_with_an_exact_solution():
    sky, receiver = nominal_constellation(0), np.array([42164e3, 0, 0, 0, 3075, 0.0])

    def exact(t):
        def late(tau):
            return (
                np.linalg.norm(
                    receiver[:3]
                    + t * receiver[3:]
                    - sky.states(np.array([round((t - tau) * 1e9)]))[3, 0, :3]
                )
                - SPEED_OF_LIGHT * tau
            )

        return SPEED_OF_LIGHT * brentq(late, 0, 1, xtol=1e-14)

    distance, rate, _ = signal_path(receiver, 0.0, sky.states(np.array([0]))[3, 0])
    assert (distance, rate) == pytest.approx((exact(0), exact(0.5) - exact(-0.5)), abs=1e-4)


def test_one_range_500_m_off_is_rejected_and_named(client):
    name = (
        next(frame for frame, _, _ in list(steps(client, count=20))[-1:])
        .measurements.gnss_ranges[-1]
        .ranges[0]
        .satellite
    )
    fault = f'faults=[{{kind="gnss_bias", name="{name}", size=500.0, start_s=5990, end_s=6010}}]'
    flown = list(steps(client, fault))
    assert [
        satellite for _, orbit, _ in flown for satellite in orbit.report.outlier_satellites
    ] == [name]
    assert flown[19][2] < 50


def test_a_clock_jump_is_absorbed(client):
    flown = list(steps(client, 'faults=[{kind="clock_jump", size=299792.458, start_s=6000}]'))
    assert [
        sum(getattr(orbit.report, count) for _, orbit, _ in flown)
        for count in ("clock_jumps", "restarts")
    ] == [1, 0]
    assert flown[-1][1].clock.bias_m - flown[15][1].clock.bias_m == pytest.approx(299792, abs=5000)
    assert flown[-1][2] < 50


@pytest.mark.parametrize(
    "changes",
    [
        [],
        [
            "orbit.a_m=7000000",
            'ranging.antenna="zenith"',
            "navigation.orbit.forces.gravity_degree=12",
        ],
    ],
)
def test_it_starts_with_no_orbit_given(client, changes):
    *_, (_, orbit, error_m) = steps(client, *changes, cold=True)
    assert (orbit.status, error_m < 50) == (2, True)


def test_two_satellites_at_a_time_are_enough(tmp_path):
    summary, telemetry = flight(
        tmp_path, "geo-navigation", "ranging.channels=2", "duration_s=60000"
    )
    assert telemetry["satellites_in_view"].max() == 2
    assert summary.metrics["steady_position_error_m"] < 30


def test_a_six_hour_outage_and_an_unannounced_burn_are_recovered_from(tmp_path):
    faults = (
        '{kind="gnss_outage", start_s=15000, end_s=36600}, {kind="stray_burn", '
        "size=1e-2, start_s=45000, end_s=45100}"
    )
    _, telemetry = flight(
        tmp_path, "geo-navigation", f"faults=[{faults}]", "duration_s=75000", "step_s=120"
    )
    status = dict(zip(telemetry["t_s"], telemetry["navigation_status"], strict=True))
    assert [status[t] for t in (14400, 36000, 42000, 75000)] == [
        "tracking",
        "coasting",
        "tracking",
        "tracking",
    ]
    assert "lost" in telemetry["navigation_status"][375:]
    assert telemetry["position_error_m"][-1] < 20


def test_the_thrust_is_found_from_ranges(tmp_path):
    _, telemetry = flight(tmp_path, "geo-navigation-thrusting", "duration_s=30000")
    assert abs(telemetry["thrust_error_percent"][-1]) < 1.5
    assert abs(telemetry["thrust_error_percent"][-1]) < 3 * telemetry["thrust_sigma_percent"][-1]


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("satellite", "GPS7", "not a letter and two digits"),
        ("pseudorange_m", np.nan, "pseudorange_m: is nan"),
    ],
)
def test_a_bad_range_is_named(client, field, value, message):
    scenario = load_scenario("geo-navigation")
    frame = Plant(scenario).first_frame()
    setattr(frame.measurements.gnss_ranges[0].ranges[1], field, value)
    with (
        client.fly(scenario.settings) as stream,
        pytest.raises(Rejected, match=rf"ranges\[1\].*{message}"),
    ):
        stream.step(frame)


def test_the_two_almanacs_agree_a_month_apart_and_sp3_keeps_its_own_points(data):
    when = np.array([utc("2016-03-15")])
    yuma, sem = (
        read_constellation([data / "gnss" / name], when[0])
        for name in ("gps_yuma_2016-03-31.alm", "gps_sem.al3")
    )
    assert np.linalg.norm((yuma.states(when)[0] - sem.states(when)[0])[0, :3]) < 100e3
    epoch_ns = parse_epoch("2010-07-27", TimeScale.GPS)
    first = read_constellation([data / "gnss/COD15942.EPH"], epoch_ns).states(np.array([epoch_ns]))[
        0, 0
    ]
    np.testing.assert_allclose(
        convert_state(epoch_ns, first, Frame.GCRF, Frame.ITRF)[:3],
        [5221183.485, 15209162.987, -21232020.063],
        atol=1e-3,
        rtol=0,
    )


def test_a_flight_on_real_orbits(data, tmp_path):
    changes = (
        f'ranging.orbit_files=["{data}/gnss/COD15942.EPH"]',
        'epoch="2010-07-27T02:00:00 GPS"',
        "duration_s=15000",
    )
    assert flight(tmp_path, "geo-navigation", *changes)[1]["position_error_m"][-1] < 30


def test_a_receiver_can_be_held_to_one_system(tmp_path):
    changes = "geo-integrated", "duration_s=3600", "step_s=600", "ranging.channels=64"
    both, gps, glonass = (
        flight(tmp_path, *changes, f"ranging.systems={systems}", record=False)[1][
            "satellites_in_view"
        ]
        for systems in ([], ["G"], ["R"])
    )
    assert gps.any() and glonass.any() and (gps + glonass == both).all()
    with pytest.raises(BadInput, match="leaves none of the satellites"):
        flight(tmp_path, *changes, 'ranging.systems=["E"]')
