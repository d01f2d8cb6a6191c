"""AttitudeTracking's settings and its ground call, from and to messages."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from gncd.astro.forces import ForceModel
from gncd.astro.passes import SAMPLE_NS, find_passes
from gncd.astro.propagation import propagate
from gncd.astro.time import SECOND, nanoseconds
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
from gncd.errors import within
from gncd.model.agility import slew_ns
from gncd.v1 import attitude_tracking_pb2 as pb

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
    with within("initial"):
        start_ns, state = read_state(request.initial)
    camera, targets = read_camera(request.camera), []
    for index, message in enumerate(request.targets):
        with within(f"targets[{index}]"):
            targets.append(read_target(message))
    body = read_body(request.vehicle) if request.HasField("vehicle") else None
    areas = (body.drag_m2 / body.mass_kg, body.radiation_m2 / body.mass_kg) if body else (0.0, 0.0)
    end_ns = check_epoch(start_ns + nanoseconds(request.duration_s), "duration_s")
    epochs_ns = np.append(np.arange(start_ns, end_ns, SAMPLE_NS), end_ns)
    states = propagate(ForceModel(20, True, True, *areas), epochs_ns, state)

    passes = []
    for target in targets:
        for found in find_passes(
            target.place_itrf, target.up_itrf, camera.min_elevation_rad, epochs_ns, states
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
