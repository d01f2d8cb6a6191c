"""The ground call that finds passes."""

from collections.abc import Iterator

import numpy as np

from gncd.astro.forces import ForceModel
from gncd.astro.passes import SAMPLE_NS, find_passes
from gncd.astro.propagation import propagate
from gncd.astro.time import nanoseconds
from gncd.codec.pointing import read_camera, read_target
from gncd.codec.rules import resolve
from gncd.codec.values import check_epoch, read_state
from gncd.codec.vehicle import read_body
from gncd.errors import within
from gncd.v1 import attitude_tracking_pb2 as pb

_BATCH = 1000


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
