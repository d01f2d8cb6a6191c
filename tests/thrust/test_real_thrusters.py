import numpy as np
import pytest

from gnc_sim.scenario.load import load_scenario
from gnc_sim.truth.propulsion import Propulsion
from gncd.astro.elements import state_from_elements
from gncd.astro.shadow import sunlit_fraction
from gncd.astro.sky import SUN, look_up, sky_between
from gncd.v1 import thrust_planning_pb2 as pb
from helpers import EPOCH, at, coast, estimate, leo, segment, vehicle


def fired(client, settings, wanted_n, step_s=7, state=None):
    """Which tenths of a second have what thrust, when each command is flown until the next."""
    thrust = np.zeros(10 * step_s * len(wanted_n))
    times = step_s * np.arange(len(wanted_n))
    with client.plan_thrust(pb.ThrustPlanningSettings(**settings)) as stream:
        for t, force, where in zip(times.tolist(), wanted_n, coast(times, state), strict=True):
            step = pb.ThrustPlanningStep(
                navigation=estimate(t, where), force=[segment(t, t + 3 * step_s, 0, force, 0)]
            )
            thrust[10 * t :] = 0
            for f in stream.step(step).firings:
                thrust[
                    round((f.start_tai_ns - EPOCH) / 1e8) : round((f.end_tai_ns - EPOCH) / 1e8)
                ] = f.thrust_n
    return thrust


@pytest.mark.parametrize("wanted_n", [0.01, 0.3, 1.0])
def test_pulses_give_the_wanted_impulse_and_none_is_short(client, wanted_n):
    thrust = fired(client, {"vehicle": vehicle(on_off=True, min_on_time_s=2)}, [wanted_n] * 100)
    assert set(thrust) <= {0, 1}
    assert thrust.sum() / 10 == pytest.approx(700 * wanted_n, abs=2)
    assert np.diff(np.flatnonzero(np.diff(thrust, prepend=0, append=0)))[::2].min() >= 20


def test_a_pulse_under_way_outlives_the_demand(client):
    thrust = fired(client, {"vehicle": vehicle(on_off=True, min_on_time_s=30)}, [1, 0, 0, 0, 0, 0])
    assert thrust.sum() == 300


def test_below_its_least_throttle_a_thruster_pulses(client):
    thrust = fired(client, {"vehicle": vehicle(min_thrust_n=0.4)}, [0.1] * 20 + [0.7] * 20)
    assert sorted(set(thrust.round(6))) == [0, 0.4, 0.7]
    assert thrust.sum() / 10 == pytest.approx(112, abs=0.5)


@pytest.mark.parametrize("thruster", [{}, {"on_off": True, "min_on_time_s": 2}])
def test_nothing_fires_in_a_window_or_in_shadow(client, thruster):
    no_burn = {"in_eclipse": True, "windows": [{"start_tai_ns": at(103), "end_tai_ns": at(208)}]}
    noon = state_from_elements(np.array([6.9e6, 0, 0, 1.7, 0, 0]))
    thrust = fired(
        client, {"vehicle": vehicle(**thruster), "no_burn": no_burn}, [1.0] * 100, 50, noon
    )[::10]
    sky = sky_between(EPOCH, EPOCH)
    lit = np.array(
        [
            sunlit_fraction(tuple(s[:3]), look_up(sky, sky.seconds(at(t)), SUN)) == 1
            for t, s in enumerate(coast(range(5000), noon))
        ]
    )
    lit[103:208] = False
    assert not thrust[~lit].any()
    assert 2700 < lit.sum() < thrust.sum() + 15


def test_a_failed_thruster_is_left_out_and_the_limits_say_so(client):
    step = pb.ThrustPlanningStep(
        navigation=estimate(0, leo()), force=[segment(0, 9, 0, 1, 1)], failed_thrusters=["+x"]
    )
    with client.plan_thrust(pb.ThrustPlanningSettings(vehicle=vehicle())) as stream:
        command = stream.step(step)
    assert [f.thruster for f in command.firings] == ["-y"]
    assert (command.limits.positive_n.along, command.limits.negative_n.along) == pytest.approx(
        (0, 1)
    )


def burn(propulsion, name, seconds, thrust_n):
    propulsion.command(
        0, [pb.Firing(thruster=name, start_tai_ns=0, end_tai_ns=seconds * 10**9, thrust_n=thrust_n)]
    )
    return propulsion.burn(np.array([0, seconds * 10**9]))[0][0, 0] * seconds


def test_the_plant_spends_propellant_only_while_it_has_some():
    thruster = (
        '{name="main", direction_body=[1,0,0], max_thrust_n=0.1, '
        "isp_s=1500, on_off=true, min_on_time_s=5}"
    )
    changes = (
        f"vehicle.thrusters=[{thruster}]",
        "vehicle.propellant_kg=0.010197",
        "plant.thrust_noise=0",
    )
    propulsion = Propulsion(load_scenario("terrasar-x-c", changes))
    assert (burn(propulsion, "main", 4, 0.1), propulsion.violations, propulsion.mass_kg) == (
        0,
        1,
        1230,
    )
    assert burn(propulsion, "main", 1000, 0.05) == pytest.approx(100)
    assert (propulsion.violations, 1230 - propulsion.mass_kg) == (
        2,
        pytest.approx(6.798e-3, rel=1e-4),
    )
    assert [burn(propulsion, "main", 1000, 0.1) for _ in range(2)] == pytest.approx(
        [50, 0], abs=0.01
    )
