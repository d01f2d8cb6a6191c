import numpy as np
import pytest
from scipy.stats import chi2

from gnc_client import Ephemeris, Rejected
from gncd.astro.forces import ForceModel
from gncd.astro.frames import Frame, convert_states
from gncd.astro.propagation import propagate
from gncd.codec.estimates import covariance_of, status_label
from gncd.codec.values import state_values
from gncd.v1 import navigation_pb2 as pb
from helpers import EPOCH, at, coast, leo, measurements, record, segment

GRAVITY_ONLY = {"gravity_degree": 4, "sun": False, "moon": False, "drag": False, "radiation": False}
SETTINGS = pb.NavigationSettings(vehicle={"mass_kg": 1000}, orbit={"forces": GRAVITY_ONLY})


def step(t, seconds=(), rows=(), frame=Frame.GCRF, **fields):
    return pb.NavigationStep(
        epoch_tai_ns=at(t), measurements=measurements(seconds, rows, frame), **fields
    )


def noisy(states, seed=1):
    return states[:, :3] + np.random.default_rng(seed).normal(0, 2, (len(states), 3))


def miss(result, state):
    return np.linalg.norm(state_values(result.orbit.state)[:3] - state[:3])


def run(client, times, fixes, **fields):
    with client.navigate(SETTINGS) as stream:
        return [
            stream.step(step(t, [t], [fix], **fields)) for t, fix in zip(times, fixes, strict=True)
        ]


def statuses(results):
    return list(dict.fromkeys(status_label(result.orbit.status) for result in results))


@pytest.mark.figure
def test_nees_and_nis_are_in_their_bands_when_truth_matches_the_model(client):
    """Twenty seeds of a truth with drag, sunlight and thrust scales drawn from the priors."""
    density, times = 1e-9, np.arange(0, 2000, 2.0)
    forces = GRAVITY_ONLY | {"drag": True, "radiation": True}
    tuning = {
        "acceleration_noise_m2_s3": density,
        "drag_variation": 0,
        "drag_scale": {"daily_walk": 0},
    }
    body = {"mass_kg": 100, "drag_area_m2": 5, "radiation_area_m2": 5}
    settings = pb.NavigationSettings(vehicle=body, orbit={"forces": forces, **tuning})
    nees, innovations, freedoms = [], 0.0, 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        drag, light, thrust = 1 + rng.normal(0, [2, 0.3, 0.03])
        pushes = rng.normal(
            0, np.sqrt((density + np.array([0, 1e-10, 0])) / 2), (len(times) - 1, 3)
        )
        pushes[:, 1] += 1e-3 * thrust
        model = ForceModel(4, drag_m2_kg=0.11 * drag, radiation_m2_kg=0.065 * light)
        truth = propagate(model, np.array([at(t) for t in times]), leo(), pushes)
        fixes = truth[::5] + rng.normal(0, [2] * 3 + [0.05] * 3, (200, 6))
        with client.navigate(settings) as stream:
            first = stream.step(step(0, [0], fixes[:1]))
            last = stream.step(
                step(times[-1], times[5::5], fixes[1:], thrust=[segment(0, 2000, 0, 0.1, 0)])
            )
        assert first.orbit.status == pb.NAVIGATION_STATUS_STARTING
        error = state_values(last.orbit.state) - truth[-1]
        nees.append(error @ np.linalg.solve(covariance_of(last.orbit), error))
        innovations += last.orbit.report.innovation_squared
        freedoms += last.orbit.report.degrees_of_freedom
    record("matched-truth", mean_nees=sum(nees) / 120, mean_nis=innovations / freedoms)
    for total, count in [(sum(nees), 120), (innovations, freedoms)]:
        low, high = chi2.interval(0.95, count)
        assert low < total < high


@pytest.mark.parametrize("period_s", [1, 30, 1500])
def test_it_starts_from_positions_alone(client, period_s):
    times = np.arange(8) * period_s
    results = run(client, times, noisy(coast(times)))
    assert statuses(results) == ["starting", "tracking"]
    assert miss(results[-1], coast(times)[-1]) < 6


