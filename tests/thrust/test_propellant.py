"""Every law's books against the plant's own mass, up to an empty tank and beyond."""

import numpy as np
import pytest

from gnc_sim.flight import make_plant
from gnc_sim.link import Link
from gnc_sim.scenario.load import load_scenario
from gncd.astro.constants import STANDARD_GRAVITY
from gncd.thrust.laws import LAWS
from gncd.v1.common_pb2 import SOLVER_STATUS_INFEASIBLE
from helpers import case

EXACT = "plant.thrust_scale=1", "plant.thrust_noise=0"
PROGRAMME = "thrust_planning.allocation.programme=[{start_s=0, end_s=1e5, force_rtn_n=[0, 0.2, 0]}]"
# The law, a flight, and a tank that it empties.
FLIGHTS = {
    "allocation": ("thrust-estimation", 0.002, "duration_s=3000"),
    "pulses": ("terrasar-x-real-thrusters", 0.02, "duration_s=3000", PROGRAMME),
    "continuous": ("goce", 2e-5, "duration_s=60"),
    "mission": ("geo-transfer", 0.5, "duration_s=150000", "step_s=3600"),
    "mission-turning": (case("template-raise-with-attitude"), 2e-4, "duration_s=400"),
    "turn_to_burn": ("imaging-day", 0.3, "duration_s=1500"),
}


def test_no_law_is_left_out():
    assert set(LAWS) <= set(FLIGHTS)


@pytest.mark.parametrize("law", FLIGHTS)
def test_the_books_follow_the_plants_mass(client, law):
    name, tank_kg, *changes = FLIGHTS[law]
    scenario = load_scenario(name, [*EXACT, f"vehicle.propellant_kg={tank_kg}", *changes])
    with client.fly(scenario.settings) as stream:
        steps = Link(scenario, make_plant(scenario), None).steps(stream)
        flown = [(truth, c.thrust) for truth, c, _ in steps if c.HasField("thrust")]
    true_kg, booked_kg = np.array([(truth.mass_kg, c.mass_kg) for truth, c in flown]).T
    rounding_kg = 1e-9 + len(flown) * np.spacing(true_kg[0])
    assert booked_kg == pytest.approx(true_kg, rel=0, abs=rounding_kg)
    assert true_kg[0] > true_kg[-1] >= true_kg[0] - tank_kg - rounding_kg
    truth, last = flown[-1]
    assert truth.violations == 0
    if law != "turn_to_burn":  # OrbitControl asks for nothing that the tank cannot give
        least_burn_kg = max(
            t.max_thrust_n * t.min_on_time_s / t.isp_s / STANDARD_GRAVITY
            for t in scenario.vehicle.thrusters
        )
        assert last.propellant_kg <= least_burn_kg
        assert (last.quality.status, len(last.firings)) == (SOLVER_STATUS_INFEASIBLE, 0)
        assert "propellant" in last.quality.detail


@pytest.mark.parametrize("law", FLIGHTS)
def test_an_empty_tank_is_reported_alike(client, law):
    name, _, *changes = FLIGHTS[law]
    scenario = load_scenario(name, [*changes, "vehicle.propellant_kg=0"])
    with client.fly(scenario.settings) as stream:
        command = stream.step(make_plant(scenario).first_frame()).thrust
    assert (command.quality.status, len(command.firings)) == (SOLVER_STATUS_INFEASIBLE, 0)
    assert command.quality.detail == "the propellant has run out, so thrust is off"
