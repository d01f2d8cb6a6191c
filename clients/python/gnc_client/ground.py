"""The answers of Propagate and FindPasses, gathered from their batches."""

import warnings
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from gnc_client.ephemeris import ORIENTATION_HELD, Ephemeris
from gncd.astro.density_gap import DensityGap
from gncd.astro.propagation import REENTRY_HEIGHT_M
from gncd.astro.time import TimeScale, format_epoch
from gncd.codec.values import read_frame, state_values
from gncd.v1 import navigation_pb2 as pb
from gncd.v1.attitude_tracking_pb2 import FindPassesResponse, Pass


def predicted_orbit(responses: Iterable[pb.PropagateResponse]) -> Ephemeris:
    """In time order, whichever way the propagation went."""
    epochs_ns, states, extrapolated = [], [], False
    for response in responses:
        epochs_ns.append(np.array([state.epoch_tai_ns for state in response.states]))
        states.append(np.array([state_values(state) for state in response.states]))
        extrapolated |= response.earth_orientation_extrapolated
        frame = read_frame(response.states[0].frame)
    order = np.concatenate(epochs_ns).argsort()
    orbit = Ephemeris(np.concatenate(epochs_ns)[order], np.vstack(states)[order], frame)
    if response.HasField("density_gap"):
        gap = response.density_gap
        orbit = orbit.noting(DensityGap(gap.epoch_tai_ns, gap.height_m).note)
    if response.HasField("reentry_tai_ns"):
        orbit = replace(orbit, reentry_ns=response.reentry_tai_ns)
        orbit = orbit.noting(f"{reentry_note(response.reentry_tai_ns)}, and the states end there.")
    return orbit.noting(*[ORIENTATION_HELD] * extrapolated)


def found_passes(responses: Iterable[FindPassesResponse]) -> list[Pass]:
    """A re-entry that ends the search is given as a warning."""
    passes: list[Pass] = []
    for response in responses:
        passes += response.passes
        if response.HasField("reentry_tai_ns"):
            note = f"{reentry_note(response.reentry_tai_ns)}, and there is no pass after that."
            warnings.warn(note, stacklevel=3)
    return passes


def reentry_note(epoch_ns: int) -> str:
    when = format_epoch(epoch_ns, TimeScale.UTC)[:19]
    return f"The vehicle re-enters at {when} UTC, on sinking through {REENTRY_HEIGHT_M / 1e3:g} km"
