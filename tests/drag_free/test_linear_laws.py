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
        micro, memory, _ = law.command(Accelerations(*found, given[:3], measured[:3]), memory)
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
