"""AttitudeTracking's settings and its ground call, from and to messages."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from gncd.astro.forces import ForceModel
from gncd.astro.passes import SAMPLE_NS, find_passes
from gncd.astro.time import DAY, SECOND, nanoseconds
from gncd.astro.track import Track
from gncd.attitude.drag_free import DragFreeTorque, DragFreeTorqueSettings
from gncd.attitude.law import Timing
from gncd.attitude.laws import DEFAULT_LAW, LAWS
from gncd.attitude.schedule import ImagingSettings, Scheduler
from gncd.attitude.service import AttitudeTracking
from gncd.attitude.settings import Settings
from gncd.attitude.wheel_drive import DriveSettings
from gncd.codec.pointing import (
    read_camera,
    read_listed_targets,
    read_programme,
    read_sun_axis,
    read_target,
)
from gncd.codec.rules import resolve, resolve_with_law
from gncd.codec.settings import read_record
from gncd.codec.values import check_epoch, read_state
from gncd.codec.vehicle import read_body, read_dipole, read_inertia, read_structure, read_wheels
from gncd.errors import BadInput, within
from gncd.model.agility import slew_ns
from gncd.v1 import attitude_tracking_pb2 as pb

_WIDEST_TRACK_STEP_NS, _FURTHEST_COAST_NS = 600 * SECOND, 60 * DAY
_BATCH = 1000


def open_service(settings: pb.AttitudeTrackingSettings) -> AttitudeTracking | DragFreeTorque:
    settings, name = resolve_with_law(settings, DEFAULT_LAW)
    inertia = read_inertia(settings.vehicle)
    if name == DragFreeTorque.law:  # it has no goals and no wheels, so it needs no shell
        with within(name):
            own = read_record(DragFreeTorqueSettings, settings.drag_free)
        return DragFreeTorque(own, inertia)
    wheels, camera = read_wheels(settings.vehicle), read_camera(settings.camera)
    timing = Timing(settings.period_s, settings.command_span_s or 3 * settings.period_s)
    imaging, structure = settings.imaging, read_structure(settings.vehicle)
    by_wheels_ns = slew_ns(structure, wheels, settings.period_s)
    turn_ns = nanoseconds(imaging.slew_s) or by_wheels_ns
    shared = Settings(
        structure,
        wheels,
        read_record(DriveSettings, settings),
        read_dipole(settings.vehicle),
        settings.unloading_time_s,
        settings.tolerance_rad,
        timing,
        by_wheels_ns / SECOND,
        read_sun_axis(settings) if settings.HasField("safe_mode") else None,
        camera,
        read_programme(settings.goals, camera),
        Scheduler(read_record(ImagingSettings, imaging), camera, turn_ns),
        read_listed_targets(imaging.targets, "imaging.targets"),
    )
    kind, make_law = LAWS[name]
    law_for = partial(make_law, read_record(kind, getattr(settings, name)))
    return AttitudeTracking(name, law_for, shared)


def find_target_passes(request: pb.FindPassesRequest) -> Iterator[pb.FindPassesResponse | None]:
    request = resolve(request)
    camera, targets = read_camera(request.camera), []
    for index, message in enumerate(request.targets):
        with within(f"targets[{index}]"):
            targets.append(read_target(message))
    known = _read_track(request)
    start_ns = request.start_tai_ns if request.HasField("start_tai_ns") else int(known.epochs_ns[0])
    end_ns = check_epoch(start_ns + nanoseconds(request.duration_s), "duration_s")
    if (
        not -_FURTHEST_COAST_NS
        < start_ns - known.epochs_ns[0]
        < np.ptp(known.epochs_ns) + _FURTHEST_COAST_NS
    ):
        raise BadInput("start_tai_ns", f"is over {_FURTHEST_COAST_NS // DAY} days from the orbit")
    body = read_body(request.vehicle) if request.HasField("vehicle") else None
    areas = (body.drag_m2 / body.mass_kg, body.radiation_m2 / body.mass_kg) if body else (0.0, 0.0)
    track, reentry_ns = known.coasted(ForceModel(20, True, True, *areas), start_ns, end_ns)
    end_ns = end_ns if reentry_ns is None else reentry_ns
    epochs_ns = np.append(np.arange(start_ns, end_ns, SAMPLE_NS), end_ns)
    states = track.at(epochs_ns) if end_ns > start_ns else np.zeros((0, 6))

    passes = []
    for target in targets if len(states) else ():
        for found in find_passes(
            target.place_itrf, target.up_itrf, camera.min_elevation_rad, epochs_ns, states, track.at
        ):
            passes.append(
                pb.Pass(
                    target=target.name,
                    visible={"start_tai_ns": found.rise_ns, "end_tai_ns": found.set_ns},
                    peak_tai_ns=found.peak_ns,
                    peak_elevation_rad=found.peak_elevation,
                    closest_range_m=found.closest_range_m,
                    peak_rate_rad_s=found.peak_rate,
                    rate_limit_rad_s=camera.rate_limit(found.peak_radius_m),
                )
            )
            yield None
    passes.sort(key=lambda found: found.visible.start_tai_ns)
    for first in range(0, len(passes), _BATCH):
        yield pb.FindPassesResponse(passes=passes[first : first + _BATCH])
    if reentry_ns is not None:
        yield pb.FindPassesResponse(reentry_tai_ns=reentry_ns)


def _read_track(request: pb.FindPassesRequest) -> Track:
    epochs_ns, states = list[int](), []
    for index, message in enumerate([request.initial, *request.track]):
        with within(f"track[{index - 1}]" if index else "initial"):
            epoch_ns, state = read_state(message)
            if epochs_ns and not 0 < epoch_ns - epochs_ns[-1] <= _WIDEST_TRACK_STEP_NS:
                raise BadInput("epoch_tai_ns", "must be after the last, by at most 600 s")
        epochs_ns.append(epoch_ns)
        states.append(state)
    return Track(np.array(epochs_ns), np.array(states))
