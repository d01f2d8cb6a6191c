import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.signal import lfilter

from gnc_client import BadInput
from gnc_sim.scenario.load import load_scenario
from gnc_sim.scoring.spectra import binned_density
from gnc_sim.truth.drag_free.model import shaped_noise
from gncd.codec.vehicle import read_thrusters
from gncd.solvers.disturbance_mpc import Channels, observer_problem, regulator_problem
from gncd.solvers.linear_mpc import LinearMpc
from gncd.solvers.status import Status
from gncd.thrust.thruster_selection import allocate
from helpers import flight

DOUBLE_INTEGRATOR = np.eye(2, k=1), np.eye(2)[:, 1:]
CHANNELS = Channels(
    np.array([-1.0]),
    np.array([2.0]),
    np.array([0.25]),
    50.0,
    *DOUBLE_INTEGRATOR,
    np.array([0.01, 0.1]),
    0.1,
)
PROBLEM = observer_problem(CHANNELS, 0.3, 0.1)


def test_the_estimator_reads_noise_of_known_density():
    rng, count = np.random.default_rng(0), 2**19
    decay, sigma = shaped_noise(np.array([9e-4]), np.array([2e-3]), 0.1)
    coloured = lfilter([1], [1, -decay[0]], rng.normal(0, sigma[0], count))
    for band, tolerance in [("low", 0.25), ("mbw", 0.15), ("high", 0.05)]:
        np.testing.assert_allclose(
            binned_density(7 + rng.normal(0, 3 * 5**0.5, count), 0.1)[band][1], 3, rtol=tolerance
        )
    frequencies, density = binned_density(coloured, 0.1)["mbw"]
    np.testing.assert_allclose(density, 9e-4 / np.hypot(frequencies, 2e-3), rtol=0.15)


@pytest.mark.parametrize("backend", ["daqp", "piqp", "osqp"])
def test_backends_agree_on_saturated_problems(backend):
    kept, other, rng = (
        LinearMpc(PROBLEM, 20),
        LinearMpc(PROBLEM, 20, backend),
        np.random.default_rng(1),
    )
    for _ in range(10):
        x = np.array([rng.choice([-4, 4]), *rng.normal(0, [0.05, 1, 0.5]), rng.uniform(-1, 2)])
        ours, theirs = kept.solve(x), other.solve(x)
        assert (ours.status, theirs.status, ours.iterations > 1) == (
            Status.OPTIMAL,
            Status.OPTIMAL,
            True,
        )
        np.testing.assert_allclose(ours.x, theirs.x, atol=1e-5)
        np.testing.assert_array_equal(ours.x, LinearMpc(PROBLEM, 20).solve(x).x)


@pytest.mark.parametrize("start", [[0.1, 0.001, 0.1, 0, 0], [-3, 0.01, 1, 0.2, 1.2]])
def test_the_condensed_problem_is_the_simulated_one(start):
    def cost(inputs):
        x, total = np.array(start), 0.0
        for u in inputs:
            total += ((PROBLEM.cost @ np.append(x, u)) ** 2).sum()
            x = PROBLEM.dynamics @ np.append(x, u)
        return total + x @ PROBLEM.terminal_cost @ x

    room = {
        "type": "ineq",
        "fun": lambda u: np.append(2 - start[4] - u.cumsum(), start[4] + u.cumsum() + 1),
    }
    best = minimize(cost, np.zeros(8), bounds=[(-0.25, 0.25)] * 8, constraints=room, tol=1e-12).x
    assert LinearMpc(PROBLEM, 8).move(np.array(start)).input == pytest.approx(best[:1], abs=1e-5)


def test_with_a_riccati_end_the_horizon_does_not_matter():
    x = np.array([0.1, 0.001, 0.1, 0, 0])
    assert LinearMpc(PROBLEM, 4).move(x).input == pytest.approx(
        LinearMpc(PROBLEM, 60).move(x).input, rel=1e-7
    )


def test_a_terminal_equality_is_met_when_it_can_be_and_reported_when_not():
    problem = regulator_problem(CHANNELS, np.array([1e-3]), terminal_equality=True)
    mpc, x = LinearMpc(problem, 20), np.array([0.2, 0, 0])
    for u in mpc.solve(x).x:
        x = problem.dynamics @ np.append(x, u)
    np.testing.assert_allclose(x[:2], 0, atol=1e-7)
    assert mpc.move(np.array([1000.0, 0, 0]))[:2] == (None, Status.INFEASIBLE)
    assert mpc.move(np.array([0.2, 0, 0])).status is Status.OPTIMAL


def test_the_layout_gives_every_corner_of_table_2():
    thrusters = read_thrusters(load_scenario("goce").vehicle)
    for signs in np.ndindex(*[2] * 5):
        wanted = np.append(
            6e-3, (2 * np.array(signs) - 1) * [1.15e-3, 0.57e-3, 0.24e-3, 0.18e-3, 0.32e-3]
        )
        thrusts, status = allocate(
            thrusters.wrenches_body, np.zeros(10), thrusters.max_thrust_n, np.ones(10), wanted
        )
        assert status == Status.OPTIMAL
        np.testing.assert_allclose(thrusts @ thrusters.wrenches_body, wanted, atol=1e-12)


def test_bad_samples_are_flagged_and_bridged(tmp_path):
    faults = (
        '{kind="accelerometer_outage", start_s=20, end_s=21}, '
        '{kind="accelerometer_stuck", start_s=30, end_s=31}, '
        '{kind="accelerometer_outliers", size=1.0, start_s=40, end_s=40.1}'
    )
    summary, telemetry = flight(tmp_path, "goce", "duration_s=60", f"faults=[{faults}]")
    assert telemetry["accelerometer_status"][[150, 205, 305, 400]].tolist() == [
        "good",
        "missing",
        "stuck",
        "saturated",
    ]
    assert (
        np.abs(telemetry["residual_along_m_s2"][150:]).max()
        < 0.1 * np.abs(telemetry["uncontrolled_along_m_s2"][150:]).min()
    )
    assert summary.metrics["thruster_violations"] == 0


def test_the_spare_takes_over_within_every_limit(tmp_path):
    summary, telemetry = flight(
        tmp_path,
        "goce",
        "duration_s=60",
        'faults=[{kind="thruster_failure", name="ion", start_s=10}]',
    )
    assert not telemetry["thrust_along_n"][105:395].any()
    assert np.mean(telemetry["residual_along_m_s2"][470:] ** 2) < 1e-7**2
    assert (summary.metrics["thruster_violations"], summary.metrics["largest_limit_use"] <= 1) == (
        0,
        True,
    )


def test_an_unknown_backend_is_named(tmp_path):
    with pytest.raises(
        BadInput, match=r"drag_free\.mpc\.solver: 'piq' is not installed; did you mean 'piqp'"
    ):
        flight(tmp_path, "goce", 'orbit_control.drag_free.mpc.solver="piq"')


@pytest.mark.parametrize("name", ["goce-pid", "goce-h-infinity"])
def test_a_baseline_keeps_no_offset_once_the_spare_is_lit(tmp_path, name):
    fault = 'faults=[{kind="thruster_failure", name="ion", start_s=5}]'
    _, telemetry = flight(tmp_path, name, "duration_s=90", fault, record=False)
    assert abs(telemetry["residual_along_m_s2"][600:].mean()) < 5e-9