@pytest.mark.parametrize("frame", [Frame.ITRF, Frame.TEME])
def test_fixes_are_converted_from_their_frame(client, frame):
    times = np.arange(10) * 10
    fixes = convert_states(EPOCH + times * 10**9, coast(times), Frame.GCRF, frame)
    assert miss(run(client, times, fixes, frame=frame)[-1], coast(times)[-1]) < 0.01


def test_an_outlier_is_rejected_and_named(client):
    times = np.arange(40) * 10
    fixes = noisy(coast(times))
    fixes[30, 1] += 500
    results = run(client, times, fixes)
    assert [epoch for r in results for epoch in r.orbit.report.outliers_tai_ns] == [at(300)]
    assert miss(results[30], coast(times)[30]) < 4


def test_a_bad_first_fix_does_not_stick(client):
    times = np.arange(15) * 10
    fixes = noisy(coast(times))
    fixes[0, 0] += 5000
    results = run(client, times, fixes)
    assert statuses(results) == ["starting", "tracking"]
    assert all(
        miss(r, s) < 10
        for r, s in zip(results, coast(times), strict=True)
        if status_label(r.orbit.status) == "tracking"
    )


def test_it_coasts_through_an_outage_and_says_so(client):
    times = np.arange(200) * 10
    with client.navigate(SETTINGS) as stream:
        before = stream.step(step(1990, times, noisy(coast(times))))
        during = stream.step(step(8000))
        after = stream.step(step(8010, [8010], noisy(coast([8010]))))
    assert [status_label(r.orbit.status) for r in (before, during, after)] == [
        "tracking",
        "coasting",
        "tracking",
    ]
    sigmas = [np.sqrt(np.trace(covariance_of(r.orbit)[:3, :3])) for r in (before, during)]
    assert 3 * sigmas[0] < sigmas[1]
    assert miss(during, coast([8000])[0]) < 3 * sigmas[1]


def test_after_an_unannounced_burn_it_says_it_is_lost_and_recovers(client):
    times = np.arange(120) * 10
    pushes = np.zeros((119, 3))
    pushes[60, 1] = 0.1
    truth = propagate(ForceModel(4), EPOCH + times * 10**9, leo(), pushes)
    results = run(client, times, noisy(truth))
    assert statuses(results[10:]) == ["tracking", "coasting", "lost"]
    assert status_label(results[-1].orbit.status) == "tracking"
    assert miss(results[-1], truth[-1]) < 3


def test_a_late_fix_is_used_at_its_own_time(client):
    times = np.arange(10)
    with client.navigate(SETTINGS) as stream:
        stream.step(step(12, times, coast(times)))
        result = stream.step(step(13, [11.5], coast([11.5])))
    assert result.orbit.report.used == 1
    assert miss(result, coast([13])[0]) < 1e-3


def test_a_late_fix_under_thrust_gives_what_a_prompt_one_would(client):
    times, thrust = np.arange(40), [segment(20.5, 33.5, 0, 50, 0)]
    edges = np.union1d(times, [20.5, 33.5])
    pushes = np.outer((edges[:-1] >= 20.5) & (edges[:-1] < 33.5), [0, 0.05, 0])
    truth = propagate(ForceModel(4), np.array([at(t) for t in edges]), leo(), pushes)
    fixes, ends = noisy(truth[np.isin(edges, times)]), []
    for late in (0, 4):
        with client.navigate(SETTINGS) as stream:
            for t in range(44):
                due = [t - late] * (0 <= t - late < 40)
                result = stream.step(step(t, due, fixes[due], thrust=thrust))
        ends.append(result.orbit)
    assert state_values(ends[1].state) == pytest.approx(
        state_values(ends[0].state), abs=1e-4, rel=0
    )
    assert covariance_of(ends[1]).diagonal() == pytest.approx(
        covariance_of(ends[0]).diagonal(), rel=1e-4
    )


