"""Reads and writes the orbits that are screened. They are followed in TEME, as SGP4 gives that."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.constants import EARTH_POLAR_RADIUS
from gncd.astro.element_sets import ElementSet, ElementSets, MeanElements
from gncd.astro.frames import Frame, convert_states
from gncd.astro.time import DAY, SECOND
from gncd.astro.track import Track
from gncd.codec.rules import refuse_unknown_fields, resolve
from gncd.codec.values import check_epoch
from gncd.collision.screening import Stretch
from gncd.errors import BadInput, within
from gncd.v1 import conjunction_pb2 as pb

MOST_DAYS = 31

_MOST_ARCS = 10_000
_LONGEST_STEP_S = 600
_FARTHEST_M, _FASTEST_M_S = 1.5e9, 2e4
_OLDEST_DAYS = 366
_ELEMENTS = (
    *("revolutions_per_day", "eccentricity", "inclination_deg", "raan_deg"),
    *("perigee_argument_deg", "mean_anomaly_deg", "bstar_per_earth_radius"),
)


def write_arc(arc: pb.SampledArc, epochs_ns: IntArray, states_gcrf: Array) -> None:
    arc.epochs_tai_ns.extend(epochs_ns.tolist())
    arc.positions_gcrf_m.extend(states_gcrf[:, :3].ravel().tolist())
    arc.velocities_gcrf_m_s.extend(states_gcrf[:, 3:].ravel().tolist())


def write_element_sets(messages: Any, theory: ElementSets) -> None:
    for one in theory.sets:
        messages.add(epoch_tai_ns=one.epoch_ns, **dict(zip(_ELEMENTS, one.elements, strict=True)))


def read_arcs(arcs: Sequence[pb.SampledArc], field: str) -> list[Stretch]:
    if len(arcs) > _MOST_ARCS:
        raise BadInput(field, f"has {len(arcs)} entries; the limit is {_MOST_ARCS}")
    stretches: list[Stretch] = []
    for index, arc in enumerate(arcs):
        with within(f"{field}[{index}]"):
            epochs_ns, states = _read_arc(arc)
            if stretches and epochs_ns[0] < stretches[-1].end_ns:
                raise BadInput("", "starts before the last arc ends")
            first_ns = stretches[0].start_ns if stretches else epochs_ns[0]
            if epochs_ns[-1] - first_ns > MOST_DAYS * DAY:
                raise BadInput("", f"ends more than {MOST_DAYS} days after the first arc starts")
        track = Track(epochs_ns, convert_states(epochs_ns, states, Frame.GCRF, Frame.TEME))
        stretches.append(Stretch(int(epochs_ns[0]), int(epochs_ns[-1]), track.at))
    return stretches


def _read_arc(arc: pb.SampledArc) -> tuple[IntArray, Array]:
    refuse_unknown_fields(arc)
    epochs_ns = np.array(arc.epochs_tai_ns[:], dtype=np.int64)
    if len(epochs_ns) < 2:
        raise BadInput("epochs_tai_ns", "needs at least two entries")
    for epoch_ns in (epochs_ns.min(), epochs_ns.max()):
        check_epoch(int(epoch_ns), "epochs_tai_ns")
    if not 0 < np.diff(epochs_ns).min() <= np.diff(epochs_ns).max() <= _LONGEST_STEP_S * SECOND:
        raise BadInput("epochs_tai_ns", f"must rise, by at most {_LONGEST_STEP_S} s each")
    parts = []
    for field, least, most in [
        ("positions_gcrf_m", EARTH_POLAR_RADIUS, _FARTHEST_M),
        ("velocities_gcrf_m_s", 0.0, _FASTEST_M_S),
    ]:
        if len(values := getattr(arc, field)[:]) != 3 * len(epochs_ns):
            raise BadInput(field, "must have three numbers for each epoch")
        parts.append(np.reshape(values, (-1, 3)))
        sizes = np.linalg.norm(parts[-1].clip(-2 * most, 2 * most), axis=1)
        if not ((sizes > least) & (sizes < most)).all():
            raise BadInput(field, f"holds a vector whose size is not from {least:g} to {most:g}")
    return epochs_ns, np.hstack(parts)


def read_object(entry: pb.CatalogueObject, start_ns: int, end_ns: int) -> tuple[list[Stretch], str]:
    """Where it can be followed; and for element sets, why that is not all of this span."""
    entry = resolve(entry, skip=["arcs"])
    if bool(entry.arcs) == bool(entry.element_sets):
        raise BadInput("", "needs element_sets or arcs, and not both")
    if entry.arcs:
        return read_arcs(entry.arcs, "arcs"), ""
    sets = [
        ElementSet(one.epoch_tai_ns, MeanElements(*(getattr(one, f) for f in _ELEMENTS)), where)
        for index, one in enumerate(entry.element_sets)
        if (where := f"element_sets[{index}]")
        and start_ns - _OLDEST_DAYS * DAY < one.epoch_tai_ns < end_ns + _OLDEST_DAYS * DAY
    ]
    if not sets:
        return [], "it has no element set within a year of the search"
    theory = ElementSets(sets)
    stretches = [Stretch(a, b, one.states) for a, b, one in theory.spans(start_ns, end_ns)]
    lost_ns = [ns for ns in (end_ns, start_ns) if not any(a <= ns <= b for a, b, _ in stretches)]
    return stretches, theory.failure_at(lost_ns[0]).cause if lost_ns else ""
