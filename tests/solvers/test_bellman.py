import numpy as np
import pytest
from scipy.linalg import solve_discrete_are

from gncd.solvers.bellman import Stage, min_max, recursion, steady_loss
from helpers import record

SIZE, DIRECTION = 0.3, 0.1


def problem(seed, count=5):
    rng = np.random.default_rng(seed)
    stages = [
        Stage(
            np.eye(4) + 0.2 * rng.normal(size=(4, 4)),
            rng.normal(size=(4, 3)),
            0.3 * rng.normal(size=4),
            0.01 * np.eye(4),
            0.05 * np.eye(3),
            1e-3 * np.eye(4),
        )
        for _ in range(count)
    ]
    return stages, 5 * np.eye(4), 3 * rng.normal(size=4)


def flown_losses(stages, terminal, start, feedbacks, runs=200_000):
    rng, x, losses = np.random.default_rng(0), np.tile(start, (runs, 1)), np.zeros(runs)
    for stage, feedback in zip(stages, feedbacks, strict=True):
        u = -x @ feedback.gain.T - feedback.offset
        losses += (x @ stage.state_weight * x).sum(axis=1) + (u @ stage.input_weight * u).sum(
            axis=1
        )
        given = u * rng.normal(1, SIZE, (runs, 1)) + np.cross(
            rng.normal(0, DIRECTION, (runs, 3)), u
        )
        x = (
            x @ stage.a.T
            + given @ stage.b.T
            + stage.drift
            + rng.multivariate_normal(np.zeros(4), stage.noise, runs)
        )
    return losses + (x @ terminal * x).sum(axis=1)


@pytest.mark.figure
def test_the_predicted_loss_is_the_mean_and_beats_ignoring_the_noise():
    stages, terminal, x = problem(1)
    feedbacks, loss = recursion(stages, terminal, SIZE, DIRECTION)
    careful = flown_losses(stages, terminal, x, feedbacks).mean()
    careless = flown_losses(stages, terminal, x, recursion(stages, terminal)[0]).mean()
    record(
        "recursion-17",
        prediction_error_percent=100 * abs(loss.at(x) / careful - 1),
        stochastic_over_deterministic=careful / careless,
    )
    assert loss.at(x) == pytest.approx(careful, rel=0.01)
    assert careful < 0.98 * careless


def test_the_steady_loss_without_noise_is_riccatis():
    stage = problem(2)[0][0]
    expected = solve_discrete_are(stage.a, stage.b, stage.state_weight, stage.input_weight)
    assert steady_loss(stage) == pytest.approx(expected, rel=1e-6)


def test_the_printed_guaranteeing_form_is_not_a_min_max():
    one, x = np.ones((1, 1)), np.ones(1)
    stages = [Stage(one, one, np.zeros(1), 0 * one, 0.1 * one)]
    printed = recursion(stages, one, 0.3)[0][0].at(x)[0]
    inputs, promised = min_max(stages, one, x, 0.3)
    assert printed == pytest.approx(-1 / 1.19)
    assert (inputs[0, 0], promised) == pytest.approx((-1, 0.19), abs=1e-4)
    assert (1 + 0.7 * printed) ** 2 + 0.1 * printed**2 > promised


@pytest.mark.parametrize("seed", range(4))
def test_min_max_never_costs_more_than_it_promises(seed):
    stages, terminal, start = problem(seed)
    promised, rng = min_max(stages, terminal, start, SIZE)[1], np.random.default_rng(seed)
    for errors in [*rng.choice([-SIZE, SIZE], (8, 5)), *rng.uniform(-SIZE, SIZE, (4, 5))]:
        x, loss = start, 0.0
        for k, stage in enumerate(stages):
            u = min_max(stages[k:], terminal, x, SIZE)[0][0]
            loss += x @ stage.state_weight @ x + u @ stage.input_weight @ u
            x = stage.a @ x + stage.b @ u * (1 + errors[k]) + stage.drift
        assert loss + x @ terminal @ x <= promised * (1 + 1e-6)
