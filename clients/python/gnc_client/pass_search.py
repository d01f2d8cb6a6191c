"""The requests that find passes along an orbit, followed as what it is."""

import warnings

from gnc_client.arcs import Arc, describe_breaks
from gnc_client.ephemeris import Ephemeris
from gnc_client.tracks import as_one, runs_of, sampled
from gncd.astro.frames import Frame
from gncd.astro.time import SECOND, format_epoch, nanoseconds
from gncd.codec.rules import resolve
from gncd.codec.values import check_epoch, write_state
from gncd.v1.attitude_tracking_pb2 import FindPassesRequest

_STEP_NS = 60 * SECOND


def searches_along(orbit: Ephemeris, request: FindPassesRequest) -> list[FindPassesRequest]:
    """One for each stretch without a gap. The orbit gives the start and the vehicle by default.

    One state coasts through the whole search, and an ephemeris from its last state.
    """
    shared = FindPassesRequest()
    shared.CopyFrom(request)
    shared.initial.CopyFrom(orbit.with_velocities().state())
    if orbit.vehicle and orbit.vehicle.HasField("mass_kg") and not shared.HasField("vehicle"):
        shared.vehicle.CopyFrom(orbit.vehicle)
    shared = resolve(shared)
    start_ns = shared.start_tai_ns if shared.HasField("start_tai_ns") else orbit.span_ns[0]
    end_ns = check_epoch(start_ns + nanoseconds(shared.duration_s), "duration_s")
    if len(orbit.states) == 1 and not orbit.theory:
        return [_search(shared, start_ns, end_ns)]
    arcs, scale, (first_ns, last_ns) = orbit.arcs(start_ns, end_ns), orbit.time_scale, orbit.span_ns
    coasts = not orbit.theory and end_ns > last_ns
    if coasts and not arcs:
        arcs = orbit.arcs(last_ns, last_ns)
    runs, searches = list(runs_of(arcs)), []
    for run in runs:
        stop_ns = end_ns if coasts and run is runs[-1] else run[-1].stop_ns
        if stop_ns - max(run[0].start_ns, start_ns) >= SECOND:
            searches.append(_search(shared, max(run[0].start_ns, start_ns), stop_ns))
            _put_track(searches[-1], run, orbit.frame)
    whole = [as_one(run) for run in runs]
    notes = describe_breaks(whole, scale) + orbit.cautions(start_ns, end_ns)
    if coasts:
        when = format_epoch(last_ns, scale)[:19]
        notes.append(f"The ephemeris ends at {when} {scale}; from there the vehicle coasts.")
    elif not arcs or arcs[-1].stop_ns < end_ns:
        notes.append(f"There is no pass where the orbit is not known: {orbit.no_state_at(end_ns)}.")
    if arcs and arcs[0].start_ns > start_ns and (orbit.theory or start_ns < first_ns):
        notes.append(
            f"There is no pass where the orbit is not known: {orbit.no_state_at(start_ns)}."
        )
    for note in notes:
        warnings.warn(note, stacklevel=3)
    return searches


def _search(shared: FindPassesRequest, start_ns: int, end_ns: int) -> FindPassesRequest:
    search = FindPassesRequest()
    search.CopyFrom(shared)
    search.start_tai_ns, search.duration_s = start_ns, (end_ns - start_ns) / SECOND
    return search


def _put_track(search: FindPassesRequest, run: list[Arc], frame: Frame) -> None:
    epochs_ns, states = sampled(run, frame, _STEP_NS)
    for count, (epoch_ns, state) in enumerate(zip(epochs_ns.tolist(), states, strict=True)):
        write_state(search.track.add() if count else search.initial, epoch_ns, state)
