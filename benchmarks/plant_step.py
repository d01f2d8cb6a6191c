"""A Runge-Kutta step of the plant's orbit, with the Sun and the Moon, against brahe."""

import os
from collections.abc import Iterator
from statistics import median
from typing import Any

os.environ["BRAHE_NETWORK_MODE"] = "offline"

import astropy_iers_data
import brahe
import numpy as np

from benchmarks.timing import Result, require_agreement, side_by_side
from gncd.arrays import Array
from gncd.astro.elements import state_from_elements
from gncd.astro.forces import ForceModel
from gncd.astro.propagation import propagate
from gncd.astro.time import SECOND, TimeScale, parse_epoch

_STEPS = 500  # of a second, for which both take the classical fourth-order method
_START = state_from_elements(np.array([6892944.0, 0.0005, 0.0013, 1.7, 1.57, 0.0]))


def _peer(degree: int) -> Any:
    """With its quickest Sun and Moon, no threads and no stored trajectory."""
    forces = brahe.ForceModelConfig(
        gravity=brahe.GravityConfiguration(degree, degree, parallel=brahe.ParallelMode.Never),
        third_body=[
            brahe.ThirdBodyConfiguration(body, brahe.EphemerisSource.LowPrecision)
            for body in (brahe.ThirdBody.SUN, brahe.ThirdBody.MOON)
        ],
    )
    method = brahe.NumericalPropagationConfig.with_method(brahe.IntegrationMethod.RK4)
    epoch = brahe.Epoch.from_datetime(2021, 3, 20, 12, 0, 0.0, 0.0, brahe.TimeSystem.UTC)
    peer = brahe.NumericalOrbitPropagator(
        epoch, _START, method.with_initial_step(1.0).with_max_step(1.0), forces, None
    )
    peer.set_trajectory_mode(brahe.TrajectoryMode.DISABLED)
    return peer


def _against_brahe(degree: int) -> Result:
    model, peer, states = ForceModel(degree, True, True), _peer(degree), list[Array]([_START])
    epochs_ns = parse_epoch("2021-03-20T12:00:00", TimeScale.UTC) + np.arange(_STEPS + 1) * SECOND

    def ours(leg: int) -> None:
        states.append(propagate(model, epochs_ns + leg * _STEPS * SECOND, states[-1])[-1])

    own_s, peer_s = side_by_side(ours, lambda _: peer.step_by(float(_STEPS)), count=11, block=1)
    apart_m = float(np.linalg.norm((states[-1] - peer.current_state())[:3]))
    require_agreement("plant-step", apart_m, 0.01)  # after an orbit
    return Result(f"plant-step-{degree}", median(own_s) / _STEPS, median(peer_s) / _STEPS, 8)


def run() -> Iterator[Result]:
    table = brahe.FileEOPProvider.from_standard_file(astropy_iers_data.IERS_A_FILE, True, "Hold")
    brahe.set_global_eop_provider(table)
    yield from map(_against_brahe, (20, 70))
