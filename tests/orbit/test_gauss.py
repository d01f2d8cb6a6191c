import numpy as np
import pytest

from gncd.astro.elements import element_difference, state_from_elements
from gncd.astro.forces import ForceModel
from gncd.astro.propagation import propagate
from gncd.orbit.gauss import ElementFrame, linearise, roll_out
from gncd.solvers.condensing import final_response, input_response
from helpers import EPOCH, at

THRUSTS = np.random.default_rng(0).uniform(-2e-3, 2e-3, (20, 3))
DURATIONS = np.full(20, 100.0)
METRES = np.array([1, *[7.5e6] * 5])


@pytest.mark.parametrize(("e", "i"), [(0, 1.7), (0.08, 0.9), (0.001, 0), (0.001, np.pi)])
def test_the_gauss_equations_agree_with_cartesian_propagation(e, i):
    start = state_from_elements(np.array([7.5e6, 0.6 * e, 0.8 * e, i, 1.0, 2.0]))
    frame, epochs = ElementFrame.suiting(EPOCH, start), np.array([at(100 * k) for k in range(21)])
    moves = []
    for thrusts in (THRUSTS, 0 * THRUSTS):
        cartesian = frame.elements(propagate(ForceModel(2), epochs, start, thrusts)[-1])
        moves.append(
            element_difference(
                roll_out(frame.elements(start), thrusts, DURATIONS, frame.pole)[-1], cartesian
            )
        )
    # The Cartesian field also has C22, worth tens of metres. It cancels in the effect of thrust.
    assert np.abs(moves[1] * METRES).max() < 300
    assert np.abs((moves[0] - moves[1]) * METRES).max() < 0.1


def test_the_linearisation_predicts_a_small_change():
    start, pole = np.array([7.5e6, 0.001, 0, 1.7, 1.0, 2.0]), (0.0, 0.0, 1.0)
    track = roll_out(start, THRUSTS, DURATIONS, pole)
    a, b = linearise(track, THRUSTS, DURATIONS, pole)
    change = (roll_out(start, 1.01 * THRUSTS, DURATIONS, pole) - track)[1:]
    np.testing.assert_allclose(
        input_response(a, b) @ (0.01 * THRUSTS.ravel()) * METRES, change * METRES, atol=2e-3
    )
    np.testing.assert_allclose(
        final_response(a, b), input_response(a, b)[-1], rtol=1e-9, atol=1e-12
    )
