"""Buses with chemical thrust, and with fixed thrusters."""

import numpy as np
import pytest

from gnc_client import BadInput
from helpers import case, flight, missed, record, replies_of

DAY_S = 86400


def keeping(days, more=""):
    phase = f"{{keep={{longitude_deg=117, duration_s={days * DAY_S}, box_deg=0.1 {more}}}}}"
    return f"thrust_planning.mission.phases=[{phase}]", f"duration_s={days * DAY_S}"


def thrusters(thrust_n, **directions):
    rows = [
        f'{{name="{name}", direction_body={way}, max_thrust_n={thrust_n}, isp_s=1500, '
        "on_off=true, min_on_time_s=5}"
        for name, way in directions.items()
    ]
    return f"vehicle.thrusters=[{', '.join(rows)}]"


def burn_days(columns, axis):
    """Of the steps whose thrust is mostly on this axis."""
    along, cross = (np.abs(columns[f"thrust_{one}_n"]) for one in ("along", "cross"))
    return columns["t_s"][cross > along if axis == "cross" else along > cross] / DAY_S


@pytest.mark.figure
@pytest.mark.parametrize("name", ["geo-chemical-10N", "geo-four-thrusters"])
def test_a_north_south_and_an_east_west_burn_every_two_weeks(tmp_path, name):
    summary, columns = flight(tmp_path, case(name), record=False)
    record(name, **summary.metrics)
    assert not missed(summary)
    assert summary.metrics["burns"] <= 20 and summary.metrics["delta_v_m_s"] <= 11.5
    assert (burn_days(columns, "cross") % 14 < 1.5).all()
    assert np.mean(np.abs(burn_days(columns, "along") % 14 - 2.7) < 0.8) > 0.75
    turned = "took up the direction" in summary.notes[0]
    assert turned == (name == "geo-chemical-10N")


def test_the_cycle_can_be_set(tmp_path):
    changes = keeping(30, f", cycle_s={7 * DAY_S}")
    summary, columns = flight(tmp_path, case("geo-chemical-10N"), *changes, record=False)
    assert not missed(summary)
    assert np.abs(burn_days(columns, "along") % 7 - 2.7).max() < 0.8
    with pytest.raises(BadInput, match="cycle_s: must be 0, or at least"):
        flight(tmp_path, case("geo-chemical-10N"), *keeping(30, ", cycle_s=3600"))


def test_four_canted_plasma_thrusters_hold_the_box_though_none_pushes_along_an_axis(tmp_path):
    ways = {
        "a": [0.1, 0.7, 0.7],
        "b": [-0.1, 0.7, 0.7],
        "c": [0.1, -0.7, 0.7],
        "d": [-0.1, -0.7, 0.7],
    }
    changes = thrusters(0.2, **ways), "orbit.drift_deg_day=0.01", *keeping(20)
    summary, _ = flight(tmp_path, case("geo-four-thrusters"), *changes, record=False)
    assert not missed(summary) and summary.metrics["burns"]


def test_a_pair_fires_together_and_a_failed_thruster_is_done_without():
    ways = {"e": [1, 0, 0], "w": [-1, 0, 0], "n1": [0, -1, 0], "n2": [0, -1, 0], "s": [0, 1, 0]}
    changes = thrusters(5, **ways), "orbit.iy_deg=0.08", 'changes=[{at_s=0, fail_thruster="s"}]'
    spans = {name: set() for name in ways}
    for _, reply in replies_of(case("geo-four-thrusters"), *changes, *keeping(30)):
        for firing in reply.thrust.firings:
            assert not firing.HasField("direction_rtn")
            spans[firing.thruster].add((firing.start_tai_ns, firing.end_tai_ns))
    assert spans["n1"] == spans["n2"] != set() == spans["s"]


def test_fixed_thrusters_relocate(tmp_path):
    phases = "thrust_planning.mission.phases=[{acquire={longitude_deg=119, duration_s=864000}}]"
    changes = phases, "duration_s=900000"
    summary, columns = flight(tmp_path, case("geo-four-thrusters"), *changes, record=False)
    assert summary.metrics["unfinished_phases"] == 0 and summary.metrics["worst_phase_miss"] <= 1
    along_m_s = np.abs(columns["thrust_along_n"][1:]) @ np.diff(columns["t_s"]) / 3680
    # A drift of a degree a day takes 2.84 m/s to start, and as much to stop.
    assert along_m_s == pytest.approx(2 * 2.84 * 2 / 10, rel=0.3)


@pytest.mark.parametrize(("goal", "fires"), [("nadir={}", True), ("inertial={w=1}", False)])
def test_with_attitude_flown_they_fire_only_while_the_body_is_level(goal, fires):
    changes = thrusters(5, e=[1, 0, 0], w=[-1, 0, 0], n=[0, -1, 0]), "gnss.period_s=120"
    changes += f"attitude_tracking.goals=[{{{goal}}}]", "duration_s=20000", "orbit.ex=0"
    steps = list(replies_of(case("geo-with-attitude"), *changes))
    assert bool(steps[-1][0].burns) == fires and steps[-1][0].violations == 0
    assert any("does not hold" in reply.thrust.quality.detail for _, reply in steps) != fires


def test_a_transfer_needs_a_thruster_that_is_turned(tmp_path):
    with pytest.raises(BadInput, match="a transfer phase needs exactly one"):
        flight(
            tmp_path, case("geo-four-thrusters"), "thrust_planning.mission.phases=[{transfer={}}]"
        )
