"""The laws of the linear axes in a loop of their own: two lags and a period's delay."""

import numpy as np
import pytest
from scipy.signal import cheby1, freqs, ss2tf

from gnc_client import BadInput
from gnc_sim.scenario.load import load_scenario
from gnc_sim.truth.drag_free.model import build_model
from gncd.codec.rules import resolve
from gncd.codec.settings import read_record
from gncd.model.estimates import Accelerations
from gncd.navigation import disturbance
from gncd.orbit.drag_free.band_mpc import chebyshev_low_pass
from gncd.orbit.messages import open_service
from gncd.solvers.h_infinity import System, mixed_sensitivity
from helpers import record

LAWS = "goce", "goce-pid", "goce-h-infinity"
DRAG = 6e-6


def opened(name, *changes):
    scenario = load_scenario(name, changes)
    scenario.settings.orbit_control.vehicle.CopyFrom(scenario.vehicle)
    return scenario, open_service(scenario.settings.orbit_control).chosen


def samples_of(name, drags, errors, gain=1.05, changes=()):
    """What the sensor reads along track, with these drags and these errors of its own."""
    scenario, law = opened(name, *changes)
    lags = build_model(scenario, scenario.setup.drag_free).lags[:4]
    filtering = resolve(scenario.settings.navigation.drag_free)
    observer = disturbance.design_observer(
        read_record(disturbance.DragFreeFilterSettings, filtering)
    )
    x, gates = np.zeros((6, disturbance.SIZE)), np.zeros((6, disturbance.GATE_SIZE))
    plant, command, memory, samples = np.zeros(4), np.zeros(3), np.zeros(law.memory_size), []
    for drag, error in zip(drags, errors, strict=True):
        samples.append(plant[2] + error)
        gates[:], given = 0, (*command.tolist(), 0.0, 0.0, 0.0)  # no sample is an outlier
        measured, _ = disturbance.observe(observer, x, gates, 0, (samples[-1], *[0.0] * 5), given)
        found = map(tuple, x[:3, disturbance.DISTURBANCE : disturbance.CHANGE + 1].T)
        plant = lags @ np.append(plant, [gain * command[0], -drag])
        linear = Accelerations(*found, given[:3], measured[:3], None, filtering.sensor_bandwidth_hz)
        micro, memory, _ = law.command(linear, memory)
        command = micro / 1e6
    return np.array(samples)


def peak_sensitivity(name, *changes):
    """From the answer to one wrong sample, which is too small to meet a bound."""
    drags, errors = np.full(3000, DRAG), 1e-9 * np.eye(1, 3000, 1000)[0]
    struck, calm = (samples_of(name, drags, e, changes=changes) for e in (errors, 0 * errors))
    return np.abs(np.fft.rfft((struck - calm)[1000:])).max() / 1e-9


@pytest.mark.figure
@pytest.mark.parametrize("name", LAWS)
def test_every_law_is_within_the_same_peak_sensitivity(name):
    record(f"{name}-loop", peak_sensitivity=(peak := peak_sensitivity(name)))
    assert 1 < peak <= 2.8


@pytest.mark.parametrize("gain", [0.7, 1.05, 1.4])
@pytest.mark.parametrize("name", LAWS)
def test_every_law_settles_after_a_minute_of_more_drag_than_it_can_cancel(name, gain):
    drags = np.repeat([DRAG, 5 * DRAG, DRAG], 600)
    samples = samples_of(name, drags, 0 * drags, gain)
    quiet = 0.023e-6  # as a flight's recovery is scored, and within its 20 s
    assert np.abs(samples[1400:]).max() < quiet < np.abs(samples[700:1200]).min()


@pytest.mark.parametrize(("period_s", "sensor_hz"), [(0.02, 1), (0.1, 0.2), (0.1, 5), (2, 1)])
def test_the_default_law_is_as_robust_at_other_rates_and_with_other_sensors(period_s, sensor_hz):
    keys = "step_s", "navigation.drag_free.period_s", "orbit_control.drag_free.mpc.period_s"
    changes = [f"{key}={period_s}" for key in keys]
    changes.append(f"navigation.drag_free.sensor_bandwidth_hz={sensor_hz}")
    changes.append(f"drag_free.sensor_bandwidth_hz={0.9 * sensor_hz}")
    assert peak_sensitivity("goce", *changes) <= 2.8


def test_the_band_lowers_the_residual_within_it():
    drags = DRAG + 2e-8 * np.sin(2 * np.pi * 0.05 * 0.1 * np.arange(1500))
    with_band, without = (
        samples_of("goce", drags, 0 * drags, changes=changes)[1000:].std()
        for changes in ((), ["orbit_control.drag_free.band.weight=0"])
    )
    assert with_band < without / 2


def test_the_low_pass_is_chebyshevs():
    a, b = chebyshev_low_pass(0.1)
    rad_s = np.geomspace(0.01, 10, 30)
    ours = [np.linalg.solve(1j * w * np.eye(4) - a, b)[0, 0] for w in rad_s]
    theirs = freqs(*cheby1(4, 3, 0.2 * np.pi, analog=True), rad_s)[1]
    np.testing.assert_allclose(ours, theirs * 10 ** (3 / 20), rtol=1e-9)


def response(system, z):
    above, below = ss2tf(system.a, system.b[:, None], system.c[None], system.d)
    return np.polyval(above[0], z) / np.polyval(below, z)


def test_h_infinity_reaches_the_gamma_that_it_claims_and_no_less():
    def lag(pole, c, d):
        return System(np.array([[pole]]), np.ones(1), np.array([c]), d)

    systems = lag(0.6, 0.4, 0.0), lag(0.99, 0.1, 0.5), lag(0.2, -0.1, 0.3)
    law, gamma = mixed_sensitivity(*systems)
    z = np.exp(1j * np.geomspace(1e-4, np.pi, 2000))
    plant, on_output, on_input, k = (response(one, z) for one in (*systems, law))
    size = np.hypot(abs(on_output), abs(on_input * k)) / abs(1 - plant * k)
    # An optimal loop is all-pass: as large at every frequency.
    assert 0.9 * gamma < size.min() <= size.max() <= gamma
    closed = np.block([[0.6 + 0.4 * law.d, law.c], [0.4 * law.b[:, None], law.a]])
    assert np.abs(np.linalg.eigvals(closed)).max() < 1


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("goce", "band.edge_hz=2", "band.edge_hz: must be at most 1"),
        ("goce-pid", "pid={kp=0, ki=0, kd=1, kii=0.01}", "pid: gives a law with an unstable zero"),
        ("goce-h-infinity", "pid={kp=0, ki=0.1, kd=0}", "together with pid"),
        ("goce-h-infinity", "h_infinity.command_weight.denominator=[1, -1]", "left half plane"),
        ("goce-h-infinity", "h_infinity.command_weight.numerator=[1, 1, 1]", "higher degree"),
    ],
)
def test_a_law_that_cannot_be_made_is_refused_by_name(name, change, cause):
    with pytest.raises(BadInput, match=cause):
        opened(name, f"orbit_control.drag_free.{change}")