@pytest.mark.parametrize(("seconds", "used"), [([9, 20], 1), ([15, 20, 20], 2), ([9], 0)])
def test_a_fix_that_comes_twice_is_passed_over_and_counted(client, seconds, used):
    with client.navigate(SETTINGS) as stream:
        stream.step(step(10, range(10), coast(range(10))))
        report = stream.step(step(20, seconds, [coast([t])[0] for t in seconds])).orbit.report
    assert (report.used, report.passed_over) == (used, 1)


def test_a_fix_that_is_too_late_is_passed_over_too(client):
    with client.navigate(SETTINGS) as stream:
        stream.step(step(30, range(10), coast(range(10))))
        report = stream.step(step(31, [19, 21], coast([19, 21]))).orbit.report
    assert (report.used, report.passed_over) == (1, 1)


def spoil(**fields):
    bad = step(10, [10], coast([10]))
    for name, value in fields.items():
        bad.measurements.gnss_fixes[0].ClearField(name)
        bad.measurements.gnss_fixes[0].MergeFrom(pb.GnssFix(**{name: value}))
    return bad


@pytest.mark.parametrize(
    ("bad", "field", "cause"),
    [
        (lambda: spoil(position_m={"x": np.nan}), "gnss_fixes[0].position_m", "not finite"),
        (
            lambda: spoil(position_m={"x": 6878}),
            "gnss_fixes[0].position_m",
            "inside the Earth (the unit is metres)",
        ),
        (lambda: spoil(velocity_m_s={"y": np.inf}), "gnss_fixes[0].velocity_m_s", "not finite"),
        (lambda: spoil(frame=None), "gnss_fixes[0].frame", "never assumed"),
        (lambda: spoil(position_sigma_m=0), "gnss_fixes[0].position_sigma_m", "must be from"),
        (lambda: spoil(epoch_tai_ns=at(11)), "gnss_fixes[0].epoch_tai_ns", "after the step"),
        (lambda: step(10, [9, 8], coast([8, 9])), "gnss_fixes[1].epoch_tai_ns", "forwards"),
        (lambda: step(-1), "step.epoch_tai_ns", "forwards"),
        (lambda: pb.NavigationStep(), "step.epoch_tai_ns", "required"),
        (lambda: step(10, mass_kg=-1), "step.mass_kg", "must be from"),
        (
            lambda: step(10, thrust=[segment(0, 5, np.nan, 0, 0)]),
            "thrust[0].force_rtn_n",
            "not finite",
        ),
    ],
)
def test_a_bad_step_is_named_and_changes_nothing(client, bad, field, cause):
    with client.navigate(SETTINGS) as stream:
        stream.step(step(0, [0], coast([0])))
        before = stream.checkpoint()
        with pytest.raises(Rejected) as rejected:
            stream.step(bad())
        assert rejected.value.field.endswith(field)
        assert cause in rejected.value.cause
        assert stream.checkpoint() == before


def test_an_epoch_past_the_earth_orientation_table_is_flagged(client):
    far_s = 40 * 365 * 86400
    assert run(client, [far_s], [leo()])[0].orbit.earth_orientation_extrapolated
    assert not run(client, [0], [leo()])[0].orbit.earth_orientation_extrapolated


@pytest.mark.parametrize("smooth", [False, True])
def test_the_ground_call_gives_a_state_for_every_fix_whatever_happens(client, smooth):
    times = np.concatenate([[0], 9000 + np.arange(150) * 10])
    pushes = np.zeros((150, 3))
    pushes[80, 1] = 0.3
    epochs = EPOCH + times * 10**9
    truth = propagate(ForceModel(4), epochs, leo(), pushes)
    found = client.determine_orbit(Ephemeris(epochs, noisy(truth), Frame.GCRF), SETTINGS, smooth)
    assert found.report.restarts == 1
    errors = np.linalg.norm((found.ephemeris.states - truth)[:, :3], axis=1)
    assert np.median(errors) < (1 if smooth else 2)
    assert errors[1:].max() < 40
