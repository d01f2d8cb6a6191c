"""Samples an orbit for a service, which follows the samples with cubics."""

from collections.abc import Iterator

import numpy as np

from gnc_client.arcs import Arc
from gncd.arrays import Array, IntArray
from gncd.astro.frames import Frame, convert_states
from gncd.astro.time import SECOND

_LONGEST_BURN_NS = 540 * SECOND  # a track is not cut in two for one that is shorter


def runs_of(arcs: list[Arc]) -> Iterator[list[Arc]]:
    """The arcs between gaps."""
    run: list[Arc] = []
    for arc in arcs:
        if run and arc.start_ns - run[-1].stop_ns > _LONGEST_BURN_NS * bool(arc.burn_m_s):
            yield run
            run = []
        run.append(arc)
    if run:
        yield run


def as_one(run: list[Arc]) -> Arc:
    """For describing the gaps between runs."""
    return run[0]._replace(stop_ns=run[-1].stop_ns, burn_m_s=0.0)


def sampled(run: list[Arc], frame: Frame, step_ns: int) -> tuple[IntArray, Array]:
    """In the GCRF.

    Where two arcs meet, the cubic over the last step of the first takes up their difference.
    """
    parts = []
    for arc, later in zip(run, [*run[1:], None], strict=True):
        epochs_ns = np.arange(arc.start_ns, arc.stop_ns, step_ns)
        if later is None or later.start_ns > arc.stop_ns:
            epochs_ns = np.append(epochs_ns, arc.stop_ns)
        states = convert_states(epochs_ns, arc.follow(epochs_ns)[0], frame, Frame.GCRF)
        parts.append((epochs_ns, states))
    epochs_ns, states = map(np.concatenate, zip(*parts, strict=True))
    return epochs_ns, states
