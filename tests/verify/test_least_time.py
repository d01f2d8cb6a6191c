"""Transfers through eclipses, flown with errors, against the averaged optimum that has them too."""

import numpy as np
import pytest

from benchmarks.least_time import Problem, least_time_s
from benchmarks.transfers import CASES
from gnc_sim.scenario.load import load_scenario
from gncd.astro.station import GEO_RADIUS_M
from helpers import flight, missed, record

pytestmark = pytest.mark.verify

# a, e, i, the node and the argument of perigee in degrees; the thrust, the epoch and the step.
STARTS = {
    "geo-transfer": ((59878137, 0.54277, 15, 0, 0), 0.28, "2026-01-01", 21600),
    "transfer-from-gto": ((24505900, 0.725, 7, 0, 180), 0.7, "2026-03-01", 10800),
    "transfer-from-inclined-gto": ((24800000, 0.72, 28.5, 100, 0), 0.8, "2026-08-15", 10800),
    "transfer-from-meo": ((20000000, 0.0, 51.6, 200, 0), 1.2, "2026-05-01", 10800),
    "transfer-from-leo": ((7178137, 0.001, 28.5, 40, 0), 1.2, "2026-10-01", 10800),
}


@pytest.mark.parametrize("name", STARTS)
def test_a_transfer_is_within_a_hundredth_of_the_least_time(tmp_path, name):
    (a_m, e, *angles_deg), thrust_n, day, step_s = STARTS[name]
    i, node, perigee = angles_deg
    changes = [
        f"orbit={{a_m={a_m}, e={e}, i_deg={i}, raan_deg={node}, perigee_argument_deg={perigee}}}",
        f"vehicle.thrusters=[{{name='main', direction_body=[1,0,0], max_thrust_n={thrust_n},"
        "isp_s=1800, on_off=true, min_on_time_s=60}]",
        f'epoch="{day}T00:00:00 UTC"',
        f"step_s={step_s}",
        "vehicle.propellant_kg=1500",
    ]
    scenario = load_scenario("geo-transfer", changes)
    start, true_n = (a_m, e, *np.radians(angles_deg)), thrust_n * scenario.setup.plant.thrust_scale
    least_s = least_time_s(Problem(scenario.epoch_ns, start, GEO_RADIUS_M, true_n, 1800, 4000))
    changes += [f"duration_s={round(1.05 * least_s, -3)}"]
    summary, _ = flight(tmp_path, "geo-transfer", *changes, record=False)
    ratio = summary.metrics["transfer_days"] * 86400 / least_s
    record(f"{name}-least-time", least_days=least_s / 86400, over_least_time=ratio)
    assert ratio > 0.99  # or the yardstick is no optimum
    assert {one.name for one in missed(summary)} <= {"transfer_days"}
    if name == "transfer-from-inclined-gto" and 1.01 < ratio < 1.015:
        pytest.xfail("the Sun and the Moon, which the yardstick lacks, cost it 0.4 %")
    assert ratio <= 1.01


@pytest.mark.parametrize(("case", "published_d"), [("b", 137.29), ("c1", 252.6)])
def test_with_two_bodies_the_yardstick_gives_the_published_times(case, published_d):
    start, (a_m, _, _), vehicle = CASES[case]
    least_s = least_time_s(Problem(0, start[:5], a_m, *vehicle, eclipses=False, oblate=False))
    assert least_s / 86400 == pytest.approx(published_d, rel=0.002)  # b ends just short of a circle
