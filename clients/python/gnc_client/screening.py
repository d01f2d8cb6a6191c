"""Screens an orbit against a catalogue, in requests of a size that any server takes."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from gnc_client.arcs import describe_breaks
from gnc_client.ephemeris import Ephemeris
from gnc_client.tracks import as_one, runs_of, sampled
from gncd.astro.element_sets import ElementSets
from gncd.astro.frames import Frame
from gncd.astro.time import DAY, SECOND, format_epoch
from gncd.codec.catalogue import MOST_DAYS, write_arc, write_element_sets
from gncd.errors import BadInput
from gncd.v1.conjunction_pb2 import CatalogueObject, CloseApproach, ScreenCatalogueRequest

_STEP_NS = 30 * SECOND  # in a low orbit the cubics are then good to 3 cm
_REQUEST_BYTES, _REQUEST_OBJECTS = 2**21, 10_000  # of the catalogue
_ELEMENT_SET_DAYS = 7
_TOGETHER_M_S = 50.0  # as for two places on one low orbit that are 45 km apart
_ONE_STATE = "is one state, and no ephemeris; `gncctl propagate` makes one"


class Screening(NamedTuple):
    """The close approaches that were found, and what was searched."""

    approaches: list[CloseApproach]  # in order of time
    span_ns: tuple[int, int]
    objects: int  # that were screened, for some of the span or all of it
    notes: list[str]  # of all that was not


def screen(
    call: Callable[[ScreenCatalogueRequest], Iterable[Any]],
    ours: Ephemeris,
    catalogue: Iterable[Ephemeris],
    distance_m: float | None,
    start_ns: int | None,
    end_ns: int | None,
) -> Screening:
    if len(ours.states) == 1 and not ours.theory:
        raise BadInput("", f"our orbit {_ONE_STATE}")
    start_ns = ours.span_ns[0] if start_ns is None else start_ns
    if end_ns is None:
        end_ns = start_ns + _ELEMENT_SET_DAYS * DAY if ours.theory else ours.span_ns[1]
    if (days := (end_ns - start_ns) / DAY) > MOST_DAYS:
        raise BadInput("", f"the search would take in {days:.4g} days; the limit is {MOST_DAYS}")
    shared, notes = ScreenCatalogueRequest(distance_m=distance_m), ours.cautions(start_ns, end_ns)
    notes += _put_arcs(shared.ours, ours, "Our orbit", start_ns, end_ns)
    if not shared.ours:
        raise ours.no_state_at(start_ns)
    span_ns = shared.ours[0].epochs_tai_ns[0], shared.ours[-1].epochs_tai_ns[-1]
    approaches, objects = list[CloseApproach](), 0
    for batch in _batches(_objects(ours, catalogue, span_ns, notes)):
        request = ScreenCatalogueRequest(catalogue=batch)
        request.MergeFrom(shared)
        for response in call(request):
            approaches += response.approaches
            notes += response.notes
            objects += response.objects
    approaches.sort(key=lambda approach: approach.closest_tai_ns)
    return Screening(approaches, span_ns, objects, list(dict.fromkeys(notes)))


def _objects(
    ours: Ephemeris, catalogue: Iterable[Ephemeris], span_ns: tuple[int, int], notes: list[str]
) -> Iterator[CatalogueObject]:
    for orbit in catalogue:
        known = orbit.object_id not in ("UNKNOWN", orbit.name)
        entry = CatalogueObject(name=f"{orbit.name} ({orbit.object_id})" if known else orbit.name)
        if _is_ours(orbit, ours, span_ns[0]):
            notes.append(f"{entry.name} is our own vehicle, and is left out.")
        elif isinstance(orbit.theory, ElementSets):
            write_element_sets(entry.element_sets, orbit.theory)
            notes += [f"{entry.name}: {note}" for note in orbit.cautions(*span_ns)]
        elif len(orbit.states) == 1 and not orbit.theory:
            notes.append(f"{entry.name} is not screened: it {_ONE_STATE}.")
        else:
            notes += _put_arcs(entry.arcs, orbit, entry.name, *span_ns)
        if entry.arcs or entry.element_sets:
            yield entry


def _is_ours(orbit: Ephemeris, ours: Ephemeris, epoch_ns: int) -> bool:
    """A designator alone may be a placeholder, so the two must also fly together."""
    epochs_ns = np.array([epoch_ns])
    if not (orbit.object_id == ours.object_id != "UNKNOWN" and orbit.covers(epochs_ns)[0]):
        return False
    own, other = (one.at(epochs_ns).in_frame(Frame.GCRF).states[0, 3:] for one in (ours, orbit))
    return math.dist(own, other) < _TOGETHER_M_S


def _put_arcs(arcs: Any, orbit: Ephemeris, name: str, start_ns: int, end_ns: int) -> list[str]:
    """Gives notes of the times that are left out."""
    every = runs_of(orbit.arcs(start_ns, end_ns))
    runs, scale = [run for run in every if run[-1].stop_ns > run[0].start_ns], orbit.time_scale
    for run in runs:
        write_arc(arcs.add(), *sampled(run, orbit.frame, _STEP_NS))
    if not runs:
        return [f"{name} is not screened: {orbit.no_state_at(start_ns)}."]
    notes = [f"{name}: {note}" for note in describe_breaks([*map(as_one, runs)], scale)]
    if (span_ns := (runs[0][0].start_ns, runs[-1][-1].stop_ns)) != (start_ns, end_ns):
        first, last = (format_epoch(ns, scale)[:19] for ns in span_ns)
        notes.append(f"{name} is screened only from {first} to {last} {scale}.")
    return notes


def _batches(objects: Iterable[CatalogueObject]) -> Iterator[list[CatalogueObject]]:
    batch, size = list[CatalogueObject](), 0
    for entry in objects:
        if batch and (size + entry.ByteSize() > _REQUEST_BYTES or len(batch) == _REQUEST_OBJECTS):
            yield batch
            batch, size = [], 0
        batch.append(entry)
        size += entry.ByteSize()
    yield batch
